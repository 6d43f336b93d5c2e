#include "output/record/tables.h"

#include "output/record/slices.h"

typedef struct {
    const gb_record *record; /* these two are of one slice */
    gb_csv *csv;
    gb_col columns[GB_COL_COUNT];
    size_t column_count;
    bool every_set; /* even where the sets share their bids */
    bool has_days;
} table;

void gb_record_case_header(const gb_record *record, gb_csv *csv) {
    gb_csv_text(csv, "case");
    for (size_t key = 0; key < record->key_count; key++)
        gb_csv_text(csv, record->keys[key].path);
}

void gb_record_case_cells(const gb_record *record, size_t case_index, gb_csv *csv) {
    gb_csv_number(csv, (double)(record->first_case + case_index));
    for (const gb_record_key *key = record->keys; key < record->keys + record->key_count; key++) {
        if (key->numbers)
            gb_csv_number(csv, key->numbers[case_index]);
        else
            gb_csv_text(csv, key->texts[case_index]);
    }
}

static void write_header(const table *out) {
    gb_record_case_header(out->record, out->csv);
    gb_csv_text(out->csv, "period");
    gb_csv_text(out->csv, "wind_set");
    gb_csv_text(out->csv, "risk_limit");
    for (size_t i = 0; i < out->column_count; i++)
        gb_csv_text(out->csv, gb_result_columns[out->columns[i]].name);
    if (out->has_days)
        gb_csv_text(out->csv, "period_start");
    (void)gb_csv_end_row(out->csv);
}

static void write_row(const table *out, size_t case_index, size_t period, size_t set, size_t limit) {
    const gb_record *record = out->record;
    const gb_record_case *of = &record->cases[case_index];
    gb_record_case_cells(record, case_index, out->csv);
    if (period < of->periods)
        gb_csv_number(out->csv, (double)period);
    else
        gb_csv_text(out->csv, "total");
    gb_csv_text(out->csv, out->every_set || of->bids_per_set ? of->set_names[set] : "");
    gb_csv_number(out->csv, of->risk_limits[limit]);
    for (size_t i = 0; i < out->column_count; i++)
        gb_csv_number(out->csv, gb_record_front(of, out->columns[i], period, set)[limit]);
    if (out->has_days)
        gb_csv_text(out->csv, of->period_starts && period < of->periods ? of->period_starts[period] : "");
    (void)gb_csv_end_row(out->csv);
}

static gb_status write_rows(const gb_record *record, const void *form, gb_text *text, gb_error *error) {
    table out = *(const table *)form;
    out.record = record;
    GB_TRY(gb_csv_start_text(text, &out.csv, error));
    if (!record->first_case)
        write_header(&out);
    for (size_t c = 0; c < record->case_count; c++) {
        const gb_record_case *of = &record->cases[c];
        const size_t sets = out.every_set || of->bids_per_set ? of->sets : 1;
        for (size_t period = 0; period < gb_record_period_rows(of); period++)
            for (size_t set = 0; set < sets; set++)
                for (size_t limit = 0; limit < of->limits; limit++)
                    write_row(&out, c, period, set, limit);
    }
    return gb_csv_finish(out.csv, error);
}

static gb_status stage_table(const gb_record *record, gb_folder *folder, const char *name, unsigned flag,
                             gb_error *error) {
    table out = {.every_set = record->settled && flag != GB_IN_BIDS};
    for (gb_col column = 0; column < GB_COL_COUNT; column++)
        if ((gb_result_columns[column].flags & flag) && gb_record_has(record, column))
            out.columns[out.column_count++] = column;
    for (size_t c = 0; c < record->case_count; c++)
        out.has_days = out.has_days || record->cases[c].periods > 1;
    return gb_record_stage_slices(record, write_rows, &out, sizeof out, folder, name, error);
}

gb_status gb_record_stage_tables(const gb_record *record, gb_folder *folder, gb_error *error) {
    GB_TRY(stage_table(record, folder, "bids.csv", GB_IN_BIDS, error));
    if (record->settled)
        GB_TRY(stage_table(record, folder, "risk_deviation.csv", GB_IN_RISK_DEVIATION, error));
    if (record->key_count)
        GB_TRY(stage_table(record, folder, "sensitivity.csv", GB_IN_SENSITIVITY, error));
    return GB_OK;
}
