#include "plan/market/regression.h"

#include <math.h>

#include "base/numbers.h"
#include "plan/day/past_days.h"
#include "plan/forecast/history.h"

enum { TERMS = 6, WEEK = 7, FEWEST_DAYS = 10 };

/* Every day from the delivery day back to a week before the earliest, as [days back][period]. */
typedef struct {
    size_t periods;
    double *price, *power_mw;
} recent;

/* The normal equations. Their last column is the right-hand side. */
typedef struct {
    double of[TERMS][TERMS + 1];
} equations;

static double mean_of_known(const double *values, size_t count, size_t stride) {
    double sum = 0, known = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i * stride])) {
            sum += values[i * stride];
            known++;
        }
    return known > 0 ? sum / known : NAN;
}

static double or_else(double value, double otherwise) {
    return isnan(value) ? otherwise : value;
}

/* `terms` is [period][TERMS], with prices counted from `level`. A missing price takes the week's mean, and a
 * missing week the mean of all days, `usual`. */
static void list_terms(const recent *data, size_t back, const double *usual, double level, double *terms) {
    const size_t periods = data->periods;
    const double *yesterday = data->price + (back + 1) * periods;
    const double *power_mw = data->power_mw + back * periods;
    double yesterday_sum = 0;
    for (size_t t = 0; t < periods; t++) {
        double *row = terms + t * TERMS;
        const double week = or_else(mean_of_known(yesterday + t, WEEK, periods), usual[t]);
        row[0] = 1;
        row[1] = or_else(yesterday[t], week) - level;
        row[3] = week - level;
        row[4] = or_else(power_mw[t], or_else(power_mw[periods + t], 0));
        row[5] = or_else(power_mw[periods + t], row[4]);
        yesterday_sum += row[1];
    }
    for (size_t t = 0; t < periods; t++)
        terms[t * TERMS + 2] = yesterday_sum / (double)periods;
}

static void add_day(const double *terms, const double *price, size_t periods, double level, double sign,
                    equations *sums) {
    for (size_t t = 0; t < periods; t++)
        for (size_t i = 0; i < TERMS; i++) {
            const double weight = sign * terms[t * TERMS + i];
            for (size_t k = 0; k < TERMS; k++)
                sums->of[i][k] += weight * terms[t * TERMS + k];
            sums->of[i][TERMS] += weight * (price[t] - level);
        }
}

/* By Gauss's elimination. A term that the earlier ones explain, such as a constant forecast, is left out. */
static void predict(equations sums, const double *terms, size_t periods, double level, double *price) {
    double own[TERMS], factors[TERMS] = {0};
    bool kept[TERMS];
    for (size_t i = 0; i < TERMS; i++)
        own[i] = sums.of[i][i];
    for (size_t i = 0; i < TERMS; i++) {
        kept[i] = sums.of[i][i] > 1e-9 * fmax(own[i], 1e-9);
        for (size_t row = i + 1; kept[i] && row < TERMS; row++) {
            const double share = sums.of[row][i] / sums.of[i][i];
            for (size_t k = i; k <= TERMS; k++)
                sums.of[row][k] -= share * sums.of[i][k];
        }
    }
    for (size_t i = TERMS; i-- > 0;) {
        double rest = sums.of[i][TERMS];
        for (size_t k = i + 1; k < TERMS; k++)
            rest -= sums.of[i][k] * factors[k];
        factors[i] = kept[i] ? rest / sums.of[i][i] : 0;
    }
    for (size_t t = 0; t < periods; t++) {
        price[t] = level;
        for (size_t i = 0; i < TERMS; i++)
            price[t] += factors[i] * terms[t * TERMS + i];
    }
}

static gb_status read_recent(const gb_planner *planner, const gb_calendar *calendar, int64_t earliest,
                             recent *data, gb_error *error) {
    const size_t count = (size_t)(calendar->date - earliest) + WEEK + 1;
    int64_t *dates;
    GB_NEW(planner->arena, dates, count, error);
    for (size_t back = 0; back < count; back++)
        dates[back] = calendar->date - (int64_t)back;
    data->periods = calendar->timing.periods;
    GB_TRY(gb_plan_values_on(planner, "market.energy_price", 1, dates, count, &data->price, error));
    if (gb_plan_has_history(planner))
        return gb_plan_forecast_power_on(planner, dates, count, &data->power_mw, error);
    GB_NEW(planner->arena, data->power_mw, count * data->periods, error);
    return GB_OK;
}

gb_status gb_plan_regress_energy_price(const gb_planner *planner, const int64_t *dates, size_t days,
                                       gb_price_regression *regression, gb_error *error) {
    const gb_calendar *calendar;
    recent data;
    double *usual, *of_period, *terms,
        *forecasts; /* the last two have the delivery day after the past ones */
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(read_recent(planner, calendar, dates[days - 1], &data, error));
    const size_t periods = data.periods;
    GB_NEW(planner->arena, usual, periods, error);
    GB_NEW(planner->arena, of_period, days, error);
    GB_NEW(planner->arena, terms, (days + 1) * periods * TERMS, error);
    GB_NEW(planner->arena, forecasts, (days + 1) * periods, error);
    *regression = (gb_price_regression){forecasts + days * periods, forecasts};
    for (size_t t = 0; t < periods; t++) {
        for (size_t day = 0; day < days; day++)
            of_period[day] = data.price[(size_t)(calendar->date - dates[day]) * periods + t];
        usual[t] = gb_steady_mean(of_period, days);
    }
    for (size_t i = 0; i < (days + 1) * periods; i++)
        forecasts[i] = usual[i % periods];
    if (days < FEWEST_DAYS)
        return GB_OK;
    const double level = gb_steady_mean(usual, periods);
    equations all = {0};
    for (size_t day = 0; day <= days; day++) {
        const size_t back = day < days ? (size_t)(calendar->date - dates[day]) : 0;
        list_terms(&data, back, usual, level, terms + day * periods * TERMS);
        if (back)
            add_day(terms + day * periods * TERMS, data.price + back * periods, periods, level, 1, &all);
    }
    for (size_t day = 0; day <= days; day++) {
        equations others = all;
        if (day < days)
            add_day(terms + day * periods * TERMS,
                    data.price + (size_t)(calendar->date - dates[day]) * periods, periods, level, -1,
                    &others);
        predict(others, terms + day * periods * TERMS, periods, level, forecasts + day * periods);
    }
    return GB_OK;
}
