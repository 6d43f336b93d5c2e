#include "settle/shortfall_simd.h"

#include <math.h>
#include <string.h>

#include "base/simd.h"
#include "settle/held_simd.h"
#include "settle/thresholds_simd.h"

enum { VECTORS = GB_BLOCK / GB_LANES_64 };

static void average(const gb_f64s *values, size_t steps, gb_f64s *mean) {
    gb_f64s sum[VECTORS] = {0};
    for (size_t step = 0; step < steps; step++)
        for (size_t part = 0; part < VECTORS; part++)
            sum[part] += values[step * VECTORS + part];
    for (size_t part = 0; part < VECTORS; part++)
        mean[part] = sum[part] / (double)steps;
}

/* Finds the mean of these powers and the largest in size, and lowers `lowest_mw` to the lowest. */
static void survey(const gb_f64s *power_mw, size_t steps, gb_f64s *mean_mw, gb_f64s *peak_mw,
                   gb_f64s *lowest_mw) {
    enum { AT_ONCE = 2 };
    for (size_t first = 0; first < VECTORS; first += AT_ONCE) {
        gb_f64s sum[AT_ONCE] = {0};
        gb_f64s highest[AT_ONCE] = {0};
        gb_f64s lowest[AT_ONCE] = {lowest_mw[first], lowest_mw[first + 1]};
        for (size_t step = 0; step < steps; step++)
            for (size_t part = 0; part < AT_ONCE; part++) {
                const gb_f64s power = power_mw[step * VECTORS + first + part];
                sum[part] += power;
                highest[part] = gb_f64s_max(highest[part], power);
                lowest[part] = gb_f64s_min(lowest[part], power);
            }
        for (size_t part = 0; part < AT_ONCE; part++) {
            mean_mw[first + part] = sum[part] / (double)steps;
            peak_mw[first + part] = gb_f64s_max(highest[part], -lowest[part]);
            lowest_mw[first + part] = lowest[part];
        }
    }
}

void GB_SIMD(gb_shortfalls_find)(const gb_timing *timing, const double *threshold_mw, size_t thresholds,
                                 const double *power_mw, const double *step_theta, gb_shortfalls *shortfalls,
                                 int64_t *step_failures) {
    int32_t *held = shortfalls->thresholds_held;
    if (thresholds)
        GB_SIMD(gb_thresholds_count_held)
    (threshold_mw, thresholds, power_mw, timing->steps, held, step_failures);
    memset(shortfalls->failed_steps, 0, thresholds * sizeof(gb_lanes));
    memset(shortfalls->failed_theta, 0, thresholds * sizeof(gb_lanes));
    memcpy(shortfalls->lowest_mw, power_mw, sizeof(gb_lanes));
    const size_t steps = timing->steps / timing->intervals;
    for (size_t interval = 0; interval < timing->intervals; interval++) {
        const size_t first = interval * steps;
        gb_lanes peak_mw;
        const gb_interval_steps view = {steps,   power_mw + first * GB_BLOCK, shortfalls->power_mw[interval],
                                        peak_mw, step_theta + first,          held + first * GB_BLOCK};
        survey((const gb_f64s *)view.power_mw, steps, (gb_f64s *)shortfalls->power_mw[interval],
               (gb_f64s *)peak_mw, (gb_f64s *)shortfalls->lowest_mw);
        memset(shortfalls->floored_mw[interval], 0, sizeof(gb_lanes));
        if (shortfalls->floor_mw > 0)
            GB_SIMD(gb_lanes_cap)(&view, shortfalls->floor_mw, shortfalls->floored_mw[interval]);
        if (!thresholds)
            continue;
        const gb_interval_takings takings = {shortfalls->capped_mw + interval, shortfalls->failed_steps,
                                             shortfalls->failed_theta, timing->intervals};
        GB_SIMD(gb_thresholds_test)(&view, threshold_mw, thresholds, shortfalls->scratch, &takings);
    }
}

/* The energy market's side of a period. The powers are summed over its intervals. */
typedef struct {
    gb_lanes revenue, held_mw, injected_mw;
} sales;

/* `capped_mw` is [interval], or NULL where no reserve is sold. */
static sales sell(const gb_terms *terms, const gb_shortfalls *shortfalls, gb_lanes *capped_mw) {
    /* Copies cannot alias the output, so the loops over lanes become vector code. */
    const gb_rules rules = *terms->rules;
    const double energy_mw = terms->energy_mw;
    sales sold = {0};
    for (size_t interval = 0; interval < terms->timing->intervals; interval++) {
        gb_lanes surplus;
        gb_lanes deficit;
        gb_prices_of_signals(terms->prices, interval, shortfalls->first_signal, GB_BLOCK, surplus, deficit);
        const double *power_mw = shortfalls->power_mw[interval];
        const double *floored_mw = shortfalls->floored_mw[interval];
        const double *holding_mw = capped_mw ? capped_mw[interval] : floored_mw;
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            const double held = gb_rules_room_above_mw(&rules, holding_mw[lane], floored_mw[lane]);
            const double injected = gb_rules_injected_mw(&rules, surplus[lane], deficit[lane], energy_mw,
                                                         gb_rules_left_mw(&rules, power_mw[lane], held),
                                                         gb_rules_least_mw(&rules, held, floored_mw[lane]));
            sold.held_mw[lane] += held;
            sold.injected_mw[lane] += injected;
            sold.revenue[lane] += gb_imbalance_per_h(surplus[lane], deficit[lane], injected - energy_mw);
        }
    }
    const double hours = gb_timing_period_h(terms->timing);
    const double bid_per_h = terms->prices->energy * energy_mw;
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        sold.revenue[lane] = hours * (bid_per_h + sold.revenue[lane] / (double)terms->timing->intervals);
    return sold;
}

void GB_SIMD(gb_rows_settle)(const gb_distinct_bid *bid, const gb_shortfalls *shortfalls, size_t threshold,
                             double mean_theta_sum, gb_rows *restrict rows) {
    const gb_timing *timing = bid->terms.timing;
    const gb_rules rules = *bid->terms.rules;
    const gb_prices prices = *bid->terms.prices;
    const double reserve_mw = bid->terms.reserve_mw;
    const sales sold = sell(&bid->terms, shortfalls, shortfalls->capped_mw + threshold * timing->intervals);
    const double hours = gb_timing_period_h(timing);
    const double intervals = (double)timing->intervals;
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const double failed_steps = shortfalls->failed_steps[threshold][lane];
        const gb_holding held = {sold.held_mw[lane] / intervals,
                                 gb_rules_held_mw(&rules, shortfalls->lowest_mw[lane], reserve_mw),
                                 failed_steps / (double)timing->steps};
        rows->failed_steps[lane] = failed_steps;
        rows->held_mw[lane] = held.mean_mw;
        rows->energy[lane] = sold.revenue[lane] + shortfalls->stored_value[lane];
        rows->opportunity_cost[lane] =
            hours * prices.energy * sold.injected_mw[lane] / intervals - sold.revenue[lane];
        rows->capacity[lane] = hours * gb_capacity_per_h(&rules, &prices, reserve_mw, held);
        rows->activation[lane] =
            bid->gain * mean_theta_sum - bid->loss * shortfalls->failed_theta[threshold][lane];
        rows->total[lane] = rows->energy[lane] + rows->capacity[lane] + rows->activation[lane];
    }
}

void GB_SIMD(gb_lanes_sell_alone)(const gb_terms *terms, const gb_shortfalls *shortfalls, double *total) {
    const sales sold = sell(terms, shortfalls, NULL);
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        total[lane] = sold.revenue[lane] + shortfalls->stored_value[lane];
}

void GB_SIMD(gb_lanes_describe)(const double *values, size_t steps, double *mean, double *std) {
    average((const gb_f64s *)values, steps, (gb_f64s *)mean);
    gb_f64s squares[VECTORS] = {0};
    for (size_t step = 0; step < steps; step++)
        for (size_t part = 0; part < VECTORS; part++) {
            const gb_f64s gap =
                ((const gb_f64s *)values)[step * VECTORS + part] - ((const gb_f64s *)mean)[part];
            squares[part] += gap * gap;
        }
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        std[lane] = sqrt(squares[lane / GB_LANES_64][lane % GB_LANES_64] / (double)steps);
}
