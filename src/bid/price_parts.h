/* An interval's imbalance prices as the solvers take them: in one part, or in two where curtailment is
 * uncertain.
 *
 * A plant that may curtail earns the positive part of each price on the most that it can inject, and the
 * negative part on the least. Each of these revenues is linear in its prices. So the mean revenue over many
 * days is exactly that at the mean positive parts plus that at the mean negative parts. */
#ifndef GB_BID_PRICE_PARTS_H
#define GB_BID_PRICE_PARTS_H

#include "market/rules.h"

typedef struct {
    size_t count;
    double surplus[2], deficit[2];
} gb_price_parts;

static inline gb_price_parts gb_price_parts_of(const gb_prices *prices, size_t interval) {
    const double surplus = prices->surplus[interval], deficit = prices->deficit[interval];
    if (!prices->negative_surplus || prices->negative_surplus[interval] == 0)
        return (gb_price_parts){1, {surplus}, {deficit}};
    const double negative_surplus = prices->negative_surplus[interval];
    const double negative_deficit = prices->negative_deficit[interval];
    /* Rounding must neither make the positive part curtail, nor let its surplus exceed its deficit. */
    const double positive_surplus = fmax(surplus - negative_surplus, 0);
    return (gb_price_parts){2,
                            {positive_surplus, negative_surplus},
                            {fmax(deficit - negative_deficit, positive_surplus), negative_deficit}};
}

#endif
