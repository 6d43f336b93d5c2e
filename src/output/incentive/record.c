#include "output/incentive/record.h"

#include "input/vary.h"

/* A field here is the pointer to a column's values. Every stored file has the first REQUIRED columns. */
enum { REQUIRED_THRESHOLD_FIELDS = 14, REQUIRED_SOBOL_FIELDS = 10 };
enum { IN_KEY_UNITS = 1 }; /* the flag of a column that has the units of the searched key */

#define THRESHOLD(member) .offset = offsetof(gb_thresholds, member)
#define SOBOL(member) .offset = offsetof(gb_sobol, member)
#define OF_KEY(member) THRESHOLD(member), .flags = IN_KEY_UNITS

static const gb_field threshold_fields[] = {
    {"case", "1", "The case of the sweep", THRESHOLD(case_index)},
    {"wind_set", THRESHOLD(wind_set)},
    {"threshold", "", "The least value that meets the target", OF_KEY(threshold)},
    {"threshold_low", "", "Lower end of the threshold's 95% interval", OF_KEY(low)},
    {"threshold_high", "", "Upper end of the threshold's 95% interval", OF_KEY(high)},
    {"energy_bid_mw", "MW", "Energy bid at the threshold", THRESHOLD(energy_bid_mw)},
    {"reserve_bid_mw", "MW", "Reserve bid at the threshold", THRESHOLD(reserve_bid_mw)},
    {"actual_total", "currency", "Mean revenue of that bid", THRESHOLD(actual_total)},
    {"total_ci95", "currency", "Half-width of its 95% interval", THRESHOLD(total_ci95)},
    {"result_value", "", "The target's column at the threshold", THRESHOLD(value)},
    {"risk_limit", "1", "The limit of that bid, if it has one", THRESHOLD(risk_limit)},
    {"status", NULL, "found, met_from_start or unreachable", THRESHOLD(status)},
    {"monotone", "1", "0 if the result both rises and falls, else 1", THRESHOLD(monotone)},
    {"missed_again_at", "", "The least value tried above the threshold that misses the target",
     OF_KEY(missed_again_at)},
    {0}};

static const gb_field sobol_fields[] = {
    {"result", SOBOL(result)},
    {"wind_set", SOBOL(wind_set)},
    {"risk_limit", "1", "Empty for fixed bids and for the free bid", SOBOL(risk_limit)},
    {"key", SOBOL(key)},
    {"first_order", "1", "Share of the variance that the key explains alone", SOBOL(first_order)},
    {"first_order_ci95", "1", "Half-width of its 95% bootstrap interval", SOBOL(first_order_ci95)},
    {"total_order", "1", "The same, with all the key's interactions", SOBOL(total_order)},
    {"total_order_ci95", "1", "Half-width of its 95% bootstrap interval", SOBOL(total_order_ci95)},
    {"mean", "", "Mean of the result over the ranges", SOBOL(mean)},
    {"std", "", "Its standard deviation", SOBOL(std)},
    {0}};

static void set_values(void *table, const gb_field *column, const void *values) {
    memcpy((char *)table + column->offset, (const void *)&values, sizeof values);
}

static gb_status create_columns(gb_arena *arena, const gb_field *fields, size_t rows, void *table,
                                gb_error *error) {
    for (const gb_field *column = fields; column->name; column++) {
        void *values = gb_arena_alloc(arena, rows, column->units ? sizeof(double) : sizeof(char *));
        if (!values)
            return GB_OUT_OF_MEMORY(error);
        for (size_t row = 0; column->units && row < rows; row++)
            ((double *)values)[row] = NAN;
        set_values(table, column, values);
    }
    return GB_OK;
}

gb_status gb_thresholds_create(gb_arena *arena, size_t rows, gb_thresholds **thresholds, gb_error *error) {
    GB_NEW(arena, *thresholds, 1, error);
    (*thresholds)->rows = rows;
    return create_columns(arena, threshold_fields, rows, *thresholds, error);
}

gb_status gb_sobol_create(gb_arena *arena, size_t rows, gb_sobol **sobol, gb_error *error) {
    GB_NEW(arena, *sobol, 1, error);
    (*sobol)->rows = rows;
    return create_columns(arena, sobol_fields, rows, *sobol, error);
}

static void add_field(gb_sheet *sheet, const void *table, gb_field column, const char *key_unit) {
    memcpy(column.units ? (void *)&column.numbers : (void *)&column.texts,
           (const char *)table + column.offset, sizeof(void *));
    column.units = column.flags & IN_KEY_UNITS ? key_unit : column.units;
    gb_sheet_add(sheet, column);
}

static gb_sheet threshold_sheet(const gb_record *record) {
    const gb_thresholds *found = record->thresholds;
    gb_sheet sheet = {.arena = record->arena, .rows = found->rows};
    for (const gb_field *column = threshold_fields; column->name; column++) {
        add_field(&sheet, found, *column, found->unit);
        for (const gb_record_key *key = record->keys;
             column == threshold_fields && key < record->keys + record->key_count; key++)
            gb_sheet_add_picked(
                &sheet, (gb_field){key->path, key->unit, .numbers = key->numbers, .texts = key->texts},
                found->case_index, 1);
    }
    return sheet;
}

static gb_sheet sobol_sheet(const gb_record *record) {
    gb_sheet sheet = {.arena = record->arena, .rows = record->sobol->rows};
    for (const gb_field *column = sobol_fields; column->name; column++)
        add_field(&sheet, record->sobol, *column, "");
    return sheet;
}

gb_status gb_incentive_stage_tables(const gb_record *record, gb_folder *folder, gb_error *error) {
    if (!record->thresholds && !record->sobol)
        return GB_OK;
    const gb_sheet sheet = record->thresholds ? threshold_sheet(record) : sobol_sheet(record);
    return gb_sheet_stage_csv(&sheet, folder, record->thresholds ? "thresholds.csv" : "sobol.csv", error);
}

static void store_thresholds(const gb_record *record, gb_h5 *file) {
    const gb_thresholds *found = record->thresholds;
    const gb_sheet sheet = threshold_sheet(record);
    gb_sheet_store(&sheet, file, "/thresholds");
    const gb_h5_axis scan = {"scan", found->scan_count};
    const gb_field scanned = {"scanned", "", .description = "The target's column at each value of the scan"};
    gb_h5_put_field(file, "/thresholds", (gb_field){"scan", .units = found->unit}, GB_H5_DOUBLE, found->scan,
                    scan, NULL);
    gb_h5_put_field(file, "/thresholds", scanned, GB_H5_DOUBLE, found->scanned,
                    (gb_h5_axis){"row", found->rows}, &scan);
    gb_h5_put_text(file, "/search/key", found->key);
    gb_h5_put_text(file, "/search/result", found->result);
    gb_h5_put_number(file, "/search/target", found->target, "");
    gb_h5_put_number(file, "/search/step", found->step, found->unit);
    gb_h5_put_number(file, "/search/trials", found->trials, "1");
}

static void store_sobol(const gb_record *record, gb_h5 *file) {
    const gb_sobol *found = record->sobol;
    const gb_sheet sheet = sobol_sheet(record);
    gb_sheet_store(&sheet, file, "/sobol");
    const gb_h5_axis keys = {"key", found->key_count};
    gb_h5_put_field(file, "/sensitivity", (gb_field){"key", .units = ""}, GB_H5_TEXT,
                    (const void *)found->key, keys, NULL);
    gb_h5_put_field(file, "/sensitivity", (gb_field){"low", .units = ""}, GB_H5_DOUBLE, found->key_low, keys,
                    NULL);
    gb_h5_put_field(file, "/sensitivity", (gb_field){"high", .units = ""}, GB_H5_DOUBLE, found->key_high,
                    keys, NULL);
    gb_h5_put_number(file, "/sensitivity/samples", found->samples, "1");
}

void gb_incentive_store(const gb_record *record, gb_h5 *file) {
    if (record->thresholds)
        store_thresholds(record, file);
    if (record->sobol)
        store_sobol(record, file);
}

/* `*rows` is 0 if any length will do. */
static gb_status load_columns(gb_arena *arena, gb_h5 *file, const char *group, const gb_field *fields,
                              size_t required, size_t *rows, void *table, gb_error *error) {
    for (size_t c = 0; fields[c].name; c++) {
        gb_field column = fields[c];
        GB_TRY(gb_sheet_load_column(arena, file, group, c < required, rows, &column, error));
        set_values(table, &column, column.units ? (const void *)column.numbers : (const void *)column.texts);
    }
    return GB_OK;
}

static gb_status load_thresholds(gb_h5 *file, gb_record *record, gb_error *error) {
    static const gb_field scan[] = {{"scan", "", THRESHOLD(scan)}, {0}};
    gb_thresholds *found;
    GB_NEW(record->arena, found, 1, error);
    record->thresholds = found;
    GB_TRY(load_columns(record->arena, file, "/thresholds", threshold_fields, REQUIRED_THRESHOLD_FIELDS,
                        &found->rows, found, error));
    GB_TRY(load_columns(record->arena, file, "/thresholds", scan, 1, &found->scan_count, found, error));
    gb_h5_array scanned = {.rank = 2, .shape = {found->rows, found->scan_count}};
    GB_TRY(gb_h5_get(file, "/thresholds/scanned", &scanned, error));
    found->scanned = (double *)scanned.values;
    bool in_order =
        found->case_index[0] == 0 && found->case_index[found->rows - 1] == (double)(record->case_count - 1);
    for (const double *index = found->case_index + 1; index < found->case_index + found->rows; index++)
        in_order = in_order && (index[0] == index[-1] || index[0] == index[-1] + 1);
    if (!in_order)
        return gb_h5_refuse(file, "/thresholds/case", "does not match the cases", error);
    GB_TRY(gb_h5_get_text(file, "/search/key", &found->key, error));
    GB_TRY(gb_h5_attribute_text(file, "/thresholds/scan", "units", &found->unit, error));
    GB_TRY(gb_h5_get_text(file, "/search/result", &found->result, error));
    GB_TRY(gb_h5_get_number(file, "/search/target", &found->target, error));
    GB_TRY(gb_h5_get_number(file, "/search/step", &found->step, error));
    return gb_h5_get_number(file, "/search/trials", &found->trials, error);
}

static gb_status load_sobol(gb_h5 *file, gb_record *record, gb_error *error) {
    static const gb_field ranges[] = {{"low", "", SOBOL(key_low)}, {"high", "", SOBOL(key_high)}, {0}};
    gb_sobol *found;
    GB_NEW(record->arena, found, 1, error);
    record->sobol = found;
    GB_TRY(load_columns(record->arena, file, "/sobol", sobol_fields, REQUIRED_SOBOL_FIELDS, &found->rows,
                        found, error));
    GB_TRY(load_columns(record->arena, file, "/sensitivity", ranges, 2, &found->key_count, found, error));
    if (found->key_count > GB_MAX_VARIED_KEYS || found->rows % found->key_count)
        return gb_h5_refuse(file, "/sobol", "does not match the keys", error);
    return gb_h5_get_number(file, "/sensitivity/samples", &found->samples, error);
}

gb_status gb_incentive_load(gb_h5 *file, gb_record *record, gb_error *error) {
    if (gb_h5_has(file, "/thresholds"))
        return load_thresholds(file, record, error);
    return gb_h5_has(file, "/sobol") ? load_sobol(file, record, error) : GB_OK;
}
