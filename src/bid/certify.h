/* The statistical tests behind a certificate: does a reserve bid keep its risk limit, at a given confidence?
 *
 * A test sees only `failing`, [steps + 1]: how many calibration signals fail 0, 1, 2, ... of their steps.
 * It can only get harder as the bid grows. So if a certified bid breaks the limit, the test has erred at the
 * one bid where the true risk crosses it, and searching below the cap costs no confidence. */
#ifndef GB_BID_CERTIFY_H
#define GB_BID_CERTIFY_H

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"

enum { GB_MOST_CALIBRATION_SIGNALS = 10000000, GB_MOST_STAKES = 16 };

typedef struct {
    bool limit_periods;    /* then a signal has one step, which is its lowest */
    size_t signals, steps; /* of each signal */
    double confidence;
    /* gb_risk_test_set fills the rest. */
    double limit, persistence;
    size_t stake_count;
    double *log_factors; /* [failed steps][stake]; the caller brings (steps + 1) x GB_MOST_STAKES */
} gb_risk_test;

/* `persistence` is how many signals count as one independent draw. */
void gb_risk_test_set(gb_risk_test *test, double limit, double persistence);
bool gb_risk_test_passes(const gb_risk_test *test, const int64_t *failing);

/* The share of all steps that fail. */
double gb_risk_test_failed_share(const gb_risk_test *test, const int64_t *failing);

/* The persistence of signals that follow each other in time, with a margin for its own error.
 * `subseries_failed`, [GB_SUBSERIES], has the failed steps in each part of the series. */
double gb_risk_test_persistence(const gb_risk_test *test, const int64_t *failing,
                                const int64_t *subseries_failed);

/* How many signals would make the test pass: if none failed, or, where these are already that many, if they
 * failed as these do. It is 0 where these pass or fail too often, and infinite where it takes more than the
 * most, though none fails. The test must be set again afterwards. */
gb_status gb_risk_test_needed_signals(gb_risk_test *test, const int64_t *failing, double *needed,
                                      gb_error *error);

#endif
