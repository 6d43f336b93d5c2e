/* The part of settlement that visits the pairs: the spread of revenue between realisations, and its tails.
 */
#ifndef GB_SETTLE_PAIRS_PAIRS_H
#define GB_SETTLE_PAIRS_PAIRS_H

#include "settle/settlement.h"

gb_status gb_pairs_create(gb_arena *arena, const gb_settlement *settlement, gb_pairs **pairs,
                          gb_error *error);

/* Both follow the block's rows: they fill in `variance_within`, and count the pairs into the histograms. */
void gb_pairs_settle_pass(gb_settlement *settlement, const gb_pass *pass);
void gb_pairs_settle_day(gb_settlement *settlement, size_t bid);

#endif
