/* Certificates: how large a reserve bid may be while its true risk keeps a limit, at a given confidence.
 *
 * Each test can only get harder as the bid grows. So if a certified bid breaks the limit, the test has
 * erred at the one bid where the true risk crosses it: searching below the cap costs no confidence. */
#ifndef GB_BID_CERTIFY_H
#define GB_BID_CERTIFY_H

#include "bid/problem.h"

/* `calibration` has one period, whose paths are draws of equal probability; its prices are not read. Paths
 * that follow each other in time count as the fewer independent ones that they are worth, which is an
 * estimate. A cap is 0 where no reserve can be certified, and may be infinite. */
gb_status gb_certify_caps(const gb_bid_problem *calibration, double confidence, const double *risk_limits,
                          size_t count, double *caps_mw, gb_error *error);

enum { GB_MOST_CALIBRATION_PATHS = 10000000 };

/* How many paths would certify the least bid that the rules allow: if none failed it, or, where these are
 * already that many, if they failed it as these do. It is 0 where these fail it too often, and infinite where
 * it takes more than the most, though none fails. */
gb_status gb_certify_needed_paths(const gb_bid_problem *calibration, double confidence, double risk_limit,
                                  double *needed, gb_error *error);

/* The share of the calibration's steps that a reserve bid fails. */
double gb_certify_risk(const gb_bid_problem *calibration, double reserve_mw);

#endif
