/* `file` and its companions, wherever they stand. */
#include "input/keys/file.h"

#include "input/schema.h"

const gb_key gb_file_keys[] = {
    {"file", GB_KEY_PATH | GB_KEY_LIST, .help = "A text table, plain or gzipped: a path, a glob, or a list."},
    {"column", GB_KEY_TEXT | GB_KEY_LIST, .otherwise = "the only column that fits",
     .help = "The column's name in any letter case, or its number from 1. A list names the components of a "
             "speed, or the columns of a table."},
    {"time_column", GB_KEY_TEXT | GB_KEY_LIST, .otherwise = "found in the file",
     .help = "The column of time stamps, or the columns that make one up. `none` ignores the stamps."},
    {"time_format", GB_KEY_TEXT, .otherwise = "found in the file",
     .help = "`day_first`, `month_first`, `year_first`, `epoch`, `excel`, elapsed `seconds`, `minutes` or "
             "`hours`, or a pattern such as `\"%d/%m/%Y %H:%M\"`."},
    {"timezone", GB_KEY_TEXT, .otherwise = "the header's zone, else UTC",
     .help = "The zone of stamps that carry no offset: a name such as `Europe/Copenhagen`, or `\"+01:00\"`."},
    {"stamps", GB_KEY_WORD, .choices = "start end", .otherwise = "`end` if the header says so, else `start`",
     .help = "Whether a stamp marks the start or the end of its row's interval."},
    {"unit", GB_KEY_TEXT | GB_KEY_LIST, .otherwise = "the header's unit, else what the values show",
     .help = "Hz or mHz; m/s, km/h, knots or mph; W, kW, MW, GW, kWh, MWh, pu or %; a price per MWh or kWh."},
    {"step_s", GB_KEY_NUMBER, .range = "[0.001, 604800]", .unit = "s", .otherwise = "found from the stamps",
     .help = "The time from one row to the next. A file without stamps needs it."},
    {"where", GB_KEY_PAIRS,
     .help = "Keeps only the rows with these values, such as `{PriceArea: DK2}`. A list allows several."},
    {"max_gap_s", GB_KEY_NUMBER, .range = "[0, 86400]", .fallback = "60", .unit = "s",
     .help = "A recording's gaps up to this length are bridged; a period with a longer one is dropped."},
    {"missing", GB_KEY_NUMBER | GB_KEY_WORD | GB_KEY_LIST, .choices = "none", .otherwise = "-999 and its kin",
     .help = "The numbers that stand for a missing value, or `none`."},
    {"decimal", GB_KEY_WORD, .choices = "point comma", .otherwise = "found in the file",
     .help = "The decimal mark."},
    {"encoding", GB_KEY_TEXT, .otherwise = "UTF-8, UTF-16, UTF-32 or Windows-1252, as found",
     .help = "Any encoding that `iconv -l` lists."},
    {0},
};

static gb_names names_of(const gb_study *view, const char *path) {
    gb_names names = {0};
    names.count = gb_study_texts(view, path, &names.items);
    return names;
}

static gb_status read_filters(gb_arena *arena, const gb_study *view, gb_source *source, gb_error *error) {
    gb_row_filter *filters = NULL;
    size_t capacity = 0;
    size_t count = 0;
    for (size_t i = 0; i < gb_study_length(view, "where"); i++) {
        const gb_study_pair pair = gb_study_pair_at(view, "where", i);
        for (size_t j = 0; j < pair.count; j++) {
            GB_RESERVE(arena, filters, capacity, count + 1, error);
            filters[count++] = (gb_row_filter){pair.name, pair.texts[j]};
        }
    }
    source->filters = filters;
    source->filter_count = count;
    return GB_OK;
}

gb_status gb_source_from_study(gb_arena *arena, const gb_study *study, const char *path, gb_source *source,
                               gb_error *error) {
    static const double no_fills[1];
    const gb_study view = gb_study_at(study, path);
    GB_TRY(gb_study_require(&view, "file", error));
    *source = (gb_source){.files = names_of(&view, "file"),
                          .columns = names_of(&view, "column"),
                          .time_columns = names_of(&view, "time_column"),
                          .units = names_of(&view, "unit"),
                          .time_format = gb_study_text(&view, "time_format"),
                          .timezone = gb_study_text(&view, "timezone"),
                          .encoding = gb_study_text(&view, "encoding"),
                          .step_s = gb_study_number_or(&view, "step_s", 0)};
    if (gb_study_given(&view, "stamps"))
        source->stamps = gb_study_is(&view, "stamps", "end") ? GB_STAMPS_END : GB_STAMPS_START;
    if (gb_study_given(&view, "decimal"))
        source->decimal = gb_study_is(&view, "decimal", "comma") ? ',' : '.';
    if (gb_study_is(&view, "missing", "none"))
        source->fills = no_fills;
    else if (gb_study_given(&view, "missing"))
        source->fill_count = gb_study_numbers(&view, "missing", &source->fills);
    GB_TRY(gb_string_format(arena, &source->key, error, "%s", view.path));
    gb_names paths;
    const gb_status status = gb_source_paths(arena, source, &paths, error);
    if (status != GB_OK)
        gb_study_blame(&view, "file", error);
    GB_TRY(status);
    return read_filters(arena, &view, source, error);
}

gb_status gb_source_of_recording(gb_arena *arena, const gb_study *study, const char *path, gb_source *source,
                                 gb_error *error) {
    const gb_study view = gb_study_at(study, path);
    GB_TRY(gb_source_from_study(arena, study, path, source, error));
    source->max_gap_s = gb_study_number(&view, "max_gap_s");
    return GB_OK;
}
