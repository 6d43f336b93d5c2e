#include <math.h>

#include "bid/lots.h"
#include "plan/bidding/bidding.h"

static gb_status check_step(const gb_study *item, const char *key, const char *step_name, double step_mw,
                            double rated_mw, double mw, gb_error *error) {
    const double slack_mw = GB_LOTS_SLACK_SHARE * rated_mw;
    const gb_lots lots = gb_lots_of(step_mw, rated_mw);
    if (gb_lots_floor_mw(lots, mw + slack_mw) < mw - slack_mw)
        return GB_REFUSE_KEY(item, key, error, "%g MW is no multiple of the market's %s: bid %g or %g", mw,
                             step_name, gb_lots_floor_mw(lots, mw), gb_lots_ceil_mw(lots, mw));
    return GB_OK;
}

static gb_status check_bid(const gb_study *item, const gb_bid_problem *day, double energy_mw,
                           double reserve_mw, gb_error *error) {
    const double slack_mw = GB_LOTS_SLACK_SHARE * day->rated_mw;
    if (!gb_rules_fit_rating(&day->rules, day->rated_mw + slack_mw, energy_mw, reserve_mw))
        return GB_REFUSE_KEY(
            item, "", error,
            "%g MW of energy and %g MW of reserve are more than the rated %g MW: lower the bid", energy_mw,
            reserve_mw, day->rated_mw);
    if (reserve_mw > 0 && reserve_mw < day->rules.min_bid_mw)
        return GB_REFUSE_KEY(item, "reserve_mw", error,
                             "%g MW is under the market's minimum bid: bid 0, or %g or more", reserve_mw,
                             day->rules.min_bid_mw);
    GB_TRY(
        check_step(item, "reserve_mw", "bid step", day->rules.bid_step_mw, day->rated_mw, reserve_mw, error));
    return check_step(item, "energy_mw", "energy step", day->rules.energy_step_mw, day->rated_mw, energy_mw,
                      error);
}

static gb_status read_amounts(const gb_planner *planner, const gb_study *item, const char *key,
                              const double **mw, gb_error *error) {
    const gb_study amounts = gb_study_at(item, key);
    return gb_plan_per_period(planner, amounts.path, mw, error);
}

/* `bids` points at the first period's, and the next period's is `stride` further on. */
static gb_status read_bid(const gb_planner *planner, const gb_study *item, const gb_bidding_task *task,
                          gb_bid *bids, size_t stride, gb_error *error) {
    const gb_bid_problem *day = &task->day;
    const double *energy_mw = NULL;
    const double *reserve_mw = NULL;
    GB_TRY(read_amounts(planner, item, "energy_mw", &energy_mw, error));
    GB_TRY(read_amounts(planner, item, "reserve_mw", &reserve_mw, error));
    for (size_t period = 0; period < day->periods; period++) {
        GB_TRY(check_bid(item, day, energy_mw[period], reserve_mw[period], error));
        const double most_mw = gb_rules_room_mw(&day->rules, gb_curve_peak_mw(task->curve));
        if (reserve_mw[period] > most_mw * (1 + GB_LOTS_SLACK_SHARE))
            GB_TRY(gb_input_log_warn(
                planner->log, error,
                "bidding.bids: a bid offers more reserve than the %g MW that the turbine can "
                "ever hold, so the wind alone always fails it",
                most_mw));
        const double block_mw = reserve_mw[task->block_ends[period] - 1];
        if (reserve_mw[period] != block_mw)
            return GB_REFUSE_KEY(item, "reserve_mw", error,
                                 "%g and %g MW lie in one block: give all its periods the same reserve",
                                 reserve_mw[period], block_mw);
        gb_bid *bid = &bids[period * stride];
        *bid = gb_bid_given(&day->rules, energy_mw[period], reserve_mw[period]);
        if (task->knows_volumes)
            *bid = gb_depth_accept(&day->rules, &day->prices[period], day->rated_mw, *bid);
        if (day->samples)
            *bid = gb_bid_promise(day, period, bid->energy_mw, bid->reserve_mw);
        if (day->samples && task->volumes)
            gb_depth_promise(day, period, &task->volumes[period], bid);
        bid->energy_only_mw = gb_lots_round_energy_mw(&day->rules, day->rated_mw, bid->energy_only_mw, 0);
    }
    return GB_OK;
}

gb_status gb_plan_fixed_bids(const gb_planner *planner, gb_bidding_task *task, size_t count,
                             gb_error *error) {
    GB_TRY(gb_study_require(&planner->study, "bidding.bids", error));
    gb_bid *bids = NULL;
    GB_NEW(planner->arena, bids, task->day.periods * count, error);
    for (size_t i = 0; i < count; i++) {
        const gb_study item = gb_study_item(&planner->study, "bidding.bids", i);
        GB_TRY(read_bid(planner, &item, task, bids + i, count, error));
    }
    task->fixed = bids;
    return GB_OK;
}
