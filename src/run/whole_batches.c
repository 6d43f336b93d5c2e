#include "run/whole_batches.h"

#include "base/clock.h"
#include "base/stop.h"
#include "run/summons.h"
#include "run/team.h"
#include "settle/batch.h"

/* A stop that only rank 0 hears of waits for the batches in progress, so none may take longer than this. */
static const double longest_batch_s = 20;
/* Cases with the same signals are not split below this many bids, which cost about as much as drawing the
 * signals again. Larger cases or outcomes than these do not travel to a single rank. */
enum { FEWEST_BIDS = 128, MOST_BYTES = 32 << 20 };

/* What merging and concluding a shared batch take for each of its bids, roughly. */
static const double merging_bid_s = 2e-4;

/* A whole batch pays while it takes less than `setups` times its set-up, and `merging_s` more. */
typedef struct {
    double longest_s, setups, merging_s;
} allowance;

typedef struct {
    gb_case_queue *queue;
    gb_frame *frame;
    gb_case_span *batches;
    allowance allowed;
    bool too_large;
} dealer;

static void pack_outcome(gb_pack *pack, const gb_case *study_case, gb_case_outcome *outcome) {
    GB_PACK_ARRAY(pack, outcome->outcomes, gb_case_rows(study_case));
    GB_PACK_ARRAY(pack, outcome->sets, study_case->conditions.wind.set_count);
    GB_PACK_ARRAY(pack, outcome->step_activation_mean, gb_case_step_values(study_case));
    GB_PACK_ARRAY(pack, outcome->step_activation_std, gb_case_step_values(study_case));
}

/* The pace so far is trusted only after a tenth of the time allowed, since one block may be held up. */
static gb_status settle_within(gb_batch *batch, double allowed_s, gb_case_outcome *outcomes,
                               gb_error *error) {
    const double started_s = gb_clock_s();
    gb_round *round = &batch->round;
    for (size_t done = 1; round->phase != GB_PHASE_DONE; done++) {
        GB_TRY(gb_batch_settle(batch, round->next++, error));
        gb_team_attend();
        const double spent_s = gb_clock_s() - started_s;
        const bool all_follow = round->phase == GB_PHASE_PILOT && !gb_case_asks_precision(batch->members[0]);
        const double left = (double)(round->end - round->next + (all_follow ? batch->blocks : 0));
        if (gb_stop_requested() ||
            (spent_s > allowed_s / 10 && spent_s * (1 + left / (double)done) > allowed_s))
            return GB_STOPPED;
        if (round->next == round->end)
            GB_TRY(gb_batch_conclude(batch, outcomes, error));
    }
    return GB_OK;
}

static gb_status settle_batch(gb_arena *arena, gb_pack *question, gb_pack *answer, gb_error *error) {
    allowance allowed = {0};
    gb_batch_cases cases = {0};
    gb_case_outcome *outcomes;
    gb_batch batch;
    GB_PACK(question, allowed);
    gb_pack_batch(question, &cases);
    GB_NEW(arena, outcomes, cases.member_count, error);
    for (size_t member = 0; member < cases.member_count; member++)
        GB_TRY(gb_case_outcome_create(arena, cases.members[member], &outcomes[member], error));
    const double started_s = gb_clock_s();
    GB_TRY(gb_batch_create(arena, cases.members, cases.member_count, cases.first_case, &batch, error));
    const double setup_s = gb_clock_s() - started_s;
    const double paying_s = allowed.setups * setup_s + allowed.merging_s;
    GB_TRY(settle_within(&batch, fmin(allowed.longest_s, paying_s), outcomes, error));
    for (size_t member = 0; member < cases.member_count; member++)
        pack_outcome(answer, cases.members[member], &outcomes[member]);
    return GB_OK;
}

/* A rank that settles a batch whole holds its cases and outcomes a few times over. */
static bool fits_on_any_rank(const gb_case_queue *queue, gb_case_span batch, size_t case_bytes) {
    size_t bytes = case_bytes;
    for (size_t place = batch.first; place < batch.end; place++)
        bytes += gb_case_rows(gb_queue_case(queue, place)) * sizeof(gb_outcome) +
                 2 * gb_case_step_values(gb_queue_case(queue, place)) * sizeof(float);
    gb_hosts hosts = queue->hosts;
    hosts.leading.limit_bytes -= 4 * (double)(bytes * hosts.leading.ranks);
    hosts.tightest.limit_bytes -= 4 * (double)(bytes * hosts.tightest.ranks);
    const size_t index = queue->order[batch.first];
    return bytes <= MOST_BYTES &&
           gb_plan_check_memory(queue->plan, index, index + 1, &hosts, &(gb_error){""}) == GB_OK;
}

static bool pose(void *context, size_t item, gb_pack *question) {
    dealer *deal = context;
    deal->allowed.longest_s = fmin(longest_batch_s, gb_stop_in_s());
    gb_batch_cases cases;
    if (gb_frame_checkpoint_is_due(deal->frame) ||
        gb_queue_batch(question->written.arena, deal->queue, deal->batches[item], &cases, &(gb_error){""}) !=
            GB_OK)
        return false;
    GB_PACK(question, deal->allowed);
    gb_pack_batch(question, &cases);
    deal->too_large = !fits_on_any_rank(deal->queue, deal->batches[item], question->written.length);
    return !deal->too_large;
}

static gb_status take(void *context, size_t item, gb_pack *answer, gb_error *error) {
    (void)error;
    dealer *deal = context;
    gb_case_queue *queue = deal->queue;
    for (; queue->batch_end < deal->batches[item].end; queue->batch_end++)
        pack_outcome(answer, gb_queue_case(queue, queue->batch_end), &queue->outcomes[queue->batch_end]);
    gb_progress_report(deal->frame->planner->progress, "settling",
                       (double)queue->batch_end / (double)queue->count);
    return GB_OK;
}

/* Cuts the solved cases into batches, and counts them and their bids. */
static size_t cut(const gb_case_queue *queue, size_t most_bids, gb_case_span *batches, size_t *bids) {
    size_t count = 0;
    *bids = 0;
    for (size_t first = queue->batch_end; first < queue->solved_end; first = batches[count++].end) {
        batches[count] = gb_queue_cut(queue, first, most_bids);
        *bids += batches[count].bids;
    }
    return count;
}

gb_status gb_whole_batches_deal(gb_case_queue *queue, gb_frame *frame, bool *given_back, gb_error *error) {
    GB_SCRATCH(arena);
    dealer deal = {queue, frame, .too_large = false};
    GB_NEW(&arena, deal.batches, queue->solved_end - queue->batch_end, error);
    size_t bids;
    const size_t shared = cut(queue, GB_BATCH_BIDS, deal.batches, &bids);
    if (shared < 2 || gb_team_size() == 1)
        return GB_OK;
    /* Smaller batches, so that every rank gets as many. */
    const size_t ranks = gb_summons_errand_ranks();
    const size_t even_bids = gb_pieces(bids, ranks * gb_pieces(bids, ranks * GB_BATCH_BIDS));
    const size_t count = cut(queue, gb_size_max(even_bids, FEWEST_BIDS), deal.batches, &bids);
    /* With a set-up S and work W in each, whole batches take turns * (S + W). Shared ones take
     * count * W / ranks, about 2 S each, and their merging. That bounds W. */
    const double turns = (double)gb_pieces(count, ranks);
    const double idle_turns = fmax(turns - (double)count / (double)gb_team_size(), 1e-6);
    deal.allowed.setups = (2 * (double)shared - turns) / idle_turns;
    deal.allowed.merging_s = merging_bid_s * (double)bids / idle_turns;
    const gb_errands errands = {&deal, count, pose, settle_batch, take, queue->plan->planner.arena};
    *given_back = gb_errands_run(&errands, &(gb_error){""}) != GB_OK || deal.too_large;
    return GB_OK;
}
