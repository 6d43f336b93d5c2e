#include "plan/bidding/bidding.h"

#include <math.h>
#include <string.h>

#include "bid/draw.h"
#include "input/log.h"
#include "plan/bidding/needs.h"
#include "plan/bidding/risk_limits.h"
#include "plan/blame.h"
#include "plan/day/gate.h"
#include "plan/forecast/forecast.h"
#include "plan/forecast/history.h"
#include "plan/frequency.h"
#include "plan/market/curtailment.h"
#include "plan/market/prices.h"
#include "plan/outlook/outlook.h"
#include "plan/pool/plants.h"
#include "plan/pool/total.h"
#include "plan/warnings.h"
#include "plan/wind/coarse_steps.h"
#include "plan/wind/in_sample.h"
#include "signal/source/pool.h"

enum {
    IN_SAMPLE_SIGNALS = 1024,
    STRATIFIED_SIGNALS_IN_ALL = 4096,
    FEWEST_STRATIFIED_SIGNALS = 128,
    CALIBRATION_SIGNALS = 4096,
    FEWEST_DEFAULT_SIGNALS = 128,
    DEFAULT_POINTS = 1 << 22, /* default sizes shrink to this, to bound memory */
    BIN_SLICES = 16,
    POINT_BYTES = 41, /* what the solver keeps for each step of a signal */
    INTERVAL_BYTES = 100
};

static gb_status plan_day(const gb_planner *planner, gb_bidding_task *task, gb_error *error) {
    const gb_market *market = NULL;
    GB_TRY(gb_plan_calendar(planner, &task->calendar, error));
    GB_TRY(gb_plan_curve(planner, &task->curve, error));
    GB_TRY(gb_plan_market(planner, &market, error));
    const gb_timing *timing = &task->calendar->timing;
    task->day = (gb_bid_problem){.rated_mw = task->curve->rated_mw,
                                 .period_h = gb_timing_period_h(timing),
                                 .intervals = timing->intervals,
                                 .rules = market->rules,
                                 .periods = timing->periods,
                                 .prices = market->prices};
    if (gb_study_given(&planner->study, "bidding.prices"))
        GB_TRY(gb_plan_prices(planner, &market->rules, GB_PRICES_EXPECTED, &task->day.prices, error));
    GB_TRY(gb_plan_expect_curtailment(planner, &task->day, error));
    /* A season offers in full, so that its tables show what the depth costs. */
    task->knows_volumes = market->prices->has_depth && isfinite(market->prices->most_reserve_mw) &&
                          !gb_plan_has_history(planner);
    if (market->prices->has_depth && !task->knows_volumes && !planner->skips_free_bid) {
        const gb_outlook *outlook;
        GB_TRY(gb_plan_outlook(planner, &outlook, error));
        task->volumes = outlook->prices;
    }
    size_t *ends = NULL;
    GB_NEW(planner->arena, ends, timing->periods, error);
    for (size_t next = timing->periods; next > 0; next--) {
        const bool joined = next < timing->periods && market->block[next] == market->block[next - 1];
        ends[next - 1] = joined ? ends[next] : next;
    }
    task->block_ends = ends;
    return GB_OK;
}

/* Theta may differ between the periods of a block, so it goes into their prices. */
static gb_status plan_activation(const gb_planner *planner, gb_bid_problem *day, gb_error *error) {
    const double *theta = NULL;
    gb_prices *prices = NULL;
    GB_TRY(gb_plan_activation(planner, &theta, error));
    GB_NEW(planner->arena, prices, day->periods, error);
    for (size_t period = 0; period < day->periods; period++) {
        prices[period] = day->prices[period];
        prices[period].activation *= theta[period];
        prices[period].down_activation *= theta[period];
        prices[period].premium *= theta[period];
        prices[period].activation_penalty *= theta[period];
    }
    day->prices = prices;
    day->activation = 1;
    return GB_OK;
}

/* Power is spread evenly within a bin. Its middle alone would hide half of the bin's risk. */
static gb_status slice_histogram(gb_arena *arena, const gb_power_histogram *histogram, gb_bid_sample *sample,
                                 gb_error *error) {
    double *power_mw = NULL;
    GB_NEW(arena, power_mw, histogram->bins * BIN_SLICES, error);
    for (size_t bin = 0; bin < histogram->bins; bin++) {
        const double *edges_mw = histogram->edges_mw + bin;
        for (size_t slice = 0; slice < BIN_SLICES; slice++)
            power_mw[bin * BIN_SLICES + slice] =
                edges_mw[0] + (edges_mw[1] - edges_mw[0]) * ((double)slice + 0.5) / BIN_SLICES;
    }
    *sample = (gb_bid_sample){histogram->bins, BIN_SLICES, power_mw, histogram->probability, .pooled = true};
    return GB_OK;
}

static gb_status warn_of_unfit_forecast(const gb_planner *plant, size_t index, void *task, gb_error *error) {
    const bool pooled = ((const gb_bidding_task *)task)->model == GB_MODEL_DISTRIBUTION;
    const gb_forecast *forecasts;
    (void)index;
    GB_TRY(gb_plan_forecast_to_bid_on(plant, &forecasts, error));
    if (pooled && !forecasts->histogram.bins && !gb_study_given(&plant->study, "forecast.model"))
        GB_TRY(gb_input_log_warn(
            plant->log, error,
            "bidding.model: without forecast.histogram or forecast.model, `distribution` takes "
            "the scenarios for the powers within a period, and knows nothing of turbulence"));
    if (!pooled && forecasts->histogram.bins)
        GB_TRY(gb_input_log_warn(
            plant->log, error,
            "forecast: a histogram is of the power within one period, but this bidding.model takes its bins "
            "for scenarios of the period's mean. `distribution` is the model for a histogram"));
    return GB_OK;
}

static gb_status plan_forecast_samples(const gb_planner *planner, gb_bidding_task *task, gb_error *error) {
    const bool pooled = task->model == GB_MODEL_DISTRIBUTION;
    const gb_forecast *forecasts = NULL;
    gb_bid_sample *samples = NULL;
    GB_TRY((gb_plan_is_pool(planner) ? gb_plan_pool_forecast
                                     : gb_plan_forecast_to_bid_on)(planner, &forecasts, error));
    GB_NEW(planner->arena, samples, task->day.periods, error);
    for (size_t period = 0; period < task->day.periods; period++) {
        const gb_scenarios *scenarios = &forecasts[period].scenarios;
        samples[period] = (gb_bid_sample){scenarios->count, 1, scenarios->power_mw, scenarios->probability,
                                          .pooled = pooled};
        if (pooled && forecasts[period].histogram.bins)
            GB_TRY(slice_histogram(planner->arena, &forecasts[period].histogram, &samples[period], error));
    }
    task->day.samples = samples;
    GB_TRY(gb_plan_visit_plants(planner, warn_of_unfit_forecast, task, error));
    return gb_plan_blame(planner, "forecast", gb_bid_problem_check(&task->day, error), error);
}

static size_t signal_count(const gb_study *study, const char *key, size_t usual, size_t points_per_signal) {
    if (gb_study_given(study, key))
        return gb_study_size(study, key);
    return gb_size_min(usual, gb_size_max(DEFAULT_POINTS / points_per_signal, FEWEST_DEFAULT_SIGNALS));
}

static gb_status check_points(const gb_study *study, const char *key, size_t signals, const gb_timing *timing,
                              gb_bidding *bidding, gb_error *error) {
    const size_t steps = timing->steps;
    bidding->solving_bytes =
        fmax(bidding->solving_bytes,
             (double)(signals * (POINT_BYTES * steps + INTERVAL_BYTES * timing->intervals)));
    if (signals <= GB_MAX_BID_POINTS / steps)
        return GB_OK;
    return GB_REFUSE_KEY(study, key, error,
                         "%zu signals of %zu steps are more than the %d points that one bid can rest on: use "
                         "fewer signals, a shorter recording or a longer market.reserve_step_s",
                         signals, steps, GB_MAX_BID_POINTS);
}

/* The errors of a day's bids cancel, so its periods share one number of signals, in powers of two. Fewer than
 * plain sampling takes do not show rare failures or a signal's deepest lull, and a battery's margin counts on
 * the number of days. */
static size_t stratified_signals(const gb_planner *planner, const gb_bidding_task *task,
                                 double lowest_limit) {
    const bool few_will_do =
        lowest_limit >= 0.05 && !task->day.rules.limit_periods && !gb_plan_asks_for_battery(planner);
    const size_t fewest = few_will_do ? FEWEST_STRATIFIED_SIGNALS : IN_SAMPLE_SIGNALS;
    size_t signals = STRATIFIED_SIGNALS_IN_ALL;
    while (signals > fewest && signals * task->calendar->timing.periods > STRATIFIED_SIGNALS_IN_ALL)
        signals /= 2;
    return signals;
}

static gb_status plan_in_sample(const gb_planner *planner, gb_bidding_task *task, gb_bidding *bidding,
                                gb_error *error) {
    const char *key = "bidding.in_sample_signals";
    const gb_timing *timing = &task->in_sample_timing;
    const gb_rules *rules = &task->day.rules;
    /* The meter's steps give the true energy, and fail as often as readings do, but have deeper lulls. */
    task->in_sample_timing = task->calendar->timing;
    GB_TRY(gb_plan_in_sample_wind(planner, 1, &task->in_sample, error));
    if (!rules->limit_periods && rules->capacity_rule != GB_CAPACITY_WORST_STEP)
        task->in_sample_timing = gb_wind_meter_timing(&task->in_sample, &task->calendar->timing);
    const gb_risk_limits *limits;
    GB_TRY(gb_plan_risk_limits(planner, &limits, error));
    const size_t usual =
        task->in_sample.replicates ? stratified_signals(planner, task, limits->values[0]) : IN_SAMPLE_SIGNALS;
    task->in_sample_signals = signal_count(&planner->study, key, usual, timing->steps * task->block_ends[0]);
    GB_TRY(gb_plan_in_sample_wind(planner, task->in_sample_signals, &task->in_sample, error));
    GB_TRY(gb_plan_warn_of_coarse_gusts(planner, &task->in_sample, error));
    task->set_count = task->in_sample.set_count;
    for (size_t set = 0; set < task->set_count; set++)
        for (size_t first = 0; first < timing->periods; first = task->block_ends[first]) {
            const gb_draw_source source = {&task->in_sample, timing, task->curve, .set = set};
            size_t paths = 0;
            for (size_t period = first; period < task->block_ends[first]; period++)
                paths += gb_draw_stratified_paths(&source, period, task->in_sample_signals);
            GB_TRY(check_points(&planner->study, key, paths, timing, bidding, error));
        }
    return GB_OK;
}

static gb_status plan_calibration(const gb_planner *planner, gb_bidding_task *task, gb_bidding *bidding,
                                  gb_error *error) {
    const char *key = "bidding.calibration_signals";
    const gb_timing *timing = &task->calendar->timing;
    const size_t signals = signal_count(&planner->study, key, CALIBRATION_SIGNALS, timing->steps);
    GB_TRY(gb_plan_calibration_wind(planner, signals, &task->calibration, error));
    task->set_count = task->calibration.set_count;
    if (!gb_wind_source(&task->calibration)->recorded)
        return GB_OK;
    bidding->solving_bytes +=
        (double)(gb_wind_signal_total(&task->calibration) * timing->periods * timing->steps * sizeof(double));
    return gb_input_log_warn(
        planner->log, error,
        "bidding.certify: weather persists, so the recorded periods count as fewer independent draws. How "
        "many "
        "is an estimate: the confidence is approximate, and holds only for weather like the recording's");
}

static gb_status read_band(const gb_study *study, const double **band, gb_error *error) {
    const char *key = "bidding.energy_band";
    if (gb_study_given(study, key) && (gb_study_numbers(study, key, band) != 2 || (*band)[0] > (*band)[1]))
        return GB_REFUSE_KEY(study, key, error,
                             "must be two levels, the lower one first, such as [0.25, 0.75]");
    return GB_OK;
}

/* A few scenarios are often a model in their own right, and a limit of 0 asks for the lowest value there is,
 * so those get a warning only beside a certificate. One that rests on a recording owes the forecast nothing.
 */
static gb_status plan_overreach(const gb_planner *planner, gb_bidding_task *task, gb_error *error) {
    const bool certified = !isnan(task->confidence);
    const gb_forecast *forecasts;
    const gb_wind *wind = task->calibration.pool ? &task->calibration.pool->plants->wind : &task->calibration;
    if (certified && !wind->mean_speed)
        return GB_OK;
    if (gb_plan_is_pool(planner)) {
        GB_TRY(gb_plan_pool_overreach(planner, certified, &task->overreach, error));
    } else {
        GB_TRY(gb_plan_forecast_to_bid_on(planner, &forecasts, error));
        GB_TRY(gb_plan_overreach(planner, forecasts, certified, &task->overreach, error));
    }
    const gb_overreach *found = &task->overreach;
    if (!found->words || !(certified || (found->extrapolated && found->limit > 0)))
        return GB_OK;
    return gb_input_log_warn(planner->log, error, "bidding: %s. Give a forecast that reaches further%s",
                             found->words, found->limit > 0 ? ", or a higher limit" : "");
}

static gb_status plan_optimised(const gb_planner *planner, gb_bidding_task *task, gb_bidding *bidding,
                                gb_error *error) {
    const gb_study *study = &planner->study;
    task->solver = gb_study_is(study, "bidding.solver", "glpk") ? GB_SOLVER_GLPK : GB_SOLVER_BREAKPOINT;
    task->confidence = gb_study_number(study, "bidding.certify");
    bidding->limit_periods = gb_study_is(study, "bidding.risk_measure", "periods");
    task->day.rules.limit_periods = bidding->limit_periods;
    const bool certified = !isnan(task->confidence);
    if (task->model == GB_MODEL_DISTRIBUTION && bidding->limit_periods && !certified)
        return GB_REFUSE_KEY(study, "bidding.risk_measure", error,
                             "a histogram does not tell how many periods have a shortfall: count steps, "
                             "or use model multi_resolution");
    GB_TRY(read_band(study, &task->day.energy_band, error));
    GB_TRY(gb_plan_warn_of_bidder(planner, &task->day, error));
    bidding->bids_per_set = certified || task->model == GB_MODEL_MULTI_RESOLUTION;
    GB_TRY(task->model == GB_MODEL_MULTI_RESOLUTION ? plan_in_sample(planner, task, bidding, error)
                                                    : plan_forecast_samples(planner, task, error));
    GB_TRY(plan_activation(planner, &task->day, error));
    if (certified)
        GB_TRY(plan_calibration(planner, task, bidding, error));
    return plan_overreach(planner, task, error);
}

static gb_status plan_fixed(const gb_planner *planner, gb_bidding_task *task, gb_bidding *bidding,
                            gb_error *error) {
    if (gb_plan_has_forecast(planner)) {
        GB_TRY(plan_forecast_samples(planner, task, error));
        GB_TRY(plan_activation(planner, &task->day, error));
    }
    return gb_plan_fixed_bids(planner, task, bidding->limit_count, error);
}

/* From level 0 down to the lowest, the power that reserve may count on shrinks from the forecast's lowest
 * quantile to nothing. */
static gb_status plan_steered(const gb_planner *planner, gb_bidding_task *task, gb_bidding *bidding,
                              gb_error *error) {
    const size_t limits = bidding->limit_count;
    const gb_power_quantiles *quantiles;
    double *steered, *levels, *most_mw;
    GB_TRY((gb_plan_is_pool(planner) ? gb_plan_pool_quantiles : gb_plan_power_quantiles)(planner, &quantiles,
                                                                                         error));
    GB_NEW(planner->arena, steered, limits, error);
    GB_NEW(planner->arena, levels, limits, error);
    GB_NEW(planner->arena, most_mw, task->day.periods * limits, error);
    memcpy(steered, bidding->risk_limits, limits * sizeof *steered);
    GB_TRY(planner->steering.steer(planner->steering.context, planner, steered, error));
    for (size_t limit = 0; limit < limits; limit++) {
        levels[limit] = fmax(steered[limit], 0);
        task->skips_free_bid &= steered[limit] >= 0;
        for (size_t period = 0; period < task->day.periods; period++)
            most_mw[period * limits + limit] =
                steered[limit] >= 0
                    ? INFINITY
                    : quantiles->mw[period * quantiles->count] * (1 - steered[limit] / GB_LOWEST_RISK_LEVEL);
    }
    bidding->steered_levels = steered;
    task->risk_levels = levels;
    task->most_mw = most_mw;
    return GB_OK;
}

static gb_status plan_battery(const gb_planner *planner, gb_bidding_task *task, gb_bidding *bidding,
                              gb_error *error) {
    const gb_study *study = &planner->study;
    const char *key = "bidding.use_battery";
    if (task->model == GB_MODEL_FIXED || task->model == GB_MODEL_CONSERVATIVE)
        return GB_REFUSE_KEY(
            study, key, error,
            "loosens a risk limit, which this bidding.model does not follow: choose another");
    if (!isnan(task->confidence))
        return GB_REFUSE_KEY(
            study, key, error,
            "cannot be used with bidding.certify. A certificate tests each period alone, and "
            "needs a risk that only grows with the bid, but a battery's charge ties the "
            "periods together: leave one of the two keys out");
    if (!gb_study_given(study, "battery"))
        return gb_input_log_warn(planner->log, error, "%s: the study has no `battery` to count on", key);
    bidding->counts_on_battery = gb_plan_bidding_needs(planner).battery;
    if (!bidding->counts_on_battery)
        return GB_OK;
    task->battery = gb_plan_battery(planner);
    /* A season carries the charge from day to day, and at the gate nobody knows what midnight will leave. */
    if (gb_plan_has_history(planner))
        task->battery.initial_share = 0;
    bidding->bids_per_set = true;
    return task->model == GB_MODEL_MULTI_RESOLUTION ? GB_OK : plan_in_sample(planner, task, bidding, error);
}

static gb_status make_bidding(const gb_planner *planner, void *part, gb_error *error) {
    const gb_study *study = &planner->study;
    gb_bidding *bidding = part;
    gb_bidding_task *task = NULL;
    GB_NEW(planner->arena, task, 1, error);
    bidding->problem = task;
    GB_NEW(planner->arena, task->solutions, 1, error);
    task->solutions->arena = planner->arena;
    task->model = (gb_bid_model)gb_study_choice(study, "bidding.model");
    task->set_count = 1;
    task->skips_free_bid = planner->skips_free_bid;
    task->promises_energy_only = !planner->day && gb_study_has(study, "plants");
    if (!gb_study_given(study, "bidding.model") && gb_study_given(study, "bidding.bids"))
        return GB_REFUSE_KEY(study, "bidding.bids", error, "your own bids need `model: fixed` beside them");
    const gb_risk_limits *limits;
    GB_TRY(gb_plan_risk_limits(planner, &limits, error));
    bidding->limit_count = limits->count;
    bidding->risk_limits = task->risk_levels = limits->values;
    GB_TRY(plan_day(planner, task, error));
    GB_TRY((task->model == GB_MODEL_FIXED ? plan_fixed : plan_optimised)(planner, task, bidding, error));
    if (gb_plan_asks_for_battery(planner))
        GB_TRY(plan_battery(planner, task, bidding, error));
    return gb_plan_warn_of_market(planner, error);
}

/* A part of its own, so that a replay can plan a day before it knows the levels. */
static gb_status make_steered(const gb_planner *planner, void *part, gb_error *error) {
    const gb_study *study = &planner->study;
    const void *unsteered;
    gb_bidding *bidding = part;
    gb_bidding_task *task;
    GB_TRY(gb_plan_once(planner, make_bidding, sizeof *bidding, &unsteered, error));
    *bidding = *(const gb_bidding *)unsteered;
    if (!gb_study_has(study, "backtest.recalibrate") || !gb_study_flag(study, "backtest.recalibrate"))
        return GB_OK;
    GB_NEW(planner->arena, task, 1, error);
    *task = *(const gb_bidding_task *)bidding->problem;
    bidding->problem = task;
    GB_NEW(planner->arena, task->solutions, 1, error);
    task->solutions->arena = planner->arena;
    return plan_steered(planner, task, bidding, error);
}

gb_status gb_plan_bidding(const gb_planner *planner, const gb_bidding **bidding, gb_error *error) {
    GB_PLAN_ONCE(planner, planner->steering.steer ? make_steered : make_bidding, bidding, error);
}
