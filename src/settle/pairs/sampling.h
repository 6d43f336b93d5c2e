/* Chooses how few pairs a bid's deviation and tails may rest on, within their documented accuracy. sampling.c
 * derives the bounds. `scratch` is [realisation]. */
#ifndef GB_SETTLE_PAIRS_SAMPLING_H
#define GB_SETTLE_PAIRS_SAMPLING_H

#include "settle/statistics/statistics.h"

/* The narrowest window that the bid may have, or every pair if it may not be sampled. */
gb_visit gb_sampling_for_pilot(const gb_settlement *settlement, size_t bid);

/* The visit for the main round, from the pilot's tally and an assumed shape of the distribution. */
gb_visit gb_sampling_predict(const gb_columns *columns, size_t bid, double *scratch);

/* From the whole tally: the bid's own visit if that gave the documented accuracy, else one that should. */
gb_visit gb_sampling_check(const gb_columns *columns, size_t bid, double *scratch);

#endif
