#include "plan/outlook/outlook.h"

#include <math.h>
#include <string.h>

#include "plan/forecast/history.h"
#include "plan/market/balancing.h"
#include "plan/market/prices.h"
#include "plan/market/regression.h"
#include "plan/outlook/spreads.h"
#include "plan/pool/plants.h"
#include "plan/pool/wind.h"
#include "plan/wind/means.h"

/* The prices that are drawn, in the order of gb_price_kind. The others keep their means. */
enum { DRAWN_PRICES = GB_PRICE_SHORTFALL + 1 };
static const struct {
    const char *market, *bidder;
} paths[DRAWN_PRICES] = {{"market.energy_price", "bidding.prices.energy_price"},
                         {"market.reserve_price", "bidding.prices.reserve_price"},
                         {"market.shortfall_penalty", "bidding.prices.shortfall_penalty"}};

/* The days on which all that is drawn is whole. */
typedef struct {
    gb_past_days past;
    gb_past_imbalance imbalance;
    const gb_past_series *unknown[DRAWN_PRICES]; /* NULL for a price that is known */
    bool with_wind;
} scenario_days;

static const gb_past_series *ask_for(gb_past_days *past, const char *path) {
    past->series[past->series_count] = (gb_past_series){path, .per_period = 1};
    return &past->series[past->series_count++];
}

static gb_status find_days(const gb_planner *planner, bool with_wind, scenario_days *days, gb_error *error) {
    *days = (scenario_days){.past.quiet = true, .with_wind = with_wind};
    for (size_t kind = 0; kind < DRAWN_PRICES; kind++) {
        const double *known = NULL;
        if (!gb_study_is_file(&planner->study, paths[kind].market))
            continue;
        GB_TRY(gb_plan_day_values(planner, paths[kind].market, 1, false, &known, error));
        days->unknown[kind] = known ? NULL : ask_for(&days->past, paths[kind].market);
    }
    if (with_wind) {
        ask_for(&days->past, "backtest.production");
        ask_for(&days->past, gb_plan_power_forecast_key(planner));
    }
    GB_TRY(gb_plan_list_balancing(planner, &days->past, error));
    return gb_plan_past_imbalance_beside(planner, &days->past, &days->imbalance, error);
}

/* Bids can be made from files that share no day, so that is no reason to refuse the study. */
static gb_status make_days(const gb_planner *planner, void *part, gb_error *error) {
    scenario_days *days = part;
    gb_gate gate;
    GB_TRY(gb_plan_gate(planner, &gate, error));
    gb_status status =
        gate.looks_back ? find_days(planner, gb_plan_has_history(planner), days, error) : GB_OK;
    if (status != GB_BAD_INPUT)
        return status;
    status = days->with_wind ? find_days(planner, false, days, error) : status;
    if (status == GB_OK)
        return gb_input_log_warn(
            planner->log, error,
            "backtest.production: no earlier day is whole in it, its forecast and the "
            "prices, so the outlook trusts the forecast, and its wind ignores the prices");
    *days = (scenario_days){0};
    return status != GB_BAD_INPUT
               ? status
               : gb_input_log_warn(planner->log, error,
                                   "market: no earlier day is whole in all the price files, so the outlook "
                                   "takes the expected prices for certain");
}

static gb_status plan_days(const gb_planner *planner, const scenario_days **days, gb_error *error) {
    const gb_planner pool = gb_plan_of_pool(planner);
    GB_PLAN_ONCE(&pool, make_days, days, error);
}

/* What was forecast for each past day, [day][period], and is for the delivery day, [period]. Where gustbid
 * has no model of a price, that is its mean, and a scenario then has its day's own price. */
static gb_status own_forecast(const gb_planner *planner, const scenario_days *days, size_t kind,
                              size_t periods, gb_price_regression *forecast, gb_error *error) {
    const size_t count = days->past.days;
    if (kind == GB_PRICE_ENERGY && (gb_plan_has_history(planner) ||
                                    gb_study_is(&planner->study, "bidding.price_forecast", "regression")))
        return gb_plan_regress_energy_price(planner, days->past.dates, count, forecast, error);
    double *means;
    GB_NEW(planner->arena, means, count * periods, error);
    for (size_t i = 0; i < count * periods; i++)
        means[i % periods] += days->unknown[kind]->values[i] / (double)count;
    for (size_t i = periods; i < count * periods; i++)
        means[i] = means[i % periods];
    *forecast = (gb_price_regression){means, means};
    return GB_OK;
}

/* The user's forecast takes the place of gustbid's, also on the past days for which it is given. In a season
 * a number or a list is the forecast of every day. */
static gb_status take_users_forecast(const gb_planner *planner, const scenario_days *days, const char *path,
                                     size_t periods, gb_price_regression *forecast, gb_error *error) {
    const size_t count = days->past.days * periods;
    double *past;
    bool of_day = !gb_plan_has_history(planner);
    if (gb_study_is_file(&planner->study, path)) {
        GB_TRY(gb_plan_day_values(planner, path, 1, true, &forecast->of_delivery, error));
        GB_TRY(gb_plan_series_is_of_day(planner, path, &of_day, error));
        GB_TRY(gb_plan_values_on(planner, path, 1, days->past.dates, days->past.days, &past, error));
    } else {
        GB_TRY(gb_plan_per_period(planner, path, &forecast->of_delivery, error));
        GB_NEW(planner->arena, past, count, error);
        for (size_t i = 0; i < count; i++)
            past[i] = forecast->of_delivery[i % periods];
    }
    for (size_t i = 0; i < count; i++)
        past[i] = of_day || isnan(past[i]) ? forecast->of_past[i] : past[i];
    forecast->of_past = past;
    return GB_OK;
}

/* [day][period]: today's forecast, plus the error that the same forecast made on that day. */
static gb_status draw_price(const gb_planner *planner, const scenario_days *days, size_t kind, size_t periods,
                            double **drawn, gb_error *error) {
    gb_price_regression forecast;
    GB_TRY(own_forecast(planner, days, kind, periods, &forecast, error));
    if (gb_study_given(&planner->study, paths[kind].bidder))
        GB_TRY(take_users_forecast(planner, days, paths[kind].bidder, periods, &forecast, error));
    GB_NEW(planner->arena, *drawn, days->past.days * periods, error);
    for (size_t i = 0; i < days->past.days * periods; i++) {
        const double came = days->unknown[kind]->values[i];
        const double today = forecast.of_delivery[i % periods], then = forecast.of_past[i];
        const double price = today == then ? came : today + (came - then);
        (*drawn)[i] = kind == GB_PRICE_ENERGY ? price : fmax(price, fmin(came, 0));
    }
    return GB_OK;
}

/* Where surplus and deficit are centred apart, they could cross. */
static gb_status draw_spreads(gb_arena *arena, const gb_past_imbalance *past, size_t parts, double **drawn,
                              gb_error *error) {
    for (size_t side = 0; side < GB_IMBALANCE_SIDES; side++)
        if (past->spreads[side])
            GB_TRY(gb_spreads_centre(arena, past->spreads[side], parts, past->days, &drawn[side], error));
    for (size_t i = 0; past->spreads[0] && past->spreads[1] && i < past->days * parts; i++) {
        const size_t given = i % parts * past->days + i / parts;
        if (drawn[0][i] > drawn[1][i] && past->spreads[0][given] <= past->spreads[1][given])
            drawn[0][i] = drawn[1][i] = (drawn[0][i] + drawn[1][i]) / 2;
    }
    return GB_OK;
}

static gb_status draw_prices(const gb_planner *planner, const scenario_days *days, const gb_rules *rules,
                             const gb_timing *timing, gb_prices *drawn, gb_error *error) {
    const size_t periods = timing->periods, parts = periods * timing->intervals, count = days->past.days;
    double *of_period[DRAWN_PRICES] = {0}, *spreads[GB_IMBALANCE_SIDES] = {0};
    for (size_t kind = 0; kind < DRAWN_PRICES; kind++)
        if (days->unknown[kind])
            GB_TRY(draw_price(planner, days, kind, periods, &of_period[kind], error));
    GB_TRY(draw_spreads(planner->arena, &days->imbalance, parts, spreads, error));
    for (size_t day = 0; day < count; day++) {
        gb_price_scenario scenario = {.date = days->past.dates[day]};
        const gb_prices *of_day;
        for (size_t kind = 0; kind < DRAWN_PRICES; kind++)
            scenario.of_period[kind] = of_period[kind] ? of_period[kind] + day * periods : NULL;
        for (size_t side = 0; side < GB_IMBALANCE_SIDES; side++)
            scenario.spreads[side] = spreads[side] ? spreads[side] + day * parts : NULL;
        GB_TRY(gb_plan_scenario_prices(planner, rules, &scenario, &of_day, error));
        for (size_t period = 0; period < periods; period++)
            drawn[period * count + day] = of_day[period];
    }
    return GB_OK;
}

static gb_status make_outlook(const gb_planner *planner, void *part, gb_error *error) {
    gb_outlook *outlook = part;
    const gb_calendar *calendar;
    const gb_market *market;
    const scenario_days *days;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_market(planner, &market, error));
    GB_TRY(plan_days(planner, &days, error));
    const size_t periods = calendar->timing.periods, count = days->past.days;
    outlook->prices = market->prices;
    if (!count)
        return GB_OK;
    gb_prices *prices, *drawn;
    GB_NEW(planner->arena, prices, periods, error);
    GB_NEW(planner->arena, drawn, periods * count, error);
    GB_TRY(draw_prices(planner, days, &market->rules, &calendar->timing, drawn, error));
    for (size_t period = 0; period < periods; period++) {
        prices[period] = market->prices[period];
        prices[period].draws = count;
        prices[period].drawn = drawn + period * count;
    }
    outlook->prices = prices;
    outlook->by_whole_days = days->with_wind;
    for (size_t i = 0; i < periods * count; i++)
        outlook->by_whole_days |= drawn[i].energy != drawn[i / count * count].energy;
    return gb_input_log_note(planner->log, "outlook", error, "%zu past days as scenarios, from %s to %s",
                             count, gb_day_format(days->past.dates[count - 1]).text,
                             gb_day_format(days->past.dates[0]).text);
}

gb_status gb_plan_outlook(const gb_planner *planner, const gb_outlook **outlook, gb_error *error) {
    const gb_planner pool = gb_plan_of_pool(planner); /* a plant alone meets the same days and prices */
    GB_PLAN_ONCE(&pool, make_outlook, outlook, error);
}

gb_status gb_outlook_set_signals(gb_arena *arena, size_t signals, gb_wind *wind, gb_error *error) {
    const size_t days = gb_size_max(wind->past_days, 1);
    gb_wind_set *sets;
    if (gb_wind_source(wind)->recorded)
        return GB_OK;
    GB_NEW(arena, sets, wind->set_count, error);
    for (size_t set = 0; set < wind->set_count; set++) {
        sets[set] = wind->sets[set];
        sets[set].signals = days * gb_pieces(signals, days);
    }
    wind->sets = sets;
    return GB_OK;
}

/* Without a model of the plant, each past day is one signal, which holds each period's power. */
static gb_status hold_powers(gb_arena *arena, const gb_timing *timing, const double *power_mw, size_t days,
                             gb_wind *wind, gb_error *error) {
    gb_wind_set *set;
    double *held_mw;
    GB_NEW(arena, set, 1, error);
    GB_NEW(arena, held_mw, days * timing->periods * timing->steps, error);
    for (size_t i = 0; i < days * timing->periods; i++)
        for (size_t step = 0; step < timing->steps; step++)
            held_mw[i * timing->steps + step] = power_mw[i];
    *set = (gb_wind_set){"past days", days, .turbulence = NAN, .recorded = held_mw};
    *wind = (gb_wind){.source = GB_FROM_GIVEN_POWER, .set_count = 1, .sets = set, .past_days = days};
    return GB_OK;
}

static gb_status follow_days(const gb_planner *planner, const void *context, gb_wind *wind, gb_error *error) {
    const scenario_days *days = context;
    const gb_calendar *calendar;
    const gb_curve *curve;
    double *values; /* powers, and then their speeds */
    gb_wind_set *sets;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_ranked_powers(planner, days->past.dates, days->past.days, &values, error));
    if (!gb_plan_has_plant_model(planner))
        return hold_powers(planner->arena, &calendar->timing, values, days->past.days, wind, error);
    GB_TRY(gb_plan_curve(planner, &curve, error));
    GB_TRY(gb_plan_wind(planner, wind, error));
    for (size_t i = 0; i < days->past.days * calendar->timing.periods; i++)
        values[i] = gb_curve_nominal_speed(curve, values[i]);
    wind->past_days = days->past.days;
    wind->past_speed = values;
    GB_NEW(planner->arena, sets, wind->set_count, error);
    wind->sets = memcpy(sets, wind->sets, wind->set_count * sizeof *sets);
    GB_TRY(gb_plan_keep_forecast_power(planner, wind, sets, error)); /* now also beyond the forecast's ends */
    return gb_outlook_set_signals(planner->arena, sets->signals, wind, error);
}

/* In a pool each plant takes its own ranks of the same days. */
gb_status gb_plan_outlook_wind(const gb_planner *planner, gb_wind *wind, gb_error *error) {
    const scenario_days *days = &(scenario_days){0};
    if (gb_plan_has_history(planner))
        GB_TRY(plan_days(planner, &days, error));
    return days->with_wind ? gb_plan_join_winds(planner, follow_days, days, wind, error)
                           : gb_plan_wind(planner, wind, error);
}
