/* Settles schedules of bids on a bidding task's in-sample days, with its battery and without. */
#ifndef GB_PLAN_BIDDING_BATTERY_DAYS_H
#define GB_PLAN_BIDDING_BATTERY_DAYS_H

#include "plan/bidding/bidding.h"

/* The means of one bid over the days. */
typedef struct {
    double failed_share;     /* of the steps */
    double energy, capacity; /* revenues; the second includes calls by price */
} gb_tried_means;

typedef struct {
    gb_tried_means covered, bare; /* with the battery, and without */
} gb_tried_bid;

/* Of a day's time sold, the share that fails: as steps or as periods, whichever the limits bound. These are
 * its means over the days, and the means of its products. All are 0 if no reserve is sold. */
typedef struct {
    double covered, bare;
    double covered_squared, bare_squared, product;
} gb_tried_risk;

typedef struct {
    const gb_prices *prices; /* [period], as gb_plan_expect_price_days gives them */
    size_t schedules;        /* in each wind set */
    gb_bid *bids;            /* [period][set][schedule] */
    gb_tried_bid *tried;     /* out: likewise */
    gb_tried_risk *risks;    /* out: [set][schedule] */
} gb_battery_trial;

size_t gb_battery_day_count(const gb_bidding_task *task);

/* Every call meets the same days. */
gb_status gb_battery_days_settle(const gb_bidding_task *task, const gb_battery_trial *trial, gb_error *error);

#endif
