/* A sweep laid out for figures: along its two longest keys, with any others at their first value. */
#ifndef GB_OUTPUT_REPORT_GRID_H
#define GB_OUTPUT_REPORT_GRID_H

#include "output/report/parts.h"

enum { GB_MOST_HEAT_SIDE = 32 };

/* A swept key along an axis. Numbers are in rising order. */
typedef struct {
    const gb_record_key *key; /* NULL for none: one value, with no name */
    size_t count;
    size_t *case_offsets;
    const char **names;
    const char *label;
} gb_dimension;

typedef struct {
    gb_report *report;
    gb_dimension across, other;
    bool as_heat;
} gb_case_grid;

/* A quantity in a case and wind set, with the ends of its interval; NaN for what there is not. */
typedef struct {
    double value, low, high;
} gb_estimate;

typedef struct {
    gb_estimate (*at)(const void *source, size_t case_index, size_t set);
    const void *source;
    const char *label;
    double contour; /* the level that a heat map outlines, if it has a label */
    const char *contour_label;
} gb_grid_quantity;

/* These two fail the page if memory runs out. A dimension keeps at most `most` values, evenly spaced. */
bool gb_dimension_make(gb_report *report, const gb_record_key *key, size_t most, gb_dimension *along);
bool gb_case_grid_make(gb_report *report, gb_case_grid *sweep);

gb_axis gb_dimension_axis(const gb_dimension *along);

/* With one key the sets are lines of one panel; with two, each set has a panel. `set_names` is NULL for a
 * quantity that is the same in all. */
void gb_case_grid_draw(const gb_case_grid *sweep, gb_figure *figure, const char *title,
                       const gb_grid_quantity *shown, size_t sets, const char *const *set_names);

#endif
