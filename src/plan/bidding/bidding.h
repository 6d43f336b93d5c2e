/* The `bidding` section, checked and ready to solve: what gb_bidding's `problem` points to. */
#ifndef GB_PLAN_BIDDING_BIDDING_H
#define GB_PLAN_BIDDING_BIDDING_H

#include "bid/calibration.h"
#include "bid/front.h"
#include "plan/forecast/reach.h"

/* In the order of the key's choices. */
typedef enum {
    GB_MODEL_CHANCE_CONSTRAINED,
    GB_MODEL_CONSERVATIVE,
    GB_MODEL_MULTI_RESOLUTION,
    GB_MODEL_DISTRIBUTION,
    GB_MODEL_FIXED
} gb_bid_model;

/* What the solving of one block for one wind set has to tell. */
typedef struct {
    int64_t solver_changed, done;
    uint64_t capped_periods, solved, promised_periods; /* the steps towards that, in their order */
    int64_t certificate_gains;  /* some certified bid offers more reserve than its model would */
    double uncertifiable_limit; /* the highest limit above 0 at which the power is too often too low to
                                   certify */
    double undersampled_limit, needed_signals; /* the same where more signals would do, and how many */
    double energy_only_total; /* what its periods promise without reserve, where the task asks for that */
} gb_block_notes;

/* They stay zero until they are solved, so that ranks can merge their shares by adding. */
typedef struct {
    gb_arena *arena;          /* one that lasts as long as the problem */
    gb_bid *bids, *free_bids; /* [period][set][limit], [period][set] */
    gb_block_notes *notes;    /* [period][set], at a block's first period; NULL until created */
    /* Does a certificate's count with other ranks. Without it this rank counts alone. */
    gb_status (*share_count)(void *team, gb_calibration *count, gb_error *error);
    void *team;
} gb_solutions;

typedef struct {
    gb_bid_model model;
    gb_solver solver;
    const gb_calendar *calendar;
    const gb_curve *curve;
    gb_bid_problem day;       /* all periods; `samples` is NULL for multi-resolution, or without a forecast */
    const size_t *block_ends; /* [period]: the period after its block */
    const double *risk_levels; /* [limit], to bid at */
    const double *most_mw;     /* [period][limit]: the power that a reserve bid may count on; NULL for all */
    bool skips_free_bid, promises_energy_only;
    bool knows_volumes;       /* so that it offers no more than the market of `day.prices` accepts */
    const gb_prices *volumes; /* [period]: else the price days whose markets the promises count on; or NULL */
    size_t set_count;         /* that are bid for apart; otherwise 1 */
    gb_wind in_sample;        /* for multi-resolution, and to try the battery */
    size_t in_sample_signals;
    gb_timing in_sample_timing;
    gb_battery battery; /* that the bids count on; it has no capacity if they do not */
    double confidence;  /* NaN unless bids are certified */
    gb_wind calibration;
    gb_overreach overreach;  /* only on rank 0 */
    const gb_bid *fixed;     /* [period][bid] */
    gb_solutions *solutions; /* gb_plan_bids solves only what these still lack */
} gb_bidding_task;

gb_status gb_solutions_create(const gb_bidding *bidding, gb_solutions *solutions, gb_error *error);

/* Solves the block that begins at a period. It needs no study, so any rank can. */
gb_status gb_solve_block(const gb_bidding *bidding, size_t set, size_t first_period, gb_solutions *solutions,
                         gb_error *error);

/* The solvers' bids, which count on no battery. */
gb_status gb_plan_plain_bids(const gb_planner *planner, const gb_solved_bids **solved, gb_error *error);

/* Of solved bids that `promises_energy_only`, over the day. */
double gb_bidding_energy_only_total(const gb_bidding *bidding, size_t set);

/* Reads `bidding.bids`, holds them to the market's rules, and gives them their promises. */
gb_status gb_plan_fixed_bids(const gb_planner *planner, gb_bidding_task *task, size_t count, gb_error *error);

#endif
