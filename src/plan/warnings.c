#include "plan/warnings.h"

#include <math.h>

#include "plan/market/prices.h"
#include "plan/market/product.h"

static gb_status warn_of_unreachable_bids(const gb_planner *planner, const gb_case *study_case,
                                          gb_error *error) {
    const gb_rules *rules = &study_case->rules;
    const double least_mw = fmax(rules->min_bid_mw, rules->bid_step_mw);
    const double most_mw = gb_rules_room_mw(rules, gb_curve_peak_mw(&study_case->conditions.curve));
    if (rules->energy_step_mw > study_case->conditions.curve.rated_mw)
        GB_TRY(gb_input_log_warn(
            planner->log, error,
            "market.energy_step_mw is %g MW, above the rated %g MW: the plant cannot bid energy",
            rules->energy_step_mw, study_case->conditions.curve.rated_mw));
    if (least_mw <= most_mw)
        return GB_OK;
    return gb_input_log_warn(
        planner->log, error,
        "market.%s is %g MW, and the turbine can hold at most %g MW: it cannot bid reserve",
        rules->min_bid_mw > most_mw ? "min_bid_mw" : "bid_step_mw", least_mw, most_mw);
}

/* It names no price, so that a sweep gets it once. */
static gb_status warn_where_failing_pays(const gb_planner *planner, const gb_case *study_case,
                                         gb_error *error) {
    const gb_conditions *conditions = &study_case->conditions;
    double theta = NAN;
    for (const gb_prices *prices = study_case->prices;
         prices < study_case->prices + conditions->timing.periods; prices++) {
        const double capacity =
            gb_capacity_per_h(&study_case->rules, prices, 1, (gb_holding){.failed_share = 1});
        if (capacity <= 0 && prices->activation_penalty >= 0)
            continue;
        theta =
            isnan(theta) ? gb_frequency_mean_activation(&conditions->frequency, &conditions->timing) : theta;
        if (capacity + gb_activation_per_h(prices, 1, theta, theta) > 0)
            return gb_input_log_warn(
                planner->log, error,
                "market.shortfall_penalty: failing pays%s%s. The penalties are less than reserve_price, so "
                "reserve "
                "that is never there still earns money, and only a risk limit holds the bid back",
                conditions->timing.periods > 1 ? " in some periods" : "",
                gb_study_sweep(&planner->study)->case_count > 1 ? " in some cases" : "");
    }
    return GB_OK;
}

static gb_status warn_of_signals(const gb_planner *planner, const gb_conditions *conditions,
                                 gb_error *error) {
    bool turbulent = false;
    for (size_t set = 0; set < conditions->wind.set_count; set++)
        turbulent |= conditions->wind.sets[set].turbulence > 0;
    if (turbulent && conditions->timing.steps == 1 && !gb_wind_source(&conditions->wind)->hourly)
        GB_TRY(gb_input_log_warn(planner->log, error,
                                 "market.reserve_step_s: a period of one step has no turbulence, whatever "
                                 "wind.turbulence says: take a shorter step"));
    const gb_study *study = &planner->study;
    const bool nordic = gb_study_is(study, "market.activation_curve", "nordic_fcr_n") ||
                        gb_study_is(study, "market.activation_curve", "nordic_fcr_d_up") ||
                        gb_study_is(study, "market.activation_curve", "nordic_fcr_d_down");
    const gb_named_product *named = gb_plan_named_product(planner);
    if (!nordic || conditions->frequency.recorded || gb_study_given(study, "frequency.std_mhz") ||
        gb_study_given(study, "frequency.fit") || gb_study_is(study, "frequency.grid", "nordic") ||
        (named && gb_named_curves[named->curve].grid == GB_GRID_NORDIC))
        return GB_OK;
    return gb_input_log_warn(planner->log, error,
                             "market.activation_curve is Nordic, but the synthetic frequency is Continental "
                             "Europe's, which calls far less "
                             "reserve: set `frequency.grid: nordic`, or give frequency.file");
}

gb_status gb_plan_warn_of_case(const gb_planner *planner, const gb_case *study_case, gb_error *error) {
    GB_TRY(warn_of_unreachable_bids(planner, study_case, error));
    GB_TRY(warn_where_failing_pays(planner, study_case, error));
    return warn_of_signals(planner, &study_case->conditions, error);
}

/* Whether one side of the imbalance costs nothing, so that the best energy bid lies at an end of its range.
 */
static bool has_price_gap(const gb_bid_problem *day, const gb_prices *prices) {
    if (day->rules.curtail && prices->energy <= 0)
        return false;
    return prices->energy <= gb_mean(prices->surplus, day->intervals) ||
           prices->energy >= gb_mean(prices->deficit, day->intervals);
}

gb_status gb_plan_warn_of_bidder(const gb_planner *planner, const gb_bid_problem *day, gb_error *error) {
    const char *foreseen = gb_plan_foreseen_price(planner);
    if (foreseen)
        return gb_input_log_warn(
            planner->log, error,
            "%s: the bidder sees the imbalance prices that came, which nobody knows at gate "
            "closure. Let it expect them with market.price_history_days or bidding.prices, and "
            "keep its bids near the forecast with bidding.energy_band",
            foreseen);
    for (size_t period = 0; !day->energy_band && period < day->periods; period++)
        if (has_price_gap(day, &day->prices[period]))
            return gb_input_log_warn(
                planner->log, error,
                "bidding: a surplus or a deficit costs the bidder nothing%s, so its energy bid there goes to "
                "0 or to "
                "the most it can sell, whatever the forecast. Keep it near the forecast with "
                "bidding.energy_band, or "
                "give the spreads to expect with bidding.prices or market.price_history_days",
                day->periods > 1 || gb_study_sweep(&planner->study)->case_count > 1 ? " at some prices" : "");
    return GB_OK;
}
