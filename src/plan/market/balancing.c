#include "plan/market/balancing.h"

#include <string.h>

#include "bid/depth.h"
#include "plan/bidding/needs.h"
#include "plan/market/blocks.h"
#include "plan/market/past_prices.h"
#include "plan/market/periods.h"
#include "plan/market/product.h"

static const char energy_path[] = "market.energy_price";
static const char regulating_path[] = "market.regulating_price";
static const char expected_path[] = "bidding.prices.regulating_price";
static const char limit_path[] = "market.activation_limit_price";
static const char volume_path[] = "market.procured_mw";

/* Prices that differ by less are equal but for rounding, as after a change of unit. */
static const double SAME_PRICE = 1e-7;

/* The delivery day's values, [period][per_period]; NULL where earlier days must stand in. */
static gb_status read_if_known(const gb_planner *planner, const char *path, size_t per_period,
                               const double **values, gb_error *error) {
    gb_gate gate;
    if (!gb_study_is_file(&planner->study, path))
        return gb_plan_spread(planner, path, per_period, values, error);
    GB_TRY(gb_plan_gate(planner, &gate, error));
    const bool required = !gate.looks_back || gate.delivered || gb_series_role_of(path) == GB_SERIES_FORECAST;
    return gb_plan_day_values(planner, path, per_period, required, values, error);
}

/* The regulating prices of the days before the gate. */
typedef struct {
    gb_past_days days; /* the price, and then that of energy if it is needed */
    bool is_spread;    /* its values count from the day-ahead price, or are made to */
    bool less_energy;  /* they are made to, by taking off each day's own */
} regulating_history;

static bool stands_still(const gb_past_series *series, size_t periods) {
    const size_t count = periods * series->per_period;
    return !memcmp(series->values, series->values + 1, (count - 1) * sizeof *series->values);
}

/* The regulating price follows the day-ahead price, so past days lend their spreads, as for imbalance. */
static gb_status make_history(const gb_planner *planner, void *part, gb_error *error) {
    regulating_history *history = part;
    const gb_calendar *calendar;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    gb_imbalance_key *source;
    GB_NEW(planner->arena, source, 1, error);
    *source = gb_imbalance_key_of(&planner->study, regulating_path);
    const bool beside_energy = !source->is_spread && gb_study_is_file(&planner->study, energy_path);
    history->days = (gb_past_days){1 + beside_energy,
                                   .series = {{source->key.path, .per_period = calendar->timing.intervals},
                                              {energy_path, .per_period = 1}}};
    GB_TRY(gb_plan_past_days(planner, &history->days, error));
    history->less_energy =
        beside_energy && !stands_still(history->days.series, history->days.days * calendar->timing.periods);
    history->is_spread = source->is_spread || history->less_energy;
    return GB_OK;
}

static gb_status plan_history(const gb_planner *planner, const regulating_history **history,
                              gb_error *error) {
    GB_PLAN_ONCE(planner, make_history, history, error);
}

/* The regulating prices that the delivery day may meet, each day of them as likely as the others. */
typedef struct {
    size_t days;
    const double *values; /* [day][period][interval] */
    const double *energy; /* [day][period], to be taken off them; may be NULL */
    bool is_spread;
} regulating_days;

static gb_status find_regulating_days(const gb_planner *planner, size_t intervals, const gb_price_day *day,
                                      regulating_days *found, gb_error *error) {
    const bool own = day->expected && gb_study_has(&planner->study, expected_path);
    const gb_imbalance_key source =
        gb_imbalance_key_of(&planner->study, own ? expected_path : regulating_path);
    *found = (regulating_days){1, .is_spread = source.is_spread};
    GB_TRY(read_if_known(planner, source.key.path, intervals, &found->values, error));
    if (found->values)
        return GB_OK;
    const regulating_history *history;
    GB_TRY(plan_history(planner, &history, error));
    const gb_past_series *series = history->days.series;
    double *values = series[0].values, *energy = series[1].values;
    if (day->date)
        GB_TRY(gb_plan_values_on(planner, source.key.path, intervals, day->date, 1, &values, error));
    if (day->date && history->less_energy)
        GB_TRY(gb_plan_values_on(planner, energy_path, 1, day->date, 1, &energy, error));
    *found = (regulating_days){day->date ? 1 : history->days.days, values,
                               history->less_energy ? energy : NULL, history->is_spread};
    return GB_OK;
}

/* `sign` is 1 for upward reserve and -1 for downward. A plant that is turned down pays the regulating price
 * for the energy that it no longer makes, and loses the premium on it. */
static gb_call call_at(double sign, double regulating, double day_ahead, const double *given_limit,
                       const gb_prices *prices) {
    const double lost_premium = sign < 0 ? prices->premium : 0;
    const double limit = given_limit ? *given_limit : -lost_premium;
    if (sign * (regulating - limit) <= SAME_PRICE || sign * (regulating - day_ahead) <= SAME_PRICE)
        return (gb_call){0};
    return (gb_call){1, sign * regulating - lost_premium, prices->activation_penalty};
}

static gb_status add_calls(const gb_planner *planner, const gb_timing *timing, const gb_rules *rules,
                           const gb_price_day *day, gb_prices *prices, gb_error *error) {
    const size_t parts = timing->periods * timing->intervals;
    const double *limits = NULL;
    regulating_days met;
    gb_call *calls;
    GB_TRY(find_regulating_days(planner, timing->intervals, day, &met, error));
    if (gb_study_given(&planner->study, limit_path))
        GB_TRY(read_if_known(planner, limit_path, 1, &limits, error));
    GB_NEW(planner->arena, calls, parts, error);
    for (size_t i = 0; i < met.days * parts; i++) {
        const size_t period = i % parts / timing->intervals;
        const double shift =
            (met.is_spread ? day->energy[period] : 0) - (met.energy ? met.energy[i / timing->intervals] : 0);
        gb_call_add(&calls[i % parts], 1 / (double)met.days,
                    call_at(gb_rules_product(rules)->fall_sign, met.values[i] + shift, day->energy[period],
                            limits ? &limits[period] : NULL, &prices[period]));
        prices[period].calls = calls + period * timing->intervals;
    }
    return GB_OK;
}

/* [period]; `is_bound` is false for the means of a history. */
static gb_status read_volumes(const gb_planner *planner, const gb_price_day *day, const double **volumes_mw,
                              bool *is_bound, gb_error *error) {
    GB_TRY(read_if_known(planner, volume_path, 1, volumes_mw, error));
    *is_bound = *volumes_mw || day->date;
    if (*volumes_mw)
        return GB_OK;
    if (!day->date)
        return gb_plan_past_mean(planner, volume_path, volumes_mw, error);
    double *past_mw = NULL;
    GB_TRY(gb_plan_values_on(planner, volume_path, 1, day->date, 1, &past_mw, error));
    *volumes_mw = past_mw;
    return GB_OK;
}

/* A block is sold as one, so its thinnest period bounds all of it. */
static gb_status add_depth(const gb_planner *planner, const gb_calendar *calendar, const gb_rules *rules,
                           const gb_price_day *day, gb_prices *prices, gb_error *error) {
    const size_t periods = calendar->timing.periods;
    const double max_share = gb_study_number(&planner->study, "market.max_share");
    const double *volumes_mw;
    bool is_bound;
    gb_market blocks = {0};
    GB_TRY(read_volumes(planner, day, &volumes_mw, &is_bound, error));
    GB_TRY(gb_plan_number_blocks(planner, calendar, &blocks, error));
    for (size_t first = 0, end = 0; first < periods; first = end) {
        double least_mw = INFINITY;
        for (; end < periods && blocks.block[end] == blocks.block[first]; end++)
            least_mw = fmin(least_mw, volumes_mw[end]);
        if (least_mw < 0)
            return GB_REFUSE_KEY(&planner->study, volume_path, error,
                                 "is %g MW%s%s, but a volume is 0 or more: give that of downward reserve "
                                 "without its sign",
                                 least_mw, calendar->labels ? " for " : "",
                                 calendar->labels ? calendar->labels[first] : "");
        for (size_t period = first; period < end; period++) {
            prices[period].has_depth = true;
            prices[period].procured_mw = volumes_mw[period];
            prices[period].most_reserve_mw =
                is_bound ? gb_depth_most_mw(rules, least_mw, max_share) : INFINITY;
        }
    }
    return GB_OK;
}

static gb_status is_called(const gb_planner *planner, bool *holds, gb_error *error) {
    (void)error;
    *holds = gb_plan_is_called_by_price(planner);
    return GB_OK;
}

static gb_status has_volume(const gb_planner *planner, bool *holds, gb_error *error) {
    (void)error;
    *holds = gb_study_given(&planner->study, volume_path);
    return GB_OK;
}

/* A key that would do nothing could be taken for a rule that holds. Other cases may need it, though. */
static gb_status refuse_idle_keys(const gb_planner *planner, gb_error *error) {
    static const char needs_price[] = "needs market.regulating_price, by which the reserve is called: add it";
    static const struct {
        const char *path, *why;
        gb_plan_test *is_used;
    } keys[] = {{regulating_path,
                 "calls reserve in one direction, but this product is symmetric or follows the frequency: "
                 "choose market.product capacity_up or capacity_down, or pay it with activation_price",
                 is_called},
                {limit_path, needs_price, is_called},
                {expected_path, needs_price, is_called},
                {"market.max_share", "is a share of market.procured_mw: add that key", has_volume}};
    for (size_t i = 0; i < GB_COUNT(keys); i++) {
        bool used = !gb_study_has(&planner->study, keys[i].path);
        if (!used)
            GB_TRY(gb_plan_in_any_case(planner, keys[i].is_used, &used, error));
        if (!used)
            return GB_REFUSE_KEY(&planner->study, keys[i].path, error, "%s", keys[i].why);
    }
    return GB_OK;
}

gb_status gb_plan_balancing(const gb_planner *planner, const gb_rules *rules, const gb_price_day *day,
                            gb_prices *prices, gb_error *error) {
    const gb_calendar *calendar;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    if (!day->date)
        GB_TRY(refuse_idle_keys(planner, error));
    if (gb_plan_is_called_by_price(planner))
        GB_TRY(add_calls(planner, &calendar->timing, rules, day, prices, error));
    return gb_study_given(&planner->study, volume_path)
               ? add_depth(planner, calendar, rules, day, prices, error)
               : GB_OK;
}

gb_status gb_plan_list_balancing(const gb_planner *planner, gb_past_days *days, gb_error *error) {
    const double *known = NULL;
    if (gb_study_given(&planner->study, volume_path)) {
        GB_TRY(read_if_known(planner, volume_path, 1, &known, error));
        if (!known)
            days->series[days->series_count++] = (gb_past_series){volume_path, .per_period = 1};
    }
    if (!gb_plan_is_called_by_price(planner))
        return GB_OK;
    const gb_calendar *calendar;
    const regulating_history *history;
    const gb_imbalance_key source = gb_imbalance_key_of(&planner->study, regulating_path);
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(read_if_known(planner, source.key.path, calendar->timing.intervals, &known, error));
    if (known)
        return GB_OK;
    GB_TRY(plan_history(planner, &history, error));
    for (size_t i = 0; i < history->days.series_count; i++)
        days->series[days->series_count++] = history->days.series[i];
    return GB_OK;
}

gb_status gb_plan_foresees_calls(const gb_planner *planner, bool *foresees, gb_error *error) {
    *foresees = false;
    if (!gb_plan_is_called_by_price(planner) || gb_study_has(&planner->study, expected_path))
        return GB_OK;
    const gb_imbalance_key source = gb_imbalance_key_of(&planner->study, regulating_path);
    gb_gate gate;
    GB_TRY(gb_plan_gate(planner, &gate, error));
    *foresees = source.is_file;
    return source.is_file && gate.looks_back
               ? gb_plan_series_is_of_day(planner, source.key.path, foresees, error)
               : GB_OK;
}
