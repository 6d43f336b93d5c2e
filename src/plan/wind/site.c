#include "plan/wind/site.h"

#include "plan/bidding/needs.h"
#include "plan/wind/farm.h"
#include "plan/wind/site_file.h"
#include "signal/site/site_spectrum.h"
#include "signal/source/readings.h"

static gb_status test_site(const gb_planner *planner, bool *holds, gb_error *error) {
    (void)error;
    *holds = gb_plan_uses_site(planner);
    return GB_OK;
}

static gb_status test_other(const gb_planner *planner, bool *holds, gb_error *error) {
    (void)error;
    *holds = !gb_plan_uses_site(planner);
    return GB_OK;
}

static gb_status refuse_unused(const gb_planner *planner, const char *const *keys, gb_plan_test *uses,
                               const char *why, gb_error *error) {
    while (*keys && !gb_study_given(&planner->study, *keys))
        keys++;
    bool used = true;
    if (*keys)
        GB_TRY(gb_plan_in_any_case(planner, uses, &used, error));
    return used ? GB_OK : GB_REFUSE_KEY(&planner->study, *keys, error, "%s", why);
}

gb_status gb_plan_check_generator(const gb_planner *planner, gb_error *error) {
    static const char *const of_site[] = {
        "wind.turbulence_spread", "wind.slow_std",  "wind.slow_spread",        "turbine.rotor_diameter_m",
        "turbine.spacing_m",      "turbine.layout", "turbine.coherence_decay", NULL};
    static const char *const of_others[] = {"turbine.gust_correlation", NULL};
    const gb_study *study = &planner->study;
    if (!gb_plan_uses_site(planner))
        return refuse_unused(
            planner, of_site, test_site,
            "belongs to the site generator: set `wind.generator: site` or wind.site in place of "
            "any other source of wind, or leave it out",
            error);
    if (gb_study_given(study, "wind.generator") && !gb_study_is(study, "wind.generator", "site"))
        return GB_REFUSE_KEY(study, "wind.generator", error,
                             "wind.site fits the site generator: leave one of them out");
    if (gb_study_given(study, "wind.in_sample.file") || gb_study_given(study, "wind.in_sample.model"))
        return GB_REFUSE_KEY(
            study, "wind.in_sample", error,
            "a recording or a model has no rotor, farm or slow wind: with the site generator, give "
            "`turbulence` here, or leave it out");
    return refuse_unused(planner, of_others, test_other,
                         "the site generator smooths a farm by its distances: give turbine.spacing_m or "
                         "turbine.layout instead",
                         error);
}

static gb_status make_climate(const gb_planner *planner, void *part, gb_error *error) {
    const gb_study *study = &planner->study;
    gb_site_climate *climate = part;
    if (gb_study_given(study, "wind.site")) {
        const gb_plant_shape shape = gb_plan_point_shape(planner);
        gb_site_spectrum point;
        gb_site_spectrum_create(&shape, &point);
        return gb_plan_fit_site(planner, &point, climate, error);
    }
    const gb_climate given = {.spread = gb_study_number(study, "wind.turbulence_spread"),
                              .slow_std = gb_study_number(study, "wind.slow_std"),
                              .slow_spread = gb_study_number(study, "wind.slow_spread")};
    for (size_t row = 0; row < GB_SITE_ROWS; row++)
        climate->rows[row] = given;
    return GB_OK;
}

static gb_status make_smoothed(const gb_planner *planner, void *part, gb_error *error) {
    const gb_curve *curve;
    GB_TRY(gb_plan_curve(planner, &curve, error));
    return gb_smoothed_curve_create(planner->arena, curve, part, error);
}

static gb_status make_site(const gb_planner *planner, void *part, gb_error *error) {
    gb_site *site = part;
    const gb_plant *made;
    const void *climate;
    const void *smoothed;
    GB_TRY(gb_plan_plant(planner, &made, error));
    GB_TRY(gb_plan_once(planner, make_climate, sizeof site->climate, &climate, error));
    GB_TRY(gb_plan_once(planner, make_smoothed, sizeof site->smoothed, &smoothed, error));
    site->climate = *(const gb_site_climate *)climate;
    site->spectrum = made->spectrum;
    site->spread_out = made->spread_out;
    site->smoothed = *(const gb_smoothed_curve *)smoothed;
    const double step_s = gb_study_number(&planner->study, "market.reserve_step_s");
    return gb_gust_frames_create(planner->arena, &made->shape,
                                 step_s / (double)gb_meter_steps_per_reading(step_s), &site->frames, error);
}

gb_status gb_plan_site(const gb_planner *planner, const gb_site **site, gb_error *error) {
    GB_PLAN_ONCE(planner, make_site, site, error);
}

typedef struct {
    double turbulence;
    gb_yield yield;
} known_yield;

static gb_status make_yield(const gb_planner *planner, void *part, gb_error *error) {
    known_yield *known = part;
    const double *levels = &(double){NAN};
    if (!gb_study_given(&planner->study, "wind.site") && gb_study_given(&planner->study, "wind.turbulence"))
        (void)gb_study_numbers(&planner->study, "wind.turbulence", &levels);
    known->turbulence = *levels;
    gb_wind wind = {.source = GB_FROM_SITE, .set_count = 1, .sets = &(gb_wind_set){.turbulence = *levels}};
    GB_TRY(gb_plan_site(planner, &wind.site, error));
    GB_TRY(gb_plan_outages(planner, &wind.outages, error));
    gb_wind_source(&wind)->find_yield(&wind, 0, &known->yield);
    return GB_OK;
}

gb_status gb_plan_site_yield(const gb_planner *planner, const gb_wind *wind, size_t set,
                             const gb_yield **yield, gb_error *error) {
    const void *part;
    *yield = NULL;
    if (!planner->day || wind->source != GB_FROM_SITE)
        return GB_OK;
    GB_TRY(gb_plan_once(planner, make_yield, sizeof(known_yield), &part, error));
    const known_yield *known = part;
    const double turbulence = wind->sets[set].turbulence;
    if (turbulence == known->turbulence || (isnan(turbulence) && isnan(known->turbulence)))
        *yield = &known->yield;
    return GB_OK;
}
