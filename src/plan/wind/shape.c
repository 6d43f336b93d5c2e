#include "plan/wind/shape.h"

#include "plan/wind/farm.h"

bool gb_plan_uses_site(const gb_planner *planner) {
    const gb_study *study = &planner->study;
    return gb_study_given(study, "wind.site") ||
           (gb_study_given(study, "wind.generator") && gb_study_is(study, "wind.generator", "site"));
}

void gb_plan_spectrum(const gb_planner *planner, gb_wind *wind) {
    const bool kaimal = gb_study_is(&planner->study, "wind.spectrum", "kaimal");
    wind->spectrum = kaimal ? GB_SPECTRUM_KAIMAL : GB_SPECTRUM_VON_KARMAN;
    wind->length_scale_m = gb_study_number_or(&planner->study, "wind.length_scale_m", kaimal ? 340.2 : 170);
}

gb_plant_shape gb_plan_point_shape(const gb_planner *planner) {
    gb_wind wind;
    gb_plan_spectrum(planner, &wind);
    return (gb_plant_shape){.spectrum = wind.spectrum, .length_scale_m = wind.length_scale_m};
}

static gb_status make_plant(const gb_planner *planner, void *part, gb_error *error) {
    gb_plant *made = part;
    made->shape = gb_plan_point_shape(planner);
    made->shape.rotor_diameter_m = gb_study_number_or(&planner->study, "turbine.rotor_diameter_m", 0);
    GB_TRY(gb_plan_farm_distances(planner, &made->shape.farm, error));
    if (gb_farm_coherence(&made->shape.farm, 1) < 1)
        made->shape.coherence_decay = gb_study_number(&planner->study, "turbine.coherence_decay");
    made->spread_out = made->shape.coherence_decay > 0;
    gb_site_spectrum_create(&made->shape, &made->spectrum);
    return GB_OK;
}

gb_status gb_plan_plant(const gb_planner *planner, const gb_plant **made, gb_error *error) {
    GB_PLAN_ONCE(planner, make_plant, made, error);
}
