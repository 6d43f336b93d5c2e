#include "run/checkpoint/stored_queue.h"

#include "output/record/columns.h"

#define BID(member)                                                                                          \
    { GB_FIELD(gb_bid, member) }
const gb_field gb_bid_fields[] = {
    BID(energy_mw),        BID(reserve_mw),     BID(risk),           BID(expected_energy),
    BID(expected_reserve), BID(guarantee_cost), BID(energy_only_mw), {0}};

static size_t free_bid_count(const gb_case *study_case) {
    return gb_case_bid_count(study_case) / study_case->limit_count;
}

static gb_named_arrays outcome_arrays(const gb_case *study_case, const gb_case_outcome *outcome) {
    const size_t step_values = gb_case_step_values(study_case);
    return (gb_named_arrays){
        {GB_NAMED_ARRAY("outcomes", gb_result_columns, outcome->outcomes, gb_case_rows(study_case)),
         GB_NAMED_ARRAY("set_outcomes", gb_set_outcome_fields, outcome->sets,
                        study_case->conditions.wind.set_count),
         GB_NAMED_ARRAY("step_activation_mean", NULL, outcome->step_activation_mean, step_values),
         GB_NAMED_ARRAY("step_activation_std", NULL, outcome->step_activation_std, step_values)}};
}

/* The transfer functions write, or read if the checkpoint is being resumed. */
static gb_status transfer_bids(gb_checkpoint *checkpoint, gb_case *study_case, gb_error *error) {
    uint64_t has_free_bids = study_case->free_bids != NULL;
    if (checkpoint->resuming)
        GB_NEW(checkpoint->arena, study_case->bids, gb_case_bid_count(study_case), error);
    GB_CHECKPOINT(checkpoint,
                  GB_NAMED_ARRAY("bids", gb_bid_fields, study_case->bids, gb_case_bid_count(study_case)),
                  GB_NAMED_VALUE("has_free_bids", has_free_bids));
    if (checkpoint->resuming && has_free_bids)
        GB_NEW(checkpoint->arena, study_case->free_bids, free_bid_count(study_case), error);
    GB_CHECKPOINT(checkpoint, GB_NAMED_ARRAY("free_bids", gb_bid_fields, study_case->free_bids,
                                             free_bid_count(study_case)));
    return GB_OK;
}

/* Stored bids are not solved again, so what their solving warned of is stored too. */
static gb_status transfer_warnings(gb_pack *pack, const gb_case_queue *queue, gb_error *error) {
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

static gb_status transfer_cases(gb_checkpoint *checkpoint, gb_case_queue *queue, bool *recounting,
                                gb_error *error) {
    uint64_t has_outcomes = *recounting;
    GB_CHECKPOINT(checkpoint, GB_NAMED_VALUE("batch_first", queue->batch_first),
                  GB_NAMED_VALUE("batch_end", queue->batch_end), GB_NAMED_VALUE("recounting", has_outcomes));
    *recounting = has_outcomes;
    GB_TRY(gb_checkpoint_check(
        checkpoint, queue->batch_first < queue->batch_end && queue->batch_end <= queue->count, false, error));
    for (size_t place = 0; place < queue->batch_end; place++) {
        GB_TRY(transfer_bids(checkpoint, gb_queue_case(queue, place), error));
        if (checkpoint->resuming)
            GB_TRY(gb_case_outcome_create(queue->plan->planner.arena, gb_queue_case(queue, place),
                                          &queue->outcomes[place], error));
        const gb_named_arrays outcomes = outcome_arrays(gb_queue_case(queue, place), &queue->outcomes[place]);
        if (*recounting || place < queue->batch_first)
            gb_checkpoint_arrays(checkpoint, &outcomes);
    }
    return gb_checkpoint_check(checkpoint, true, false, error);
}

gb_status gb_queue_store(gb_case_queue *queue, bool recounting, gb_checkpoint *checkpoint, gb_error *error) {
    GB_TRY(transfer_cases(checkpoint, queue, &recounting, error));
    return transfer_warnings(gb_checkpoint_pack(checkpoint, "warnings"), queue, error);
}

static bool same_bids(const gb_bid *then, const gb_bid *now, size_t count) {
    for (size_t i = 0; then && now && i < count; i++)
        if (then[i].energy_mw != now[i].energy_mw || then[i].reserve_mw != now[i].reserve_mw ||
            islessgreater(then[i].risk, now[i].risk) ||
            islessgreater(then[i].expected_energy, now[i].expected_energy) ||
            islessgreater(then[i].expected_reserve, now[i].expected_reserve))
            return false;
    return true;
}

gb_status gb_queue_restore(gb_case_queue *queue, gb_frame *frame, gb_error *error) {
    gb_checkpoint *checkpoint = &frame->checkpoint;
    bool recounting = false;
    GB_TRY(transfer_cases(checkpoint, queue, &recounting, error));
    /* Bids that lack a field are solved again. The stored work is kept only if they come out as before. */
    const gb_named_arrays bids = {{GB_NAMED_ARRAY("bids", gb_bid_fields, gb_queue_case(queue, 0)->bids, 1)}};
    for (size_t place = 0; gb_checkpoint_lacks(checkpoint, &bids) && place < queue->batch_end; place++) {
        const gb_case *now = gb_queue_case(queue, place);
        const gb_case then = *now;
        GB_TRY(gb_plan_solve(queue->plan, queue->order[place], error));
        if (!same_bids(then.bids, now->bids, gb_case_bid_count(now)) ||
            !same_bids(then.free_bids, now->free_bids, free_bid_count(now))) {
            gb_frame_drop_corrected(frame);
            queue->batch_first = queue->batch_end = 0;
            return GB_OK;
        }
    }
    const gb_named_arrays outcomes = outcome_arrays(gb_queue_case(queue, 0), queue->outcomes);
    const char *lacking =
        queue->batch_first || recounting ? gb_checkpoint_lacks(checkpoint, &outcomes) : NULL;
    if (lacking)
        frame->warn("%s has no %s, which stays empty for the cases that were finished. To have it, run with "
                    "--force and without --resume",
                    checkpoint->path, lacking);
    queue->solved_end = queue->batch_end;
    return transfer_warnings(gb_checkpoint_pack(checkpoint, "warnings"), queue, error);
}
