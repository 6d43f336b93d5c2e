#include "plan/market/late_prices.h"

static const char energy_path[] = "market.energy_price";

size_t gb_plan_late_intervals(const gb_planner *planner, double interval_s) {
    const double delay_min = gb_study_number(&planner->study, "market.price_delay_min");
    return (size_t)ceil(60 * (delay_min > 0 ? delay_min : GB_USUAL_PRICE_DELAY_MIN) / interval_s - 1e-9);
}

/* The end of the day before, whose prices the first intervals act on. */
typedef struct {
    const gb_planner *planner;
    const gb_calendar *calendar;
    int64_t date;
    size_t lag, count; /* `count` intervals, the first of which is `lag` before the day begins */
} evening;

/* [count]. A number held then too. A list, or a file that begins with the day, gives NaN. */
static gb_status read_evening(const evening *before, const char *path, size_t per_period, double **values,
                              gb_error *error) {
    const gb_planner *planner = before->planner;
    const gb_timing *timing = &before->calendar->timing;
    const size_t parts = timing->periods * timing->intervals;
    const unsigned form = gb_study_form(&planner->study, path);
    double *of_day = NULL;
    gb_series known = {0};
    if (form == GB_KEY_MAPPING)
        GB_TRY(gb_plan_known_series(planner, path, &known, error));
    if (known.rows && (known.dated || gb_plan_has_history(planner)))
        GB_TRY(gb_plan_values_on(planner, path, per_period, &before->date, 1, &of_day, error));
    const double constant = form == GB_KEY_NUMBER ? gb_study_number(&planner->study, path) : NAN;
    GB_NEW(planner->arena, *values, before->count, error);
    for (size_t i = 0; i < before->count; i++)
        (*values)[i] = of_day && parts + i >= before->lag
                           ? of_day[(parts + i - before->lag) * per_period / timing->intervals]
                           : constant;
    return GB_OK;
}

/* Sets `prices`, [side][count], without a premium. Where one is not known, the day-ahead price stands in. */
static gb_status find_evening_prices(const evening *before, const gb_price_day *day, double **prices,
                                     gb_error *error) {
    const gb_study *study = &before->planner->study;
    const bool one_key = gb_study_given(study, "market.imbalance_price");
    const gb_past_imbalance *past = &(gb_past_imbalance){0};
    double *energy;
    if (day->date)
        GB_TRY(gb_plan_past_imbalance(before->planner, &past, error));
    GB_TRY(read_evening(before, energy_path, 1, &energy, error));
    for (size_t i = 0; i < before->count; i++)
        energy[i] = isnan(energy[i]) ? day->energy[0] : energy[i];
    for (size_t side = 0; side < GB_IMBALANCE_SIDES; side++) {
        const gb_imbalance_key source = gb_imbalance_side_key(study, side);
        GB_TRY(
            read_evening(before, source.key.path, before->calendar->timing.intervals, &prices[side], error));
        for (size_t i = 0; !source.is_spread && i < before->count; i++)
            prices[side][i] -= energy[i];
    }
    if (gb_plan_is_single_pricing(study) != one_key)
        gb_derive_spreads(!one_key, before->count, prices[0], prices[1]);
    for (size_t side = 0; side < GB_IMBALANCE_SIDES; side++) {
        /* A past day lends only its spreads. */
        const bool lent = past->spreads[side] || (day->date && gb_imbalance_side_key(study, side).is_spread);
        for (size_t i = 0; i < before->count; i++)
            prices[side][i] = isnan(prices[side][i]) ? day->energy[0]
                                                     : prices[side][i] + (lent ? day->energy[0] : energy[i]);
    }
    return GB_OK;
}

static const double *side_of(const gb_prices *prices, size_t side) {
    return side ? prices->deficit : prices->surplus;
}

gb_status gb_plan_evening_prices(const gb_planner *planner, const gb_price_day *day, gb_evening_prices *found,
                                 gb_error *error) {
    evening before = {.planner = planner};
    GB_TRY(gb_plan_calendar(planner, &before.calendar, error));
    const size_t intervals = before.calendar->timing.intervals;
    before.date = (day->date ? *day->date : before.calendar->date) - 1;
    before.lag = gb_plan_late_intervals(planner, gb_calendar_period_s(before.calendar) / (double)intervals);
    before.count = gb_size_min(before.lag, before.calendar->timing.periods * intervals);
    found->lag = before.lag;
    return find_evening_prices(&before, day, found->prices, error);
}

gb_status gb_plan_late_prices(const gb_planner *planner, const gb_price_day *day, gb_prices *prices,
                              gb_error *error) {
    const gb_calendar *calendar;
    gb_evening_prices before;
    double *late;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_evening_prices(planner, day, &before, error));
    const size_t intervals = calendar->timing.intervals, parts = calendar->timing.periods * intervals;
    GB_NEW(planner->arena, late, GB_IMBALANCE_SIDES * parts, error);
    for (size_t side = 0; side < GB_IMBALANCE_SIDES; side++)
        for (size_t i = 0; i < parts; i++) {
            const double premium = prices[i / intervals].premium; /* which the plant knows as it is now */
            const gb_prices *then = i < before.lag ? NULL : &prices[(i - before.lag) / intervals];
            late[side * parts + i] =
                then ? side_of(then, side)[(i - before.lag) % intervals] + (premium - then->premium)
                     : before.prices[side][i] + premium;
        }
    for (size_t first = 0; first < parts; first += intervals) {
        prices[first / intervals].late_surplus = late + first;
        prices[first / intervals].late_deficit = late + parts + first;
    }
    return GB_OK;
}
