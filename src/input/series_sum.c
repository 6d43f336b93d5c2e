#include "input/series_sum.h"

#include <math.h>

#include "base/numbers.h"

static double row_power(const gb_series *series, size_t row) {
    double sum = 0;
    for (size_t column = 0; column < series->column_count; column++)
        sum += gb_clamp(series->values[column][row], 0, INFINITY);
    return sum / (double)series->column_count;
}

static gb_status add_two(gb_arena *arena, const gb_series *a, const gb_series *b, gb_series *sum,
                         gb_error *error) {
    double *start_s, *end_s, *known_s, **values;
    size_t rows = 0;
    GB_NEW(arena, start_s, a->rows + b->rows, error);
    GB_NEW(arena, end_s, a->rows + b->rows, error);
    GB_NEW(arena, known_s, a->rows + b->rows, error);
    GB_NEW(arena, values, 1, error);
    GB_NEW(arena, *values, a->rows + b->rows, error);
    for (size_t i = 0, j = 0; i < a->rows && j < b->rows;) {
        const double until_s = fmin(a->end_s[i], b->end_s[j]);
        start_s[rows] = fmax(a->start_s[i], b->start_s[j]);
        end_s[rows] = until_s;
        known_s[rows] = fmax(gb_series_known_s(a)[i], gb_series_known_s(b)[j]);
        (*values)[rows] = row_power(a, i) + row_power(b, j);
        rows += start_s[rows] < until_s;
        i += a->end_s[i] == until_s;
        j += b->end_s[j] == until_s;
    }
    gb_series made = *a;
    made.rows = rows;
    made.column_count = 1;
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
    *sum = *parts;
    for (size_t i = 1; i < count && status == GB_OK; i++) {
        gb_arena_free(&scratch[i % 2]);
        status = add_two(i + 1 == count ? arena : &scratch[i % 2], sum, &parts[i], sum, error);
    }
    gb_arena_free(&scratch[0]);
    gb_arena_free(&scratch[1]);
    return status;
}
