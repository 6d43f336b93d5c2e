/* A file's rows at their times in UTC, from its oldest end on. */
#ifndef GB_INPUT_FILE_TIME_INSTANTS_H
#define GB_INPUT_FILE_TIME_INSTANTS_H

#include "input/file/reading.h"

typedef struct {
    size_t line;
    int64_t time_us;   /* of the stamp */
    int64_t length_us; /* if the stamp is an interval; else 0 */
    bool by_order;     /* its stamp alone does not place it, as in the hour that the clocks repeat */
    bool late;         /* it stood after later rows of its file, and has been sorted */
} gb_instant;

/* `values` is [request]. */
typedef gb_status gb_instant_visit(void *context, const gb_instant *instant, const double *values,
                                   gb_error *error);

/* A file without dates starts at `start_us`; for one with dates, that is where the previous file ended. */
gb_status gb_instants_visit(gb_reading *reading, gb_file *file, int64_t start_us, gb_instant_visit *visit,
                            void *context, gb_error *error);

#endif
