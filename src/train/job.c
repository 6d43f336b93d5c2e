#include "train/job.h"

#include <math.h>
#include <string.h>

#include "plan/recording/mast.h"
#include "plan/wind/coarse_steps.h"
#include "train/synthetic.h"

enum { LEAST_PERIODS = 100, LEAST_PART_PERIODS = 10, MOST_SYNTHETIC_STEPS = 1 << 25 };

static gb_status load_market(gb_train_job *job, gb_error *error) {
    const gb_study *study = &job->planner.study;
    const gb_calendar *calendar;
    GB_TRY(gb_plan_calendar(&job->planner, &calendar, error));
    job->timing = calendar->timing;
    job->market_zone = calendar->timezone ? calendar->zone : NULL;
    if (job->timing.periods > 1)
        return GB_REFUSE_KEY(study, "market", error,
                             "models are judged at one period's prices; give each price as one number, and "
                             "leave out market.day and market.periods");
    GB_TRY(gb_plan_curve(&job->planner, &job->curve, error));
    GB_TRY(gb_plan_market(&job->planner, &job->market, error));
    job->deviation_scale = gb_plan_farm_smoothing(&job->planner);
    GB_TRY(gb_plan_frequency(&job->planner, &job->frequency, error));
    job->activation = gb_frequency_mean_activation(job->frequency, &job->timing);
    job->limit_count = gb_study_numbers(study, "bidding.risk_limits", &job->risk_limits);
    if (job->limit_count > GB_MAX_TRAIN_LIMITS)
        return GB_REFUSE_KEY(study, "bidding.risk_limits", error, "%zu limits are too many; give at most %d",
                             job->limit_count, GB_MAX_TRAIN_LIMITS);
    const double calm_mw = 0;
    const gb_bid_sample calm = {.paths = 1, .points = 1, .power_mw = &calm_mw};
    const gb_bid_problem problem = gb_train_job_problem(job, &calm);
    return gb_bid_problem_check(&problem, error);
}

static gb_status load_settings(gb_train_job *job, gb_error *error) {
    const gb_study *study = &job->planner.study;
    GB_TRY(gb_blas_open(&job->blas, error));
    if (!job->blas.optimised)
        GB_TRY(gb_input_log_warn(job->planner.log, error,
                                 "training runs on GSL's plain CBLAS, which is several times slower than "
                                 "OpenBLAS; install that (libopenblas0), or name a library in GUSTBID_BLAS"));
    job->training = (gb_training){.seed = gb_plan_seed(&job->planner),
                                  .rounds = gb_study_size(study, "train.rounds"),
                                  .updates = gb_study_size(study, "train.updates"),
                                  .patience = gb_study_size(study, "train.patience"),
                                  .learning_rate = gb_study_number(study, "train.learning_rate"),
                                  .blas = &job->blas,
                                  .progress = job->planner.progress};
    return GB_OK;
}

static gb_status name_models(gb_train_job *job, gb_error *error) {
    const gb_study *study = &job->planner.study;
    const char *key = job->task->list_key;
    const char *const *names;
    const size_t count = gb_study_texts(study, key, &names);
    for (size_t i = 0; i < count; i++) {
        for (size_t earlier = 0; earlier < i; earlier++)
            if (strcmp(names[earlier], names[i]) == 0)
                return GB_REFUSE_KEY(study, key, error, "%s is listed twice; list it once", names[i]);
        job->source_names[job->source_count++] = names[i];
        while (strcmp(job->task->kind_names[job->models[i].kind], names[i]) != 0)
            job->models[i].kind++;
    }
    job->model_count = count;
    for (size_t i = 0; i < GB_MAX_RIVALS && job->task->rival_names[i]; i++)
        job->source_names[job->source_count++] = job->task->rival_names[i];
    return GB_OK;
}

static gb_status load_recording(gb_train_job *job, gb_error *error) {
    const gb_study *study = &job->planner.study;
    job->synthetic = !gb_study_given(study, "wind.file");
    /* A file comes first, so that --set wind.file turns a bundled study into a real one. */
    if (!job->synthetic) {
        GB_TRY(gb_plan_mast_read(&job->planner, "wind", job->timing.step_s, job->timing.steps,
                                 &job->recording, error));
        return gb_study_is(study, "train.model", "generator")
                   ? gb_plan_warn_of_averaged_speeds(&job->planner, "wind", &job->recording, error)
                   : GB_OK;
    }
    const size_t days = gb_study_size(study, "train.synthetic_days");
    if (!days)
        return GB_REFUSE_KEY(study, "wind.file", error,
                             "there is nothing to learn from; name a recording of wind speed, or set "
                             "train.synthetic_days to try made-up wind");
    if ((double)days * GB_DAY_S / job->timing.step_s > MOST_SYNTHETIC_STEPS)
        return GB_REFUSE_KEY(study, "train.synthetic_days", error,
                             "that is more than %d steps; take fewer days or longer steps",
                             MOST_SYNTHETIC_STEPS);
    return gb_synthetic_recording(job->planner.arena, job->training.seed, days, &job->timing, &job->recording,
                                  error);
}

static gb_status split_by_time(gb_train_job *job, gb_error *error) {
    const gb_study *study = &job->planner.study;
    const size_t periods = job->recording.periods;
    const double validation_share = gb_study_number(study, "train.validation_share");
    const double test_share = gb_study_number(study, "train.test_share");
    const double needed = fmax(LEAST_PERIODS, ceil(LEAST_PART_PERIODS / fmin(validation_share, test_share)));
    if ((double)periods < needed)
        return GB_REFUSE_KEY(study, job->synthetic ? "train.synthetic_days" : "wind.file", error,
                             "too little data: %zu whole periods, where training, validation and test need "
                             "%.0f at the very least; give a longer recording, best several months",
                             periods, needed);
    job->part_start[GB_PART_VALIDATION] =
        (size_t)round((1 - validation_share - test_share) * (double)periods);
    job->part_start[GB_PART_TEST] = (size_t)round((1 - test_share) * (double)periods);
    job->part_start[GB_PARTS] = periods;
    return GB_OK;
}

gb_status gb_train_job_load(const gb_planner *planner, const gb_train_task *task, gb_train_job *job,
                            gb_error *error) {
    *job = (gb_train_job){.planner = *planner, .task = task};
    GB_TRY(load_market(job, error));
    GB_TRY(load_settings(job, error));
    GB_TRY(name_models(job, error));
    GB_TRY(load_recording(job, error));
    GB_TRY(split_by_time(job, error));
    return task->prepare(job, error);
}

/* Each task keeps a second form of the recording: its deviations, or its power. */
static gb_memory_need memory_need(const gb_train_job *job) {
    return (gb_memory_need){
        {{"the recording: use a shorter one, or start no more ranks than there are models",
          .each_bytes = (double)(2 * job->recording.periods * job->timing.steps * sizeof(double))},
         {"the training: lower train.batch or train.width, or start fewer ranks on each node",
          job->fitting_bytes, .ranks_that_use = job->model_count},
         {"judging the models: lower train.evaluation.signals or train.test_share",
          .leading_bytes = job->judging_bytes}}};
}

void gb_train_job_describe(const gb_train_job *job, gb_text *text) {
    static const char *const part_names[GB_PARTS] = {"Training", "Validation", "Test"};
    const gb_recording *recording = &job->recording;
    for (size_t part = 0; part < GB_PARTS; part++) {
        const size_t first = job->part_start[part];
        const size_t last = job->part_start[part + 1] - 1;
        const int64_t first_day = gb_time_local(recording->zone, recording->start_s[first]).day_number;
        const int64_t last_day = gb_time_local(recording->zone, recording->start_s[last]).day_number;
        gb_text_add(text, "%s: %zu %speriods, ", part_names[part], last - first + 1,
                    job->synthetic ? "synthetic " : "");
        if (recording->dated)
            gb_text_add(text, "%s to %s\n", gb_day_format(first_day).text, gb_day_format(last_day).text);
        else
            gb_text_add(text, "days %d to %d\n", (int)first_day + 1, (int)last_day + 1);
    }
    job->task->describe(job, text);
    for (size_t i = 0; i < job->model_count; i++)
        gb_text_add(text, "Model %s: %zu weights, up to %zu rounds of %zu updates, on %s\n",
                    job->source_names[i], job->models[i].weight_count, job->training.rounds,
                    job->training.updates, job->blas.name);
    const gb_memory_need need = memory_need(job);
    gb_memory_need_describe(&need, text);
    gb_text_add(text, ".\n");
}

/* Each model's learning curve and then its weights, which are 0 on all ranks but the one that fitted it. */
typedef struct {
    gb_train_job *job;
    gb_named_arrays fitted;
} fitting;

static gb_status fit_model(void *context, size_t index, gb_error *error) {
    const fitting *shared = context;
    const gb_trained_model *model = &shared->job->models[index];
    const gb_named_array *fitted = &shared->fitted.of[2 * index];
    gb_training training = shared->job->training;
    training.name = shared->job->source_names[index];
    GB_TRY(shared->job->task->fit(shared->job, index, &training, error));
    *(gb_learning_curve *)fitted[0].rows = model->curve;
    memcpy(fitted[1].rows, model->weights, model->weight_count * sizeof *model->weights);
    return GB_OK;
}

static gb_named_arrays fitted_models(const void *shared) {
    return ((const fitting *)shared)->fitted;
}

gb_status gb_train_job_fit(gb_train_job *job, gb_frame *frame, gb_error *error) {
    static const gb_field curve_fields[] = {{GB_FIELD(gb_learning_curve, rounds)},
                                            {GB_FIELD(gb_learning_curve, best_round)},
                                            {GB_FIELD(gb_learning_curve, validation_error)},
                                            {0}};
    fitting shared = {.job = job};
    const gb_memory_need need = memory_need(job);
    GB_TRY(gb_frame_check_memory(&need, error));
    for (size_t i = 0; i < job->model_count; i++) {
        const size_t words = gb_pieces(job->models[i].weight_count * sizeof(float), sizeof(int64_t));
        gb_learning_curve *curve;
        int64_t *weights;
        GB_NEW(job->planner.arena, curve, 1, error);
        GB_NEW(job->planner.arena, weights, words, error);
        shared.fitted.of[2 * i] = (gb_named_array)GB_NAMED_ARRAY("learning_curves", curve_fields, curve, 1);
        shared.fitted.of[2 * i + 1] = (gb_named_array)GB_NAMED_ARRAY("weights", NULL, weights, words);
    }
    gb_round round = {.end = job->model_count};
    GB_TRY(gb_frame_work(
        frame, &(gb_work){&shared, &round, .most_at_once = 1, .do_item = fit_model, .tally = fitted_models},
        error));
    for (size_t i = 0; i < job->model_count; i++) {
        job->models[i].curve = *(gb_learning_curve *)shared.fitted.of[2 * i].rows;
        memcpy(job->models[i].weights, shared.fitted.of[2 * i + 1].rows,
               job->models[i].weight_count * sizeof(float));
    }
    return GB_OK;
}

gb_bid_problem gb_train_job_problem(const gb_train_job *job, const gb_bid_sample *sample) {
    return (gb_bid_problem){.rated_mw = job->curve->rated_mw,
                            .period_h = gb_timing_period_h(&job->timing),
                            .intervals = job->timing.intervals,
                            .activation = job->activation,
                            .rules = job->market->rules,
                            .periods = 1,
                            .prices = job->market->prices,
                            .samples = sample};
}
