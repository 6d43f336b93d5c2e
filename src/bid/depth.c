#include "bid/depth.h"

#include "bid/lots.h"

double gb_depth_most_mw(const gb_rules *rules, double procured_mw, double max_share) {
    const double share_mw = max_share * procured_mw;
    /* In floating point, 0.29 of 100 MW is just under 29. */
    const double slack_mw = rules->bid_step_mw > 0 ? GB_LOTS_SLACK_SHARE * share_mw : 0;
    const double most_mw = gb_lots_floor_mw(gb_lots_of(rules->bid_step_mw, 1), share_mw + slack_mw);
    return most_mw < rules->min_bid_mw ? 0 : most_mw;
}

gb_bid gb_depth_accept(const gb_rules *rules, const gb_prices *prices, double rated_mw, gb_bid offer) {
    const double accepted_mw = gb_prices_accepted_mw(prices, offer.reserve_mw);
    const double freed_mw = gb_rules_product(rules)->withheld_share * (offer.reserve_mw - accepted_mw);
    if (freed_mw > 0)
        offer.energy_mw = gb_lots_round_energy_mw(rules, rated_mw, offer.energy_mw + freed_mw, accepted_mw);
    offer.reserve_mw = accepted_mw;
    return offer;
}

static size_t days_of(const gb_prices *prices) {
    return prices->draws && prices->has_depth ? prices->draws : 1;
}

static const gb_prices *day_of(const gb_prices *prices, size_t day) {
    return prices->draws ? &prices->drawn[day] : prices;
}

gb_depth_mean gb_depth_expected(const gb_prices *prices, double offered_mw) {
    const double days = (double)days_of(prices);
    gb_depth_mean sum = {0};
    for (size_t day = 0; day < days_of(prices); day++) {
        const double accepted_mw = gb_prices_accepted_mw(day_of(prices, day), offered_mw);
        sum.accepted_mw += accepted_mw;
        sum.procured_mw += prices->has_depth ? day_of(prices, day)->procured_mw : NAN;
        sum.sold_share += accepted_mw > 0;
    }
    return (gb_depth_mean){sum.accepted_mw / days, sum.procured_mw / days, sum.sold_share / days};
}

/* What a MW that is held earns in an hour. */
static double pay_per_h(const gb_prices *prices, size_t intervals) {
    return prices->reserve + gb_mean_call(prices, 0, intervals).pay;
}

void gb_depth_promise(const gb_bid_problem *problem, size_t period, const gb_prices *prices, gb_bid *offer) {
    const gb_bid whole = *offer;
    const double share = 1 / (double)days_of(prices);
    gb_bid cut = whole;
    double mean_pay = 0;
    for (size_t day = 0; day < days_of(prices); day++)
        mean_pay += share * pay_per_h(day_of(prices, day), problem->intervals);
    for (size_t day = 0; day < days_of(prices); day++) {
        const gb_bid sold = gb_depth_accept(&problem->rules, day_of(prices, day), problem->rated_mw, whole);
        if (sold.reserve_mw == whole.reserve_mw)
            continue;
        if (sold.reserve_mw != cut.reserve_mw)
            cut = gb_bid_promise(problem, period, sold.energy_mw, sold.reserve_mw);
        offer->risk = fmax(offer->risk + share * (cut.risk - whole.risk), 0);
        offer->expected_energy += share * (cut.expected_energy - whole.expected_energy);
        offer->expected_reserve += share * (cut.expected_reserve - whole.expected_reserve);
        /* Those are at the mean prices, but a thin day may pay more or less than that. */
        offer->expected_reserve -= share * problem->period_h * (whole.reserve_mw - cut.reserve_mw) *
                                   (pay_per_h(day_of(prices, day), problem->intervals) - mean_pay);
    }
}
