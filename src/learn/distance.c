#include "learn/distance.h"

#include <math.h>

#include "base/numbers.h"

double gb_sorted_wasserstein(const double *first, size_t first_count, const double *second,
                             size_t second_count) {
    /* Levels are counted in parts of first_count x second_count, so that equal ones compare equal. */
    double sum = 0;
    size_t level = 0;
    for (size_t i = 0, j = 0; i < first_count && j < second_count;) {
        const size_t first_end = (i + 1) * second_count;
        const size_t second_end = (j + 1) * first_count;
        const size_t end = gb_size_min(first_end, second_end);
        sum += (double)(end - level) * fabs(first[i] - second[j]);
        level = end;
        i += first_end == end;
        j += second_end == end;
    }
    return sum / (double)level;
}

/* Warping is a chain of dependent minima, so candidates go side by side instead. */
enum { LANES = 16 };

typedef struct {
    float at[GB_MATCH_POINTS][LANES];
} lanes;

static float least(float a, float b) {
    return a < b ? a : b;
}

static void coarsen(const double *trajectory, size_t steps, size_t points, float *coarse, size_t stride) {
    for (size_t point = 0; point < points; point++) {
        const size_t first = point * steps / points;
        coarse[point * stride] = (float)gb_mean(trajectory + first, (point + 1) * steps / points - first);
    }
}

static float least_squares(const float *real, const lanes *candidates, size_t points) {
    float squares[LANES] = {0};
    for (size_t i = 0; i < points; i++)
        for (size_t lane = 0; lane < LANES; lane++)
            squares[lane] += (real[i] - candidates->at[i][lane]) * (real[i] - candidates->at[i][lane]);
    float best = INFINITY;
    for (size_t lane = 0; lane < LANES; lane++)
        best = least(best, squares[lane]);
    return best;
}

static float least_warping(const float *real, const lanes *candidates, size_t points) {
    /* Two rows of the table of costs, with a border before the first point. */
    float cost[2][GB_MATCH_POINTS + 1][LANES];
    for (size_t j = 0; j <= points; j++)
        for (size_t lane = 0; lane < LANES; lane++)
            cost[0][j][lane] = j ? INFINITY : 0;
    for (size_t i = 0; i < points; i++) {
        float(*restrict above)[LANES] = cost[i % 2];
        float(*restrict row)[LANES] = cost[1 - i % 2];
        for (size_t lane = 0; lane < LANES; lane++)
            row[0][lane] = INFINITY;
        for (size_t j = 0; j < points; j++)
            for (size_t lane = 0; lane < LANES; lane++)
                row[j + 1][lane] = fabsf(real[i] - candidates->at[j][lane]) +
                                   least(row[j][lane], least(above[j][lane], above[j + 1][lane]));
    }
    float best = INFINITY;
    for (size_t lane = 0; lane < LANES; lane++)
        best = least(best, cost[points % 2][points][lane]);
    return best;
}

gb_nearest gb_nearest_distances(const double *real, const gb_trajectories *candidates, size_t steps) {
    const size_t points = gb_size_min(steps, GB_MATCH_POINTS);
    float coarse[GB_MATCH_POINTS];
    coarsen(real, steps, points, coarse, 1);
    float squares = INFINITY;
    float warping = INFINITY;
    for (size_t first = 0; first < candidates->count; first += LANES) {
        lanes block;
        for (size_t lane = 0; lane < LANES; lane++) {
            const size_t candidate = gb_size_min(first + lane, candidates->count - 1);
            coarsen(candidates->deviations + candidate * steps, steps, points, &block.at[0][lane], LANES);
        }
        squares = least(squares, least_squares(coarse, &block, points));
        warping = least(warping, least_warping(coarse, &block, points));
    }
    return (gb_nearest){sqrt(squares / (double)points), warping};
}
