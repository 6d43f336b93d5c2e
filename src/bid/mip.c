/* The in-sample powers cut the range into segments. The reserve bid fills them from below, and a binary at
 * each cut says that the bid has passed it: that orders the fills, and charges for the points that fail.
 * Each imbalance is a surplus less a deficit. Where the surplus earns more than the deficit costs, the
 * program would have both at once, so another binary chooses the side. Powers are in units of the rated
 * power. */
#include "bid/mip.h"

#include <math.h>

#include "base/numbers.h"
#include "bid/front.h"
#include "bid/imbalance.h"
#include "bid/price_parts.h"
#include "bid/program.h"

enum { MAX_BID_STEPS = 100000, MAX_NODES = 5000, MAX_ITERATIONS = 100000, MAX_MILLISECONDS = 60000 };
enum { MAX_SIDES = 16 }; /* with more such binaries, branching takes far longer than the scan */

/* GLPK's tolerances are absolute, and it scales back any objective coefficient above this. */
static const double LARGEST_COEFFICIENT = 1000;
/* A segment this narrow cannot order its two binaries within GLPK's tolerance. */
static const double NARROW = 1e-5;

typedef struct {
    const gb_search *search;
    gb_arena arena;
    gb_reserve_range range;
    gb_choice *choice;
    glp_prob *program;
    int segments;
    double *edge_mw; /* [segments + 1] */
    /* Columns: segment k's fill is k + 1, the binary after it `segments + k + 1`, then the energy bids. */
    int first_energy, step_count;
    int *columns; /* the row being written */
    double *factors;
    int entries;
    int sides, side_columns[MAX_SIDES];
    bool has_branched, in_surplus[MAX_SIDES];
} mip;

static bool has_one_price(const gb_prices *prices, size_t intervals) {
    for (size_t i = 1; i < intervals; i++)
        if (prices->surplus[i] != prices->surplus[0] || prices->deficit[i] != prices->deficit[0] ||
            (prices->negative_surplus && (prices->negative_surplus[i] != prices->negative_surplus[0] ||
                                          prices->negative_deficit[i] != prices->negative_deficit[0])))
            return false;
    return true;
}

bool gb_mip_suits(const gb_bid_problem *problem) {
    size_t points = 0, sides = 0;
    for (size_t period = 0; period < problem->periods; period++) {
        const gb_bid_sample *sample = &problem->samples[period];
        const gb_prices *prices = &problem->prices[period];
        const size_t priced = has_one_price(prices, problem->intervals) ? 1 : problem->intervals;
        /* The imbalances that meet one interval's prices. */
        const size_t sharing = gb_sample_imbalances(sample, problem->intervals) /
                               (priced > 1 ? gb_sample_path_imbalances(sample, problem->intervals) : 1);
        size_t rows = 0;
        for (size_t i = 0; i < priced; i++) {
            const gb_price_parts parts = gb_price_parts_of(&problem->rules, prices, i);
            rows += parts.count;
            for (size_t part = 0; part < parts.count; part++)
                sides += parts.surplus[part] > parts.deficit[part] ? sharing : 0;
        }
        points += sample->paths * gb_size_max(sample->points, rows);
    }
    const double step_mw = problem->rules.bid_step_mw;
    return points <= GB_GLPK_MAX_POINTS && sides <= MAX_SIDES &&
           (step_mw == 0 || problem->rated_mw <= MAX_BID_STEPS * step_mw);
}

static double per_unit(const mip *m, double mw) {
    return mw / m->search->problem->rated_mw;
}

static double width(const mip *m, int segment) {
    return per_unit(m, m->edge_mw[segment + 1] - m->edge_mw[segment]);
}

static int passed_column(const mip *m, int segment) {
    return m->segments + segment + 1;
}

static void put(mip *m, int column, double factor) {
    m->columns[++m->entries] = column;
    m->factors[m->entries] = factor;
}

static void end_row(mip *m, double low, double high) {
    gb_program_add_row(m->program, low, high, m->entries, m->columns, m->factors);
    m->entries = 0;
}

static void earn(mip *m, int column, double price) {
    glp_set_obj_coef(m->program, column, glp_get_obj_coef(m->program, column) + price);
}

static void put_fills(mip *m, double factor) {
    for (int k = 0; k < m->segments; k++)
        put(m, k + 1, factor);
}

static void add_segments(mip *m) {
    for (int k = 0; k < m->segments; k++)
        gb_program_add_column(m->program, 0, width(m, k), 0);
    for (int k = 0; k + 1 < m->segments; k++) {
        const int passed = gb_program_add_column(m->program, 0, 1, 0);
        glp_set_col_kind(m->program, passed, GLP_BV);
        put(m, k + 1, 1);
        put(m, passed, -width(m, k));
        end_row(m, 0, INFINITY);
        put(m, k + 2, 1);
        put(m, passed, -width(m, k + 1));
        end_row(m, -INFINITY, 0);
        if (k && width(m, k) < NARROW) {
            put(m, passed, 1);
            put(m, passed - 1, -1);
            end_row(m, -INFINITY, 0);
        }
    }
}

/* An integer counts the bid steps above the range's low end. */
static void add_bid_steps(mip *m) {
    const gb_lots lots = m->search->lots;
    const double below = gb_lots_count(lots, m->range.low_mw);
    m->step_count = gb_program_add_column(m->program, 0, gb_lots_count(lots, m->range.high_mw) - below, 0);
    glp_set_col_kind(m->program, m->step_count, GLP_IV);
    put_fills(m, 1);
    put(m, m->step_count, -per_unit(m, gb_lots_mw(lots, 1)));
    end_row(m, 0, 0);
    /* The same bound in whole numbers, so that no tolerance lets a step pass a power unnoticed. */
    put(m, m->step_count, 1);
    for (int k = 0; k + 1 < m->segments; k++)
        put(m, passed_column(m, k),
            gb_lots_count(lots, m->edge_mw[k + 1]) - gb_lots_count(lots, m->edge_mw[k + 2]));
    end_row(m, -INFINITY, gb_lots_count(lots, m->edge_mw[1]) - below);
}

/* The power that an imbalance holds beyond what it held at the range's low end. */
static void put_held(mip *m, const double *failed_share, double factor) {
    for (int k = 0; k < m->segments; k++)
        put(m, k + 1, factor * (1 - failed_share[k]));
}

/* The deficit's column follows the surplus's. Once the side is known, both get its price. */
static void choose_side(mip *m, int surplus, double most_surplus) {
    const int side = m->sides++, deficit = surplus + 1;
    if (m->has_branched) {
        const double price = glp_get_obj_coef(m->program, m->in_surplus[side] ? surplus : deficit);
        glp_set_obj_coef(m->program, m->in_surplus[side] ? deficit : surplus, -price);
        return;
    }
    const int in_surplus = m->side_columns[side] = gb_program_add_column(m->program, 0, 1, 0);
    glp_set_col_kind(m->program, in_surplus, GLP_BV);
    put(m, surplus, 1);
    put(m, in_surplus, -most_surplus);
    end_row(m, -INFINITY, 0);
    put(m, deficit, 1);
    put(m, in_surplus, 1);
    end_row(m, -INFINITY, 1);
}

/* The program chooses what to curtail, unless late prices have decided that. */
static void add_imbalance(mip *m, size_t period, const gb_price_parts *parts, size_t part, double weight,
                          const gb_imbalance *imbalance, const double *failed_share) {
    const gb_rules *rules = &m->search->problem->rules;
    const gb_product *product = gb_rules_product(rules);
    const bool at_least = parts->is_late && part > 0;
    const double injected = per_unit(m, at_least ? imbalance->least_mw : imbalance->most_mw);
    if (rules->curtail && !parts->is_late) {
        const int curtailed = gb_program_add_column(m->program, 0, INFINITY, 0);
        put(m, curtailed, 1);
        put_held(m, failed_share, product->withheld_share + product->downward_share);
        end_row(m, -INFINITY, per_unit(m, fmax(imbalance->most_mw - imbalance->least_mw, 0)));
        put(m, curtailed, 1);
    }
    put(m, gb_program_add_column(m->program, 0, INFINITY, weight * parts->surplus[part]), 1);
    const int surplus = m->columns[m->entries];
    put(m, gb_program_add_column(m->program, 0, 1, -(weight * parts->deficit[part])), -1);
    put(m, m->first_energy + (int)period, 1);
    put_held(m, failed_share, at_least ? -product->downward_share : product->withheld_share);
    end_row(m, injected, injected);
    /* With no bid all power is surplus: a feasible start, which halves the simplex's work. */
    glp_set_row_stat(m->program, glp_get_num_rows(m->program), GLP_NS);
    glp_set_col_stat(m->program, surplus, GLP_BS);
    if (parts->surplus[part] > parts->deficit[part])
        choose_side(m, surplus, per_unit(m, imbalance->most_mw));
}

static void add_band(mip *m, size_t period) {
    const gb_rules *rules = &m->search->problem->rules;
    const gb_energy_band *band = &m->search->bands[period];
    const double low = per_unit(m, m->range.low_mw);
    const double least =
        band->least_mw > 0 ? gb_rules_left_mw(rules, per_unit(m, band->least_mw), low) : -INFINITY;
    put_fills(m, band->exhausted ? 0 : gb_rules_product(rules)->withheld_share);
    put(m, m->first_energy + (int)period, 1);
    end_row(m, band->exhausted ? 0 : least,
            band->exhausted ? 0 : gb_rules_left_mw(rules, per_unit(m, band->most_mw), low));
}

/* A segment adds to what the worst step holds, unless the bid has passed that step. */
static void earn_segments(mip *m, size_t period, gb_reserve_rates rates) {
    const gb_breakpoints *sorted = &m->search->sorted;
    const gb_breakpoint *next = sorted->breakpoints;
    double holding = 1;
    for (int k = 0; k < m->segments; k++) {
        for (; next < sorted->breakpoints + sorted->count && next->mw <= m->edge_mw[k]; next++)
            holding -= sorted->paths[next->path].period == period
                           ? gb_breakpoint_worst_probability(sorted, next)
                           : 0;
        earn(m, k + 1, rates.per_bid + rates.per_worst * holding);
    }
}

/* `failed_share` is room for a number per segment. */
static void add_period(mip *m, size_t period, double *failed_share) {
    const gb_bid_problem *problem = m->search->problem;
    const gb_reserve_rates rates = gb_search_reserve_rates(m->search, period);
    const bool one_price = has_one_price(&problem->prices[period], problem->intervals);
    add_band(m, period);
    earn_segments(m, period, rates);
    for (size_t index = 0; index < gb_sample_imbalances(&problem->samples[period], problem->intervals);
         index++) {
        const gb_imbalance imbalance = gb_imbalance_at(problem, period, index, m->range.low_mw);
        const double per_held =
            rates.per_held + gb_imbalance_called_price(&problem->prices[period], &imbalance);
        for (int k = 0; k < m->segments; k++) {
            const double failed = gb_imbalance_at(problem, period, index, m->edge_mw[k + 1]).failed_share;
            failed_share[k] = failed;
            earn(m, k + 1, imbalance.weight * (per_held * (1 - failed) + rates.per_failed * failed));
            if (k)
                earn(m, passed_column(m, k - 1),
                     imbalance.weight * rates.per_failed * (failed - failed_share[k - 1]) *
                         per_unit(m, m->edge_mw[k]));
        }
        const size_t rows = one_price ? 1 : imbalance.intervals;
        const double weight = imbalance.weight / (double)rows;
        for (size_t i = 0; i < rows; i++) {
            const gb_price_parts parts =
                gb_price_parts_of(&problem->rules, &problem->prices[period], imbalance.first_interval + i);
            for (size_t part = 0; part < parts.count; part++)
                add_imbalance(m, period, &parts, part, weight, &imbalance, failed_share);
        }
    }
}

static void scale_objective(glp_prob *program) {
    const int columns = glp_get_num_cols(program);
    double largest = 0;
    for (int column = 1; column <= columns; column++)
        largest = fmax(largest, fabs(glp_get_obj_coef(program, column)));
    for (int column = 1; column <= columns && largest > 0; column++)
        glp_set_obj_coef(program, column, glp_get_obj_coef(program, column) / largest * LARGEST_COEFFICIENT);
}

static gb_status formulate(mip *m, gb_error *error) {
    const gb_search *search = m->search;
    const gb_breakpoints *sorted = &search->sorted;
    const size_t first = gb_breakpoints_passed(sorted, m->range.low_mw);
    const size_t room = gb_breakpoints_passed(sorted, m->range.high_mw) - first + 8;
    double *failed_share = NULL;
    GB_NEW(&m->arena, failed_share, room, error);
    GB_NEW(&m->arena, m->edge_mw, room, error);
    GB_NEW(&m->arena, m->columns, room, error);
    GB_NEW(&m->arena, m->factors, room, error);
    m->segments = m->step_count = m->sides = 0;
    m->edge_mw[0] = m->range.low_mw;
    for (size_t i = first; i < sorted->count && sorted->breakpoints[i].mw < m->range.high_mw; i++)
        if (sorted->breakpoints[i].mw > m->edge_mw[m->segments])
            m->edge_mw[++m->segments] = sorted->breakpoints[i].mw;
    m->edge_mw[++m->segments] = m->range.high_mw;

    glp_erase_prob(m->program);
    glp_set_obj_dir(m->program, GLP_MAX);
    add_segments(m);
    m->first_energy = 2 * m->segments;
    for (size_t period = 0; period < search->problem->periods; period++)
        gb_program_add_column(m->program, 0, 1, gb_search_energy_price(search, period));
    if (search->lots.units > 0 && m->range.low_mw < m->range.high_mw)
        add_bid_steps(m);
    for (size_t period = 0; period < search->problem->periods; period++)
        add_period(m, period, failed_share);
    scale_objective(m->program);
    return GB_OK;
}

static gb_status solve_relaxation(mip *m, gb_error *error) {
    GB_TRY(formulate(m, error));
    glp_smcp settings;
    glp_init_smcp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    settings.tol_bnd = 1e-11;
    settings.tol_dj = 1e-9;
    settings.it_lim = MAX_ITERATIONS;
    if (glp_simplex(m->program, &settings) || glp_get_status(m->program) != GLP_OPT)
        return GB_FAIL(error, "GLPK's simplex method found no optimum");
    return GB_OK;
}

static void limit_nodes(glp_tree *tree, void *context) {
    (void)context;
    int nodes = 0;
    glp_ios_tree_size(tree, NULL, NULL, &nodes);
    if (nodes > MAX_NODES)
        glp_ios_terminate(tree);
}

/* Narrows the range to the best segment, or to the best bid step. */
static gb_status branch(mip *m, gb_error *error) {
    glp_iocp settings;
    glp_init_iocp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    settings.br_tech = GLP_BR_MFV;
    settings.pp_tech = GLP_PP_NONE;
    settings.sr_heur = GLP_OFF;
    settings.tol_int = 1e-9;
    settings.tol_obj = 1e-13;
    settings.tm_lim = MAX_MILLISECONDS;
    settings.cb_func = limit_nodes;
    if (glp_intopt(m->program, &settings) || glp_mip_status(m->program) != GLP_OPT)
        return GB_FAIL(error, "GLPK's branch and bound found no optimum");
    m->has_branched = true;
    for (int side = 0; side < m->sides; side++)
        m->in_surplus[side] = glp_mip_col_val(m->program, m->side_columns[side]) > 0.5;
    if (m->step_count) {
        const gb_lots lots = m->search->lots;
        const double mw = gb_lots_mw(lots, gb_lots_count(lots, m->range.low_mw) +
                                               glp_mip_col_val(m->program, m->step_count));
        m->range = (gb_reserve_range){mw, mw};
        return GB_OK;
    }
    int segment = 0;
    while (segment + 1 < m->segments && glp_mip_col_val(m->program, passed_column(m, segment)) > 0.5)
        segment++;
    m->range = (gb_reserve_range){m->edge_mw[segment], m->edge_mw[segment + 1]};
    return GB_OK;
}

static gb_status solve(glp_prob *program, void *context, gb_error *error) {
    mip *m = context;
    m->program = program;
    GB_TRY(solve_relaxation(m, error));
    if (glp_get_num_int(program)) {
        /* Branch and bound works to fixed, looser tolerances, so the bids come from one more linear program.
         */
        GB_TRY(branch(m, error));
        GB_TRY(solve_relaxation(m, error));
    }
    const gb_bid_problem *problem = m->search->problem;
    const double reserve_mw = m->range.low_mw + glp_get_col_prim(program, 1) * problem->rated_mw;
    m->choice->reserve_mw = gb_clamp(reserve_mw, m->range.low_mw, m->range.high_mw);
    for (size_t period = 0; period < problem->periods; period++)
        m->choice->energy_mw[period] =
            glp_get_col_prim(program, m->first_energy + (int)period) * problem->rated_mw;
    return GB_OK;
}

gb_status gb_mip_search(const gb_search *search, gb_reserve_range range, gb_choice *choice, gb_error *error) {
    mip m = {.search = search, .range = range, .choice = choice};
    const gb_status status = gb_program_run(solve, &m, error);
    gb_arena_free(&m.arena);
    return status;
}
