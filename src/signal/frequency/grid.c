#include "signal/frequency/grid.h"

#include <stdbool.h>

#include "base/cholesky.h"
#include "base/numbers.h"
#include "base/portable_math.h"

enum { DAY_S = 86400, DAY_HOURS = 24, TIME_CONSTANTS = 120 };

/* What `frequency.fit` prints for the recordings that docs/methods/validation.md names. */
/* clang-format off */
const gb_grid_model gb_grid_continental = {
    .profile_mhz = {
         -5.6, -26.2,  -3.0,   3.4,  42.4,   3.0,   0.2, -10.0, -15.7,  -3.5,  -6.1,   0.8,  11.1,
         -3.6,  -2.2,  -0.6,   0.4,  -3.2,  -0.1,   2.5,   1.0,   4.8,   2.5,   1.8,   0.2,  -2.7,
          5.5,   4.0,   2.6,   0.9, -17.3,  -3.3,   1.4,  -3.2,   5.1,  -1.4,  -1.3,   3.5,   0.1},
    .std_mhz = 18.7, .fast_share = 0.83, .fast_s = 144, .slow_s = 15035};
const gb_grid_model gb_grid_nordic = {
    .profile_mhz = {
         -4.0,  -0.2,   9.2, -16.5,   4.6,   1.1,  -2.1,   2.1,   3.4,   8.1,  -3.7,   8.8,  -1.3,
         -4.9,  -0.9,   2.5, -17.3,  -1.8,  -0.5,   2.4,  -1.8,   3.8,  -1.3,   3.7,   2.5,   2.2,
          2.5,  17.5, -10.9,  -8.8, -15.5,   1.7,   6.1,   8.1,   2.7,   0.7,  -2.4,   5.2,  -1.0},
    .std_mhz = 40.8, .fast_share = 0.18, .fast_s = 15, .slow_s = 1985};
/* clang-format on */

static const double knot_minutes[GB_GRID_KNOTS + 1] = {1.5, 9, 59, 61.5};
static const size_t lags[] = {1, 2, 3, 4, 6, 9, 12, 18, 27, 36, 54, 72, 108, 144, 216, 288, 360};

static void terms_at(double clock_s, double *terms) {
    const double minute = clock_s / 60 - 60 * floor((clock_s / 60 - knot_minutes[0]) / 60);
    size_t knot = 0;
    while (knot + 1 < GB_GRID_KNOTS && minute >= knot_minutes[knot + 1])
        knot++;
    const double along = (minute - knot_minutes[knot]) / (knot_minutes[knot + 1] - knot_minutes[knot]);
    const gb_phasor day = gb_phasor_of(clock_s / DAY_S);
    double daily[GB_GRID_DAILY_TERMS] = {1, day.cosine, day.sine};
    for (size_t i = 3; i < GB_GRID_DAILY_TERMS; i += 2) {
        daily[i] = daily[i - 2] * day.cosine - daily[i - 1] * day.sine;
        daily[i + 1] = daily[i - 1] * day.cosine + daily[i - 2] * day.sine;
    }
    memset(terms, 0, GB_GRID_TERMS * sizeof *terms);
    for (size_t i = 0; i < GB_GRID_DAILY_TERMS; i++) {
        terms[knot * GB_GRID_DAILY_TERMS + i] = (1 - along) * daily[i];
        terms[(knot + 1) % GB_GRID_KNOTS * GB_GRID_DAILY_TERMS + i] = along * daily[i];
    }
}

double gb_grid_profile_hz(const gb_grid_model *grid, double clock_s) {
    double terms[GB_GRID_TERMS];
    terms_at(clock_s, terms);
    double sum_mhz = 0;
    for (size_t i = 0; i < GB_GRID_TERMS; i++)
        sum_mhz += grid->profile_mhz[i] * terms[i];
    return sum_mhz / 1000;
}

/* The recording folded into one day, [step of the day]. */
enum { DAY_STEPS = DAY_S / GB_GRID_STEP_S };
typedef struct {
    double count[DAY_STEPS], sum_hz[DAY_STEPS], profile_hz[DAY_STEPS];
} folded_day;

static size_t step_of_day(const gb_grid_hours *hours, size_t index) {
    const double clock_s = hours->clock_s[index / GB_GRID_HOUR_STEPS];
    const size_t first = (size_t)((clock_s - DAY_S * floor(clock_s / DAY_S)) / GB_GRID_STEP_S);
    return (first + index % GB_GRID_HOUR_STEPS) % DAY_STEPS;
}

static gb_status fit_profile(const gb_grid_hours *hours, folded_day *day, gb_grid_model *grid,
                             gb_error *error) {
    for (size_t i = 0; i < hours->count * GB_GRID_HOUR_STEPS; i++) {
        day->count[step_of_day(hours, i)] += 1;
        day->sum_hz[step_of_day(hours, i)] += hours->deviation_hz[i];
    }
    for (size_t hour = 0; hour < DAY_HOURS; hour++)
        if (day->count[hour * GB_GRID_HOUR_STEPS] == 0 &&
            day->count[(hour + 1) % DAY_HOURS * GB_GRID_HOUR_STEPS] == 0)
            return GB_REFUSE(
                error,
                "a profile by time of day needs the whole day, and none of the recording's %zu whole "
                "hours lies between %02zu:00 and %02zu:00: give a longer one, or use frequency.grid",
                hours->count, hour, (hour + 2) % DAY_HOURS);
    double matrix[GB_GRID_TERMS * GB_GRID_TERMS] = {0};
    for (size_t step = 0; step < DAY_STEPS; step++) {
        double terms[GB_GRID_TERMS];
        terms_at(((double)step + 0.5) * GB_GRID_STEP_S, terms);
        for (size_t i = 0; i < GB_GRID_TERMS; i++) {
            grid->profile_mhz[i] += terms[i] * 1000 * day->sum_hz[step];
            for (size_t j = 0; j <= i && terms[i] != 0; j++)
                matrix[i * GB_GRID_TERMS + j] += terms[i] * terms[j] * day->count[step];
        }
    }
    if (!gb_cholesky_solve(matrix, grid->profile_mhz, GB_GRID_TERMS))
        return GB_REFUSE(error, "the recording does not determine a profile: give a longer one");
    for (size_t step = 0; step < DAY_STEPS; step++)
        day->profile_hz[step] = gb_grid_profile_hz(grid, ((double)step + 0.5) * GB_GRID_STEP_S);
    return GB_OK;
}

/* For a lag of up to an hour. */
static double covariance(const gb_grid_hours *hours, const double *rest_hz, size_t lag) {
    double sum = 0;
    size_t pairs = 0;
    for (size_t hour = 0; hour < hours->count; hour++) {
        const bool runs_on =
            hour + 1 < hours->count && hours->start_s[hour + 1] - hours->start_s[hour] < 3601;
        const size_t count = GB_GRID_HOUR_STEPS - (runs_on ? 0 : lag);
        for (size_t i = hour * GB_GRID_HOUR_STEPS; i < hour * GB_GRID_HOUR_STEPS + count; i++)
            sum += rest_hz[i] * rest_hz[i + lag];
        pairs += count;
    }
    return pairs ? sum / (double)pairs : 0;
}

/* From 2 s to 4 h. */
static double time_constant_s(size_t index) {
    return 2 * gb_exp(0.075 * (double)index);
}

/* Least squares on the correlations, over every pair of time constants. */
static void fit_processes(const double *correlations, gb_grid_model *grid) {
    double decay[TIME_CONSTANTS][GB_COUNT(lags)];
    for (size_t i = 0; i < TIME_CONSTANTS; i++)
        for (size_t lag = 0; lag < GB_COUNT(lags); lag++)
            decay[i][lag] = gb_exp(fmax(-(double)(lags[lag] * GB_GRID_STEP_S) / time_constant_s(i), -600));
    double least = INFINITY;
    for (size_t slow = 1; slow < TIME_CONSTANTS; slow++)
        for (size_t fast = 0; fast < slow; fast++) {
            double gaps = 0;
            double products = 0;
            double rests = 0;
            for (size_t lag = 0; lag < GB_COUNT(lags); lag++) {
                const double gap = decay[fast][lag] - decay[slow][lag];
                const double rest = correlations[lag] - decay[slow][lag];
                gaps += gap * gap;
                products += gap * rest;
                rests += rest * rest;
            }
            const double share = gb_clamp(products / gaps, 0, 1);
            const double misfit = rests - 2 * share * products + share * share * gaps;
            if (misfit < least) {
                least = misfit;
                grid->fast_share = share;
                grid->fast_s = time_constant_s(fast);
                grid->slow_s = time_constant_s(slow);
            }
        }
}

gb_status gb_grid_fit(const gb_grid_hours *hours, gb_grid_model *grid, gb_error *error) {
    *grid = (gb_grid_model){0};
    GB_SCRATCH(arena);
    const size_t count = hours->count * GB_GRID_HOUR_STEPS;
    folded_day *day;
    double *rest_hz;
    GB_NEW(&arena, day, 1, error);
    GB_NEW(&arena, rest_hz, count, error);
    GB_TRY(fit_profile(hours, day, grid, error));
    for (size_t i = 0; i < count; i++)
        rest_hz[i] = hours->deviation_hz[i] - day->profile_hz[step_of_day(hours, i)];
    const double variance = covariance(hours, rest_hz, 0);
    grid->std_mhz = 1000 * sqrt(variance);
    if (grid->std_mhz < 0.1)
        return GB_REFUSE(error, "the recorded frequency hardly changes: check the column, and the meter");
    double correlations[GB_COUNT(lags)];
    for (size_t lag = 0; lag < GB_COUNT(lags); lag++)
        correlations[lag] = covariance(hours, rest_hz, lags[lag]) / variance;
    fit_processes(correlations, grid);
    return GB_OK;
}
