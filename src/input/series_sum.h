/* The sum of several series of power, whose rows may differ in length. */
#ifndef GB_INPUT_SERIES_SUM_H
#define GB_INPUT_SERIES_SUM_H

#include "input/series.h"

/* Of the means of their columns, where a power below 0 counts as none. It has a row wherever all of them have
 * one, so it may have no rows. Its names and zone are those of the first. It has one column. Behind that,
 * `values[1]` holds the sum of their spreads: how far a part's columns lie from their mean, on average. */
gb_status gb_series_sum(gb_arena *arena, const gb_series *parts, size_t count, gb_series *sum,
                        gb_error *error);

#endif
