#include "output/plot_scale.h"

#include <stdio.h>

#include "base/numbers.h"
#include "input/calendar.h"
#include "output/svg.h"

enum { LABEL_GAP_PX = 10, LINE_PX = 17, MONTH_DAYS = 31, YEAR_DAYS = 12 * MONTH_DAYS };

void gb_range_cover(gb_range *range, const double *values, size_t count) {
    for (size_t i = 0; values && i < count; i++)
        if (fabs(values[i]) < 1e300) {
            range->low = fmin(range->low, values[i]);
            range->high = fmax(range->high, values[i]);
        }
}

/* "2025" or "2025-03" where the ticks are years or months. Else "2025-03-17", or within a day "06:00". */
static gb_number_text date_label(double day, double step) {
    const gb_time_text time = gb_time_format(NULL, round(day * GB_DAY_S));
    const bool is_clock = fabs(day - round(day)) > 1e-6;
    const int length = is_clock ? 5 : step >= YEAR_DAYS ? 4 : step >= MONTH_DAYS ? 7 : 10;
    gb_number_text label;
    (void)snprintf(label.text, sizeof label.text, "%.*s", length, time.text + (is_clock ? 11 : 0));
    return label;
}

const char *gb_scale_label(const gb_scale *scale, size_t tick, gb_number_text *number) {
    if (scale->axis->categories)
        return scale->axis->categories[(size_t)scale->ticks[tick]];
    const double value = scale->ticks[tick];
    const double largest = fmax(fabs(scale->ticks[0]), fabs(scale->ticks[scale->tick_count - 1]));
    *number =
        scale->axis->dates ? date_label(value, scale->step) : gb_digits_short(value, largest, scale->step);
    return number->text;
}

double gb_scale_widest_label_px(const gb_scale *scale) {
    double widest = 0;
    gb_number_text number;
    for (size_t tick = 0; tick < scale->tick_count; tick++)
        widest = fmax(widest, gb_svg_text_width(gb_scale_label(scale, tick, &number), GB_TICK_SIZE));
    return fmin(widest, GB_WIDEST_CATEGORY_PX);
}

static bool is_vertical(const gb_scale *scale) {
    return scale->end_px < scale->start_px;
}

/* Counts from January of the year 0. */
static double month_of(double day) {
    const gb_local_time time = gb_time_local(NULL, floor(day) * GB_DAY_S);
    return 12.0 * time.year + time.month - 1;
}

static double first_day_of(double month) {
    return (double)gb_day_number((int)month / 12, (int)month % 12 + 1, 1);
}

/* Sets the ticks at multiples of `step`, and tells whether their labels fit. For dates, a step of some
 * MONTH_DAYS stands for so many calendar months. */
static bool try_step(gb_scale *scale, double step) {
    const gb_range range = scale->range;
    const bool in_months = scale->axis->dates && step >= MONTH_DAYS;
    const double stride = in_months ? step / MONTH_DAYS : step;
    const double low = in_months ? month_of(ceil(range.low) - 1) + 1 : range.low;
    const double first = ceil(low / stride - 1e-9);
    const double count = floor((in_months ? month_of(range.high) : range.high) / stride + 1e-9) - first + 1;
    if (count > GB_MAX_TICKS)
        return false;
    scale->tick_count = (size_t)fmax(count, 0);
    for (size_t tick = 0; tick < scale->tick_count; tick++) {
        const double place = (first + (double)tick) * stride;
        scale->ticks[tick] = in_months ? first_day_of(place) : place;
    }
    scale->step = step;
    step = in_months ? 28 * stride : step; /* the shortest month */
    const double spacing_px = step / (range.high - range.low) * fabs(scale->end_px - scale->start_px);
    scale->label_room_px = spacing_px - LABEL_GAP_PX / 2.0;
    if (scale->tick_count < 2)
        return true;
    return spacing_px >= (is_vertical(scale) || scale->axis->upright
                              ? LINE_PX
                              : gb_scale_widest_label_px(scale) + LABEL_GAP_PX);
}

static void tick_categories(gb_scale *scale) {
    /* Strides that divide hours and days come first, since long category axes are mostly clocks. */
    static const double strides[] = {1, 2, 4, 8, 12, 16, 24};
    const size_t count = scale->axis->category_count;
    scale->range = (gb_range){-0.5, fmax((double)count, 1) - 0.5};
    double stride = 1;
    for (size_t i = 1; !try_step(scale, stride); i++) {
        if (count <= GB_FEW_CATEGORIES && !is_vertical(scale) && scale->label_room_px > 45)
            break; /* a few names are better wrapped than skipped */
        stride = i < GB_COUNT(strides) ? strides[i] : 2 * stride;
    }
    if (!count)
        scale->tick_count = 0;
}

static void tick_numbers(gb_scale *scale) {
    static const double leads[] = {1, 2, 5};
    const double most_steps = fmax(fabs(scale->end_px - scale->start_px) / (is_vertical(scale) ? 30 : 42), 5);
    const double least_step =
        fmax((scale->range.high - scale->range.low) / fmin(most_steps, 13), scale->axis->whole);
    for (int exponent = (int)floor(log10(least_step));; exponent++)
        for (size_t i = 0; i < GB_COUNT(leads); i++) {
            const double step = leads[i] * pow(10, exponent);
            if (step >= least_step * (1 - 1e-9) && try_step(scale, step))
                return;
        }
}

static void tick_dates(gb_scale *scale) {
    static const double steps[] = {
        0.125,          0.25,           0.5,      1, 2, 4, 7, 14, MONTH_DAYS, 2 * MONTH_DAYS,
        3 * MONTH_DAYS, 6 * MONTH_DAYS, YEAR_DAYS};
    size_t i = 0;
    while (steps[i] < 1 && (scale->axis->whole || scale->range.high - scale->range.low > 2))
        i++;
    for (double step = steps[i]; !try_step(scale, step);)
        step = ++i < GB_COUNT(steps) ? steps[i] : 2 * step;
}

static gb_range opened(const gb_axis *axis, gb_range data) {
    if (data.low > data.high)
        return (gb_range){0, 1};
    if (axis->from_zero)
        data = (gb_range){fmin(data.low, 0), fmax(data.high, 0)};
    const double size = fmax(fabs(data.low), fabs(data.high));
    if (size < 1e-12)
        return (gb_range){axis->from_zero ? 0 : -1, 1};
    if (data.high - data.low > (axis->dates ? 0 : 1e-5 * size))
        return data;
    const double half = axis->whole || axis->dates ? 1 : 0.05 * size;
    return (gb_range){data.low - half, data.high + half};
}

gb_scale gb_scale_make(const gb_axis *axis, gb_range data, gb_range margins, double start_px, double end_px) {
    gb_scale scale = {.axis = axis, .start_px = start_px, .end_px = end_px};
    if (axis->categories) {
        tick_categories(&scale);
        return scale;
    }
    data = opened(axis, data);
    const double span = data.high - data.low;
    scale.range = (gb_range){data.low - margins.low * span, data.high + margins.high * span};
    (axis->dates ? tick_dates : tick_numbers)(&scale);
    return scale;
}
