/* Which day a stamp's three numbers mean. */
#ifndef GB_INPUT_FILE_TIME_STAMP_DATE_H
#define GB_INPUT_FILE_TIME_STAMP_DATE_H

#include "input/file/time/stamp.h"

static inline bool gb_is_one_order(unsigned orders) {
    return orders && !(orders & (orders - 1));
}

/* False if there is no such date in that one order. */
bool gb_stamp_day(const gb_stamp *stamp, unsigned order, int64_t *day_number);
/* The orders in which the date exists. */
unsigned gb_stamp_orders(const gb_stamp *stamp);
/* The one of `orders` that custom leaves, as day first for dots; 0 if that leaves two different dates. */
unsigned gb_stamp_usual_order(const gb_stamp *stamp, unsigned orders);

#endif
