#include "plan/pool/past_errors.h"

#include <string.h>

#include "plan/day/series.h"
#include "plan/forecast/dressing.h"
#include "plan/pool/plants.h"

/* As in plan/forecast/dressing.c, an error is ranked among those of the nearest tenth of the forecasts. */
enum { MOST_HOURS = 8760, MOST_DAYS = 1000, MOST_GROUPS = 10, FEWEST_IN_GROUP = 100 };

typedef struct {
    const char *forecast_key;
    gb_series production, forecast; /* as far as they are known at the gate */
    const double *levels;           /* NULL for a point forecast */
    double rated_mw;
    gb_random random; /* breaks ties, which the order of time would break alike at all plants */
} plant_past;

static gb_status read_past(const gb_planner *plant, size_t index, void *pasts, gb_error *error) {
    plant_past *past = (plant_past *)pasts + index;
    const gb_key_series *whole;
    const gb_curve *curve;
    past->forecast_key = gb_study_given(&plant->study, "backtest.quantile_forecast")
                             ? "backtest.quantile_forecast"
                             : "backtest.point_forecast";
    GB_TRY(gb_plan_curve(plant, &curve, error));
    GB_TRY(gb_plan_whole_series(plant, past->forecast_key, &whole, error));
    past->levels = whole->levels;
    past->rated_mw = curve->rated_mw;
    past->random = gb_random_start(0, GB_STREAM_FORECAST, GB_DRAW_PLAIN, index, 0);
    GB_TRY(gb_plan_known_series(plant, past->forecast_key, &past->forecast, error));
    return gb_plan_known_series(plant, "backtest.production", &past->production, error);
}

static double power_mw(const plant_past *past, const gb_series *series, size_t column, double from_s,
                       double to_s) {
    return gb_clamp(gb_series_mean(series, column, from_s, to_s), 0, past->rated_mw);
}

/* How many of the forecast's quantiles lie below a power. */
static size_t quantiles_below(const plant_past *past, double from_s, double to_s, double mw) {
    size_t low = 0;
    for (size_t high = past->forecast.column_count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (power_mw(past, &past->forecast, middle, from_s, to_s) < mw)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The level of a power among the quantiles. Beyond the outermost it goes on rising, so that it can be ranked.
 * A power that equals some quantiles, as 0 often does, gets a random one of their levels. */
static double level_of(plant_past *past, double from_s, double to_s, double mw) {
    const size_t last = past->forecast.column_count - 1;
    const size_t below = quantiles_below(past, from_s, to_s, mw);
    const size_t lower = below - (below > 0), upper = gb_size_min(below, last);
    const double lower_mw = power_mw(past, &past->forecast, lower, from_s, to_s);
    const double upper_mw = power_mw(past, &past->forecast, upper, from_s, to_s);
    if (upper_mw == mw) {
        const size_t reached = quantiles_below(past, from_s, to_s, nextafter(mw, INFINITY));
        const double low = below ? past->levels[below] : 0;
        const double high = reached > last ? 1 : past->levels[gb_size_max(reached, 1) - 1];
        return low + (high - low) * gb_random_uniform(&past->random);
    }
    if (lower == upper)
        return past->levels[lower] + (mw - lower_mw) / past->rated_mw;
    return past->levels[lower] +
           (past->levels[upper] - past->levels[lower]) * (mw - lower_mw) / (upper_mw - lower_mw);
}

/* A level, or a point forecast's error; NaN at a gap. */
static double outcome_of(plant_past *past, double from_s, double to_s, double *forecast_mw) {
    const double mw = power_mw(past, &past->production, 0, from_s, to_s);
    *forecast_mw = power_mw(past, &past->forecast, 0, from_s, to_s);
    if (isnan(mw + *forecast_mw))
        return NAN;
    return past->levels ? level_of(past, from_s, to_s, mw)
                        : mw - *forecast_mw + 1e-9 * past->rated_mw * gb_random_uniform(&past->random);
}

/* Errors are larger at middling forecasts than at calm or full power, so each becomes its level among those
 * of like forecasts. */
static gb_status rank_errors(const double *forecast_mw, size_t count, double *errors, gb_error *error) {
    const size_t groups = gb_size_min(gb_size_max(count / FEWEST_IN_GROUP, 1), MOST_GROUPS);
    uint16_t by_forecast[MOST_HOURS], by_error[MOST_HOURS];
    double in_group[MOST_HOURS];
    GB_TRY(gb_order_by_value(forecast_mw, count, by_forecast, error));
    for (size_t group = 0; group < groups; group++) {
        const uint16_t *members = by_forecast + group * count / groups;
        const size_t size = (group + 1) * count / groups - group * count / groups;
        for (size_t i = 0; i < size; i++)
            in_group[i] = errors[members[i]];
        GB_TRY(gb_order_by_value(in_group, size, by_error, error));
        for (size_t rank = 0; rank < size; rank++)
            errors[members[by_error[rank]]] = ((double)rank + 0.5) / (double)size;
    }
    return GB_OK;
}

typedef struct {
    const gb_calendar *calendar;
    size_t plants, hours;
    plant_past *pasts;
    double *outcomes, *forecasts_mw; /* [plant][MOST_HOURS], filled from the end */
} common_hours;

/* Each hour lends one of its periods, and the next hour the next one. */
static void collect(common_hours *common, double closes_s) {
    const double period_s = gb_calendar_period_s(common->calendar);
    const size_t an_hour = (size_t)lround(GB_HOUR_S / period_s);
    const size_t newest = (size_t)ceil((common->calendar->start_s - closes_s) / GB_HOUR_S) + 1;
    for (size_t back = newest; back < 24 * ((size_t)MOST_DAYS + 3) && common->hours < MOST_HOURS; back++) {
        const double from_s =
            common->calendar->start_s - (double)back * GB_HOUR_S + (double)(back % an_hour) * period_s;
        bool whole = true;
        for (size_t plant = 0; whole && plant < common->plants; plant++) {
            const size_t at = (plant + 1) * MOST_HOURS - common->hours - 1;
            common->outcomes[at] =
                outcome_of(&common->pasts[plant], from_s, from_s + period_s, &common->forecasts_mw[at]);
            whole = !isnan(common->outcomes[at]);
        }
        common->hours += whole;
    }
}

static double begins_s(const plant_past *past) {
    return past->production.rows && past->forecast.rows
               ? fmax(past->production.start_s[0], past->forecast.start_s[0])
               : INFINITY;
}

static gb_status refuse_too_few(const gb_planner *planner, const common_hours *common, gb_error *error) {
    size_t youngest = 0;
    for (size_t plant = 1; plant < common->plants; plant++)
        youngest = begins_s(&common->pasts[plant]) > begins_s(&common->pasts[youngest]) ? plant : youngest;
    return GB_REFUSE_KEY(
        &planner->study, "plants", error,
        "their productions and forecasts have %zu hours in common at the gate closure, and it takes %d "
        "days to learn how their errors go together. None begins later than %s: give a longer "
        "history, or forecast.plant_correlation",
        common->hours, GB_LEAST_ERROR_DAYS, gb_plan_plant_name(planner, youngest));
}

gb_status gb_plan_past_copula(const gb_planner *planner, gb_copula *copula, gb_error *error) {
    GB_SCRATCH(scratch);
    common_hours common = {.plants = gb_plan_plant_count(planner)};
    gb_gate gate;
    GB_TRY(gb_plan_calendar(planner, &common.calendar, error));
    GB_TRY(gb_plan_gate(planner, &gate, error));
    GB_NEW(&scratch, common.pasts, common.plants, error);
    GB_NEW(&scratch, common.outcomes, common.plants * MOST_HOURS, error);
    GB_NEW(&scratch, common.forecasts_mw, common.plants * MOST_HOURS, error);
    GB_TRY(gb_plan_visit_plants(planner, read_past, common.pasts, error));
    collect(&common, gate.closes_s);
    if (common.hours + 1 < 24 * (size_t)GB_LEAST_ERROR_DAYS) /* a week may hold a clock change */
        return refuse_too_few(planner, &common, error);
    for (size_t plant = 0; plant < common.plants; plant++) {
        const size_t first = (plant + 1) * MOST_HOURS - common.hours;
        if (!common.pasts[plant].levels)
            GB_TRY(rank_errors(common.forecasts_mw + first, common.hours, common.outcomes + first, error));
        memmove(common.outcomes + plant * common.hours, common.outcomes + first,
                common.hours * sizeof(double));
    }
    GB_TRY(gb_input_log_note(planner->log, "plants", error, "their errors go together as in %zu past hours",
                             common.hours));
    return gb_copula_from_past(planner->arena, common.outcomes, common.plants, common.hours, copula, error);
}

static bool covers(const plant_past *past, double from_s, double to_s) {
    double sum = gb_series_mean(&past->production, 0, from_s, to_s);
    for (size_t column = 0; column < past->forecast.column_count && !isnan(sum); column++)
        sum += gb_series_mean(&past->forecast, column, from_s, to_s);
    return !isnan(sum);
}

/* Whether enough days before the gate are whole at all of these plants. */
static bool has_days(const gb_calendar *calendar, const plant_past *pasts, size_t plants) {
    size_t days = 0;
    for (int64_t back = GB_DAYS_BEFORE_DELIVERY; back < MOST_DAYS && days < GB_LEAST_ERROR_DAYS; back++) {
        const double from_s = gb_day_start_s(calendar->zone, calendar->date - back);
        const double to_s = gb_day_start_s(calendar->zone, calendar->date - back + 1);
        size_t whole = 0;
        while (whole < plants && covers(&pasts[whole], from_s, to_s))
            whole++;
        days += whole == plants;
    }
    return days == GB_LEAST_ERROR_DAYS;
}

gb_status gb_plan_pool_lack(const gb_planner *planner, gb_day_lack *lack, gb_error *error) {
    const size_t plants = gb_plan_plant_count(planner);
    const bool learns = !gb_study_given(&planner->study, "forecast.plant_correlation");
    const gb_calendar *calendar;
    plant_past *pasts;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_NEW(planner->arena, pasts, plants, error);
    GB_TRY(gb_plan_visit_plants(planner, read_past, pasts, error));
    for (size_t index = 0; index < plants; index++) {
        const gb_planner plant = gb_plan_of_plant(planner, index);
        const double *values;
        GB_TRY(gb_plan_day_values(&plant, pasts[index].forecast_key, 1, false, &values, error));
        *lack = (gb_day_lack){pasts[index].forecast_key, index + 1, .too_young = values != NULL};
        if (!values || ((learns || !pasts[index].levels) && !has_days(calendar, &pasts[index], 1)))
            return GB_OK;
    }
    *lack = (gb_day_lack){learns && !has_days(calendar, pasts, plants) ? "plants" : NULL, .too_young = true};
    return GB_OK;
}
