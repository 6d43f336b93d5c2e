/* gustbid_bid and gustbid_settle: the caller's arrays, checked and handed to the program's own code. */
#include <math.h>

#include "bid/front.h"
#include "library/workspace.h"
#include "settle/batch.h"

enum { MAX_SIGNALS = 100000000, MAX_REALISATIONS = 1000000 };
/* Larger values are frequencies or millihertz given by mistake. */
static const double MAX_DEVIATION_HZ = 5;

static gb_status check_count(const char *name, size_t count, size_t most, gb_error *error) {
    if (count < 1 || count > most)
        return GB_REFUSE(error, "%s is %zu, but must be from 1 to %zu", name, count, most);
    return GB_OK;
}

static gb_status check_values(const char *name, const double *values, size_t count, double low, double high,
                              gb_error *error) {
    if (!values)
        return GB_REFUSE(error, "%s is NULL", name);
    for (size_t i = 0; i < count; i++)
        if (!(values[i] >= low && values[i] <= high))
            return GB_REFUSE(error, "%s[%zu] is %.17g, but must be from %.15g to %.15g", name, i, values[i],
                             low, high);
    return GB_OK;
}

static gb_status check_steps(size_t steps, size_t intervals, gb_error *error) {
    GB_TRY(check_count("steps", steps, GB_MAX_STEPS, error));
    if (steps % intervals)
        return GB_REFUSE(error,
                         "steps is %zu, but must be a multiple of the period's %zu imbalance intervals",
                         steps, intervals);
    return GB_OK;
}

/* Drops the last table. */
static gb_status start_job(gustbid_workspace *workspace, bool as_expected, gb_library_market *market,
                           gb_error *error) {
    gb_arena_free(&workspace->arena);
    workspace->bids = NULL;
    workspace->outcomes = NULL;
    return gb_library_read_market(workspace, as_expected, market, error);
}

static gb_status solve(gustbid_workspace *workspace, const gb_bid_sample *sample, gb_bid_front *front,
                       gb_error *error) {
    gb_library_market market;
    GB_TRY(start_job(workspace, true, &market, error));
    const double *band;
    const size_t levels = gb_library_list(workspace, "bidding.energy_band", &band);
    if (levels && levels != 2)
        return GB_REFUSE(error, "bidding.energy_band needs two levels");
    if (sample->points != 1)
        GB_TRY(check_steps(sample->points, market.intervals, error));
    GB_TRY(check_count("scenarios", sample->paths, GB_MAX_BID_POINTS / sample->points, error));
    GB_TRY(check_count("limits", front->limit_count, GB_MAX_LIMITS, error));
    GB_TRY(check_values("power_mw", sample->power_mw, sample->paths * sample->points, 0, market.rated_mw,
                        error));
    GB_TRY(check_values("risk_limits", front->risk_limits, front->limit_count, 0, 1, error));
    const gb_bid_problem problem = {.rated_mw = market.rated_mw,
                                    .period_h = market.period_min / 60,
                                    .intervals = market.intervals,
                                    .activation = gb_library_number(workspace, "forecast.activation"),
                                    .rules = market.rules,
                                    .periods = 1,
                                    .prices = &market.prices,
                                    .samples = sample,
                                    .energy_band = band};
    front->solver = (gb_solver)gb_library_number(workspace, "bidding.solver");
    GB_NEW(&workspace->arena, front->bids, front->limit_count, error);
    GB_TRY(gb_bid_front_solve(&problem, front, error));
    workspace->rows = front->limit_count;
    workspace->bids = front->bids;
    return GB_OK;
}

gustbid_status gustbid_bid(gustbid_workspace *workspace, size_t scenarios, size_t steps,
                           const double *power_mw, const double *probability, size_t limits,
                           const double *risk_limits) {
    if (!workspace)
        return GUSTBID_BAD_INPUT;
    const gb_bid_sample sample = {
        .paths = scenarios, .points = steps, .power_mw = power_mw, .probability = probability};
    gb_bid_front front = {.limit_count = limits, .risk_limits = risk_limits};
    return gb_library_conclude(workspace, solve(workspace, &sample, &front, &workspace->error));
}

typedef struct {
    size_t bids, steps, signals, realisations;
    const double *energy_bid_mw, *reserve_bid_mw, *power_mw, *deviation_hz;
} arrays;

static gb_status check_arrays(const arrays *given, const gb_library_market *market, double rated_mw,
                              gb_error *error) {
    GB_TRY(check_count("bids", given->bids, GB_MAX_LIMITS, error));
    GB_TRY(check_steps(given->steps, market->intervals, error));
    GB_TRY(check_count("signals", given->signals, MAX_SIGNALS, error));
    GB_TRY(check_count("realisations", given->realisations, MAX_REALISATIONS, error));
    GB_TRY(check_values("energy_bid_mw", given->energy_bid_mw, given->bids, 0, rated_mw, error));
    GB_TRY(check_values("reserve_bid_mw", given->reserve_bid_mw, given->bids, 0, rated_mw, error));
    for (size_t i = 0; i < given->bids; i++)
        if (!gb_rules_fit_rating(&market->rules, rated_mw * (1 + 1e-9), given->energy_bid_mw[i],
                                 given->reserve_bid_mw[i]))
            return GB_REFUSE(error, "bid %zu offers more energy and reserve than turbine.rated_mw", i);
    GB_TRY(check_values("power_mw", given->power_mw, given->signals * given->steps, 0, rated_mw, error));
    return check_values("deviation_hz", given->deviation_hz, given->realisations * given->steps,
                        -MAX_DEVIATION_HZ, MAX_DEVIATION_HZ, error);
}

static gb_status settle(gustbid_workspace *workspace, const arrays *given, gb_error *error) {
    gb_library_market market;
    GB_TRY(start_job(workspace, false, &market, error));
    GB_TRY(check_arrays(given, &market, market.rated_mw, error));
    GB_TRY(gb_revenue_check(&market.prices, 1, market.intervals, market.rated_mw * (market.period_min / 60),
                            error));
    gb_bid *bids;
    double *no_limits;
    GB_NEW(&workspace->arena, bids, given->bids, error);
    GB_NEW(&workspace->arena, no_limits, given->bids, error);
    for (size_t i = 0; i < given->bids; i++) {
        bids[i] = gb_bid_given(&market.rules, given->energy_bid_mw[i], given->reserve_bid_mw[i]);
        no_limits[i] = NAN;
    }
    const gb_timing timing = {60 * market.period_min / (double)given->steps, given->steps, market.intervals,
                              1};
    const gb_wind_set set = {.name = "given", .signals = given->signals, .recorded = given->power_mw};
    const gb_conditions conditions = {timing, .curve.rated_mw = market.rated_mw,
                                      .wind = {.source = GB_FROM_GIVEN_POWER, .set_count = 1, .sets = &set},
                                      .frequency = {.realisations = given->realisations,
                                                    .recorded = given->deviation_hz,
                                                    .curve = market.curve}};
    const gb_case fixed = {.conditions = conditions,
                           .rules = market.rules,
                           .prices = &market.prices,
                           .limit_count = given->bids,
                           .risk_limits = no_limits,
                           .bids = bids};
    gb_case_outcome outcome;
    GB_TRY(gb_case_settle(&workspace->arena, &fixed, &outcome, error));
    workspace->rows = given->bids;
    workspace->bids = bids;
    workspace->outcomes = outcome.outcomes;
    return GB_OK;
}

gustbid_status gustbid_settle(gustbid_workspace *workspace, size_t bids, const double *energy_bid_mw,
                              const double *reserve_bid_mw, size_t steps, size_t signals,
                              const double *power_mw, size_t realisations, const double *deviation_hz) {
    if (!workspace)
        return GUSTBID_BAD_INPUT;
    const arrays given = {bids,          steps,          signals,  realisations,
                          energy_bid_mw, reserve_bid_mw, power_mw, deviation_hz};
    return gb_library_conclude(workspace, settle(workspace, &given, &workspace->error));
}
