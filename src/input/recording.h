/* A measured signal, streamed into step averages and cut into whole periods aligned with the clock. */
#ifndef GB_INPUT_RECORDING_H
#define GB_INPUT_RECORDING_H

#include "input/calendar.h"
#include "input/log.h"
#include "input/source.h"

typedef struct {
    size_t periods, steps; /* at least one period */
    double step_s;
    double *values;        /* [period][step]; no NaN */
    const double *start_s; /* [period], ascending; neighbours in time differ by exactly one period */
    size_t dropped;        /* periods with too long a gap; the time between two files does not count */
    double sample_step_s;  /* the files' own step; if above step_s, values were held and a warning logged */
    double averaged_share; /* the samples' variance within steps, over the mean square of the steps */
    bool dated;            /* false: the file has no dates, and time counts from 0 */
    const gb_zone *zone;   /* the one that the source or the header names, or NULL */
} gb_recording;

/* Gaps up to the source's max_gap_s are bridged linearly; a period with a longer one is dropped.
 * With step_s 3600 and one step, the periods are hourly means. */
gb_status gb_recording_read(gb_arena *arena, const gb_source *source, const gb_column_request *request,
                            double step_s, size_t steps, gb_input_log *log, gb_recording *recording,
                            gb_error *error);

#endif
