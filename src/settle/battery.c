#include "settle/battery.h"

static double least(double a, double b) {
    return a < b ? a : b;
}

void gb_battery_support(const gb_battery *battery, const gb_timing *timing, double threshold_mw,
                        const double *wind_mw, double *plant_mw, double *gained_mwh) {
    const double stored_per_mw = timing->step_s / 3600 * battery->charge_efficiency;
    const double drawn_per_mw = timing->step_s / 3600 / battery->discharge_efficiency;
    const double initial_mwh = battery->initial_share * battery->capacity_mwh;
    double stored_mwh[GB_BLOCK];
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        stored_mwh[lane] = initial_mwh;
    for (size_t i = 0; i < timing->steps * GB_BLOCK; i++) {
        double *stored = &stored_mwh[i % GB_BLOCK];
        const double spare_mw = wind_mw[i] - threshold_mw;
        if (spare_mw >= 0) {
            const double room_mw = (battery->capacity_mwh - *stored) / stored_per_mw;
            const double charge_mw = least(spare_mw, least(battery->power_mw, room_mw));
            *stored = least(*stored + charge_mw * stored_per_mw, battery->capacity_mwh);
            /* Counted up from the threshold, so that rounding cannot fail the step. */
            plant_mw[i] = threshold_mw + (spare_mw - charge_mw);
        } else if (-spare_mw <= battery->power_mw && -spare_mw * drawn_per_mw <= *stored) {
            *stored += spare_mw * drawn_per_mw;
            plant_mw[i] = threshold_mw;
        } else {
            plant_mw[i] = wind_mw[i];
        }
    }
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        gained_mwh[lane] = stored_mwh[lane] - initial_mwh;
}
