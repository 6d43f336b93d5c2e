#include "bid/probe.h"

#include <math.h>

#include "base/portable_math.h"
#include "bid/cell.h"
#include "bid/pivot.h"

enum { UNHELD, HELD, LEVELS };

/* The sums are weighted by probability. */
struct gb_probe_cell {
    double weight, power_mw;
    double failed, failed_mw;
    double linear_held_price;
    double hinge_price[LEVELS];
    double level_mw[LEVELS]; /* at the last probe */
};

/* The part of revenue that no hinge and no held power touches. */
struct gb_probe_period {
    double constant, per_energy, per_bid;
};

struct gb_hinge {
    double level_mw, price;
};

typedef struct gb_probe_cell probe_cell;
typedef struct gb_hinge hinge;

/* Writes one interval's imbalance revenue, as gb_rules_injected_mw has it, in linear terms and hinges. */
static void add_interval(const gb_rules *rules, double surplus, double deficit, probe_cell *cell,
                         struct gb_probe_period *period) {
    if (!rules->curtail || surplus >= 0) {
        period->constant += cell->weight * surplus * cell->power_mw;
        cell->linear_held_price -= surplus;
        cell->hinge_price[UNHELD] += deficit - surplus;
    } else {
        /* What cannot be curtailed is surplus. Beyond it, injecting follows the bid if a deficit costs. */
        cell->hinge_price[UNHELD] += fmax(deficit, 0);
        if (!rules->symmetric) {
            period->per_energy -= cell->weight * fmin(deficit, 0);
            return;
        }
        cell->linear_held_price += surplus;
        cell->hinge_price[HELD] += fmin(deficit, 0) - surplus;
    }
    period->per_energy -= cell->weight * surplus;
}

static void prepare_period(gb_probe *probe, size_t period) {
    const gb_search *search = probe->search;
    const gb_bid_problem *problem = search->problem;
    const gb_prices *prices = &problem->prices[period];
    const gb_reserve_rates rates = gb_search_reserve_rates(search, period);
    const size_t first = search->ladder.first_cell[period];
    probe->per_failed[period] = rates.per_failed;
    probe->periods[period] =
        (struct gb_probe_period){0, gb_search_energy_price(search, period), rates.per_bid};
    for (size_t index = first; index < search->ladder.first_cell[period + 1]; index++) {
        const gb_cell idle = gb_cell_at(problem, period, index - first, 0);
        const double intervals = (double)idle.intervals;
        probe_cell *cell = &probe->cells[index];
        *cell = (probe_cell){
            .weight = idle.weight, .power_mw = idle.unheld_mw, .linear_held_price = rates.per_held};
        for (size_t i = idle.first_interval; i < idle.first_interval + idle.intervals; i++)
            add_interval(&problem->rules, prices->surplus[i] / intervals, prices->deficit[i] / intervals,
                         cell, &probe->periods[period]);
    }
}

gb_status gb_probe_create(gb_arena *arena, const gb_search *search, gb_probe *probe, gb_error *error) {
    const size_t periods = search->problem->periods;
    const size_t cells = search->ladder.first_cell[periods];
    *probe = (gb_probe){.search = search, .reserve_mw = NAN};
    GB_NEW(arena, probe->held_price, cells, error);
    GB_NEW(arena, probe->cells, cells, error);
    GB_NEW(arena, probe->hinges, LEVELS * cells, error);
    GB_NEW(arena, probe->per_failed, periods, error);
    GB_NEW(arena, probe->energy_mw, periods, error);
    GB_NEW(arena, probe->periods, periods, error);
    for (size_t period = 0; period < periods; period++)
        prepare_period(probe, period);
    return GB_OK;
}

static void move_to(gb_probe *probe, size_t segment) {
    const gb_ladder *ladder = &probe->search->ladder;
    while (probe->segment != segment) {
        const bool up = probe->segment < segment;
        const gb_rung *rung = &ladder->rungs[up ? probe->segment++ : --probe->segment];
        const double share = (up ? 1 : -1) * ladder->paths[rung->path].point_probability;
        probe->cells[rung->cell].failed += share;
        probe->cells[rung->cell].failed_mw += share * rung->mw;
    }
}

/* The best energy bid, and the hinges' prices that balance what a further MW of it earns. */
typedef struct {
    double energy_mw;
    double tied_share; /* charged of the hinges that lie exactly at the bid */
    double unbalanced; /* left over where the rated power stops the bid */
} balance;

/* Levels come in no order, so a branch on them would be mispredicted half of the time. */
static double price_if(bool charged, double price) {
    return gb_double_of(gb_bits_of(price) & -(uint64_t)charged);
}

/* Moves the hinges on one side of the pivot to the front. */
static size_t keep_side(hinge *hinges, size_t count, double pivot_mw, double side) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const hinge next = hinges[i];
        hinges[kept] = next;
        kept += side * next.level_mw > side * pivot_mw;
    }
    return kept;
}

/* Quickselect for the lowest level at which the hinges' prices reach `earning`; all lie below `room_mw`. */
static balance find_balance(hinge *hinges, size_t count, double earning, double room_mw) {
    if (earning <= 0)
        return (balance){-INFINITY, 0, 0};
    balance found = {room_mw, 0, 0};
    for (uint64_t scatter = 1; count;) {
        const double pivot_mw = hinges[gb_pivot_place(&scatter, count)].level_mw;
        double below_price = 0;
        double tied_price = 0;
        for (size_t i = 0; i < count; i++) {
            below_price += price_if(hinges[i].level_mw < pivot_mw, hinges[i].price);
            tied_price += price_if(hinges[i].level_mw == pivot_mw, hinges[i].price);
        }
        if (below_price >= earning) {
            found.energy_mw = pivot_mw;
            count = keep_side(hinges, count, pivot_mw, -1);
        } else if (below_price + tied_price >= earning)
            return (balance){pivot_mw, (earning - below_price) / tied_price, 0};
        else {
            earning -= below_price + tied_price;
            count = keep_side(hinges, count, pivot_mw, 1);
        }
    }
    found.unbalanced = earning;
    return found;
}

static balance balance_period(gb_probe *probe, size_t period, double reserve_mw) {
    const size_t *first_cell = probe->search->ladder.first_cell;
    const double room_mw = probe->search->problem->rated_mw - reserve_mw;
    size_t count = 0;
    for (size_t index = first_cell[period]; index < first_cell[period + 1]; index++) {
        probe_cell *cell = &probe->cells[index];
        if (cell->weight <= 0)
            continue;
        cell->level_mw[HELD] = reserve_mw - (cell->failed * reserve_mw - cell->failed_mw) / cell->weight;
        cell->level_mw[UNHELD] = cell->power_mw - cell->level_mw[HELD];
        for (int level = 0; level < LEVELS; level++)
            if (cell->hinge_price[level] > 0) {
                probe->hinges[count] =
                    (hinge){cell->level_mw[level], cell->weight * cell->hinge_price[level]};
                count += cell->level_mw[level] < room_mw;
            }
    }
    return find_balance(probe->hinges, count, probe->periods[period].per_energy, room_mw);
}

static double charged_price(const probe_cell *cell, int level, const balance *best) {
    const double price = cell->hinge_price[level];
    return price_if(cell->level_mw[level] < best->energy_mw, price) +
           price_if(cell->level_mw[level] == best->energy_mw, best->tied_share * price);
}

gb_line gb_probe_at(gb_probe *probe, size_t segment, double reserve_mw) {
    const gb_bid_problem *problem = probe->search->problem;
    const size_t *first_cell = probe->search->ladder.first_cell;
    if (segment == probe->segment && reserve_mw == probe->reserve_mw)
        return probe->line;
    gb_line line = {0};
    move_to(probe, segment);
    for (size_t period = 0; period < problem->periods; period++) {
        const balance best = balance_period(probe, period, reserve_mw);
        probe->energy_mw[period] = fmax(best.energy_mw, 0);
        line.at_zero += probe->periods[period].constant + best.unbalanced * problem->rated_mw;
        line.slope += probe->periods[period].per_bid - best.unbalanced;
        for (size_t index = first_cell[period]; index < first_cell[period + 1]; index++) {
            const probe_cell *cell = &probe->cells[index];
            const double unheld_price = charged_price(cell, UNHELD, &best);
            const double held_price =
                cell->linear_held_price - unheld_price + charged_price(cell, HELD, &best);
            probe->held_price[index] = held_price;
            line.at_zero += cell->weight * unheld_price * cell->power_mw + held_price * cell->failed_mw;
            line.slope +=
                held_price * (cell->weight - cell->failed) + probe->per_failed[period] * cell->failed;
        }
    }
    probe->reserve_mw = reserve_mw;
    probe->line = line;
    return line;
}
