#include "bid/ladder.h"

#include <stdlib.h>

#include "bid/cell.h"

/* The sort deals points into buckets of equal width, then orders each: several times qsort's speed. */
enum { POINTS_PER_BUCKET = 4, SHORT_BUCKET = 48 };

typedef struct {
    size_t count;
    double per_mw;
    uint32_t *next; /* [count + 1]: first each bucket's size, shifted by one; then where its next rung goes */
} bucket_set;

static size_t bucket_of(const bucket_set *buckets, double mw) {
    const double place = mw * buckets->per_mw;
    /* Bucket 0 is for calm alone, and the last for full power: both are crowded, and need no ordering. */
    return place >= (double)(buckets->count - 2) ? buckets->count - 1 : (size_t)(int64_t)place + (mw > 0);
}

/* Without `rungs`, only counts. */
static void deal(const gb_bid_problem *problem, const gb_ladder *ladder, bucket_set *buckets,
                 gb_rung *rungs) {
    const double headroom = gb_rules_headroom_share(&problem->rules);
    uint32_t numbered = 0;
    for (size_t period = 0; period < problem->periods; period++) {
        const gb_bid_sample *sample = &problem->samples[period];
        const size_t parts = gb_sample_path_cells(sample, problem->intervals);
        const size_t points = sample->points / parts;
        for (size_t part = 0; part < sample->paths * parts; part++) {
            const uint32_t path = numbered + (uint32_t)(part / parts);
            const uint32_t cell = (uint32_t)(ladder->first_cell[period] + (sample->pooled ? 0 : part));
            for (size_t i = 0; i < points && ladder->paths[path].point_probability > 0; i++) {
                const double mw = headroom * sample->power_mw[part * points + i] + 0.0;
                const size_t bucket = bucket_of(buckets, mw);
                if (!rungs)
                    buckets->next[bucket + 1]++;
                else
                    rungs[buckets->next[bucket]++] = (gb_rung){mw, path, cell};
            }
        }
        numbered += (uint32_t)sample->paths;
    }
}

static int compare(const void *left, const void *right) {
    const gb_rung *a = left;
    const gb_rung *b = right;
    if (a->mw != b->mw)
        return a->mw > b->mw ? 1 : -1;
    return a->path != b->path ? (a->path > b->path) - (a->path < b->path)
                              : (a->cell > b->cell) - (a->cell < b->cell);
}

static void order(gb_rung *rungs, size_t count) {
    for (size_t i = 1; i < count; i++) {
        const gb_rung rung = rungs[i];
        if (rungs[i - 1].mw <= rung.mw)
            continue;
        if (count > SHORT_BUCKET) {
            qsort(rungs, count, sizeof *rungs, compare);
            return;
        }
        size_t place = i;
        for (; place && rungs[place - 1].mw > rung.mw; place--)
            rungs[place] = rungs[place - 1];
        rungs[place] = rung;
    }
}

static gb_status number_paths(gb_arena *arena, const gb_bid_problem *problem, gb_ladder *ladder,
                              gb_error *error) {
    GB_NEW(arena, ladder->first_cell, problem->periods + 1, error);
    for (size_t period = 0; period < problem->periods; period++) {
        const gb_bid_sample *sample = &problem->samples[period];
        ladder->first_cell[period + 1] =
            ladder->first_cell[period] + gb_sample_cells(sample, problem->intervals);
        ladder->path_count += sample->paths;
    }
    GB_NEW(arena, ladder->paths, ladder->path_count, error);
    gb_ladder_path *next = ladder->paths;
    for (size_t period = 0; period < problem->periods; period++) {
        const gb_bid_sample *sample = &problem->samples[period];
        for (size_t path = 0; path < sample->paths; path++, next++) {
            const double probability = gb_sample_probability(sample, path);
            *next = (gb_ladder_path){probability, probability / (double)sample->points, period};
            ladder->count += next->point_probability > 0 ? sample->points : 0;
        }
    }
    return GB_OK;
}

gb_status gb_ladder_build(gb_arena *arena, const gb_bid_problem *problem, gb_ladder *ladder,
                          gb_error *error) {
    *ladder = (gb_ladder){0};
    GB_TRY(number_paths(arena, problem, ladder, error));
    bucket_set buckets = {.count = ladder->count / POINTS_PER_BUCKET + 3};
    buckets.per_mw =
        (double)(buckets.count - 2) / (problem->rated_mw * gb_rules_headroom_share(&problem->rules));
    GB_NEW(arena, buckets.next, buckets.count + 1, error);
    deal(problem, ladder, &buckets, NULL);
    for (size_t i = 0; i < buckets.count; i++)
        buckets.next[i + 1] += buckets.next[i];
    GB_NEW(arena, ladder->rungs, ladder->count, error);
    deal(problem, ladder, &buckets, ladder->rungs);
    for (size_t i = 0, first = 0; i < buckets.count; first = buckets.next[i++])
        order(ladder->rungs + first, buckets.next[i] - first);
    return GB_OK;
}

size_t gb_ladder_passed(const gb_ladder *ladder, double mw) {
    size_t low = 0;
    size_t high = ladder->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (ladder->rungs[middle].mw <= mw)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
