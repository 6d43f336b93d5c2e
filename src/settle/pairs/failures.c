#include "settle/pairs/failures.h"

#include <string.h>

enum { MOST_SUM_BYTES = 16 << 20 };

struct gb_failures {
    size_t steps;
    size_t stride;       /* between sums; the extra tile keeps them out of each other's cache sets */
    size_t first_summed; /* the realisation that they start with */
    uint16_t *sums;      /* [sum][stride] */
    uint16_t *none;      /* stands for sum 0, which is of no step */
    int16_t *scratch;
    gb_loss_moments *moments; /* [sum] */
    uint32_t *sum_of;         /* [threshold][GB_BLOCK] */
    uint32_t *sum_of_count;   /* [steps + 1]: within one list, the sum of that many failed steps */
    uint32_t *cursors;        /* [threshold + 1] */
    uint32_t *sum_of_held;    /* [threshold + 1]: the sum that a step joins if it holds that many */
    int32_t *pass_held;       /* [step][GB_BLOCK]: the thresholds held in all supplies together */
    gb_step_group *groups;    /* those of all lists */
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
        made->none[i] = table->bias;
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

/* Leaves in `cursors` how many steps hold 0, 1, ... of the thresholds. The running totals of those counts
 * have the same sum of squares as the thresholds' failure counts only if the failures are nested (Gale and
 * Ryser). */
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

/* How far a list has got. */
typedef struct {
    uint32_t groups, sum;
    int32_t failed_steps;
} list_end;

/* Gives the steps that hold `held` thresholds their groups and a sum, and turns their count into the place of
 * the first. `sign` is -1 past the list's turn. The counts come in no order, so nothing branches on them. */
static inline void place_steps(gb_failures *failures, size_t held, size_t least_groups, int32_t sign,
                               list_end *end) {
    const uint32_t count = failures->cursors[held];
    const uint32_t groups = (uint32_t)gb_size_max(gb_pieces(count, GB_STEP_GROUP), least_groups);
    failures->cursors[held] = end->groups * GB_STEP_GROUP;
    end->groups += groups;
    end->sum += groups > 0;
    end->failed_steps += sign * (int32_t)count;
    failures->sum_of_count[end->failed_steps] = failures->sum_of_held[held] = end->sum;
}

static size_t commonest_held(const uint32_t *counts, size_t threshold_count) {
    uint64_t most = 0;
    for (size_t held = 0; held <= threshold_count; held++) {
        const uint64_t ranked = (uint64_t)counts[held] << 32 | held;
        most = ranked > most ? ranked : most;
    }
    return (uint32_t)most;
}

/* The sums close in on the commonest steps from both ends, and leave those out. */
static gb_step_list place_groups(gb_failures *failures, size_t threshold_count, gb_step_group *groups) {
    const size_t left_out = commonest_held(failures->cursors, threshold_count);
    list_end end = {.sum = failures->sum_count};
    for (size_t held = 0; held < left_out; held++)
        place_steps(failures, held, 0, 1, &end);
    failures->sum_of_count[0] = 0;
    const list_end turn = end;
    end.failed_steps = (int32_t)failures->steps;
    /* Where every step fails, an empty group stores the sum of all. */
    for (size_t held = threshold_count; held > left_out; held--)
        place_steps(failures, held, held == threshold_count, -1, &end);
    failures->sum_count = end.sum;
    failures->cursors[left_out] = end.groups * GB_STEP_GROUP; /* past the list's end */
    const uint32_t spare_row = (uint32_t)(failures->steps * GB_ROW_WORDS);
    for (size_t group = 0; group < end.groups; group++)
        groups[group] = (gb_step_group){turn.sum + 1, {spare_row, spare_row, spare_row, spare_row}};
    return (gb_step_list){groups, groups + turn.groups, groups + end.groups};
}

/* A counting sort of the steps. Lists nothing, and says so, if the failures are not nested. */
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

void gb_failures_list(gb_failures *failures, const gb_pass *pass, gb_lanes *failed_steps,
                      const int32_t *thresholds_held, size_t first_lane, size_t end_lane) {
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

void gb_failures_sum(gb_failures *failures, const gb_activation *table, gb_window window) {
    failures->first_summed = window.first / GB_TILE * GB_TILE;
    failures->stride =
        (gb_pieces(window.first + window.count, GB_TILE) + 1) * GB_TILE - failures->first_summed;
    GB_VECTOR(gb_pairs_sum_steps, table, window, failures->lists, failures->list_count, failures->stride,
              failures->sums);
}

void gb_failures_weigh(gb_failures *failures, const gb_covariance *covariance) {
    GB_VECTOR(gb_covariance_sum, covariance, failures->lists, failures->list_count, failures->scratch,
              failures->moments);
}

void gb_failures_moments(const gb_failures *failures, size_t threshold, size_t first_lane, size_t end_lane,
                         gb_loss_moments *moments) {
    for (size_t lane = first_lane; lane < end_lane; lane++)
        moments[lane] = failures->moments[failures->sum_of[threshold * GB_BLOCK + lane]];
}

void gb_failures_of(const gb_failures *failures, size_t threshold, size_t first_lane, size_t end_lane,
                    size_t first_realisation, const uint16_t **sums) {
    const uint16_t *first = failures->sums + (first_realisation - failures->first_summed);
    for (size_t lane = first_lane; lane < end_lane; lane++) {
        const size_t sum = failures->sum_of[threshold * GB_BLOCK + lane];
        sums[lane] = sum ? first + sum * failures->stride : failures->none;
    }
}

const uint16_t *gb_failures_none(const gb_failures *failures) {
    return failures->none;
}
