/* A test needs only how many steps each path fails. A table has those counts at the edges of bands of power,
 * so bisection finds the band in which the test turns, and only that band's points are searched one by one.
 */
#include "bid/certify.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include <gsl/gsl_cdf.h>

#include "base/arena.h"
#include "base/persistence.h"
#include "bid/pivot.h"

enum { MAX_STAKES = 16, MOST_BANDS = 256, NO_BAND = MOST_BANDS };

/* A gambler stakes a share of her wealth on each path failing less than the limit: it grows by the factor
 * 1 + stake x (limit - failed share). Where the true risk breaks the limit the game is against her, so by
 * Markov's inequality she ends with 1 / (1 - confidence) times her start no more often than 1 - confidence.
 * The best stake depends on the unknown variance, so the wealth is split evenly over several. */
typedef struct {
    size_t count;
    double stakes[MAX_STAKES];
    double *log_factors; /* [failed steps][stake] */
    double log_goal;     /* for the sum of the wealths */
} gambler;

typedef struct {
    double power_mw;
    size_t path;
} point;

typedef struct {
    gb_arena arena;
    const gb_rules *rules;
    const double *power_mw; /* [path][step] */
    size_t paths, steps, bands;
    double rated_mw, bands_per_mw;
    double confidence, limit;
    bool in_time;
    double *series;          /* [path] */
    double persistence;      /* how many paths count as one draw */
    uint32_t *below;         /* [path][bands + 1]: its steps in the lower bands */
    uint32_t *failed;        /* [path]: its steps that fail the bid at hand */
    uint32_t *paths_failing; /* [failed steps] */
    size_t band_sizes[MOST_BANDS];
    point *band_points[MOST_BANDS]; /* NULL unless some limit's test turns there */
    gambler gambler;
} test;

/* Stakes halve from just under 1 to about 4 / sqrt(paths), which suits the largest variance there can be. */
static void choose_stakes(gambler *g, double paths, double confidence) {
    g->stakes[0] = 0.99;
    for (g->count = 1; g->count < MAX_STAKES && g->stakes[g->count - 1] * sqrt(paths) > 8; g->count++)
        g->stakes[g->count] = g->stakes[g->count - 1] / 2;
    g->log_goal = log((double)g->count / (1 - confidence));
}

static bool gambler_wins(const test *t) {
    const gambler *g = &t->gambler;
    double share_of_goal = 0;
    for (size_t stake = 0; stake < g->count; stake++) {
        double log_wealth = 0;
        for (size_t failed = 0; failed <= t->steps; failed++)
            log_wealth += t->paths_failing[failed] * g->log_factors[failed * g->count + stake];
        share_of_goal += exp(fmin(log_wealth / t->persistence - g->log_goal, 0));
    }
    return share_of_goal >= 1;
}

/* The exact binomial test: would so few failed paths be unlikely if the true share were the limit? */
static bool few_paths_fail(const test *t) {
    const double clean = t->paths_failing[0] / t->persistence;
    const double failed = (double)(t->paths - t->paths_failing[0]) / t->persistence;
    return t->limit > 0 && clean > 0 && gsl_cdf_beta_Q(t->limit, failed + 1, clean) <= 1 - t->confidence;
}

static bool passes(test *t) {
    memset(t->paths_failing, 0, (t->steps + 1) * sizeof *t->paths_failing);
    for (size_t path = 0; path < t->paths; path++)
        t->paths_failing[t->failed[path]]++;
    return t->rules->limit_periods ? few_paths_fail(t) : gambler_wins(t);
}

static size_t band_of(const test *t, double power_mw) {
    const double capped_mw = power_mw < t->rated_mw ? power_mw : t->rated_mw;
    return (size_t)(int)(capped_mw * t->bands_per_mw);
}

static void fail_bands_below(test *t, size_t band) {
    for (size_t path = 0; path < t->paths; path++)
        t->failed[path] = t->below[path * (t->bands + 1) + band];
}

/* Of the failures of the first band that fails more than `risk`, widened as if half of the
 * allowed error went on that estimate. */
static double persistence_at(test *t, double risk) {
    double failed_share = 0;
    for (size_t band = 1; band <= t->bands && failed_share <= risk; band++) {
        fail_bands_below(t, band);
        for (size_t path = 0; path < t->paths; path++)
            t->series[path] =
                t->rules->limit_periods ? t->failed[path] > 0 : t->failed[path] / (double)t->steps;
        failed_share = gb_mean(t->series, t->paths);
    }
    const double level = fmax(t->confidence, 0.6);
    const double freedom = fmax(gb_series_error(t->series, t->paths).freedom, 1);
    const double doubt = gsl_cdf_tdist_Pinv((1 + level) / 2, freedom) / gsl_cdf_ugaussian_Pinv(level);
    return gb_series_persistence(t->series, t->paths) * doubt * doubt;
}

static void set_persistence(test *t, double persistence) {
    gambler *g = &t->gambler;
    t->persistence = persistence;
    choose_stakes(g, (double)t->paths / t->persistence, t->confidence);
    for (size_t failed = 0; failed <= t->steps; failed++)
        for (size_t stake = 0; stake < g->count; stake++)
            g->log_factors[failed * g->count + stake] =
                log1p(g->stakes[stake] * (t->limit - (double)failed / (double)t->steps));
}

/* Rare failures show too little of how they cluster, so those of the median power count too. */
static void set_limit(test *t, double limit) {
    t->limit = limit;
    set_persistence(t, t->in_time ? fmax(persistence_at(t, limit), persistence_at(t, 0.5)) : 1);
}

/* The band whose lowest power passes the test, while that of the next does not. */
static size_t turning_band(test *t) {
    fail_bands_below(t, 0);
    if (t->limit >= 1 || !passes(t))
        return NO_BAND;
    size_t passed = 0;
    for (size_t refused = t->bands; refused - passed > 1;) { /* no test passes where every step fails */
        const size_t middle = (passed + refused) / 2;
        fail_bands_below(t, middle);
        *(passes(t) ? &passed : &refused) = middle;
    }
    return passed;
}

/* Fills the bands that have room for their points, in one pass. */
static void gather_points(test *t) {
    size_t filled[MOST_BANDS] = {0};
    for (size_t path = 0; path < t->paths; path++)
        for (size_t step = 0; step < t->steps; step++) {
            const double power_mw = t->power_mw[path * t->steps + step];
            const size_t band = band_of(t, power_mw);
            if (t->band_points[band])
                t->band_points[band][filled[band]++] = (point){power_mw, path};
        }
}

/* Quickselect for the highest power of the band at which the test passes. */
static double search_band_mw(test *t, size_t band) {
    point *points = t->band_points[band];
    size_t count = t->band_sizes[band];
    double highest_mw = 0;
    fail_bands_below(t, band);
    for (uint64_t scatter = 1; count;) {
        const double pivot_mw = points[gb_pivot_place(&scatter, count)].power_mw;
        for (size_t i = 0; i < count; i++)
            t->failed[points[i].path] += points[i].power_mw < pivot_mw;
        const bool passed = passes(t);
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            const point next = points[i];
            if (passed)
                t->failed[next.path] += next.power_mw == pivot_mw;
            else
                t->failed[next.path] -= next.power_mw < pivot_mw;
            points[i] = points[kept];
            points[kept] = next;
            kept += passed ? next.power_mw > pivot_mw : next.power_mw < pivot_mw;
        }
        count = kept;
        highest_mw = passed ? pivot_mw : highest_mw;
    }
    return highest_mw;
}

static gb_status count_bands(test *t, gb_error *error) {
    t->bands = gb_size_min(t->steps + 1, MOST_BANDS);
    t->bands_per_mw = (double)(t->bands - 1) / t->rated_mw;
    GB_NEW(&t->arena, t->below, t->paths * (t->bands + 1), error);
    for (size_t path = 0; path < t->paths; path++) {
        uint32_t *below = t->below + path * (t->bands + 1);
        for (size_t step = 0; step < t->steps; step++)
            below[band_of(t, t->power_mw[path * t->steps + step]) + 1]++;
        for (size_t band = 0; band < t->bands; band++) {
            t->band_sizes[band] += below[band + 1];
            below[band + 1] += below[band];
        }
    }
    return GB_OK;
}

static gb_status start_test(const gb_bid_problem *calibration, double confidence, test *t, gb_error *error) {
    *t = (test){.rules = &calibration->rules,
                .power_mw = calibration->samples->power_mw,
                .rated_mw = calibration->rated_mw,
                .paths = calibration->samples->paths,
                .steps = calibration->samples->points,
                .in_time = calibration->samples->in_time,
                .confidence = confidence};
    GB_NEW(&t->arena, t->series, t->in_time ? t->paths : 0, error);
    GB_NEW(&t->arena, t->gambler.log_factors, (t->steps + 1) * MAX_STAKES, error);
    GB_NEW(&t->arena, t->failed, t->paths, error);
    GB_NEW(&t->arena, t->paths_failing, t->steps + 1, error);
    return GB_OK;
}

static gb_status find_caps(test *t, const double *risk_limits, size_t count, double *caps_mw,
                           gb_error *error) {
    size_t *turning = NULL;
    GB_NEW(&t->arena, turning, count, error);
    GB_TRY(count_bands(t, error));
    for (size_t i = 0; i < count; i++) {
        set_limit(t, risk_limits[i]);
        turning[i] = turning_band(t);
        if (turning[i] != NO_BAND && !t->band_points[turning[i]])
            GB_NEW(&t->arena, t->band_points[turning[i]], t->band_sizes[turning[i]], error);
    }
    gather_points(t);
    for (size_t i = 0; i < count; i++) {
        set_limit(t, risk_limits[i]);
        if (turning[i] == NO_BAND)
            caps_mw[i] = risk_limits[i] >= 1 ? INFINITY : 0;
        else
            caps_mw[i] = gb_rules_room_mw(t->rules, search_band_mw(t, turning[i]));
    }
    return GB_OK;
}

gb_status gb_certify_caps(const gb_bid_problem *calibration, double confidence, const double *risk_limits,
                          size_t count, double *caps_mw, gb_error *error) {
    test t;
    gb_status status = start_test(calibration, confidence, &t, error);
    if (status == GB_OK)
        status = find_caps(&t, risk_limits, count, caps_mw, error);
    gb_arena_free(&t.arena);
    return status;
}

/* Returns the risk of the least bid, as the limit counts it. */
static double fail_least_bid(test *t) {
    const double least_mw = fmax(fmax(t->rules->min_bid_mw, t->rules->bid_step_mw), DBL_MIN);
    double risk = 0;
    for (size_t path = 0; path < t->paths; path++) {
        t->failed[path] = 0;
        for (size_t step = 0; step < t->steps; step++)
            t->failed[path] += gb_rules_room_mw(t->rules, t->power_mw[path * t->steps + step]) < least_mw;
        risk += t->rules->limit_periods ? t->failed[path] > 0 : t->failed[path] / (double)t->steps;
    }
    return risk / (double)t->paths;
}

/* More paths of the same kind are these, each with more weight. */
static gb_status find_needed_paths(test *t, double limit, double *needed, gb_error *error) {
    if (t->in_time)
        GB_TRY(count_bands(t, error));
    set_limit(t, limit);
    const double draws_worth = t->persistence * (double)t->paths;
    const double risk = fail_least_bid(t);
    *needed = 0;
    if (risk >= limit || passes(t))
        return GB_OK;
    /* Paths too few to pass even unfailed cannot tell the risk either, so they are taken as unfailed. */
    memset(t->failed, 0, t->paths * sizeof *t->failed);
    if (passes(t))
        fail_least_bid(t);
    size_t refused = t->paths, passed = GB_MOST_CALIBRATION_PATHS + 1;
    while (refused + 1 < passed) {
        const size_t tried = gb_size_min(2 * refused, (refused + passed) / 2);
        set_persistence(t, draws_worth / (double)tried);
        *(passes(t) ? &passed : &refused) = tried;
    }
    *needed = passed <= GB_MOST_CALIBRATION_PATHS ? (double)passed : risk == 0 ? INFINITY : 0;
    return GB_OK;
}

gb_status gb_certify_needed_paths(const gb_bid_problem *calibration, double confidence, double risk_limit,
                                  double *needed, gb_error *error) {
    test t;
    gb_status status = start_test(calibration, confidence, &t, error);
    if (status == GB_OK)
        status = find_needed_paths(&t, risk_limit, needed, error);
    gb_arena_free(&t.arena);
    return status;
}

double gb_certify_risk(const gb_bid_problem *calibration, double reserve_mw) {
    const gb_bid_sample *sample = calibration->samples;
    const double needed_mw = gb_rules_needed_mw(&calibration->rules, reserve_mw);
    size_t failed = 0;
    for (size_t i = 0; i < sample->paths * sample->points; i++)
        failed += sample->power_mw[i] < needed_mw;
    return (double)failed / (double)(sample->paths * sample->points);
}
