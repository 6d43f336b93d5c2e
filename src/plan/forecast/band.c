#include "plan/forecast/band.h"

#include <gsl/gsl_cdf.h>

#include "base/numbers.h"
#include "plan/forecast/forecast.h"

enum { PERCENTILES = 99 };

/* They are sorted as powers, since the strongest winds stop the turbine. */
static void find_percentiles(const gb_forecast *forecast, const gb_curve *curve, double *power_mw) {
    for (size_t i = 0; i < PERCENTILES; i++) {
        const double speed = gb_speed_law_at(&forecast->law, gsl_cdf_ugaussian_Pinv((double)(i + 1) / 100));
        power_mw[i] = isnan(forecast->mean_power_mw) ? gb_curve_power_mw(curve, speed)
                                                     : gb_curve_nominal_power_mw(curve, speed);
    }
    gb_sort(power_mw, PERCENTILES);
}

gb_status gb_plan_forecast_band(const gb_planner *planner, const double **power_mw, gb_error *error) {
    const gb_calendar *calendar;
    const gb_curve *curve;
    const gb_forecast *forecasts;
    /* Some bids never read the forecast. A fault in it must then not cost the finished results. */
    gb_planner quiet = *planner;
    gb_error unread;
    quiet.log = NULL;
    *power_mw = NULL;
    if (!gb_plan_has_forecast(planner) || gb_plan_forecast(&quiet, &forecasts, &unread) != GB_OK)
        return GB_OK;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    GB_TRY(gb_plan_curve(planner, &curve, error));
    const size_t periods = calendar->timing.periods;
    double *band_mw;
    GB_NEW(planner->arena, band_mw, GB_BAND_LEVELS * periods, error);
    for (size_t period = 0; period < periods; period++) {
        double percentiles_mw[PERCENTILES];
        find_percentiles(&forecasts[period], curve, percentiles_mw);
        for (size_t level = 0; level < GB_BAND_LEVELS; level++)
            band_mw[level * periods + period] = percentiles_mw[lround(100 * gb_band_levels[level]) - 1];
    }
    *power_mw = band_mw;
    return GB_OK;
}
