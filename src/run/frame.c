#include "run/frame.h"

#include "base/clock.h"
#include "base/stop.h"
#include "run/checkpoint/corrections.h"
#include "run/team.h"

/* A worker asks for as many items as take this long: seldom enough to leave rank 0 time for its own work, and
 * often enough to stop promptly. */
static const double chunk_s = 0.2;

/* The state of rank 0 while it deals out a round. */
typedef struct {
    gb_frame *frame;
    const gb_work *work;
    bool pausing; /* no more is dealt in this round */
    size_t workers_busy;
} dealer;

bool gb_frame_stopping(gb_frame *frame) {
    return frame->stopping |= gb_stop_requested();
}

bool gb_frame_checkpoint_is_due(gb_frame *frame) {
    return gb_frame_stopping(frame) || gb_clock_s() >= frame->checkpoint_at_s;
}

/* Items go out in order and are always finished, so one number tells a checkpoint which are done.
 * Chunks shrink towards the end, so that the ranks finish together. */
static gb_chunk deal(dealer *lead, uint64_t wanted) {
    gb_round *round = lead->work->round;
    lead->pausing |= gb_frame_checkpoint_is_due(lead->frame) && lead->frame->dealt_any;
    const uint64_t fair = gb_pieces(round->end - round->next, 3 * gb_team_size());
    const gb_chunk chunk = {round->next, lead->pausing ? 0 : gb_size_min(wanted, fair)};
    round->next += chunk.count;
    lead->frame->dealt_any |= chunk.count > 0;
    return chunk;
}

static bool answer_one(dealer *lead, bool wait) {
    size_t rank;
    uint64_t wanted;
    if (!gb_team_next_asker(wait, &rank, &wanted))
        return false;
    lead->frame->stopping |= wanted == 0;
    const gb_chunk chunk = deal(lead, wanted);
    lead->workers_busy -= chunk.count == 0;
    gb_team_answer(rank, chunk);
    return true;
}

static void attend(void *lead) {
    while (answer_one(lead, false))
        continue;
}

static double share_done(const gb_work *work) {
    return work->share_done ? work->share_done(work->job)
                            : (double)work->round->next / (double)work->round->end;
}

static gb_status do_item(const gb_work *work, uint64_t item, uint64_t *failed_item, gb_error *error) {
    const gb_status status = work->do_item(work->job, item, error);
    if (status != GB_OK)
        *failed_item = item;
    return status;
}

/* Rank 0 does items itself only when no worker is waiting for an answer. */
static gb_status do_own_part(dealer *lead, uint64_t *failed_item, gb_error *error) {
    const gb_work *work = lead->work;
    for (size_t worker = 1; worker < gb_team_size(); worker++)
        answer_one(lead, true);
    for (;;) {
        attend(lead);
        if (work->stage)
            gb_progress_report(lead->frame->planner->progress, work->stage, fmin(share_done(work), 0.99));
        const gb_chunk chunk = deal(lead, 1);
        if (!chunk.count)
            return GB_OK;
        GB_TRY(do_item(work, chunk.first, failed_item, error));
    }
}

static gb_status lead_round(gb_frame *frame, const gb_work *work, uint64_t *failed_item, gb_error *error) {
    dealer lead = {frame, work, .workers_busy = gb_team_size() - 1};
    gb_team_set_attendant(attend, &lead);
    const gb_status status = do_own_part(&lead, failed_item, error);
    gb_team_set_attendant(NULL, NULL);
    lead.pausing = true;
    while (lead.workers_busy)
        answer_one(&lead, true);
    return status;
}

/* A worker that has failed, or been told to stop, asks for 0 items. Rank 0 then ends the round for all. */
static void ask(gb_status status, uint64_t items) {
    gb_team_ask(status != GB_OK || gb_stop_requested() ? 0 : items);
}

/* The next chunk is asked for before this one is begun, so that a busy rank 0 keeps nobody waiting. */
static gb_status serve_round(const gb_work *work, uint64_t *items, uint64_t *failed_item, gb_error *error) {
    const bool ahead = work->most_at_once > 1;
    gb_status status = GB_OK;
    ask(status, *items);
    for (gb_chunk chunk; (chunk = gb_team_await_chunk()).count;) {
        if (ahead)
            ask(status, *items);
        const double start_s = gb_clock_s();
        for (uint64_t i = 0; i < chunk.count && status == GB_OK; i++)
            status = do_item(work, chunk.first + i, failed_item, error);
        *items = (uint64_t)gb_clamp(chunk_s * (double)chunk.count / (gb_clock_s() - start_s), 1,
                                    (double)work->most_at_once);
        if (!ahead)
            ask(status, *items);
    }
    return status;
}

static gb_status work_jointly(gb_frame *frame, const gb_work *work, gb_error *error) {
    gb_progress_report(frame->planner->progress, work->stage, fmin(share_done(work), 0.99));
    GB_TRY(work->do_jointly(work->job, error));
    int64_t stopping = gb_stop_requested();
    gb_team_sum(&stopping, 1);
    frame->stopping |= stopping > 0;
    return GB_OK;
}

gb_status gb_frame_check_memory(const gb_memory_need *need, gb_error *error) {
    const gb_hosts hosts = gb_team_hosts();
    return gb_team_agree(gb_team_rank() ? GB_OK : gb_memory_need_check(need, &hosts, error), error);
}

void gb_frame_drop_corrected(gb_frame *frame) {
    frame->warn("%s is from an earlier release, whose results for this study have since been corrected: "
                "starting afresh",
                frame->checkpoint.path);
    frame->checkpoint.resuming = false;
}

gb_status gb_frame_resume(gb_frame *frame, const gb_plan *plan, gb_error *error) {
    uint64_t corrections = 0;
    bool corrected = false;
    GB_TRY(gb_checkpoint_read(frame->planner, frame->folder, frame->checkpoint_file, &frame->checkpoint,
                              &corrections, error));
    for (size_t i = corrections; frame->checkpoint.resuming && !corrected && i < gb_correction_count(); i++)
        GB_TRY(gb_correction_touches(i, frame->planner, plan, &corrected, error));
    if (corrected)
        gb_frame_drop_corrected(frame);
    return GB_OK;
}

static void transfer_round(gb_checkpoint *checkpoint, gb_round *round) {
    static const gb_field fields[] = {
        {GB_FIELD(gb_round, phase)}, {GB_FIELD(gb_round, next)}, {GB_FIELD(gb_round, end)}, {0}};
    GB_CHECKPOINT(checkpoint, GB_NAMED_ARRAY("round", fields, round, 1));
}

/* The size of the tally may depend on what is shared, so that comes first. */
static void transfer_tally(gb_checkpoint *checkpoint, const gb_work *work) {
    gb_checkpoint_arrays(checkpoint, &work->shared);
    const gb_named_arrays tally = work->tally(work->job);
    gb_checkpoint_arrays(checkpoint, &tally);
}

/* No default can stand for a sum over the items done, so work whose tally lacks a field is begun again. */
static gb_status restore(gb_frame *frame, const gb_work *work, gb_error *error) {
    gb_checkpoint *checkpoint = &frame->checkpoint;
    const gb_round first_round = *work->round;
    transfer_round(checkpoint, work->round);
    GB_TRY(gb_checkpoint_check(
        checkpoint, work->round->next < work->round->end && work->round->end < UINT64_MAX, false, error));
    const gb_named_arrays tally = work->tally(work->job);
    const char *lacking = gb_checkpoint_lacks(checkpoint, &tally);
    lacking = lacking ? lacking : gb_checkpoint_lacks(checkpoint, &work->shared);
    if (lacking) {
        frame->warn("%s has no %s: the work that was in progress begins again", checkpoint->path, lacking);
        *work->round = first_round;
    } else {
        transfer_tally(checkpoint, work);
    }
    checkpoint->resuming = false;
    return gb_checkpoint_check(checkpoint, true, !lacking, error);
}

static gb_status store(const gb_frame *frame, const gb_work *work, gb_error *error) {
    GB_SCRATCH(arena);
    gb_checkpoint checkpoint = {.arena = &arena};
    if (work->store)
        GB_TRY(work->store(work->job, &checkpoint, error));
    transfer_round(&checkpoint, work->round);
    transfer_tally(&checkpoint, work);
    return gb_checkpoint_write(&checkpoint, frame->planner, frame->folder, frame->checkpoint_file, error);
}

gb_status gb_frame_checkpoint_if_due(gb_frame *frame, const gb_work *work, gb_error *error) {
    if (!gb_frame_checkpoint_is_due(frame))
        return GB_OK;
    const gb_status status = store(frame, work, error);
    frame->checkpoint_at_s = gb_clock_s() + frame->checkpoint_interval_s;
    frame->dealt_any = false;
    if (status != GB_OK || !frame->stopping)
        return status;
    gb_error_set(error, "stopped at %.0f%%, with a checkpoint in %s: run again with --resume to go on",
                 100 * share_done(work), gb_folder_path(frame->folder));
    return GB_STOPPED;
}

static gb_status close_round(gb_frame *frame, const gb_work *work, gb_error *error) {
    if (work->round->next == work->round->end && work->conclude)
        GB_TRY(work->conclude(work->job, error));
    return work->round->next == work->round->end ? GB_OK : gb_frame_checkpoint_if_due(frame, work, error);
}

gb_status gb_frame_work(gb_frame *frame, const gb_work *work, gb_error *error) {
    const bool leads = gb_team_rank() == 0;
    gb_status status = frame->checkpoint.resuming ? restore(frame, work, error) : GB_OK;
    for (uint64_t items = 1;; status = leads ? close_round(frame, work, error) : GB_OK) {
        GB_TRY(gb_team_agree(status, error));
        gb_team_broadcast(work->round, sizeof *work->round);
        if (work->round->next == work->round->end)
            break;
        for (const gb_named_array *array = work->shared.of; array->name; array++)
            gb_team_broadcast(array->rows, array->count * array->row_bytes);
        if (work->do_jointly && work->round->phase == work->joint_phase) {
            GB_TRY(work_jointly(frame, work, error));
            continue;
        }
        uint64_t failed_item = UINT64_MAX;
        status = leads ? lead_round(frame, work, &failed_item, error)
                       : serve_round(work, &items, &failed_item, error);
        GB_TRY(gb_team_agree_on_earliest(status, failed_item, error));
        gb_team_merge(work->tally(work->job));
    }
    if (leads && work->stage && share_done(work) >= 1)
        gb_progress_report(frame->planner->progress, work->stage, 1);
    return GB_OK;
}
