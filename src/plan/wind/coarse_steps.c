#include "plan/wind/coarse_steps.h"

#include "base/numbers.h"
#include "signal/source/pool.h"
#include "signal/source/readings.h"
#include "signal/wind/turbulence_simd.h"

/* Of the energy's value. Both effects are estimated where they are largest: power grows with the cube of the
 * speed, and the period's mean speed is known. */
static const double MATERIAL_SHARE = 0.01, POWER_EXPONENT = 3;
static const double TYPICAL_SPEED = 9; /* m/s; the spectrum's shape depends little on it */

/* The deviation of an imbalance interval's mean gust, over that of one of a period's `steps`. */
static gb_status find_interval_share(const gb_wind *wind, const gb_timing *timing, size_t steps,
                                     double *share, gb_error *error) {
    GB_SCRATCH(arena);
    gb_turbulence turbulence;
    double speeds[GB_BLOCK];
    GB_TRY(gb_turbulence_create(&arena, steps, &turbulence, error));
    turbulence.spectrum = wind->spectrum;
    turbulence.length_per_period = wind->length_scale_m / (timing->step_s * (double)timing->steps);
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        speeds[lane] = TYPICAL_SPEED;
    GB_VECTOR(gb_turbulence_shape, &turbulence, speeds);
    const double averaged = (double)steps / (double)timing->intervals;
    double kept = 0, whole = 0;
    for (size_t harmonic = 1; 2 * harmonic <= steps; harmonic++) {
        const double amplitude = turbulence.amplitudes[(harmonic - 1) * GB_BLOCK];
        const double angle = M_PI * (double)harmonic / (double)steps;
        const double gain = sin(averaged * angle) / (averaged * sin(angle)); /* of a moving average */
        kept += amplitude * amplitude * gain * gain;
        whole += amplitude * amplitude;
    }
    *share = sqrt(kept / whole);
    return GB_OK;
}

/* By how much the steps overstate an interval's mean absolute imbalance, as a share of the power. */
static gb_status find_excess(const gb_wind *wind, const gb_timing *timing, double *excess, gb_error *error) {
    const size_t meter_steps = timing->steps * gb_meter_steps_per_reading(timing->step_s);
    double intensity = 0, coarse, fine;
    for (size_t set = 0; wind->source == GB_FROM_SPECTRUM && set < wind->set_count; set++)
        intensity = fmax(intensity, wind->sets[set].turbulence * wind->deviation_scale);
    *excess = 0;
    if (intensity == 0 || timing->steps == 1 || meter_steps == timing->steps)
        return GB_OK;
    GB_TRY(find_interval_share(wind, timing, timing->steps, &coarse, error));
    GB_TRY(find_interval_share(wind, timing, meter_steps, &fine, error));
    *excess = sqrt(2 / M_PI) * POWER_EXPONENT * intensity * (coarse - fine);
    return GB_OK;
}

/* The gusts of a pool's plants are independent, so they add in squares. */
static gb_status find_pools_excess(const gb_pool *pool, const gb_timing *timing, double *excess,
                                   gb_error *error) {
    double excess_mw = 0, rated_mw = 0;
    for (size_t i = 0; i < pool->count; i++) {
        GB_TRY(find_excess(&pool->plants[i].wind, timing, excess, error));
        excess_mw = hypot(excess_mw, *excess * pool->plants[i].curve.rated_mw);
        rated_mw += pool->plants[i].curve.rated_mw;
    }
    *excess = excess_mw / rated_mw;
    return GB_OK;
}

gb_status gb_plan_warn_of_coarse_gusts(const gb_planner *planner, const gb_wind *wind, gb_error *error) {
    const gb_calendar *calendar;
    const gb_market *market;
    double excess, cost = 0, worth = 0;
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    const gb_timing *timing = &calendar->timing;
    GB_TRY(wind->source == GB_FROM_POOL ? find_pools_excess(wind->pool, timing, &excess, error)
                                        : find_excess(wind, timing, &excess, error));
    if (excess <= 0)
        return GB_OK;
    GB_TRY(gb_plan_market(planner, &market, error));
    for (const gb_prices *of = market->prices; of < market->prices + timing->periods; of++) {
        cost +=
            excess * (gb_mean(of->deficit, timing->intervals) - gb_mean(of->surplus, timing->intervals)) / 2;
        worth += fabs(of->energy);
    }
    if (cost <= MATERIAL_SHARE * worth)
        return GB_OK;
    return gb_input_log_warn(
        planner->log, error,
        "market.reserve_step_s: the `rescaled` generator gives these few steps the whole "
        "turbulence, so it overstates imbalance, and revenue can be more than %g%% too "
        "low. Set the step to %d, or take `wind.generator: site`, which is metered between the steps",
        100 * MATERIAL_SHARE, GB_LONGEST_METER_STEP_S);
}

/* The mean of U^3 is about (mean U)^3 x (1 + 3 variance / (mean U)^2). */
gb_status gb_plan_warn_of_averaged_speeds(const gb_planner *planner, const char *section,
                                          const gb_recording *recording, gb_error *error) {
    const double finest_s = fmax(recording->sample_step_s, GB_LONGEST_METER_STEP_S);
    if (recording->step_s <= finest_s || POWER_EXPONENT * recording->averaged_share <= MATERIAL_SHARE)
        return GB_OK;
    return gb_input_log_warn(
        planner->log, error,
        "market.reserve_step_s: the speeds of %s.file are averaged within each step before "
        "they meet the power curve, so energy can be more than %g%% off. Set the step to %.6g",
        section, 100 * MATERIAL_SHARE, finest_s);
}
