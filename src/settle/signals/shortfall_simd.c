#include "settle/signals/shortfall_simd.h"

#include <math.h>
#include <string.h>

#include "base/simd.h"
#include "settle/signals/held_simd.h"

/* Two vectors at a time hide the latency of the sums. With 32 registers, thresholds share their loads too. */
enum { VECTORS = GB_BLOCK / GB_LANES_64, AT_ONCE = 2, TOGETHER = GB_VECTOR_BYTES == 64 ? 3 : 1 };

typedef struct {
    const gb_f64s *power_mw;
    const double *theta;
    size_t steps, intervals;
} interval_view;

/* What `count` thresholds take from one interval. The two results start at the first of them. */
GB_ALWAYS_INLINE void test_thresholds(interval_view view, const double *threshold_mw, size_t count,
                                      gb_lanes *capped_mw, gb_lanes *failed_theta) {
    for (size_t first = 0; first < VECTORS; first += AT_ONCE) {
        gb_f64s capped[TOGETHER][AT_ONCE] = {0};
        gb_f64s theta[TOGETHER][AT_ONCE] = {0};
        for (size_t step = 0; step < view.steps; step++)
            for (size_t part = 0; part < AT_ONCE; part++) {
                const gb_f64s power = view.power_mw[step * VECTORS + first + part];
                for (size_t i = 0; i < count; i++) {
                    const gb_f64s needed = gb_f64s_splat(threshold_mw[i]);
                    const gb_mask fails = gb_f64s_less(power, needed);
                    capped[i][part] += gb_f64s_lesser(fails, power, needed);
                    theta[i][part] =
                        gb_f64s_add_where(fails, theta[i][part], gb_f64s_splat(view.theta[step]));
                }
            }
        for (size_t i = 0; i < count; i++)
            for (size_t part = 0; part < AT_ONCE; part++) {
                ((gb_f64s *)capped_mw[i * view.intervals])[first + part] =
                    capped[i][part] / (double)view.steps;
                ((gb_f64s *)failed_theta[i])[first + part] += theta[i][part];
            }
    }
}

static void average(const gb_f64s *values, size_t steps, gb_f64s *mean) {
    gb_f64s sum[VECTORS] = {0};
    for (size_t step = 0; step < steps; step++)
        for (size_t part = 0; part < VECTORS; part++)
            sum[part] += values[step * VECTORS + part];
    for (size_t part = 0; part < VECTORS; part++)
        mean[part] = sum[part] / (double)steps;
}

/* Also lowers `lowest_mw` to the interval's lowest power. */
static void find_lows(interval_view view, double floor_mw, gb_f64s *floored_mw, gb_f64s *lowest_mw) {
    gb_f64s sum[VECTORS] = {0};
    gb_f64s lowest[VECTORS];
    memcpy(lowest, lowest_mw, sizeof lowest);
    for (size_t step = 0; step < view.steps; step++)
        for (size_t part = 0; part < VECTORS; part++)
            lowest[part] = gb_f64s_min(lowest[part], view.power_mw[step * VECTORS + part]);
    for (size_t step = 0; floor_mw > 0 && step < view.steps; step++)
        for (size_t part = 0; part < VECTORS; part++)
            sum[part] += gb_f64s_min(view.power_mw[step * VECTORS + part], gb_f64s_splat(floor_mw));
    for (size_t part = 0; part < VECTORS; part++) {
        floored_mw[part] = sum[part] / (double)view.steps;
        lowest_mw[part] = lowest[part];
    }
}

void GB_SIMD(gb_shortfalls_find)(const gb_timing *timing, const double *threshold_mw, size_t thresholds,
                                 const double *power_mw, const double *step_theta, gb_shortfalls *shortfalls,
                                 int64_t *step_failures) {
    /* A second look at a supply, for energy alone, must not clear the thresholds held. */
    if (thresholds)
        GB_VECTOR(gb_thresholds_count_held, threshold_mw, thresholds, power_mw, timing->steps,
                  shortfalls->thresholds_held, shortfalls->failed_steps, step_failures);
    memset(shortfalls->failed_theta, 0, thresholds * sizeof(gb_lanes));
    memcpy(shortfalls->lowest_mw, power_mw, sizeof(gb_lanes));
    const size_t steps = timing->steps / timing->intervals;
    for (size_t interval = 0; interval < timing->intervals; interval++) {
        const size_t first = interval * steps;
        const interval_view view = {(const gb_f64s *)(power_mw + first * GB_BLOCK), step_theta + first, steps,
                                    timing->intervals};
        average(view.power_mw, steps, (gb_f64s *)shortfalls->power_mw[interval]);
        find_lows(view, shortfalls->floor_mw, (gb_f64s *)shortfalls->floored_mw[interval],
                  (gb_f64s *)shortfalls->lowest_mw);
        gb_lanes *capped_mw = shortfalls->capped_mw + interval;
        size_t tested = 0;
        for (; tested + TOGETHER <= thresholds; tested += TOGETHER)
            test_thresholds(view, threshold_mw + tested, TOGETHER, capped_mw + tested * timing->intervals,
                            shortfalls->failed_theta + tested);
        for (; tested < thresholds; tested++)
            test_thresholds(view, threshold_mw + tested, 1, capped_mw + tested * timing->intervals,
                            shortfalls->failed_theta + tested);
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
