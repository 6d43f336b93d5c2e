#include "plan/market/curtailment.h"

#include "base/numbers.h"
#include "plan/day/gate.h"
#include "plan/market/late_prices.h"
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
    if (curtailing == 0 || (curtailing == days && (stopping == 0 || stopping == days)))
        return;
    *negative_surplus = surplus_sum / (double)days;
    /* A past day may have paid more for a surplus than a deficit cost, but no part may do so on the whole. */
    *negative_deficit = gb_clamp(deficit_sum / (double)days, *negative_surplus,
                                 *negative_surplus + (deficit.expected - surplus.expected));
}

/* The days that the bidder expects. */
typedef struct {
    const gb_bid_problem *problem;
    size_t days;
    const double *spreads[GB_IMBALANCE_SIDES]; /* as in gb_past_imbalance; NULL for a price that is certain */
    gb_evening_prices *evenings; /* [day], if the plant acts late and some price is not certain */
} expectation;

static price_days side_days(const expectation *ahead, size_t side, size_t interval_of_day) {
    const size_t intervals = ahead->problem->intervals;
    const gb_prices *prices = &ahead->problem->prices[interval_of_day / intervals];
    return days_of((side ? prices->deficit : prices->surplus)[interval_of_day % intervals],
                   ahead->spreads[side], interval_of_day, ahead->days);
}

/* Whether the late price is negative on each day, which a plant that acts on it takes for the order to stop.
 */
static void find_stops(const expectation *ahead, size_t side, size_t interval_of_day, bool *stops) {
    const size_t intervals = ahead->problem->intervals;
    const gb_prices *now = &ahead->problem->prices[interval_of_day / intervals];
    if (!ahead->spreads[side]) {
        for (size_t day = 0; day < ahead->days; day++)
            stops[day] = (side ? now->late_deficit : now->late_surplus)[interval_of_day % intervals] < 0;
    } else if (interval_of_day < ahead->evenings->lag) {
        for (size_t day = 0; day < ahead->days; day++)
            stops[day] = ahead->evenings[day].prices[side][interval_of_day] + now->premium < 0;
    } else {
        const size_t earlier = interval_of_day - ahead->evenings->lag;
        const price_days then = side_days(ahead, side, earlier);
        const double more_premium = now->premium - ahead->problem->prices[earlier / intervals].premium;
        for (size_t day = 0; day < ahead->days; day++)
            stops[day] = price_on(&then, day) + more_premium < 0;
    }
}

/* `stops` is room for [side][day]. */
static void find_late_parts(const expectation *ahead, size_t interval_of_day, bool *stops,
                            double *least_surplus, double *least_deficit) {
    const price_days surplus = side_days(ahead, 0, interval_of_day),
                     deficit = side_days(ahead, 1, interval_of_day);
    find_stops(ahead, 0, interval_of_day, stops);
    find_stops(ahead, 1, interval_of_day, stops + ahead->days);
    for (size_t day = 0; day < ahead->days; day++) {
        *least_surplus += stops[day] ? price_on(&surplus, day) / (double)ahead->days : 0;
        *least_deficit +=
            stops[day] && stops[ahead->days + day] ? price_on(&deficit, day) / (double)ahead->days : 0;
    }
}

static gb_status expect_days(const gb_planner *planner, expectation *ahead, gb_error *error) {
    gb_gate gate;
    const gb_past_imbalance *past = &(gb_past_imbalance){0};
    GB_TRY(gb_plan_gate(planner, &gate, error));
    if (gate.looks_back)
        GB_TRY(gb_plan_past_imbalance(planner, &past, error));
    ahead->spreads[0] = gb_plan_bidder_gives(planner, GB_PRICE_SURPLUS) ? NULL : past->spreads[0];
    ahead->spreads[1] = gb_plan_bidder_gives(planner, GB_PRICE_DEFICIT) ? NULL : past->spreads[1];
    if (!ahead->spreads[0] && !ahead->spreads[1])
        return GB_OK;
    ahead->days = past->days;
    const double first_energy = ahead->problem->prices->energy - ahead->problem->prices->premium;
    GB_NEW(planner->arena, ahead->evenings, past->days, error);
    for (size_t day = 0; ahead->problem->rules.acts_late && day < past->days; day++)
        GB_TRY(gb_plan_evening_prices(planner, &(gb_price_day){&first_energy, .date = &past->dates[day]},
                                      &ahead->evenings[day], error));
    return GB_OK;
}

gb_status gb_plan_expect_curtailment(const gb_planner *planner, gb_bid_problem *day, gb_error *error) {
    if (!day->rules.curtail)
        return GB_OK;
    expectation ahead = {day, .days = 1};
    GB_TRY(expect_days(planner, &ahead, error));
    if (!ahead.spreads[0] && !ahead.spreads[1] && !day->rules.acts_late)
        return GB_OK;
    gb_prices *prices;
    double *negative_surplus, *negative_deficit;
    bool *stops;
    GB_NEW(planner->arena, prices, day->periods, error);
    GB_NEW(planner->arena, negative_surplus, day->periods * day->intervals, error);
    GB_NEW(planner->arena, negative_deficit, day->periods * day->intervals, error);
    GB_NEW(planner->arena, stops, GB_IMBALANCE_SIDES * ahead.days, error);
    for (size_t period = 0; period < day->periods; period++) {
        const size_t first = period * day->intervals;
        prices[period] = day->prices[period];
        prices[period].negative_surplus = negative_surplus + first;
        prices[period].negative_deficit = negative_deficit + first;
        for (size_t i = first; i < first + day->intervals; i++)
            if (day->rules.acts_late)
                find_late_parts(&ahead, i, stops, &negative_surplus[i], &negative_deficit[i]);
            else
                find_negative_parts(side_days(&ahead, 0, i), side_days(&ahead, 1, i), ahead.days,
                                    &negative_surplus[i], &negative_deficit[i]);
    }
    day->prices = prices;
    return GB_OK;
}
