#include "plan/bidding/battery_days.h"

#include <string.h>

#include "settle/settlement.h"

enum { COVERED, BARE, CASES };

/* Whole blocks, and all of the longest recording. */
size_t gb_battery_day_count(const gb_bidding_task *task) {
    size_t days = task->in_sample_signals;
    for (size_t set = 0; set < task->set_count; set++)
        days = gb_size_max(days, task->in_sample.sets[set].signals);
    return gb_pieces(days, GB_BLOCK) * GB_BLOCK;
}

/* The frequency has no bearing on the battery or on failures, so it is one that calls no reserve. */
static gb_status make_conditions(gb_arena *arena, const gb_bidding_task *task, gb_conditions *conditions,
                                 gb_error *error) {
    const gb_timing *timing = &task->calendar->timing;
    gb_wind_set *sets;
    double *steady_hz;
    GB_NEW(arena, sets, task->set_count, error);
    GB_NEW(arena, steady_hz, timing->periods * timing->steps, error);
    *conditions =
        (gb_conditions){*timing, *task->curve, task->in_sample, {.realisations = 1, .recorded = steady_hz}};
    conditions->wind.sets = memcpy(sets, task->in_sample.sets, task->set_count * sizeof *sets);
    /* No interval is wanted, and a short recording is played more than once. */
    for (size_t set = 0; set < task->set_count; set++)
        sets[set].persistence = 0;
    /* Each date has days of its own, so that their sampling error averages away over a replay. */
    if (task->calendar->day)
        conditions->wind.seed += (uint64_t)task->calendar->date << 32;
    return GB_OK;
}

static gb_tried_means means_of(const gb_settlement *settlement, size_t member, size_t index, double days) {
    const gb_bid_tally *sums = &settlement->tally.bids[settlement->layout.bid_of[member][index]];
    const double steps = (double)settlement->layout.conditions->timing.steps;
    return (gb_tried_means){
        gb_exact_sum_value(&sums->failed_steps) / (days * steps), gb_exact_sum_value(&sums->energy) / days,
        (gb_exact_sum_value(&sums->capacity) + gb_exact_sum_value(&sums->activation)) / days};
}

/* Adds the block that was settled last. The cases have the same bids, so either may be `either`. */
static void add_risks(const gb_settlement *settlement, const gb_case *either, size_t set, size_t schedule,
                      double days, gb_tried_risk *risk) {
    const gb_timing *timing = &either->conditions.timing;
    const double sold = gb_case_sold_share(either, timing->periods, set, schedule) * (double)timing->periods;
    gb_lanes shares[CASES] = {{0}};
    for (size_t member = 0; member < CASES && sold > 0; member++)
        for (size_t period = 0; period < timing->periods; period++) {
            const size_t bid =
                settlement->layout.bid_of[member][gb_case_index(either, period, set, schedule)];
            const double *failed = settlement->rows[bid].failed_steps;
            for (size_t lane = 0; lane < GB_BLOCK; lane++)
                shares[member][lane] +=
                    (either->rules.limit_periods ? failed[lane] > 0 : failed[lane] / (double)timing->steps) /
                    sold;
        }
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const double covered = shares[COVERED][lane], bare = shares[BARE][lane];
        risk->covered += covered / days;
        risk->bare += bare / days;
        risk->covered_squared += covered * covered / days;
        risk->bare_squared += bare * bare / days;
        risk->product += covered * bare / days;
    }
}

gb_status gb_battery_days_settle(const gb_bidding_task *task, const gb_battery_trial *trial,
                                 gb_error *error) {
    GB_SCRATCH(arena);
    gb_case bare = {.rules = task->day.rules,
                    .prices = trial->prices,
                    .limit_count = trial->schedules,
                    .bids = trial->bids};
    GB_TRY(make_conditions(&arena, task, &bare.conditions, error));
    gb_case covered = bare;
    covered.battery = task->battery;
    const gb_case *const members[CASES] = {[COVERED] = &covered, [BARE] = &bare};
    gb_settlement settlement;
    GB_TRY(gb_settlement_create(&arena, members, CASES, false, &settlement, error));
    const size_t days = gb_battery_day_count(task);
    const size_t risks = task->set_count * trial->schedules;
    memset(trial->risks, 0, risks * sizeof *trial->risks);
    for (size_t block = 0; block < days / GB_BLOCK; block++) {
        size_t blocks[GB_MAX_WIND_SETS], lanes[GB_MAX_WIND_SETS];
        for (size_t set = 0; set < GB_MAX_WIND_SETS; set++) {
            blocks[set] = block;
            lanes[set] = GB_BLOCK;
        }
        GB_TRY(gb_settlement_add_block(&settlement, blocks, lanes, error));
        for (size_t i = 0; i < risks; i++)
            add_risks(&settlement, &bare, i / trial->schedules, i % trial->schedules, (double)days,
                      &trial->risks[i]);
    }
    for (size_t i = 0; i < gb_case_bid_count(&bare); i++)
        trial->tried[i] = (gb_tried_bid){means_of(&settlement, COVERED, i, (double)days),
                                         means_of(&settlement, BARE, i, (double)days)};
    return GB_OK;
}
