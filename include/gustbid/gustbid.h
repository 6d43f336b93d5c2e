/* libgustbid: energy and reserve bids for wind power, and their settlement, on the caller's own arrays.
 *
 * Settings have the names of study keys, and results those of the columns of bids.csv and
 * risk_deviation.csv. Later releases add names and functions; they change none. The library uses no MPI,
 * reads no file, prints nothing and keeps no pointer to the caller's memory. Use a workspace from one thread
 * at a time. */
#ifndef GUSTBID_GUSTBID_H
#define GUSTBID_GUSTBID_H

#include <stddef.h>

#ifdef __GNUC__
#define GUSTBID_API __attribute__((visibility("default")))
#else
#define GUSTBID_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Treat any other value as a failure too. */
typedef enum {
    GUSTBID_OK = 0,
    GUSTBID_FAILED = 1,   /* such as for want of memory */
    GUSTBID_BAD_INPUT = 2 /* an argument or setting was refused */
} gustbid_status;

/* Holds the settings, the table of the last gustbid_bid or gustbid_settle, and a message. */
typedef struct gustbid_workspace gustbid_workspace;

/* "major.minor.patch" of the library in use. */
GUSTBID_API const char *gustbid_version(void);

/* NULL only when memory runs out. */
GUSTBID_API gustbid_workspace *gustbid_create(void);
/* Takes NULL too. */
GUSTBID_API void gustbid_free(gustbid_workspace *workspace);

/* Why the last call failed, or "". Lives until the next call with this workspace. */
GUSTBID_API const char *gustbid_message(const gustbid_workspace *workspace);

/* Required: turbine.rated_mw and market.energy_price, .surplus_price, .deficit_price and .reserve_price.
 * Either imbalance price may be given as a spread instead, as in market.surplus_price.spread.
 * Optional, with a study's defaults: turbine.min_power_mw; market.shortfall_penalty, .activation_price,
 * .activation_penalty, .down_activation_price, .premium_price, .period_min, .imbalance_min, .deadband_hz,
 * .full_activation_hz, .min_bid_mw, .bid_step_mw and .energy_step_mw.
 * Every price may also be set under bidding.prices, and then holds for gustbid_bid alone.
 * forecast.activation, the mean share of the reserve that bids expect to be called, is 0 until set. */
GUSTBID_API gustbid_status gustbid_set_number(gustbid_workspace *workspace, const char *key, double value);

/* The lists bidding.energy_band, market.activation_curve.deviation_hz and market.activation_curve.share.
 * A curve's points come before any other setting of it. A count of 0 removes a list. */
GUSTBID_API gustbid_status gustbid_set_numbers(gustbid_workspace *workspace, const char *key, size_t count,
                                               const double *values);

/* With a study's words and defaults: market.product, .direction, .capacity_rule and .activation_curve, and
 * bidding.solver. market.symmetric, .curtail and .premium_at_negative_prices are "false" or "true". */
GUSTBID_API gustbid_status gustbid_set_word(gustbid_workspace *workspace, const char *key, const char *word);

/* Finds the bid of the highest expected revenue under each risk limit, for one period.
 *   power_mw     [scenarios][steps], from 0 to the rated power. One step is the chance-constrained model;
 *                more, evenly spread over the imbalance intervals, the multi-resolution model.
 *   probability  [scenarios], or NULL for equal
 *   risk_limits  [limits], from 0 to 1
 * The table has a row for each limit, and the columns energy_bid_mw, reserve_bid_mw, risk, expected_energy,
 * expected_reserve and expected_total. */
GUSTBID_API gustbid_status gustbid_bid(gustbid_workspace *workspace, size_t scenarios, size_t steps,
                                       const double *power_mw, const double *probability, size_t limits,
                                       const double *risk_limits);

/* Settles each bid against every pair of a wind signal and a frequency realisation, for one period.
 *   energy_bid_mw, reserve_bid_mw  [bids]
 *   steps         in the period; a multiple of its imbalance intervals
 *   power_mw      [signals][steps], from 0 to the rated power
 *   deviation_hz  [realisations][steps], frequency less its nominal value
 * The table has a row for each bid, and the columns energy_bid_mw, reserve_bid_mw, unavailability,
 * unavailability_ci95, any_shortfall, any_shortfall_ci95, actual_energy, actual_capacity, actual_activation,
 * actual_reserve, actual_total, total_ci95, opportunity_cost, total_std, total_p05, total_p50, total_p95,
 * total_cvar05, energy_only_total, reserve_gain and reserve_gain_ci95. Energy alone is the same bid, with
 * the reserve that it withheld sold as energy. Intervals take the signals for independent draws, and are NaN
 * where the sample is too small.
 */
GUSTBID_API gustbid_status gustbid_settle(gustbid_workspace *workspace, size_t bids,
                                          const double *energy_bid_mw, const double *reserve_bid_mw,
                                          size_t steps, size_t signals, const double *power_mw,
                                          size_t realisations, const double *deviation_hz);

/* Copies a column of the table into values[rows]. A failed gustbid_bid or gustbid_settle leaves no table. */
GUSTBID_API gustbid_status gustbid_column(gustbid_workspace *workspace, const char *name, size_t rows,
                                          double *values);

#ifdef __cplusplus
}
#endif

#endif
