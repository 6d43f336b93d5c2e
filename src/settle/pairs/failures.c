#include "settle/pairs/failures.h"

#include <string.h>

enum { MOST_SUM_BYTES = 16 << 20 };

struct gb_failures {
    size_t steps;
    size_t stride;       /* between sums; an extra tile keeps them out of each other's cache sets */
    size_t first_summed; /* the realisation that they start with */
    uint16_t *sums;      /* [sum][stride]: the values that the running sums pass through */
    uint16_t *none;      /* stands for sum 0, which is over no step */
    int16_t *scratch;
    gb_loss_moments *moments; /* [sum] */
    uint32_t *sum_of;         /* [threshold][GB_BLOCK]: which sum is its L */
    uint32_t *sum_of_count;   /* [steps + 1]: which sum of one list is over that many steps */
    /* These two are indexed by the number of thresholds that a step holds, [threshold + 1]. */
    uint32_t *cursors;     /* how many such steps there are, and later where the next one goes */
    uint32_t *sum_of_held; /* the first sum that includes them */
    int32_t *pass_held;    /* [step][GB_BLOCK]: the thresholds held in all supplies together */
    gb_step_group *groups; /* those of all lists */
    gb_step_list lists[GB_BLOCK * GB_PASS_SUPPLIES];
    size_t list_count, group_count;
    uint32_t sum_count;
};

gb_status gb_failures_create(gb_arena *arena, const gb_layout *layout, const gb_activation *table,
                             gb_failures **failures, size_t *lanes_at_once, gb_error *error) {
    gb_failures *made;
    GB_NEW(arena, made, 1, error);
    made->steps = table->steps;
    const size_t stride = table->padded + GB_TILE;
    const size_t sums_per_lane = gb_size_min(layout->most_thresholds, GB_PASS_SUPPLIES * table->steps);
    const size_t groups_per_lane =
        GB_PASS_SUPPLIES * (gb_pieces(table->steps, GB_STEP_GROUP) + 1) + sums_per_lane;
    *lanes_at_once =
        gb_size_min(GB_BLOCK, gb_pieces(MOST_SUM_BYTES, sums_per_lane * stride * sizeof(uint16_t)));
    GB_NEW(arena, made->sums, (1 + *lanes_at_once * sums_per_lane) * stride, error);
    GB_NEW(arena, made->none, stride, error);
    GB_NEW(arena, made->scratch, GB_COUNT(made->lists) * gb_covariance_width(table->steps), error);
    GB_NEW(arena, made->moments, 1 + *lanes_at_once * sums_per_lane, error);
    for (size_t i = 0; i < stride; i++)
        made->none[i] = table->zero_point;
    GB_NEW(arena, made->sum_of, layout->most_thresholds * GB_BLOCK, error);
    GB_NEW(arena, made->sum_of_count, table->steps + 1, error);
    GB_NEW(arena, made->cursors, layout->most_thresholds + 1, error);
    GB_NEW(arena, made->sum_of_held, layout->most_thresholds + 1, error);
    GB_NEW(arena, made->pass_held, table->steps * GB_BLOCK, error);
    GB_NEW(arena, made->groups, GB_BLOCK * groups_per_lane, error);
    *failures = made;
    return GB_OK;
}

/* Some thresholds of one signal. */
typedef struct {
    size_t lane, first_threshold, threshold_count;
    gb_lanes *failed_steps; /* [threshold of the pass] */
    const int32_t *held;    /* [step][GB_BLOCK]: how many of these thresholds each step holds */
} threshold_range;

/* Counts into `cursors` the steps that hold 0, 1, ... of the thresholds, and tells whether the thresholds'
 * sets of failed steps are nested. Those of several supplies need not be. The running totals of these counts
 * have the same sum of squares as the sizes of the sets only if they are (Gale and Ryser). */
static bool count_nested(gb_failures *failures, const threshold_range *thresholds) {
    uint32_t *counts = failures->cursors;
    memset(counts, 0, (thresholds->threshold_count + 1) * sizeof *counts);
    for (size_t step = 0; step < failures->steps; step++)
        counts[thresholds->held[step * GB_BLOCK + thresholds->lane]]++;
    double excess = 0;
    double total = 0;
    for (size_t threshold = 0; threshold < thresholds->threshold_count; threshold++) {
        const double failed =
            thresholds->failed_steps[thresholds->first_threshold + threshold][thresholds->lane];
        total += counts[threshold];
        excess += total * total - failed * failed;
    }
    return excess == 0;
}

/* Sets aside groups and a sum for the steps that hold 0, 1, ... of the thresholds, and points the cursors at
 * them. Steps that hold all thresholds go past the end of the list. */
static gb_step_list place_groups(gb_failures *failures, size_t threshold_count, gb_step_group *groups) {
    uint32_t group_count = 0;
    uint32_t failed_steps = 0;
    uint32_t sum = failures->sum_count;
    for (size_t held = 0; held < threshold_count; held++) {
        const uint32_t count = failures->cursors[held];
        failures->cursors[held] = group_count * GB_STEP_GROUP;
        group_count += (uint32_t)gb_pieces(count, GB_STEP_GROUP);
        failed_steps += count;
        sum += count > 0;
        failures->sum_of_count[failed_steps] = failures->sum_of_held[held] = sum;
    }
    failures->sum_count = sum;
    failures->sum_of_count[0] = 0;
    failures->cursors[threshold_count] = group_count * GB_STEP_GROUP;
    const uint32_t zeros = (uint32_t)(failures->steps * GB_ROW_WORDS);
    for (size_t group = 0; group < group_count; group++)
        groups[group] = (gb_step_group){0, {zeros, zeros, zeros, zeros}};
    return (gb_step_list){groups, groups + group_count};
}

/* Adds a list, by a counting sort of the steps. Returns false, and adds none, if the failures are not nested.
 */
static bool list_steps(gb_failures *failures, const threshold_range *thresholds) {
    if (!count_nested(failures, thresholds))
        return false;
    gb_step_group *groups = failures->groups + failures->group_count;
    const gb_step_list list = place_groups(failures, thresholds->threshold_count, groups);
    const uint32_t *sum_of_held = failures->sum_of_held;
    uint32_t *cursors = failures->cursors;
    const int32_t *held = thresholds->held + thresholds->lane;
    for (size_t step = 0, steps = failures->steps; step < steps; step++) {
        const int32_t count = held[step * GB_BLOCK];
        const uint32_t place = cursors[count]++;
        groups[place / GB_STEP_GROUP].sum = sum_of_held[count];
        groups[place / GB_STEP_GROUP].rows[place % GB_STEP_GROUP] = (uint32_t)(step * GB_ROW_WORDS);
    }
    for (size_t threshold = thresholds->first_threshold;
         threshold < thresholds->first_threshold + thresholds->threshold_count; threshold++)
        failures->sum_of[threshold * GB_BLOCK + thresholds->lane] =
            failures->sum_of_count[(int)thresholds->failed_steps[threshold][thresholds->lane]];
    failures->group_count += (size_t)(list.end - groups);
    failures->lists[failures->list_count++] = list;
    return true;
}

static void add_up_supplies(int32_t *restrict total, const int32_t *restrict thresholds_held, size_t supplies,
                            size_t steps) {
    memcpy(total, thresholds_held, steps * GB_BLOCK * sizeof *total);
    for (size_t supply = 1; supply < supplies; supply++)
        for (size_t i = 0; i < steps * GB_BLOCK; i++)
            total[i] += thresholds_held[supply * steps * GB_BLOCK + i];
}

/* One list serves all supplies of a signal if their failures are nested. Otherwise each supply gets its own.
 */
void gb_failures_sort(gb_failures *failures, const gb_pass *pass, const gb_shortfalls *shortfalls,
                      size_t first_lane, size_t end_lane) {
    gb_lanes *failed_steps = shortfalls->failed_steps;
    const int32_t *thresholds_held = shortfalls->thresholds_held;
    failures->list_count = failures->group_count = failures->sum_count = 0;
    add_up_supplies(failures->pass_held, thresholds_held, pass->supply_count, failures->steps);
    for (size_t lane = first_lane; lane < end_lane; lane++) {
        if (list_steps(failures,
                       &(threshold_range){lane, 0, pass->threshold_count, failed_steps, failures->pass_held}))
            continue;
        for (size_t place = 0; place < pass->supply_count; place++) {
            const gb_supply *supply = &pass->supplies[place];
            list_steps(failures,
                       &(threshold_range){lane, supply->first_threshold - pass->supplies->first_threshold,
                                          supply->threshold_count, failed_steps,
                                          thresholds_held + place * failures->steps * GB_BLOCK});
        }
    }
}

void gb_failures_sum(gb_failures *failures, const gb_activation *table, gb_window window,
                     const gb_covariance *covariance) {
    /* The moments come first, so that the sums are still in the cache when they are read. */
    if (covariance)
        GB_VECTOR(gb_covariance_sum, covariance, failures->lists, failures->list_count, failures->scratch,
                  failures->moments);
    failures->first_summed = window.first / GB_TILE * GB_TILE;
    failures->stride =
        (gb_pieces(window.first + window.count, GB_TILE) + 1) * GB_TILE - failures->first_summed;
    GB_VECTOR(gb_pairs_sum_steps, table, window, failures->lists, failures->list_count, failures->stride,
              failures->sums);
}

gb_loss_moments gb_failures_moments(const gb_failures *failures, size_t threshold, size_t lane) {
    return failures->moments[failures->sum_of[threshold * GB_BLOCK + lane]];
}

void gb_failures_sums(const gb_failures *failures, size_t threshold, size_t first_realisation,
                      gb_pair_rows *rows) {
    const uint16_t *first = failures->sums + (first_realisation - failures->first_summed);
    for (size_t lane = rows->first_lane; lane < rows->end_lane; lane++) {
        const size_t sum = failures->sum_of[threshold * GB_BLOCK + lane];
        rows->lost[lane] = sum ? first + sum * failures->stride : failures->none;
    }
}

const uint16_t *gb_failures_none(const gb_failures *failures) {
    return failures->none;
}
