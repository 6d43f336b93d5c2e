/* Reads `file` and the keys beside it, such as `column` and `unit`, into a gb_source. */
#include "input/keys/file.h"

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
                          .sheet = gb_study_text(&view, "sheet"),
                          .member = gb_study_text(&view, "member"),
                          .step_s = gb_study_number_or(&view, "step_s", 0)};
    if (gb_study_given(&view, "stamps"))
        source->stamps = gb_study_is(&view, "stamps", "end") ? GB_STAMPS_END : GB_STAMPS_START;
    if (gb_study_given(&view, "decimal"))
        source->decimal = gb_study_is(&view, "decimal", "comma") ? ',' : '.';
    if (gb_study_is(&view, "missing", "none"))
        source->fills = no_fills;
    else if (gb_study_given(&view, "missing"))
        source->fill_count = gb_study_numbers(&view, "missing", &source->fills);
    GB_TRY(gb_string_format(arena, &source->key, error, "%s", gb_study_as_written(&view).path));
    gb_names paths;
    GB_TRY(gb_study_blame_status(&view, "file", gb_source_paths(arena, source, &paths, error), error));
    return read_filters(arena, &view, source, error);
}

gb_status gb_source_of_recording(gb_arena *arena, const gb_study *study, const char *path, gb_source *source,
                                 gb_error *error) {
    const gb_study view = gb_study_at(study, path);
    GB_TRY(gb_source_from_study(arena, study, path, source, error));
    source->max_gap_s = gb_study_number(&view, "max_gap_s");
    return GB_OK;
}
