#include "bid/probe.h"

#include <math.h>

#include "base/portable_math.h"
#include "bid/imbalance.h"
#include "bid/pivot.h"
#include "bid/price_parts.h"

enum { MOST, LEAST, LEVELS = GB_PROBE_LEVELS };

/* The sums are weighted by probability. */
struct gb_probe_imbalance {
    double weight, power_mw, floor_mw;
    double failed, failed_mw;
    double linear_held_price;
    double hinge_price[LEVELS];
    double level_mw[LEVELS]; /* at the last probe */
};

/* The part of revenue that no hinge and no held power touches. */
struct gb_probe_period {
    double constant, per_energy;
    double worst_failed, worst_failed_mw; /* like an imbalance's sums, of the worst steps */
};

struct gb_hinge {
    double level_mw, price;
};

typedef struct gb_probe_imbalance probe_imbalance;
typedef struct gb_hinge hinge;

/* Writes one interval's imbalance revenue, as gb_rules_injected_mw has it, in linear terms and hinges. */
static void add_interval(const gb_rules *rules, gb_seen_prices seen, double surplus, double deficit,
                         probe_imbalance *imbalance, struct gb_probe_period *period) {
    const gb_product *product = gb_rules_product(rules);
    if (!rules->curtail || seen.surplus >= 0) {
        period->constant += imbalance->weight * surplus * imbalance->power_mw;
        imbalance->linear_held_price -= product->withheld_share * surplus;
        imbalance->hinge_price[MOST] += deficit - surplus;
    } else {
        /* What cannot be curtailed is surplus. Beyond it, injecting follows the bid if a deficit costs. */
        period->constant += imbalance->weight * surplus * imbalance->floor_mw;
        imbalance->linear_held_price += product->downward_share * surplus;
        imbalance->hinge_price[MOST] += seen.deficit < 0 ? 0 : deficit;
        imbalance->hinge_price[LEAST] += (seen.deficit < 0 ? deficit : 0) - surplus;
    }
    period->per_energy -= imbalance->weight * surplus;
}

static void prepare_period(gb_probe *probe, size_t period) {
    const gb_search *search = probe->search;
    const gb_bid_problem *problem = search->problem;
    const gb_prices *prices = &problem->prices[period];
    const gb_reserve_rates rates = gb_search_reserve_rates(search, period);
    const size_t first = search->sorted.first_imbalance[period];
    probe->rates[period] = rates;
    gb_imbalances_move(&search->imbalances[period], 0);
    probe->periods[period].per_energy = gb_search_energy_price(search, period);
    for (size_t index = first; index < search->sorted.first_imbalance[period + 1]; index++) {
        const gb_imbalance idle = search->imbalances[period].each[index - first];
        const double intervals = (double)idle.intervals;
        probe_imbalance *imbalance = &probe->imbalances[index];
        *imbalance =
            (probe_imbalance){.weight = idle.weight,
                              .power_mw = idle.most_mw,
                              .floor_mw = idle.floor_mw,
                              .linear_held_price = rates.per_held + gb_imbalance_called_price(prices, &idle)};
        for (size_t i = idle.first_interval; i < idle.first_interval + idle.intervals; i++) {
            const gb_price_parts parts = gb_price_parts_of(&problem->rules, prices, i);
            for (size_t part = 0; part < parts.count; part++)
                add_interval(&problem->rules, parts.seen[part], parts.surplus[part] / intervals,
                             parts.deficit[part] / intervals, imbalance, &probe->periods[period]);
        }
        probe->has_negative_hinge |= imbalance->hinge_price[MOST] < 0 || imbalance->hinge_price[LEAST] < 0;
    }
}

gb_status gb_probe_create(gb_arena *arena, const gb_search *search, gb_probe *probe, gb_error *error) {
    const size_t periods = search->problem->periods;
    const size_t imbalances = search->sorted.first_imbalance[periods];
    *probe = (gb_probe){.search = search, .reserve_mw = NAN};
    GB_NEW(arena, probe->held_price, imbalances, error);
    GB_NEW(arena, probe->imbalances, imbalances, error);
    GB_NEW(arena, probe->hinges, LEVELS * imbalances, error);
    GB_NEW(arena, probe->rates, periods, error);
    GB_NEW(arena, probe->energy_mw, periods, error);
    GB_NEW(arena, probe->periods, periods, error);
    for (size_t period = 0; period < periods; period++)
        prepare_period(probe, period);
    return GB_OK;
}

static void move_to(gb_probe *probe, size_t segment) {
    const gb_breakpoints *sorted = &probe->search->sorted;
    while (probe->segment != segment) {
        const bool up = probe->segment < segment;
        const gb_breakpoint *breakpoint = &sorted->breakpoints[up ? probe->segment++ : --probe->segment];
        const double share = (up ? 1 : -1) * sorted->paths[breakpoint->path].point_probability;
        probe->imbalances[breakpoint->imbalance].failed += share;
        probe->imbalances[breakpoint->imbalance].failed_mw += share * breakpoint->mw;
        const double worst = (up ? 1 : -1) * gb_breakpoint_worst_probability(sorted, breakpoint);
        if (worst == 0)
            continue;
        struct gb_probe_period *period = &probe->periods[sorted->paths[breakpoint->path].period];
        period->worst_failed += worst;
        period->worst_failed_mw += worst * breakpoint->mw;
    }
}

/* The best energy bid, and the hinges' prices that balance what a further MW of it earns. */
typedef struct {
    double energy_mw;
    double tied_share; /* charged of the hinges that lie exactly at the bid */
    double unbalanced; /* left over where the band stops the bid: above 0 at its top, and below at its foot */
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

static inline void set_levels(const gb_rules *rules, double reserve_mw, probe_imbalance *imbalance) {
    const double held_mw =
        reserve_mw - (imbalance->failed * reserve_mw - imbalance->failed_mw) / imbalance->weight;
    imbalance->level_mw[LEAST] = gb_rules_least_mw(rules, held_mw, imbalance->floor_mw);
    imbalance->level_mw[MOST] = gb_rules_left_mw(rules, imbalance->power_mw, held_mw);
}

static balance balance_period(gb_probe *probe, size_t period, double reserve_mw) {
    const size_t *first_imbalance = probe->search->sorted.first_imbalance;
    const gb_rules *rules = &probe->search->problem->rules;
    const double least_mw = gb_energy_band_least_mw(&probe->search->bands[period], rules, reserve_mw);
    const double room_mw = gb_energy_band_most_mw(&probe->search->bands[period], rules, reserve_mw);
    double earning_at_least = probe->periods[period].per_energy;
    size_t count = 0;
    for (size_t index = first_imbalance[period]; index < first_imbalance[period + 1]; index++) {
        probe_imbalance *imbalance = &probe->imbalances[index];
        if (imbalance->weight <= 0)
            continue;
        set_levels(rules, reserve_mw, imbalance);
        for (int level = 0; level < LEVELS; level++)
            if (imbalance->hinge_price[level] > 0) {
                probe->hinges[count] =
                    (hinge){imbalance->level_mw[level], imbalance->weight * imbalance->hinge_price[level]};
                earning_at_least -=
                    price_if(imbalance->level_mw[level] < least_mw, probe->hinges[count].price);
                count += imbalance->level_mw[level] < room_mw;
            }
    }
    if (least_mw > 0 && earning_at_least <= 0)
        return (balance){least_mw, 0, earning_at_least};
    return find_balance(probe->hinges, count, probe->periods[period].per_energy, room_mw);
}

static double charged_price(const probe_imbalance *imbalance, int level, const balance *best) {
    const double price = imbalance->hinge_price[level];
    return price_if(imbalance->level_mw[level] < best->energy_mw, price) +
           price_if(imbalance->level_mw[level] == best->energy_mw, best->tied_share * price);
}

static inline void add_period_line(gb_probe *probe, size_t period, balance best, gb_revenue_line *sum) {
    const size_t *first_imbalance = probe->search->sorted.first_imbalance;
    const gb_product *product = gb_rules_product(&probe->search->problem->rules);
    gb_revenue_line line = *sum;
    const struct gb_probe_period *sums = &probe->periods[period];
    const gb_reserve_rates *rates = &probe->rates[period];
    const gb_energy_band *band = &probe->search->bands[period];
    const double unbalanced = band->exhausted ? 0 : best.unbalanced;
    line.at_zero += sums->constant + unbalanced * (unbalanced > 0 ? band->most_mw : band->least_mw) +
                    rates->per_worst * sums->worst_failed_mw;
    line.slope +=
        rates->per_bid - product->withheld_share * unbalanced + rates->per_worst * (1 - sums->worst_failed);
    for (size_t index = first_imbalance[period]; index < first_imbalance[period + 1]; index++) {
        const probe_imbalance *imbalance = &probe->imbalances[index];
        const double most_price = charged_price(imbalance, MOST, &best);
        const double least_price = charged_price(imbalance, LEAST, &best);
        const double held_price = imbalance->linear_held_price - product->withheld_share * most_price +
                                  product->downward_share * least_price;
        probe->held_price[index] = held_price;
        line.at_zero += imbalance->weight * most_price * imbalance->power_mw +
                        held_price * imbalance->failed_mw +
                        imbalance->weight * least_price * imbalance->floor_mw;
        line.slope +=
            held_price * (imbalance->weight - imbalance->failed) + rates->per_failed * imbalance->failed;
    }
    *sum = line;
}

gb_revenue_line gb_probe_at(gb_probe *probe, size_t segment, double reserve_mw) {
    const gb_bid_problem *problem = probe->search->problem;
    if (segment == probe->segment && reserve_mw == probe->reserve_mw)
        return probe->line;
    gb_revenue_line line = {0};
    move_to(probe, segment);
    for (size_t period = 0; period < problem->periods; period++) {
        const balance best = balance_period(probe, period, reserve_mw);
        probe->energy_mw[period] = fmax(best.energy_mw, 0);
        add_period_line(probe, period, best, &line);
    }
    probe->reserve_mw = reserve_mw;
    probe->line = line;
    return line;
}

gb_revenue_line gb_probe_base(gb_probe *probe, size_t segment) {
    const size_t periods = probe->search->problem->periods;
    gb_revenue_line line = {0};
    move_to(probe, segment);
    for (size_t index = 0; index < probe->search->sorted.first_imbalance[periods]; index++) {
        probe->imbalances[index].level_mw[LEAST] = -INFINITY;
        probe->imbalances[index].level_mw[MOST] = INFINITY;
    }
    for (size_t period = 0; period < periods; period++)
        add_period_line(probe, period, (balance){0}, &line);
    probe->reserve_mw = NAN;
    return line;
}

double gb_probe_per_energy(const gb_probe *probe, size_t period) {
    return probe->periods[period].per_energy;
}

size_t gb_probe_hinges(gb_probe *probe, size_t period, double reserve_mw, gb_probe_hinge *hinges) {
    const size_t *first_imbalance = probe->search->sorted.first_imbalance;
    const gb_rules *rules = &probe->search->problem->rules;
    const gb_product *product = gb_rules_product(rules);
    const double per_held[LEVELS] = {[MOST] = -product->withheld_share, [LEAST] = product->downward_share};
    size_t count = 0;
    for (size_t index = first_imbalance[period]; index < first_imbalance[period + 1]; index++) {
        probe_imbalance *imbalance = &probe->imbalances[index];
        if (imbalance->weight <= 0)
            continue;
        set_levels(rules, reserve_mw, imbalance);
        for (int level = 0; level < LEVELS; level++)
            if (imbalance->hinge_price[level] != 0)
                hinges[count++] = (gb_probe_hinge){
                    imbalance->weight * imbalance->hinge_price[level], imbalance->level_mw[level],
                    per_held[level] * (1 - imbalance->failed / imbalance->weight), level == LEAST};
    }
    return count;
}
