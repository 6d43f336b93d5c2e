#include "run/frame.h"

#include "base/clock.h"
#include "run/stop.h"
#include "run/team.h"

/* A worker's chunk is long enough to spare rank 0, and short enough to stop promptly. */
static const double chunk_s = 0.2;

/* Rank 0 during a round. */
typedef struct {
    gb_frame *frame;
    const gb_work *work;
    bool pausing; /* no more is dealt in this round */
    size_t workers_busy;
} dealer;

bool gb_frame_stopping(gb_frame *frame) {
    return frame->stopping |= gb_stop_requested();
}

static bool checkpoint_is_due(gb_frame *frame) {
    return gb_frame_stopping(frame) || gb_clock_s() >= frame->checkpoint_at_s;
}

/* Items go out in order and are always finished, so a round's work is a plain range wherever it ends.
 * Chunks shrink towards the end, so that the ranks finish together. */
static gb_chunk deal(dealer *lead, uint64_t wanted) {
    gb_round *round = lead->work->round;
    lead->pausing |= checkpoint_is_due(lead->frame) && lead->frame->dealt_any;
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
    const bool serial = lead->work->serial_phase && lead->work->round->phase == lead->work->serial_phase;
    const gb_chunk chunk = deal(lead, serial ? 0 : wanted);
    lead->workers_busy -= chunk.count == 0;
    gb_team_answer(rank, chunk);
    return true;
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

/* Rank 0 answers first, then works ahead, and does items itself when neither is left to do. */
static gb_status do_own_part(dealer *lead, uint64_t *failed_item, gb_error *error) {
    const gb_work *work = lead->work;
    for (size_t worker = 1; worker < gb_team_size(); worker++)
        answer_one(lead, true);
    for (;;) {
        while (answer_one(lead, false))
            continue;
        if (work->stage)
            gb_progress_report(lead->frame->planner->progress, work->stage, fmin(share_done(work), 0.99));
        bool found = false;
        if (work->work_ahead && !lead->pausing && lead->workers_busy)
            GB_TRY(work->work_ahead(work->job, &found, error));
        if (found)
            continue;
        const gb_chunk chunk = deal(lead, 1);
        if (!chunk.count)
            return GB_OK;
        GB_TRY(do_item(work, chunk.first, failed_item, error));
    }
}

static gb_status lead_round(gb_frame *frame, const gb_work *work, uint64_t *failed_item, gb_error *error) {
    dealer lead = {frame, work, .workers_busy = gb_team_size() - 1};
    const gb_status status = do_own_part(&lead, failed_item, error);
    lead.pausing = true;
    while (lead.workers_busy)
        answer_one(&lead, true);
    return status;
}

/* Asking for nothing asks rank 0 to end the round. */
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

void gb_frame_merge(gb_tally_parts tally) {
    for (size_t part = 0; part < tally.count; part++)
        gb_team_sum(tally.parts[part].words, tally.parts[part].count);
    if (gb_team_rank())
        gb_tally_clear(tally);
}

void gb_frame_pack_tally(gb_pack *pack, gb_tally_parts tally) {
    for (size_t part = 0; part < tally.count; part++)
        gb_pack_bytes(pack, tally.parts[part].words, tally.parts[part].count * sizeof(int64_t));
}

static void pack_work(gb_pack *pack, const gb_work *work) {
    GB_PACK(pack, *work->round);
    if (work->shared)
        gb_pack_bytes(pack, work->shared, work->shared_bytes);
    gb_frame_pack_tally(pack, work->tally(work->job));
}

static gb_status restore(gb_checkpoint *checkpoint, const gb_work *work, gb_error *error) {
    if (!checkpoint->rest.unread)
        return GB_OK;
    if (checkpoint->version == 1 && work->read_format_1)
        GB_TRY(work->read_format_1(work->job, &checkpoint->rest, error));
    else
        pack_work(&checkpoint->rest, work);
    const bool whole =
        !checkpoint->rest.ran_out && !checkpoint->rest.unread_bytes && work->round->next < work->round->end;
    checkpoint->rest.unread = NULL;
    return whole ? GB_OK : gb_checkpoint_refuse(checkpoint, error);
}

static gb_status store(gb_arena *arena, const gb_frame *frame, const gb_work *work, gb_error *error) {
    gb_pack pack = {.written = {.arena = arena}};
    GB_TRY(gb_identity_write(arena, frame->planner, &pack, error));
    if (work->store)
        GB_TRY(work->store(work->job, &pack, error));
    pack_work(&pack, work);
    return gb_checkpoint_write(frame->folder, &pack, error);
}

static gb_status close_round(gb_frame *frame, const gb_work *work, gb_error *error) {
    if (work->round->next == work->round->end && work->conclude)
        GB_TRY(work->conclude(work->job, error));
    if (work->round->next == work->round->end || !checkpoint_is_due(frame))
        return GB_OK;
    gb_arena arena = {0};
    const gb_status status = store(&arena, frame, work, error);
    gb_arena_free(&arena);
    frame->checkpoint_at_s = gb_clock_s() + frame->checkpoint_interval_s;
    frame->dealt_any = false;
    if (status != GB_OK || !frame->stopping)
        return status;
    gb_error_set(error, "stopped at %.0f%%, with a checkpoint in %s: run again with --resume to go on",
                 100 * share_done(work), gb_folder_path(frame->folder));
    return GB_STOPPED;
}

gb_status gb_frame_work(gb_frame *frame, const gb_work *work, gb_error *error) {
    const bool leads = gb_team_rank() == 0;
    gb_status status = restore(&frame->checkpoint, work, error);
    for (uint64_t items = 1;; status = leads ? close_round(frame, work, error) : GB_OK) {
        GB_TRY(gb_team_agree(status, error));
        gb_team_broadcast(work->round, sizeof *work->round);
        if (work->round->next == work->round->end)
            break;
        gb_team_broadcast(work->shared, work->shared_bytes);
        uint64_t failed_item = UINT64_MAX;
        status = leads ? lead_round(frame, work, &failed_item, error)
                       : serve_round(work, &items, &failed_item, error);
        GB_TRY(gb_team_agree_on_earliest(status, failed_item, error));
        gb_frame_merge(work->tally(work->job));
    }
    if (leads && work->stage && share_done(work) >= 1)
        gb_progress_report(frame->planner->progress, work->stage, 1);
    return GB_OK;
}
