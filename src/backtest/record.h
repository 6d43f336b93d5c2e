/* A backtest's results: what results.h5 holds, and what every other file is made from.
 * A row is a struct of doubles that starts with its replay, which is its row in the summary. */
#ifndef GB_BACKTEST_RECORD_H
#define GB_BACKTEST_RECORD_H

#include <math.h>

#include "input/calendar.h"
#include "output/plants.h"
#include "output/provenance.h"

typedef struct {
    double amount, low, high, pct;
} gb_gain;

/* What came of the balancing market in some span of time. */
typedef struct {
    double activation_revenue, activated_mwh, called_share, market_share;
    double procured_mwh; /* what `market_share` is a share of */
} gb_balancing_row;

typedef struct {
    double replay, days, revenue, perfect_revenue, imbalance_cost, performance_ratio;
    double daily_revenue, daily_cvar05;
    gb_gain gain, case_gain;
    double expected_imbalance_cost, charged_mwh, discharged_mwh;
    double risk_limit, sold_share, unavailability, worst_audit_unavailability, mean_shortfall_mw,
        reserve_revenue;
    double energy_only_revenue;
    gb_gain reserve_gain;
    double audit_days, audit_limit;
    double battery_cost, net_revenue;
    gb_balancing_row balancing;
    double foresight_gain;
    double outlook_below_p05, outlook_above_p95, outlook_bias_pct;
} gb_summary_row;

typedef struct {
    double replay, date, revenue, perfect_revenue, imbalance_cost;
    double risk_limit, sold_h, unavailability, reserve_revenue, energy_only_revenue;
    double audit_unavailability;
    double battery_cost, net_revenue;
    gb_balancing_row balancing;
    double outlook_mean, outlook_p05, outlook_p95;
} gb_day_row;

/* -1 if the day earned less than its outlook's 5% figure, and 1 if more than the 95% one, beyond rounding. */
static inline int gb_day_beyond_outlook(const gb_day_row *day) {
    const double slack = 1e-6 * fabs(day->revenue);
    return (day->revenue > day->outlook_p95 + slack) - (day->revenue < day->outlook_p05 - slack);
}

typedef struct {
    double replay, month, risk_limit, days, revenue, reserve_revenue, energy_only_revenue, sold_h,
        unavailability;
    gb_balancing_row balancing;
} gb_month_row;

typedef struct {
    double replay, time, energy_bid_mw, reserve_bid_mw, production_mw, battery_mw, stored_mwh, revenue,
        imbalance_cost;
    double risk_limit, unavailability, risk_level;
    double reserve_offered_mw;
    gb_balancing_row balancing;
} gb_period_row;

typedef struct {
    double replay, in_sample_revenue, in_sample_cvar, fresh_revenue, fresh_cvar;
} gb_frontier_row;

typedef struct {
    double replay, time, market, from_price, offer_mw;
} gb_step_row;

typedef enum {
    GB_TABLE_SUMMARY,
    GB_TABLE_DAYS,
    GB_TABLE_PERIODS,
    GB_TABLE_FRONTIER,
    GB_TABLE_STEPS,
    GB_TABLE_MONTHS,
    GB_TABLES
} gb_table_name;

/* Sorted by replay. */
typedef struct {
    void *rows;
    size_t count, capacity;
    bool lacks[sizeof(gb_summary_row) /
               sizeof(double)]; /* [column]: it does not apply, or an older file has none */
} gb_backtest_table;

typedef struct {
    gb_provenance provenance;
    size_t case_count, key_count;
    const char *const *swept_keys;
    const char *const *swept_texts; /* [case][key] */
    const double *swept_numbers;    /* [case][key]; NaN where the value is no number */
    const char *const *timezones;   /* [case] */
    const char *const *caveats;     /* [case]: see gb_plan_caveats; NULL in older files */
    const char *const *strategies;  /* [replay], as are the next two */
    const double *cases, *betas;
    gb_backtest_table tables[GB_TABLES];
    gb_plant_table plants;
} gb_backtest_record;

/* The table must have a column of that name. */
const gb_field *gb_backtest_column(gb_table_name table, const char *name);
/* Leaves a column out of every table that has it. */
void gb_backtest_record_omit(gb_backtest_record *record, const char *name);
/* The numbers in each of its rows. */
size_t gb_backtest_width(gb_table_name table);

/* Copies a row of the table's type to its end. */
gb_status gb_backtest_record_add(gb_arena *arena, gb_backtest_record *record, gb_table_name table,
                                 const void *row, gb_error *error);

/* The rows of one replay. */
const void *gb_backtest_record_rows(const gb_backtest_record *record, gb_table_name table, size_t replay,
                                    size_t *count);

/* As results.h5. */
gb_status gb_backtest_record_stage(gb_arena *arena, const gb_backtest_record *record, gb_folder *folder,
                                   gb_error *error);
gb_status gb_backtest_record_load(gb_arena *arena, gb_h5 *file, gb_backtest_record *record, gb_error *error);

/* A CSV file for each table that has rows. */
gb_status gb_backtest_record_stage_csv(gb_arena *arena, const gb_backtest_record *record, gb_folder *folder,
                                       gb_error *error);

/* The value of a swept key in a replay's case. */
static inline const char *gb_backtest_swept_text(const gb_backtest_record *record, size_t replay,
                                                 size_t key) {
    return record->swept_texts[(size_t)record->cases[replay] * record->key_count + key];
}

#endif
