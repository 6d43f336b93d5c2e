#include "run/summons.h"

#include <string.h>

#include "run/team.h"

/* In a larger team rank 0 does no errands itself: it would keep more work waiting than it does. */
enum { LARGEST_TEAM_WHOSE_LEADER_WORKS = 8 };

static gb_function *share_function(gb_function *function) {
    uintptr_t number = gb_function_number(function);
    gb_team_broadcast(&number, sizeof number);
    return gb_function_of(number);
}

void gb_summon(gb_team_part *duty) {
    share_function((gb_function *)duty);
}

static gb_status dismissal(void *context, gb_error *error) {
    (void)context, (void)error;
    return GB_OK;
}

/* A worker reports each errand's status, and then sends the answer or the fault's message. */
static gb_status do_errands(void *context, gb_error *error) {
    (void)context;
    gb_errand *run = (gb_errand *)share_function(NULL);
    while (gb_team_await_chunk().count) {
        GB_SCRATCH(arena);
        gb_text question = {.arena = &arena};
        gb_text answer = {.arena = &arena};
        gb_team_receive(0, &question);
        const gb_status status = gb_errand_answer(run, &question, &answer, error);
        gb_team_ask(status);
        gb_team_send(0, status == GB_OK ? answer.bytes : error->message,
                     status == GB_OK ? answer.length : strlen(error->message));
    }
    return GB_OK;
}

/* An answer waits here until those before it have been taken. */
typedef struct {
    gb_arena arena;
    gb_text answer; /* or the message of a fault */
    gb_status status;
    bool arrived;
} reply;

typedef struct {
    const gb_errands *errands;
    gb_pack question; /* to a worker; its memory serves them all */
    reply *replies;   /* [item] */
    size_t *item_of;  /* [rank] */
    size_t posed, taken, workers_busy;
    bool ending; /* no more are posed */
    gb_status status;
    gb_error *error;
} dealing;

static bool pose_next(dealing *deal, gb_pack *question) {
    const gb_errands *errands = deal->errands;
    deal->ending =
        deal->ending || deal->posed == errands->count || !errands->pose(errands->job, deal->posed, question);
    if (deal->ending)
        return false;
    reply *awaited = &deal->replies[deal->posed++];
    awaited->answer.arena = errands->keeper ? errands->keeper : &awaited->arena;
    return true;
}

static void take_in_order(dealing *deal, reply *arrived) {
    arrived->arrived = true;
    deal->ending |= arrived->status != GB_OK;
    for (; deal->taken < deal->posed && deal->replies[deal->taken].arrived; deal->taken++) {
        reply *next = &deal->replies[deal->taken];
        gb_pack answer = gb_pack_of(&next->answer);
        if (deal->status == GB_OK)
            deal->status = gb_text_status(&next->answer, deal->error);
        if (deal->status == GB_OK && next->status != GB_OK)
            gb_error_set(deal->error, "%s", gb_text_string(&next->answer));
        if (deal->status == GB_OK)
            deal->status = next->status != GB_OK
                               ? next->status
                               : deal->errands->take(deal->errands->job, deal->taken, &answer, deal->error);
        deal->ending |= deal->status != GB_OK;
        gb_arena_free(&next->arena);
    }
}

/* Sends the worker its next errand, or lets it go. */
static void give(dealing *deal, size_t worker) {
    gb_text *question = &deal->question.written;
    question->length = 0;
    bool posed = pose_next(deal, &deal->question);
    if (posed && question->failed) {
        deal->replies[deal->posed - 1].answer.failed = true;
        take_in_order(deal, &deal->replies[deal->posed - 1]);
        posed = false;
    }
    gb_team_answer(worker, (gb_chunk){.count = posed});
    if (!posed)
        return;
    deal->item_of[worker] = deal->posed - 1;
    deal->workers_busy++;
    gb_team_send(worker, question->bytes, question->length);
}

static bool hear_one(dealing *deal, bool wait) {
    size_t worker;
    uint64_t status;
    if (!deal->workers_busy || !gb_team_next_asker(wait, &worker, &status))
        return false;
    reply *heard = &deal->replies[deal->item_of[worker]];
    heard->status = (gb_status)status;
    gb_team_receive(worker, &heard->answer);
    deal->workers_busy--;
    deal->ending |= heard->status != GB_OK;
    give(deal, worker);
    take_in_order(deal, heard);
    return true;
}

static void attend(void *deal) {
    while (hear_one(deal, false))
        continue;
}

static bool do_own_errand(dealing *deal) {
    GB_SCRATCH(arena);
    gb_pack question = {.written = {.arena = &arena}};
    attend(deal);
    if (!pose_next(deal, &question))
        return false;
    reply *own = &deal->replies[deal->posed - 1];
    gb_error fault = {""};
    own->status = gb_errand_answer(deal->errands->run, &question.written, &own->answer, &fault);
    if (own->status != GB_OK) {
        own->answer = (gb_text){.arena = &own->arena};
        gb_text_add(&own->answer, "%s", fault.message);
    }
    take_in_order(deal, own);
    return true;
}

size_t gb_summons_errand_ranks(void) {
    return gb_team_size() - (gb_team_size() > LARGEST_TEAM_WHOSE_LEADER_WORKS);
}

static gb_status deal_errands(const gb_errands *errands, gb_error *error) {
    GB_SCRATCH(arena);
    dealing deal = {errands, {.written = {.arena = &arena}}, .error = error};
    GB_NEW(&arena, deal.replies, errands->count, error);
    GB_NEW(&arena, deal.item_of, gb_team_size(), error);
    gb_summon(do_errands);
    share_function((gb_function *)errands->run);
    gb_team_set_attendant(attend, &deal);
    for (size_t worker = 1; worker < gb_team_size(); worker++)
        give(&deal, worker);
    while (gb_summons_errand_ranks() == gb_team_size() && do_own_errand(&deal))
        continue;
    while (hear_one(&deal, true))
        continue;
    gb_team_set_attendant(NULL, NULL);
    return deal.status;
}

gb_status gb_summons_lead(gb_team_part *lead, void *context, gb_error *error) {
    if (gb_team_rank()) {
        gb_error unheard = {""};
        for (gb_team_part *duty; (duty = (gb_team_part *)share_function(NULL)) != dismissal;)
            (void)duty(context, &unheard);
        return gb_team_agree(GB_OK, error);
    }
    gb_errands_set_dealer(gb_team_size() > 1 ? deal_errands : NULL);
    const gb_status status = lead(context, error);
    gb_errands_set_dealer(NULL);
    gb_summon(dismissal);
    return gb_team_agree(status, error);
}
