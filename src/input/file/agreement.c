/* The files of one key may differ in layout, unit and zone, as long as each says so itself. Where one states
 * something and another leaves it to a default, or they state different things, they may not belong together.
 */
#include "input/file/reading.h"

typedef struct {
    gb_reading *reading;
    const gb_file *file, *other;
} pair;

static gb_status warn_of(const pair *files, const char *what, const char *own, const char *others,
                         const char *key, gb_error *error) {
    return gb_input_log_warn(files->reading->log, error, "%s: %s %s, but %s in %s; set %s.%s to be sure",
                             files->file->layout.path, what, own, others, files->other->layout.path,
                             files->reading->source->key, key);
}

static gb_status compare_clocks(const pair *files, gb_error *error) {
    const gb_file_clock *own = &files->file->clock;
    const gb_file_clock *other = &files->other->clock;
    const double time_s = gb_seconds(own->first_us);
    if (own->dated && own->zoned != other->zoned &&
        gb_zone_offset_s(own->zone, time_s) != gb_zone_offset_s(other->zone, time_s))
        GB_TRY(warn_of(files, "only one file names its zone, so the stamps are read in",
                       gb_zone_name(own->zone), gb_zone_name(other->zone), "timezone", error));
    const gb_file *starting = own->ending ? files->other : files->file;
    const bool unstated =
        starting->clock.kind == GB_CLOCK_STAMPS && !starting->clock.has_ends &&
        !starting->clock.periods.kind &&
        !gb_span_mentions(gb_span_of(starting->layout.columns[starting->clock.columns[0]].label),
                          GB_START_WORDS);
    if (own->ending != other->ending && unstated && !own->periods.kind && !other->periods.kind)
        return warn_of(files, "the stamps are taken as", own->ending ? "ends" : "starts",
                       own->ending ? "as starts" : "as ends", "stamps", error);
    return GB_OK;
}

static gb_status compare_columns(const pair *files, size_t request, gb_error *error) {
    const gb_selection *own = &files->file->selections[request];
    const gb_selection *other = &files->other->selections[request];
    if (!own->column_count || !other->column_count)
        return GB_OK;
    const gb_column *column = &files->file->layout.columns[own->columns[0]];
    const gb_column *other_column = &files->other->layout.columns[other->columns[0]];
    const char *currency = gb_currency_in(own->scale.statement);
    const char *other_currency = gb_currency_in(other->scale.statement);
    if (files->reading->requests[request].quantity == GB_QUANTITY_PRICE && currency && other_currency &&
        currency != other_currency)
        return GB_REFUSE(error,
                         "%s: is in %s, and %s in %s. Currencies are not converted: convert one, or leave it "
                         "out of %s.file",
                         files->file->layout.path, currency, files->other->layout.path, other_currency,
                         files->reading->source->key);
    if (!own->scale.statement != !other->scale.statement &&
        (own->scale.unit != other->scale.unit || own->scale.over != other->scale.over))
        GB_TRY(warn_of(files, "only one file names its unit, so the values are read as",
                       own->scale.unit->name, other->scale.unit->name, "unit", error));
    bool several = false;
    const bool both_numbered =
        strpbrk(column->name, "0123456789") && strpbrk(other_column->name, "0123456789");
    if (*column->name && *other_column->name &&
        !gb_span_alike(gb_span_of(column->name), gb_span_of(other_column->name)) &&
        (both_numbered || files->reading->source->columns.count ||
         gb_file_layout_match(&files->file->layout, other_column->name, &several) != GB_NO_COLUMN))
        return warn_of(files, "the column is", column->label, other_column->label,
                       "column to a name, and rename the other,", error);
    return GB_OK;
}

gb_status gb_files_compare(gb_reading *reading, gb_error *error) {
    pair files = {.reading = reading};
    for (files.file = reading->files; files.file < reading->files + reading->file_count; files.file++) {
        if (!files.file->rows)
            continue;
        if (files.other && reading->timed)
            GB_TRY(compare_clocks(&files, error));
        for (size_t i = 0; files.other && i < reading->request_count; i++)
            GB_TRY(compare_columns(&files, i, error));
        files.other = files.file;
    }
    return GB_OK;
}
