/* The `frequency` section. gb_plan_frequency, in planner.h, gives the realisations that are settled. */
#ifndef GB_PLAN_FREQUENCY_H
#define GB_PLAN_FREQUENCY_H

#include "input/recording.h"
#include "plan/planner.h"

/* In-sample mean theta, [period]: `forecast.activation`, or an estimate from the frequency source. */
gb_status gb_plan_activation(const gb_planner *planner, const double **theta, gb_error *error);

/* `frequency.file`, period by period. */
typedef struct {
    gb_recording recording;
    gb_activation_curve curve;
    const double *theta_sums; /* [recorded period + 1]: of the mean thetas before it */
} gb_frequency_record;

gb_status gb_plan_frequency_record(const gb_planner *planner, const gb_frequency_record **record,
                                   gb_error *error);

#endif
