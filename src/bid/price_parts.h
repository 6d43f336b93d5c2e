/* An interval's imbalance prices as the solvers take them: in one part, or in two where curtailment is
 * uncertain.
 *
 * A plant that may curtail earns the positive part of each price on the most that it can inject, and the
 * negative part on the least. Each of these revenues is linear in its prices. So the mean revenue over many
 * days is exactly that at the mean positive parts plus that at the mean negative parts.
 *
 * A plant that acts on late prices injects the least where those are negative, whatever the price of the
 * moment. Its second part is the mean of the prices that it meets then, and the first is the rest. Under two
 * prices, a part's surplus may then earn more than its deficit costs, so that revenue is not concave in the
 * bids. */
#ifndef GB_BID_PRICE_PARTS_H
#define GB_BID_PRICE_PARTS_H

#include "market/rules.h"

typedef struct {
    size_t count;
    double surplus[2], deficit[2];
    bool is_late;           /* the first part is earned on the most, and the second on the least */
    gb_seen_prices seen[2]; /* by which the plant decides what to inject in each */
} gb_price_parts;

static inline gb_price_parts gb_price_parts_of(const gb_rules *rules, const gb_prices *prices,
                                               size_t interval) {
    const double surplus = prices->surplus[interval], deficit = prices->deficit[interval];
    if (prices->negative_surplus && rules->acts_late) {
        const double least_surplus = prices->negative_surplus[interval];
        const double least_deficit = prices->negative_deficit[interval];
        return (gb_price_parts){least_surplus == 0 && least_deficit == 0 ? 1 : 2,
                                {surplus - least_surplus, least_surplus},
                                {deficit - least_deficit, least_deficit},
                                true,
                                {{0, 0}, {-1, -1}}};
    }
    if (!prices->negative_surplus || prices->negative_surplus[interval] == 0)
        return (gb_price_parts){1, {surplus}, {deficit}, false, {{surplus, deficit}}};
    const double negative_surplus = prices->negative_surplus[interval];
    const double negative_deficit = prices->negative_deficit[interval];
    /* Rounding must neither make the positive part curtail, nor let its surplus exceed its deficit. */
    const double positive_surplus = fmax(surplus - negative_surplus, 0);
    const double positive_deficit = fmax(deficit - negative_deficit, positive_surplus);
    return (gb_price_parts){2,
                            {positive_surplus, negative_surplus},
                            {positive_deficit, negative_deficit},
                            false,
                            {{positive_surplus, positive_deficit}, {negative_surplus, negative_deficit}}};
}

#endif
