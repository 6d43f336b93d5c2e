#include "train/generator_task.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "learn/model_file.h"
#include "plan/recording/mast.h"
#include "plan/wind/wind.h"
#include "signal/wind/wind_class.h"

/* Over all layers of both networks, with their gradients, each value of the widest takes about this much. */
enum { MOST_LAYER_VALUES = 1 << 24, BYTES_PER_LAYER_VALUE = 64 };
/* For each step of an evaluated signal, with what the solver keeps of it. */
enum { BYTES_PER_JUDGED_STEP = 64 };

/* A period that does not move comes from a stuck sensor. */
static const double LEAST_DEVIATION = 1e-6;

static gb_status check_steps(const gb_train_job *job, gb_error *error) {
    const gb_study *study = &job->planner.study;
    if (job->timing.steps < GB_GENERATOR_MIN_STEPS || job->timing.steps > GB_GENERATOR_MAX_STEPS)
        return GB_REFUSE_KEY(study, "market.reserve_step_s", error,
                             "a period has %zu steps, and a generator makes %d to %d; change the step",
                             job->timing.steps, GB_GENERATOR_MIN_STEPS, GB_GENERATOR_MAX_STEPS);
    if (job->recording.sample_step_s > job->timing.step_s * 1.5)
        return GB_REFUSE_KEY(study, "wind.file", error,
                             "a sample every %g s cannot teach deviations at steps of %g s; give a finer "
                             "recording, or set market.reserve_step_s to its step",
                             job->recording.sample_step_s, job->timing.step_s);
    return GB_OK;
}

static bool is_in_class(const gb_generator *shape, double spread, size_t class_index) {
    return spread >= LEAST_DEVIATION && gb_band_of(shape->class_from, shape->classes, spread) == class_index;
}

/* `spreads` is [period]: the deviation within it. */
static gb_status collect_class(const gb_train_job *job, const gb_generator *shape, const double *spreads,
                               gb_part part, size_t class_index, gb_trajectories *periods, gb_error *error) {
    const size_t steps = job->timing.steps;
    const size_t first = job->part_start[part];
    const size_t end = job->part_start[part + 1];
    size_t count = 0;
    for (size_t period = first; period < end; period++)
        count += is_in_class(shape, spreads[period], class_index);
    double *deviations;
    GB_NEW(job->planner.arena, deviations, count * steps, error);
    *periods = (gb_trajectories){count, deviations};
    for (size_t period = first; period < end; period++) {
        if (!is_in_class(shape, spreads[period], class_index))
            continue;
        const double *speed = gb_train_job_speeds(job, period);
        const double mean_speed = gb_mean(speed, steps);
        for (size_t step = 0; step < steps; step++)
            *deviations++ = speed[step] - mean_speed;
    }
    return GB_OK;
}

static gb_status refuse_class(const gb_train_job *job, const gb_generator *shape, size_t class_index,
                              double *spreads, gb_error *error) {
    const gb_generator_state *state = job->state;
    const size_t found = state->periods[GB_PART_TRAINING][class_index].count;
    const size_t count = job->part_start[GB_PART_VALIDATION];
    gb_sort(spreads, count);
    if (gb_sorted_quantile(spreads, count, 1.0 / 3) < LEAST_DEVIATION)
        return GB_REFUSE_KEY(&job->planner.study, "wind.file", error,
                             "the speed stands still in most training periods; check the sensor and column");
    return GB_REFUSE_KEY(
        &job->planner.study, "wind.classes", error,
        "class %s (deviations from %g m/s) is %s: it has %zu training periods, and needs %d. "
        "Give a longer recording, or edges that suit this one: [%.3g, %.3g] makes three "
        "equal classes",
        state->class_names[class_index], shape->class_from[class_index], found ? "nearly empty" : "empty",
        found, GB_LEAST_CLASS_PERIODS, gb_sorted_quantile(spreads, count, 1.0 / 3),
        gb_sorted_quantile(spreads, count, 2.0 / 3));
}

/* Sets the classes' periods, names and scales. */
static gb_status sort_into_classes(const gb_train_job *job, gb_generator *shape, gb_error *error) {
    gb_generator_state *state = job->state;
    double *spreads;
    GB_NEW(job->planner.arena, spreads, job->recording.periods, error);
    for (size_t period = 0; period < job->recording.periods; period++)
        spreads[period] = gb_deviation(gb_train_job_speeds(job, period), shape->steps);
    for (size_t c = 0; c < shape->classes; c++) {
        GB_TRY(gb_string_format(job->planner.arena, &state->class_names[c], error, "C%zu", c));
        for (gb_part part = 0; part < GB_PARTS; part++)
            GB_TRY(collect_class(job, shape, spreads, part, c, &state->periods[part][c], error));
        const gb_trajectories *training = &state->periods[GB_PART_TRAINING][c];
        if (training->count < GB_LEAST_CLASS_PERIODS)
            return refuse_class(job, shape, c, spreads, error);
        for (size_t i = 0; i < training->count; i++)
            shape->class_scale[c] +=
                gb_deviation(training->deviations + i * shape->steps, shape->steps) / (double)training->count;
    }
    return GB_OK;
}

static gb_status check_held_out(const gb_train_job *job, gb_part part, const char *part_name,
                                const char *consequence, gb_error *error) {
    const gb_generator_state *state = job->state;
    size_t usable = 0;
    for (size_t c = 0; c < state->classes; c++) {
        const size_t count = state->periods[part][c].count;
        usable += count >= GB_LEAST_CLASS_PERIODS;
        if (count < GB_LEAST_CLASS_PERIODS)
            GB_TRY(gb_input_log_warn(job->planner.log, error, "class %s has only %zu %s periods, so it %s",
                                     state->class_names[c], count, part_name, consequence));
    }
    if (usable)
        return GB_OK;
    return GB_REFUSE_KEY(&job->planner.study, "wind.classes", error,
                         "too little data: no class has %d %s periods; give a longer recording, fewer "
                         "classes or a larger train.%s_share",
                         GB_LEAST_CLASS_PERIODS, part_name, part_name);
}

/* A long period takes a smaller batch, so that training stays within minutes. */
static gb_status size_network(gb_train_job *job, gb_generator *shape, gb_error *error) {
    const double usual = gb_clamp(floor(32.0 * 360 / (double)job->timing.steps), 8, 32);
    job->training.batch = (size_t)gb_study_number_or(&job->planner.study, "train.batch", usual);
    shape->width = (size_t)gb_study_number_or(&job->planner.study, "train.width", 16);
    if (job->training.batch * job->timing.steps * shape->width > MOST_LAYER_VALUES)
        return GB_REFUSE_KEY(&job->planner.study, "train.batch", error,
                             "batch x steps x width is %zu x %zu x %zu, and may be at most %d; lower "
                             "train.batch or train.width",
                             job->training.batch, job->timing.steps, shape->width, MOST_LAYER_VALUES);
    job->fitting_bytes =
        (double)(BYTES_PER_LAYER_VALUE * job->training.batch * job->timing.steps * shape->width);
    return GB_OK;
}

static gb_status read_keys(const gb_train_job *job, gb_generator *shape, gb_error *error) {
    const gb_study *study = &job->planner.study;
    gb_generator_state *state = job->state;
    const double *from;
    GB_TRY(gb_plan_class_edges(&job->planner, &from, &state->classes, error));
    if (state->classes > GB_GENERATOR_MAX_CLASSES)
        return GB_REFUSE_KEY(study, "wind.classes", error, "a generator has at most %d classes; give fewer",
                             GB_GENERATOR_MAX_CLASSES);
    shape->classes = state->classes;
    memcpy(shape->class_from, from, state->classes * sizeof *from);
    state->settings = (gb_gan_settings){.critic_updates = gb_study_size(study, "train.critic_updates"),
                                        .penalty_weight = gb_study_number(study, "train.penalty_weight"),
                                        .class_weight = gb_study_number(study, "train.class_weight")};
    state->signals = gb_study_size(study, "train.evaluation.signals");
    state->mean_speed = (gb_speed_law){.kind = GB_SPEED_NORMAL,
                                       .mean = gb_study_number(study, "train.evaluation.mean_speed"),
                                       .std = gb_study_number(study, "train.evaluation.speed_std")};
    gb_plan_spectrum(&job->planner, &state->spectral);
    return GB_OK;
}

static gb_status prepare(gb_train_job *job, gb_error *error) {
    gb_generator_state *state;
    GB_NEW(job->planner.arena, state, 1, error);
    job->state = state;
    gb_generator shape = {.step_s = job->timing.step_s, .steps = job->timing.steps};
    GB_TRY(check_steps(job, error));
    GB_TRY(size_network(job, &shape, error));
    GB_TRY(read_keys(job, &shape, error));
    const size_t settled = GB_SETTLED_SIGNALS + job->part_start[GB_PARTS] - job->part_start[GB_PART_TEST];
    job->judging_bytes =
        (double)((state->signals * BYTES_PER_JUDGED_STEP + settled * sizeof(double)) * shape.steps);
    GB_TRY(sort_into_classes(job, &shape, error));
    GB_TRY(check_held_out(job, GB_PART_VALIDATION, "validation", "has no say in when training stops", error));
    GB_TRY(check_held_out(job, GB_PART_TEST, "test", "is not judged", error));
    for (size_t i = 0; i < job->model_count; i++) {
        GB_TRY(gb_generator_create(job->planner.arena, &shape, &state->generators[i], error));
        job->models[i].weights = state->generators[i]->weights;
        job->models[i].weight_count = state->generators[i]->weight_count;
    }
    return GB_OK;
}

static void describe(const gb_train_job *job, gb_text *text) {
    const gb_generator_state *state = job->state;
    for (size_t c = 0; c < state->classes; c++)
        gb_text_add(text, "Class %s, from %g m/s: %zu training, %zu validation and %zu test periods\n",
                    state->class_names[c], state->generators[0]->class_from[c],
                    state->periods[GB_PART_TRAINING][c].count, state->periods[GB_PART_VALIDATION][c].count,
                    state->periods[GB_PART_TEST][c].count);
}

static gb_status fit(gb_train_job *job, size_t model, const gb_training *training, gb_error *error) {
    const gb_generator_state *state = job->state;
    gb_trajectories validation[GB_GENERATOR_MAX_CLASSES] = {0};
    for (size_t c = 0; c < state->classes; c++)
        if (state->periods[GB_PART_VALIDATION][c].count >= GB_LEAST_CLASS_PERIODS)
            validation[c] = state->periods[GB_PART_VALIDATION][c];
    const gb_gan_data data = {state->periods[GB_PART_TRAINING], validation};
    gb_gan_settings settings = state->settings;
    settings.kind = (gb_gan_kind)job->models[model].kind;
    return gb_gan_train(&settings, training, &data, state->generators[model], &job->models[model].curve,
                        error);
}

static void store(const gb_train_job *job, size_t model, gb_h5 *file) {
    const gb_generator_state *state = job->state;
    gb_generator_store(state->generators[model], file);
}

static const char *const KIND_NAMES[GB_GAN_KINDS] = {
    [GB_ACWGAN] = "acwgan", [GB_CWGAN] = "cwgan", [GB_CGAN] = "cgan"};

const gb_train_task gb_generator_task = {.list_key = "train.variants",
                                         .kind_names = KIND_NAMES,
                                         .rival_names = {"direct", "spectral"},
                                         .validation_label = "Distance, in class deviations",
                                         .prepare = prepare,
                                         .describe = describe,
                                         .fit = fit,
                                         .store = store,
                                         .judge = gb_generator_judge};
