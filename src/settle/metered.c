#include "settle/metered.h"

gb_status gb_meter_create(gb_arena *arena, const gb_timing *timing, gb_meter *meter, gb_error *error) {
    GB_NEW(arena, meter->power_mw, timing->steps * GB_BLOCK, error);
    GB_NEW(arena, meter->no_theta, timing->steps, error);
    GB_NEW(arena, meter->step_failures, timing->steps, error);
    return gb_shortfalls_create(arena, timing, 1, &meter->shortfalls, error);
}

gb_rows gb_meter_settle(gb_meter *meter, const gb_terms *terms, const double *power_mw,
                        const gb_battery *battery, double *stored_mwh, double *battery_mw) {
    const gb_timing *timing = terms->timing;
    const double needed_mw = gb_rules_needed_mw(terms->rules, terms->reserve_mw);
    for (size_t i = 0; i < timing->intervals; i++)
        meter->power_mw[i * GB_BLOCK] = power_mw[i];
    meter->shortfalls.floor_mw = terms->rules->floor_mw;
    GB_VECTOR(gb_shortfalls_find, timing, &needed_mw, 1, meter->power_mw, meter->no_theta, &meter->shortfalls,
              meter->step_failures);
    for (size_t i = 0; i < timing->intervals; i++) {
        battery_mw[i] = gb_battery_keep_balance(battery, gb_terms_surplus_mw(terms, power_mw[i]),
                                                timing->step_s / 3600, stored_mwh);
        meter->shortfalls.power_mw[i][0] += battery_mw[i];
    }
    gb_rows rows = {0};
    GB_VECTOR(gb_revenue_settle, terms, (gb_activation_rates){0}, &meter->shortfalls, 0, 0, &rows);
    return rows;
}

double gb_meter_foresight_gain(gb_meter *meter, const gb_terms *terms, const double *power_mw,
                               const gb_battery *battery, double stored_mwh, double *battery_mw) {
    if (!terms->rules->curtail || terms->rules->acts_late)
        return 0;
    gb_rules rules = *terms->rules;
    gb_terms late = *terms;
    rules.acts_late = true;
    late.rules = &rules;
    const double total =
        gb_meter_settle(meter, terms, power_mw, battery, &(double){stored_mwh}, battery_mw).total[0];
    return total - gb_meter_settle(meter, &late, power_mw, battery, &stored_mwh, battery_mw).total[0];
}
