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

/* [day]: the price that a plant which acts late goes by. */
static void find_late_prices(const expectation *ahead, size_t side, size_t interval_of_day, double *late) {
    const size_t intervals = ahead->problem->intervals;
    const gb_prices *now = &ahead->problem->prices[interval_of_day / intervals];
    if (!ahead->spreads[side]) {
        for (size_t day = 0; day < ahead->days; day++)
            late[day] = (side ? now->late_deficit : now->late_surplus)[interval_of_day % intervals];
    } else if (interval_of_day < ahead->evenings->lag) {
        for (size_t day = 0; day < ahead->days; day++)
            late[day] = ahead->evenings[day].prices[side][interval_of_day] + now->premium;
    } else {
        const size_t earlier = interval_of_day - ahead->evenings->lag;
        const price_days then = side_days(ahead, side, earlier);
        const double more_premium = now->premium - ahead->problem->prices[earlier / intervals].premium;
        for (size_t day = 0; day < ahead->days; day++)
            late[day] = price_on(&then, day) + more_premium;
    }
}

/* The plant takes a negative late price for the order to stop. `late` is room for [side][day]. */
static void find_late_parts(const expectation *ahead, size_t interval_of_day, double *late,
                            double *least_surplus, double *least_deficit) {
    const price_days surplus = side_days(ahead, 0, interval_of_day),
                     deficit = side_days(ahead, 1, interval_of_day);
    find_late_prices(ahead, 0, interval_of_day, late);
    find_late_prices(ahead, 1, interval_of_day, late + ahead->days);
    for (size_t day = 0; day < ahead->days; day++) {
        *least_surplus += late[day] < 0 ? price_on(&surplus, day) / (double)ahead->days : 0;
        *least_deficit +=
            late[day] < 0 && late[ahead->days + day] < 0 ? price_on(&deficit, day) / (double)ahead->days : 0;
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
    double *late;
    GB_NEW(planner->arena, prices, day->periods, error);
    GB_NEW(planner->arena, negative_surplus, day->periods * day->intervals, error);
    GB_NEW(planner->arena, negative_deficit, day->periods * day->intervals, error);
    GB_NEW(planner->arena, late, GB_IMBALANCE_SIDES * ahead.days, error);
    for (size_t period = 0; period < day->periods; period++) {
        const size_t first = period * day->intervals;
        prices[period] = day->prices[period];
        prices[period].negative_surplus = negative_surplus + first;
        prices[period].negative_deficit = negative_deficit + first;
        for (size_t i = first; i < first + day->intervals; i++)
            if (day->rules.acts_late)
                find_late_parts(&ahead, i, late, &negative_surplus[i], &negative_deficit[i]);
            else
                find_negative_parts(side_days(&ahead, 0, i), side_days(&ahead, 1, i), ahead.days,
                                    &negative_surplus[i], &negative_deficit[i]);
    }
    day->prices = prices;
    return GB_OK;
}

/* One side's prices in one period, [day][interval]: as they are paid, or as a late plant sees them. */
static gb_status draw_side(gb_arena *arena, const expectation *ahead, size_t period, size_t side, bool late,
                           double **prices, gb_error *error) {
    const size_t intervals = ahead->problem->intervals;
    double *seen;
    GB_NEW(arena, *prices, ahead->days * intervals, error);
    GB_NEW(arena, seen, ahead->days, error);
    for (size_t i = 0; i < intervals; i++) {
        const price_days paid = side_days(ahead, side, period * intervals + i);
        if (late)
            find_late_prices(ahead, side, period * intervals + i, seen);
        for (size_t day = 0; day < ahead->days; day++)
            (*prices)[day * intervals + i] = late ? seen[day] : price_on(&paid, day);
    }
    return GB_OK;
}

static gb_status draw_days(gb_arena *arena, const expectation *ahead, size_t period, gb_prices *prices,
                           gb_error *error) {
    const bool late = ahead->problem->rules.acts_late;
    double *paid[GB_IMBALANCE_SIDES], *seen[GB_IMBALANCE_SIDES];
    gb_prices *drawn;
    for (size_t side = 0; side < GB_IMBALANCE_SIDES; side++) {
        GB_TRY(draw_side(arena, ahead, period, side, false, &paid[side], error));
        GB_TRY(draw_side(arena, ahead, period, side, late, &seen[side], error));
    }
    GB_NEW(arena, drawn, ahead->days, error);
    for (size_t day = 0, first = 0; day < ahead->days; day++, first += ahead->problem->intervals) {
        drawn[day] = *prices;
        drawn[day].surplus = paid[0] + first;
        drawn[day].deficit = paid[1] + first;
        drawn[day].late_surplus = seen[0] + first;
        drawn[day].late_deficit = seen[1] + first;
    }
    prices->draws = ahead->days;
    prices->drawn = drawn;
    return GB_OK;
}

gb_status gb_plan_expect_price_days(const gb_planner *planner, const gb_bid_problem *day,
                                    const gb_prices **prices, gb_error *error) {
    expectation ahead = {day, .days = 1};
    gb_prices *made;
    GB_TRY(expect_days(planner, &ahead, error));
    GB_NEW(planner->arena, made, day->periods, error);
    for (size_t period = 0; period < day->periods; period++) {
        made[period] = day->prices[period];
        made[period].draws = 0;
        made[period].has_depth = false; /* an offer must keep its limit if all of it is accepted */
        if (ahead.spreads[0] || ahead.spreads[1])
            GB_TRY(draw_days(planner->arena, &ahead, period, &made[period], error));
    }
    *prices = made;
    return GB_OK;
}
