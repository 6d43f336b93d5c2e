/* What bids will learn from, told from the keys alone: recordings are shared out before any bid is planned.
 */
#ifndef GB_PLAN_BIDDING_NEEDS_H
#define GB_PLAN_BIDDING_NEEDS_H

#include "plan/planner.h"

typedef struct {
    bool activation;  /* gb_plan_activation */
    bool deviations;  /* gb_plan_in_sample_wind */
    bool battery;     /* they count on one, which they try on those deviations */
    bool calibration; /* gb_plan_calibration_wind */
} gb_bidding_needs;

/* Whether `bidding.use_battery` is set, whatever the battery's size. */
bool gb_plan_asks_for_battery(const gb_planner *planner);

gb_bidding_needs gb_plan_bidding_needs(const gb_planner *planner);

/* Whether `test` sets `holds`, which starts false, in any case of the sweep. Worked out once. */
typedef gb_status gb_plan_test(const gb_planner *planner, bool *holds, gb_error *error);
gb_status gb_plan_in_any_case(const gb_planner *planner, gb_plan_test *test, bool *any, gb_error *error);

#endif
