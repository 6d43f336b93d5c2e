#include "plan/market/curtailment.h"

#include "base/numbers.h"
#include "plan/day/gate.h"
#include "plan/market/past_prices.h"
#include "plan/market/prices.h"

/* One imbalance price of one interval, over the past days. */
typedef struct {
    double expected;
    const double *spreads; /* [day]; NULL for a price that is certain */
    double mean_spread;
} price_days;

static price_days days_of(double expected, const double *spreads, size_t interval_of_day, size_t days) {
    if (!spreads)
        return (price_days){.expected = expected};
    spreads += interval_of_day * days;
    return (price_days){expected, spreads, gb_steady_mean(spreads, days)};
}

static double price_on(const price_days *price, size_t day) {
    return price->expected + (price->spreads ? price->spreads[day] - price->mean_spread : 0);
}

/* Sets nothing where the plant would do the same on all days, since the mean prices are then exact. */
static void find_negative_parts(price_days surplus, price_days deficit, size_t days, double *negative_surplus,
                                double *negative_deficit) {
    double surplus_sum = 0, deficit_sum = 0;
    size_t curtailing = 0, stopping = 0;
    for (size_t day = 0; day < days; day++) {
        if (price_on(&surplus, day) >= 0)
            continue;
        curtailing++;
        stopping += price_on(&deficit, day) < 0;
        surplus_sum += price_on(&surplus, day);
        deficit_sum += fmin(price_on(&deficit, day), 0);
    }
    if (curtailing % days == 0 && stopping % days == 0)
        return;
    *negative_surplus = surplus_sum / (double)days;
    /* A past day may have paid more for a surplus than a deficit cost, but no part may do so on the whole. */
    *negative_deficit = gb_clamp(deficit_sum / (double)days, *negative_surplus,
                                 *negative_surplus + (deficit.expected - surplus.expected));
}

gb_status gb_plan_expect_curtailment(const gb_planner *planner, gb_bid_problem *day, gb_error *error) {
    gb_gate gate;
    GB_TRY(gb_plan_gate(planner, &gate, error));
    if (!day->rules.curtail || !gate.looks_back)
        return GB_OK;
    const gb_past_imbalance *past;
    GB_TRY(gb_plan_past_imbalance(planner, &past, error));
    const double *surpluses = gb_plan_bidder_gives(planner, GB_PRICE_SURPLUS) ? NULL : past->spreads[0];
    const double *deficits = gb_plan_bidder_gives(planner, GB_PRICE_DEFICIT) ? NULL : past->spreads[1];
    if (!surpluses && !deficits)
        return GB_OK;
    gb_prices *prices;
    double *negative_surplus, *negative_deficit;
    GB_NEW(planner->arena, prices, day->periods, error);
    GB_NEW(planner->arena, negative_surplus, day->periods * day->intervals, error);
    GB_NEW(planner->arena, negative_deficit, day->periods * day->intervals, error);
    for (size_t period = 0; period < day->periods; period++) {
        const size_t first = period * day->intervals;
        prices[period] = day->prices[period];
        prices[period].negative_surplus = negative_surplus + first;
        prices[period].negative_deficit = negative_deficit + first;
        for (size_t i = 0; i < day->intervals; i++)
            find_negative_parts(days_of(prices[period].surplus[i], surpluses, first + i, past->days),
                                days_of(prices[period].deficit[i], deficits, first + i, past->days),
                                past->days, &negative_surplus[first + i], &negative_deficit[first + i]);
    }
    day->prices = prices;
    return GB_OK;
}
