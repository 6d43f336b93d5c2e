#include "base/errands.h"

static gb_errand_dealer *dealer_in_use;

void gb_errands_set_dealer(gb_errand_dealer *dealer) {
    dealer_in_use = dealer;
}

gb_status gb_errand_answer(gb_errand *run, const gb_text *question, gb_text *answer, gb_error *error) {
    GB_SCRATCH(scratch);
    gb_pack read = gb_pack_of(question);
    gb_pack written = {.written = *answer};
    GB_TRY(gb_text_status(question, error));
    GB_TRY(run(&scratch, &read, &written, error));
    *answer = written.written;
    return gb_text_status(answer, error);
}

gb_status gb_errands_run(const gb_errands *errands, gb_error *error) {
    if (dealer_in_use && errands->count > 1)
        return dealer_in_use(errands, error);
    for (size_t item = 0; item < errands->count; item++) {
        GB_SCRATCH(arena);
        gb_pack question = {.written = {.arena = &arena}};
        gb_text answer = {.arena = errands->keeper ? errands->keeper : &arena};
        if (!errands->pose(errands->job, item, &question))
            break;
        GB_TRY(gb_errand_answer(errands->run, &question.written, &answer, error));
        gb_pack read = gb_pack_of(&answer);
        GB_TRY(errands->take(errands->job, item, &read, error));
    }
    return GB_OK;
}
