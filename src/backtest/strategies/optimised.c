/* The strategy `optimised`: each day's bids as `gustbid bid --day` makes them, from the same planner. */
#include "backtest/season/outlook.h"
#include "backtest/season/recalibration.h"
#include "backtest/strategies/strategy.h"

typedef struct {
    const gb_season *season;
    gb_deliveries seen;
    const gb_bidding *bidding;
    const gb_solved_bids *solved;
    bool *sells;                  /* [limit]: some reserve, in some period */
    gb_revenue_outlook *outlooks; /* [limit] */
    uint64_t warning_kinds;
} decision;

static gb_status steer(const void *context, const gb_planner *planner, double *levels, gb_error *error) {
    const decision *day = context;
    (void)planner, (void)error;
    gb_recalibrate(day->season, day->seen, levels);
    return GB_OK;
}

static gb_status decide(gb_arena *arena, const gb_strategy_settings *settings, const gb_known *known,
                        const void **model, gb_error *error) {
    const gb_season *season = settings->season;
    decision *day;
    gb_day_planner opened;
    GB_NEW(arena, day, 1, error);
    *day = (decision){season, .seen = known->results};
    *model = day;
    gb_day_planner_open(arena, &season->planner, season->history->zone, known->day->date, false, &opened);
    opened.planner.steering = (gb_steering){steer, day};
    opened.planner.skips_free_bid = true;
    GB_TRY(gb_plan_bidding(&opened.planner, &day->bidding, error));
    GB_TRY(gb_plan_bids(&opened.planner, &day->solved, error));
    GB_NEW(arena, day->sells, season->limit_count, error);
    for (size_t i = 0; i < known->day->periods * season->limit_count; i++)
        day->sells[i % season->limit_count] |= day->solved->bids[i].reserve_mw > 0;
    GB_NEW(arena, day->outlooks, season->limit_count, error);
    if (season->scores_outlook)
        GB_TRY(gb_season_outlook(season, &opened.planner, day->outlooks, error));
    day->warning_kinds = gb_warning_kinds(&opened.log);
    return gb_warnings_pass_on(&opened.log, known->day->date, settings->log, error);
}

static gb_status offer(const void *model, const gb_known *known, size_t period, gb_offer *offers,
                       gb_error *error) {
    const decision *day = model;
    const size_t limits = day->season->limit_count;
    const double *steered = day->bidding->steered_levels;
    const double *loosened = day->solved->battery_levels;
    (void)error;
    period -= known->day->first;
    for (size_t limit = 0; limit < limits; limit++) {
        const gb_bid *bid = &day->solved->bids[period * limits + limit];
        offers[limit] = gb_offer_flat(bid->energy_mw);
        offers[limit].reserve = (gb_offer_curve){1, {-INFINITY}, {bid->reserve_mw}};
        const double level = steered ? steered[limit] : day->season->risk_limits[limit];
        offers[limit].basis =
            (gb_offer_basis){.energy_only_mw = bid->energy_only_mw,
                             .risk_level = loosened && !isnan(loosened[limit]) ? loosened[limit] : level,
                             .held_back = steered && steered[limit] < 0 && !day->sells[limit] &&
                                          day->solved->free_bids[period].reserve_mw > 0,
                             .warning_kinds = day->warning_kinds,
                             .outlook = day->outlooks[limit]};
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
