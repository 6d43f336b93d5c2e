/* What an answer must add where its revenue rests on more than a real market would give. */
#ifndef GB_OUTPUT_MARKET_CAVEATS_H
#define GB_OUTPUT_MARKET_CAVEATS_H

#include "base/text.h"

typedef struct {
    double market_share;   /* of the reserve that the operator buys; NaN where that is not given */
    double foresight_gain; /* of `revenue`, what late imbalance prices would have cost */
    double revenue;
} gb_market_reliance;

/* Adds a sentence for each that is large, after a space unless the text is empty. */
void gb_market_caveats(gb_market_reliance reliance, gb_text *text);

#endif
