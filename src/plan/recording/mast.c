#include "plan/recording/mast.h"

#include "input/keys/file.h"
#include "signal/wind/wind_class.h"

gb_status gb_plan_hub_factor(const gb_planner *planner, const char *section, double *factor,
                             gb_error *error) {
    const gb_study mast = gb_study_at(&planner->study, section);
    *factor = 1;
    if (!gb_study_given(&mast, "height_m"))
        return GB_OK;
    if (!gb_study_given(&planner->study, "turbine.hub_height_m"))
        return GB_REFUSE_KEY(&mast, "height_m", error, "needs turbine.hub_height_m, the height to scale to");
    *factor = gb_hub_height_factor(gb_study_number(&mast, "height_m"),
                                   gb_study_number(&planner->study, "turbine.hub_height_m"),
                                   gb_study_number(&mast, "shear_exponent"));
    return GB_OK;
}

static gb_status scale_to_hub(const gb_planner *planner, const char *section, gb_recording *recording,
                              gb_error *error) {
    const gb_study mast = gb_study_at(&planner->study, section);
    if (!gb_study_given(&mast, "height_m"))
        return GB_OK;
    double factor;
    GB_TRY(gb_plan_hub_factor(planner, section, &factor, error));
    const double height_m = gb_study_number(&mast, "height_m");
    const double hub_height_m = gb_study_number(&planner->study, "turbine.hub_height_m");
    const size_t count = recording->periods * recording->steps;
    for (size_t i = 0; i < count; i++)
        recording->values[i] *= factor;
    return gb_input_log_note(planner->log, section, error,
                             "speeds scaled by %.4g from %g m to %g m, to a mean of %.3g m/s", factor,
                             height_m, hub_height_m, gb_mean(recording->values, count));
}

gb_status gb_plan_mast_read(const gb_planner *planner, const char *section, double step_s, size_t steps,
                            gb_recording *recording, gb_error *error) {
    gb_source source;
    const gb_column_request speed = {.quantity = GB_QUANTITY_SPEED};
    GB_TRY(gb_source_of_recording(planner->arena, &planner->study, section, &source, error));
    GB_TRY(gb_recording_read(planner->arena, &source, &speed, step_s, steps, planner->log, recording, error));
    return scale_to_hub(planner, section, recording, error);
}

gb_status gb_plan_band_edges(const gb_planner *planner, const char *path, const double **from, size_t *count,
                             gb_error *error) {
    const double *edges;
    const size_t given = gb_study_numbers(&planner->study, path, &edges);
    double *starts;
    GB_NEW(planner->arena, starts, given + 1, error);
    *from = starts;
    *count = 1;
    for (size_t i = edges[0] == 0; i < given; i++) {
        if (!(edges[i] > starts[*count - 1]))
            return GB_REFUSE_KEY(&planner->study, path, error, "the edges must be numbers that rise");
        starts[(*count)++] = edges[i];
    }
    if (*count > GB_MAX_WIND_SETS)
        return GB_REFUSE_KEY(&planner->study, path, error, "makes %zu wind sets; the limit is %d", *count,
                             GB_MAX_WIND_SETS);
    return GB_OK;
}

gb_status gb_plan_class_edges(const gb_planner *planner, const double **from, size_t *count,
                              gb_error *error) {
    if (gb_study_form(&planner->study, "wind.classes") != GB_KEY_FLAG)
        return gb_plan_band_edges(planner, "wind.classes", from, count, error);
    *from = gb_wind_class_from;
    *count = GB_WIND_CLASSES;
    return GB_OK;
}
