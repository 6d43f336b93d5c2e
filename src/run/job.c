#include "run/job.h"

#include "base/clock.h"
#include "base/stop.h"
#include "run/checkpoint/stored_queue.h"
#include "run/solving.h"
#include "run/summons.h"
#include "run/team.h"
#include "run/whole_batches.h"
#include "settle/batch.h"

/* Bids that are solved ahead of their batch are lost at a stop, so that goes on no longer than this. */
static const double solving_ahead_s = 2;

typedef struct {
    gb_plan *plan;
    gb_frame *frame;
    gb_job_preface preface;
    gb_case_queue queue;
    gb_batch batch;
} job;

static gb_status settle_block(void *run, size_t item, gb_error *error) {
    return gb_batch_settle(&((job *)run)->batch, item, error);
}

static gb_named_arrays tally(const void *run) {
    return gb_batch_tally(&((const job *)run)->batch);
}

static gb_status conclude(void *context, gb_error *error) {
    job *run = context;
    return gb_batch_conclude(&run->batch, run->queue.outcomes + run->queue.batch_first, error);
}

static double share_done(const void *context) {
    const job *run = context;
    const gb_round *round = &run->batch.round;
    const double of_batch = round->phase == GB_PHASE_PILOT  ? 0
                            : round->phase == GB_PHASE_DONE ? 1
                                                            : (double)round->next / (double)run->batch.blocks;
    return ((double)run->queue.batch_first +
            of_batch * (double)(run->queue.batch_end - run->queue.batch_first)) /
           (double)run->queue.count;
}

static gb_status store(void *context, gb_checkpoint *checkpoint, gb_error *error) {
    job *run = context;
    if (run->preface.store)
        GB_TRY(run->preface.store(run->preface.owner, checkpoint, error));
    return gb_queue_store(&run->queue, run->batch.round.phase == GB_PHASE_RECOUNT, checkpoint, error);
}

/* Solves the next batch, and more if there are ranks to deal them to. A stop may cut a batch short, since a
 * case's results do not depend on which others are in it. */
static gb_status solve_batches(job *run, gb_error *error) {
    gb_case_queue *queue = &run->queue;
    const double until_s = gb_clock_s() + (gb_team_size() > 1 ? solving_ahead_s : 0);
    gb_case_span batch = {.first = queue->solved_end, .end = queue->solved_end};
    do {
        if (!gb_queue_joins(queue, &batch, GB_BATCH_BIDS)) {
            if (gb_clock_s() >= until_s)
                break;
            batch = (gb_case_span){.first = batch.end, .end = batch.end};
        }
        GB_TRY(gb_solving_share(queue, error));
        GB_TRY(gb_queue_solve(queue, error));
        gb_queue_extend(queue, &batch);
    } while (batch.end < queue->count && !gb_frame_stopping(run->frame));
    return GB_OK;
}

static gb_status settle_together(job *run, gb_error *error) {
    GB_SCRATCH(arena);
    gb_batch *batch = &run->batch;
    const gb_case_span span = {.first = run->queue.batch_first, .end = run->queue.batch_end};
    gb_batch_cases cases = {0};
    GB_TRY(gb_team_agree(gb_team_rank() ? GB_OK : gb_queue_batch(&arena, &run->queue, span, &cases, error),
                         error));
    GB_TRY(gb_batch_cases_share(&arena, &cases, error));
    GB_TRY(gb_team_agree(
        gb_batch_create(&arena, cases.members, cases.member_count, cases.first_case, batch, error), error));
    const gb_work work = {.job = run,
                          .round = &batch->round,
                          .stage = "settling",
                          .most_at_once = 1000000,
                          .do_item = settle_block,
                          .tally = tally,
                          .shared = gb_batch_choices(batch),
                          .conclude = conclude,
                          .share_done = share_done,
                          .store = store};
    return gb_frame_work(run->frame, &work, error);
}

/* Each rank sets the batch up and brings a tally to merge, which a few blocks of work would not repay. */
static size_t useful_ranks(const gb_case_queue *queue) {
    enum { FEWEST_RANKS = 16, SIGNALS_PER_RANK = 8 * GB_BLOCK };
    const gb_wind *wind = &gb_queue_case(queue, queue->batch_first)->conditions.wind;
    size_t ranks = FEWEST_RANKS;
    for (size_t set = 0; set < wind->set_count; set++)
        ranks = gb_size_max(ranks, wind->sets[set].signals / SIGNALS_PER_RANK);
    return ranks;
}

/* Every rank calls this, to settle the batch in progress block by block. */
static gb_status share_batch(void *context, gb_error *error) {
    job *run = context;
    int64_t stopping = gb_stop_requested(); /* a rank that takes no part may have been told */
    gb_team_sum(&stopping, 1);
    run->frame->stopping |= stopping > 0;
    const bool takes_part = gb_team_narrow(gb_team_rank() ? 0 : useful_ranks(&run->queue));
    const gb_status status = takes_part ? settle_together(run, error) : GB_OK;
    gb_team_widen();
    return status;
}

static gb_status order_outcomes(gb_arena *arena, const gb_case_queue *queue, const gb_case_outcome **outcomes,
                                gb_error *error) {
    gb_case_outcome *by_case;
    GB_NEW(arena, by_case, queue->count, error);
    for (size_t place = 0; place < queue->count; place++) {
        gb_changes_fill_unpaired(gb_queue_case(queue, 0), queue->outcomes, gb_queue_case(queue, place),
                                 &queue->outcomes[place]);
        by_case[queue->order[place]] = queue->outcomes[place];
    }
    *outcomes = by_case;
    return GB_OK;
}

static gb_status lead(void *context, gb_error *error) {
    job *run = context;
    gb_case_queue *queue = &run->queue;
    GB_TRY(gb_queue_create(run->plan->planner.arena, run->plan, queue, error));
    if (run->frame->checkpoint.resuming)
        GB_TRY(gb_queue_restore(queue, run->frame, error));
    for (bool given_back = false; run->frame->checkpoint.resuming || queue->batch_end < queue->count;) {
        if (!run->frame->checkpoint.resuming) {
            if (queue->solved_end == queue->batch_end) {
                GB_TRY(solve_batches(run, error));
                given_back = false;
            }
            if (!given_back)
                GB_TRY(gb_whole_batches_deal(queue, run->frame, &given_back, error));
            if (queue->batch_end == queue->solved_end)
                continue;
            GB_TRY(gb_queue_begin(queue, gb_queue_cut(queue, queue->batch_end, GB_BATCH_BIDS).end, error));
        }
        gb_summon(share_batch);
        GB_TRY(share_batch(run, error));
    }
    return GB_OK;
}

gb_status gb_job_run(gb_plan *plan, gb_frame *frame, gb_job_preface preface, const gb_case_outcome **outcomes,
                     gb_error *error) {
    job run = {.plan = plan, .frame = frame, .preface = preface};
    GB_TRY(gb_summons_lead(lead, &run, error));
    GB_TRY(gb_old_outcomes_complete(&run.queue, error));
    return gb_team_rank() ? GB_OK : order_outcomes(plan->planner.arena, &run.queue, outcomes, error);
}
