#include "output/provenance.h"

#include <string.h>
#include <unistd.h>

#include "base/vector.h"
#include "base/version.h"

static const gb_field attributes[] = {{GB_FIELD(gb_provenance, name)},
                                      {GB_FIELD(gb_provenance, study)},
                                      {"input_checksums", GB_MEMBER(gb_provenance, checksums)},
                                      {"input_readings", GB_MEMBER(gb_provenance, readings)},
                                      {GB_FIELD(gb_provenance, warnings)}};

static const char **field(gb_provenance *provenance, size_t attribute) {
    return (const char **)(void *)((char *)provenance + attributes[attribute].offset);
}

gb_status gb_provenance_complete(const gb_input_log *log, gb_provenance *provenance, gb_error *error) {
    gb_text checksums = {.arena = log->arena};
    gb_text readings = {.arena = log->arena};
    gb_text warnings = {.arena = log->arena};
    for (size_t i = 0; i < log->file_count; i++)
        gb_text_add(&checksums, "%s %ju %s\n", log->files[i].checksum, (uintmax_t)log->files[i].bytes,
                    log->files[i].path);
    gb_input_log_describe(log, &readings);
    for (size_t i = 0; i < log->warning_count; i++)
        gb_text_add(&warnings, "%s\n", log->warnings[i]);
    provenance->version = gb_version();
    provenance->commit = gb_commit();
    provenance->checksums = gb_text_string(&checksums);
    provenance->readings = gb_text_string(&readings);
    provenance->warnings = gb_text_string(&warnings);
    return checksums.failed || readings.failed || warnings.failed ? GB_OUT_OF_MEMORY(error) : GB_OK;
}

void gb_provenance_store(const gb_provenance *provenance, gb_h5 *file, int format_version) {
    gb_provenance fields = *provenance;
    gb_h5_stamp(file, provenance->command, format_version);
    if (*provenance->currency)
        gb_h5_set_currency(file, provenance->currency);
    if (*provenance->description)
        gb_h5_set_text(file, "/", "description", provenance->description);
    for (size_t i = 0; i < GB_COUNT(attributes); i++)
        gb_h5_set_text(file, "/", attributes[i].name, *field(&fields, i));
    char host[256] = "";
    (void)gethostname(host, sizeof host - 1);
    gb_h5_put_text(file, "/run/host", host);
    gb_h5_put_number(file, "/run/compute_seconds", provenance->compute_seconds, "s");
    const int64_t ranks = (int64_t)provenance->ranks;
    if (strcmp(provenance->command, "backtest") ==
        0) /* each kind of file keeps the type that it began with */
        gb_h5_put_number(file, "/run/ranks", (double)ranks, "1");
    else
        gb_h5_put(file, "/run/ranks", &(gb_h5_array){.type = GB_H5_INTEGER, .values = &ranks, .units = "1"});
    gb_h5_put_text(file, "/run/vector_path", gb_vector_name());
    gb_h5_put_text(file, "/run/command_line", provenance->command_line);
}

gb_status gb_provenance_load(gb_h5 *file, const char *command, int newest_version, gb_provenance *provenance,
                             gb_error *error) {
    GB_TRY(gb_h5_check_stamp(file, command, newest_version, error));
    provenance->command = command;
    if (gb_h5_attribute_text(file, "/", "currency", &provenance->currency, error) != GB_OK)
        provenance->currency = "";
    if (gb_h5_attribute_text(file, "/", "description", &provenance->description, error) != GB_OK)
        provenance->description = "";
    for (size_t i = 0; i < GB_COUNT(attributes); i++)
        GB_TRY(gb_h5_attribute_text(file, "/", attributes[i].name, field(provenance, i), error));
    GB_TRY(gb_h5_attribute_text(file, "/", "version", &provenance->version, error));
    GB_TRY(gb_h5_attribute_text(file, "/", "commit", &provenance->commit, error));
    return gb_h5_get_text(file, "/run/command_line", &provenance->command_line, error);
}

/* From the weightiest down. */
typedef enum { BEARS_ON_ANSWER, DOUBTS_A_READING, COSTS_ONLY_TIME } warning_kind;

/* Stored results hold only a warning's words. */
static warning_kind kind_of(const char *warning) {
    if (strstr(warning, "which is exact too") || strstr(warning, "plain CBLAS"))
        return COSTS_ONLY_TIME;
    return strstr(warning, "to be sure") ? DOUBTS_A_READING : BEARS_ON_ANSWER;
}

static void add_warnings(const gb_provenance *provenance, warning_kind kind, gb_text *lines) {
    for (const char *line = provenance->warnings; *line;) {
        const size_t length = strcspn(line, "\n"), start = lines->length;
        gb_text_add(lines, "%.*s\n", (int)length, line);
        if (!lines->failed && kind_of(lines->bytes + start) != kind)
            lines->bytes[lines->length = start] = '\0';
        line += length + (line[length] != '\0');
    }
}

void gb_provenance_start_page(const gb_provenance *provenance, gb_arena *arena, gb_folder *folder,
                              gb_page *page) {
    gb_page_start(page, arena, folder, provenance->name, provenance->description);
    add_warnings(provenance, BEARS_ON_ANSWER, &page->warnings);
    add_warnings(provenance, DOUBTS_A_READING, &page->warnings);
}

void gb_provenance_page(const gb_provenance *provenance, gb_page *page) {
    gb_page_heading(page, "Input files");
    if (*provenance->readings)
        gb_page_code(page, provenance->readings);
    if (*provenance->checksums) {
        gb_page_fold(page, "Checksums and sizes in bytes");
        gb_page_code(page, provenance->checksums);
        gb_page_end_fold(page);
    } else {
        gb_page_paragraph(page, "No data file was read.");
    }
    gb_page_heading(page, "Reproducing these results");
    gb_page_paragraph(page,
                      "They were made by gustbid %s (commit %s) with this command:", provenance->version,
                      provenance->commit);
    gb_page_code(page, provenance->command_line);
    gb_text slow = {.arena = page->html.arena};
    add_warnings(provenance, COSTS_ONLY_TIME, &slow);
    page->html.failed |= slow.failed;
    if (slow.length)
        gb_page_note(page, "These warnings do not bear on the answer: %s", slow.bytes);
    gb_page_paragraph(page,
                      "The study below has every setting and default filled in. Save it as study.yaml, and "
                      "“gustbid %s study.yaml” gives the same numbers%s.",
                      provenance->command,
                      strcmp(provenance->command, "train") == 0 ? " with the same BLAS and processor"
                                                                : " on the same processor architecture");
    gb_page_code(page, provenance->study);
}
