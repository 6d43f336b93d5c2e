/* All of a source's rows as one ascending run of intervals. Rows that repeat alike count once. */
#ifndef GB_INPUT_FILE_TIME_TIMELINE_H
#define GB_INPUT_FILE_TIME_TIMELINE_H

#include "input/file/reading.h"

typedef struct {
    const gb_file *file;
    int64_t start_us, end_us; /* it starts at or after the end of the one before */
    int64_t step_us;          /* the usual length of a row here */
    const double *values;     /* [request]; NaN where missing */
} gb_timed_row;

typedef struct {
    gb_status (*visit)(void *context, const gb_timed_row *interval, gb_error *error);
    void *context;
    bool averages_doubles; /* else two values for one stamp are refused */
    int64_t alignment_us;  /* each file without dates starts at a multiple of this */
} gb_timeline_reader;

/* Also fills in the span, the step and the gaps that the reading found. A gap is time without a value for the
 * first request. */
gb_status gb_timeline_read(gb_reading *reading, const gb_timeline_reader *reader, gb_error *error);

#endif
