/* Finds the largest reserve bids that calibration signals certify, without keeping any signal.
 *
 * The signals go by in blocks, in a few passes. A pass only adds to a tally of integers, whose size is
 * bounded, so its blocks may come in any order and on any rank. */
#ifndef GB_BID_CAPS_H
#define GB_BID_CAPS_H

#include "base/arena.h"
#include "base/work.h"
#include "market/rules.h"

typedef struct {
    gb_rules rules;
    double rated_mw, confidence;
    size_t signals, steps;
    bool in_time; /* they follow each other, and count as the fewer independent ones that they are worth */
    size_t limit_count;
    const double *risk_limits;
} gb_cap_task;

typedef struct gb_cap_search gb_cap_search;

gb_status gb_cap_search_create(gb_arena *arena, const gb_cap_task *task, gb_cap_search **search,
                               gb_error *error);

/* What a pass starts from, and what it adds to. */
gb_named_arrays gb_cap_search_state(gb_cap_search *search);
gb_named_arrays gb_cap_search_tally(const gb_cap_search *search);

/* False for a block that cannot change the tally of this pass, and so need not be drawn. */
bool gb_cap_search_wants(const gb_cap_search *search, size_t block);
/* `power_mw` is [step][GB_BLOCK]. */
void gb_cap_search_add(gb_cap_search *search, size_t block, const double *power_mw);
/* Once the tally has all blocks. Returns whether another pass is needed. */
bool gb_cap_search_narrow(gb_cap_search *search);

/* After the last pass. A cap is 0 where no reserve can be certified, and infinite at a limit of 1. */
double gb_cap_search_cap_mw(const gb_cap_search *search, size_t limit);
/* gb_risk_test_needed_signals for the least bid that the rules allow. */
gb_status gb_cap_search_needed_signals(gb_cap_search *search, size_t limit, double *needed, gb_error *error);

/* How many steps of each signal of a block lie below a power. `below` is [GB_BLOCK]. */
void gb_block_count_below(const double *power_mw, size_t steps, double threshold_mw, double *below);

#endif
