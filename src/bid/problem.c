#include "bid/problem.h"

#include <math.h>

#include "base/arena.h"
#include "bid/imbalance.h"
#include "bid/price_parts.h"

/* Far beyond any market, and small enough that no product of a price and a power overflows. */
static const double LARGEST = 1e15;
static const double SMALLEST_REVENUE = 1e-9;

static bool within(double value, double low) {
    return value >= low && value <= LARGEST;
}

gb_status gb_prices_check(const gb_rules *rules, const gb_prices *prices, size_t intervals, gb_error *error) {
    bool finite = within(prices->energy, -LARGEST) && within(prices->reserve, -LARGEST) &&
                  within(prices->shortfall_penalty, -LARGEST) && within(prices->activation, -LARGEST) &&
                  within(prices->activation_penalty, -LARGEST) && within(prices->down_activation, -LARGEST) &&
                  within(prices->premium, -LARGEST);
    for (size_t i = 0; i < intervals; i++)
        finite = finite && within(prices->surplus[i], -LARGEST) && within(prices->deficit[i], -LARGEST);
    if (!finite)
        return GB_REFUSE(error, "every price must be a number between %g and %g", -LARGEST, LARGEST);
    for (size_t i = 0; i < intervals; i++)
        if (prices->surplus[i] > prices->deficit[i])
            return GB_REFUSE(error,
                             "surplus_price (%g) is above deficit_price (%g), so that any imbalance would "
                             "pay without bound: are the two swapped?",
                             prices->surplus[i], prices->deficit[i]);
    if (prices->shortfall_penalty < 0)
        return GB_REFUSE(error, "shortfall_penalty (%g) would reward failing the reserve: make it 0 or more",
                         prices->shortfall_penalty);
    /* A plant that is turned down often pays for that energy, and one that fails has nothing to pay for. */
    if (gb_rules_product(rules)->fall_sign > 0 && prices->activation + prices->activation_penalty < 0)
        return GB_REFUSE(error,
                         "activation_price (%g) plus activation_penalty (%g) would reward failing the "
                         "reserve: make their sum 0 or more",
                         prices->activation, prices->activation_penalty);
    return GB_OK;
}

double gb_prices_largest(const gb_prices *prices, size_t periods, size_t intervals, double activation) {
    double largest = 0;
    for (const gb_prices *of = prices; of < prices + periods; of++) {
        const double sizes[] = {of->energy,
                                of->reserve,
                                of->shortfall_penalty,
                                activation * of->activation,
                                activation * of->activation_penalty,
                                activation * of->down_activation,
                                activation * of->premium};
        for (size_t i = 0; i < GB_COUNT(sizes); i++)
            largest = fmax(largest, fabs(sizes[i]));
        for (size_t i = 0; i < intervals; i++)
            largest = fmax(largest, fmax(fabs(of->surplus[i]), fabs(of->deficit[i])));
        for (size_t i = 0; of->negative_surplus && i < intervals; i++)
            largest = fmax(largest, fabs(of->negative_surplus[i]));
        for (size_t i = 0; of->calls && i < intervals; i++)
            largest = fmax(largest, fmax(fabs(of->calls[i].pay), fabs(of->calls[i].penalty)));
        for (const gb_prices *draw = of->drawn; draw && draw < of->drawn + of->draws; draw++) {
            largest =
                fmax(largest, fmax(fabs(draw->energy), fmax(fabs(draw->reserve), draw->shortfall_penalty)));
            for (size_t i = 0; i < intervals; i++)
                largest = fmax(largest, fmax(fabs(draw->surplus[i]), fabs(draw->deficit[i])));
        }
    }
    return largest;
}

gb_status gb_revenue_check(const gb_prices *prices, size_t periods, size_t intervals, double rated_mwh,
                           gb_error *error) {
    const double price = gb_prices_largest(prices, periods, intervals, 1);
    const double energy_mwh = rated_mwh * (double)periods;
    if (price == 0 || within(price * energy_mwh, SMALLEST_REVENUE))
        return GB_OK;
    return GB_REFUSE(error,
                     "the largest price, %g, times %g MWh at rated power is not between %g and %g, the "
                     "revenues that can be counted: state the prices in a %s unit of money",
                     price, energy_mwh, SMALLEST_REVENUE, LARGEST,
                     price * energy_mwh > 1 ? "larger" : "smaller");
}

static gb_status check_sample(const gb_bid_sample *sample, size_t intervals, size_t *points_left,
                              gb_error *error) {
    if (!sample->paths || !sample->points)
        return GB_REFUSE(error, "a bid needs at least one scenario");
    if (sample->points > *points_left / sample->paths)
        return GB_REFUSE(error, "a bid can rest on at most %d in-sample points: use fewer",
                         GB_MAX_BID_POINTS);
    *points_left -= sample->paths * sample->points;
    if (sample->points % gb_sample_path_imbalances(sample, intervals))
        return GB_REFUSE(error, "%zu steps do not divide into %zu imbalance intervals", sample->points,
                         intervals);
    for (size_t i = 0; i < sample->paths * sample->points; i++)
        if (!within(sample->power_mw[i], 0))
            return GB_REFUSE(error, "an in-sample power is %g MW: it must be finite, and 0 or more",
                             sample->power_mw[i]);
    double sum = 0;
    for (size_t path = 0; path < sample->paths; path++) {
        const double probability = gb_sample_probability(sample, path);
        if (!(probability >= 0))
            return GB_REFUSE(error, "a probability is %g: it must be 0 or more", probability);
        sum += probability;
    }
    if (!(fabs(sum - 1) <= 1e-6))
        return GB_REFUSE(error, "the probabilities sum to %.9g, not to 1", sum);
    return GB_OK;
}

gb_status gb_bid_problem_check(const gb_bid_problem *problem, gb_error *error) {
    if (!within(problem->rated_mw, 1 / LARGEST) || !within(problem->period_h, 1 / LARGEST))
        return GB_REFUSE(error, "the rated power and the period's length must be finite and above 0");
    if (!problem->periods || !problem->intervals)
        return GB_REFUSE(error, "a bid needs at least one period and one imbalance interval");
    if (!(problem->activation >= 0 && problem->activation <= 1))
        return GB_REFUSE(error, "the mean activation is %g: it must be from 0 to 1", problem->activation);
    if (!within(problem->rules.min_bid_mw, 0) || !within(problem->rules.bid_step_mw, 0) ||
        !within(problem->rules.energy_step_mw, 0))
        return GB_REFUSE(error, "the minimum bid and the bid steps must be finite, and 0 or more");
    if (!(problem->rules.floor_mw >= 0 && problem->rules.floor_mw < problem->rated_mw))
        return GB_REFUSE(error, "the least power must be 0 or more, and below the rated power");
    const double *band = problem->energy_band;
    if (band && !(band[0] >= 0 && band[0] <= band[1] && band[1] <= 1))
        return GB_REFUSE(error, "the energy band must be two levels from 0 to 1, the lower one first");
    size_t points_left = GB_MAX_BID_POINTS;
    for (size_t period = 0; period < problem->periods; period++) {
        GB_TRY(gb_prices_check(&problem->rules, &problem->prices[period], problem->intervals, error));
        GB_TRY(check_sample(&problem->samples[period], problem->intervals, &points_left, error));
    }
    return GB_OK;
}

static double imbalance_per_h(const gb_rules *rules, const gb_prices *prices, const gb_imbalance *imbalance,
                              double energy_mw) {
    double sum = 0;
    for (size_t i = imbalance->first_interval; i < imbalance->first_interval + imbalance->intervals; i++) {
        const gb_price_parts parts = gb_price_parts_of(rules, prices, i);
        for (size_t part = 0; part < parts.count; part++) {
            const double injected_mw =
                gb_rules_injected_mw(rules, parts.seen[part].surplus, parts.seen[part].deficit, energy_mw,
                                     imbalance->most_mw, imbalance->least_mw);
            sum += gb_imbalance_per_h(parts.surplus[part], parts.deficit[part], injected_mw - energy_mw);
        }
    }
    return sum / (double)imbalance->intervals;
}

static double worst_held_mw(const gb_rules *rules, const gb_bid_sample *sample, double reserve_mw) {
    if (sample->pooled)
        return gb_rules_held_mw(rules, gb_sample_lowest_mw(sample, 0), reserve_mw);
    double held_mw = reserve_mw;
    for (size_t path = 0; path < sample->paths; path++)
        held_mw -= gb_sample_probability(sample, path) *
                   (reserve_mw - gb_rules_held_mw(rules, gb_sample_lowest_mw(sample, path), reserve_mw));
    return held_mw;
}

gb_bid gb_bid_promise_on(const gb_bid_problem *problem, size_t period, const gb_imbalance *known,
                         double energy_mw, double reserve_mw) {
    const gb_prices *prices = &problem->prices[period];
    const size_t imbalances = gb_sample_imbalances(&problem->samples[period], problem->intervals);
    double energy_per_h = prices->energy * energy_mw;
    double held_mw = reserve_mw;
    double risk = 0;
    double called_per_h = 0;
    for (size_t index = 0; index < imbalances; index++) {
        const gb_imbalance imbalance =
            known ? known[index] : gb_imbalance_at(problem, period, index, reserve_mw);
        energy_per_h += imbalance.weight * imbalance_per_h(&problem->rules, prices, &imbalance, energy_mw);
        held_mw -= imbalance.weight * (reserve_mw - imbalance.held_mw);
        risk += imbalance.weight * imbalance.failed_share;
        called_per_h += imbalance.weight *
                        gb_call_per_h(gb_mean_call(prices, imbalance.first_interval, imbalance.intervals),
                                      reserve_mw, imbalance.held_mw);
    }
    gb_holding held = {held_mw, .failed_share = risk};
    if (problem->rules.capacity_rule == GB_CAPACITY_WORST_STEP)
        held.worst_mw = worst_held_mw(&problem->rules, &problem->samples[period], reserve_mw);
    const double reserve_per_h = gb_capacity_per_h(&problem->rules, prices, reserve_mw, held) +
                                 gb_activation_per_h(&problem->rules, prices, reserve_mw, problem->activation,
                                                     problem->activation * risk) +
                                 called_per_h;
    gb_bid bid = gb_bid_given(&problem->rules, energy_mw, reserve_mw);
    bid.risk = fmin(risk, 1);
    /* Adding 0 turns the -0 of an empty bid at a negative price into 0. */
    bid.expected_energy = problem->period_h * energy_per_h + 0.0;
    bid.expected_reserve = problem->period_h * reserve_per_h + 0.0;
    return bid;
}

gb_bid gb_bid_promise(const gb_bid_problem *problem, size_t period, double energy_mw, double reserve_mw) {
    return gb_bid_promise_on(problem, period, NULL, energy_mw, reserve_mw);
}
