/* Reads results.h5 back. Every size in it is checked before it is used. */
#include <math.h>
#include <string.h>

#include "output/incentive/record.h"
#include "output/record/layout.h"
#include "plan/forecast/band.h"

typedef struct {
    gb_arena *arena;
    gb_h5 *file;
    gb_record *record;
    gb_record_layout layout;
} reader;

static gb_status to_size(const reader *in, const char *name, double value, size_t least, size_t most,
                         size_t *size, gb_error *error) {
    if (!(value >= (double)least && value <= (double)most))
        return gb_h5_refuse(in->file, name, "is out of range", error);
    *size = (size_t)value;
    return GB_OK;
}

static gb_status get_size_attribute(const reader *in, const char *path, const char *name, size_t most,
                                    size_t *size, gb_error *error) {
    double value = NAN;
    GB_TRY(gb_h5_attribute_number(in->file, path, name, &value, error));
    return to_size(in, name, value, 0, most, size, error);
}

static gb_status load_case_texts(const reader *in, gb_error *error) {
    for (const gb_field *field = gb_record_case_texts; field->name; field++) {
        const gb_h5_path path = gb_h5_path_in("/cases", field->name);
        const char *const *texts = NULL;
        if (gb_h5_has(in->file, path.text))
            GB_TRY(gb_h5_get_texts(in->file, path.text, &in->record->case_count, 0, &texts, error));
        for (size_t c = 0; c < in->record->case_count; c++) {
            const char *text = texts ? texts[c] : "";
            memcpy((char *)&in->record->cases[c] + field->offset, (const void *)&text, sizeof text);
        }
    }
    return GB_OK;
}

static gb_status load_case_fields(const reader *in, gb_error *error) {
    gb_record *record = in->record;
    const char *const *models;
    GB_TRY(gb_h5_get_texts(in->file, "/cases/model", &record->case_count, 0, &models, error));
    if (record->case_count > GB_MAX_CASES)
        return gb_h5_refuse(in->file, "the number of cases", "is out of range", error);
    GB_NEW(in->arena, record->cases, record->case_count, error);
    GB_TRY(load_case_texts(in, error));
    for (const gb_field *field = gb_record_case_fields; field->name; field++) {
        gb_field column = *field;
        const bool required = field < gb_record_case_fields + GB_REQUIRED_CASE_FIELDS;
        GB_TRY(gb_sheet_load_column(in->arena, in->file, "/cases", required, &record->case_count, &column,
                                    error));
        for (size_t c = 0; c < record->case_count; c++) {
            const double value = column.numbers[c];
            void *target = (char *)&record->cases[c] + field->offset;
            if (field->most)
                GB_TRY(to_size(in, gb_h5_path_in("/cases", field->name).text, value, field->least,
                               field->most, target, error));
            else
                *(double *)target = value;
        }
    }
    for (gb_record_case *of = record->cases; of < record->cases + record->case_count; of++)
        of->product = of->symmetric ? GB_PRODUCT_SYMMETRIC : of->product; /* older files have only the flag */
    return GB_OK;
}

static gb_status load_case_labels(const reader *in, gb_error *error) {
    gb_record *record = in->record;
    size_t sets = 0;
    size_t limits = 0;
    for (size_t c = 0; c < record->case_count; c++) {
        sets = gb_size_max(sets, record->cases[c].sets);
        limits = gb_size_max(limits, record->cases[c].limits);
    }
    const char *const *set_names;
    const double *risk_limits;
    GB_TRY(gb_h5_get_texts(in->file, "/cases/set_names", &record->case_count, sets, &set_names, error));
    GB_TRY(
        gb_h5_get_numbers(in->file, "/cases/risk_limits", &record->case_count, limits, &risk_limits, error));
    for (size_t c = 0; c < record->case_count; c++) {
        record->cases[c].set_names = set_names + c * sets;
        record->cases[c].risk_limits = risk_limits + c * limits;
    }
    return GB_OK;
}

static gb_status load_period_starts(const reader *in, gb_error *error) {
    const size_t rows = in->layout.period_rows;
    const char *const *starts;
    GB_TRY(gb_h5_get_texts(in->file, "/summary/period_start", &in->record->case_count, rows, &starts, error));
    for (size_t c = 0; c < in->record->case_count; c++) {
        gb_record_case *of = &in->record->cases[c];
        of->period_starts = of->periods > 1 ? starts + c * rows : NULL;
        if (of->period_starts && !*of->start && strchr(of->period_starts[0], 'T')) /* an older file */
            of->start = of->period_starts[0];
    }
    return GB_OK;
}

static gb_status load_key_values(const reader *in, bool numeric, gb_record_key *key, gb_error *error) {
    const gb_h5_path path = gb_h5_path_in("/summary", key->path);
    size_t *cases = &in->record->case_count;
    GB_TRY(numeric ? gb_h5_get_numbers(in->file, path.text, cases, 0, &key->numbers, error)
                   : gb_h5_get_texts(in->file, path.text, cases, 0, &key->texts, error));
    return gb_h5_attribute_text(in->file, path.text, "units", &key->unit, error);
}

static gb_status load_sweep(const reader *in, gb_error *error) {
    gb_record *record = in->record;
    GB_TRY(get_size_attribute(in, "/cases", "swept_keys", GB_MAX_SWEPT_KEYS, &record->key_count, error));
    GB_NEW(in->arena, record->keys, record->key_count, error);
    const char *const *paths;
    const double *value_counts;
    const double *numeric;
    size_t stride = 1;
    if (record->key_count) {
        GB_TRY(gb_h5_get_texts(in->file, "/cases/key", &record->key_count, 0, &paths, error));
        GB_TRY(gb_h5_get_numbers(in->file, "/cases/key_values", &record->key_count, 0, &value_counts, error));
        GB_TRY(gb_h5_get_numbers(in->file, "/cases/key_is_numeric", &record->key_count, 0, &numeric, error));
        for (size_t index = record->key_count; index-- > 0;) {
            gb_record_key *key = &record->keys[index];
            *key = (gb_record_key){.path = paths[index], .stride = stride};
            GB_TRY(to_size(in, "/cases/key_values", value_counts[index], 1, record->case_count / stride,
                           &key->value_count, error));
            GB_TRY(load_key_values(in, numeric[index] != 0, key, error));
            stride *= key->value_count;
        }
    }
    if (stride != record->case_count)
        return gb_h5_refuse(in->file, "the sweep", "does not match the cases", error);
    return GB_OK;
}

static gb_status make_room(const reader *in, gb_record_case *of, gb_error *error) {
    const size_t step_values = of->periods * of->sets * of->limits * of->steps;
    GB_NEW(in->arena, of->values, GB_COL_COUNT * gb_record_rows(of), error);
    for (size_t i = 0; i < GB_COL_COUNT * gb_record_rows(of); i++)
        of->values[i] = gb_result_columns[i / gb_record_rows(of)].zero_if_missing ? 0 : NAN;
    GB_NEW(in->arena, of->winds, of->sets, error);
    GB_NEW(in->arena, of->histograms, gb_record_rows(of) * GB_OUTCOME_BINS, error);
    GB_NEW(in->arena, of->activation_mean, step_values, error);
    GB_NEW(in->arena, of->activation_std, step_values, error);
    return GB_OK;
}

static gb_status load_arrays(const reader *in, gb_error *error) {
    for (size_t array = 0; array < GB_ARRAY_COUNT; array++) {
        gb_record_layout_dataset dataset = gb_record_layout_describe(&in->layout, array);
        if (array >= GB_COL_UNAVAILABILITY_SOLD && array < GB_COL_COUNT)
            in->record->lacks[array] = !gb_h5_has(in->file, dataset.path.text);
        if (!gb_record_layout_has(&in->layout, array))
            continue;
        GB_TRY(gb_h5_get(in->file, dataset.path.text, &dataset.array, error));
        /* Not sooner: the first array shows that the file is as large as its sizes claim. */
        for (size_t c = 0; array == 0 && c < in->record->case_count; c++)
            GB_TRY(make_room(in, &in->record->cases[c], error));
        gb_record_layout_gather(&in->layout, array, dataset.array.values);
    }
    return GB_OK;
}

static gb_status load_wind_sets(const reader *in, gb_error *error) {
    const gb_record_layout_axis *sets = &in->layout.sets;
    for (const gb_field *field = gb_set_outcome_fields; field->name; field++) {
        const gb_h5_path path = gb_h5_path_in("/wind_sets", field->name);
        const double missing = field->zero_if_missing ? 0 : NAN;
        const double *values = NULL;
        if (field < gb_set_outcome_fields + GB_REQUIRED_WIND_FIELDS || gb_h5_has(in->file, path.text))
            GB_TRY(gb_h5_get_numbers(in->file, path.text, &in->record->case_count, sets->length, &values,
                                     error));
        for (size_t c = 0; c < in->record->case_count; c++)
            for (size_t set = 0; set < in->record->cases[c].sets; set++) {
                const size_t at = c * sets->length + sets->positions[c * sets->widest + set];
                memcpy((char *)&in->record->cases[c].winds[set] + field->offset,
                       values ? values + at : &missing, sizeof(double));
            }
    }
    return GB_OK;
}

static gb_status load_sample(const reader *in, gb_error *error) {
    gb_record_case *of = &in->record->cases[0];
    gb_record_sample *sample = &in->record->sample;
    GB_TRY(get_size_attribute(in, "/sample", "period", of->periods - 1, &sample->period, error));
    GB_TRY(get_size_attribute(in, "/sample", "limit", of->limits - 1, &sample->limit, error));
    GB_TRY(gb_h5_get_numbers(in->file, "/sample/speed", &of->sets, of->steps, &sample->speed, error));
    GB_TRY(gb_h5_get_numbers(in->file, "/sample/power_mw", &of->sets, of->steps, &sample->power_mw, error));
    if (gb_h5_has(in->file, "/sample/forecast_mw"))
        GB_TRY(gb_h5_get_numbers(in->file, "/sample/forecast_mw", &(size_t){GB_BAND_LEVELS}, of->periods,
                                 &sample->forecast_mw, error));
    return gb_h5_get_numbers(in->file, "/sample/deviation_hz", &of->steps, 0, &sample->deviation_hz, error);
}

gb_status gb_record_load(gb_arena *arena, gb_h5 *file, gb_record *record, gb_error *error) {
    *record = (gb_record){.arena = arena, .settled = true};
    reader in = {.arena = arena, .file = file, .record = record};
    GB_TRY(gb_provenance_load(file, "run", GB_RECORD_FORMAT, &record->provenance, error));
    GB_TRY(load_case_fields(&in, error));
    GB_TRY(load_case_labels(&in, error));
    GB_TRY(load_sweep(&in, error));
    GB_TRY(gb_record_layout_make(arena, record, &in.layout, error));
    if (in.layout.periods > 1)
        GB_TRY(load_period_starts(&in, error));
    GB_TRY(load_arrays(&in, error));
    GB_TRY(load_wind_sets(&in, error));
    GB_TRY(gb_incentive_load(file, record, error));
    GB_TRY(gb_plant_table_load(arena, file, record->case_count, &record->plants, error));
    return load_sample(&in, error);
}
