#include "plan/outlook/spreads.h"

#include <math.h>
#include <stdbool.h>

#include "base/numbers.h"

/* A short history is cut into shorter pieces than weeks, and a long one into longer ones. */
enum { WEEK = 7, FEWEST_PIECES = 8, MOST_PIECES = 64 };
/* Noise alone makes the pieces agree by this many standard deviations about one time in fifty. */
static const double CHANCE_SCORE = 2.5;

/* For the pieces' means a_k, which are [piece][width], and the means b_k of all the other pieces:
 *
 *   factor = sum_k a_k . b_k / sum_k b_k . b_k
 *
 * Cutting that off at 0 would still pay for half of all noise. So the factor is 0 unless the sum of a_k . a_l
 * over the pairs stands out from what it would be if each piece had a random sign. */
static double lasting_factor(const double *means, size_t pieces, size_t width) {
    double own = 0, agreement = 0, squares = 0;
    for (size_t k = 0; k < pieces; k++)
        for (size_t l = 0; l <= k; l++) {
            double product = 0;
            for (size_t i = 0; i < width; i++)
                product += means[k * width + i] * means[l * width + i];
            own += l == k ? product : 0;
            agreement += l == k ? 0 : product;
            squares += l == k ? 0 : product * product;
        }
    const double others = (double)pieces - 1;
    if (2 * agreement >= (1 - 1e-9) * others * own) /* the pieces are all alike */
        return 1;
    if (agreement <= CHANCE_SCORE * sqrt(squares))
        return 0;
    return fmin(2 * agreement * others / (others * own + 2 * agreement * (others - 1)), 1);
}

static bool has_one_sign(const double *values, size_t count) {
    bool above = false, below = false;
    for (size_t i = 0; i < count; i++) {
        above = above || values[i] > 0;
        below = below || values[i] < 0;
    }
    return !above || !below;
}

/* Parts the means over `count` days from `first` on into their level, and a pattern of [part] about it. */
static double level_and_pattern(const double *spreads, size_t parts, size_t days, size_t first, size_t count,
                                double *pattern) {
    for (size_t part = 0; part < parts; part++)
        pattern[part] = gb_steady_mean(spreads + part * days + first, count);
    const double level = gb_steady_mean(pattern, parts);
    for (size_t part = 0; part < parts; part++)
        pattern[part] -= level;
    return level;
}

gb_status gb_spreads_centre(gb_arena *arena, const double *spreads, size_t parts, size_t days,
                            double **centred, gb_error *error) {
    const size_t pieces =
        gb_size_min(gb_size_max(days / WEEK, gb_size_min(days, FEWEST_PIECES)), MOST_PIECES);
    double levels[MOST_PIECES], *patterns;
    GB_NEW(arena, patterns, pieces * parts, error);
    GB_NEW(arena, *centred, days * parts, error);
    for (size_t piece = 0; piece < pieces; piece++) {
        const size_t first = piece * days / pieces;
        levels[piece] = level_and_pattern(spreads, parts, days, first, (piece + 1) * days / pieces - first,
                                          patterns + piece * parts);
    }
    /* Under two prices a side's spread has one sign by the market's rule. Its level is then no noise, and it
     * is scaled, since a shift could change its sign. */
    const bool one_sign = has_one_sign(spreads, parts * days);
    const double level_factor = one_sign ? 1 : lasting_factor(levels, pieces, 1);
    const double pattern_factor = lasting_factor(patterns, pieces, parts);
    const double level = level_and_pattern(spreads, parts, days, 0, days, patterns);
    for (size_t part = 0; part < parts; part++) {
        const double mean = level + patterns[part];
        const double shift = (level_factor - 1) * level + (pattern_factor - 1) * patterns[part];
        for (size_t day = 0; day < days; day++) {
            const double spread = spreads[part * days + day];
            const bool scales = one_sign && fabs(mean) > 1e-9 * fabs(level);
            (*centred)[day * parts + part] = spread + (scales ? spread / mean : 1) * shift;
        }
    }
    return GB_OK;
}
