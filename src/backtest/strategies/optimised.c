/* The strategy `optimised`: each day's bids as `gustbid bid --day` makes them, from the same planner. */
#include "backtest/strategies/optimised.h"

#include <string.h>

#include "backtest/season/outlook.h"
#include "backtest/strategies/strategy.h"

struct gb_day_bids {
    const gb_season *season;
    gb_day_planner opened;
    const double *levels; /* [limit]; NULL until they are steered */
    const gb_bidding *bidding;
    const gb_solved_bids *solved;
    bool *sells;                  /* [limit]: some reserve, in some period */
    gb_revenue_outlook *outlooks; /* [limit] */
    uint64_t warning_kinds;
};

gb_status gb_day_bids_plan(gb_arena *arena, const gb_season *season, int64_t date, gb_day_bids **day,
                           gb_error *error) {
    gb_day_bids *made;
    GB_NEW(arena, made, 1, error);
    GB_NEW(arena, made->sells, season->limit_count, error);
    GB_NEW(arena, made->outlooks, season->limit_count, error);
    made->season = season;
    gb_day_planner_open(arena, &season->planner, season->history->zone, date, false, &made->opened);
    made->opened.planner.skips_free_bid = true;
    GB_TRY(gb_plan_bidding(&made->opened.planner, &made->bidding, error));
    *day = made;
    return GB_OK;
}

static gb_status take_levels(const void *context, const gb_planner *planner, double *levels,
                             gb_error *error) {
    const gb_day_bids *day = context;
    (void)planner, (void)error;
    memcpy(levels, day->levels, day->season->limit_count * sizeof *levels);
    return GB_OK;
}

gb_status gb_day_bids_steer(gb_day_bids *day, const double *levels, gb_error *error) {
    day->levels = levels;
    day->opened.planner.steering = (gb_steering){take_levels, day};
    return gb_plan_bidding(&day->opened.planner, &day->bidding, error);
}

void gb_day_bids_solve_share(gb_day_bids *day, size_t share, size_t shares, gb_solutions solutions) {
    const gb_bidding_task *task = day->bidding->problem;
    gb_error unheard;
    *task->solutions = solutions;
    for (size_t period = 0, block = 0; period < task->day.periods; period = task->block_ends[period])
        if (block++ % shares == share)
            (void)gb_solve_block(day->bidding, 0, period, task->solutions, &unheard);
}

gb_status gb_day_bids_finish(gb_day_bids *day, gb_input_log *log, gb_error *error) {
    const gb_season *season = day->season;
    const gb_bidding_task *task = day->bidding->problem;
    GB_TRY(gb_plan_bids(&day->opened.planner, &day->solved, error));
    for (size_t i = 0; i < task->day.periods * season->limit_count; i++)
        day->sells[i % season->limit_count] |= day->solved->bids[i].reserve_mw > 0;
    if (season->scores_outlook)
        GB_TRY(gb_season_outlook(season, &day->opened.planner, day->outlooks, error));
    day->warning_kinds = gb_warning_kinds(&day->opened.log);
    return gb_warnings_pass_on(&day->opened.log, day->opened.day.date, log, error);
}

static gb_delivery sale_of(const gb_day_bids *day, size_t period, size_t limit) {
    const double *steered = day->bidding->steered_levels;
    const double *loosened = day->solved->battery_levels;
    const gb_bid *bid = &day->solved->bids[period * day->season->limit_count + limit];
    const double level = steered ? steered[limit] : day->season->risk_limits[limit];
    return (gb_delivery){
        bid->energy_mw, bid->reserve_mw, NAN,
        .basis = {.energy_only_mw = bid->energy_only_mw,
                  .risk_level = loosened && !isnan(loosened[limit]) ? loosened[limit] : level,
                  .held_back = steered && steered[limit] < 0 && !day->sells[limit] &&
                               day->solved->free_bids[period].reserve_mw > 0,
                  .warning_kinds = day->warning_kinds,
                  .outlook = day->outlooks[limit]}};
}

void gb_day_bids_sell(const gb_day_bids *day, gb_deliveries sold) {
    for (size_t limit = 0; limit < sold.variants; limit++)
        for (size_t period = 0; period < sold.periods; period++)
            sold.first[limit * sold.stride + period] = sale_of(day, period, limit);
}

static gb_status decide(gb_arena *arena, const gb_strategy_settings *settings, const gb_known *known,
                        const void **model, gb_error *error) {
    gb_day_bids *day;
    GB_TRY(gb_day_bids_plan(arena, settings->season, known->day->date, &day, error));
    *model = day;
    return gb_day_bids_finish(day, NULL, error);
}

static gb_status offer(const void *model, const gb_known *known, size_t period, gb_offer *offers,
                       gb_error *error) {
    const gb_day_bids *day = model;
    (void)error;
    for (size_t limit = 0; limit < day->season->limit_count; limit++) {
        const gb_delivery sale = sale_of(day, period - known->day->first, limit);
        offers[limit] = gb_offer_flat(sale.energy_mw);
        offers[limit].reserve = (gb_offer_curve){1, {-INFINITY}, {sale.reserve_mw}};
        offers[limit].basis = sale.basis;
    }
    return GB_OK;
}

const gb_strategy gb_optimised_strategy = {.name = "optimised",
                                           .needs = GB_NEEDS(GB_HISTORY_RESERVE_PRICE) |
                                                    GB_NEEDS(GB_HISTORY_SHORTFALL_PENALTY),
                                           .refit = GB_REFIT_DAILY,
                                           .follows_limits = true,
                                           .fit = decide,
                                           .offer = offer};
