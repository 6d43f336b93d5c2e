#include "train/forecaster_task.h"

#include <math.h>

#include <gsl/gsl_interp.h>

#include "base/numbers.h"
#include "learn/model_file.h"
#include "plan/recording/mast.h"

enum { TRAINING_EXAMPLES = 1 << 16, VALIDATION_EXAMPLES = 1 << 13, LEAST_USABLE_PERIODS = 20 };
enum { GATE_CLOSURE_HOUR = 12 };

/* Of the examples that lack the recent power, and of those that lack the hour: a study may know neither. */
static const double MASKED_SHARE = 0.3;

static const size_t NO_PERIOD = SIZE_MAX;

static double period_s(const gb_train_job *job) {
    return job->timing.step_s * (double)job->timing.steps;
}

/* The latest period that ends by `time_s`, unless a gap lies between. */
static size_t period_before(const gb_recording *recording, double length_s, double time_s) {
    const double latest_s = time_s - length_s + 1e-3;
    if (latest_s < recording->start_s[0])
        return NO_PERIOD;
    const size_t period = gsl_interp_bsearch(recording->start_s, latest_s, 0, recording->periods);
    return latest_s - recording->start_s[period] < length_s ? period : NO_PERIOD;
}

static const double *recent_power_mw(const gb_train_job *job, double origin_s) {
    const gb_forecaster_state *state = job->state;
    const size_t last = period_before(&job->recording, period_s(job), origin_s);
    if (last == NO_PERIOD || last + 1 < GB_FORECASTER_RECENT)
        return NULL;
    const size_t first = last + 1 - GB_FORECASTER_RECENT;
    const double span_s = job->recording.start_s[last] - job->recording.start_s[first];
    const bool unbroken = span_s < (GB_FORECASTER_RECENT - 0.5) * period_s(job);
    return unbroken ? state->power_mw + first * job->timing.steps : NULL;
}

/* What was known of a period at `origin_s`. Its speed is NaN where the user's file has no forecast. */
static gb_forecast_query query_of(const gb_train_job *job, size_t period, double origin_s,
                                  gb_random *random) {
    const gb_forecaster_state *state = job->state;
    const double start_s = job->recording.start_s[period];
    const gb_local_time local = gb_time_local(state->zone, start_s);
    return (gb_forecast_query){
        .speed = state->speed_forecast
                     ? state->speed_forecast[period]
                     : fmax(state->mean_speed[period] + state->speed_error * gb_random_normal(random), 0),
        .hour_of_day = local.hour + local.minute / 60.0,
        .lead_h = (start_s + period_s(job) - origin_s) / GB_HOUR_S,
        .recent_power_mw = recent_power_mw(job, origin_s)};
}

static gb_status refuse_uncovered(const gb_train_job *job, const char *part_name, size_t count,
                                  gb_error *error) {
    const gb_forecaster_state *state = job->state;
    return GB_REFUSE_KEY(
        &job->planner.study, state->speed_forecast ? "train.speed_forecast" : "wind.file", error,
        "too little data: %zu %s can be used, and %d are needed; give a longer recording%s", count, part_name,
        LEAST_USABLE_PERIODS, state->speed_forecast ? ", and forecasts for the same time" : "");
}

/* Each period is seen many times, from another lead and with another synthetic error. */
static gb_status make_examples(const gb_train_job *job, gb_part part, size_t count, gb_forecaster *shape,
                               gb_examples *examples, gb_error *error) {
    const gb_forecaster_state *state = job->state;
    size_t *usable;
    size_t usable_count = 0;
    GB_NEW(job->planner.arena, usable, job->part_start[part + 1] - job->part_start[part], error);
    for (size_t period = job->part_start[part]; period < job->part_start[part + 1]; period++)
        if (!state->speed_forecast || !isnan(state->speed_forecast[period]))
            usable[usable_count++] = period;
    if (usable_count < LEAST_USABLE_PERIODS)
        return refuse_uncovered(job, part == GB_PART_TRAINING ? "training periods" : "validation periods",
                                usable_count, error);
    count = gb_size_min(count, 16 * usable_count);
    float *features;
    size_t *periods;
    GB_NEW(job->planner.arena, features, count * GB_FORECASTER_FEATURES, error);
    GB_NEW(job->planner.arena, periods, count, error);
    gb_random random = gb_training_random(job->training.seed, GB_TRAINING_EXAMPLES, part);
    const size_t leads = (size_t)(GB_FORECASTER_HORIZON_H * GB_HOUR_S / period_s(job));
    for (size_t i = 0; i < count; i++) {
        periods[i] = usable[i * usable_count / count];
        const double ahead_s = (double)gb_random_below(&random, leads) * period_s(job);
        gb_forecast_query query =
            query_of(job, periods[i], job->recording.start_s[periods[i]] - ahead_s, &random);
        if (gb_random_uniform(&random) < MASKED_SHARE)
            query.recent_power_mw = NULL;
        if (gb_random_uniform(&random) < MASKED_SHARE)
            query.hour_of_day = NAN;
        if (part == GB_PART_TRAINING)
            shape->fastest_speed = fmax(shape->fastest_speed, query.speed);
        gb_forecaster_features(shape, &query, features + i * GB_FORECASTER_FEATURES);
    }
    *examples = (gb_examples){count, features, periods};
    return GB_OK;
}

/* The test periods that every source can forecast. */
static gb_status choose_tests(const gb_train_job *job, gb_error *error) {
    gb_forecaster_state *state = job->state;
    const gb_recording *recording = &job->recording;
    GB_NEW(job->planner.arena, state->tests, recording->periods - job->part_start[GB_PART_TEST], error);
    gb_random random = gb_training_random(job->training.seed, GB_TRAINING_EXAMPLES, GB_PART_TEST);
    for (size_t period = job->part_start[GB_PART_TEST]; period < recording->periods; period++) {
        const double start_s = recording->start_s[period];
        const int64_t day = gb_time_local(state->zone, start_s).day_number;
        const double origin_s = gb_day_time_s(state->zone, day - 1, GATE_CLOSURE_HOUR);
        const gb_forecast_test test = {
            .period = period,
            .yesterday = period_before(recording, period_s(job), start_s + period_s(job) - GB_DAY_S),
            .day = day,
            .query = query_of(job, period, origin_s, &random)};
        if (test.yesterday != NO_PERIOD && !isnan(test.query.speed))
            state->tests[state->test_count++] = test;
    }
    if (state->test_count < LEAST_USABLE_PERIODS)
        return refuse_uncovered(job, "test periods that were also recorded a day earlier", state->test_count,
                                error);
    return GB_OK;
}

static gb_status read_speed_forecast(const gb_train_job *job, gb_error *error) {
    gb_forecaster_state *state = job->state;
    if (!gb_study_given(&job->planner.study, "train.speed_forecast")) {
        state->speed_error = gb_study_number(&job->planner.study, "train.speed_error");
        return GB_OK;
    }
    gb_recording forecasts;
    GB_TRY(gb_plan_mast_read(&job->planner, "train.speed_forecast", period_s(job), 1, &forecasts, error));
    GB_NEW(job->planner.arena, state->speed_forecast, job->recording.periods, error);
    double squares = 0;
    size_t count = 0;
    for (size_t period = 0; period < job->recording.periods; period++) {
        const size_t found =
            period_before(&forecasts, period_s(job), job->recording.start_s[period] + period_s(job));
        state->speed_forecast[period] = found == NO_PERIOD ? NAN : forecasts.values[found];
        if (found != NO_PERIOD && period < job->part_start[GB_PART_VALIDATION]) {
            const double miss = forecasts.values[found] - state->mean_speed[period];
            squares += miss * miss;
            count++;
        }
    }
    state->speed_error = sqrt(squares / (double)gb_size_max(count, 1));
    return GB_OK;
}

/* What happened in each period: its power, and the histogram and Weibull law of that. */
static gb_status observe(const gb_train_job *job, const gb_forecaster *shape, gb_error *error) {
    gb_forecaster_state *state = job->state;
    const size_t periods = job->recording.periods;
    const size_t training = job->part_start[GB_PART_VALIDATION];
    double *histograms;
    double *laws;
    GB_NEW(job->planner.arena, state->power_mw, periods * shape->steps, error);
    GB_NEW(job->planner.arena, state->mean_speed, periods, error);
    GB_NEW(job->planner.arena, histograms, periods * shape->bins, error);
    GB_NEW(job->planner.arena, laws, periods * GB_WEIBULL_PARAMETERS, error);
    double mean_spread = 0;
    for (size_t period = 0; period < periods; period++) {
        const double *speed = gb_train_job_speeds(job, period);
        double *power_mw = state->power_mw + period * shape->steps;
        const double mean_speed = state->mean_speed[period] = gb_mean(speed, shape->steps);
        for (size_t step = 0; step < shape->steps; step++)
            power_mw[step] =
                gb_curve_power_mw(job->curve, mean_speed + job->deviation_scale * (speed[step] - mean_speed));
        gb_histogram_count(power_mw, shape->steps, shape->rated_mw, shape->bins,
                           histograms + period * shape->bins);
        gb_weibull_fit(power_mw, shape->steps, shape->rated_mw, laws + period * GB_WEIBULL_PARAMETERS);
        if (period < training)
            mean_spread += job->deviation_scale * gb_deviation(speed, shape->steps) / (double)training;
    }
    if (!(gb_mean(state->power_mw, training * shape->steps) > 0))
        return GB_REFUSE_KEY(&job->planner.study, "wind.file", error,
                             "the turbine gives no power in any training period; check the speeds' unit and "
                             "height, and the power curve");
    state->turbulence = mean_spread / gb_mean(state->mean_speed, training);
    state->data.histograms = histograms;
    state->data.weibull_laws = laws;
    return GB_OK;
}

static gb_status prepare(gb_train_job *job, gb_error *error) {
    gb_forecaster_state *state;
    GB_NEW(job->planner.arena, state, 1, error);
    job->state = state;
    job->training.batch = (size_t)gb_study_number_or(&job->planner.study, "train.batch", 128);
    state->dropout = gb_study_number(&job->planner.study, "train.dropout");
    gb_forecaster shape = {.step_s = job->timing.step_s,
                           .steps = job->timing.steps,
                           .rated_mw = job->curve->rated_mw,
                           .bins = gb_study_size(&job->planner.study, "train.bins"),
                           .width = (size_t)gb_study_number_or(&job->planner.study, "train.width", 128)};
    job->fitting_bytes = (TRAINING_EXAMPLES + VALIDATION_EXAMPLES) * GB_FORECASTER_FEATURES * sizeof(float);
    state->zone = job->market_zone ? job->market_zone : job->recording.zone;
    GB_TRY(observe(job, &shape, error));
    GB_TRY(read_speed_forecast(job, error));
    GB_TRY(make_examples(job, GB_PART_TRAINING, TRAINING_EXAMPLES, &shape, &state->data.training, error));
    GB_TRY(
        make_examples(job, GB_PART_VALIDATION, VALIDATION_EXAMPLES, &shape, &state->data.validation, error));
    GB_TRY(choose_tests(job, error));
    GB_TRY(gb_forecaster_place_points(&shape, state->power_mw,
                                      job->part_start[GB_PART_VALIDATION] * shape.steps, error));
    for (size_t i = 0; i < job->model_count; i++) {
        shape.loss = (gb_loss_kind)job->models[i].kind;
        GB_TRY(gb_forecaster_create(job->planner.arena, &shape, &state->forecasters[i], error));
        job->models[i].weights = state->forecasters[i]->weights;
        job->models[i].weight_count = state->forecasters[i]->weight_count;
    }
    return GB_OK;
}

static void describe(const gb_train_job *job, gb_text *text) {
    const gb_forecaster_state *state = job->state;
    gb_text_add(text, "Forecast of mean speed: %s %.3g m/s\n",
                state->speed_forecast ? "from train.speed_forecast, with a root mean square error of"
                                      : "the observed mean plus a synthetic normal error of",
                state->speed_error);
    gb_text_add(text, "Turbulence in training: %.3f; %zu test periods can be forecast\n", state->turbulence,
                state->test_count);
}

static gb_status fit(gb_train_job *job, size_t model, const gb_training *training, gb_error *error) {
    const gb_forecaster_state *state = job->state;
    return gb_forecaster_train(training, state->dropout, &state->data, state->forecasters[model],
                               &job->models[model].curve, error);
}

static void store(const gb_train_job *job, size_t model, gb_h5 *file) {
    const gb_forecaster_state *state = job->state;
    gb_forecaster_store(state->forecasters[model], file);
}

static const char *const KIND_NAMES[GB_LOSS_KINDS] = {
    [GB_LOSS_WASSERSTEIN] = "wasserstein",       [GB_LOSS_CROSS_ENTROPY] = "cross_entropy",
    [GB_LOSS_FORWARD_KL] = "forward_kl",         [GB_LOSS_REVERSE_KL] = "reverse_kl",
    [GB_LOSS_JENSEN_SHANNON] = "jensen_shannon", [GB_LOSS_WEIBULL] = "weibull"};

const gb_train_task gb_forecaster_task = {.list_key = "train.losses",
                                          .kind_names = KIND_NAMES,
                                          .rival_names = {"yesterday", "gaussian", "gaussian_wide"},
                                          .validation_label = "Its own loss",
                                          .prepare = prepare,
                                          .describe = describe,
                                          .fit = fit,
                                          .store = store,
                                          .judge = gb_forecaster_judge};
