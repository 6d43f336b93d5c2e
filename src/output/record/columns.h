/* The result columns of a run, for CSV, HDF5, the checkpoint and the tables for readers alike. */
#ifndef GB_OUTPUT_RECORD_COLUMNS_H
#define GB_OUTPUT_RECORD_COLUMNS_H

#include <math.h>

#include "base/field.h"

#define OUTCOME(id, ...) GB_COL_##id,
#define DERIVED OUTCOME
typedef enum {
#include "output/record/columns.def"
    GB_COL_COUNT /* also ends a list of columns */
} gb_col;
#undef OUTCOME
#undef DERIVED

enum {
    GB_IN_BIDS = 1 << 0,
    GB_IN_RISK_DEVIATION = 1 << 1,
    GB_IN_SENSITIVITY = 1 << 2,
    GB_IN_HISTOGRAM = 1 << 3, /* the HDF5 group /histogram, and not /summary */
    GB_IF_SETTLED = 1 << 4,
    GB_IF_SWEPT = 1 << 5,
    GB_IF_CERTIFIED = 1 << 6,
    GB_IF_BATTERY_COST = 1 << 15,
    GB_IF_DEPTH = 1 << 8,
    GB_NEEDS_PAIRS = 1 << 7 /* it is found from single pairs of signals, and not from means alone */
};

typedef enum { GB_UNIT_SHARE, GB_UNIT_MW, GB_UNIT_MONEY, GB_UNIT_PERCENT } gb_unit;

/* A column that has `bytes` is a member of gb_outcome. After the columns, the list goes on with the rest of
 * that struct. */
extern const gb_field gb_result_columns[];
/* The members of gb_set_outcome. */
extern const gb_field gb_set_outcome_fields[];

/* These two give GB_COL_COUNT if there is no such column. */
gb_col gb_result_named(const char *name);
/* The column with the half-width of this one's interval. */
gb_col gb_result_interval(gb_col column);

gb_unit gb_result_unit(gb_col column);

/* For the deviations of revenue; NaN where nothing is expected. */
static inline double gb_percent_of(double difference, double expected) {
    return fabs(expected) > 1e-12 ? 100 / expected * difference : NAN;
}

#endif
