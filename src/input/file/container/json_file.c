#include "input/file/container/json_file.h"

#include "input/file/limits.h"
#include "input/file/text/decoder.h"

enum { BLOCK_BYTES = 1 << 16 };

static gb_status read_text(gb_decoder *decoder, const char *path, gb_text *text, gb_error *error) {
    char block[BLOCK_BYTES];
    for (size_t got = 1; got;) {
        GB_TRY(gb_decoder_read(decoder, block, sizeof block, &got, error));
        gb_text_append(text, block, got);
        if ((double)text->length > 1e6 * GB_MAX_HELD_TEXT_MB)
            return GB_REFUSE(error,
                             "%s: is larger than the limit of %d MB of JSON: split it, or give it as CSV",
                             path, GB_MAX_HELD_TEXT_MB);
    }
    return gb_text_status(text, error);
}

/* A value takes far more memory than its text, so they are counted before they are parsed. On the way, the
 * NaN that Python writes against the standard becomes a blank string. */
static gb_status check_limits(const char *path, char *text, size_t length, gb_error *error) {
    size_t values = 0;
    int depth = 0;
    bool in_string = false;
    for (size_t i = 0; i < length; i++) {
        if (in_string || text[i] == '"') {
            in_string ^= text[i] == '"';
            i += text[i] == '\\';
            continue;
        }
        if (gb_span_starts((gb_span){text + i, length - i}, "NaN")) {
            text[i] = text[i + 2] = '"';
            text[i + 1] = ' ';
            i += 2;
        }
        depth += gb_is_one_of(text[i], "[{") - (depth && gb_is_one_of(text[i], "]}"));
        values += gb_is_one_of(text[i], "[{,") || !depth;
        if (depth > GB_MAX_DEPTH)
            return GB_REFUSE(error,
                             "%s: is nested deeper than the limit of %d levels: export the data as CSV", path,
                             GB_MAX_DEPTH);
        if (values > GB_MAX_JSON_VALUES)
            return GB_REFUSE(error,
                             "%s: has more than the limit of %d values of JSON: split it, or give it as CSV",
                             path, GB_MAX_JSON_VALUES);
    }
    return GB_OK;
}

static gb_status parse(const char *path, const char *text, size_t length, json_t *values, gb_error *error) {
    size_t at = gb_span_starts((gb_span){text, length}, "\xEF\xBB\xBF") ? 3 : 0;
    while ((at += strspn(text + at, " \t\r\n")) < length) {
        json_error_t why;
        json_t *value =
            json_loadb(text + at, length - at,
                       JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &why);
        if (!value) {
            for (size_t i = 0; i < at; i++)
                why.line += text[i] == '\n';
            return GB_REFUSE(error,
                             "%s:%d: the JSON is damaged or cut short (%s): download it again, or mend it",
                             path, why.line, why.text);
        }
        if (json_array_append_new(values, value) != 0)
            return GB_OUT_OF_MEMORY(error);
        at += (size_t)why.position;
    }
    return GB_OK;
}

gb_status gb_json_load(const gb_source *source, const gb_location *file, json_t **root, gb_error *error) {
    GB_SCRATCH(arena);
    gb_text text = {.arena = &arena};
    gb_decoder *decoder = NULL;
    json_t *values = json_array();
    gb_status status = gb_decoder_open(&arena, source, file, &decoder, error);
    if (status == GB_OK)
        status = read_text(decoder, file->path, &text, error);
    if (status == GB_OK)
        status = check_limits(file->path, text.bytes, text.length, error);
    if (status == GB_OK)
        status = parse(file->path, gb_text_string(&text), text.length, values, error);
    *root = json_incref(json_array_size(values) == 1 ? json_array_get(values, 0) : values);
    json_decref(values);
    gb_decoder_close(decoder);
    return status;
}
