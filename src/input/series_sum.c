#include "input/series_sum.h"

#include <math.h>

#include "base/numbers.h"

static double row_power(const gb_series *series, size_t row) {
    double sum = 0;
    for (size_t column = 0; column < series->column_count; column++)
        sum += gb_clamp(series->values[column][row], 0, INFINITY);
    return sum / (double)series->column_count;
}

static double row_spread(const gb_series *series, size_t row) {
    const double mean = row_power(series, row);
    double sum = 0;
    for (size_t column = 0; column < series->column_count; column++)
        sum += fabs(gb_clamp(series->values[column][row], 0, INFINITY) - mean);
    return sum / (double)series->column_count;
}

/* `a` is the sum so far, and `b` a part. */
static gb_status add_part(gb_arena *arena, const gb_series *a, const gb_series *b, gb_series *sum,
                          gb_error *error) {
    double *start_s, *end_s, *known_s, **values;
    size_t rows = 0;
    GB_NEW(arena, start_s, a->rows + b->rows, error);
    GB_NEW(arena, end_s, a->rows + b->rows, error);
    GB_NEW(arena, known_s, a->rows + b->rows, error);
    GB_NEW(arena, values, 2, error);
    GB_NEW(arena, values[0], a->rows + b->rows, error);
    GB_NEW(arena, values[1], a->rows + b->rows, error);
    for (size_t i = 0, j = 0; i < a->rows && j < b->rows;) {
        const double until_s = fmin(a->end_s[i], b->end_s[j]);
        start_s[rows] = fmax(a->start_s[i], b->start_s[j]);
        end_s[rows] = until_s;
        known_s[rows] = fmax(gb_series_known_s(a)[i], gb_series_known_s(b)[j]);
        values[0][rows] = a->values[0][i] + row_power(b, j);
        values[1][rows] = a->values[1][i] + row_spread(b, j);
        rows += start_s[rows] < until_s;
        i += a->end_s[i] == until_s;
        j += b->end_s[j] == until_s;
    }
    gb_series made = *a;
    made.rows = rows;
    made.start_s = start_s;
    made.end_s = end_s;
    made.known_s = known_s;
    made.values = values;
    made.step_s = fmin(a->step_s, b->step_s);
    *sum = made;
    return GB_OK;
}

/* Only the last sum is kept, and only the one before it is needed to make it. */
gb_status gb_series_sum(gb_arena *arena, const gb_series *parts, size_t count, gb_series *sum,
                        gb_error *error) {
    gb_arena scratch[2] = {{0}};
    gb_status status = GB_OK;
    static const double ever_s[] = {-INFINITY, INFINITY};
    double zero = 0, *zeros[] = {&zero, &zero};
    *sum = *parts;
    sum->rows = sum->column_count = 1;
    sum->start_s = sum->known_s = &ever_s[0];
    sum->end_s = &ever_s[1];
    sum->values = zeros;
    for (size_t i = 0; i < count && status == GB_OK; i++) {
        gb_arena_free(&scratch[i % 2]);
        status = add_part(i + 1 == count ? arena : &scratch[i % 2], sum, &parts[i], sum, error);
    }
    gb_arena_free(&scratch[0]);
    gb_arena_free(&scratch[1]);
    return status;
}
