/* Loads a study: reads the file, applies --set, and checks every case. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "input/study/named_cases.h"

static bool has_section(const gb_document *document, const char *const *settings, size_t setting_count,
                        const char *name) {
    const size_t length = strlen(name);
    for (size_t i = 0; i < setting_count; i++)
        if (strncmp(settings[i], name, length) == 0 && strchr(".= ", settings[i][length]))
            return true;
    return gb_node_find(document->written, name);
}

/* A section named `backtest` or `train` marks a study for that command; with neither, it is for `run`.
 * Refuses a study that does not fit `schema`, if that is given. One day of a backtest is for `run` too. */
static gb_status choose_schema(gb_document *document, const gb_schema *schema, const char *const *settings,
                               size_t setting_count, gb_error *error) {
    const gb_schema *marked = NULL;
    bool needs_mark = false;
    for (const gb_schema *const *kind = gb_schemas + 1; *kind; kind++) {
        needs_mark = needs_mark || *kind == schema;
        if (has_section(document, settings, setting_count, (*kind)->name))
            marked = *kind;
    }
    if (schema && marked && marked != schema && !(schema == &gb_run_schema && marked == &gb_backtest_schema))
        return GB_REFUSE(error, "%s has a '%s' section, so it is a study for 'gustbid %s'", document->file,
                         marked->name, marked->name);
    if (needs_mark && !marked)
        return GB_REFUSE(error,
                         "%s: the section '%s' is missing: use 'gustbid %s' on this study, or start from one "
                         "of the %s studies in 'gustbid example list'",
                         document->file, schema->name, gb_schemas[0]->name, schema->name);
    document->schema = marked ? marked : schema ? schema : gb_schemas[0];
    GB_NEW(document->arena, document->known, GB_KNOWN_KEYS, error);
    return gb_key_tree_build(document->arena, document->schema, &document->key_tree, error);
}

static gb_status read_fallbacks(gb_document *document, gb_error *error) {
    const gb_yaml_source source = {.arena = document->arena, .values_left = &document->values_left};
    for (gb_key_entry *entry = document->key_tree; entry;
         entry = gb_key_entry_walk(entry, document->key_tree)) {
        if (!entry->key->fallback)
            continue;
        if (gb_yaml_read(&source, entry->key->fallback, &entry->fallback, error) != GB_OK ||
            gb_document_conform(document, entry, entry->fallback, error) != GB_OK)
            return GB_FAIL(error, "the schema's default for %s is wrong: %s", entry->path, error->message);
    }
    return GB_OK;
}

static gb_status read_file_text(gb_document *document, const char *bytes, size_t length, gb_error *error) {
    const gb_yaml_source source = {document->arena, document->file, &document->values_left};
    const char *utf8;
    GB_TRY(gb_yaml_decode(document->arena, document->file, bytes, length, &utf8, error));
    GB_TRY(gb_yaml_read(&source, utf8, &document->written, error));
    if (document->written->kind == GB_NODE_BLANK)
        return GB_REFUSE(error, "%s: the study is empty: 'gustbid example' prints one to start from",
                         document->file);
    if (document->written->kind != GB_NODE_MAPPING)
        return GB_REFUSE(error,
                         "%s:%zu: a study is YAML with lines of 'key: value': 'gustbid example' prints one",
                         document->file, document->written->line);
    document->written->name = gb_document_top;
    return GB_OK;
}

static gb_status name_study(gb_document *document, gb_error *error) {
    const gb_node *given = gb_node_find(document->written, "name");
    const char *slash = strrchr(document->file, '/');
    const char *name = slash ? slash + 1 : document->file;
    const char *dot = strrchr(name, '.');
    const size_t length = dot && dot > name ? (size_t)(dot - name) : strlen(name);
    document->name = given ? given->text : NULL;
    return given ? GB_OK
                 : gb_string_format(document->arena, &document->name, error, "%.*s", (int)length, name);
}

static gb_status parse(gb_arena *arena, const gb_schema *schema, const char *file, const char *bytes,
                       size_t length, const char *const *settings, size_t setting_count, const char *implied,
                       gb_study *study, gb_error *error) {
    gb_document *document;
    GB_NEW(arena, document, 1, error);
    *document =
        (gb_document){.arena = arena, .bytes = bytes, .length = length, .values_left = GB_STUDY_MAX_VALUES};
    GB_TRY(gb_string_format(arena, &document->file, error, "%s", file));
    GB_TRY(read_file_text(document, bytes, length, error));
    GB_TRY(choose_schema(document, schema, settings, setting_count, error));
    GB_TRY(gb_document_flatten_sweep(document, error));
    GB_TRY(gb_named_cases_flatten(document, error));
    for (size_t i = 0; i < setting_count; i++) {
        GB_TRY(gb_document_set(document, settings[i], true, error));
        GB_TRY(gb_document_flatten_sweep(document, error));
        GB_TRY(gb_named_cases_flatten(document, error));
    }
    if (implied)
        GB_TRY(gb_document_set(document, implied, false, error));
    GB_TRY(gb_document_conform(document, document->key_tree, document->written, error));
    GB_TRY(gb_document_sweep(document, error));
    document->values_left = GB_STUDY_MAX_VALUES;
    GB_TRY(read_fallbacks(document, error));
    *study = (gb_study){.document = document};
    if (schema && schema != document->schema && !gb_study_given(study, "market.day"))
        return GB_REFUSE(
            error,
            "%s has a 'backtest' section, so it is a study for 'gustbid backtest'. To decide one "
            "day by its method, add --day DATE",
            file);
    return name_study(document, error);
}

gb_status gb_study_parse(gb_arena *arena, const gb_schema *schema, const char *file, const char *bytes,
                         size_t length, const char *const *settings, size_t setting_count, gb_study *study,
                         gb_error *error) {
    return parse(arena, schema, file, bytes, length, settings, setting_count, NULL, study, error);
}

gb_status gb_study_reload(gb_study *study, const char *const *settings, size_t setting_count,
                          const char *implied, gb_error *error) {
    const gb_document *document = study->document;
    return parse(document->arena, document->schema, document->file, document->bytes, document->length,
                 settings, setting_count, implied, study, error);
}

gb_status gb_study_load(gb_arena *arena, const gb_schema *schema, const char *file,
                        const char *const *settings, size_t setting_count, gb_study *study, gb_error *error) {
    char *bytes;
    GB_NEW(arena, bytes, GB_STUDY_MAX_BYTES + 1, error);
    FILE *stream = fopen(file, "rb");
    if (!stream)
        return GB_REFUSE(error, "cannot open the study %s: %s%s", file, strerror(errno),
                         errno == ENOENT ? "; 'gustbid example > study.yaml' writes one to start from" : "");
    const size_t length = fread(bytes, 1, GB_STUDY_MAX_BYTES + 1, stream);
    const int fault = ferror(stream) ? errno : 0;
    (void)fclose(stream);
    if (fault)
        return GB_REFUSE(error, "cannot read the study %s: %s", file, strerror(fault));
    return gb_study_parse(arena, schema, file, bytes, length, settings, setting_count, study, error);
}

const gb_schema *gb_study_schema(const gb_study *study) {
    return study->document->schema;
}

const char *gb_study_name(const gb_study *study) {
    return study->document->name;
}
