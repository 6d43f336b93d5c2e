/* The curves against brute force, and against a plain program with a row for every scenario. */
#include "unit.h"

#include <glpk.h>

#include "backtest/strategies/cvar_curves.h"
#include "base/numbers.h"
#include "base/random.h"

enum { LEVELS = 2, POWERS = 3, COUNT = LEVELS * LEVELS * 2 * 2 * POWERS, RATED_MW = 8 };

static const double betas[] = {0, 0.1, 0.5, 2, 20};

typedef struct {
    gb_market_scenario scenarios[COUNT];
    size_t energy_level[COUNT], reserve_level[COUNT];
    double edges_mw[POWERS + 2];
    gb_curve_problem problem;
} sample;

/* Whole numbers, so that ties, zero power, rated power and negative prices all turn up. */
static void draw_sample(size_t trial, sample *s) {
    gb_random random = gb_random_start(1, GB_STREAM_BACKTEST, GB_DRAW_PLAIN, trial, 0);
    double prices[4][2];
    for (size_t kind = 0; kind < 4; kind++) {
        prices[kind][0] = (double)gb_random_below(&random, 25) - (kind % 2 ? 0 : 8);
        prices[kind][1] = prices[kind][0] + 1 + (double)gb_random_below(&random, 20);
    }
    for (size_t i = 0; i < POWERS + 2; i++)
        s->edges_mw[i] = i == 0 ? 0 : i > POWERS ? RATED_MW : (double)gb_random_below(&random, RATED_MW + 1);
    gb_sort(s->edges_mw, POWERS + 2);
    double total = 0;
    for (size_t i = 0; i < COUNT; i++) {
        s->energy_level[i] = i % 2;
        s->reserve_level[i] = i / 2 % 2;
        s->scenarios[i] =
            (gb_market_scenario){gb_random_uniform(&random), s->edges_mw[1 + i / 16], prices[0][i % 2],
                                 prices[1][i / 2 % 2],       prices[2][i / 4 % 2],    prices[3][i / 8 % 2]};
        total += s->scenarios[i].probability;
    }
    for (size_t i = 0; i < COUNT; i++)
        s->scenarios[i].probability /= total;
    s->problem =
        (gb_curve_problem){COUNT, s->scenarios, {.curtail = trial % 3 == 0}, RATED_MW, 1, 0.2, trial % 4 > 0};
}

static double revenue(const sample *s, size_t i, double energy_mw, double reserve_mw) {
    const gb_market_scenario *w = &s->scenarios[i];
    const double held_mw = fmin(w->power_mw, reserve_mw);
    const double injected_mw = s->problem.rules.curtail && w->imbalance_price < 0 ? 0 : w->power_mw - held_mw;
    return w->energy_price * energy_mw + w->reserve_price * reserve_mw +
           w->imbalance_price * (injected_mw - energy_mw) - w->shortfall_penalty * (reserve_mw - held_mw);
}

static gb_prospect prospect(const sample *s, const double *energy_mw, const double *reserve_mw) {
    double values[COUNT];
    gb_prospect result = {0, -INFINITY};
    for (size_t i = 0; i < COUNT; i++) {
        values[i] = revenue(s, i, energy_mw[s->energy_level[i]], reserve_mw[s->reserve_level[i]]);
        result.mean += s->scenarios[i].probability * values[i];
    }
    for (size_t eta = 0; eta < COUNT; eta++) {
        double below = 0;
        for (size_t i = 0; i < COUNT; i++)
            below += values[i] < values[eta] ? s->scenarios[i].probability * (values[eta] - values[i]) : 0;
        result.cvar = fmax(result.cvar, values[eta] - below / s->problem.tail_share);
    }
    return result;
}

/* Over all curves in whole MW. */
static void brute_force(const sample *s, double *best) {
    const int most_reserve = s->problem.offers_reserve ? RATED_MW : 0;
    for (size_t b = 0; b < GB_COUNT(betas); b++)
        best[b] = -INFINITY;
    for (int r1 = 0; r1 <= most_reserve; r1++)
        for (int r0 = 0; r0 <= r1; r0++)
            for (int e1 = 0; e1 + r1 <= RATED_MW; e1++)
                for (int e0 = 0; e0 <= e1; e0++) {
                    const gb_prospect p = prospect(s, (const double[]){e0, e1}, (const double[]){r0, r1});
                    for (size_t b = 0; b < GB_COUNT(betas); b++)
                        best[b] = fmax(best[b], p.mean + betas[b] * p.cvar);
                }
}

static void add_limit(glp_prob *lp, int count, const int *columns, const double *entries, double bound) {
    const int row = glp_add_rows(lp, 1);
    glp_set_mat_row(lp, row, count, columns, entries);
    glp_set_row_bnds(lp, row, GLP_UP, 0, bound);
}

/* With each reserve step confined to one segment, revenue is linear. Columns: E0 E1 R0 R1 eta, shortfalls. */
static double plain_program(const sample *s, double beta, const size_t *segment) {
    glp_prob *lp = glp_create_prob();
    double objective[6] = {0, 0, 0, 0, 0, beta};
    glp_set_obj_dir(lp, GLP_MAX);
    glp_add_cols(lp, 5 + COUNT);
    glp_set_col_bnds(lp, 5, GLP_FR, 0, 0);
    for (int level = 0; level < LEVELS; level++) {
        const double *edge_mw = s->edges_mw + segment[level];
        glp_set_col_bnds(lp, 1 + level, GLP_LO, 0, 0);
        glp_set_col_bnds(lp, 3 + level,
                         s->problem.offers_reserve && edge_mw[1] > edge_mw[0] ? GLP_DB : GLP_FX, edge_mw[0],
                         edge_mw[1]);
    }
    add_limit(lp, 2, (const int[]){0, 1, 2}, (const double[]){0, 1, -1}, 0);
    add_limit(lp, 2, (const int[]){0, 3, 4}, (const double[]){0, 1, -1}, 0);
    add_limit(lp, 2, (const int[]){0, 2, 4}, (const double[]){0, 1, 1}, RATED_MW);
    for (size_t i = 0; i < COUNT; i++) {
        const double from_mw = s->edges_mw[segment[s->reserve_level[i]]];
        const double base = revenue(s, i, 0, from_mw);
        const double per_energy = revenue(s, i, 1, from_mw) - base;
        const double per_reserve = revenue(s, i, 0, from_mw + 1) - base;
        const int columns[] = {0, 1 + (int)s->energy_level[i], 3 + (int)s->reserve_level[i], 5, 6 + (int)i};
        const double probability = s->scenarios[i].probability;
        add_limit(lp, 4, columns, (const double[]){0, -per_energy, -per_reserve, 1, -1},
                  base - per_reserve * from_mw);
        glp_set_col_bnds(lp, columns[4], GLP_LO, 0, 0);
        glp_set_obj_coef(lp, columns[4], -beta * probability / s->problem.tail_share);
        objective[0] += probability * (base - per_reserve * from_mw);
        objective[columns[1]] += probability * per_energy;
        objective[columns[2]] += probability * per_reserve;
    }
    for (int column = 0; column <= 5; column++)
        glp_set_obj_coef(lp, column, objective[column]);
    glp_term_out(GLP_OFF);
    assert_int_equal(glp_simplex(lp, NULL), 0);
    assert_int_equal(glp_get_status(lp), GLP_OPT);
    const double value = glp_get_obj_val(lp);
    glp_delete_prob(lp);
    return value;
}

static double plain_optimum(const sample *s, double beta) {
    double best = -INFINITY;
    for (size_t upper = 0; upper <= (s->problem.offers_reserve ? POWERS : 0); upper++)
        for (size_t lower = 0; lower <= upper; lower++)
            best = fmax(best, plain_program(s, beta, (const size_t[]){lower, upper}));
    return best;
}

static void curves_are_optimal_and_never_fall(void **state) {
    (void)state;
    size_t mixed = 0;
    for (size_t trial = 0; trial < 80; trial++) {
        gb_arena arena = {0};
        gb_error error;
        sample s;
        gb_offer offers[GB_COUNT(betas)];
        double best[GB_COUNT(betas)];
        draw_sample(trial, &s);
        assert_ok(gb_cvar_curves_solve(&arena, &s.problem, betas, GB_COUNT(betas), offers, &error));
        brute_force(&s, best);
        for (size_t b = 0; b < GB_COUNT(betas); b++) {
            const double *energy_mw = offers[b].energy.mw;
            const double *reserve_mw = offers[b].reserve.mw;
            const gb_prospect p = prospect(&s, energy_mw, reserve_mw);
            const double tolerance = 1e-4 * (1 + betas[b]);
            assert_true(0 <= energy_mw[0] && energy_mw[0] <= energy_mw[1] &&
                        energy_mw[1] <= RATED_MW - reserve_mw[1]);
            assert_true(0 <= reserve_mw[0] && reserve_mw[0] <= reserve_mw[1]);
            assert_near(offers[b].in_sample.mean, p.mean, 1e-9);
            assert_near(offers[b].in_sample.cvar, p.cvar, 1e-9);
            assert_true(p.mean + betas[b] * p.cvar >= best[b] - tolerance);
            assert_near(p.mean + betas[b] * p.cvar, plain_optimum(&s, betas[b]), tolerance);
            assert_true(b == 0 || offers[b].in_sample.mean <= offers[b - 1].in_sample.mean);
            assert_true(b == 0 || offers[b].in_sample.cvar >= offers[b - 1].in_sample.cvar);
            mixed += energy_mw[1] > 0 && reserve_mw[1] > 0;
        }
        /* Without CVaR the optimum lies on the grid. */
        assert_near(offers[0].in_sample.mean, best[0], 1e-4);
        gb_arena_free(&arena);
    }
    assert_true(mixed > 20);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(curves_are_optimal_and_never_fall)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
