/* Least squares would follow outages down. So the fit starts from the median of the producing records in
 * each bin of speed, and Tukey's biweight then leaves out whatever lies far from it. */
#include "signal/plant/curve_fit.h"

#include <math.h>
#include <stdlib.h>

#include "base/cholesky.h"
#include "base/numbers.h"

/* The bins are the spline's pieces. */
#define BIN_WIDTH 0.5
enum { MAX_BINS = 100, POINTS_PER_BIN = 5, LEAST_BINS = 6, LEAST_RECORDS = 3, ROUNDS = 6 };

/* Shares of the highest power: what counts as production, and the least scatter that is assumed. */
#define PRODUCING_SHARE 0.005
#define LEAST_SCATTER_SHARE 0.01
#define BIWEIGHT_REACH 4.685

typedef struct {
    double speed, power_mw;
} record;

typedef struct {
    const record *records; /* by rising power */
    size_t count;
    size_t idle; /* the first so many do not produce */
    double median_mw, reach_mw;
} speed_bin;

typedef struct {
    size_t count;
    speed_bin bins[MAX_BINS];
    size_t first, end; /* of the bins with production */
    double plateau_mw;
    double coefficients[MAX_BINS + 3];
} spline;

static size_t bin_of(double speed) {
    return (size_t)(speed / BIN_WIDTH);
}

static int by_bin_and_power(const void *left, const void *right) {
    const record *a = left;
    const record *b = right;
    if (bin_of(a->speed) != bin_of(b->speed) || a->power_mw == b->power_mw)
        return (a->speed > b->speed) - (a->speed < b->speed);
    return a->power_mw < b->power_mw ? -1 : 1;
}

static void basis_at(double speed, size_t bin, double basis[4]) {
    const double x = speed / BIN_WIDTH - (double)bin;
    const double y = 1 - x;
    basis[0] = y * y * y / 6;
    basis[1] = (3 * x * x * x - 6 * x * x + 4) / 6;
    basis[2] = (3 * y * y * y - 6 * y * y + 4) / 6;
    basis[3] = x * x * x / 6;
}

static double spline_mw(const spline *fit, double speed, size_t bin) {
    double basis[4];
    basis_at(speed, bin, basis);
    const double *c = fit->coefficients + bin;
    return basis[0] * c[0] + basis[1] * c[1] + basis[2] * c[2] + basis[3] * c[3];
}

/* `work` is [count]. */
static void fill_bins(spline *fit, record *records, size_t count, double *work) {
    for (size_t i = 0; i < count; i++)
        work[i] = records[i].power_mw;
    gb_sort(work, count);
    const double producing_mw = fmax(PRODUCING_SHARE * gb_sorted_quantile(work, count, 0.99), 0);
    qsort(records, count, sizeof *records, by_bin_and_power);
    for (size_t i = 0; i < count; i++) {
        speed_bin *bin = &fit->bins[bin_of(records[i].speed)];
        if (!bin->count++)
            bin->records = &records[i];
        bin->idle += records[i].power_mw <= producing_mw;
    }
}

static size_t find_production(spline *fit) {
    size_t producing_bins = 0;
    for (size_t b = 0; b < MAX_BINS; b++) {
        speed_bin *bin = &fit->bins[b];
        const size_t producing = bin->count - bin->idle;
        if (producing < LEAST_RECORDS || producing < bin->count / 10)
            continue;
        bin->median_mw = bin->records[bin->idle + producing / 2].power_mw;
        fit->plateau_mw = fmax(fit->plateau_mw, bin->median_mw);
        fit->first = producing_bins++ ? fit->first : b;
        fit->end = b + 1;
    }
    return producing_bins;
}

/* Round 0 has no spline yet. */
static double residual_mw(const spline *fit, size_t b, size_t i, size_t round) {
    const record *point = &fit->bins[b].records[i];
    return point->power_mw - (round ? spline_mw(fit, point->speed, b) : fit->bins[b].median_mw);
}

/* From the median distance of each bin's producing records. Before there is a spline, a bin with too few of
 * them has no say. */
static void set_reaches(spline *fit, size_t round, double *work) {
    for (size_t b = 0; b < fit->end; b++) {
        speed_bin *bin = &fit->bins[b];
        const size_t producing = bin->median_mw > 0 ? bin->count - bin->idle : 0;
        for (size_t i = 0; i < producing; i++)
            work[i] = fabs(residual_mw(fit, b, bin->idle + i, round));
        gb_sort(work, producing);
        const double scatter_mw = producing ? 1.4826 * work[producing / 2] : 0;
        const bool counts = producing || round || b < fit->first;
        bin->reach_mw = counts ? BIWEIGHT_REACH * fmax(scatter_mw, LEAST_SCATTER_SHARE * fit->plateau_mw) : 0;
    }
}

/* Above the cut-in, standing still is an outage however little the curve gives there. */
static double weight_of(const spline *fit, size_t b, size_t i, size_t round) {
    if (b > fit->first && i < fit->bins[b].idle)
        return 0;
    const double far = residual_mw(fit, b, i, round) / fit->bins[b].reach_mw;
    return fabs(far) < 1 ? (1 - far * far) * (1 - far * far) : 0;
}

/* `matrix` is [end + 3][end + 3]. */
static bool refit(spline *fit, size_t round, double stiffness, double *matrix) {
    const size_t size = fit->end + 3;
    double sums[MAX_BINS + 3] = {0};
    for (size_t i = 0; i < size * size; i++)
        matrix[i] = 0;
    static const double bend[3] = {1, -2, 1};
    for (size_t at = 0; at + 2 < size; at++)
        for (size_t j = 0; j < 3; j++)
            for (size_t k = 0; k <= j; k++)
                matrix[(at + j) * size + at + k] += stiffness * bend[j] * bend[k];
    for (size_t b = 0; b < fit->end; b++)
        for (size_t i = 0; i < fit->bins[b].count; i++) {
            const record *point = &fit->bins[b].records[i];
            const double weight = weight_of(fit, b, i, round);
            double basis[4];
            basis_at(point->speed, b, basis);
            for (size_t j = 0; j < 4; j++) {
                sums[b + j] += weight * basis[j] * point->power_mw;
                for (size_t k = 0; k <= j; k++)
                    matrix[(b + j) * size + b + k] += weight * basis[j] * basis[k];
            }
        }
    const bool solved = gb_cholesky_solve(matrix, sums, size);
    for (size_t i = 0; i < size; i++)
        fit->coefficients[i] = sums[i];
    return solved;
}

/* From the first bin with production on, and no higher than the best bin: a spline overshoots at the knee. */
static gb_status tabulate(gb_arena *arena, const spline *fit, gb_curve *curve, gb_error *error) {
    const size_t points = (fit->end - fit->first) * POINTS_PER_BIN + 1;
    double *speed;
    double *power_mw;
    GB_NEW(arena, speed, points, error);
    GB_NEW(arena, power_mw, points, error);
    *curve = (gb_curve){.points = points, .speed = speed, .power_mw = power_mw};
    for (size_t i = 0; i < points; i++) {
        speed[i] = (double)(fit->first * POINTS_PER_BIN + i) * BIN_WIDTH / POINTS_PER_BIN;
        const size_t bin = gb_size_min(bin_of(speed[i]), fit->end - 1);
        power_mw[i] = gb_clamp(spline_mw(fit, speed[i], bin), 0, fit->plateau_mw);
        curve->rated_mw = fmax(curve->rated_mw, power_mw[i]);
    }
    return GB_OK;
}

static gb_curve_fit assess(const spline *fit) {
    gb_curve_fit result = {0};
    double squares = 0;
    for (size_t b = 0; b < fit->end; b++)
        for (size_t i = 0; i < fit->bins[b].count; i++)
            if (weight_of(fit, b, i, ROUNDS) > 0) {
                const double apart_mw = residual_mw(fit, b, i, ROUNDS);
                squares += apart_mw * apart_mw;
                result.used++;
            }
    result.ignored = fit->count - result.used;
    result.scatter_mw = sqrt(squares / (double)result.used);
    size_t beyond = 0;
    size_t idle = 0;
    for (size_t b = fit->end; b < MAX_BINS; b++) {
        beyond += fit->bins[b].count;
        idle += fit->bins[b].idle;
    }
    result.stops = idle >= 10 && 10 * idle >= 9 * beyond;
    return result;
}

static gb_status fit_records(gb_arena *scratch, const double *speed, const double *power_mw, size_t count,
                             double stiffness, spline *fit, gb_error *error) {
    record *records;
    double *work;
    GB_NEW(scratch, records, count, error);
    GB_NEW(scratch, work, gb_size_max(count, (size_t)(MAX_BINS + 3) * (MAX_BINS + 3)), error);
    for (size_t i = 0; i < count; i++)
        if (speed[i] >= 0 && speed[i] < MAX_BINS * BIN_WIDTH && !isnan(power_mw[i]))
            records[fit->count++] = (record){speed[i], power_mw[i]};
    if (fit->count)
        fill_bins(fit, records, fit->count, work);
    const size_t producing_bins = find_production(fit);
    if (producing_bins < LEAST_BINS)
        return GB_REFUSE(error,
                         "a fit needs %d records with production in each of %d bins of %g m/s, and only %zu "
                         "bins have them: give more records, or a table of the curve",
                         LEAST_RECORDS, LEAST_BINS, BIN_WIDTH, producing_bins);
    for (size_t round = 0; round < ROUNDS; round++) {
        set_reaches(fit, round, work);
        if (!refit(fit, round, stiffness, work))
            return GB_REFUSE(error, "the records follow no curve: check the columns of speed and power");
    }
    return GB_OK;
}

gb_status gb_curve_fit_records(gb_arena *arena, const double *speed, const double *power_mw, size_t count,
                               double stiffness, gb_curve_fit *fit, gb_error *error) {
    GB_SCRATCH(scratch);
    spline fitted = {0};
    GB_TRY(fit_records(&scratch, speed, power_mw, count, stiffness, &fitted, error));
    *fit = assess(&fitted);
    return tabulate(arena, &fitted, &fit->curve, error);
}
