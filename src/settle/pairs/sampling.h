/* How few pairs a bid's deviation and tails may rest on.

Every signal meets as many realisations as any other, and the reverse, so only the interaction of the two is
sampled. Its part in each figure is bounded from the spread of revenue within one signal, or within one
realisation. `scratch` is [realisation]. */
#ifndef GB_SETTLE_PAIRS_SAMPLING_H
#define GB_SETTLE_PAIRS_SAMPLING_H

#include "settle/statistics/statistics.h"

/* Every pair, if the bid may not be sampled. */
gb_visit gb_sampling_for_pilot(const gb_settlement *settlement, size_t bid);

/* From the pilot's tally, for a usual shape of the distribution. */
gb_visit gb_sampling_predict(const gb_columns *columns, size_t bid, double *scratch);

/* From the whole tally: the bid's own visit if that gave the documented accuracy, else one that should. */
gb_visit gb_sampling_check(const gb_columns *columns, size_t bid, double *scratch);

#endif
