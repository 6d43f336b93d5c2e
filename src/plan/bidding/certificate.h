/* The certificates of one block of periods: its caps before the bids are solved, and their risks after.
 * Each period takes one count for each. The block's notes tell how many are done, so that a block that was
 * stopped goes on with the next. */
#ifndef GB_PLAN_BIDDING_CERTIFICATE_H
#define GB_PLAN_BIDDING_CERTIFICATE_H

#include "plan/bidding/bidding.h"

typedef struct {
    const gb_bidding *bidding;
    size_t set, first_period;
    gb_solutions *solutions;
} gb_bid_block;

/* Leaves the caps in the solutions, as the reserve bids of the block's first period. */
gb_status gb_certificate_find_caps(const gb_bid_block *block, gb_error *error);

/* A certified bid promises the risk that it shows on the calibration signals, whatever its model says. */
gb_status gb_certificate_find_risks(const gb_bid_block *block, gb_error *error);

/* Whether a count is so long that the ranks should share it, and checkpoints keep it. */
bool gb_certificate_is_long(const gb_bidding_task *task);

/* Of a solved problem: warns where no reserve was certified, or more than the model would bid. */
gb_status gb_certificate_warn_of_set(const gb_planner *planner, const gb_bidding_task *task, size_t set,
                                     gb_error *error);
gb_status gb_certificate_warn(const gb_planner *planner, const gb_bidding_task *task,
                              const char **too_few_signals, gb_error *error);

#endif
