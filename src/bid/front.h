/* The best bid under each risk limit: the Pareto front. */
#ifndef GB_BID_FRONT_H
#define GB_BID_FRONT_H

#include "bid/problem.h"

typedef enum { GB_SOLVER_GLPK, GB_SOLVER_BREAKPOINT } gb_solver;

/* Problems with more in-sample points than this go to the breakpoint solver. */
enum { GB_GLPK_MAX_POINTS = 400 };

typedef struct {
    size_t limit_count;
    const double *risk_limits;     /* [limit], from 0 to 1, in any order; each holds in every period */
    const double *reserve_caps_mw; /* [limit]: a further ceiling on the reserve bid; may be NULL */
    gb_solver solver;              /* the one wanted; on return, the one that gave the bids */
    gb_bid *bids;                  /* out: [period][limit] */
} gb_bid_front;

/* Checks the problem, then maximises expected revenue. Of equally good bids it takes the smallest
 * reserve, then the smallest energy. Energy is then rounded to its lot, and the promises are the rounded
 * bid's. */
gb_status gb_bid_front_solve(const gb_bid_problem *problem, gb_bid_front *front, gb_error *error);

#endif
