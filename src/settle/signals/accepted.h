/* One bid as each signal of a block meets it: at the prices of that signal's day, and with as much of the
 * reserve as that day's market accepts. */
#ifndef GB_SETTLE_SIGNALS_ACCEPTED_H
#define GB_SETTLE_SIGNALS_ACCEPTED_H

#include "bid/depth.h"
#include "settle/case.h"

typedef struct {
    const gb_prices *prices[GB_BLOCK];
    double energy_mw[GB_BLOCK], reserve_mw[GB_BLOCK];
} gb_accepted;

static inline void gb_accepted_of(const gb_terms *terms, size_t first_signal, gb_accepted *accepted) {
    gb_prices_of_signals(terms->prices, first_signal, GB_BLOCK, accepted->prices);
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        accepted->energy_mw[lane] = terms->energy_mw;
        accepted->reserve_mw[lane] = terms->reserve_mw;
    }
    for (size_t lane = 0; terms->prices->has_depth && lane < GB_BLOCK; lane++) {
        const gb_bid sold = gb_depth_accept(terms->rules, accepted->prices[lane], terms->rated_mw,
                                            (gb_bid){terms->energy_mw, .reserve_mw = terms->reserve_mw});
        accepted->energy_mw[lane] = sold.energy_mw;
        accepted->reserve_mw[lane] = sold.reserve_mw;
    }
}

#endif
