#include "plan/caveats.h"

#include <ctype.h>

#include "plan/bidding/bidding.h"
#include "plan/day/gate.h"
#include "plan/pool/plants.h"

static void add_sentence(gb_text *text, const char *words) {
    gb_text_add(text, "%s%c%s.", text->length ? " " : "", toupper((unsigned char)*words), words + 1);
}

gb_status gb_plan_caveats(const gb_planner *planner, bool lacks_reserve, const char **sentences,
                          gb_error *error) {
    const gb_bidding *bidding;
    GB_TRY(gb_plan_bidding(planner, &bidding, error));
    const gb_bidding_task *task = bidding->problem;
    gb_text text = {.arena = planner->arena};
    if (task->overreach.words)
        add_sentence(&text, task->overreach.words);
    if (task->overreach.extrapolated && gb_plan_has_history(planner) && !gb_plan_is_pool(planner))
        GB_TRY(gb_plan_describe_past_tail(planner, task->overreach.limit, &text, error));
    if (lacks_reserve && task->calibration.set_count) {
        const gb_solved_bids *solved;
        GB_TRY(gb_plan_bids(planner, &solved, error));
        if (solved->too_few_signals)
            add_sentence(&text, solved->too_few_signals);
    }
    *sentences = gb_text_string(&text);
    return gb_text_status(&text, error);
}
