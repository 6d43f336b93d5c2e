/* What `search` and `sensitivity` found: their part of the record, of results.h5 and of the CSV files. */
#ifndef GB_OUTPUT_INCENTIVE_RECORD_H
#define GB_OUTPUT_INCENTIVE_RECORD_H

#include <string.h>

#include "output/record/record.h"

/* A row for each case and each of its wind sets, in that order. All arrays but `scan` begin with [row]. */
typedef struct gb_thresholds {
    const char *key, *unit, *result;
    double target, step, trials;
    size_t rows, scan_count;
    double *scan;    /* the values that were tried in every case, from one end of the range to the other */
    double *scanned; /* [row][scan]: the result at each */
    const char **wind_set, **status;
    double *case_index, *threshold, *low, *high;
    double *energy_bid_mw, *reserve_bid_mw, *actual_total, *total_ci95, *value, *risk_limit;
    double *monotone, *missed_again_at;
} gb_thresholds;

/* A row for each result, wind set, bid and key, in that order. */
typedef struct gb_sobol {
    double samples;
    size_t rows, key_count;
    double *key_low, *key_high; /* [key] */
    const char **result, **wind_set, **key;
    double *risk_limit, *first_order, *first_order_ci95, *total_order, *total_order_ci95, *mean, *std;
} gb_sobol;

/* These make the columns of that many rows, with NaN in those of numbers. */
gb_status gb_thresholds_create(gb_arena *arena, size_t rows, gb_thresholds **thresholds, gb_error *error);
gb_status gb_sobol_create(gb_arena *arena, size_t rows, gb_sobol **sobol, gb_error *error);

/* These three do nothing for the results of a study with neither section. */
void gb_incentive_store(const gb_record *record, gb_h5 *file);
gb_status gb_incentive_load(gb_h5 *file, gb_record *record, gb_error *error);
gb_status gb_incentive_stage_tables(const gb_record *record, gb_folder *folder, gb_error *error);

/* Whether the column describes the bid that no limit binds, and so is the same at every limit. */
static inline bool gb_result_is_of_free_bid(const char *name) {
    return strncmp(name, "free_", strlen("free_")) == 0;
}

#endif
