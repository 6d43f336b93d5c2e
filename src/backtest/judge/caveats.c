#include "backtest/judge/caveats.h"

#include <ctype.h>

#include "plan/caveats.h"
#include "plan/day/gate.h"

/* The sentences follow `opening`, if there is one. */
static gb_status add_caveats_of_day(const gb_backtest_case *study_case, size_t day, const char *opening,
                                    gb_text *text, gb_error *error) {
    const gb_history *history = study_case->history;
    gb_arena arena = {0};
    gb_day_planner opened;
    const char *sentences;
    gb_day_planner_open(&arena, &study_case->settings.season->planner, history->zone, history->days[day].date,
                        false, &opened);
    opened.planner.skips_free_bid = true;
    const gb_status status = gb_plan_caveats(&opened.planner, true, &sentences, error);
    if (status == GB_OK && *sentences)
        gb_text_add(text, "%s%c%s", opening, *opening ? tolower((unsigned char)*sentences) : *sentences,
                    sentences + 1);
    gb_arena_free(&arena);
    return status;
}

static gb_status add_caveats_of_case(const gb_backtest_case *study_case, gb_text *text, gb_error *error) {
    bool optimises = false;
    for (size_t i = 0; i < study_case->strategy_count; i++)
        optimises |= study_case->strategies[i]->follows_limits;
    if (!optimises)
        return GB_OK;
    size_t first = study_case->first_day, last = study_case->end_day - 1;
    while (!study_case->judged[first])
        first++;
    while (!study_case->judged[last])
        last--;
    GB_TRY(add_caveats_of_day(study_case, last, "", text, error));
    if (!text->length && first < last)
        GB_TRY(add_caveats_of_day(study_case, first, "On the first day, ", text, error));
    return gb_text_status(text, error);
}

gb_status gb_backtest_caveats(gb_arena *arena, const gb_backtest_plan *plan, const char *const **caveats,
                              gb_error *error) {
    const char **all;
    GB_NEW(arena, all, plan->sweep->case_count, error);
    for (size_t c = 0; c < plan->sweep->case_count; c++) {
        gb_text text = {.arena = arena};
        GB_TRY(add_caveats_of_case(&plan->cases[c], &text, error));
        all[c] = gb_text_string(&text);
    }
    *caveats = all;
    return GB_OK;
}
