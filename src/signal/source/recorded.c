/* The sources that play back a set's `recorded` values. Recorded wind and recorded power may be moved to a
 * drawn mean. Given power is settled exactly as it is. */
#include "base/numbers.h"
#include "signal/source/source.h"

static size_t signal_of(const gb_power_draw *draw, size_t lane) {
    const size_t signals = draw->wind->sets[draw->at.set].signals;
    return ((size_t)(draw->wind->first_share * (double)signals) + draw->at.block * GB_BLOCK + lane) % signals;
}

/* Where a lane's period begins in a set's values. */
static size_t first_step(const gb_power_draw *draw, size_t lane) {
    return (signal_of(draw, lane) * draw->timing->periods + draw->at.period) * draw->timing->steps;
}

/* speed = centre + scale x (recorded - its mean). */
static void fill_lane(const gb_power_draw *draw, size_t lane) {
    const gb_wind_set *set = &draw->wind->sets[draw->at.set];
    const size_t steps = draw->timing->steps;
    const bool moved = draw->drawn_speed;
    const gb_lane_speeds speeds =
        moved ? gb_lane_speeds_of(draw, draw->at.period, lane) : (gb_lane_speeds){0};
    const double *recorded = set->recorded + first_step(draw, lane);
    double mean = 0;
    double scale = draw->wind->deviation_scale;
    if (moved && set->gusts.bands) {
        const size_t lender = gb_gust_pool_choose(&set->gusts, speeds.steady, signal_of(draw, lane),
                                                  set->signals, draw->at.period);
        recorded = set->recorded + lender * steps;
        mean = set->gusts.mean_speed[lender];
        scale *= mean > 0 ? speeds.gusty / mean : 0;
    } else if (moved || scale != 1) { /* a recording that is used as it is keeps its bits */
        mean = gb_mean(recorded, steps);
    }
    const double centre = moved ? speeds.centre : mean + set->speed_shift;
    for (size_t step = 0; step < steps; step++)
        draw->speed[step * GB_BLOCK + lane] = centre + scale * (recorded[step] - mean);
}

static gb_status fill_speed(const gb_power_draw *draw, gb_error *error) {
    (void)error;
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        fill_lane(draw, lane);
    return GB_OK;
}

/* Not through the curve, which would round a power that equals a bid. */
static void scale_to_power(const gb_power_draw *draw, double *power_mw) {
    for (size_t i = 0; i < draw->timing->steps * GB_BLOCK; i++)
        power_mw[i] = gb_clamp(draw->speed[i] * draw->wind->mw_per_speed, 0, draw->curve->rated_mw);
}

static void copy_power(const gb_power_draw *draw, double *power_mw) {
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        const double *given_mw = draw->wind->sets[draw->at.set].recorded + first_step(draw, lane);
        for (size_t step = 0; step < draw->timing->steps; step++)
            power_mw[step * GB_BLOCK + lane] = given_mw[step];
    }
}

static void scale_by_floor_share(const gb_power_draw *draw, double *values) {
    const double *shares = draw->wind->sets[draw->at.set].floor_share;
    for (size_t lane = 0; shares && lane < GB_BLOCK; lane++)
        for (size_t step = 0; step < draw->timing->steps; step++)
            values[step * GB_BLOCK + lane] *= shares[first_step(draw, lane) + step];
}

static void pack_sets(gb_pack *pack, gb_wind *wind, const gb_timing *timing) {
    for (gb_wind_set *set = (gb_wind_set *)wind->sets; set < wind->sets + wind->set_count; set++) {
        gb_gust_pool *pool = &set->gusts;
        GB_PACK_ARRAY(pack, set->recorded, set->signals * timing->periods * timing->steps);
        GB_PACK_ARRAY(pack, set->floor_share, set->signals * timing->periods * timing->steps);
        GB_PACK_ARRAY(pack, pool->first, pool->bands + 1);
        GB_PACK_ARRAY(pack, pool->periods, pool->bands ? pool->first[pool->bands] : 0);
        GB_PACK_ARRAY(pack, pool->mean_speed, set->signals * timing->periods);
    }
}

const gb_power_source gb_recorded_wind_source = {
    .recorded = true, .fill_speed = fill_speed, .pack = pack_sets};
const gb_power_source gb_recorded_power_source = {.recorded = true,
                                                  .speed_unknown = true,
                                                  .fill_speed = fill_speed,
                                                  .fill_power = scale_to_power,
                                                  .pack = pack_sets};
const gb_power_source gb_given_power_source = {.recorded = true,
                                               .speed_unknown = true,
                                               .fill_power = copy_power,
                                               .scale_by_running = scale_by_floor_share,
                                               .pack = pack_sets};
