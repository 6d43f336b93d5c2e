/* The `frequency` section. gb_plan_frequency, in planner.h, gives the realisations that are settled. */
#ifndef GB_PLAN_FREQUENCY_H
#define GB_PLAN_FREQUENCY_H

#include "plan/planner.h"

/* In-sample mean theta, [period]: `forecast.activation`, or an estimate from the frequency source. */
gb_status gb_plan_activation(const gb_planner *planner, const double **theta, gb_error *error);

#endif
