/* The spectrum of the wind, at a point and as the plant feels it. */
#ifndef GB_PLAN_WIND_SHAPE_H
#define GB_PLAN_WIND_SHAPE_H

#include "plan/planner.h"
#include "signal/site/site_spectrum.h"

typedef struct {
    gb_plant_shape shape;
    gb_site_spectrum spectrum;
    bool spread_out;
} gb_plant;

bool gb_plan_uses_site(const gb_planner *planner);

/* Sets the spectrum and its length scale. */
void gb_plan_spectrum(const gb_planner *planner, gb_wind *wind);

gb_plant_shape gb_plan_point_shape(const gb_planner *planner);
gb_status gb_plan_plant(const gb_planner *planner, const gb_plant **made, gb_error *error);

#endif
