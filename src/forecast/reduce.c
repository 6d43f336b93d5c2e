#include "forecast/reduce.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>

/* Of the largest value. Gains or distances that differ by less are tied, and the lowest index wins: the draws
 * of a symmetric law tie all the time, and rounding must not choose between them. */
static const double TIE_SHARE = 1e-12;

/* Over some paths: the probability, and the same weighted by the value and by the distance to the kept ones.
 */
typedef struct {
    double probability, value, nearest;
} sums;

typedef struct {
    double tie;
    const double *paths;
    size_t count, length;
    bool sorted; /* the paths are single numbers that never fall */
    double *probability;
    double *nearest; /* each path's distance to the kept ones */
    size_t *owner;   /* and which of them is that near */
    double *gain;    /* what keeping a path would take off the distance; unless sorted, an upper bound */
    sums *before;    /* [count + 1], for sorted numbers */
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
    double largest = values[0];
    for (size_t i = 1; i < count; i++)
        if (values[i] > largest)
            largest = values[best = i];
    return best;
}

/* The exact gains of the sorted numbers from `first` to before `end`, which lie between two kept ones. A
 * candidate c gains the sum of p (nearest - |x - c|) over the numbers x that it would be nearest to. Those
 * form a window, which only moves up with c, so running sums give all gains in one pass. Before any is kept,
 * the window is everything. */
static void gain_between(selection *state, size_t first, size_t end, bool any_kept) {
    const double *x = state->paths, *nearest = state->nearest;
    sums *before = state->before;
    before[first] = (sums){0};
    for (size_t i = first; i < end; i++) {
        const double p = state->probability[i];
        before[i + 1] = (sums){before[i].probability + p, before[i].value + p * (x[i] - x[first]),
                               before[i].nearest + p * nearest[i]};
    }
    for (size_t c = first, low = first, high = first; c < end; c++) {
        while (any_kept && low < c && x[c] - x[low] >= nearest[low])
            low++;
        while (high < end && (!any_kept || high <= c || x[high] - x[c] < nearest[high]))
            high++;
        const sums from = before[low], at = before[c], to = before[high];
        const double apart = (x[c] - x[first]) * (2 * at.probability - from.probability - to.probability) +
                             (from.value + to.value - 2 * at.value);
        const double gain = to.nearest - from.nearest - apart;
        /* Rounding must not hide a number that differs from the kept ones, nor bring up one that does not. */
        const double own = state->probability[c] * nearest[c];
        state->gain[c] = !any_kept || (own > 0 && gain > own) ? gain : own;
    }
}

/* The path nearest to all the others. */
static size_t first_choice(selection *state) {
    if (state->sorted)
        gain_between(state, 0, state->count, false);
    for (size_t i = 0; !state->sorted && i < state->count; i++) {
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

static void update_gain(selection *state, size_t candidate) {
    if (state->sorted)
        return;
    double gain = 0;
    for (size_t i = 0; i < state->count; i++) {
        const double nearer = state->nearest[i] - distance(state, candidate, i);
        if (nearer > 0)
            gain += state->probability[i] * nearer;
    }
    state->gain[candidate] = gain;
}

/* Gains only shrink as paths are kept, so a stale one that is below the best needs no update. */
static size_t next_choice(selection *state) {
    const size_t favourite = largest_at(state->gain, state->count);
    update_gain(state, favourite);
    size_t best = favourite;
    for (size_t i = 0; !state->sorted && i < state->count; i++)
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

/* Among sorted numbers, only those between the path's kept neighbours are touched. */
static void keep(selection *state, size_t path, gb_reduction *reduction) {
    const bool first = !reduction->count;
    size_t from = state->sorted && !first ? path : 0, end = state->sorted && !first ? path : state->count;
    while (from > 0 && state->nearest[from - 1] > 0)
        from--;
    while (end < state->count && state->nearest[end] > 0)
        end++;
    for (size_t i = from; i < end; i++) {
        const double apart = distance(state, path, i);
        const bool tied =
            !first && apart > 0 && state->nearest[i] > 0 && fabs(apart - state->nearest[i]) <= state->tie;
        if (first || (tied ? path < reduction->index[state->owner[i]] : apart < state->nearest[i]))
            state->owner[i] = reduction->count;
        state->nearest[i] = first || apart < state->nearest[i] ? apart : state->nearest[i];
        if (first)
            state->gain[i] = INFINITY;
    }
    if (state->sorted) {
        gain_between(state, from, path + 1, true);
        gain_between(state, path, end, true);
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
    GB_NEW(&scratch, state.before, count + 1, error);
    for (size_t i = 0; i < count; i++)
        state.probability[i] = probability ? probability[i] : 1 / (double)count;
    keep(&state, first_choice(&state), reduction);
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
