#include "bid/breakpoints.h"

#include <stdlib.h>

#include "base/portable_math.h"
#include "bid/imbalance.h"

/* The sort deals points into buckets of equal width, then orders each: several times qsort's speed. */
enum { POINTS_PER_BUCKET = 4, SHORT_BUCKET = 48 };

typedef struct {
    size_t count, wanted; /* the buckets from `wanted` on stay empty */
    double per_mw;
    /* [count + 1]: first each bucket's size, shifted by one; then where its next breakpoint goes */
    uint32_t *next;
} bucket_set;

/* Without `breakpoints`, only counts. */
static inline void deal_part(gb_rules rules, const double *power_mw, size_t points, gb_breakpoint next,
                             bucket_set buckets, gb_breakpoint *breakpoints) {
    /* Bucket 0 is for calm alone, and the last for full power: both are crowded, and need no ordering. */
    const uint64_t last_place = gb_bits_of((double)(buckets.count - 2));
    for (size_t i = 0; i < points; i++) {
        next.mw = gb_rules_room_mw(&rules, power_mw[i]);
        /* Comparing bits keeps the compiler from branching, which would often be mispredicted. */
        const uint64_t place = gb_bits_of(next.mw * buckets.per_mw);
        const size_t bucket = (size_t)(int64_t)gb_double_of(place < last_place ? place : last_place) +
                              (gb_bits_of(next.mw) != 0);
        if (!breakpoints)
            buckets.next[bucket + 1]++;
        else if (bucket < buckets.wanted)
            breakpoints[buckets.next[bucket]++] = next;
    }
}

static inline void deal(const gb_bid_problem *problem, const gb_breakpoints *sorted,
                        const bucket_set *buckets, gb_breakpoint *breakpoints) {
    uint32_t numbered = 0;
    for (size_t period = 0; period < problem->periods; period++) {
        const gb_bid_sample *sample = &problem->samples[period];
        const size_t parts = gb_sample_path_imbalances(sample, problem->intervals);
        const size_t points = sample->points / parts;
        for (size_t part = 0; part < sample->paths * parts; part++) {
            const gb_breakpoint first = {
                0, numbered + (uint32_t)(part / parts),
                (uint32_t)(sorted->first_imbalance[period] + (sample->pooled ? 0 : part))};
            if (sorted->paths[first.path].point_probability > 0)
                deal_part(problem->rules, sample->power_mw + part * points, points, first, *buckets,
                          breakpoints);
        }
        numbered += (uint32_t)sample->paths;
    }
}

static int compare(const void *left, const void *right) {
    const gb_breakpoint *a = left;
    const gb_breakpoint *b = right;
    if (a->mw != b->mw)
        return a->mw > b->mw ? 1 : -1;
    return a->path != b->path ? (a->path > b->path) - (a->path < b->path)
                              : (a->imbalance > b->imbalance) - (a->imbalance < b->imbalance);
}

static void order(gb_breakpoint *breakpoints, size_t count) {
    for (size_t i = 1; i < count; i++) {
        const gb_breakpoint breakpoint = breakpoints[i];
        if (breakpoints[i - 1].mw <= breakpoint.mw)
            continue;
        if (count > SHORT_BUCKET) {
            qsort(breakpoints, count, sizeof *breakpoints, compare);
            return;
        }
        size_t place = i;
        for (; place && breakpoints[place - 1].mw > breakpoint.mw; place--)
            breakpoints[place] = breakpoints[place - 1];
        breakpoints[place] = breakpoint;
    }
}

static void mark_worst_steps(const gb_rules *rules, const gb_bid_sample *sample, gb_breakpoint_path *paths) {
    const size_t together = sample->pooled ? sample->paths : 1;
    for (size_t first = 0; first < sample->paths; first += together) {
        const double worst_mw = gb_rules_room_mw(rules, gb_sample_lowest_mw(sample, first));
        size_t tied = 0;
        for (size_t i = first * sample->points; i < (first + together) * sample->points; i++)
            tied += paths[i / sample->points].point_probability > 0 &&
                    gb_rules_room_mw(rules, sample->power_mw[i]) == worst_mw;
        for (size_t path = first; tied && path < first + together; path++) {
            paths[path].worst_mw = worst_mw;
            paths[path].worst_probability = (sample->pooled ? 1 : paths[path].probability) / (double)tied;
        }
    }
}

static gb_status number_paths(gb_arena *arena, const gb_bid_problem *problem, gb_breakpoints *sorted,
                              gb_error *error) {
    GB_NEW(arena, sorted->first_imbalance, problem->periods + 1, error);
    for (size_t period = 0; period < problem->periods; period++) {
        const gb_bid_sample *sample = &problem->samples[period];
        sorted->first_imbalance[period + 1] =
            sorted->first_imbalance[period] + gb_sample_imbalances(sample, problem->intervals);
        sorted->path_count += sample->paths;
    }
    GB_NEW(arena, sorted->paths, sorted->path_count, error);
    gb_breakpoint_path *next = sorted->paths;
    for (size_t period = 0; period < problem->periods; period++) {
        const gb_bid_sample *sample = &problem->samples[period];
        for (size_t path = 0; path < sample->paths; path++, next++) {
            const double probability = gb_sample_probability(sample, path);
            *next = (gb_breakpoint_path){probability, probability / (double)sample->points, .period = period};
            sorted->count += next->point_probability > 0 ? sample->points : 0;
        }
        if (problem->rules.capacity_rule == GB_CAPACITY_WORST_STEP)
            mark_worst_steps(&problem->rules, sample, next - sample->paths);
    }
    return GB_OK;
}

/* So many of the lowest points carry more than `risk` in some period, whichever they are. */
static double points_beyond(const gb_breakpoints *sorted, size_t periods, double risk) {
    double lightest = 1;
    for (const gb_breakpoint_path *path = sorted->paths; path < sorted->paths + sorted->path_count; path++)
        lightest = path->point_probability > 0 ? fmin(lightest, path->point_probability) : lightest;
    return risk < 1 ? (risk + 1e-6) * (double)periods / lightest + 1 : INFINITY;
}

gb_status gb_breakpoints_sort(gb_arena *arena, const gb_bid_problem *problem, double most_risk,
                              gb_breakpoints *sorted, gb_error *error) {
    *sorted = (gb_breakpoints){0};
    GB_TRY(number_paths(arena, problem, sorted, error));
    bucket_set buckets = {.count = sorted->count / POINTS_PER_BUCKET + 3};
    buckets.per_mw = (double)(buckets.count - 2) / gb_rules_room_mw(&problem->rules, problem->rated_mw);
    GB_NEW(arena, buckets.next, buckets.count + 1, error);
    deal(problem, sorted, &buckets, NULL);
    const double enough = points_beyond(sorted, problem->periods, most_risk);
    for (; buckets.wanted < buckets.count && buckets.next[buckets.wanted] < enough; buckets.wanted++)
        buckets.next[buckets.wanted + 1] += buckets.next[buckets.wanted];
    sorted->count = buckets.next[buckets.wanted];
    GB_NEW(arena, sorted->breakpoints, sorted->count, error);
    deal(problem, sorted, &buckets, sorted->breakpoints);
    for (size_t i = 0, first = 0; i < buckets.wanted; first = buckets.next[i++])
        order(sorted->breakpoints + first, buckets.next[i] - first);
    return GB_OK;
}
