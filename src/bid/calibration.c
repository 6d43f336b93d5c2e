#include "bid/calibration.h"

#include "base/numbers.h"

gb_status gb_calibration_start(gb_arena *arena, const gb_calibration_task *task, gb_calibration *count,
                               gb_error *error) {
    *count = (gb_calibration){*task, .round = {.end = gb_pieces(task->caps.signals, GB_BLOCK)}};
    GB_TRY(gb_block_drawer_start(arena, &task->source, &count->drawer, error));
    if (task->caps.risk_limits)
        return gb_cap_search_create(arena, &task->caps, &count->search, error);
    GB_NEW(arena, count->failed_steps, task->bid_count, error);
    return GB_OK;
}

gb_named_arrays gb_calibration_state(const gb_calibration *count) {
    return count->search ? gb_cap_search_state(count->search) : (gb_named_arrays){0};
}

gb_named_arrays gb_calibration_tally(const gb_calibration *count) {
    if (count->search)
        return gb_cap_search_tally(count->search);
    return (gb_named_arrays){
        {GB_NAMED_ARRAY("calibration_failed_steps", NULL, count->failed_steps, count->task.bid_count)}};
}

gb_status gb_calibration_add(gb_calibration *count, size_t block, gb_error *error) {
    const gb_calibration_task *task = &count->task;
    if (count->search && !gb_cap_search_wants(count->search, block))
        return GB_OK;
    GB_TRY(gb_block_drawer_draw(&count->drawer, task->period, block, NULL, error));
    if (count->search)
        gb_cap_search_add(count->search, block, count->drawer.power_mw);
    double failed[GB_BLOCK] = {0};
    for (size_t bid = 0; bid < task->bid_count; bid++) {
        if (!bid || task->reserve_mw[bid] != task->reserve_mw[bid - 1])
            gb_block_count_below(count->drawer.power_mw, task->caps.steps,
                                 gb_rules_needed_mw(&task->caps.rules, task->reserve_mw[bid]), failed);
        for (size_t lane = 0; lane < gb_size_min(task->caps.signals - block * GB_BLOCK, GB_BLOCK); lane++)
            count->failed_steps[bid] += (int64_t)failed[lane];
    }
    return GB_OK;
}

void gb_calibration_conclude(gb_calibration *count) {
    if (count->search && gb_cap_search_narrow(count->search))
        count->round = (gb_round){count->round.phase + 1, 0, count->round.end};
}

double gb_calibration_risk(const gb_calibration *count, size_t bid) {
    return (double)count->failed_steps[bid] / (double)(count->task.caps.signals * count->task.caps.steps);
}
