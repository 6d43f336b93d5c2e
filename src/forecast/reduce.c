#include "forecast/reduce.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>

/* Of the largest value. Gains or distances that differ by less are tied, and the lowest index wins: the draws
 * of a symmetric law tie all the time, and rounding must not choose between them. */
static const double TIE_SHARE = 1e-12;

typedef struct {
    double tie;
    const double *paths;
    size_t count, length;
    bool sorted; /* the paths are single numbers that never fall */
    double *probability;
    double *nearest; /* each path's distance to the kept ones */
    size_t *owner;   /* and which of them is that near */
    double *gain;    /* an upper bound on what keeping a path would take off the distance */
} selection;

static inline double distance(const selection *state, size_t first, size_t second) {
    if (state->length == 1)
        return fabs(state->paths[first] - state->paths[second]);
    const double *a = state->paths + first * state->length;
    const double *b = state->paths + second * state->length;
    double squares = 0;
    for (size_t t = 0; t < state->length; t++)
        squares += (a[t] - b[t]) * (a[t] - b[t]);
    return sqrt(squares);
}

static size_t largest_at(const double *values, size_t count) {
    size_t best = 0;
    for (size_t i = 1; i < count; i++)
        if (values[i] > values[best])
            best = i;
    return best;
}

/* The path nearest to all the others. */
static size_t first_choice(selection *state) {
    for (size_t i = 0; i < state->count; i++) {
        double cost = 0;
        for (size_t j = i + 1; j < state->count; j++) {
            const double apart = distance(state, i, j);
            cost += state->probability[j] * apart;
            state->gain[j] -= state->probability[i] * apart;
        }
        state->gain[i] -= cost;
    }
    const double best = state->gain[largest_at(state->gain, state->count)];
    size_t first = 0;
    while (state->gain[first] < best - state->tie)
        first++;
    return first;
}

/* What keeping `candidate` gains among the `count` paths next to it, in the direction of `step`. Among sorted
 * numbers, those beyond the first that gains nothing gain nothing either. */
static double gain_along(const selection *state, size_t candidate, ptrdiff_t step, size_t count) {
    double gain = 0;
    for (size_t i = candidate; count--;) {
        i = (size_t)((ptrdiff_t)i + step);
        const double nearer = state->nearest[i] - distance(state, candidate, i);
        if (nearer > 0)
            gain += state->probability[i] * nearer;
        else if (state->sorted)
            break;
    }
    return gain;
}

static void update_gain(selection *state, size_t candidate) {
    state->gain[candidate] = state->probability[candidate] * state->nearest[candidate] +
                             gain_along(state, candidate, -1, candidate) +
                             gain_along(state, candidate, 1, state->count - 1 - candidate);
}

/* Gains only shrink as paths are kept, so a stale one that is below the best needs no update. */
static size_t next_choice(selection *state) {
    const size_t favourite = largest_at(state->gain, state->count);
    update_gain(state, favourite);
    size_t best = favourite;
    for (size_t i = 0; i < state->count; i++)
        if (i != favourite && state->gain[i] > state->gain[best]) {
            update_gain(state, i);
            best = state->gain[i] > state->gain[best] ? i : best;
        }
    const double tied = fmax(state->gain[best] - state->tie, DBL_MIN);
    for (size_t i = 0; i < best; i++) {
        if (state->gain[i] >= tied)
            update_gain(state, i);
        if (state->gain[i] >= tied)
            return i;
    }
    return best;
}

static void keep(selection *state, size_t path, gb_reduction *reduction) {
    for (size_t i = 0; i < state->count; i++) {
        const double apart = distance(state, path, i);
        const bool first = !reduction->count;
        const bool tied =
            !first && apart > 0 && state->nearest[i] > 0 && fabs(apart - state->nearest[i]) <= state->tie;
        if (first || (tied ? path < reduction->index[state->owner[i]] : apart < state->nearest[i]))
            state->owner[i] = reduction->count;
        state->nearest[i] = first ? apart : fmin(apart, state->nearest[i]);
    }
    reduction->index[reduction->count++] = path;
}

gb_status gb_reduce(gb_arena *arena, const double *paths, const double *probability, size_t count,
                    size_t length, size_t kept, gb_reduction *reduction, gb_error *error) {
    *reduction = (gb_reduction){0};
    kept = kept < count ? kept : count;
    GB_NEW(arena, reduction->index, kept, error);
    GB_NEW(arena, reduction->probability, kept, error);
    selection state = {.paths = paths, .count = count, .length = length, .sorted = length == 1};
    for (size_t i = 1; i < count && state.sorted; i++)
        state.sorted = paths[i - 1] <= paths[i];
    for (size_t i = 0; i < count * length; i++)
        state.tie = fmax(state.tie, TIE_SHARE * fabs(paths[i]));
    GB_SCRATCH(scratch);
    GB_NEW(&scratch, state.probability, count, error);
    GB_NEW(&scratch, state.nearest, count, error);
    GB_NEW(&scratch, state.owner, count, error);
    GB_NEW(&scratch, state.gain, count, error);
    for (size_t i = 0; i < count; i++)
        state.probability[i] = probability ? probability[i] : 1 / (double)count;
    keep(&state, first_choice(&state), reduction);
    for (size_t i = 0; i < count; i++)
        state.gain[i] = INFINITY;
    while (reduction->count < kept) {
        const size_t path = next_choice(&state);
        if (!(state.gain[path] > 0))
            break;
        keep(&state, path, reduction);
    }
    for (size_t i = 0; i < count; i++) {
        reduction->probability[state.owner[i]] += state.probability[i];
        reduction->distance += state.probability[i] * state.nearest[i];
    }
    return GB_OK;
}
