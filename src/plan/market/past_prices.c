#include "plan/market/past_prices.h"

#include <math.h>
#include <string.h>

#include "plan/market/regression.h"

static const char energy_path[] = "market.energy_price";

gb_imbalance_key gb_imbalance_key_of(const gb_study *study, const char *path) {
    const gb_study price = gb_study_at(study, path);
    const bool is_spread = gb_study_given(&price, "spread");
    const gb_study key = is_spread ? gb_study_at(&price, "spread") : price;
    return (gb_imbalance_key){key, is_spread, gb_study_is_file(&key, "")};
}

gb_imbalance_key gb_imbalance_side_key(const gb_study *study, size_t side) {
    return gb_imbalance_key_of(study, gb_study_given(study, "market.imbalance_price")
                                          ? "market.imbalance_price"
                                      : side ? "market.deficit_price"
                                             : "market.surplus_price");
}

bool gb_plan_is_single_pricing(const gb_study *study) {
    if (gb_study_has(study, "market.imbalance_pricing"))
        return gb_study_is(study, "market.imbalance_pricing", "single");
    return gb_study_given(study, "market.imbalance_price");
}

static gb_status make_mean(const gb_study *key, void *context, void *means, gb_error *error) {
    const gb_planner *planner = context;
    const gb_calendar *calendar;
    gb_past_days past = {1, .series = {{key->path, .per_period = 1}}};
    double *made, *of_period;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_past_days(planner, &past, error));
    const size_t periods = calendar->timing.periods;
    const double least = strstr(key->path, "shortfall_penalty") ? 0 : -INFINITY; /* failing is never paid */
    GB_NEW(planner->arena, made, periods, error);
    GB_NEW(planner->arena, of_period, past.days, error);
    for (size_t period = 0; period < periods; period++) {
        for (size_t day = 0; day < past.days; day++)
            of_period[day] = fmax(past.series->values[day * periods + period], least);
        made[period] = gb_steady_mean(of_period, past.days);
    }
    *(const double **)means = made;
    return GB_OK;
}

gb_status gb_plan_past_mean(const gb_planner *planner, const char *path, const double **means,
                            gb_error *error) {
    const gb_study key = gb_study_at(&planner->study, path);
    const void *made;
    GB_TRY(gb_study_once(&key, make_mean, (void *)planner, sizeof *means, &made, error));
    *means = *(const double *const *)made;
    return GB_OK;
}

static gb_status make_regression(const gb_planner *planner, void *regression, gb_error *error) {
    gb_past_days past = {1, .series = {{energy_path, .per_period = 1}}};
    GB_TRY(gb_plan_past_days(planner, &past, error));
    return gb_plan_regress_energy_price(planner, past.dates, past.days, regression, error);
}

gb_status gb_plan_past_regression(const gb_planner *planner, const double **prices, gb_error *error) {
    const void *made;
    GB_TRY(gb_plan_once(planner, make_regression, sizeof(gb_price_regression), &made, error));
    *prices = ((const gb_price_regression *)made)->of_delivery;
    return GB_OK;
}

static bool stands_still(const double *values, size_t count) {
    return count < 2 || !memcmp(values, values + 1, (count - 1) * sizeof *values);
}

/* One of the two regulating prices is the balancing price and the other the day-ahead price (Mazzi and
 * Pinson 10.15, 10.16), so either rule's spreads give the other's. */
void gb_derive_spreads(bool single, size_t count, double *surplus, double *deficit) {
    for (size_t i = 0; i < count; i++) {
        const double sum = surplus[i] + deficit[i];
        surplus[i] = single ? sum : fmin(surplus[i], 0);
        deficit[i] = single ? sum : fmax(deficit[i], 0);
    }
}

typedef struct {
    gb_imbalance_key keys[GB_IMBALANCE_SIDES];
    bool derives;
    gb_past_days *past;
    const gb_past_series *of_side[GB_IMBALANCE_SIDES], *energy; /* NULL where it is not needed */
} imbalance_history;

static gb_status list_series(const gb_planner *planner, size_t intervals, imbalance_history *history,
                             gb_error *error) {
    const gb_study *study = &planner->study;
    const bool one_key = gb_study_given(study, "market.imbalance_price");
    gb_past_days *past = history->past;
    bool needs_energy = false;
    history->derives = gb_plan_is_single_pricing(study) != one_key;
    for (size_t side = 0; side < GB_IMBALANCE_SIDES; side++) {
        gb_imbalance_key *key = &history->keys[side];
        *key = gb_imbalance_side_key(study, side);
        if (!key->is_file && !history->derives)
            continue;
        if (!one_key || !side)
            past->series[past->series_count++] = (gb_past_series){key->key.path, .per_period = intervals};
        history->of_side[side] = &past->series[past->series_count - 1];
        needs_energy |= !key->is_spread;
    }
    if (!needs_energy)
        return GB_OK;
    if (!gb_plan_has_history(planner) && !gb_study_is_file(study, energy_path))
        return GB_REFUSE_KEY(study, energy_path, error,
                             "must come from a file too, since market.price_history_days measures each day's "
                             "spreads against it. Prices that you expect for the delivery day go into "
                             "bidding.prices.energy_price");
    history->energy = &past->series[past->series_count];
    past->series[past->series_count++] = (gb_past_series){energy_path, .per_period = 1};
    return GB_OK;
}

gb_status gb_plan_past_imbalance_beside(const gb_planner *planner, gb_past_days *days,
                                        gb_past_imbalance *past, gb_error *error) {
    const gb_calendar *calendar;
    imbalance_history history = {.past = days};
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    const size_t periods = calendar->timing.periods, intervals = calendar->timing.intervals;
    GB_TRY(list_series(planner, intervals, &history, error));
    if (!days->series_count)
        return GB_OK;
    GB_TRY(gb_plan_past_days(planner, days, error));
    const size_t count = past->days = days->days, parts = periods * intervals;
    past->dates = days->dates;
    double *spreads[GB_IMBALANCE_SIDES] = {0};
    for (size_t side = 0; side < GB_IMBALANCE_SIDES; side++) {
        if (!history.of_side[side])
            continue;
        const double *prices = history.of_side[side]->values;
        const double *energy = history.keys[side].is_spread ? NULL : history.energy->values;
        if (energy && !history.derives && stands_still(prices, count * parts) &&
            !stands_still(energy, count * periods)) {
            past->steady[side] = prices;
            continue;
        }
        GB_NEW(planner->arena, spreads[side], parts * count, error);
        for (size_t i = 0; i < count * parts; i++)
            spreads[side][i % parts * count + i / parts] = prices[i] - (energy ? energy[i / intervals] : 0);
        past->spreads[side] = spreads[side];
    }
    if (history.derives && spreads[0] && spreads[1])
        gb_derive_spreads(gb_plan_is_single_pricing(&planner->study), parts * count, spreads[0], spreads[1]);
    return GB_OK;
}

static gb_status make_imbalance(const gb_planner *planner, void *part, gb_error *error) {
    gb_past_days days = {.needs_all = !gb_plan_has_history(planner) &&
                                      gb_study_given(&planner->study, "market.price_history_days")};
    return gb_plan_past_imbalance_beside(planner, &days, part, error);
}

gb_status gb_plan_past_imbalance(const gb_planner *planner, const gb_past_imbalance **past, gb_error *error) {
    GB_PLAN_ONCE(planner, make_imbalance, past, error);
}
