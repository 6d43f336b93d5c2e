/* The `site` generator, from the keys under `wind` and `turbine`. */
#ifndef GB_PLAN_WIND_SITE_H
#define GB_PLAN_WIND_SITE_H

#include "plan/wind/shape.h"
#include "signal/site/site.h"
#include "signal/source/source.h"

/* Refuses the keys of a generator that no case of the sweep uses. */
gb_status gb_plan_check_generator(const gb_planner *planner, gb_error *error);

/* It depends on no forecast, price or date, so all the days of a study share it. */
gb_status gb_plan_site(const gb_planner *planner, const gb_site **site, gb_error *error);

/* What a set of the site generator yields, found once for all days of a replay. NULL for any other set. */
gb_status gb_plan_site_yield(const gb_planner *planner, const gb_wind *wind, size_t set,
                             const gb_yield **yield, gb_error *error);

#endif
