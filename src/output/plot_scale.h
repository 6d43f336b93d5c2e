/* An axis laid out: from values to pixels, with round ticks whose labels do not touch. */
#ifndef GB_OUTPUT_PLOT_SCALE_H
#define GB_OUTPUT_PLOT_SCALE_H

#include <math.h>

#include "output/digits.h"
#include "output/plot.h"

enum { GB_FEW_CATEGORIES = 12, GB_WIDEST_CATEGORY_PX = 160 };
enum { GB_MAX_TICKS = 40, GB_TICK_SIZE = 12 };

/* Starts as GB_NO_RANGE. */
typedef struct {
    double low, high;
} gb_range;

#define GB_NO_RANGE ((gb_range){INFINITY, -INFINITY})

/* Takes in the finite values; `values` may be NULL. */
void gb_range_cover(gb_range *range, const double *values, size_t count);

typedef struct {
    const gb_axis *axis;
    gb_range range;
    double start_px, end_px; /* of the range's low and high end */
    size_t tick_count;
    double ticks[GB_MAX_TICKS];
    double step;          /* between the ticks; for dates, in days */
    double label_room_px; /* what each label may take along a horizontal axis */
} gb_scale;

/* `margins` are the shares of the range left free below and above the data. */
gb_scale gb_scale_make(const gb_axis *axis, gb_range data, gb_range margins, double start_px, double end_px);

static inline double gb_scale_px(const gb_scale *scale, double value) {
    const double share = (value - scale->range.low) / (scale->range.high - scale->range.low);
    return scale->start_px + share * (scale->end_px - scale->start_px);
}

/* `number` is where a numeric label is kept. */
const char *gb_scale_label(const gb_scale *scale, size_t tick, gb_number_text *number);
double gb_scale_widest_label_px(const gb_scale *scale);

#endif
