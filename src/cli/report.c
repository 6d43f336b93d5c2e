/* `gustbid report`. */
#include <string.h>
#include <sys/stat.h>

#include "backtest/report/report.h"
#include "cli/command.h"
#include "output/results.h"

/* Beside the results file itself, what derives from it is rebuilt without --force. */
static gb_status open_folder(const gb_invocation *invocation, const char *name, const char *const *files,
                             gb_folder **folder, gb_error *error) {
    const gb_options *options = &invocation->options;
    const char *path = NULL;
    const char *results_there = NULL;
    GB_TRY(gb_cli_output_path(invocation, name, &path, error));
    GB_TRY(gb_string_format(invocation->arena, &results_there, error, "%s/%s", path, files[0]));
    struct stat given;
    struct stat there;
    const bool holds_results = stat(results_there, &there) == 0 && stat(options->operand, &given) == 0;
    const bool in_place = holds_results && given.st_dev == there.st_dev && given.st_ino == there.st_ino;
    if (holds_results && !in_place && !options->force)
        return GB_REFUSE(error,
                         "%s holds other results; choose another folder with -o, or replace their "
                         "tables and report with --force",
                         path);
    return gb_folder_open(invocation->arena, path, files + 1, in_place || options->force, folder, error);
}

static void tell_day(const gb_record *record) {
    int64_t first = 0;
    int64_t date = 0;
    bool common = gb_record_date(record->cases, &first);
    for (size_t c = 1; common && c < record->case_count; c++)
        common = gb_record_date(&record->cases[c], &date) && date == first;
    if (common)
        gb_cli_tell_day(first);
}

static gb_status rebuild(const gb_invocation *invocation, gb_h5 *file, gb_folder **folder, gb_error *error) {
    const char *kind = NULL;
    gb_printed printed = gb_printed_in(invocation->arena);
    const char *const *files = gb_results_files;
    if (gb_h5_attribute_text(file, "/", "kind", &kind, error) == GB_OK && strcmp(kind, "backtest") == 0) {
        gb_backtest_record record;
        files = gb_backtest_files;
        GB_TRY(gb_backtest_record_load(invocation->arena, file, &record, error));
        GB_TRY(open_folder(invocation, record.provenance.name, files, folder, error));
        GB_TRY(gb_backtest_publish(invocation->arena, &record, *folder, &printed, error));
    } else {
        gb_record record;
        GB_TRY(gb_record_load(invocation->arena, file, &record, error));
        tell_day(&record);
        GB_TRY(open_folder(invocation, record.provenance.name, files, folder, error));
        GB_TRY(gb_results_publish(&record, *folder, &printed, error));
    }
    GB_TRY(gb_cli_commit(*folder, files + 1, error));
    return gb_cli_print(&printed, error);
}

/* Every other command takes a study, and names its results by their folder. */
static gb_status refuse_other_operands(const char *path, gb_error *error) {
    struct stat facts;
    if (stat(path, &facts) == 0 && S_ISDIR(facts.st_mode))
        return GB_REFUSE(error, "%s is a folder: name the results.h5 in it", path);
    if (gb_cli_names_study(path))
        return GB_REFUSE(error, "'gustbid report' takes no study, but the results.h5 that running %s wrote",
                         path);
    return GB_OK;
}

static gb_status run_report(const gb_invocation *invocation, gb_error *error) {
    GB_TRY(refuse_other_operands(invocation->options.operand, error));
    gb_h5 *file = NULL;
    gb_folder *folder = NULL;
    gb_status status = gb_h5_open(invocation->arena, invocation->options.operand, &file, error);
    if (status == GB_OK)
        status = rebuild(invocation, file, &folder, error);
    if (status == GB_OK)
        gb_cli_note("the tables and report.html are in %s", gb_folder_path(folder));
    gb_folder_close(folder);
    gb_h5_close(file);
    return status;
}

const gb_command gb_report_command = {
    .name = "report",
    .operand = "RESULTS.h5",
    .summary = "Write the tables and the report again, from the results file alone",
    .details =
        "Needs neither the study nor its data files. In the folder that holds RESULTS.h5, the tables and\n"
        "the report are replaced without --force.",
    .options = GB_OPTION_OUTPUT,
    .run = run_report,
};
