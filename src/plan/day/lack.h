/* Why no bid can be made for a day. */
#ifndef GB_PLAN_DAY_LACK_H
#define GB_PLAN_DAY_LACK_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *key; /* NULL if one can */
    size_t plant;    /* whose key it is in a pool, from 1; else 0 */
    bool too_young;  /* too little of that key's past is known; else it lacks the day itself */
} gb_day_lack;

#endif
