#include "plan/warnings.h"

#include <math.h>
#include <string.h>

#include "plan/day/gate.h"
#include "plan/frequency.h"
#include "plan/market/prices.h"
#include "plan/market/product.h"

static gb_status warn_of_unreachable_bids(const gb_planner *planner, const gb_rules *rules, gb_error *error) {
    const gb_curve *curve;
    GB_TRY(gb_plan_curve(planner, &curve, error));
    const double least_mw = fmax(rules->min_bid_mw, rules->bid_step_mw);
    const double most_mw = gb_rules_room_mw(rules, gb_curve_peak_mw(curve));
    if (rules->energy_step_mw > curve->rated_mw)
        GB_TRY(gb_input_log_warn(
            planner->log, error,
            "market.energy_step_mw is %g MW, above the rated %g MW: the plant cannot bid energy",
            rules->energy_step_mw, curve->rated_mw));
    if (least_mw <= most_mw)
        return GB_OK;
    return gb_input_log_warn(
        planner->log, error,
        "market.%s is %g MW, and the turbine can hold at most %g MW: it cannot bid reserve",
        rules->min_bid_mw > most_mw ? "min_bid_mw" : "bid_step_mw", least_mw, most_mw);
}

/* A penalty that is the mean of some past days is noisy, so the day is then judged as a whole. The warning
 * names no price, so that a sweep gets it once. */
static gb_status warn_where_failing_pays(const gb_planner *planner, const gb_market *market,
                                         gb_error *error) {
    const gb_calendar *calendar;
    gb_gate gate;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_gate(planner, &gate, error));
    const bool as_a_whole = gate.looks_back && gb_study_is_file(&planner->study, "market.shortfall_penalty");
    double most_per_h = 0, sum_per_h = 0;
    for (size_t period = 0; period < calendar->timing.periods; period++) {
        const gb_prices *prices = &market->prices[period];
        double pay_per_h = gb_capacity_per_h(&market->rules, prices, 1, (gb_holding){.failed_share = 1});
        if (pay_per_h > 0 || prices->activation_penalty < 0) {
            const double *theta;
            GB_TRY(gb_plan_activation(planner, &theta, error));
            pay_per_h += gb_activation_per_h(&market->rules, prices, 1, theta[period], theta[period]);
        }
        most_per_h = fmax(most_per_h, pay_per_h);
        sum_per_h += pay_per_h;
    }
    if ((as_a_whole ? sum_per_h : most_per_h) <= 0)
        return GB_OK;
    return gb_input_log_warn(
        planner->log, error,
        "market.shortfall_penalty: failing pays%s%s. The penalties are less than reserve_price, so reserve "
        "that is never there still earns money, and only a risk limit holds the bid back",
        calendar->timing.periods > 1 ? " in some periods" : "",
        gb_study_sweep(&planner->study)->case_count > 1 ? " in some cases" : "");
}

static gb_status warn_of_foreign_grid(const gb_planner *planner, gb_error *error) {
    const gb_study *study = &planner->study;
    const bool nordic = gb_study_is(study, "market.activation_curve", "nordic_fcr_n") ||
                        gb_study_is(study, "market.activation_curve", "nordic_fcr_d_up") ||
                        gb_study_is(study, "market.activation_curve", "nordic_fcr_d_down");
    const gb_named_product *named = gb_plan_named_product(planner);
    if (!nordic || gb_study_given(study, "frequency.file") || gb_study_given(study, "frequency.std_mhz") ||
        gb_study_given(study, "frequency.fit") || gb_study_is(study, "frequency.grid", "nordic") ||
        (named && gb_named_curves[named->curve].grid == GB_GRID_NORDIC))
        return GB_OK;
    return gb_input_log_warn(planner->log, error,
                             "market.activation_curve is Nordic, but the synthetic frequency is Continental "
                             "Europe's, which calls far less "
                             "reserve: set `frequency.grid: nordic`, or give frequency.file");
}

gb_status gb_plan_warn_of_market(const gb_planner *planner, gb_error *error) {
    const gb_market *market;
    GB_TRY(gb_plan_market(planner, &market, error));
    GB_TRY(warn_of_unreachable_bids(planner, &market->rules, error));
    GB_TRY(warn_where_failing_pays(planner, market, error));
    return warn_of_foreign_grid(planner, error);
}

gb_status gb_plan_warn_of_wind(const gb_planner *planner, const gb_wind *wind, gb_error *error) {
    const gb_calendar *calendar;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    bool turbulent = false;
    for (size_t set = 0; set < wind->set_count; set++)
        turbulent |= wind->sets[set].turbulence > 0;
    if (!turbulent || calendar->timing.steps > 1 || gb_wind_source(wind)->hourly)
        return GB_OK;
    return gb_input_log_warn(planner->log, error,
                             "market.reserve_step_s: a period of one step has no turbulence, whatever "
                             "wind.turbulence says: take a shorter step");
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
    const char *foreseen;
    GB_TRY(gb_plan_foreseen_price(planner, &foreseen, error));
    if (foreseen)
        return gb_input_log_warn(
            planner->log, error,
            "%s: the bidder sees the %s prices that came, which nobody knows at gate "
            "closure. Let it expect them from a history with market.price_history_days, or give "
            "bidding.prices, and "
            "keep its bids near the forecast with bidding.energy_band",
            foreseen,
            strstr(foreseen, "activation") || strstr(foreseen, "regulating") || strstr(foreseen, "shortfall")
                ? "real-time"
                : "imbalance");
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
