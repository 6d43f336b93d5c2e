#include "run/job.h"

#include "run/checkpoint/stored_queue.h"
#include "run/solving.h"
#include "run/team.h"
#include "settle/batch.h"

typedef struct {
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

static gb_status solve_ahead(void *context, bool *found, gb_error *error) {
    job *run = context;
    *found = run->batch.round.phase == GB_PHASE_MAIN && gb_queue_can_gather(&run->queue);
    return *found ? gb_queue_gather(&run->queue, error) : GB_OK;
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

/* On rank 0: solves the bids of the next batch, which has no members once all cases are done. A stop may cut
 * it short, since a case's results do not depend on which others are in its batch. */
static gb_status gather_batch(gb_arena *arena, job *run, gb_batch_cases *cases, gb_error *error) {
    gb_case_queue *queue = &run->queue;
    if (!run->frame->checkpoint.resuming) {
        while (gb_queue_can_gather(queue) &&
               !(gb_frame_stopping(run->frame) && queue->next_batch_end > queue->batch_end)) {
            GB_TRY(gb_solving_share(queue, error));
            GB_TRY(gb_queue_gather(queue, error));
        }
        gb_queue_advance(queue);
    }
    return gb_queue_batch(arena, queue, cases, error);
}

static gb_status run_batch(job *run, bool *more, gb_error *error) {
    GB_SCRATCH(arena);
    gb_batch *batch = &run->batch;
    gb_batch_cases cases = {0};
    const gb_status gathered = gb_team_rank() ? GB_OK : gather_batch(&arena, run, &cases, error);
    (gb_team_rank() ? gb_solving_serve : gb_solving_dismiss)();
    GB_TRY(gb_team_agree(gathered, error));
    *more = cases.member_count > 0;
    gb_team_broadcast(more, sizeof *more);
    if (!*more)
        return GB_OK;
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
                          .work_ahead = solve_ahead,
                          .share_done = share_done,
                          .store = store};
    return gb_frame_work(run->frame, &work, error);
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

static gb_status start(job *run, gb_plan *plan, gb_error *error) {
    GB_TRY(gb_queue_create(plan->planner.arena, plan, &run->queue, error));
    return run->frame->checkpoint.resuming ? gb_queue_restore(&run->queue, run->frame, error) : GB_OK;
}

gb_status gb_job_run(gb_plan *plan, gb_frame *frame, gb_job_preface preface, const gb_case_outcome **outcomes,
                     gb_error *error) {
    job run = {.frame = frame, .preface = preface};
    GB_TRY(gb_team_agree(gb_team_rank() ? GB_OK : start(&run, plan, error), error));
    for (bool more = true; more;)
        GB_TRY(run_batch(&run, &more, error));
    GB_TRY(gb_old_outcomes_complete(&run.queue, error));
    return gb_team_rank() ? GB_OK : order_outcomes(plan->planner.arena, &run.queue, outcomes, error);
}
