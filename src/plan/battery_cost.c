#include "plan/battery_cost.h"

#include "plan/bidding/needs.h"

enum { HOURS_IN_YEAR = 8760, KW_PER_MW = 1000 };

static const char energy_key[] = "battery.cost_per_kwh_year", power_key[] = "battery.cost_per_kw_year";

static gb_status gives_cost(const gb_planner *planner, bool *gives, gb_error *error) {
    (void)error;
    *gives = gb_study_given(&planner->study, energy_key) || gb_study_given(&planner->study, power_key);
    return GB_OK;
}

gb_status gb_plan_battery_cost(const gb_planner *planner, double *cost_per_h, gb_error *error) {
    const gb_study *study = &planner->study;
    bool any;
    GB_TRY(gb_plan_in_any_case(planner, gives_cost, &any, error));
    *cost_per_h = NAN;
    if (!any)
        return GB_OK;
    const gb_battery battery = gb_plan_battery(planner);
    const double per_kwh = gb_study_number_or(study, energy_key, 0);
    const double per_kw = gb_study_number_or(study, power_key, 0);
    const double paid_mw = battery.capacity_mwh > 0 && per_kw > 0 ? battery.power_mw : 0;
    if (isinf(paid_mw))
        return GB_REFUSE_KEY(study, power_key, error,
                             "the battery's power has no limit to pay for: give battery.power_kw or "
                             "battery.hours");
    *cost_per_h = KW_PER_MW * (per_kwh * battery.capacity_mwh + per_kw * paid_mw) / HOURS_IN_YEAR;
    return GB_OK;
}
