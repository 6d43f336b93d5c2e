#include "bid/certify.h"

#include <math.h>

#include <gsl/gsl_cdf.h>

#include "bid/ladder.h"

enum { MAX_STAKES = 16 };

/* A gambler stakes a share of her wealth on each path failing less than the limit: it grows by the factor
 * 1 + stake x (limit - failed share). Where the true risk breaks the limit the game is against her, so by
 * Markov's inequality she ends with 1 / (1 - confidence) times her start no more often than 1 - confidence.
 * The best stake depends on the unknown variance, so the wealth is split evenly over several. */
typedef struct {
    size_t count;
    double stakes[MAX_STAKES];
    double log_wealth[MAX_STAKES];
    double *log_factors; /* [failed steps][stake] */
    double log_goal;     /* for the sum of the wealths */
} gambler;

typedef struct {
    gb_arena arena;
    gb_ladder ladder;
    size_t paths, steps;
    double confidence;
    uint32_t *failed; /* [path]: steps failed by the rungs passed */
    size_t passed;
    gambler gambler;
} test;

/* Stakes halve from just under 1 to about 4 / sqrt(paths), which suits the largest variance there can be. */
static void choose_stakes(gambler *g, size_t paths, double confidence) {
    g->stakes[0] = 0.99;
    for (g->count = 1; g->count < MAX_STAKES && g->stakes[g->count - 1] * sqrt((double)paths) > 8; g->count++)
        g->stakes[g->count] = g->stakes[g->count - 1] / 2;
    g->log_goal = log((double)g->count / (1 - confidence));
}

static void bet_on(test *t, double limit) {
    gambler *g = &t->gambler;
    for (size_t stake = 0; stake < g->count; stake++) {
        for (size_t failed = 0; failed <= t->steps; failed++)
            g->log_factors[failed * g->count + stake] =
                log1p(g->stakes[stake] * (limit - (double)failed / (double)t->steps));
        g->log_wealth[stake] = 0;
        for (size_t path = 0; path < t->paths; path++)
            g->log_wealth[stake] += g->log_factors[t->failed[path] * g->count + stake];
    }
}

static bool has_won(const gambler *g) {
    for (size_t stake = 0; stake < g->count; stake++)
        if (g->log_wealth[stake] >= g->log_goal)
            return true;
    double share_of_goal = 0;
    for (size_t stake = 0; stake < g->count; stake++)
        share_of_goal += exp(g->log_wealth[stake] - g->log_goal);
    return share_of_goal >= 1;
}

static double cap_steps_mw(test *t, double limit) {
    gambler *g = &t->gambler;
    bet_on(t, limit);
    if (!has_won(g))
        return 0;
    for (; t->passed < t->ladder.count; t->passed++) {
        const gb_rung *rung = &t->ladder.rungs[t->passed];
        const double *before = g->log_factors + t->failed[rung->path] * g->count;
        for (size_t stake = 0; stake < g->count; stake++)
            g->log_wealth[stake] += before[g->count + stake] - before[stake];
        if (!has_won(g))
            return rung->mw;
        t->failed[rung->path]++;
    }
    return INFINITY;
}

/* The exact binomial test: would so few failed paths be unlikely if the true share were the limit? */
static bool is_few(const test *t, size_t failed_paths, double limit) {
    return limit > 0 &&
           gsl_cdf_binomial_P((unsigned)failed_paths, limit, (unsigned)t->paths) <= 1 - t->confidence;
}

static double cap_periods_mw(test *t, double limit, size_t *failed_paths) {
    if (!is_few(t, *failed_paths, limit))
        return 0;
    for (; t->passed < t->ladder.count; t->passed++) {
        const gb_rung *rung = &t->ladder.rungs[t->passed];
        if (!t->failed[rung->path]) {
            if (!is_few(t, *failed_paths + 1, limit))
                return rung->mw;
            ++*failed_paths;
        }
        t->failed[rung->path]++;
    }
    return INFINITY;
}

static gb_status find_caps(test *t, const gb_bid_problem *calibration, const double *risk_limits,
                           size_t count, double *caps_mw, gb_error *error) {
    /* No test passes once the sample itself is clearly over the limit, so higher rungs need no sorting. */
    double highest = 0;
    for (size_t i = 0; i < count && risk_limits[i] < 1; i++)
        highest = risk_limits[i];
    const size_t wanted = ((size_t)(highest * (double)t->paths) + 3) * t->steps;
    GB_TRY(gb_ladder_build(&t->arena, calibration, wanted, &t->ladder, error));
    choose_stakes(&t->gambler, t->paths, t->confidence);
    GB_NEW(&t->arena, t->failed, t->paths, error);
    GB_NEW(&t->arena, t->gambler.log_factors, (t->steps + 1) * t->gambler.count, error);
    size_t failed_paths = 0;
    for (size_t i = 0; i < count; i++)
        if (risk_limits[i] >= 1)
            caps_mw[i] = INFINITY;
        else if (calibration->rules.limit_periods)
            caps_mw[i] = cap_periods_mw(t, risk_limits[i], &failed_paths);
        else
            caps_mw[i] = cap_steps_mw(t, risk_limits[i]);
    return GB_OK;
}

gb_status gb_certify_caps(const gb_bid_problem *calibration, double confidence, const double *risk_limits,
                          size_t count, double *caps_mw, gb_error *error) {
    test t = {.paths = calibration->samples->paths,
              .steps = calibration->samples->points,
              .confidence = confidence};
    const gb_status status = find_caps(&t, calibration, risk_limits, count, caps_mw, error);
    gb_arena_free(&t.arena);
    return status;
}
