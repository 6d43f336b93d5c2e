#include "output/market_caveats.h"

#include "market/rules.h"
#include "output/digits.h"

static const double PRICE_MOVING_SHARE = 0.2;
static const double MATERIAL_SHARE = 0.01; /* of the revenue */

void gb_market_caveats(gb_market_reliance reliance, gb_text *text) {
    if (reliance.market_share > PRICE_MOVING_SHARE + 1e-9)
        gb_text_add(
            text,
            "%sThe plant sells %s%% of all the reserve that the operator buys, so the price would have "
            "moved: market.max_share: %g shows what a fifth of the market earns.",
            text->length ? " " : "", gb_digits(100 * reliance.market_share, 1).text, PRICE_MOVING_SHARE);
    if (!(reliance.foresight_gain > MATERIAL_SHARE * fabs(reliance.revenue)))
        return;
    gb_text_add(text, "%s", text->length ? " " : "");
    if (reliance.foresight_gain < reliance.revenue)
        gb_text_add(text, "About %s%% of the revenue",
                    gb_digits(100 * reliance.foresight_gain / reliance.revenue, 0).text);
    else
        gb_text_add(text, "The result");
    gb_text_add(text,
                " rests on foresight, since the plant acts on each imbalance price before it is published: "
                "market.price_delay_min: %d takes that away.",
                GB_USUAL_PRICE_DELAY_MIN);
}
