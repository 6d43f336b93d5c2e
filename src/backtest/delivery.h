/* What happens on delivery: reserve is held first, a battery works on the rest, and the market pays. */
#ifndef GB_BACKTEST_DELIVERY_H
#define GB_BACKTEST_DELIVERY_H

#include "base/numbers.h"
#include "settle/case.h"

/* The greedy policy (Giannitrapani 3.14, 3.15): store a surplus and cover a deficit, as far as the battery
 * can. Returns the power that it gives out, negative while it charges. */
static inline double gb_battery_follow(const gb_battery *battery, double gap_mw, double hours,
                                       double *stored_mwh) {
    const double gained_h = hours * battery->charge_efficiency;
    const double drained_h = hours / battery->discharge_efficiency;
    const double wanted_mw = gb_clamp(gap_mw, -battery->power_mw, battery->power_mw);
    const double before_mwh = *stored_mwh;
    *stored_mwh =
        gb_clamp(before_mwh + wanted_mw * (gap_mw > 0 ? gained_h : drained_h), 0, battery->capacity_mwh);
    return (before_mwh - *stored_mwh) / (gap_mw > 0 ? gained_h : drained_h);
}

static inline double gb_held_mw(double power_mw, double reserve_mw) {
    return gb_clamp(power_mw, 0, reserve_mw);
}

/* Revenue per hour of one imbalance interval, whose prices are the first of `surplus` and `deficit`.
 * `battery_mw` is what the battery gives out. Reserve is paid for its capacity alone. */
static inline double gb_delivery_per_h(const gb_rules *rules, const gb_prices *prices, double energy_mw,
                                       double reserve_mw, double power_mw, double battery_mw) {
    const double held_mw = gb_held_mw(power_mw, reserve_mw);
    const double injected_mw = gb_rules_injected_mw(rules, *prices->surplus, *prices->deficit, energy_mw,
                                                    power_mw - held_mw + battery_mw, held_mw);
    return prices->energy * energy_mw +
           gb_imbalance_per_h(*prices->surplus, *prices->deficit, injected_mw - energy_mw) +
           gb_capacity_per_h(rules, prices, reserve_mw, held_mw, held_mw < reserve_mw);
}

#endif
