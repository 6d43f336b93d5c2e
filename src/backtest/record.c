#include "backtest/record.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "output/csv.h"

enum { FORMAT_VERSION = 2 };

/* A column's `flags` say how CSV spells it. HDF5 keeps the number. */
enum { AS_NUMBER, AS_TIME, AS_DATE, AS_MONTH, AS_MARKET, NOT_IN_CSV };

#define MONEY "currency"
#define COLUMN(type, member, ...)                                                                            \
    { #member, __VA_ARGS__, GB_MEMBER(type, member) }
#define SHOWN(group_, heading_, decimals_) .group = (group_), .heading = (heading_), .decimals = (decimals_)
#define REPLAY(type) COLUMN(type, replay, "1", "A strategy in a case: its row in /summary")
#define TIME(type) COLUMN(type, time, "seconds since 1970-01-01", "The start of the period", .flags = AS_TIME)
#define GAIN_PART(name, member, part, ...)                                                                   \
    { name, __VA_ARGS__, .offset = offsetof(gb_summary_row, member) + offsetof(gb_gain, part) }
#define GAIN(member, over, group, percent)                                                                   \
    GAIN_PART(#member, member, amount, MONEY, "Revenue beyond that of " over, SHOWN(group, "in all", 0)),    \
        GAIN_PART(#member "_low", member, low, MONEY, "Its 95% interval, below",                             \
                  SHOWN("95% interval", "from", 0)),                                                         \
        GAIN_PART(#member "_high", member, high, MONEY, "Its 95% interval, above",                           \
                  SHOWN("95% interval", "to", 0)),                                                           \
        GAIN_PART(#member "_pct", member, pct, "%", "As a share of that revenue", SHOWN(group, percent, 2))
#define RISK_LIMIT(type) COLUMN(type, risk_limit, "1", "Of the strategy optimised")
#define SOLD(type) COLUMN(type, sold_h, "h", "The time for which reserve was sold")
#define UNAVAILABILITY(type)                                                                                 \
    COLUMN(type, unavailability, "1", "The share of the time sold in which the reserve failed",              \
           SHOWN("Share failed", "in all", 3))
#define RESERVE_REVENUE(type)                                                                                \
    COLUMN(type, reserve_revenue, MONEY, "From capacity and activation, after penalties")
#define ENERGY_ONLY(type) COLUMN(type, energy_only_revenue, MONEY, "Of the same bidder with no reserve")
#define BATTERY_COST(type)                                                                                   \
    COLUMN(type, battery_cost, MONEY, "The battery's cost for the time that was judged",                     \
           SHOWN("Battery", "cost", 0)),                                                                     \
        COLUMN(type, net_revenue, MONEY, "revenue less battery_cost", SHOWN("Net", "revenue", 0))
#define BALANCING_PART(type, member, ...)                                                                    \
    { #member, __VA_ARGS__, GB_MEMBER(type, balancing.member) }
#define BALANCING(type)                                                                                      \
    BALANCING_PART(type, activation_revenue, MONEY,                                                          \
                   "From activation, after its penalty and the premium lost"),                               \
        BALANCING_PART(type, activated_mwh, "MWh",                                                           \
                       "The energy that the regulating price called and the plant gave"),                    \
        BALANCING_PART(type, called_share, "1",                                                              \
                       "The share of the time sold in which the reserve was called"),                        \
        BALANCING_PART(type, market_share, "1", "The reserve sold, over all that the operator bought"),      \
        BALANCING_PART(type, procured_mwh, "MW h", "All that the operator bought", .flags = NOT_IN_CSV)

static const gb_field summary_columns[] = {
    REPLAY(gb_summary_row),
    COLUMN(gb_summary_row, days, "1", "Days judged"),
    COLUMN(gb_summary_row, revenue, MONEY, "Over those days"),
    COLUMN(gb_summary_row, perfect_revenue, MONEY, "Had the production itself been sold a day ahead"),
    COLUMN(gb_summary_row, imbalance_cost, MONEY, "perfect_revenue less revenue",
           SHOWN("Imbalance", "cost", 0)),
    COLUMN(gb_summary_row, performance_ratio, "1", "revenue over perfect_revenue", SHOWN(NULL, "Ratio", 4)),
    COLUMN(gb_summary_row, daily_revenue, MONEY, "The mean of a day", SHOWN("Daily revenue", "mean", 2)),
    COLUMN(gb_summary_row, daily_cvar05, MONEY, "The mean revenue of the worst 5% of days",
           SHOWN("Daily revenue", "worst 5%", 2)),
    GAIN(gain, "the case's first strategy", "Gain over first strategy", "%"),
    GAIN(case_gain, "the same strategy in the first case", "Over first", "case, %"),
    COLUMN(gb_summary_row, expected_imbalance_cost, MONEY, "What the strategy's own forecasts promised"),
    COLUMN(gb_summary_row, charged_mwh, "MWh", "Taken in by the battery"),
    COLUMN(gb_summary_row, discharged_mwh, "MWh", "Given out by the battery"),
    RISK_LIMIT(gb_summary_row),
    COLUMN(gb_summary_row, sold_share, "1", "The share of the time for which reserve was sold",
           SHOWN("Time", "sold", 3)),
    UNAVAILABILITY(gb_summary_row),
    COLUMN(gb_summary_row, worst_audit_unavailability, "1", "The same in the worst window of audit_days",
           SHOWN("Share failed", "worst audit", 3)),
    COLUMN(gb_summary_row, mean_shortfall_mw, "MW", "The reserve that was missing, over the time sold"),
    RESERVE_REVENUE(gb_summary_row),
    ENERGY_ONLY(gb_summary_row),
    GAIN(reserve_gain, "energy alone", "Gain over energy alone", "%"),
    COLUMN(gb_summary_row, audit_days, "day", "The length of an audit's window"),
    COLUMN(gb_summary_row, audit_limit, "1", "The unavailability that an audit allows"),
    BATTERY_COST(gb_summary_row),
    BALANCING(gb_summary_row),
    COLUMN(gb_summary_row, foresight_gain, MONEY,
           "What imbalance prices that came 30 minutes late would have cost", .flags = NOT_IN_CSV),
    COLUMN(gb_summary_row, outlook_below_p05, "1", "The share of the days that earned less than outlook_p05"),
    COLUMN(gb_summary_row, outlook_above_p95, "1", "The share of the days that earned more than outlook_p95"),
    COLUMN(gb_summary_row, outlook_bias_pct, "%",
           "By how much the days' outlook_mean exceeded their revenue")};

static const gb_field day_columns[] = {
    REPLAY(gb_day_row),
    COLUMN(gb_day_row, date, "days since 1970-01-01", "The delivery day", .flags = AS_DATE),
    COLUMN(gb_day_row, revenue, MONEY, "Of the day"),
    COLUMN(gb_day_row, perfect_revenue, MONEY, "Had the production itself been sold a day ahead"),
    COLUMN(gb_day_row, imbalance_cost, MONEY, "Their difference"),
    RISK_LIMIT(gb_day_row),
    SOLD(gb_day_row),
    UNAVAILABILITY(gb_day_row),
    RESERVE_REVENUE(gb_day_row),
    ENERGY_ONLY(gb_day_row),
    COLUMN(gb_day_row, audit_unavailability, "1", "Of the audit's window that ends with this day"),
    BATTERY_COST(gb_day_row),
    BALANCING(gb_day_row),
    COLUMN(gb_day_row, outlook_mean, MONEY, "The revenue that was expected at the gate closure"),
    COLUMN(gb_day_row, outlook_p05, MONEY, "One such day in 20 was to earn less"),
    COLUMN(gb_day_row, outlook_p95, MONEY, "One such day in 20 was to earn more")};

static const gb_field month_columns[] = {
    REPLAY(gb_month_row),
    COLUMN(gb_month_row, month, "days since 1970-01-01", "Its first day", .flags = AS_MONTH),
    RISK_LIMIT(gb_month_row),
    COLUMN(gb_month_row, days, "1", "Days judged"),
    COLUMN(gb_month_row, revenue, MONEY, "Over those days"),
    RESERVE_REVENUE(gb_month_row),
    ENERGY_ONLY(gb_month_row),
    SOLD(gb_month_row),
    UNAVAILABILITY(gb_month_row),
    BALANCING(gb_month_row)};

static const gb_field period_columns[] = {
    REPLAY(gb_period_row),
    TIME(gb_period_row),
    COLUMN(gb_period_row, energy_bid_mw, "MW", "Energy sold a day ahead"),
    COLUMN(gb_period_row, reserve_bid_mw, "MW", "Reserve sold a day ahead"),
    COLUMN(gb_period_row, production_mw, "MW", "Mean power available"),
    COLUMN(gb_period_row, battery_mw, "MW", "Mean power out of the battery; negative while charging"),
    COLUMN(gb_period_row, stored_mwh, "MWh", "In the battery at the period's end"),
    COLUMN(gb_period_row, revenue, MONEY, "Of the period"),
    COLUMN(gb_period_row, imbalance_cost, MONEY,
           "What selling the production itself a day ahead would have earned beyond that"),
    RISK_LIMIT(gb_period_row),
    UNAVAILABILITY(gb_period_row),
    COLUMN(gb_period_row, risk_level, "1",
           "The level that was bid at; recalibration moves it from the limit"),
    COLUMN(gb_period_row, reserve_offered_mw, "MW", "Reserve offered, of which reserve_bid_mw was accepted"),
    BALANCING(gb_period_row)};

static const gb_field frontier_columns[] = {
    REPLAY(gb_frontier_row),
    COLUMN(gb_frontier_row, in_sample_revenue, MONEY,
           "Expected in a day, on the scenarios of the optimisation",
           SHOWN("In-sample, a day", "revenue", 2)),
    COLUMN(gb_frontier_row, in_sample_cvar, MONEY, "The sum of a day's periods' CVaR, on those scenarios",
           SHOWN("In-sample, a day", "CVaR", 2)),
    COLUMN(gb_frontier_row, fresh_revenue, MONEY, "Expected in a day, on fresh scenarios",
           SHOWN("Fresh scenarios, a day", "revenue", 2)),
    COLUMN(gb_frontier_row, fresh_cvar, MONEY, "The sum of a day's periods' CVaR, on fresh scenarios",
           SHOWN("Fresh scenarios, a day", "CVaR", 2))};

static const gb_field step_columns[] = {
    REPLAY(gb_step_row), TIME(gb_step_row),
    COLUMN(gb_step_row, market, "1", "0 for energy, 1 for reserve", .flags = AS_MARKET),
    COLUMN(gb_step_row, from_price, "currency/MWh", "The price from which the step holds; NaN for any"),
    COLUMN(gb_step_row, offer_mw, "MW", "All that is offered at that price")};

/* Every member of a row has a column, so a row is `width` doubles long. Every stored file has the first
 * `required` of them. */
static const struct {
    const char *group, *file;
    const gb_field *columns;
    size_t width, required;
} layouts[GB_TABLES] = {{"/summary", "backtest.csv", summary_columns, GB_COUNT(summary_columns), 19},
                        {"/days", "backtest_days.csv", day_columns, GB_COUNT(day_columns), 5},
                        {"/bids", "backtest_bids.csv", period_columns, GB_COUNT(period_columns), 9},
                        {"/frontier", "frontier.csv", frontier_columns, GB_COUNT(frontier_columns), 5},
                        {"/offer_curves", "offer_curves.csv", step_columns, GB_COUNT(step_columns), 5},
                        {"/months", "backtest_months.csv", month_columns, GB_COUNT(month_columns), 9}};

const gb_field *gb_backtest_column(gb_table_name table, const char *name) {
    const gb_field *column = layouts[table].columns;
    while (strcmp(column->name, name) != 0)
        column++;
    return column;
}

void gb_backtest_record_omit(gb_backtest_record *record, const char *name) {
    for (gb_table_name table = 0; table < GB_TABLES; table++)
        for (size_t c = 0; c < layouts[table].width; c++)
            record->tables[table].lacks[c] |= !strcmp(layouts[table].columns[c].name, name);
}

size_t gb_backtest_width(gb_table_name table) {
    return layouts[table].width;
}

static bool is_in_csv(const gb_backtest_record *record, gb_table_name table, size_t c) {
    return !record->tables[table].lacks[c] && layouts[table].columns[c].flags != NOT_IN_CSV;
}

static double *cell(const gb_backtest_record *record, gb_table_name table, size_t row, size_t column_index) {
    return (double *)record->tables[table].rows + row * layouts[table].width +
           layouts[table].columns[column_index].offset / sizeof(double);
}

gb_status gb_backtest_record_add(gb_arena *arena, gb_backtest_record *record, gb_table_name table,
                                 const void *row, gb_error *error) {
    gb_backtest_table *rows = &record->tables[table];
    const size_t width = layouts[table].width;
    double *numbers = rows->rows;
    GB_RESERVE(arena, numbers, rows->capacity, (rows->count + 1) * width, error);
    memcpy(numbers + rows->count++ * width, row, width * sizeof *numbers);
    rows->rows = numbers;
    return GB_OK;
}

const void *gb_backtest_record_rows(const gb_backtest_record *record, gb_table_name table, size_t replay,
                                    size_t *count) {
    const gb_backtest_table *all = &record->tables[table];
    const size_t first = gb_count_up_to(all->rows, all->count, layouts[table].width, (double)replay - 1);
    *count = gb_count_up_to(all->rows, all->count, layouts[table].width, (double)replay) - first;
    return *count > 0 ? cell(record, table, first, 0) : NULL;
}

static gb_field swept_column(const gb_backtest_record *record, size_t key) {
    return (gb_field){record->swept_keys[key], .numbers = record->swept_numbers + key,
                      .texts = record->swept_texts + key};
}

static void store_table(gb_arena *arena, const gb_backtest_record *record, gb_table_name table, gb_h5 *file) {
    gb_sheet sheet = {.arena = arena, .rows = record->tables[table].count};
    if (table == GB_TABLE_SUMMARY) {
        gb_sheet_add(&sheet, (gb_field){.name = "case", .units = "1", .numbers = record->cases});
        for (size_t key = 0; key < record->key_count; key++)
            gb_sheet_add_picked(&sheet, swept_column(record, key), record->cases, record->key_count);
        gb_sheet_add(&sheet, (gb_field){.name = "strategy", .texts = record->strategies});
        gb_sheet_add(&sheet, (gb_field){.name = "beta", .units = "1", .numbers = record->betas});
    }
    for (size_t c = 0; c < layouts[table].width; c++)
        if (!record->tables[table].lacks[c])
            gb_sheet_add_field(&sheet, layouts[table].columns[c], record->tables[table].rows,
                               layouts[table].width * sizeof(double));
    gb_sheet_store(&sheet, file, layouts[table].group);
}

gb_status gb_backtest_record_stage(gb_arena *arena, const gb_backtest_record *record, gb_folder *folder,
                                   gb_error *error) {
    gb_h5 *file = NULL;
    GB_TRY(gb_h5_create(arena, &file, error));
    gb_provenance_store(&record->provenance, file, FORMAT_VERSION);
    for (gb_table_name table = 0; table < GB_TABLES; table++)
        if (record->tables[table].count > 0)
            store_table(arena, record, table, file);
    gb_plant_table_store(arena, &record->plants, file);
    const gb_h5_axis cases = {.length = record->case_count};
    const gb_h5_axis keys = {.length = record->key_count};
    gb_h5_put_field(file, "/cases", (gb_field){.name = "timezone"}, GB_H5_TEXT,
                    (const void *)record->timezones, cases, NULL);
    gb_h5_put_field(file, "/cases", (gb_field){.name = "caveats"}, GB_H5_TEXT, (const void *)record->caveats,
                    cases, NULL);
    if (keys.length > 0) {
        gb_h5_put_field(file, "/cases", (gb_field){.name = "swept_key"}, GB_H5_TEXT,
                        (const void *)record->swept_keys, keys, NULL);
        gb_h5_put_field(file, "/cases", (gb_field){.name = "swept_text"}, GB_H5_TEXT,
                        (const void *)record->swept_texts, cases, &keys);
        gb_h5_put_field(file, "/cases", (gb_field){.name = "swept_number"}, GB_H5_DOUBLE,
                        record->swept_numbers, cases, &keys);
    }
    return gb_h5_stage(file, folder, "results.h5", error);
}

static bool is_index(double value, size_t count) {
    return value >= 0 && value < (double)count && value == floor(value);
}

static bool is_sound(const gb_backtest_record *record, gb_table_name table, size_t row, size_t c) {
    const double value = *cell(record, table, row, c);
    if (c == 0 && table == GB_TABLE_SUMMARY)
        return value == (double)row;
    if (c == 0)
        return is_index(value, record->tables[GB_TABLE_SUMMARY].count) &&
               (row == 0 || value >= *cell(record, table, row - 1, 0));
    const unsigned as = layouts[table].columns[c].flags;
    return as == AS_TIME                     ? fabs(value) < 3e11
           : as == AS_DATE || as == AS_MONTH ? fabs(value) < 3e6
                                             : !isinf(value);
}

static gb_status load_table(gb_arena *arena, gb_h5 *file, gb_table_name table, gb_backtest_record *record,
                            gb_error *error) {
    gb_backtest_table *rows = &record->tables[table];
    double *numbers = NULL;
    for (size_t c = 0; c < layouts[table].width; c++) {
        gb_field column = layouts[table].columns[c];
        const gb_h5_path path = gb_h5_path_in(layouts[table].group, column.name);
        GB_TRY(gb_sheet_load_column(arena, file, layouts[table].group, c < layouts[table].required,
                                    &rows->count, &column, error));
        if (!numbers)
            GB_NEW(arena, numbers, rows->count * layouts[table].width, error);
        rows->rows = numbers;
        rows->lacks[c] = !gb_h5_has(file, path.text);
        for (size_t row = 0; row < rows->count; row++) {
            *cell(record, table, row, c) = column.numbers[row];
            if (!is_sound(record, table, row, c))
                return GB_REFUSE(error, "the results file is damaged: %s has an impossible value", path.text);
        }
    }
    return GB_OK;
}

static gb_status load_cases(gb_h5 *file, gb_backtest_record *record, gb_error *error) {
    size_t *cases = &record->case_count;
    GB_TRY(gb_h5_get_texts(file, "/cases/timezone", cases, 0, &record->timezones, error));
    if (gb_h5_has(file, "/cases/caveats"))
        GB_TRY(gb_h5_get_texts(file, "/cases/caveats", cases, 0, &record->caveats, error));
    if (!gb_h5_has(file, "/cases/swept_key"))
        return GB_OK;
    GB_TRY(gb_h5_get_texts(file, "/cases/swept_key", &record->key_count, 0, &record->swept_keys, error));
    GB_TRY(gb_h5_get_texts(file, "/cases/swept_text", cases, record->key_count, &record->swept_texts, error));
    return gb_h5_get_numbers(file, "/cases/swept_number", cases, record->key_count, &record->swept_numbers,
                             error);
}

gb_status gb_backtest_record_load(gb_arena *arena, gb_h5 *file, gb_backtest_record *record, gb_error *error) {
    *record = (gb_backtest_record){0};
    GB_TRY(gb_provenance_load(file, "backtest", FORMAT_VERSION, &record->provenance, error));
    GB_TRY(load_cases(file, record, error));
    GB_TRY(gb_plant_table_load(arena, file, record->case_count, &record->plants, error));
    for (gb_table_name table = 0; table < GB_TABLES; table++)
        if (table < GB_TABLE_FRONTIER || gb_h5_has(file, layouts[table].group))
            GB_TRY(load_table(arena, file, table, record, error));
    size_t replays = record->tables[GB_TABLE_SUMMARY].count;
    GB_TRY(gb_h5_get_numbers(file, "/summary/case", &replays, 0, &record->cases, error));
    GB_TRY(gb_h5_get_numbers(file, "/summary/beta", &replays, 0, &record->betas, error));
    GB_TRY(gb_h5_get_texts(file, "/summary/strategy", &replays, 0, &record->strategies, error));
    bool sound = record->cases[0] == 0;
    for (size_t replay = 0; replay < replays; replay++) {
        size_t days = 0;
        sound = sound && is_index(record->cases[replay], record->case_count) &&
                gb_backtest_record_rows(record, GB_TABLE_DAYS, replay, &days);
    }
    return sound
               ? GB_OK
               : GB_REFUSE(error, "the results file is damaged: /summary does not match its cases and days");
}

static void write_row(const gb_backtest_record *record, gb_table_name table, size_t row,
                      const gb_zone *const *zones, gb_csv *csv) {
    const size_t replay = (size_t)*cell(record, table, row, 0);
    const size_t case_index = (size_t)record->cases[replay];
    gb_csv_number(csv, record->cases[replay]);
    for (size_t at = case_index * record->key_count; at < (case_index + 1) * record->key_count; at++) {
        if (isnan(record->swept_numbers[at]))
            gb_csv_text(csv, record->swept_texts[at]);
        else
            gb_csv_number(csv, record->swept_numbers[at]);
    }
    gb_csv_text(csv, record->strategies[replay]);
    gb_csv_number(csv, record->betas[replay]);
    for (size_t c = 1; c < layouts[table].width; c++) {
        const double value = *cell(record, table, row, c);
        if (!is_in_csv(record, table, c))
            continue;
        switch (layouts[table].columns[c].flags) {
        default:
            gb_csv_number(csv, value);
            break;
        case AS_TIME:
            gb_csv_text(csv, gb_time_format(zones[case_index], value).text);
            break;
        case AS_DATE:
            gb_csv_text(csv, gb_day_format((int64_t)value).text);
            break;
        case AS_MONTH: {
            gb_time_text month = gb_day_format((int64_t)value);
            *strrchr(month.text, '-') = '\0';
            gb_csv_text(csv, month.text);
            break;
        }
        case AS_MARKET:
            gb_csv_text(csv, value == 0 ? "energy" : "reserve");
        }
    }
}

gb_status gb_backtest_record_stage_csv(gb_arena *arena, const gb_backtest_record *record, gb_folder *folder,
                                       gb_error *error) {
    const gb_zone **zones = gb_arena_alloc(arena, record->case_count, sizeof(const gb_zone *));
    if (!zones)
        return GB_OUT_OF_MEMORY(error);
    for (size_t c = 0; c < record->case_count; c++)
        GB_TRY(gb_zone_load(arena, record->timezones[c], &zones[c], error));
    for (gb_table_name table = 0; table < GB_TABLES; table++) {
        if (record->tables[table].count == 0)
            continue;
        gb_csv *csv = NULL;
        GB_TRY(gb_csv_start(arena, folder, layouts[table].file, &csv, error));
        gb_csv_text(csv, "case");
        for (size_t key = 0; key < record->key_count; key++)
            gb_csv_text(csv, record->swept_keys[key]);
        gb_csv_text(csv, "strategy");
        gb_csv_text(csv, "beta");
        for (size_t c = 1; c < layouts[table].width; c++)
            if (is_in_csv(record, table, c))
                gb_csv_text(csv, layouts[table].columns[c].name);
        for (size_t row = 0; gb_csv_end_row(csv) && row < record->tables[table].count; row++)
            write_row(record, table, row, zones, csv);
        GB_TRY(gb_csv_finish(csv, error));
    }
    gb_sheet keys = {.arena = arena};
    for (size_t key = 0; key < record->key_count; key++)
        gb_sheet_add(&keys, swept_column(record, key));
    return gb_plant_table_stage_csv(&record->plants, &keys, record->key_count, folder, error);
}
