/* The forecast of a pool: its plants' steady powers, summed in each row of the copula. */
#ifndef GB_PLAN_POOL_TOTAL_H
#define GB_PLAN_POOL_TOTAL_H

#include "forecast/forecast.h"
#include "plan/forecast/history.h"
#include "plan/forecast/reach.h"

typedef struct {
    const uint16_t *rows_by_total; /* [period][row], from the lowest total up; a row may repeat */
    const uint16_t *stand_ins;     /* as in gb_pool; NULL unless the rows are past hours */
    gb_power_quantiles quantiles;  /* the lowest total, then the middles of `forecast.draws` equal slices */
    bool is_unreduced; /* every plant's forecast is a list of scenarios, or some plant's has bins */
} gb_pool_total;

gb_status gb_plan_pool_total(const gb_planner *planner, const gb_pool_total **total, gb_error *error);

gb_status gb_plan_pool_quantiles(const gb_planner *planner, const gb_power_quantiles **quantiles,
                                 gb_error *error);

/* The law that those follow, without the work of making up each total where a history gives it directly. */
gb_status gb_plan_pool_law(const gb_planner *planner, gb_power_quantiles *law, gb_error *error);

/* The same as scenarios, in which a plant's histogram counts with its bins and not with its mean. `forecasts`
 * is [period]. */
gb_status gb_plan_pool_forecast(const gb_planner *planner, const gb_forecast **forecasts, gb_error *error);

/* That of the plant whose forecast reaches least far. The pool's is certain only if all of theirs are. */
gb_status gb_plan_pool_overreach(const gb_planner *planner, bool certified, gb_overreach *overreach,
                                 gb_error *error);

#endif
