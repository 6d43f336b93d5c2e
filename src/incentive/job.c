#include "incentive/job.h"

#include "base/clock.h"
#include "base/stop.h"
#include "incentive/rounds.h"
#include "incentive/trial.h"
#include "run/team.h"

gb_status gb_incentive_read(const gb_planner *planner, gb_incentive *incentive, gb_error *error) {
    static const gb_method *const methods[] = {&gb_search_method, &gb_sensitivity_method};
    gb_question *question = &incentive->question;
    question->planner = *planner;
    for (size_t i = 0; i < GB_COUNT(methods); i++) {
        if (!gb_study_has(&planner->study, methods[i]->section))
            continue;
        if (question->method)
            return GB_REFUSE_KEY(&planner->study, methods[i]->section, error,
                                 "cannot be used with %s: put them in two studies",
                                 question->method->section);
        question->method = methods[i];
    }
    if (!question->method)
        return GB_OK;
    GB_TRY(question->method->read(question, error));
    question->plan.planner = *planner;
    return gb_study_vary(&planner->study, question->keys, question->key_count, &question->plan.planner.study,
                         error);
}

static gb_status prepare(gb_incentive *incentive, gb_trials *probes, gb_error *error) {
    gb_question *question = &incentive->question;
    const gb_planner varied = question->plan.planner;
    const gb_status status = gb_plan_load(&varied, &question->plan, error);
    if (status == GB_BAD_INPUT)
        gb_error_prefix(error, "at the low end of `%s`: ", question->method->section);
    GB_TRY(status);
    GB_TRY(gb_study_check_varied(&varied.study, error));
    *probes = incentive->trials = (gb_trials){.arena = varied.arena, .point_width = 1 + question->key_count};
    GB_TRY(question->method->prepare(question, probes, error));
    incentive->trials.result_width = question->result_width;
    return GB_OK;
}

/* Of the warnings from `first` on, keeps one for each key that has none yet, and says where it arose. */
static gb_status place_warnings(const gb_question *question, size_t first, gb_error *error) {
    gb_input_log *log = question->planner.log;
    size_t kept = first;
    for (size_t i = first; i < log->warning_count; i++) {
        const char *warning = log->warnings[i];
        bool known = false;
        for (size_t earlier = 0; earlier < kept; earlier++)
            known = known || strncmp(log->warnings[earlier], warning, strcspn(warning, ":") + 1) == 0;
        if (!known)
            GB_TRY(gb_string_format(log->arena, &log->warnings[kept++], error, "%s (within what `%s` tries)",
                                    warning, question->method->section));
    }
    log->warning_count = kept;
    return GB_OK;
}

gb_status gb_incentive_plan(gb_incentive *incentive, gb_error *error) {
    if (!incentive->question.method)
        return GB_OK;
    const size_t own_warnings = incentive->question.planner.log->warning_count;
    gb_trials probes;
    GB_TRY(prepare(incentive, &probes, error));
    GB_TRY(gb_trials_check(&incentive->question, &probes, error));
    return place_warnings(&incentive->question, own_warnings, error);
}

void gb_incentive_describe(const gb_incentive *incentive, gb_text *text) {
    if (incentive->question.method)
        incentive->question.method->describe(&incentive->question, text);
}

static gb_status join(const gb_planner *own, const char *yaml, size_t length, gb_incentive *incentive,
                      gb_error *error) {
    gb_planner planner = {.arena = own->arena, .log = own->log};
    gb_trials probes;
    GB_TRY(gb_study_parse(planner.arena, &gb_run_schema, "the output of 'gustbid check'", yaml, length, NULL,
                          0, &planner.study, error));
    GB_TRY(gb_incentive_read(&planner, incentive, error));
    return prepare(incentive, &probes, error);
}

/* Every rank plans and solves its own trials, so each needs the study. Rank 0 may have had it from a pipe. */
static gb_status share_study(gb_incentive *incentive, const gb_planner *planner, gb_error *error) {
    const bool leads = gb_team_rank() == 0;
    const char *resolved = "";
    GB_TRY(gb_team_agree(leads ? gb_study_resolve(&planner->study, &resolved, error) : GB_OK, error));
    double left_s = gb_stop_in_s(); /* a long trial heeds the time limit itself */
    gb_team_broadcast(&left_s, sizeof left_s);
    if (!leads)
        gb_stop_at(gb_clock_s() + left_s);
    void *yaml = (void *)resolved;
    size_t length = strlen(resolved);
    GB_TRY(gb_team_share(planner->arena, &yaml, &length, error));
    return gb_team_agree(leads ? GB_OK : join(planner, yaml, length, incentive, error), error);
}

static gb_status store(void *incentive, gb_checkpoint *checkpoint, gb_error *error) {
    return gb_incentive_transfer(incentive, checkpoint, error);
}

gb_status gb_incentive_run(gb_incentive *incentive, gb_frame *frame, gb_job_preface *preface,
                           gb_error *error) {
    const bool asked = incentive->question.method != NULL;
    *preface = (gb_job_preface){incentive, asked ? store : NULL};
    GB_TRY(gb_team_agree(asked && frame->checkpoint.resuming
                             ? gb_incentive_transfer(incentive, &frame->checkpoint, error)
                             : GB_OK,
                         error));
    /* Only the main job's checkpoint has every trial done. */
    bool unfinished = asked && (!incentive->trials.count || incentive->trials_done < incentive->trials.count);
    gb_team_broadcast(&unfinished, sizeof unfinished);
    if (!unfinished)
        return GB_OK;
    GB_TRY(share_study(incentive, frame->planner, error));
    return gb_incentive_work(incentive, frame, error);
}

gb_status gb_incentive_answer(const gb_incentive *incentive, gb_record *record, gb_error *error) {
    const gb_question *question = &incentive->question;
    return question->method ? question->method->answer(question, &incentive->trials, record, error) : GB_OK;
}
