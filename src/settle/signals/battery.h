/* The battery, and its two policies: to keep the reserve available, or to keep the energy bid in balance.
 * docs/methods/model.md and docs/methods/backtests.md give the reasons. */
#ifndef GB_SETTLE_SIGNALS_BATTERY_H
#define GB_SETTLE_SIGNALS_BATTERY_H

#include "settle/signals/shortfall_simd.h"

/* Tries to take in this power for some hours, or to give it out if it is negative. Returns what it took. */
static inline double gb_battery_take(const gb_battery *battery, double power_mw, double hours,
                                     double *stored_mwh) {
    const double stored_per_mw =
        power_mw > 0 ? hours * battery->charge_efficiency : hours / battery->discharge_efficiency;
    const double wanted_mw = gb_clamp(power_mw, -battery->power_mw, battery->power_mw);
    const double before_mwh = *stored_mwh;
    *stored_mwh = gb_clamp(before_mwh + wanted_mw * stored_per_mw, 0, battery->capacity_mwh);
    return (*stored_mwh - before_mwh) / stored_per_mw;
}

/* One period of a battery that keeps the reserve available. */
typedef struct {
    const gb_battery *battery; /* NULL where there is none */
    /* The battery charges from surplus if the surplus price is below the first, and from power that was sold
     * if the deficit price is below the second. */
    double surplus_worth, sold_worth;
    /* What a stored MWh counts for. It is one price all day, so that a charge and its discharge cancel. */
    double stored_price;
} gb_battery_duty;

/* The same battery where no reserve is sold. */
static inline gb_battery_duty gb_battery_duty_without_reserve(const gb_battery *battery,
                                                              double stored_price) {
    const double kept_worth = battery->charge_efficiency * stored_price;
    return (gb_battery_duty){battery, kept_worth, kept_worth, stored_price};
}

gb_battery_duty gb_battery_duty_of(const gb_case *study_case, size_t period, size_t set, size_t limit);

/* Covers a step's whole shortfall or none of it, and recharges from power that is not sold. Turns the wind's
 * power into that of wind and battery together, both [step][GB_BLOCK]. `stored_mwh` is each lane's charge,
 * before the period and then after it. Only what the caller sets of `block` is read. */
void gb_battery_keep_reserve(const gb_battery_duty *duty, const gb_terms *terms, const gb_shortfalls *block,
                             const double *wind_mw, double *plant_mw, double *stored_mwh);

/* The greedy policy (Giannitrapani 3.14, 3.15): stores an interval's surplus and covers its deficit. Returns
 * the power that it gives out. */
static inline double gb_battery_keep_balance(const gb_battery *battery, double surplus_mw, double hours,
                                             double *stored_mwh) {
    return 0 - gb_battery_take(battery, surplus_mw, hours, stored_mwh);
}

#endif
