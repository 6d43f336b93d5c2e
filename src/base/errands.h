/* Errands are pieces of work that need nothing but some bytes, so that rank 0 can have any rank do them. Each
 * is a question and its answer. Without other ranks they are done in turn. */
#ifndef GB_BASE_ERRANDS_H
#define GB_BASE_ERRANDS_H

#include "base/pack.h"

/* Reads the question and writes the answer. `scratch` is freed afterwards. */
typedef gb_status gb_errand(gb_arena *scratch, gb_pack *question, gb_pack *answer, gb_error *error);

typedef struct {
    void *job;
    size_t count;
    /* Writes an item's question. If it gives false, neither that item nor a later one is done. */
    bool (*pose)(void *job, size_t item, gb_pack *question);
    gb_errand *run;
    /* Reads the answers, in the order of the items, up to the first that failed. */
    gb_status (*take)(void *job, size_t item, gb_pack *answer, gb_error *error);
    gb_arena *keeper; /* of the answers' bytes; NULL if they are not needed after `take` */
} gb_errands;

gb_status gb_errands_run(const gb_errands *errands, gb_error *error);

/* The rest is for the frame. While a dealer is set, gb_errands_run leaves several errands to it. */
typedef gb_status gb_errand_dealer(const gb_errands *errands, gb_error *error);
void gb_errands_set_dealer(gb_errand_dealer *dealer);

/* Answers a question on this rank. `answer` starts empty, with its arena. */
gb_status gb_errand_answer(gb_errand *run, const gb_text *question, gb_text *answer, gb_error *error);

#endif
