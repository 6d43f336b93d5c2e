/* How a record lies in results.h5: what store.c and load.c must agree on. Cases may differ in their
 * periods, wind sets and limits, so they share common axes, padded with NaN. A change to the axes needs
 * a new format version, and a new column or field does not. */
#ifndef GB_OUTPUT_RECORD_LAYOUT_H
#define GB_OUTPUT_RECORD_LAYOUT_H

#include "output/record/record.h"

enum { GB_RECORD_FORMAT = 2 };

/* The labels of all cases, in order of first appearance. Where that would leave the arrays mostly empty,
 * each case counts its own from 0 instead. */
typedef struct {
    size_t length;
    size_t widest; /* the most that one case has */
    bool positional;
    size_t *positions; /* [case][widest]: where each of a case's labels stands */
} gb_record_layout_axis;

typedef struct {
    const gb_record *record;
    size_t periods, period_rows, steps;
    gb_record_layout_axis sets, limits;
} gb_record_layout;

/* Needs only the cases' sizes, set names and limits. */
gb_status gb_record_layout_make(gb_arena *arena, const gb_record *record, gb_record_layout *layout,
                                gb_error *error);

/* The arrays along case, period, wind set and limit: the columns, then these. */
enum { GB_ARRAY_HISTOGRAM = GB_COL_COUNT, GB_ARRAY_ACTIVATION_MEAN, GB_ARRAY_ACTIVATION_STD, GB_ARRAY_COUNT };

typedef struct {
    gb_h5_path path;
    gb_h5_array array; /* without values */
    size_t items, item_bytes;
} gb_record_layout_dataset;

bool gb_record_layout_has(const gb_record_layout *layout, size_t array);
gb_record_layout_dataset gb_record_layout_describe(const gb_record_layout *layout, size_t array);

/* Copies an array from every case into its padded form, or back. */
void gb_record_layout_scatter(const gb_record_layout *layout, size_t array, void *padded);
void gb_record_layout_gather(const gb_record_layout *layout, size_t array, const void *padded);

/* The numbers of gb_record_case, in /cases. */
extern const gb_field gb_record_case_fields[];
/* How many of those, and of gb_set_outcome_fields, every stored file has. They are the first. */
enum { GB_REQUIRED_CASE_FIELDS = 13, GB_REQUIRED_WIND_FIELDS = 4 };
/* The texts of gb_record_case, in /cases. One that a file lacks is "". */
extern const gb_field gb_record_case_texts[];

#endif
