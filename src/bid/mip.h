/* The bidding problem as a mixed-integer program, solved by GLPK. */
#ifndef GB_BID_MIP_H
#define GB_BID_MIP_H

#include "bid/search.h"

/* Whether the program is small enough to be solved quickly. */
bool gb_mip_suits(const gb_bid_problem *problem);

/* Fails, rather than take long, if GLPK gets into numerical trouble. */
gb_status gb_mip_search(const gb_search *search, gb_reserve_range range, gb_choice *choice, gb_error *error);

#endif
