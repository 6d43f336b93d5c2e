#include "plan/cases.h"

#include <string.h>

#include "base/clock.h"

/* A study that loads within this time is not stopped while it does, so that any time limit makes headway. */
static const double BRIEF_LOADING_S = 1;

static gb_status read_case(const gb_planner *planner, size_t case_index, gb_plan_read *read, void *context,
                           gb_error *error) {
    gb_planner of_case = *planner;
    of_case.study = gb_study_case(&planner->study, case_index);
    return read(&of_case, context, error);
}

gb_status gb_plan_read_cases(const gb_planner *planner, gb_plan_read *read, void *context, gb_error *error) {
    const size_t last = gb_study_sweep(&planner->study)->case_count - 1;
    const double started_s = gb_clock_s();
    for (size_t i = 0; i <= last; i++) {
        if (gb_progress_must_stop(planner->progress) && gb_clock_s() > started_s + BRIEF_LOADING_S) {
            gb_error_set(error,
                         "stopped after reading %zu of %zu cases, before any work: run again with --resume, "
                         "and allow more time than the reading takes",
                         i, last + 1);
            return GB_STOPPED;
        }
        const gb_status status = read_case(planner, i, read, context, error);
        if (status == GB_OK) {
            if (i < last)
                gb_progress_report(planner->progress, "reading cases", (double)(i + 1) / (double)(last + 1));
            continue;
        }
        /* The first and the last case differ in every swept key, and in their name. */
        gb_error other;
        const bool common = !i && (!last || (read_case(planner, last, read, context, &other) == status &&
                                             strcmp(other.message, error->message) == 0));
        const gb_study faulty = gb_study_case(&planner->study, i);
        if (!common)
            gb_study_blame_case(&faulty, error);
        return status;
    }
    return GB_OK;
}

gb_status gb_plan_finish(const gb_planner *planner, const char **resolved_study, gb_error *error) {
    const char *const *warnings;
    size_t count;
    GB_TRY(gb_study_warnings(&planner->study, &warnings, &count, error));
    for (size_t i = 0; i < count; i++)
        GB_TRY(gb_input_log_warn(planner->log, error, "%s", warnings[i]));
    return gb_study_resolve(&planner->study, resolved_study, error);
}
