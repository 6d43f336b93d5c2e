/* From the library's settings to the market of one period, as bidding and settlement take it. */
#include <stdio.h>
#include <string.h>

#include "bid/problem.h"
#include "library/workspace.h"

static double either(double wanted, double otherwise) {
    return isnan(wanted) ? otherwise : wanted;
}

static gb_status require(const char *key, double value, gb_error *error) {
    return isnan(value) ? GB_REFUSE(error, "%s has no default: give it with gustbid_set_number", key) : GB_OK;
}

/* The price under the section `own`, or else the market's, given as itself or as its spread over `energy`. */
static double price(const gustbid_workspace *workspace, const char *own, const char *name, double energy) {
    char path[64];
    (void)snprintf(path, sizeof path, "%s.%s.spread", own, name);
    const double by_spread = energy + gb_library_number(workspace, path);
    *strrchr(path, '.') = '\0';
    const double found = either(gb_library_number(workspace, path), by_spread);
    return isnan(found) && strcmp(own, "market") ? price(workspace, "market", name, energy) : found;
}

static gb_status read_prices(gustbid_workspace *workspace, const char *own, gb_library_market *market,
                             gb_error *error) {
    const double energy = price(workspace, own, "energy_price", NAN);
    const double reserve = price(workspace, own, "reserve_price", NAN);
    const double surplus = price(workspace, own, "surplus_price", energy);
    const double deficit = price(workspace, own, "deficit_price", energy);
    GB_TRY(require("market.energy_price", energy, error));
    GB_TRY(require("market.surplus_price", surplus, error));
    GB_TRY(require("market.deficit_price", deficit, error));
    GB_TRY(require("market.reserve_price", reserve, error));
    const double premium =
        gb_premium_paid(either(price(workspace, own, "premium_price", NAN), 0), energy,
                        gb_library_number(workspace, "market.premium_at_negative_prices") > 0);
    double *imbalance;
    GB_NEW(&workspace->arena, imbalance, 2 * market->intervals, error);
    for (size_t i = 0; i < 2 * market->intervals; i++)
        imbalance[i] = premium + (i < market->intervals ? surplus : deficit);
    market->prices =
        (gb_prices){.energy = energy + premium,
                    .reserve = reserve,
                    .shortfall_penalty = either(price(workspace, own, "shortfall_penalty", NAN), reserve),
                    .activation = either(price(workspace, own, "activation_price", NAN), 0),
                    .activation_penalty = either(price(workspace, own, "activation_penalty", NAN), 0),
                    .down_activation = either(price(workspace, own, "down_activation_price", NAN), 0),
                    .premium = premium,
                    .surplus = imbalance,
                    .deficit = imbalance + market->intervals};
    if (market->prices.down_activation != 0 && market->rules.product != GB_PRODUCT_SYMMETRIC)
        return GB_REFUSE(error,
                         "down_activation_price is for the other side of a symmetric product: set it to 0");
    return gb_prices_check(&market->rules, &market->prices, market->intervals, error);
}

gb_status gb_library_read_market(gustbid_workspace *workspace, bool as_expected, gb_library_market *market,
                                 gb_error *error) {
    const gb_market_reader reader = gb_library_market_reader(workspace);
    const double period_min = gb_library_number(workspace, "market.period_min");
    const double imbalance_min = gb_library_number(workspace, "market.imbalance_min");
    const double intervals = period_min / imbalance_min;
    *market = (gb_library_market){.rated_mw = gb_library_number(workspace, "turbine.rated_mw"),
                                  .period_min = period_min,
                                  .intervals = (size_t)round(intervals),
                                  .rules = gb_market_read_rules(reader)};
    GB_TRY(require("turbine.rated_mw", market->rated_mw, error));
    if (fabs(intervals - round(intervals)) > 1e-9)
        return GB_REFUSE(error, "market.imbalance_min (%g) must divide market.period_min (%g)", imbalance_min,
                         period_min);
    GB_TRY(gb_market_read_floor(reader, market->rated_mw, 1, &market->rules.floor_mw, error));
    GB_TRY(gb_market_read_curve(reader, &market->curve, error));
    return read_prices(workspace, as_expected ? "bidding.prices" : "market", market, error);
}
