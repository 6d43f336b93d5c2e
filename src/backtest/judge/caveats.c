#include "backtest/judge/caveats.h"

#include <ctype.h>

#include "output/market_caveats.h"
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

/* The answer speaks of the limit nearest to the audit's, and without a season of the best earner. */
static bool is_told_before(const gb_summary_row *row, const gb_summary_row *other) {
    const bool optimised = !isnan(row->energy_only_revenue);
    if (optimised != !isnan(other->energy_only_revenue))
        return optimised;
    return optimised ? fabs(row->risk_limit - row->audit_limit) < fabs(other->risk_limit - row->audit_limit)
                     : row->revenue > other->revenue;
}

/* `replay` is the first of a case, and moves on to that of the next. */
static void add_market_caveats(const gb_backtest_record *record, size_t *replay, gb_text *text) {
    const gb_summary_row *rows = record->tables[GB_TABLE_SUMMARY].rows, *told = rows + *replay;
    const double case_index = record->cases[*replay];
    for (; *replay < record->tables[GB_TABLE_SUMMARY].count && record->cases[*replay] == case_index;
         ++*replay)
        told = is_told_before(&rows[*replay], told) ? &rows[*replay] : told;
    gb_market_caveats((gb_market_reliance){told->balancing.market_share, told->foresight_gain, told->revenue},
                      text);
}

gb_status gb_backtest_caveats(gb_arena *arena, const gb_backtest_plan *plan, gb_backtest_record *record,
                              gb_error *error) {
    const char **all;
    GB_NEW(arena, all, plan->sweep->case_count, error);
    for (size_t c = 0, replay = 0; c < plan->sweep->case_count; c++) {
        gb_text text = {.arena = arena};
        GB_TRY(add_caveats_of_case(&plan->cases[c], &text, error));
        add_market_caveats(record, &replay, &text);
        GB_TRY(gb_text_status(&text, error));
        all[c] = gb_text_string(&text);
    }
    record->caveats = all;
    return GB_OK;
}
