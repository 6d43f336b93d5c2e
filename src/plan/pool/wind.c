#include "plan/pool/wind.h"

#include <string.h>

#include "plan/pool/dependence.h"
#include "plan/pool/plants.h"
#include "plan/pool/recordings.h"
#include "plan/pool/total.h"
#include "plan/wind/in_sample.h"
#include "plan/wind/wind.h"
#include "signal/source/pool.h"

typedef struct {
    gb_stream stream;
    size_t signals;
} wind_request;

typedef struct {
    gb_plant_wind *plan;
    const void *context;
    gb_pool_plant *plants;
} gathering;

/* A plant has the same gusts alone as in its pool. */
static gb_status plan_own_wind(const gb_planner *plant, const void *context, gb_wind *wind, gb_error *error) {
    const wind_request *asked = context;
    _Static_assert(GB_MAX_PLANTS <= 1 << 10, "ten bits number the plants");
    if (asked->stream == GB_STREAM_OUT_OF_SAMPLE) {
        const gb_wind *unseeded;
        GB_TRY(gb_plan_unseeded_wind(plant, &unseeded, error));
        *wind = *unseeded;
    } else {
        GB_TRY(gb_plan_unseeded_wind_to_learn(plant, asked->stream, asked->signals, wind, error));
    }
    const size_t index = gb_size_max(gb_study_plant(&plant->study), 1) - 1;
    wind->seed = gb_plant_seed(gb_plan_seed(plant), index);
    /* Plants may borrow their gusts from one recording. Steps of the golden ratio keep them far apart in it.
     */
    if (wind->mean_speed)
        wind->first_share = fmod(0.6180339887 * (double)index, 1);
    return GB_OK;
}

static gb_status gather_plant(const gb_planner *plant, size_t index, void *context, gb_error *error) {
    const gathering *asked = context;
    const gb_curve *curve;
    GB_TRY(gb_plan_curve(plant, &curve, error));
    GB_TRY(gb_plan_floor(plant, &asked->plants[index].floor_mw, error));
    asked->plants[index].curve = *curve;
    return asked->plan(plant, asked->context, &asked->plants[index].wind, error);
}

/* A set keeps its name where the plants that have several agree on it, and its turbulence where all do. */
static gb_status join_set(const gb_planner *planner, const gb_wind *wind, const gb_wind_set *model,
                          size_t set, gb_wind_set *joined, gb_error *error) {
    bool named = true;
    *joined = (gb_wind_set){.name = model->name, .signals = model->signals, .turbulence = model->turbulence};
    for (size_t index = 0; index < wind->pool->count; index++) {
        const gb_wind *own = &wind->pool->plants[index].wind;
        if (own->set_count != 1 && own->set_count != wind->set_count)
            return GB_REFUSE_KEY(&planner->study, "plants", error,
                                 "%s has %zu wind sets, and another plant %zu: give each plant one level of "
                                 "wind.turbulence, or equally many",
                                 gb_plan_plant_name(planner, index), own->set_count, wind->set_count);
        const gb_wind_set *part = &own->sets[gb_size_min(set, own->set_count - 1)];
        joined->signals = gb_size_max(joined->signals, part->signals);
        named &= own->set_count < wind->set_count || !strcmp(part->name, model->name);
        joined->turbulence = part->turbulence == joined->turbulence ? joined->turbulence : NAN;
    }
    joined->name = named ? joined->name : "pool";
    return named || wind->set_count == 1
               ? GB_OK
               : gb_string_format(planner->arena, &joined->name, error, "pool %zu", set + 1);
}

/* What is settled or certified has no more signals than the shortest recording, so that none counts twice.
 * What bids learn from plays a short recording again. */
static void count_recordings(gb_wind *wind, gb_wind_set *sets) {
    for (size_t index = 0; index < wind->pool->count && !wind->past_days; index++) {
        const gb_wind *own = &wind->pool->plants[index].wind;
        if (!gb_wind_source(own)->recorded)
            continue;
        for (size_t set = 0; set < wind->set_count && wind->stream != GB_STREAM_IN_SAMPLE; set++) {
            const gb_wind_set *part = &own->sets[gb_size_min(set, own->set_count - 1)];
            sets[set].signals = gb_size_min(sets[set].signals, part->signals);
            sets[set].persistence = fmax(sets[set].persistence, part->persistence);
        }
        wind->source = GB_FROM_POOL_WITH_RECORDINGS;
    }
}

/* The pool is metered as finely as any of its plants. */
static void share_meter(const gb_timing *timing, gb_pool_plant *plants, gb_wind *wind) {
    for (size_t i = 0; i < wind->pool->count; i++)
        wind->of_continuous |= gb_wind_source(&plants[i].wind)->continuous;
    for (size_t i = 0; i < wind->pool->count; i++)
        plants[i].held =
            gb_wind_meter_timing(wind, timing).steps / gb_wind_meter_timing(&plants[i].wind, timing).steps;
}

gb_status gb_plan_join_winds(const gb_planner *planner, gb_plant_wind *plan, const void *context,
                             gb_wind *wind, gb_error *error) {
    if (!gb_plan_is_pool(planner))
        return plan(planner, context, wind, error);
    const size_t count = gb_plan_plant_count(planner);
    gathering asked = {plan, context, NULL};
    const gb_copula *copula = &(gb_copula){0};
    const gb_calendar *calendar;
    gb_pool *pool;
    gb_wind_set *sets;
    GB_NEW(planner->arena, asked.plants, count, error);
    GB_NEW(planner->arena, pool, 1, error);
    GB_TRY(gb_plan_visit_plants(planner, gather_plant, &asked, error));
    GB_TRY(gb_plan_calendar(planner, &calendar, error));
    bool as_recorded;
    GB_TRY(gb_plan_check_simultaneous(planner, asked.plants, &as_recorded, error));
    if (!as_recorded)
        GB_TRY(gb_plan_copula(planner, &copula, error));
    *pool = (gb_pool){.count = count, .plants = asked.plants, .copula = *copula};
    *wind = (gb_wind){GB_FROM_POOL, gb_plan_seed(planner), asked.plants->wind.stream,
                      .past_days = asked.plants->wind.past_days, .pool = pool};
    const gb_wind *most_sets = &asked.plants->wind;
    for (const gb_pool_plant *plant = asked.plants; plant < asked.plants + count; plant++) {
        const gb_power_source *source = gb_wind_source(&plant->wind);
        const bool hourly = source->hourly;
        pool->state_bytes += source->state_bytes ? source->state_bytes(&plant->wind) : 0;
        if (source->recorded)
            pool->state_bytes += (double)(gb_wind_signal_total(&plant->wind) * calendar->timing.periods *
                                          calendar->timing.steps * sizeof(double));
        if (hourly && !pool->hourly)
            wind->period_correlation = 0;
        pool->hourly |= hourly;
        pool->floor_mw += plant->floor_mw;
        if (hourly == pool->hourly) /* a plant with fixed means has none */
            wind->period_correlation = fmax(wind->period_correlation, plant->wind.period_correlation);
        most_sets = plant->wind.set_count > most_sets->set_count ? &plant->wind : most_sets;
    }
    GB_NEW(planner->arena, sets, most_sets->set_count, error);
    wind->set_count = most_sets->set_count;
    wind->sets = sets;
    for (size_t set = 0; set < wind->set_count; set++)
        GB_TRY(join_set(planner, wind, &most_sets->sets[set], set, &sets[set], error));
    count_recordings(wind, sets);
    share_meter(&calendar->timing, asked.plants, wind);
    if (wind->stream != GB_STREAM_IN_SAMPLE && (!copula->is_past || wind->past_days))
        return GB_OK;
    const gb_pool_total *total;
    GB_TRY(gb_plan_pool_total(planner, &total, error));
    pool->rows_by_total = wind->stream == GB_STREAM_IN_SAMPLE ? total->rows_by_total : NULL;
    pool->stand_ins = total->stand_ins;
    return GB_OK;
}

bool gb_plan_stratifies(const gb_planner *planner, const gb_wind *wind) {
    return gb_study_is(&planner->study, "sampling", "stratified") && !gb_wind_source(wind)->recorded &&
           !gb_wind_in_time(wind);
}

gb_status gb_plan_wind(const gb_planner *planner, gb_wind *wind, gb_error *error) {
    return gb_plan_join_winds(planner, plan_own_wind, &(wind_request){GB_STREAM_OUT_OF_SAMPLE, 0}, wind,
                              error);
}

gb_status gb_plan_in_sample_wind(const gb_planner *planner, size_t signals, gb_wind *wind, gb_error *error) {
    GB_TRY(gb_plan_join_winds(planner, plan_own_wind, &(wind_request){GB_STREAM_IN_SAMPLE, signals}, wind,
                              error));
    for (size_t set = 0; wind->pool && set < wind->set_count; set++) /* recordings alone may be too few */
        ((gb_wind_set *)wind->sets)[set].signals = gb_size_max(wind->sets[set].signals, signals);
    wind->replicates = gb_plan_stratifies(planner, wind); /* bids need no interval, so one is best */
    return GB_OK;
}

gb_status gb_plan_calibration_wind(const gb_planner *planner, size_t signals, gb_wind *wind,
                                   gb_error *error) {
    return gb_plan_join_winds(planner, plan_own_wind, &(wind_request){GB_STREAM_CALIBRATION, signals}, wind,
                              error);
}
