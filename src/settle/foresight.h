/* What curtailment and a battery gain by knowing each interval's imbalance price while it lasts, which no
 * plant does. */
#ifndef GB_SETTLE_FORESIGHT_H
#define GB_SETTLE_FORESIGHT_H

#include "settle/case.h"

/* Whether the case acts on prices of the moment, and would act otherwise on late ones. */
bool gb_foresight_matters(const gb_case *study_case);

typedef struct {
    double total, gain; /* the day's mean revenue, and how much less it is on late prices */
} gb_foresight;

/* Settles one solved schedule both ways, on the first few signals of its wind set. */
gb_status gb_foresight_estimate(const gb_case *study_case, size_t set, size_t limit, gb_foresight *found,
                                gb_error *error);

#endif
