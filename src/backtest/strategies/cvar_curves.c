/* A scenario's revenue is linear in the energy sold, and linear in the reserve sold between any two of the
 * scenarios' powers. It is not concave in reserve, so binaries fill those segments in order. The program
 * has no row or column per scenario: CVaR is the least of the means over all possible tails, and the few
 * tails that bind are found by selection and added as cuts (Kuenzi-Bay and Mayer). */
#include "backtest/strategies/cvar_curves.h"

#include <string.h>

#include "backtest/strategies/tail.h"
#include "bid/program.h"

enum {
    MAX_SEGMENTS = GB_MAX_OFFER_STEPS + 1,
    MAX_SHARES = GB_MAX_OFFER_STEPS * (1 + MAX_SEGMENTS),
    MAX_CUTS = 1000000
};

/* In the program's money, and above GLPK's feasibility tolerance, so that every cut moves the solution. */
static const double cut_tolerance = 4e-7;

/* Revenue as a linear form: a constant, then a coefficient for each share that the scenario depends on. */
typedef struct {
    size_t energy, reserve; /* the share of its energy step, and the first of its reserve step */
    double constant, per_energy, per_segment[MAX_SEGMENTS];
} scenario_form;

/* Shares lie in [0, 1]: of the rated power for each energy step, then of each segment for each reserve
 * step. Share i is GLPK's column i + 1, and the CVaR's column follows them. */
typedef struct {
    const gb_curve_problem *problem;
    gb_offer steps; /* the curves' prices */
    size_t segments, shares, cuts;
    double edges_mw[MAX_SEGMENTS + 1];
    scenario_form *forms;
    gb_weighted *sample;
    double mean[1 + MAX_SHARES]; /* expected revenue: the constant, then by column */
    glp_prob *lp;
    const double *betas;
    size_t beta_count;
    gb_offer *found; /* [beta] */
} program;

static double revenue_per_h(const gb_curve_problem *problem, const gb_market_scenario *scenario,
                            double energy_mw, double reserve_mw) {
    const gb_rules *rules = &problem->rules;
    const gb_prices prices = {.reserve = scenario->reserve_price,
                              .shortfall_penalty = scenario->shortfall_penalty};
    const double price = scenario->imbalance_price;
    const double held_mw = gb_rules_held_mw(rules, scenario->power_mw, reserve_mw);
    const double injected_mw = gb_rules_injected_mw(rules, price, price, energy_mw,
                                                    gb_rules_left_mw(rules, scenario->power_mw, held_mw),
                                                    gb_rules_least_mw(rules, held_mw, 0));
    return scenario->energy_price * energy_mw + price * (injected_mw - energy_mw) +
           gb_capacity_per_h(rules, &prices, reserve_mw,
                             (gb_holding){held_mw, held_mw, held_mw < reserve_mw});
}

gb_status gb_cvar_curves_judge(const gb_curve_problem *problem, const gb_offer *offer, gb_prospect *prospect,
                               gb_error *error) {
    GB_SCRATCH(scratch);
    gb_weighted *sample = NULL;
    GB_NEW(&scratch, sample, problem->count, error);
    prospect->mean = 0;
    for (size_t i = 0; i < problem->count; i++) {
        const gb_market_scenario *scenario = &problem->scenarios[i];
        const double per_h =
            revenue_per_h(problem, scenario, gb_offer_cleared_mw(&offer->energy, scenario->energy_price),
                          gb_offer_cleared_mw(&offer->reserve, scenario->reserve_price));
        sample[i] = (gb_weighted){problem->period_h * per_h, scenario->probability, i};
        prospect->mean += sample[i].weight * sample[i].value;
    }
    prospect->cvar = gb_tail_mean(sample, problem->count, problem->tail_share);
    return GB_OK;
}

/* Keeps `values` rising and distinct. */
static gb_status insert(double value, double *values, size_t *count, gb_error *error) {
    size_t at = 0;
    while (at < *count && values[at] < value)
        at++;
    if (at < *count && values[at] == value)
        return GB_OK;
    if (*count == GB_MAX_OFFER_STEPS)
        return GB_FAIL(error, "an offer curve cannot have more than %d steps", GB_MAX_OFFER_STEPS);
    memmove(values + at + 1, values + at, (*count - at) * sizeof *values);
    values[at] = value;
    ++*count;
    return GB_OK;
}

static void start_steps_halfway(gb_offer_curve *curve) {
    for (size_t step = curve->steps; step-- > 0;)
        curve->from_price[step] =
            step > 0 ? (curve->from_price[step - 1] + curve->from_price[step]) / 2 : -INFINITY;
}

static gb_status find_steps(program *p, gb_error *error) {
    const gb_curve_problem *problem = p->problem;
    gb_offer_curve *energy = &p->steps.energy;
    gb_offer_curve *reserve = &p->steps.reserve;
    p->steps = gb_offer_flat(0);
    energy->steps = 0;
    for (size_t i = 0; i < problem->count; i++) {
        const gb_market_scenario *scenario = &problem->scenarios[i];
        GB_TRY(insert(scenario->energy_price, energy->from_price, &energy->steps, error));
        if (!problem->offers_reserve)
            continue;
        GB_TRY(insert(scenario->reserve_price, reserve->from_price, &reserve->steps, error));
        if (scenario->power_mw > 0 && scenario->power_mw < problem->rated_mw)
            GB_TRY(insert(scenario->power_mw, p->edges_mw + 1, &p->segments, error));
    }
    if (problem->offers_reserve)
        p->edges_mw[++p->segments] = problem->rated_mw;
    start_steps_halfway(energy);
    start_steps_halfway(reserve);
    p->shares = energy->steps + reserve->steps * p->segments;
    return GB_OK;
}

static size_t first_segment(const program *p, size_t reserve_step) {
    return p->steps.energy.steps + reserve_step * p->segments;
}

/* `row` holds a constant, then a coefficient for each column. */
static void add_form(const program *p, const scenario_form *form, double weight, double *row) {
    row[0] += weight * form->constant;
    row[1 + form->energy] += weight * form->per_energy;
    for (size_t s = 0; s < p->segments; s++)
        row[1 + form->reserve + s] += weight * form->per_segment[s];
}

static void make_forms(program *p) {
    const gb_curve_problem *problem = p->problem;
    double typical_price = 0;
    for (size_t i = 0; i < problem->count; i++) {
        const gb_market_scenario *s = &problem->scenarios[i];
        typical_price += s->probability * (fabs(s->energy_price) + fabs(s->imbalance_price) +
                                           fabs(s->reserve_price) + fabs(s->shortfall_penalty));
    }
    /* GLPK's tolerances are absolute, so its money is scaled to the farm and the prices. */
    const double money = typical_price > 0 ? problem->rated_mw * typical_price / 16 : 1;
    for (size_t i = 0; i < problem->count; i++) {
        const gb_market_scenario *scenario = &problem->scenarios[i];
        scenario_form *form = &p->forms[i];
        double before = revenue_per_h(problem, scenario, 0, 0);
        form->energy = gb_offer_step(&p->steps.energy, scenario->energy_price);
        form->reserve = first_segment(p, gb_offer_step(&p->steps.reserve, scenario->reserve_price));
        form->constant = before / money;
        form->per_energy = (revenue_per_h(problem, scenario, problem->rated_mw, 0) - before) / money;
        for (size_t s = 0; s < p->segments; s++) {
            const double after = revenue_per_h(problem, scenario, 0, p->edges_mw[s + 1]);
            form->per_segment[s] = (after - before) / money;
            before = after;
        }
        add_form(p, form, scenario->probability, p->mean);
    }
}

/* Adds: sum of row[column] x column <= bound, over the shares and the CVaR. */
static void add_row(const program *p, const double *row, double bound) {
    int columns[MAX_SHARES + 2];
    double entries[MAX_SHARES + 2];
    int length = 0;
    for (size_t column = 1; column <= p->shares + 1; column++) {
        /* What is left of a cancellation would spoil the basis. */
        if (fabs(row[column]) > 1e-11) {
            columns[++length] = (int)column;
            entries[length] = row[column];
        }
    }
    gb_program_add_row(p->lp, -INFINITY, bound, length, columns, entries);
}

static void keep_order(const program *p, size_t lower_column, size_t upper_column) {
    gb_program_add_row(p->lp, -INFINITY, 0, 2, (int[]){0, (int)lower_column, (int)upper_column},
                       (double[]){0, 1, -1});
}

/* The CVaR is at most the mean revenue that `form` describes. */
static void add_cut(program *p, const double *form) {
    double row[MAX_SHARES + 2] = {0};
    for (size_t column = 1; column <= p->shares; column++)
        row[column] = -form[column];
    row[p->shares + 1] = 1;
    add_row(p, row, form[0]);
    p->cuts++;
}

static void build(program *p) {
    const size_t energy_steps = p->steps.energy.steps;
    const size_t reserve_steps = p->steps.reserve.steps;
    for (size_t column = 1; column <= p->shares; column++)
        gb_program_add_column(p->lp, 0, 1, p->mean[column]);
    gb_program_add_column(p->lp, -INFINITY, INFINITY, 0);
    for (size_t column = 1; column < energy_steps; column++)
        keep_order(p, column, column + 1);
    double top[MAX_SHARES + 2] = {0};
    top[energy_steps] = 1;
    for (size_t step = 0; step < reserve_steps; step++) {
        for (size_t s = 0; s < p->segments; s++) {
            const size_t column = 1 + first_segment(p, step) + s;
            if (step + 1 < reserve_steps)
                keep_order(p, column, column + p->segments);
            else
                top[column] = (p->edges_mw[s + 1] - p->edges_mw[s]) / p->problem->rated_mw;
            if (s + 1 < p->segments) {
                const int full = glp_add_cols(p->lp, 1);
                glp_set_col_kind(p->lp, full, GLP_BV);
                keep_order(p, (size_t)full, column);
                keep_order(p, column + 1, (size_t)full);
            }
        }
    }
    add_row(p, top, 1);
    add_cut(p, p->mean);
}

/* Adds the tail of the relaxation's solution, if the CVaR that it claims lies above the true one. */
static bool cut_off_solution(program *p) {
    double shares[MAX_SHARES];
    for (size_t i = 0; i < p->shares; i++)
        shares[i] = glp_get_col_prim(p->lp, (int)i + 1);
    for (size_t i = 0; i < p->problem->count; i++) {
        const scenario_form *form = &p->forms[i];
        double value = form->constant + form->per_energy * shares[form->energy];
        for (size_t s = 0; s < p->segments; s++)
            value += form->per_segment[s] * shares[form->reserve + s];
        p->sample[i] = (gb_weighted){value, p->problem->scenarios[i].probability, i};
    }
    const size_t worst = gb_tail_select(p->sample, p->problem->count, p->problem->tail_share);
    double tail[1 + MAX_SHARES] = {0};
    double cvar = 0;
    for (size_t i = 0; i < worst; i++) {
        const double weight = p->sample[i].weight / p->problem->tail_share;
        add_form(p, &p->forms[p->sample[i].index], weight, tail);
        cvar += weight * p->sample[i].value;
    }
    if (glp_get_col_prim(p->lp, (int)p->shares + 1) <= cvar + cut_tolerance * (1 + fabs(tail[0])))
        return false;
    add_cut(p, tail);
    return true;
}

static void on_branching(glp_tree *tree, void *context) {
    program *p = context;
    if (glp_ios_reason(tree) == GLP_IROWGEN && cut_off_solution(p) && p->cuts > MAX_CUTS)
        glp_ios_terminate(tree);
}

/* Cuts of the relaxation stay for the next beta; those made while branching do not. */
static gb_status optimise(program *p, double beta, gb_error *error) {
    glp_smcp simplex;
    glp_init_smcp(&simplex);
    simplex.msg_lev = GLP_MSG_OFF;
    simplex.meth = GLP_DUALP;
    glp_set_obj_coef(p->lp, (int)p->shares + 1, beta);
    bool solved = false;
    do
        solved = glp_simplex(p->lp, &simplex) == 0 && glp_get_status(p->lp) == GLP_OPT && p->cuts <= MAX_CUTS;
    while (solved && beta > 0 && cut_off_solution(p));

    glp_iocp branching;
    glp_init_iocp(&branching);
    branching.msg_lev = GLP_MSG_OFF;
    branching.sr_heur = GLP_OFF; /* its solutions would not be shown to the callback */
    branching.tol_int = 1e-7;
    branching.cb_func = beta > 0 ? on_branching : NULL;
    branching.cb_info = p;
    if (!solved || glp_intopt(p->lp, &branching) != 0 || glp_mip_status(p->lp) != GLP_OPT)
        return GB_FAIL(error, "GLPK could not solve the offer curves for beta %g", beta);
    return GB_OK;
}

static double share_at(const program *p, size_t index) {
    const double share = glp_mip_col_val(p->lp, (int)index + 1);
    return share < 1e-9 ? 0 : share > 1 - 1e-9 ? 1 : share;
}

/* GLPK meets constraints within a tolerance; the curves must meet them exactly, and have no steps of
 * the size of a rounding error. */
static void cap_from_top(gb_offer_curve *curve, double most_mw) {
    for (size_t step = curve->steps; step-- > 0;)
        most_mw = curve->mw[step] = curve->mw[step] < most_mw * (1 - 1e-9) ? curve->mw[step] : most_mw;
}

static gb_offer read_offer(const program *p) {
    const double rated_mw = p->problem->rated_mw;
    gb_offer offer = p->steps;
    for (size_t step = 0; step < offer.energy.steps; step++)
        offer.energy.mw[step] = rated_mw * share_at(p, step);
    for (size_t step = 0; step < offer.reserve.steps; step++)
        for (size_t s = 0; s < p->segments; s++)
            offer.reserve.mw[step] +=
                (p->edges_mw[s + 1] - p->edges_mw[s]) * share_at(p, first_segment(p, step) + s);
    cap_from_top(&offer.reserve, rated_mw);
    cap_from_top(&offer.energy, rated_mw - gb_offer_cleared_mw(&offer.reserve, INFINITY));
    return offer;
}

static gb_status solve_each(glp_prob *lp, void *context, gb_error *error) {
    program *p = context;
    p->lp = lp;
    build(p);
    for (size_t b = 0; b < p->beta_count; b++) {
        GB_TRY(optimise(p, p->betas[b], error));
        p->found[b] = read_offer(p);
        GB_TRY(gb_cvar_curves_judge(p->problem, &p->found[b], &p->found[b].in_sample, error));
    }
    return GB_OK;
}

/* Each beta takes the best of all the solutions, so that the solver's tolerance cannot dent the frontier. */
static const gb_offer *best_of(const gb_offer *found, size_t count, double beta) {
    const gb_offer *best = found;
    for (const gb_offer *rival = found + 1; rival < found + count; rival++) {
        const double cvar_gain = rival->in_sample.cvar - best->in_sample.cvar;
        const double gain = rival->in_sample.mean - best->in_sample.mean + beta * cvar_gain;
        if (gain > 0 || (gain == 0 && cvar_gain > 0))
            best = rival;
    }
    return best;
}

gb_status gb_cvar_curves_solve(gb_arena *arena, const gb_curve_problem *problem, const double *betas,
                               size_t beta_count, gb_offer *offers, gb_error *error) {
    program p = {.problem = problem, .betas = betas, .beta_count = beta_count};
    GB_NEW(arena, p.found, beta_count, error);
    GB_NEW(arena, p.forms, problem->count, error);
    GB_NEW(arena, p.sample, problem->count, error);
    GB_TRY(find_steps(&p, error));
    make_forms(&p);
    GB_TRY(gb_program_run(solve_each, &p, error));
    for (size_t b = 0; b < beta_count; b++)
        offers[b] = *best_of(p.found, beta_count, betas[b]);
    return GB_OK;
}
