/* For the readers' tests: text is written to a scratch folder and read with a study's companion keys. */
#ifndef GB_TESTS_READER_H
#define GB_TESTS_READER_H

#include "unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "input/keys/file.h"
#include "input/recording.h"
#include "input/series.h"
#include "input/table.h"

static gb_arena arena;
static gb_error error;
static gb_input_log inputs;
static char folder[] = "/tmp/gustbid-reader-XXXXXX";
static const char *written[16];
static size_t written_count;

static inline int make_folder(void **state) {
    (void)state;
    return !mkdtemp(folder);
}

static inline void remove_files(void) {
    while (written_count)
        (void)remove(written[--written_count]);
}

static inline int remove_folder(void **state) {
    (void)state;
    remove_files();
    gb_arena_free(&arena);
    return rmdir(folder);
}

static inline const char *write_bytes(const char *name, const char *bytes, size_t length) {
    const char *path = NULL;
    assert_ok(gb_string_format(&arena, &path, &error, "%s/%s", folder, name));
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, length, file), length);
    assert_int_equal(fclose(file), 0);
    return written[written_count++] = path;
}

static inline void add_file(const char *name, const char *text) {
    (void)write_bytes(name, text, strlen(text));
}

/* Every file in the folder, under the key `data` with `keys` beside it. Starts a new log. */
static inline const gb_source *source_with(const char *keys) {
    static const gb_key rows[] = {{"data", GB_KEY_MAPPING, .group = gb_file_keys, .help = ""}, {0}};
    static const gb_key *const tables[] = {gb_common_keys, rows, NULL};
    static const gb_schema schema = {"test", tables};
    static gb_source source;
    const char *yaml = NULL;
    gb_study study;
    inputs = (gb_input_log){.arena = &arena};
    assert_ok(gb_string_format(&arena, &yaml, &error, "data: {file: '%s/*', %s}", folder, keys));
    assert_ok(gb_study_parse(&arena, &schema, "test.yaml", yaml, strlen(yaml), NULL, 0, &study, &error));
    assert_ok(gb_source_of_recording(&arena, &study, "data", &source, &error));
    return &source;
}

/* The same with `text` as the only file. */
static inline const gb_source *source_of(const char *text, const char *keys) {
    remove_files();
    add_file("a.csv", text);
    return source_with(keys);
}

static inline bool warned_of(const char *words) {
    for (size_t i = 0; i < inputs.warning_count; i++)
        if (strstr(inputs.warnings[i], words))
            return true;
    return false;
}

static inline void expect_refusal(gb_status status, const char *text, const char *words) {
    if (status != GB_BAD_INPUT || !strstr(error.message, words))
        fail_msg("'%s' was expected for\n%s\nbut got: %s", words, text,
                 status ? error.message : "no message");
}

#endif
