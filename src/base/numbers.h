/* Small jobs on arrays of doubles that many folders share. */
#ifndef GB_BASE_NUMBERS_H
#define GB_BASE_NUMBERS_H

#include <stddef.h>

static inline size_t gb_size_min(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t gb_size_max(size_t a, size_t b) {
    return a > b ? a : b;
}

/* How many pieces of size `piece` cover `count`. */
static inline size_t gb_pieces(size_t count, size_t piece) {
    return (count + piece - 1) / piece;
}

static inline double gb_clamp(double value, double low, double high) {
    return value < low ? low : value > high ? high : value;
}

/* How many of `count` rising values, which lie `stride` doubles apart, are at or below `value`. */
static inline size_t gb_count_up_to(const double *rising, size_t count, size_t stride, double value) {
    size_t low = 0;
    while (low < count) {
        const size_t middle = low + (count - low) / 2;
        if (rising[middle * stride] <= value)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

double gb_mean(const double *values, size_t count);
/* The same, but values that are all equal come back to the bit. */
double gb_steady_mean(const double *values, size_t count);
/* The population deviation. */
double gb_deviation(const double *values, size_t count);
/* Ascending; no NaN. */
void gb_sort(double *values, size_t count);
/* The smallest value whose cumulative share reaches `level`. */
double gb_sorted_quantile(const double *sorted, size_t count, double level);

#endif
