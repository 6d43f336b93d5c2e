#include "settle/signals/revenue.h"

#include "base/simd.h"
#include "settle/signals/accepted.h"

/* The energy market's side of a period. The powers are summed over its intervals. */
typedef struct {
    gb_lanes revenue, held_mw, injected_mw;
} sales;

/* For the energy bid E, a period of H hours and its imbalance intervals j:
 *
 *   held(j)     = the mean reserve held
 *   injected(j) = mean power - what held(j) withholds, or less if curtailing pays
 *   gap(j)      = injected(j) - E
 *   energy      = H (energy_price E + mean_j(gap(j) (gap(j) > 0 ? surplus_price : deficit_price)))
 *
 * A call by price changes the plant's position as much as its output, so it is in none of these.
 * `capped_mw` is [interval], or NULL where no reserve is sold. */
static sales sell(const gb_terms *terms, const gb_accepted *bid, const gb_shortfalls *shortfalls,
                  gb_lanes *capped_mw) {
    /* Copies cannot alias the output, so the loops over lanes become vector code. */
    const gb_rules rules = *terms->rules;
    const gb_prices *const *met = bid->prices;
    sales sold = {0};
    for (size_t interval = 0; interval < terms->timing->intervals; interval++) {
        gb_lanes surplus;
        gb_lanes deficit;
        gb_seen_prices seen[GB_BLOCK];
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            surplus[lane] = met[lane]->surplus[interval];
            deficit[lane] = met[lane]->deficit[interval];
            seen[lane] = gb_rules_seen_prices(&rules, met[lane], interval);
        }
        const double *power_mw = shortfalls->power_mw[interval];
        const double *floored_mw = shortfalls->floored_mw[interval];
        const double *holding_mw = capped_mw ? capped_mw[interval] : floored_mw;
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            const double energy_mw = bid->energy_mw[lane];
            const double held = gb_rules_room_above_mw(&rules, holding_mw[lane], floored_mw[lane]);
            const double injected =
                gb_rules_injected_mw(&rules, seen[lane].surplus, seen[lane].deficit, energy_mw,
                                     gb_rules_left_mw(&rules, power_mw[lane], held),
                                     gb_rules_least_mw(&rules, held, floored_mw[lane]));
            sold.held_mw[lane] += held;
            sold.injected_mw[lane] += injected;
            sold.revenue[lane] += gb_imbalance_per_h(surplus[lane], deficit[lane], injected - energy_mw);
        }
    }
    const double hours = gb_timing_period_h(terms->timing);
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        sold.revenue[lane] = hours * (met[lane]->energy * bid->energy_mw[lane] +
                                      sold.revenue[lane] / (double)terms->timing->intervals);
    return sold;
}

/* In an interval j that the regulating price calls, with the call's pay and penalty:
 *
 *   activation += H mean_j(pay(j) held(j) - penalty(j) (R - held(j))) */
static void add_calls(const gb_terms *terms, const gb_accepted *bid, const gb_shortfalls *shortfalls,
                      gb_lanes *capped_mw, gb_rows *rows) {
    const double interval_h = gb_timing_period_h(terms->timing) / (double)terms->timing->intervals;
    for (size_t interval = 0; interval < terms->timing->intervals; interval++)
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            const gb_call call = bid->prices[lane]->calls[interval];
            const double held_mw = gb_rules_room_above_mw(terms->rules, capped_mw[interval][lane],
                                                          shortfalls->floored_mw[interval][lane]);
            const double revenue = interval_h * gb_call_per_h(call, bid->reserve_mw[lane], held_mw);
            rows->called_mwh[lane] += interval_h * call.share * held_mw;
            rows->activation[lane] += revenue;
            rows->total[lane] += revenue;
        }
}

/* For the reserve R that is accepted, with `short` as the capacity rule defines it:
 *
 *   capacity         = H (reserve_price R - shortfall_penalty short)
 *   activation       = gain sum_t theta(t) - loss sum_{failed t} theta(t)
 *   opportunity_cost = H energy_price mean_j(injected(j)) - energy
 *   total            = energy + the value of a battery's gain in charge + capacity + activation */
void GB_SIMD(gb_revenue_settle)(const gb_terms *terms, gb_activation_rates rates,
                                const gb_shortfalls *shortfalls, size_t threshold, double mean_theta_sum,
                                gb_rows *restrict rows) {
    const gb_timing *timing = terms->timing;
    const gb_rules rules = *terms->rules;
    gb_accepted bid;
    gb_accepted_of(terms, shortfalls->first_signal, &bid);
    const gb_prices *const *met = bid.prices;
    gb_lanes *capped_mw = shortfalls->capped_mw + threshold * timing->intervals;
    const sales sold = sell(terms, &bid, shortfalls, capped_mw);
    const double hours = gb_timing_period_h(timing);
    const double intervals = (double)timing->intervals;
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const double reserve_mw = bid.reserve_mw[lane];
        const double failed_steps = shortfalls->failed_steps[threshold][lane];
        const gb_holding held = {sold.held_mw[lane] / intervals,
                                 gb_rules_held_mw(&rules, shortfalls->lowest_mw[lane], reserve_mw),
                                 failed_steps / (double)timing->steps};
        rows->failed_steps[lane] = failed_steps;
        rows->held_mw[lane] = held.mean_mw;
        rows->energy[lane] = sold.revenue[lane] + shortfalls->stored_value[lane];
        rows->opportunity_cost[lane] =
            hours * met[lane]->energy * sold.injected_mw[lane] / intervals - sold.revenue[lane];
        rows->capacity[lane] = hours * gb_capacity_per_h(&rules, met[lane], reserve_mw, held);
        rows->called_mwh[lane] = 0;
        rows->accepted_share[lane] = reserve_mw < terms->reserve_mw ? reserve_mw / terms->reserve_mw : 1;
        rows->activation[lane] =
            rows->accepted_share[lane] *
            (rates.gain * mean_theta_sum - rates.loss * shortfalls->failed_theta[threshold][lane]);
        rows->total[lane] = rows->energy[lane] + rows->capacity[lane] + rows->activation[lane];
    }
    if (terms->prices->calls)
        add_calls(terms, &bid, shortfalls, capped_mw, rows);
}

void GB_SIMD(gb_revenue_of_energy_only)(const gb_terms *terms, const gb_shortfalls *shortfalls,
                                        double *total) {
    gb_accepted bid;
    gb_accepted_of(terms, shortfalls->first_signal, &bid);
    const sales sold = sell(terms, &bid, shortfalls, NULL);
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        total[lane] = sold.revenue[lane] + shortfalls->stored_value[lane];
}
