#include "run/stored_queue.h"

#include <string.h>

#include "run/team.h"

/* These are stored as they lie in memory. A change needs a new version, and a way to read the old one. */
_Static_assert(sizeof(gb_bid) == 56 && sizeof(gb_outcome) == 712 && sizeof(gb_gain_tally) == 160 &&
                   sizeof(gb_set_outcome) == 32 && sizeof(gb_bid_tally) == 488 &&
                   sizeof(gb_set_tally) == 152 && sizeof(gb_change_tally) == 192 && GB_TAIL_BINS == 4096 &&
                   GB_SUBSERIES == 20 && sizeof(gb_visit) == 8,
               "the checkpoint's format has changed");

enum { FORMAT_1_BID_BYTES = offsetof(gb_bid, energy_only_mw) };

/* Bids of format 1 are left as they lie, only to be compared with those that are solved again. */
static void pack_case(gb_pack *pack, gb_case *study_case, gb_case_outcome *outcome, bool settled,
                      uint64_t version) {
    const size_t sets = study_case->conditions.wind.set_count;
    const size_t bid_bytes = version == 1 ? FORMAT_1_BID_BYTES : sizeof(gb_bid);
    study_case->bids = gb_pack_array(pack, study_case->bids, gb_case_bid_count(study_case), bid_bytes);
    study_case->free_bids =
        gb_pack_array(pack, study_case->free_bids, study_case->conditions.timing.periods * sets, bid_bytes);
    if (!settled)
        return;
    for (size_t row = 0; row < gb_case_rows(study_case); row++)
        gb_pack_bytes(pack, &outcome->outcomes[row],
                      version == 1 ? offsetof(gb_outcome, any_shortfall_ci95) : sizeof(gb_outcome));
    gb_pack_bytes(pack, outcome->sets, sets * sizeof(gb_set_outcome));
    gb_pack_bytes(pack, outcome->step_activation_mean, gb_case_step_values(study_case) * sizeof(float));
    gb_pack_bytes(pack, outcome->step_activation_std, gb_case_step_values(study_case) * sizeof(float));
}

/* Gives how many cases have outcomes. A recount comes after the rest of its batch's are known. */
static size_t pack_queue(gb_pack *pack, gb_case_queue *queue, uint64_t recounting, uint64_t version) {
    GB_PACK(pack, queue->batch_first);
    GB_PACK(pack, queue->batch_end);
    GB_PACK(pack, recounting);
    pack->ran_out |= queue->batch_first >= queue->batch_end || queue->batch_end > queue->count;
    for (size_t place = 0; place < queue->batch_end && !pack->ran_out; place++)
        pack_case(pack, gb_queue_case(queue, place), &queue->outcomes[place],
                  recounting || place < queue->batch_first, version);
    return recounting ? queue->batch_end : queue->batch_first;
}

/* Stored bids are not solved again, so what their solving warned of is stored too. */
static gb_status pack_warnings(gb_pack *pack, const gb_case_queue *queue, gb_error *error) {
    gb_input_log *log = queue->plan->planner.log;
    uint64_t count = log->warning_count - queue->loading_warnings;
    GB_PACK(pack, count);
    for (size_t i = 0; i < count && !pack->ran_out; i++)
        if (pack->unread)
            GB_TRY(gb_input_log_warn(log, error, "%s", gb_pack_string(pack, "")));
        else
            gb_pack_string(pack, log->warnings[queue->loading_warnings + i]);
    return GB_OK;
}

/* docs/reference/upgrading.md lists the corrections. */
static bool is_settled_as_before(const gb_case *study_case) {
    const gb_conditions *conditions = &study_case->conditions;
    return study_case->battery.capacity_mwh == 0 && !gb_wind_source(&conditions->wind)->recorded &&
           !conditions->frequency.recorded && conditions->wind.cut_in == 0 &&
           !gb_case_asks_precision(study_case);
}

static bool same_bids(const void *stored, const gb_bid *now, size_t count) {
    for (size_t i = 0; stored && now && i < count; i++) {
        gb_bid then;
        memcpy(&then, (const char *)stored + i * FORMAT_1_BID_BYTES, FORMAT_1_BID_BYTES);
        if (then.energy_mw != now[i].energy_mw || then.reserve_mw != now[i].reserve_mw ||
            islessgreater(then.risk, now[i].risk) ||
            islessgreater(then.expected_energy, now[i].expected_energy) ||
            islessgreater(then.expected_reserve, now[i].expected_reserve))
            return false;
    }
    return true;
}

gb_status gb_queue_store(gb_case_queue *queue, bool recounting, gb_pack *pack, gb_error *error) {
    pack_queue(pack, queue, recounting, 0);
    return pack_warnings(pack, queue, error);
}

/* Brings the outcomes of the first `settled` cases up to date, if the checkpoint still `holds`. */
static gb_status upgrade_from_format_1(gb_case_queue *queue, size_t settled, bool *holds, gb_error *error) {
    for (size_t place = 0; place < queue->batch_end && *holds; place++) {
        const gb_case *now = gb_queue_case(queue, place);
        const gb_case then = *now;
        GB_TRY(gb_plan_solve(queue->plan, queue->order[place], error));
        *holds = is_settled_as_before(now) && same_bids(then.bids, now->bids, gb_case_bid_count(now)) &&
                 same_bids(then.free_bids, now->free_bids, gb_case_bid_count(now) / now->limit_count);
        const gb_case_outcome *outcome = &queue->outcomes[place];
        for (size_t row = 0; place < settled && row < gb_case_rows(now); row++) {
            gb_outcome_mend_share_intervals(&outcome->outcomes[row], now, row, outcome->sets->signals);
            outcome->outcomes[row].energy_only_total = NAN;
        }
    }
    return GB_OK;
}

gb_status gb_queue_restore(gb_case_queue *queue, gb_frame *frame, gb_error *error) {
    gb_checkpoint *checkpoint = &frame->checkpoint;
    const size_t settled = pack_queue(&checkpoint->rest, queue, false, checkpoint->version);
    bool holds = true;
    if (checkpoint->version == 1 && !checkpoint->rest.ran_out)
        GB_TRY(upgrade_from_format_1(queue, settled, &holds, error));
    if (!holds) {
        frame->warn("%s is from an earlier release, whose results for this study have since been corrected: "
                    "starting afresh",
                    checkpoint->path);
        queue->batch_first = queue->batch_end = 0;
        checkpoint->rest.unread = NULL;
        return GB_OK;
    }
    GB_TRY(pack_warnings(&checkpoint->rest, queue, error));
    queue->next_batch_end = queue->batch_end;
    return checkpoint->rest.ran_out ? gb_checkpoint_refuse(checkpoint, error) : GB_OK;
}

gb_status gb_batch_read_format_1(gb_batch *batch, gb_pack *pack, gb_error *error) {
    gb_settlement *settlement = &batch->settlement;
    const size_t bids = settlement->layout.bid_count;
    gb_arena arena = {0};
    int64_t *wide = settlement->tally.wide_histograms;
    if (!wide)
        GB_NEW(&arena, wide, bids * GB_TAIL_BINS, error);
    GB_PACK(pack, batch->round);
    gb_pack_bytes(pack, settlement->grids, bids * sizeof(gb_grid));
    memset(settlement->visits, 0, bids * sizeof(gb_visit));
    gb_frame_pack_tally(pack, gb_batch_tally_in_format_1(batch, wide));
    for (size_t i = 0; !settlement->tally.wide_histograms && i < bids * GB_TAIL_BINS; i++)
        settlement->tally.histograms[i] = (uint32_t)wide[i];
    gb_arena_free(&arena);
    return GB_OK;
}

static gb_status settle_gains(gb_arena *arena, gb_case_queue *queue, size_t place, gb_error *error) {
    const gb_case *member = gb_team_rank() ? NULL : gb_queue_case(queue, place);
    gb_batch_cases cases = {.member_count = 1, .members = &member};
    gb_batch batch;
    GB_TRY(gb_batch_cases_share(arena, &cases, error));
    gb_status status = gb_batch_create(arena, cases.members, 1, NULL, &batch, error);
    batch.settlement.pairs = NULL;
    batch.round.phase = GB_PHASE_MAIN;
    for (size_t block = gb_team_rank(); status == GB_OK && block < batch.blocks; block += gb_team_size())
        status = gb_batch_settle(&batch, block, error);
    GB_TRY(gb_team_agree(status, error));
    gb_frame_merge(gb_batch_tally(&batch));
    return gb_team_agree(
        gb_team_rank() ? GB_OK : gb_batch_conclude_gains(arena, &batch, &queue->outcomes[place], error),
        error);
}

gb_status gb_queue_complete_gains(gb_case_queue *queue, gb_error *error) {
    for (size_t place = 0;; place++) {
        while (place < queue->count && !isnan(queue->outcomes[place].outcomes->energy_only_total))
            place++;
        bool lacking = place < queue->count;
        gb_team_broadcast(&lacking, sizeof lacking);
        if (!lacking)
            return GB_OK;
        gb_arena arena = {0};
        const gb_status status = settle_gains(&arena, queue, place, error);
        gb_arena_free(&arena);
        GB_TRY(status);
    }
}
