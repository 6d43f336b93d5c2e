/* Whether a bid keeps a risk limit, given the sampling error. A limit binds each period, so a day's total is
 * judged by its worst. Bids that count on a battery are judged over the day's time sold. */
#ifndef GB_OUTPUT_VERDICT_H
#define GB_OUTPUT_VERDICT_H

#include "output/record/record.h"

/* In rising order. */
typedef enum {
    GB_SURELY_KEPT,   /* the risk is within the limit, with its 95% interval */
    GB_BARELY_KEPT,   /* the risk alone is */
    GB_BARELY_BROKEN, /* it is above, by no more than chance explains */
    GB_SURELY_BROKEN
} gb_verdict;

/* Whether a case has several periods, each of which must keep the limit. */
static inline bool gb_verdict_is_by_period(const gb_record_case *of) {
    return of->periods > 1 && !of->counts_on_battery;
}

/* The share of steps, or of periods, that the case's limits bound. */
double gb_verdict_risk(const gb_record_case *of, size_t period, size_t set, size_t limit);

/* The same in the period in which it is greatest. */
double gb_verdict_worst_risk(const gb_record_case *of, size_t set, size_t limit);

/* Of the bid at `limit`, against any `risk_limit`. */
gb_verdict gb_verdict_of(const gb_record_case *of, size_t period, size_t set, size_t limit,
                         double risk_limit);

#endif
