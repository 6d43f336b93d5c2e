/* Writes results.h5. Each group carries its own axes, so that xarray opens it alone. */
#include <math.h>
#include <string.h>

#include "output/incentive/record.h"
#include "output/record/layout.h"
#include "plan/forecast/band.h"

typedef struct {
    gb_arena *arena; /* for what is needed only until the file is finished */
    gb_h5 *file;
    const gb_record *record;
    gb_record_layout layout;
    gb_h5_axis cases;
    const int64_t *counting; /* 0, 1, 2 ... as far as any axis goes */
    const char **period_labels, **set_labels;
    double *limit_labels;
} writer;

static void put_axis(const writer *out, const char *group, const char *name, gb_h5_type type, size_t length,
                     const void *labels) {
    gb_h5_put_field(out->file, group, (gb_field){name, .units = type == GB_H5_TEXT ? "" : "1"}, type, labels,
                    (gb_h5_axis){name, length}, NULL);
}

static void put_counting_axis(const writer *out, const char *group, const char *name, size_t length) {
    put_axis(out, group, name, GB_H5_INTEGER, length, out->counting);
}

static void put_case_axis(const writer *out, const char *group) {
    put_counting_axis(out, group, "case", out->record->case_count);
}

static void put_set_axis(const writer *out, const char *group) {
    put_axis(out, group, "wind_set", GB_H5_TEXT, out->layout.sets.length, (const void *)out->set_labels);
}

/* Periods are numbers, unless one of them is "total": just as pandas reads the CSV files. */
static void put_four_axes(const writer *out, const char *group, size_t periods) {
    put_case_axis(out, group);
    if (out->layout.periods > 1)
        put_axis(out, group, "period", GB_H5_TEXT, periods, (const void *)out->period_labels);
    else
        put_counting_axis(out, group, "period", periods);
    put_set_axis(out, group);
    put_axis(out, group, "risk_limit", GB_H5_DOUBLE, out->layout.limits.length, out->limit_labels);
}

static gb_status label_axes(writer *out, gb_error *error) {
    const gb_record_layout *layout = &out->layout;
    const size_t longest = out->record->case_count + layout->steps + GB_MAX_LIMITS;
    int64_t *counting = NULL;
    GB_NEW(out->arena, counting, longest, error);
    for (size_t i = 0; i < longest; i++)
        counting[i] = (int64_t)i;
    out->counting = counting;
    GB_NEW(out->arena, out->period_labels, layout->periods + 1, error);
    GB_NEW(out->arena, out->set_labels, layout->sets.length, error);
    GB_NEW(out->arena, out->limit_labels, layout->limits.length, error);
    for (size_t period = 0; period < layout->periods; period++)
        GB_TRY(gb_string_format(out->arena, &out->period_labels[period], error, "%zu", period));
    out->period_labels[layout->periods] = "total";
    for (size_t c = 0; c < out->record->case_count; c++) {
        const gb_record_case *of = &out->record->cases[c];
        for (size_t set = 0; set < of->sets; set++)
            out->set_labels[layout->sets.positions[c * layout->sets.widest + set]] = of->set_names[set];
        for (size_t limit = 0; limit < of->limits; limit++)
            out->limit_labels[layout->limits.positions[c * layout->limits.widest + limit]] =
                layout->limits.positional ? NAN : of->risk_limits[limit];
    }
    for (size_t set = 0; layout->sets.positional && set < layout->sets.length; set++)
        GB_TRY(gb_string_format(out->arena, &out->set_labels[set], error, "set %zu", set));
    return GB_OK;
}

static gb_status put_period_starts(const writer *out, gb_error *error) {
    const size_t rows = out->layout.period_rows;
    const char **starts = NULL;
    GB_NEW(out->arena, starts, out->record->case_count * rows, error);
    for (size_t c = 0; c < out->record->case_count; c++) {
        const gb_record_case *of = &out->record->cases[c];
        for (size_t period = 0; of->period_starts && period < of->periods; period++)
            starts[c * rows + period] = of->period_starts[period];
    }
    gb_h5_put_field(out->file, "/summary",
                    (gb_field){"period_start", "", .description = "When the period starts"}, GB_H5_TEXT,
                    (const void *)starts, out->cases, &(gb_h5_axis){"period", rows});
    return GB_OK;
}

/* Swept keys and period starts, which xarray takes as coordinates. */
static gb_status put_coordinates(const writer *out, gb_error *error) {
    const gb_record *record = out->record;
    gb_text names = {.arena = out->arena};
    for (const gb_record_key *key = record->keys; key < record->keys + record->key_count; key++) {
        gb_h5_put_field(out->file, "/summary", (gb_field){key->path, .units = key->unit},
                        key->numbers ? GB_H5_DOUBLE : GB_H5_TEXT,
                        key->numbers ? key->numbers : (const void *)key->texts, out->cases, NULL);
        gb_text_add(&names, " %s", key->path);
    }
    if (out->layout.periods > 1) {
        GB_TRY(put_period_starts(out, error));
        gb_text_add(&names, " period_start");
    }
    if (names.length)
        gb_h5_set_text(out->file, "/summary", "coordinates", gb_text_string(&names) + 1);
    return gb_text_status(&names, error);
}

static gb_status put_arrays(const writer *out, gb_error *error) {
    put_four_axes(out, "/summary", out->layout.period_rows);
    GB_TRY(put_coordinates(out, error));
    put_four_axes(out, "/histogram", out->layout.period_rows);
    put_counting_axis(out, "/histogram", "bin", GB_OUTCOME_BINS);
    put_four_axes(out, "/activation", out->layout.periods);
    put_counting_axis(out, "/activation", "step", out->layout.steps);
    for (size_t array = 0; array < GB_ARRAY_COUNT; array++) {
        if (!gb_record_layout_has(&out->layout, array))
            continue;
        gb_record_layout_dataset dataset = gb_record_layout_describe(&out->layout, array);
        GB_SCRATCH(scratch);
        void *padded = gb_arena_alloc(&scratch, dataset.items, dataset.item_bytes);
        if (!padded)
            return GB_OUT_OF_MEMORY(error);
        gb_arena_prefault(padded);
        gb_record_layout_scatter(&out->layout, array, padded);
        dataset.array.values = padded;
        gb_h5_put(out->file, dataset.path.text, &dataset.array);
    }
    return GB_OK;
}

static gb_status put_wind_sets(const writer *out, gb_error *error) {
    const gb_record_layout_axis *sets = &out->layout.sets;
    const size_t case_count = out->record->case_count;
    double *values = NULL;
    GB_NEW(out->arena, values, case_count * sets->length, error);
    for (size_t i = 0; i < case_count * sets->length; i++)
        values[i] = NAN;
    put_case_axis(out, "/wind_sets");
    put_set_axis(out, "/wind_sets");
    for (const gb_field *field = gb_set_outcome_fields; field->name; field++) {
        for (size_t c = 0; c < case_count; c++)
            for (size_t set = 0; set < out->record->cases[c].sets; set++)
                memcpy(&values[c * sets->length + sets->positions[c * sets->widest + set]],
                       (const char *)&out->record->cases[c].winds[set] + field->offset, sizeof *values);
        gb_h5_put_field(out->file, "/wind_sets", *field, GB_H5_DOUBLE, values, out->cases,
                        &(gb_h5_axis){"wind_set", sets->length});
    }
    return GB_OK;
}

static gb_status put_case_fields(const writer *out, gb_error *error) {
    double *numbers = NULL;
    int64_t *integers = NULL;
    GB_NEW(out->arena, numbers, out->cases.length, error);
    GB_NEW(out->arena, integers, out->cases.length, error);
    for (const gb_field *field = gb_record_case_fields; field->name; field++) {
        for (size_t c = 0; c < out->cases.length; c++) {
            const void *value = (const char *)&out->record->cases[c] + field->offset;
            if (field->most)
                integers[c] = (int64_t) * (const size_t *)value;
            else
                numbers[c] = *(const double *)value;
        }
        gb_h5_put_field(out->file, "/cases", *field, field->most ? GB_H5_INTEGER : GB_H5_DOUBLE,
                        field->most ? (const void *)integers : numbers, out->cases, NULL);
    }
    return GB_OK;
}

/* Each case's own labels, in its own order. */
static gb_status put_case_labels(const writer *out, gb_error *error) {
    const size_t count = out->record->case_count;
    const size_t sets = out->layout.sets.widest;
    const size_t limits = out->layout.limits.widest;
    const char **texts = NULL;
    const char **set_names = NULL;
    double *risk_limits = NULL;
    GB_NEW(out->arena, texts, count, error);
    GB_NEW(out->arena, set_names, count * sets, error);
    GB_NEW(out->arena, risk_limits, count * limits, error);
    for (size_t c = 0; c < count; c++) {
        const gb_record_case *of = &out->record->cases[c];
        for (size_t set = 0; set < of->sets; set++)
            set_names[c * sets + set] = of->set_names[set];
        for (size_t limit = 0; limit < limits; limit++)
            risk_limits[c * limits + limit] = limit < of->limits ? of->risk_limits[limit] : NAN;
    }
    put_counting_axis(out, "/cases", "set", sets);
    put_counting_axis(out, "/cases", "limit", limits);
    for (const gb_field *field = gb_record_case_texts; field->name; field++) {
        for (size_t c = 0; c < count; c++)
            memcpy((void *)&texts[c], (const char *)&out->record->cases[c] + field->offset, sizeof *texts);
        gb_h5_put_field(out->file, "/cases", *field, GB_H5_TEXT, (const void *)texts, out->cases, NULL);
    }
    gb_h5_put_field(out->file, "/cases", (gb_field){.name = "set_names"}, GB_H5_TEXT, (const void *)set_names,
                    out->cases, &(gb_h5_axis){"set", sets});
    gb_h5_put_field(out->file, "/cases", (gb_field){"risk_limits", .units = "1"}, GB_H5_DOUBLE, risk_limits,
                    out->cases, &(gb_h5_axis){"limit", limits});
    return GB_OK;
}

static void put_sweep(const writer *out) {
    const size_t count = out->record->key_count;
    const char *paths[GB_MAX_SWEPT_KEYS];
    int64_t value_counts[GB_MAX_SWEPT_KEYS];
    int64_t numeric[GB_MAX_SWEPT_KEYS];
    gb_h5_set_integer(out->file, "/cases", "swept_keys", (int64_t)count);
    if (!count)
        return;
    for (size_t key = 0; key < count; key++) {
        paths[key] = out->record->keys[key].path;
        value_counts[key] = (int64_t)out->record->keys[key].value_count;
        numeric[key] = out->record->keys[key].numbers != NULL;
    }
    put_axis(out, "/cases", "key", GB_H5_TEXT, count, (const void *)paths);
    const gb_h5_axis keys = {"key", count};
    gb_h5_put_field(out->file, "/cases", (gb_field){.name = "key_values"}, GB_H5_INTEGER, value_counts, keys,
                    NULL);
    gb_h5_put_field(out->file, "/cases", (gb_field){.name = "key_is_numeric"}, GB_H5_INTEGER, numeric, keys,
                    NULL);
}

static void put_sample(const writer *out) {
    const gb_record_case *of = &out->record->cases[0];
    const gb_record_sample *sample = &out->record->sample;
    gb_h5_set_integer(out->file, "/sample", "period", (int64_t)sample->period);
    gb_h5_set_integer(out->file, "/sample", "limit", (int64_t)sample->limit);
    put_axis(out, "/sample", "wind_set", GB_H5_TEXT, of->sets, (const void *)of->set_names);
    put_counting_axis(out, "/sample", "step", of->steps);
    const gb_h5_axis sets = {"wind_set", of->sets};
    const gb_h5_axis steps = {"step", of->steps};
    gb_h5_put_field(out->file, "/sample", (gb_field){"speed", .units = "m/s"}, GB_H5_DOUBLE, sample->speed,
                    sets, &steps);
    gb_h5_put_field(out->file, "/sample", (gb_field){"power_mw", .units = "MW"}, GB_H5_DOUBLE,
                    sample->power_mw, sets, &steps);
    gb_h5_put_field(out->file, "/sample", (gb_field){"deviation_hz", .units = "Hz"}, GB_H5_DOUBLE,
                    sample->deviation_hz, steps, NULL);
    if (!sample->forecast_mw)
        return;
    put_axis(out, "/sample", "level", GB_H5_DOUBLE, GB_BAND_LEVELS, gb_band_levels);
    put_counting_axis(out, "/sample", "period", of->periods);
    gb_h5_put_field(out->file, "/sample", (gb_field){"forecast_mw", .units = "MW"}, GB_H5_DOUBLE,
                    sample->forecast_mw, (gb_h5_axis){"level", GB_BAND_LEVELS},
                    &(gb_h5_axis){"period", of->periods});
}

static gb_status write_file(writer *out, gb_folder *folder, gb_error *error) {
    GB_TRY(gb_record_layout_make(out->arena, out->record, &out->layout, error));
    GB_TRY(label_axes(out, error));
    GB_TRY(gb_h5_create(out->arena, &out->file, error));
    gb_provenance_store(&out->record->provenance, out->file, GB_RECORD_FORMAT);
    GB_TRY(put_arrays(out, error));
    GB_TRY(put_wind_sets(out, error));
    put_case_axis(out, "/cases");
    GB_TRY(put_case_fields(out, error));
    GB_TRY(put_case_labels(out, error));
    put_sweep(out);
    put_sample(out);
    gb_incentive_store(out->record, out->file);
    gb_plant_table_store(out->arena, &out->record->plants, out->file);
    return gb_h5_stage(out->file, folder, "results.h5", error);
}

gb_status gb_record_stage(const gb_record *record, gb_folder *folder, gb_error *error) {
    GB_SCRATCH(arena);
    writer out = {.arena = &arena, .record = record, .cases = {"case", record->case_count}};
    const gb_status status = write_file(&out, folder, error);
    gb_h5_close(out.file);
    return status;
}
