/* Gathers the values of recorded signals. Cases that gather the same periods share one copy: the days of a
 * sweep are different conditions, but nearly all take the same recorded days. */
#include <math.h>
#include <string.h>

#include "plan/recording/signals.h"

typedef struct copy {
    struct copy *older;
    double *source;
    size_t count;
    size_t *periods; /* [count]: which of the source's; none where the source serves as it is */
    double *values;
} copy;

typedef struct {
    copy *newest;
} copy_list;

/* A part cannot change, so this one only points to the list. */
static gb_status make_list(const gb_planner *planner, void *part, gb_error *error) {
    copy_list *list;
    GB_NEW(planner->arena, list, 1, error);
    *(copy_list **)part = list;
    return GB_OK;
}

static gb_status find_list(const gb_planner *planner, copy_list **list, gb_error *error) {
    gb_planner whole = *planner;
    whole.study = gb_study_unswept(&planner->study);
    const void *part;
    GB_TRY(gb_plan_once(&whole, make_list, sizeof(copy_list *), &part, error));
    *list = *(copy_list *const *)part;
    return GB_OK;
}

/* A `count` of 0 asks for the recording itself. */
static gb_status share_copy(const gb_planner *planner, const gb_recording *recording, const size_t *periods,
                            size_t count, const double **values, gb_error *error) {
    copy_list *list;
    GB_TRY(find_list(planner, &list, error));
    copy *found = list->newest;
    while (found && (found->source != recording->values || found->count != count ||
                     memcmp(found->periods, periods, count * sizeof *periods) != 0))
        found = found->older;
    if (!found) {
        const size_t steps = recording->steps;
        GB_NEW(planner->arena, found, 1, error);
        *found = (copy){.older = list->newest, .source = recording->values, .count = count};
        GB_NEW(planner->arena, found->periods, count, error);
        GB_NEW(planner->arena, found->values, count * steps, error);
        memcpy(found->periods, periods, count * sizeof *periods);
        for (size_t i = 0; i < count; i++)
            memcpy(found->values + i * steps, recording->values + periods[i] * steps, steps * sizeof(double));
        list->newest = found;
    }
    *values = count ? found->values : found->source;
    return GB_OK;
}

static size_t period_of_signal(const gb_calendar *calendar, size_t period) {
    if (!calendar->day)
        return period;
    const double start_s = gb_calendar_period_start_s(calendar, period);
    const double clock_s = start_s + gb_zone_offset_s(calendar->zone, start_s);
    const double period_s = calendar->timing.step_s * (double)calendar->timing.steps;
    return (size_t)((clock_s - GB_DAY_S * floor(clock_s / GB_DAY_S)) / period_s + 1e-9);
}

gb_status gb_plan_signal_values(const gb_planner *planner, const gb_recorded_signals *signals,
                                const double **values, gb_error *error) {
    const gb_calendar *calendar;
    GB_TRY(gb_plan_clock(planner, &calendar, error));
    const size_t per_signal = calendar->timing.periods;
    const size_t count = signals->count * per_signal;
    if (per_signal == signals->periods && count == signals->recording.periods)
        return share_copy(planner, &signals->recording, signals->first, 0, values, error);
    GB_SCRATCH(scratch);
    size_t *periods;
    GB_NEW(&scratch, periods, count, error);
    for (size_t period = 0; period < per_signal; period++) {
        const size_t recorded = period_of_signal(calendar, period);
        for (size_t signal = 0; signal < signals->count; signal++)
            periods[signal * per_signal + period] = signals->first[signal] + recorded;
    }
    return share_copy(planner, &signals->recording, periods, count, values, error);
}

gb_status gb_plan_release_recordings(const gb_planner *planner, gb_error *error) {
    copy_list *list;
    GB_TRY(find_list(planner, &list, error));
    for (const copy *made = list->newest; made; made = made->older) {
        double *source = made->source;
        bool serves = false;
        for (copy *other = list->newest; source && other; other = other->older)
            if (other->source == source) {
                serves |= !other->count;
                other->source = NULL;
            }
        if (source && !serves && !gb_arena_resize(planner->arena, source, 0, 1))
            return GB_OUT_OF_MEMORY(error);
    }
    return GB_OK;
}
