/* The stage that visits the pairs of a wind signal w and a frequency realisation f, to find the variance of
 * revenue and count it into a histogram. It knows no market rule. It takes a bid's revenue to be
 *
 *   X(w, f) = mean(w) + gain (S(f) - mean of S) - loss (L(w, f) - mean over f of L)
 *
 * where S(f) is theta summed over all steps, and L(w, f) over those at which signal w fails. The stage before
 * it, signals/revenue.h, supplies mean(w), gain and loss. */
#ifndef GB_SETTLE_PAIRS_PAIRS_H
#define GB_SETTLE_PAIRS_PAIRS_H

#include "settle/pairs/activation.h"
#include "settle/tally.h"

/* What the stage reads and writes. All of it must outlive the stage. */
typedef struct {
    const gb_layout *layout;
    const gb_activation *activation; /* [period] */
    const gb_grid *grids;            /* [bid] */
    const gb_visit *visits;          /* [bid] */
    const gb_shortfalls *shortfalls; /* of the pass that was settled last */
    gb_rows *rows;                   /* [bid]: `total` is read, and `variance_within` is set */
    const gb_tally *tally;           /* its histograms, `bins_below` and `tails` are added to */
} gb_pair_data;

typedef struct gb_pairs gb_pairs;

gb_status gb_pairs_create(gb_arena *arena, const gb_pair_data *data, gb_pairs **pairs, gb_error *error);

/* Each visits the pairs of a block's first `lanes` signals, once their rows are settled. `turn` chooses the
 * windows of realisations. A day's bid comes after all passes of the block. */
void gb_pairs_add_pass(gb_pairs *pairs, const gb_pass *pass, size_t lanes, size_t turn);
void gb_pairs_add_day(gb_pairs *pairs, size_t bid, size_t lanes, size_t turn);

#endif
