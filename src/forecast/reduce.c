#include "forecast/reduce.h"

#include <math.h>

typedef struct {
    const double *paths;
    size_t count, length;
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
    return largest_at(state->gain, state->count);
}

static void update_gain(selection *state, size_t candidate) {
    double gain = 0;
    for (size_t i = 0; i < state->count; i++) {
        const double nearer = state->nearest[i] - distance(state, candidate, i);
        gain += nearer > 0 ? state->probability[i] * nearer : 0;
    }
    state->gain[candidate] = gain;
}

/* Gains only shrink as paths are kept, so a stale one that is below the best needs no update. */
static size_t next_choice(selection *state) {
    const size_t favourite = largest_at(state->gain, state->count);
    update_gain(state, favourite);
    double best = state->gain[favourite];
    for (size_t i = 0; i < state->count; i++)
        if (i != favourite && state->gain[i] >= best) {
            update_gain(state, i);
            best = fmax(best, state->gain[i]);
        }
    return largest_at(state->gain, state->count);
}

static void keep(selection *state, size_t path, gb_reduction *reduction) {
    for (size_t i = 0; i < state->count; i++) {
        const double apart = distance(state, path, i);
        if (!reduction->count || apart < state->nearest[i]) {
            state->nearest[i] = apart;
            state->owner[i] = reduction->count;
        }
    }
    reduction->index[reduction->count++] = path;
}

static gb_status select_paths(gb_arena *scratch, selection *state, const double *probability, size_t kept,
                              gb_reduction *reduction, gb_error *error) {
    GB_NEW(scratch, state->probability, state->count, error);
    GB_NEW(scratch, state->nearest, state->count, error);
    GB_NEW(scratch, state->owner, state->count, error);
    GB_NEW(scratch, state->gain, state->count, error);
    for (size_t i = 0; i < state->count; i++)
        state->probability[i] = probability ? probability[i] : 1 / (double)state->count;
    keep(state, first_choice(state), reduction);
    for (size_t i = 0; i < state->count; i++)
        state->gain[i] = INFINITY;
    while (reduction->count < kept) {
        const size_t path = next_choice(state);
        if (!(state->gain[path] > 0))
            break;
        keep(state, path, reduction);
    }
    for (size_t i = 0; i < state->count; i++) {
        reduction->probability[state->owner[i]] += state->probability[i];
        reduction->distance += state->probability[i] * state->nearest[i];
    }
    return GB_OK;
}

gb_status gb_reduce(gb_arena *arena, const double *paths, const double *probability, size_t count,
                    size_t length, size_t kept, gb_reduction *reduction, gb_error *error) {
    *reduction = (gb_reduction){0};
    kept = kept < count ? kept : count;
    GB_NEW(arena, reduction->index, kept, error);
    GB_NEW(arena, reduction->probability, kept, error);
    gb_arena scratch = {0};
    selection state = {.paths = paths, .count = count, .length = length};
    const gb_status status = select_paths(&scratch, &state, probability, kept, reduction, error);
    gb_arena_free(&scratch);
    return status;
}
