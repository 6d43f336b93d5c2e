/* Synthetic frequency from a grid's model: a built-in one, or that of `frequency.fit`. */
#ifndef GB_PLAN_GRID_H
#define GB_PLAN_GRID_H

#include "plan/planner.h"
#include "signal/frequency/grid.h"

/* Sets the processes and the profile of `frequency`. A NULL `built_in` asks for the fit. */
gb_status gb_plan_grid(const gb_planner *planner, const gb_grid_model *built_in, gb_frequency *frequency,
                       gb_error *error);

#endif
