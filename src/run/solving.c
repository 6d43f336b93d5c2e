#include "run/solving.h"

#include "base/stop.h"
#include "plan/bidding/bidding.h"
#include "run/summons.h"
#include "run/team.h"

/* Only a few cases' problems are sent at a time, since bids that are solved ahead of their batch are lost at
 * a stop. A very large problem stays with rank 0, the only rank whose memory check allows for it. */
enum { BLOCKS_PER_RANK = 12, MOST_PROBLEMS = 1024, MOST_BYTES = 64 << 20 };

typedef struct {
    size_t count;
    const gb_bidding *of[MOST_PROBLEMS];
} problems;

static const gb_bidding_task *task_of(const gb_bidding *bidding) {
    return bidding->problem;
}

static void pack_task(gb_pack *pack, gb_bidding_task *task, size_t limits) {
    const gb_timing *timing = &GB_PACK_ARRAY(pack, task->calendar, 1)->timing; /* only this is used */
    gb_pack_curve(pack, GB_PACK_NESTED(pack, task->curve, 1));
    task->day.prices = gb_pack_prices(pack, task->day.prices, timing);
    if (task->volumes)
        task->volumes = gb_pack_prices(pack, task->volumes, timing);
    GB_PACK_ARRAY(pack, task->day.energy_band, 2);
    GB_PACK_ARRAY(pack, task->block_ends, timing->periods);
    GB_PACK_ARRAY(pack, task->risk_levels, limits);
    GB_PACK_ARRAY(pack, task->most_mw, timing->periods * limits);
    gb_bid_sample *samples = GB_PACK_NESTED(pack, task->day.samples, timing->periods);
    for (gb_bid_sample *sample = samples; samples && sample < samples + timing->periods; sample++) {
        GB_PACK_ARRAY(pack, sample->power_mw, sample->paths * sample->points);
        GB_PACK_ARRAY(pack, sample->probability, sample->paths);
    }
    gb_pack_wind(pack, &task->in_sample, timing);
    gb_pack_wind(pack, &task->calibration, timing);
}

static const gb_bidding *pack_problem(gb_pack *pack, const gb_bidding *original) {
    gb_bidding *bidding = gb_pack_array(pack, original, 1, sizeof *original);
    GB_PACK_ARRAY(pack, bidding->risk_limits, bidding->limit_count);
    gb_bidding_task *task = gb_pack_array(pack, bidding->problem, 1, sizeof *task);
    bidding->problem = task;
    pack_task(pack, task, bidding->limit_count);
    return bidding;
}

/* The ranks take turns at the blocks of periods, and `turn` counts the blocks of all problems so far. An
 * `urgent` problem is the one that rank 0 is waiting for, so it is finished even after a stop. */
static void solve_share(const gb_bidding *bidding, bool urgent, size_t *turn, gb_solutions *solutions) {
    const gb_bidding_task *task = task_of(bidding);
    gb_error unheard;
    for (size_t set = 0; set < task->set_count; set++)
        for (size_t period = 0; period < task->day.periods; period = task->block_ends[period])
            if ((*turn)++ % gb_team_size() == gb_team_rank() && (urgent || !gb_stop_requested()))
                (void)gb_solve_block(bidding, set, period, solutions, &unheard);
}

static void pack_solutions(gb_pack *pack, const problems *shared, const gb_solutions *solutions) {
    for (size_t i = 0; i < shared->count; i++) {
        const size_t rows = task_of(shared->of[i])->day.periods * task_of(shared->of[i])->set_count;
        gb_pack_bytes(pack, solutions[i].bids, rows * shared->of[i]->limit_count * sizeof(gb_bid));
        gb_pack_bytes(pack, solutions[i].free_bids, rows * sizeof(gb_bid));
        gb_pack_bytes(pack, solutions[i].notes, rows * sizeof(gb_block_notes));
    }
}

/* In one sum, since each block's solution is zero on all ranks but one. */
static gb_status merge(gb_arena *arena, const problems *shared, const gb_solutions *solutions,
                       gb_error *error) {
    gb_pack own = {.written = {.arena = arena}};
    pack_solutions(&own, shared, solutions);
    GB_TRY(gb_team_agree(gb_text_status(&own.written, error), error));
    gb_team_sum((int64_t *)(void *)own.written.bytes, own.written.length / sizeof(int64_t));
    gb_pack sum = gb_pack_of(&own.written);
    if (!gb_team_rank())
        pack_solutions(&sum, shared, solutions);
    return GB_OK;
}

/* All ranks together. Rank 0 brings the problems, their bytes, and room for their solutions. */
static gb_status solve_together(gb_arena *arena, problems *shared, gb_text written, gb_error *error) {
    void *bytes = written.bytes;
    gb_solutions solutions[MOST_PROBLEMS];
    gb_team_broadcast(&shared->count, sizeof shared->count);
    GB_TRY(gb_team_share(arena, &bytes, &written.length, error));
    gb_pack pack = {.unread = bytes, .unread_bytes = written.length};
    gb_status status = GB_OK;
    for (size_t i = 0; i < shared->count && status == GB_OK; i++) {
        if (gb_team_rank()) {
            shared->of[i] = pack_problem(&pack, NULL);
            solutions[i] = (gb_solutions){.arena = arena};
            status = gb_solutions_create(shared->of[i], &solutions[i], error);
        } else {
            solutions[i] = *task_of(shared->of[i])->solutions;
        }
    }
    GB_TRY(gb_team_agree(status, error));
    for (size_t i = 0, turn = 0; i < shared->count; i++)
        solve_share(shared->of[i], i == 0, &turn, &solutions[i]);
    return merge(arena, shared, solutions, error);
}

static gb_status help_to_solve(void *context, gb_error *error) {
    (void)context;
    GB_SCRATCH(arena);
    return solve_together(&arena, &(problems){0}, (gb_text){0}, error);
}

static bool awaits_solving(const gb_case_queue *queue, size_t place) {
    const gb_bidding *bidding = queue->plan->cases[queue->order[place]].bidding;
    return !task_of(bidding)->fixed && !task_of(bidding)->solutions->notes &&
           bidding->solving_bytes <= MOST_BYTES;
}

gb_status gb_solving_share(gb_case_queue *queue, gb_error *error) {
    if (gb_team_size() == 1 || !awaits_solving(queue, queue->solved_end))
        return GB_OK;
    GB_SCRATCH(arena);
    problems shared = {0};
    gb_pack pack = {.written = {.arena = &arena}};
    size_t blocks = 0;
    for (size_t place = queue->solved_end;
         place < queue->count && shared.count < MOST_PROBLEMS && blocks < BLOCKS_PER_RANK * gb_team_size() &&
         pack.written.length < MOST_BYTES;
         place++) {
        if (!awaits_solving(queue, place))
            continue;
        const gb_bidding *bidding = queue->plan->cases[queue->order[place]].bidding;
        const gb_bidding_task *task = task_of(bidding);
        GB_TRY(gb_solutions_create(bidding, task->solutions, error));
        shared.of[shared.count++] = bidding;
        pack_problem(&pack, bidding);
        for (size_t period = 0; period < task->day.periods; period = task->block_ends[period])
            blocks += task->set_count;
    }
    GB_TRY(gb_text_status(&pack.written, error));
    if (blocks < 2)
        return GB_OK;
    gb_summon(help_to_solve);
    return solve_together(&arena, &shared, pack.written, error);
}
