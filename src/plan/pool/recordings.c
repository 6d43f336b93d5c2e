#include "plan/pool/recordings.h"

#include "plan/pool/plants.h"
#include "plan/wind/shares.h"

typedef struct {
    const gb_pool_plant *plants;
    gb_recorded_signals first; /* the first plant's */
} comparison;

static bool plays_as_recorded(const gb_wind *wind) {
    return !wind->mean_speed && !wind->past_days;
}

static bool are_simultaneous(const gb_recorded_signals *one, const gb_recorded_signals *other) {
    bool same = one->count == other->count && one->recording.dated;
    for (size_t signal = 0; same && signal < one->count; signal++)
        same = gb_signal_start_s(one, signal) == gb_signal_start_s(other, signal);
    return same;
}

static gb_status compare_plant(const gb_planner *plant, size_t index, void *context, gb_error *error) {
    comparison *with = context;
    const gb_wind *wind = &with->plants[index].wind;
    const gb_recording_shares *shares;
    if (wind->set_count > 1)
        return GB_REFUSE_KEY(
            &plant->study, "wind", error,
            "each plant's wind sets would hold other moments, and a pool is settled on the "
            "same ones: leave out the classes and bands, or set `deviations_about: forecast`");
    GB_TRY(gb_plan_wind_shares(plant, &shares, error));
    gb_recorded_signals own = shares->settled;
    if (wind->stream == GB_STREAM_CALIBRATION)
        GB_TRY(gb_plan_in_sample_signals(plant, &own, error));
    with->first = index ? with->first : own;
    if (are_simultaneous(&own, &with->first) && wind->sets->signals == own.count)
        return GB_OK;
    return GB_REFUSE_KEY(&plant->study, "wind", error,
                         "the plants' recordings must be %s at the same moments: give all the same split, "
                         "classes and wind.in_sample, or set `deviations_about: forecast`",
                         wind->stream == GB_STREAM_CALIBRATION ? "learnt from" : "settled");
}

gb_status gb_plan_check_simultaneous(const gb_planner *planner, const gb_pool_plant *plants,
                                     bool *as_recorded, gb_error *error) {
    *as_recorded = plays_as_recorded(&plants->wind);
    for (size_t index = 1; index < gb_plan_plant_count(planner); index++) {
        if (plays_as_recorded(&plants[index].wind) == *as_recorded)
            continue;
        const size_t recorded = *as_recorded ? 0 : index;
        const gb_planner plant = gb_plan_of_plant(planner, recorded);
        return GB_REFUSE_KEY(
            &plant.study, "wind", error,
            "%s plays its recording as it was and %s does not, so nothing says which lulls "
            "they share: set `deviations_about: forecast`, or give every plant a recording of "
            "the same times",
            gb_plan_plant_name(planner, recorded), gb_plan_plant_name(planner, index - recorded));
    }
    return *as_recorded ? gb_plan_visit_plants(planner, compare_plant, &(comparison){.plants = plants}, error)
                        : GB_OK;
}
