/* Rank 0 goes through the blocks of periods as it would alone. The workers wait to be sent each count. */
#include "run/certifying.h"

#include "plan/bidding/certificate.h"
#include "run/batch_cases.h"
#include "run/checkpoint/stored_queue.h"
#include "run/team.h"

/* Where a checkpoint was written. The first also stands for one that does not say. */
enum { IN_MAIN_JOB, BETWEEN_BLOCKS, IN_COUNT };

static const gb_bidding_task *task_of(const gb_certifying *stage, size_t index) {
    return stage->plan->cases[index].bidding->problem;
}

static bool takes_case(const gb_certifying *stage, size_t index) {
    const gb_bidding_task *task = task_of(stage, index);
    return !task->fixed && (stage->all_bids || gb_certificate_is_long(task));
}

#define NOTE(member)                                                                                         \
    { GB_FIELD(gb_block_notes, member), .zero_if_missing = true }

/* Writes, or reads if the checkpoint is being resumed. */
static gb_status transfer(gb_certifying *stage, gb_checkpoint *checkpoint, gb_error *error) {
    static const gb_field note_fields[] = {NOTE(done),
                                           NOTE(solver_changed),
                                           NOTE(capped_periods),
                                           NOTE(solved),
                                           NOTE(promised_periods),
                                           NOTE(certificate_gains),
                                           NOTE(uncertifiable_limit),
                                           NOTE(undersampled_limit),
                                           NOTE(needed_signals),
                                           NOTE(energy_only_total),
                                           {0}};
    const gb_named_arrays mark = {{GB_NAMED_VALUE("certifying", stage->place)}};
    if (checkpoint->resuming && (checkpoint->old.format || gb_checkpoint_lacks(checkpoint, &mark)))
        return GB_OK;
    gb_checkpoint_arrays(checkpoint, &mark);
    for (size_t index = 0; index < stage->plan->case_count; index++) {
        const gb_bidding *bidding = stage->plan->cases[index].bidding;
        const gb_bidding_task *task = bidding->problem;
        gb_solutions *solutions = task->solutions;
        uint64_t begun = takes_case(stage, index) && solutions->notes;
        GB_CHECKPOINT(checkpoint, GB_NAMED_VALUE("solving_begun", begun));
        GB_TRY(gb_checkpoint_check(checkpoint, begun <= !task->fixed, false, error));
        if (begun && !solutions->notes)
            GB_TRY(gb_solutions_create(bidding, solutions, error));
        const size_t rows = begun * task->day.periods * task->set_count;
        GB_CHECKPOINT(
            checkpoint,
            GB_NAMED_ARRAY("solved_bids", gb_bid_fields, solutions->bids, rows * bidding->limit_count),
            GB_NAMED_ARRAY("solved_free_bids", gb_bid_fields, solutions->free_bids, rows),
            GB_NAMED_ARRAY("solving_notes", note_fields, solutions->notes, rows));
    }
    return gb_checkpoint_check(checkpoint, stage->place <= IN_COUNT, false, error);
}

static gb_status store_at(gb_certifying *stage, uint64_t place, gb_checkpoint *checkpoint, gb_error *error) {
    if (stage->before.store)
        GB_TRY(stage->before.store(stage->before.owner, checkpoint, error));
    stage->place = place;
    return stage->blocks ? transfer(stage, checkpoint, error) : GB_OK;
}

static gb_status store(void *stage, gb_checkpoint *checkpoint, gb_error *error) {
    return store_at(stage, ((gb_certifying *)stage)->count ? IN_COUNT : BETWEEN_BLOCKS, checkpoint, error);
}

static gb_status store_for_main_job(void *stage, gb_checkpoint *checkpoint, gb_error *error) {
    return store_at(stage, IN_MAIN_JOB, checkpoint, error);
}

gb_job_preface gb_certifying_preface(gb_certifying *stage) {
    return (gb_job_preface){stage, store_for_main_job};
}

static gb_status add_block(void *stage, size_t item, gb_error *error) {
    return gb_calibration_add(((gb_certifying *)stage)->count, item, error);
}

static gb_named_arrays tally(const void *context) {
    const gb_certifying *stage = context;
    return stage->count ? gb_calibration_tally(stage->count) : (gb_named_arrays){0};
}

static gb_status conclude(void *stage, gb_error *error) {
    (void)error;
    gb_calibration_conclude(((gb_certifying *)stage)->count);
    return GB_OK;
}

/* The passes for a cap are not known beforehand. The first two take most of the time, and the risks a third.
 */
static double share_done(const void *context) {
    const gb_certifying *stage = context;
    const gb_calibration *count = stage->count;
    double passes = 0;
    if (count) {
        const double of_pass = (double)count->round.next / (double)count->round.end;
        passes = count->search ? fmin((double)count->round.phase + of_pass, 2) : 2 + of_pass;
    }
    return ((double)stage->blocks_done + passes / 3) / (double)stage->blocks;
}

static void pack_task(gb_pack *pack, gb_calibration_task *task) {
    gb_pack_bytes(pack, task, sizeof *task);
    GB_PACK_ARRAY(pack, task->source.timing, 1);
    gb_pack_curve(pack, GB_PACK_NESTED(pack, task->source.curve, 1));
    gb_pack_wind(pack, GB_PACK_NESTED(pack, task->source.wind, 1), task->source.timing);
    GB_PACK_ARRAY(pack, task->caps.risk_limits, task->caps.limit_count);
    GB_PACK_ARRAY(pack, task->reserve_mw, task->bid_count);
}

/* Rank 0 tells the workers whether another count follows. */
static bool announce(bool follows) {
    gb_team_broadcast(&follows, sizeof follows);
    return follows;
}

/* All ranks together. Only rank 0 brings a count that has been started. */
static gb_status count_together(gb_certifying *stage, gb_calibration *count, gb_error *error) {
    GB_SCRATCH(arena);
    gb_calibration_task task = count->task;
    gb_pack pack = {.written = {.arena = &arena}};
    if (!gb_team_rank())
        pack_task(&pack, &task);
    GB_TRY(gb_team_agree(gb_text_status(&pack.written, error), error));
    void *bytes = pack.written.bytes;
    GB_TRY(gb_team_share(&arena, &bytes, &pack.written.length, error));
    if (gb_team_rank())
        pack_task(&(gb_pack){.unread = bytes, .unread_bytes = pack.written.length}, &task);
    GB_TRY(gb_team_agree(gb_team_rank() ? gb_calibration_start(&arena, &task, count, error) : GB_OK, error));
    stage->count = count;
    const gb_work work = {.job = stage,
                          .round = &count->round,
                          .stage = "certifying",
                          .most_at_once = 1000000,
                          .do_item = add_block,
                          .tally = tally,
                          .shared = gb_calibration_state(count),
                          .conclude = conclude,
                          .share_done = share_done,
                          .store = store};
    const gb_status status = gb_frame_work(stage->frame, &work, error);
    stage->count = NULL;
    return status;
}

static gb_status share_count(void *stage, gb_calibration *count, gb_error *error) {
    announce(true);
    return count_together(stage, count, error);
}

static gb_status solve_block(gb_certifying *stage, size_t index, size_t set, size_t period, gb_error *error) {
    const gb_bidding *bidding = stage->plan->cases[index].bidding;
    gb_solutions solutions = *task_of(stage, index)->solutions;
    solutions.team = stage;
    solutions.share_count = gb_certificate_is_long(bidding->problem) ? share_count : NULL;
    const gb_work between = {.job = stage,
                             .round = &(gb_round){.end = 1},
                             .tally = tally,
                             .share_done = share_done,
                             .store = store};
    if (stage->frame->dealt_any)
        GB_TRY(gb_frame_checkpoint_if_due(stage->frame, &between, error));
    gb_progress_report(stage->frame->planner->progress, solutions.share_count ? "certifying" : "solving bids",
                       share_done(stage));
    const gb_status status = gb_solve_block(bidding, set, period, &solutions, error);
    stage->frame->dealt_any = true;
    if (status == GB_OK || status == GB_STOPPED)
        return status;
    const gb_planner of_case = gb_plan_case_planner(stage->plan, index);
    gb_study_blame_case(&of_case.study, error);
    return status;
}

/* Solves what is left of the case, or only counts its blocks. */
static gb_status visit_blocks(gb_certifying *stage, size_t index, bool solves, gb_error *error) {
    const gb_bidding_task *task = task_of(stage, index);
    if (!takes_case(stage, index))
        return GB_OK;
    if (solves && !task->solutions->notes)
        GB_TRY(gb_solutions_create(stage->plan->cases[index].bidding, task->solutions, error));
    for (size_t set = 0; set < task->set_count; set++)
        for (size_t period = 0; period < task->day.periods; period = task->block_ends[period]) {
            if (solves && !task->solutions->notes[period * task->set_count + set].done)
                GB_TRY(solve_block(stage, index, set, period, error));
            ++*(solves ? &stage->blocks_done : &stage->blocks);
        }
    return GB_OK;
}

static gb_status lead(gb_certifying *stage, gb_error *error) {
    gb_checkpoint *checkpoint = &stage->frame->checkpoint;
    for (size_t index = 0; index < stage->plan->case_count; index++)
        GB_TRY(visit_blocks(stage, index, false, error));
    if (checkpoint->resuming) {
        GB_TRY(transfer(stage, checkpoint, error));
        if (stage->place == IN_MAIN_JOB)
            return gb_checkpoint_check(checkpoint, !stage->all_bids, false, error);
        checkpoint->resuming = stage->place == IN_COUNT; /* which is the first that the blocks ask for */
    }
    for (size_t index = 0; index < stage->plan->case_count; index++) {
        GB_TRY(visit_blocks(stage, index, true, error));
        if (stage->all_bids)
            GB_TRY(gb_plan_solve(stage->plan, index, error));
    }
    return GB_OK;
}

gb_status gb_certifying_run(gb_certifying *stage, gb_error *error) {
    gb_status status = gb_team_rank() ? GB_OK : lead(stage, error);
    while (announce(false)) {
        gb_error unheard; /* rank 0 gets the same fault, and reports it */
        (void)count_together(stage, &(gb_calibration){0}, &unheard);
    }
    return gb_team_agree(status, error);
}
