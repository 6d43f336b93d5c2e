/* Takes cases that share their conditions from bids to outcomes, in rounds of numbered items.
 *
 * An item is a block of signals. Ranks may share a round's items in any way. Once their tallies are merged,
 * gb_batch_conclude decides what the next round is, from the tally alone. */
#ifndef GB_SETTLE_BATCH_H
#define GB_SETTLE_BATCH_H

#include "base/work.h"
#include "settle/statistics/change.h"

typedef enum {
    GB_PHASE_PILOT,   /* a few signals, to place the histograms and choose the pairs */
    GB_PHASE_MAIN,    /* all signals; in several rounds where a precision is asked for */
    GB_PHASE_RECOUNT, /* again, for the bids whose bins or pairs the pilot misjudged */
    GB_PHASE_DONE
} gb_phase;

typedef struct {
    const gb_case *const *members;
    size_t member_count;
    size_t blocks; /* in the largest wind set */
    gb_settlement settlement;
    gb_changes changes;
    gb_round round; /* with gb_batch_choices, all that a rank must know to settle an item */
} gb_batch;

/* `first_case` is that of a sweep, or NULL; it is either `members[0]` or no member. Only a case that is
 * alone may ask for a precision. Keeps the pointers, and must not be moved. */
gb_status gb_batch_create(gb_arena *arena, const gb_case *const *members, size_t member_count,
                          const gb_case *first_case, gb_batch *batch, gb_error *error);

/* The same for means and their intervals alone, which is much quicker: the spread and tails of revenue are
 * not valid, and total_ci95 is slightly wider. */
gb_status gb_batch_create_for_means(gb_arena *arena, const gb_case *const *members, size_t member_count,
                                    gb_batch *batch, gb_error *error);

gb_status gb_batch_settle(gb_batch *batch, size_t item, gb_error *error);

/* Call with the merged tally of a whole round. `outcomes`, [member], are complete at GB_PHASE_DONE and
 * must be kept between calls. */
gb_status gb_batch_conclude(gb_batch *batch, gb_case_outcome *outcomes, gb_error *error);

/* Does every round on this rank. */
gb_status gb_batch_settle_alone(gb_batch *batch, gb_case_outcome *outcomes, gb_error *error);

/* Settles one case on this rank, with the same bits as `gustbid run`. Only the outcome stays in the arena. */
gb_status gb_case_settle(gb_arena *arena, const gb_case *study_case, gb_case_outcome *outcome,
                         gb_error *error);

/* The arrays that the present phase adds to. */
gb_named_arrays gb_batch_tally(const gb_batch *batch);
/* What gb_batch_conclude has chosen for each bid, which every rank needs in the next round. */
gb_named_arrays gb_batch_choices(const gb_batch *batch);

/* By what factor the widest interval exceeds what the case asks for; 0 if it asks for nothing. */
double gb_precision_excess(const gb_case *study_case, const gb_case_outcome *outcome);

#endif
