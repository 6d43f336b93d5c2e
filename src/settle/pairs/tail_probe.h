/* Finds out how much of the error of a bid's lower tail is the wind's, and how much the frequency's. The
 * histogram cannot tell, since it does not keep where its pairs came from.
 *
 * The pilot gives a bin near the 5% quantile. Each signal is then looked at in a few realisations, for two
 * measures: whether the pair lies in or under that bin, and by how many bins. The quantile rests on the mean
 * of the first, and the CVaR on that of the second. */
#ifndef GB_SETTLE_PAIRS_TAIL_PROBE_H
#define GB_SETTLE_PAIRS_TAIL_PROBE_H

#include "settle/pairs/pairs.h"
#include "settle/pairs/pairs_simd.h"

/* Sets the bid's `tail` rows, and adds to its tail tally. In the pilot, which has no bins, it sets
 * `one_pair` instead. `rows->realisations` is 0 where revenue does not depend on the frequency. */
void gb_tail_probe(const gb_pair_data *data, size_t bid, const gb_pair_rows *rows, const gb_pair_bins *bins,
                   size_t turn);

#endif
