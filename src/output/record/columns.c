#include "output/record/columns.h"

#include <stdio.h>
#include <string.h>

#include "settle/outcome.h"

enum {
    BID = GB_IN_BIDS | GB_IN_RISK_DEVIATION,
    SETTLED = GB_IN_RISK_DEVIATION | GB_IF_SETTLED,
    SWEEP = GB_IN_SENSITIVITY | GB_IF_SWEPT,
    COMPARED = SETTLED | GB_IN_SENSITIVITY,
    SPREAD = SETTLED | GB_NEEDS_PAIRS
};

/* A column that is the field of gb_outcome with the same name, and one that record.c works out. */
#define OUTCOME(member, units_, flags_, description_)                                                        \
    GB_FIELD(gb_outcome, member), ABOUT(units_, flags_, description_)
#define DERIVED(column, units_, flags_, description_) .name = #column, ABOUT(units_, flags_, description_)
#define ABOUT(units_, flags_, description_)                                                                  \
    .units = (units_), .flags = (flags_), .description = (description_)
#define HEADINGS(full, brief) .heading = (full), .brief_heading = (brief)
#define MONEY "currency"

const gb_field gb_result_columns[] = {
    [GB_COL_RISK] = {DERIVED(risk, "1", BID | GB_IN_SENSITIVITY,
                             "Share of steps at which the model expects the reserve to fail"),
                     HEADINGS("Promised risk", "risk")},
    [GB_COL_ENERGY_BID] = {DERIVED(energy_bid_mw, "MW", BID | GB_IN_SENSITIVITY, "Energy bid"),
                           HEADINGS("Energy (MW)", "energy")},
    [GB_COL_RESERVE_BID] = {DERIVED(reserve_bid_mw, "MW", BID | GB_IN_SENSITIVITY, "Reserve bid"),
                            HEADINGS("Reserve (MW)", "reserve")},
    [GB_COL_EXPECTED_ENERGY] = {DERIVED(expected_energy, MONEY, BID, "Expected revenue from energy")},
    [GB_COL_EXPECTED_RESERVE] = {DERIVED(expected_reserve, MONEY, BID, "Expected revenue from reserve")},
    [GB_COL_EXPECTED_TOTAL] = {DERIVED(expected_total, MONEY, BID | GB_IN_SENSITIVITY, "Expected revenue"),
                               HEADINGS("Expected revenue", "revenue")},
    [GB_COL_TURBULENCE] = {DERIVED(turbulence, "1", SETTLED, "Turbulence intensity of a synthetic wind set")},
    [GB_COL_UNAVAILABILITY] = {OUTCOME(unavailability, "1", COMPARED,
                                       "Share of steps at which the reserve failed"),
                               HEADINGS("Realised risk", "risk")},
    [GB_COL_UNAVAILABILITY_CI95] = {OUTCOME(unavailability_ci95, "1", COMPARED,
                                            "Half-width of the 95% interval of unavailability")},
    [GB_COL_ANY_SHORTFALL] = {OUTCOME(any_shortfall, "1", SETTLED, "Share of signals with a failed step"),
                              HEADINGS("Any shortfall", "periods")},
    [GB_COL_RISK_DEVIATION] = {DERIVED(risk_deviation, "1", SETTLED, "Unavailability less risk"),
                               HEADINGS("Risk deviation", "deviation")},
    [GB_COL_ACTUAL_ENERGY] = {OUTCOME(actual_energy, MONEY, SETTLED,
                                      "Mean revenue from energy, after imbalance")},
    [GB_COL_ACTUAL_CAPACITY] = {OUTCOME(actual_capacity, MONEY, SETTLED,
                                        "Mean revenue from reserve capacity, after penalties")},
    [GB_COL_ACTUAL_ACTIVATION] = {OUTCOME(actual_activation, MONEY, SETTLED,
                                          "Mean revenue from activation, after penalties")},
    [GB_COL_ACTUAL_RESERVE] = {OUTCOME(actual_reserve, MONEY, SETTLED,
                                       "Mean revenue from capacity and activation")},
    [GB_COL_ACTUAL_TOTAL] = {OUTCOME(actual_total, MONEY, SETTLED, "Mean revenue"),
                             HEADINGS("Realised revenue", "revenue")},
    [GB_COL_TOTAL_CI95] = {OUTCOME(total_ci95, MONEY, SPREAD,
                                   "Half-width of the 95% interval of actual_total")},
    [GB_COL_OPPORTUNITY_COST] = {OUTCOME(opportunity_cost, MONEY, SETTLED,
                                         "Delivered energy at the day-ahead price, less actual_energy")},
    [GB_COL_DEVIATION_ENERGY] = {DERIVED(deviation_energy_pct, "percent", SETTLED,
                                         "Actual less expected energy revenue, over expected_total")},
    [GB_COL_DEVIATION_RESERVE] = {DERIVED(deviation_reserve_pct, "percent", SETTLED,
                                          "Actual less expected reserve revenue, over expected_total")},
    [GB_COL_DEVIATION_TOTAL] = {DERIVED(deviation_total_pct, "percent", SETTLED,
                                        "Actual less expected revenue, over expected_total"),
                                HEADINGS("Revenue deviation (%)", "change %")},
    [GB_COL_TOTAL_STD] = {OUTCOME(total_std, MONEY, SPREAD, "Standard deviation of revenue")},
    [GB_COL_TOTAL_P05] = {OUTCOME(total_p05, MONEY, SPREAD, "5% quantile of revenue"),
                          HEADINGS("5% quantile", "5%")},
    [GB_COL_TOTAL_P50] = {OUTCOME(total_p50, MONEY, SPREAD, "Median revenue")},
    [GB_COL_TOTAL_P95] = {OUTCOME(total_p95, MONEY, SPREAD, "95% quantile of revenue")},
    [GB_COL_TOTAL_CVAR05] = {OUTCOME(total_cvar05, MONEY, SPREAD, "Mean of the worst 5% of revenues"),
                             HEADINGS("Mean of worst 5%", "worst 5%")},
    [GB_COL_CHANGE_UNAVAILABILITY] = {OUTCOME(change_unavailability, "1", SETTLED | GB_IF_SWEPT,
                                              "Unavailability less the first case's"),
                                      HEADINGS("Change in risk", "change")},
    [GB_COL_CHANGE_UNAVAILABILITY_CI95] = {OUTCOME(change_unavailability_ci95, "1", SETTLED | GB_IF_SWEPT,
                                                   "Half-width of the paired 95% interval of that change")},
    [GB_COL_CHANGE_TOTAL] = {OUTCOME(change_total, MONEY, SETTLED | GB_IF_SWEPT,
                                     "Mean revenue less the first case's"),
                             HEADINGS("Change in revenue", "change")},
    [GB_COL_CHANGE_TOTAL_CI95] = {OUTCOME(change_total_ci95, MONEY, SETTLED | GB_IF_SWEPT,
                                          "Half-width of the paired 95% interval of that change")},
    [GB_COL_GUARANTEE_COST] = {DERIVED(guarantee_cost, MONEY, BID | GB_IF_CERTIFIED,
                                       "Expected revenue given up to certify the bid"),
                               HEADINGS("Cost of guarantee", "guarantee")},
    [GB_COL_FREE_RISK] = {DERIVED(free_risk, "1", SWEEP, "Risk of the best bid when no limit binds"),
                          HEADINGS("Promised risk", "risk")},
    [GB_COL_FREE_ENERGY_BID] = {DERIVED(free_energy_bid_mw, "MW", SWEEP, "Energy bid when no limit binds")},
    [GB_COL_FREE_RESERVE_BID] = {DERIVED(free_reserve_bid_mw, "MW", SWEEP, "Reserve bid when no limit binds"),
                                 HEADINGS("Reserve (MW)", "reserve")},
    [GB_COL_FREE_EXPECTED_TOTAL] = {DERIVED(free_expected_total, MONEY, SWEEP,
                                            "Expected revenue when no limit binds")},
    [GB_COL_LIMIT_COST] = {DERIVED(limit_cost, MONEY, SWEEP, "Expected revenue given up to keep the limit"),
                           HEADINGS("Cost of limit", "cost")},
    [GB_COL_FREE_UNAVAILABILITY] = {DERIVED(free_unavailability, "1", SWEEP | GB_IF_SETTLED,
                                            "Unavailability of the bid when no limit binds")},
    [GB_COL_ACTUAL_LIMIT_COST] = {DERIVED(actual_limit_cost, MONEY, SWEEP | GB_IF_SETTLED,
                                          "Mean revenue given up to keep the limit")},
    [GB_COL_UNAVAILABILITY_SOLD] = {DERIVED(unavailability_sold, "1", COMPARED,
                                            "Share of the steps with reserve sold at which it failed")},
    [GB_COL_UNAVAILABILITY_SOLD_CI95] = {DERIVED(unavailability_sold_ci95, "1", COMPARED,
                                                 "Half-width of the 95% interval of unavailability_sold")},
    [GB_COL_ANY_SHORTFALL_CI95] = {OUTCOME(any_shortfall_ci95, "1", SETTLED,
                                           "Half-width of the 95% interval of any_shortfall")},
    [GB_COL_ENERGY_ONLY_TOTAL] = {OUTCOME(energy_only_total, MONEY, COMPARED,
                                          "Mean revenue of the same bidder with no reserve"),
                                  HEADINGS("Energy alone", "alone")},
    [GB_COL_RESERVE_GAIN] = {OUTCOME(reserve_gain, MONEY, COMPARED, "actual_total less energy_only_total"),
                             HEADINGS("Gain over energy alone", "gain")},
    [GB_COL_RESERVE_GAIN_CI95] = {OUTCOME(reserve_gain_ci95, MONEY, COMPARED,
                                          "Half-width of the paired 95% interval of that gain")},
    [GB_COL_HISTOGRAM_LOW] = {OUTCOME(histogram_low, MONEY, GB_IN_HISTOGRAM | GB_IF_SETTLED,
                                      "Revenue at the lower edge of the first bin")},
    [GB_COL_HISTOGRAM_WIDTH] = {OUTCOME(histogram_width, MONEY, GB_IN_HISTOGRAM | GB_IF_SETTLED,
                                        "Width of a bin")},
    [GB_COL_COUNT] = {GB_FIELD(gb_outcome, histogram)},
    {0}};

#define WIND_FIELD(member, units_, description_)                                                             \
    GB_FIELD(gb_set_outcome, member), ABOUT(units_, 0, description_)
const gb_field gb_set_outcome_fields[] = {{WIND_FIELD(signals, "1", "Wind signals settled")},
                                          {WIND_FIELD(mean_speed, "m/s", "Realised mean speed")},
                                          {WIND_FIELD(turbulence, "1", "Realised turbulence intensity")},
                                          {WIND_FIELD(mean_power_mw, "MW", "Realised mean available power")},
                                          {0}};

gb_col gb_result_named(const char *name) {
    gb_col column = 0;
    while (column < GB_COL_COUNT && strcmp(gb_result_columns[column].name, name) != 0)
        column++;
    return column;
}

gb_col gb_result_interval(gb_col column) {
    char name[64];
    (void)snprintf(name, sizeof name, "%s_ci95", gb_result_columns[column].name);
    return column == GB_COL_ACTUAL_TOTAL ? GB_COL_TOTAL_CI95 : gb_result_named(name);
}

gb_unit gb_result_unit(gb_col column) {
    static const char *const names[] = {"1", "MW", MONEY};
    gb_unit unit = 0;
    while (unit < GB_UNIT_PERCENT && strcmp(gb_result_columns[column].units, names[unit]) != 0)
        unit++;
    return unit;
}
