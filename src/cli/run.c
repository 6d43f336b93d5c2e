/* `gustbid run`, the main job, and `gustbid bid`, its first half. */
#include <math.h>

#include "cli/command.h"
#include "incentive/job.h"
#include "output/record/plants.h"
#include "output/record/schedule.h"
#include "output/results.h"
#include "run/certifying.h"
#include "settle/batch.h"

typedef struct {
    gb_plan plan;
    const gb_case_outcome *outcomes; /* NULL for the bids alone */
    gb_incentive incentive;
} run_job;

static bool has_three_decimals(double mw) {
    return mw == 0 || fabs(gb_schedule_step_mw(mw) - mw) < 1e-9;
}

static gb_status load_cases(const gb_planner *planner, void *job, gb_error *error) {
    gb_plan *plan = &((run_job *)job)->plan;
    GB_TRY(gb_plan_load(planner, plan, error));
    for (size_t i = 0; i < plan->sweep->case_count; i++) {
        const gb_rules *rules = &plan->cases[i].study_case.rules;
        if (!has_three_decimals(rules->min_bid_mw) || !has_three_decimals(rules->bid_step_mw) ||
            !has_three_decimals(rules->energy_step_mw))
            return gb_input_log_warn(
                planner->log, error,
                "market: a step or the minimum bid has more than three decimals, so schedule.csv may "
                "lie well below bids.csv to keep it: give it in whole kW");
    }
    return GB_OK;
}

static gb_status load(const gb_planner *planner, void *context, gb_error *error) {
    run_job *job = context;
    GB_TRY(gb_incentive_read(planner, &job->incentive, error));
    GB_TRY(load_cases(planner, job, error));
    return gb_incentive_plan(&job->incentive, error);
}

static gb_status describe(const void *job, gb_text *text, gb_error *error) {
    gb_plan_describe(&((const run_job *)job)->plan, text);
    gb_incentive_describe(&((const run_job *)job)->incentive, text);
    return gb_text_status(text, error);
}

static const gb_plan *plan_of(const void *job) {
    return &((const run_job *)job)->plan;
}

static gb_status solve_and_settle(void *context, gb_frame *frame, gb_error *error) {
    run_job *job = context;
    gb_certifying certifying = {.plan = &job->plan, .frame = frame};
    GB_TRY(gb_incentive_run(&job->incentive, frame, &certifying.before, error));
    GB_TRY(gb_certifying_run(&certifying, error));
    return gb_job_run(&job->plan, frame, gb_certifying_preface(&certifying), &job->outcomes, error);
}

static gb_status solve(void *job, gb_frame *frame, gb_error *error) {
    return gb_certifying_run(&(gb_certifying){&((run_job *)job)->plan, frame, .all_bids = true}, error);
}

/* It comes after the provenance was made, so that is made again. */
static gb_status warn_of_precision(const gb_plan *plan, const gb_case_outcome *outcomes,
                                   gb_provenance *provenance, gb_error *error) {
    size_t cases = 0;
    double worst = 1;
    for (size_t i = 0; i < plan->sweep->case_count; i++) {
        const double excess = gb_precision_excess(&plan->cases[i].study_case, &outcomes[i]);
        cases += excess > 1;
        worst = fmax(worst, excess);
    }
    if (!cases)
        return GB_OK;
    GB_TRY(gb_input_log_warn(
        plan->planner.log, error,
        "%zu of %zu cases reached the cap on signals with an interval up to %.3g times as wide as asked "
        "for: raise precision.max_signals, and for total_ci95 also frequency.realisations",
        cases, plan->sweep->case_count, worst));
    return gb_provenance_complete(plan->planner.log, provenance, error);
}

static gb_status write_results(void *context, const gb_provenance *provenance, gb_folder *folder,
                               gb_printed *printed, gb_error *error) {
    const run_job *job = context;
    gb_record record;
    GB_TRY(gb_record_make(job->plan.planner.arena, &job->plan, job->outcomes, &record, error));
    record.provenance = *provenance;
    if (job->outcomes)
        GB_TRY(warn_of_precision(&job->plan, job->outcomes, &record.provenance, error));
    GB_TRY(gb_record_add_plants(&job->plan, job->outcomes, &record, error));
    GB_TRY(gb_incentive_answer(&job->incentive, &record, error));
    return gb_results_write(&job->plan, &record, folder, printed, error);
}

const gb_command gb_run_command = {
    .name = "run",
    .operand = "STUDY.yaml",
    .summary = "Solve the bids, settle them, and write the results",
    .details = "Works alone, under mpirun and under srun, with the same results on any number of ranks.\n"
               "SIGUSR1, SIGTERM and SIGINT write a checkpoint and end the run with status 75.",
    .options = GB_OPTION_SET | GB_OPTION_DAY | GB_OPTION_OUTPUT | GB_OPTION_RESUME | GB_OPTION_VECTOR,
    .run = gb_cli_run_job,
    .job = &(const gb_job_kind){&gb_run_schema, gb_results_files, "results and report.html are",
                                sizeof(run_job), .load = load, .describe = describe,
                                .compute = solve_and_settle, .write = write_results, .plan_of = plan_of}};

const gb_command gb_bid_command = {
    .name = "bid",
    .operand = "STUDY.yaml",
    .summary = "Solve the bids, and settle nothing",
    .details =
        "Writes bids.csv: the best bid for each case, period and risk limit, and what it promises.\n"
        "schedule.csv has the same bids, ready to submit. Ranks share the signals of long certificates.",
    .bids_only = true,
    .options = GB_OPTION_SET | GB_OPTION_DAY | GB_OPTION_OUTPUT | GB_OPTION_RESUME | GB_OPTION_VECTOR,
    .run = gb_cli_run_job,
    .job = &(const gb_job_kind){&gb_run_schema, gb_results_files, "schedule.csv and bids.csv are",
                                sizeof(run_job), .load = load_cases, .compute = solve, .write = write_results,
                                .plan_of = plan_of}};
