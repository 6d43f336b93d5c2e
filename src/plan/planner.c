/* Sharing of parts, and the parts that are a key or two. */
#include "plan/planner.h"

#include <math.h>
#include <string.h>

typedef struct {
    const gb_planner *planner;
    gb_plan_make *make;
} request;

static gb_status make_part(const gb_study *study, void *context, void *part, gb_error *error) {
    (void)study;
    const request *asked = context;
    return asked->make(asked->planner, part, error);
}

gb_status gb_plan_once(const gb_planner *planner, gb_plan_make *make, size_t part_bytes, const void **part,
                       gb_error *error) {
    request asked = {planner, make};
    return gb_study_once_for(&planner->study, (gb_study_work *)make, make_part, &asked, part_bytes, part,
                             error);
}

gb_status gb_plan_currency(const gb_planner *planner, const char **currency, gb_error *error) {
    enum { LONGEST_BYTES = 24 };
    const char *key = "market.currency";
    const gb_sweep *sweep = gb_study_sweep(&planner->study);
    for (size_t i = 0; i < sweep->key_count; i++)
        if (!strcmp(sweep->keys[i].path, key))
            return GB_REFUSE_KEY(&planner->study, key, error,
                                 "cannot be swept: the cases are compared in one money");
    *currency = gb_study_given(&planner->study, key) ? gb_study_text(&planner->study, key) : "";
    if (strlen(*currency) > LONGEST_BYTES)
        return GB_REFUSE_KEY(&planner->study, key, error,
                             "may have at most %d bytes: give a short name, such as EUR", LONGEST_BYTES);
    return GB_OK;
}

gb_status gb_plan_description(const gb_planner *planner, const char **description, gb_error *error) {
    enum { LONGEST_BYTES = 2000 };
    const char *key = "description";
    *description = gb_study_given(&planner->study, key) ? gb_study_text(&planner->study, key) : "";
    if (strlen(*description) > LONGEST_BYTES)
        return GB_REFUSE_KEY(&planner->study, key, error,
                             "may have at most %d bytes: keep the rest as comments, after #", LONGEST_BYTES);
    return GB_OK;
}

uint64_t gb_plan_seed(const gb_planner *planner) {
    return (uint64_t)gb_study_number(&planner->study, "seed");
}

/* A season's `wind.signals` is for filling in its days, whose noise averages away. One day needs more. */
size_t gb_plan_signal_count(const gb_planner *planner) {
    enum { FEWEST_FOR_ONE_DAY = 1024 };
    const gb_study *study = &planner->study;
    const size_t signals =
        gb_study_size(study, gb_study_has(study, "precision") ? "precision.max_signals" : "wind.signals");
    return gb_study_schema(study) == &gb_backtest_schema ? gb_size_max(signals, FEWEST_FOR_ONE_DAY) : signals;
}

gb_status gb_plan_precision(const gb_planner *planner, gb_precision *precision, gb_error *error) {
    const gb_study *study = &planner->study;
    *precision = (gb_precision){0};
    if (!gb_study_has(study, "precision"))
        return GB_OK;
    *precision = (gb_precision){gb_study_number_or(study, "precision.unavailability_ci95", 0),
                                gb_study_number_or(study, "precision.total_ci95", 0)};
    if (precision->unavailability_ci95 == 0 && precision->total_ci95 == 0)
        return GB_REFUSE_KEY(study, "precision", error, "needs unavailability_ci95, total_ci95 or both");
    return GB_OK;
}

gb_battery gb_plan_battery(const gb_planner *planner) {
    const gb_study battery = gb_study_at(&planner->study, "battery");
    if (!gb_study_given(&battery, ""))
        return (gb_battery){.power_mw = INFINITY, .charge_efficiency = 1, .discharge_efficiency = 1};
    const double capacity_kwh = gb_study_number(&battery, "capacity_kwh");
    const double hours = gb_study_number(&battery, "hours");
    const double power_kw =
        isnan(hours) ? gb_study_number_or(&battery, "power_kw", INFINITY) : capacity_kwh / hours;
    const double share = planner->pool_share > 0 ? planner->pool_share : 1;
    return (gb_battery){.capacity_mwh = share * capacity_kwh / 1000,
                        .power_mw = share * power_kw / 1000,
                        .charge_efficiency = gb_study_number(&battery, "charge_efficiency"),
                        .discharge_efficiency = gb_study_number(&battery, "discharge_efficiency"),
                        .initial_share = gb_study_number(&battery, "initial_share")};
}
