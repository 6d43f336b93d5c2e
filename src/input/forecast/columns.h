/* What the names of a forecast file's columns say. */
#ifndef GB_INPUT_FORECAST_COLUMNS_H
#define GB_INPUT_FORECAST_COLUMNS_H

#include "input/file/text/span.h"
#include "input/source.h"

/* The first name that has one of the words, which stand between bars; NULL if none does. */
const char *gb_names_find(gb_names names, const char *words);

typedef struct {
    size_t count; /* 0 if fewer than two names are those of quantiles */
    const char **names;
    double *levels; /* rising, in [0, 1] */
} gb_quantile_columns;

/* Names such as q5, Q0.05, P90, quantile_25 or 10%. Refuses a level named twice, and levels that all lie on
 * one side of the median. */
gb_status gb_quantile_columns_find(gb_arena *arena, gb_names names, gb_quantile_columns *found,
                                   gb_error *error);

/* Names such as s1, scenario_2, member 3 or ens04. */
gb_status gb_scenario_columns_find(gb_arena *arena, gb_names names, gb_names *found, gb_error *error);

#endif
