#include "settle/failures.h"

#include <string.h>

#include "settle/pairs_simd.h"

enum { MOST_SUM_BYTES = 16 << 20 };

struct gb_failures {
    size_t steps;
    size_t stride;           /* between sums; the extra tile keeps them out of each other's cache sets */
    uint16_t *sums;          /* [slot][stride]; slot 0 stays zero */
    uint32_t *slot_of;       /* [rung][GB_BLOCK] */
    uint32_t *slot_of_count; /* [steps + 1]: within one list, the slot that has summed that many steps */
    uint32_t *cursors;       /* [rung + 1] */
    int32_t *flight_held;    /* [step][GB_BLOCK]: the rungs held in all ladders together */
    gb_step_group *groups;   /* those of all lists */
    gb_step_list lists[GB_BLOCK * GB_FLIGHT_LADDERS];
    size_t list_count, group_count, slot_count;
};

gb_status gb_failures_create(gb_arena *arena, const gb_layout *layout, const gb_activation *table,
                             gb_failures **failures, size_t *lanes_at_once, gb_error *error) {
    gb_failures *made;
    GB_NEW(arena, made, 1, error);
    made->steps = table->steps;
    made->stride = table->padded + GB_TILE;
    const size_t slots_per_lane = gb_size_min(layout->most_rungs, GB_FLIGHT_LADDERS * table->steps);
    const size_t groups_per_lane =
        GB_FLIGHT_LADDERS * gb_pieces(table->steps, GB_STEP_GROUP) + slots_per_lane;
    *lanes_at_once =
        gb_size_min(GB_BLOCK, gb_pieces(MOST_SUM_BYTES, slots_per_lane * made->stride * sizeof(uint16_t)));
    GB_NEW(arena, made->sums, (1 + *lanes_at_once * slots_per_lane) * made->stride, error);
    gb_arena_prefault(made->sums);
    GB_NEW(arena, made->slot_of, layout->most_rungs * GB_BLOCK, error);
    GB_NEW(arena, made->slot_of_count, table->steps + 1, error);
    GB_NEW(arena, made->cursors, layout->most_rungs + 1, error);
    GB_NEW(arena, made->flight_held, table->steps * GB_BLOCK, error);
    GB_NEW(arena, made->groups, GB_BLOCK * groups_per_lane, error);
    *failures = made;
    return GB_OK;
}

/* Some rungs of one signal. */
typedef struct {
    size_t lane, first_rung, rung_count;
    gb_lanes *failed_steps; /* [rung of the flight] */
    const int32_t *held;    /* [step][GB_BLOCK]: how many of these rungs each step holds */
} rung_range;

/* Leaves in `cursors` how many steps hold 0, 1, ... of the rungs. The running totals of those counts have
 * the same sum of squares as the rungs' failure counts only if the failures are nested (Gale and Ryser). */
static bool count_nested(gb_failures *failures, const rung_range *rungs) {
    uint32_t *counts = failures->cursors;
    memset(counts, 0, (rungs->rung_count + 1) * sizeof *counts);
    for (size_t step = 0; step < failures->steps; step++)
        counts[rungs->held[step * GB_BLOCK + rungs->lane]]++;
    double excess = 0;
    double total = 0;
    for (size_t rung = 0; rung < rungs->rung_count; rung++) {
        const double failed = rungs->failed_steps[rungs->first_rung + rung][rungs->lane];
        total += counts[rung];
        excess += total * total - failed * failed;
    }
    return excess == 0;
}

/* Gives each nonzero count its groups and a slot, and turns it into the place of its first step. */
static void place_groups(gb_failures *failures, size_t rung_count, gb_step_list *list,
                         gb_step_group *groups) {
    const uint32_t spare_row = (uint32_t)(failures->steps * GB_TILE);
    size_t summed = 0;
    for (size_t held = 0; held < rung_count; held++) {
        const size_t count = failures->cursors[held];
        failures->cursors[held] = (uint32_t)(list->count * GB_STEP_GROUP);
        if (!count)
            continue;
        summed += count;
        failures->slot_of_count[summed] = (uint32_t)++failures->slot_count;
        const gb_step_group blank = {failures->slot_count * failures->stride,
                                     {spare_row, spare_row, spare_row, spare_row}};
        for (size_t i = 0; i < count; i += GB_STEP_GROUP)
            groups[list->count++] = blank;
    }
    /* Steps that fail no rung land past the list's end, which spares a branch. */
    failures->cursors[rung_count] = (uint32_t)(list->count * GB_STEP_GROUP);
}

/* A counting sort of the steps. Lists nothing, and says so, if the failures are not nested. */
static bool list_steps(gb_failures *failures, const rung_range *rungs) {
    if (!count_nested(failures, rungs))
        return false;
    gb_step_group *groups = failures->groups + failures->group_count;
    gb_step_list list = {groups, 0};
    place_groups(failures, rungs->rung_count, &list, groups);
    uint32_t *cursors = failures->cursors;
    const int32_t *held = rungs->held + rungs->lane;
    for (size_t step = 0, steps = failures->steps; step < steps; step++) {
        const uint32_t place = cursors[held[step * GB_BLOCK]]++;
        groups[place / GB_STEP_GROUP].rows[place % GB_STEP_GROUP] = (uint32_t)(step * GB_TILE);
    }
    for (size_t rung = rungs->first_rung; rung < rungs->first_rung + rungs->rung_count; rung++)
        failures->slot_of[rung * GB_BLOCK + rungs->lane] =
            failures->slot_of_count[(int)rungs->failed_steps[rung][rungs->lane]];
    failures->group_count += list.count;
    failures->lists[failures->list_count++] = list;
    return true;
}

static void add_up_ladders(int32_t *restrict total, const int32_t *restrict rungs_held, size_t ladders,
                           size_t steps) {
    memcpy(total, rungs_held, steps * GB_BLOCK * sizeof *total);
    for (size_t ladder = 1; ladder < ladders; ladder++)
        for (size_t i = 0; i < steps * GB_BLOCK; i++)
            total[i] += rungs_held[ladder * steps * GB_BLOCK + i];
}

void gb_failures_sum(gb_failures *failures, const gb_activation *table, const gb_flight *flight,
                     gb_lanes *failed_steps, const int32_t *rungs_held, size_t first_lane, size_t end_lane) {
    failures->list_count = failures->group_count = failures->slot_count = 0;
    add_up_ladders(failures->flight_held, rungs_held, flight->ladder_count, table->steps);
    for (size_t lane = first_lane; lane < end_lane; lane++) {
        if (list_steps(failures,
                       &(rung_range){lane, 0, flight->rung_count, failed_steps, failures->flight_held}))
            continue;
        for (size_t place = 0; place < flight->ladder_count; place++) {
            const gb_ladder *ladder = &flight->ladders[place];
            list_steps(failures, &(rung_range){lane, ladder->first_rung - flight->ladders->first_rung,
                                               ladder->rung_count, failed_steps,
                                               rungs_held + place * table->steps * GB_BLOCK});
        }
    }
    GB_VECTOR(gb_pairs_sum_steps, table, failures->lists, failures->list_count, failures->sums);
}

const uint16_t *gb_failures_of(const gb_failures *failures, size_t rung, size_t lane) {
    return failures->sums + failures->slot_of[rung * GB_BLOCK + lane] * failures->stride;
}

const uint16_t *gb_failures_none(const gb_failures *failures) {
    return failures->sums;
}
