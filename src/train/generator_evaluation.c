/* Each source's periods against the test periods of their class: how alike they are, and how the bids made
 * from them fare. */
#include <math.h>
#include <string.h>

#include <gsl/gsl_cdf.h>

#include "bid/front.h"
#include "output/record/columns.h"
#include "settle/batch.h"
#include "signal/wind/wind_class.h"
#include "train/generator_task.h"

/* The nearest neighbour is sought for this many test periods, among this many of the source's. */
enum { MATCHED_PERIODS = 128, MATCH_CANDIDATES = 256 };

static const gb_field METRIC_COLUMNS[] = {
    {.name = "class", .heading = "Class"},
    {.name = "source", .heading = "Source"},
    {"test_periods", "1", .heading = "Test periods"},
    {"wasserstein", "m/s", .heading = "Wasserstein", .group = "Distance, m/s", .decimals = 3},
    {"std_wasserstein", "m/s", .heading = "Of std", .group = "Distance, m/s", .decimals = 3},
    {"rmse", "m/s", .heading = "RMSE", .group = "Distance, m/s", .decimals = 3},
    {"dtw", "m/s", .heading = "DTW", .group = "Distance, m/s", .decimals = 1},
    {"accuracy", "1", .heading = "In class", .decimals = 3},
    {"worst_risk_deviation", "1", .heading = "Risk", .group = "Worst deviation", .decimals = 4},
    {"worst_deviation_total_pct", "%", .heading = "Profit, %", .group = "Worst deviation", .decimals = 2}};

static const gb_field CONFUSION_COLUMNS[] = {
    {.name = "class"}, {.name = "source"}, {.name = "found_class"}, {.name = "share", .units = "1"}};

static const gb_field BID_COLUMNS[] = {{.name = "class"},
                                       {.name = "source"},
                                       {.name = "risk_limit", .units = "1"},
                                       {.name = "risk", .units = "1"},
                                       {.name = "energy_bid_mw", .units = "MW"},
                                       {.name = "reserve_bid_mw", .units = "MW"},
                                       {.name = "expected_total", .units = "currency"},
                                       {.name = "unavailability", .units = "1"},
                                       {.name = "actual_total", .units = "currency"},
                                       {.name = "risk_deviation", .units = "1"},
                                       {.name = "deviation_total_pct", .units = "%"}};
enum { RISK_DEVIATION_COLUMN = 7, PROFIT_DEVIATION_COLUMN };

/* The work on one class. */
typedef struct {
    const gb_train_job *job;
    const gb_generator_state *state;
    gb_generator_evaluation *evaluation;
    gb_arena *scratch;
    size_t judged, class_index;
    const gb_trajectories *test;
    double *sorted_test, *sorted_test_spreads;
    double *deviations; /* [signal][step], of one source at a time */
    double *work;       /* as large */
    gb_bid *bids;       /* [source][limit] */
    gb_score_row metrics[GB_MAX_SOURCES];
} trial;

/* Evenly spread levels: drawing the means would add their own noise to the comparison. */
static double mean_speed_of(const trial *t, size_t signal, size_t signals) {
    const double level = ((double)signal + 0.5) / (double)signals;
    return gb_speed_law_at(&t->state->mean_speed, gsl_cdf_ugaussian_Pinv(level));
}

/* Through the sampler that a study uses. The spectral rival gets the class's mean deviation. */
static gb_status draw_source(const trial *t, size_t source, gb_error *error) {
    const gb_train_job *job = t->job;
    const size_t steps = job->timing.steps;
    const gb_speed_law fixed = {.kind = GB_SPEED_NORMAL, .mean = t->state->mean_speed.mean};
    const gb_wind_set set = {.signals = t->state->signals,
                             .turbulence = t->state->generators[0]->class_scale[t->class_index] / fixed.mean,
                             .speed_shift = -fixed.mean,
                             .learned_class = t->class_index};
    gb_wind wind = t->state->spectral;
    wind.source = source < job->model_count ? GB_FROM_LEARNED_MODEL : GB_FROM_SPECTRUM;
    wind.model = source < job->model_count ? t->state->generators[source] : NULL;
    wind.generate = gb_generator_sample;
    wind.seed = job->training.seed;
    wind.stream = GB_STREAM_IN_SAMPLE;
    wind.set_count = 1;
    wind.sets = &set;
    wind.mean_speed = &fixed;
    wind.deviation_scale = 1;
    gb_power_sampler *sampler;
    GB_TRY(gb_power_sampler_create(t->scratch, &wind, &job->timing, NULL, &sampler, error));
    for (size_t signal = 0; signal < set.signals; signal++) {
        if (signal % GB_BLOCK == 0)
            GB_TRY(gb_power_sampler_draw(sampler, (gb_block_place){.block = signal / GB_BLOCK}, NULL, NULL,
                                         error));
        gb_block_copy_lane(gb_power_sampler_speed(sampler), steps, signal % GB_BLOCK,
                           t->deviations + signal * steps);
    }
    return GB_OK;
}

static void draw_training_periods(const trial *t) {
    const size_t steps = t->job->timing.steps;
    const gb_trajectories *periods = &t->state->periods[GB_PART_TRAINING][t->class_index];
    gb_random random = gb_training_random(t->job->training.seed, GB_TRAINING_EVALUATION, t->class_index);
    for (size_t signal = 0; signal < t->state->signals; signal++)
        memcpy(t->deviations + signal * steps,
               periods->deviations + gb_random_below(&random, periods->count) * steps,
               steps * sizeof(double));
}

static void sort_spreads(const double *deviations, size_t periods, size_t steps, double *spreads) {
    for (size_t period = 0; period < periods; period++)
        spreads[period] = gb_deviation(deviations + period * steps, steps);
    gb_sort(spreads, periods);
}

static void measure_distances(trial *t, size_t source) {
    const size_t steps = t->job->timing.steps;
    const size_t signals = t->state->signals;
    double *metrics = t->metrics[source].numbers;
    memcpy(t->work, t->deviations, signals * steps * sizeof *t->work);
    gb_sort(t->work, signals * steps);
    metrics[GB_METRIC_TEST_PERIODS] = (double)t->test->count;
    metrics[GB_METRIC_WASSERSTEIN] =
        gb_sorted_wasserstein(t->sorted_test, t->test->count * steps, t->work, signals * steps);
    /* Class accuracy rewards a source whose periods all fluctuate alike; this distance exposes it. */
    sort_spreads(t->deviations, signals, steps, t->work);
    metrics[GB_METRIC_STD_WASSERSTEIN] =
        gb_sorted_wasserstein(t->sorted_test_spreads, t->test->count, t->work, signals);
    const gb_trajectories candidates = {gb_size_min(signals, MATCH_CANDIDATES), t->deviations};
    const size_t matched = gb_size_min(t->test->count, MATCHED_PERIODS);
    for (size_t i = 0; i < matched; i++) {
        const double *period = t->test->deviations + i * t->test->count / matched * steps;
        const gb_nearest nearest = gb_nearest_distances(period, &candidates, steps);
        metrics[GB_METRIC_RMSE] += nearest.rmse / (double)matched;
        metrics[GB_METRIC_DTW] += nearest.dtw / (double)matched;
    }
}

static void measure_confusion(trial *t, size_t source) {
    const gb_generator *shape = t->state->generators[0];
    double counts[GB_GENERATOR_MAX_CLASSES] = {0};
    for (size_t signal = 0; signal < t->state->signals; signal++) {
        const double spread = gb_deviation(t->deviations + signal * shape->steps, shape->steps);
        counts[gb_band_of(shape->class_from, shape->classes, spread)]++;
    }
    for (size_t found = 0; found < shape->classes; found++)
        gb_score_table_add(&t->evaluation->confusion,
                           &(gb_score_row){{t->state->class_names[t->class_index],
                                            t->job->source_names[source], t->state->class_names[found]},
                                           {counts[found] / (double)t->state->signals}});
    t->metrics[source].numbers[GB_METRIC_ACCURACY] = counts[t->class_index] / (double)t->state->signals;
}

/* The multi-resolution model. */
static gb_status solve_bids(const trial *t, size_t source, gb_error *error) {
    const gb_train_job *job = t->job;
    const size_t steps = job->timing.steps;
    for (size_t signal = 0; signal < t->state->signals; signal++) {
        const double mean_speed = mean_speed_of(t, signal, t->state->signals);
        for (size_t at = signal * steps; at < (signal + 1) * steps; at++)
            t->work[at] =
                gb_curve_power_mw(job->curve, mean_speed + job->deviation_scale * t->deviations[at]);
    }
    const gb_bid_sample sample = {.paths = t->state->signals, .points = steps, .power_mw = t->work};
    const gb_bid_problem problem = gb_train_job_problem(job, &sample);
    gb_bid_front front = {.limit_count = job->limit_count,
                          .risk_limits = job->risk_limits,
                          .solver = GB_SOLVER_BREAKPOINT,
                          .bids = t->bids + source * job->limit_count};
    return gb_bid_front_solve(&problem, &front, error);
}

/* Every source's bids at once, as the limits of one case. */
static gb_status settle_bids(const trial *t, gb_case_outcome *outcome, gb_error *error) {
    const gb_train_job *job = t->job;
    const size_t steps = job->timing.steps;
    const size_t signals = gb_pieces(GB_SETTLED_SIGNALS, t->test->count) * t->test->count;
    const size_t bid_count = t->job->source_count * job->limit_count;
    double *speed;
    double *risk_limits;
    GB_NEW(t->scratch, speed, signals * steps, error);
    GB_NEW(t->scratch, risk_limits, bid_count, error);
    for (size_t signal = 0; signal < signals; signal++) {
        const double mean_speed = mean_speed_of(t, signal, signals);
        /* The period changes fastest, and each meets means from the whole forecast. */
        const double *deviations = t->test->deviations + signal % t->test->count * steps;
        for (size_t step = 0; step < steps; step++)
            speed[signal * steps + step] = mean_speed + job->deviation_scale * deviations[step];
    }
    for (size_t bid = 0; bid < bid_count; bid++)
        risk_limits[bid] = job->risk_limits[bid % job->limit_count];
    const gb_wind_set set = {.name = "test", .signals = signals, .turbulence = NAN, .recorded = speed};
    const gb_wind wind = {
        .source = GB_FROM_RECORDED_WIND, .set_count = 1, .sets = &set, .deviation_scale = 1};
    const gb_case test_case = {.conditions = {job->timing, *job->curve, wind, *job->frequency},
                               .rules = job->market->rules,
                               .prices = job->market->prices,
                               .limit_count = bid_count,
                               .risk_limits = risk_limits,
                               .bids = t->bids};
    return gb_case_settle(t->scratch, &test_case, outcome, error);
}

static void add_rows(trial *t, size_t source, const gb_outcome *outcomes) {
    gb_generator_evaluation *evaluation = t->evaluation;
    const size_t limits = t->job->limit_count;
    const size_t first = evaluation->bids.sheet.rows;
    const char **texts = t->metrics[source].texts;
    texts[0] = t->state->class_names[t->class_index];
    texts[1] = t->job->source_names[source];
    for (size_t limit = 0; limit < limits; limit++) {
        const gb_bid *bid = &t->bids[source * limits + limit];
        const gb_outcome *outcome = &outcomes[source * limits + limit];
        const double expected = bid->expected_energy + bid->expected_reserve;
        gb_score_table_add(&evaluation->bids,
                           &(gb_score_row){{texts[0], texts[1]},
                                           {t->job->risk_limits[limit], bid->risk, bid->energy_mw,
                                            bid->reserve_mw, expected, outcome->unavailability,
                                            outcome->actual_total, outcome->unavailability - bid->risk,
                                            gb_percent_of(outcome->actual_total - expected, expected)}});
    }
    t->metrics[source].numbers[GB_METRIC_RISK] = gb_worst_of(evaluation->risk_deviation + first, limits);
    t->metrics[source].numbers[GB_METRIC_PROFIT] = gb_worst_of(evaluation->profit_deviation + first, limits);
    gb_score_table_add(&evaluation->metrics, &t->metrics[source]);
}

static gb_status evaluate_class(trial *t, gb_error *error) {
    const size_t steps = t->job->timing.steps;
    const size_t sources = t->job->source_count;
    GB_NEW(t->scratch, t->sorted_test, t->test->count * steps, error);
    GB_NEW(t->scratch, t->sorted_test_spreads, t->test->count, error);
    GB_NEW(t->scratch, t->deviations, t->state->signals * steps, error);
    GB_NEW(t->scratch, t->work, t->state->signals * steps, error);
    GB_NEW(t->scratch, t->bids, sources * t->job->limit_count, error);
    memcpy(t->sorted_test, t->test->deviations, t->test->count * steps * sizeof(double));
    gb_sort(t->sorted_test, t->test->count * steps);
    sort_spreads(t->test->deviations, t->test->count, steps, t->sorted_test_spreads);
    for (size_t source = 0; source < sources; source++) {
        if (source == t->job->model_count + GB_RIVAL_DIRECT)
            draw_training_periods(t);
        else
            GB_TRY(draw_source(t, source, error));
        memcpy(t->evaluation->examples + (t->judged * sources + source) * steps, t->deviations,
               steps * sizeof(double));
        measure_distances(t, source);
        measure_confusion(t, source);
        GB_TRY(solve_bids(t, source, error));
    }
    gb_case_outcome outcome;
    GB_TRY(settle_bids(t, &outcome, error));
    for (size_t source = 0; source < sources; source++)
        add_rows(t, source, outcome.outcomes);
    return GB_OK;
}

static gb_status start(const gb_train_job *job, gb_generator_evaluation *e, gb_error *error) {
    const gb_generator_state *state = job->state;
    gb_arena *arena = job->planner.arena;
    e->judged_count = 0;
    for (size_t c = 0; c < state->classes; c++)
        if (state->periods[GB_PART_TEST][c].count >= GB_LEAST_CLASS_PERIODS)
            e->judged[e->judged_count++] = c;
    const size_t rows = e->judged_count * job->source_count;
    GB_NEW(arena, e->examples, rows * job->timing.steps, error);
    GB_TRY(gb_score_table_create(arena, METRIC_COLUMNS, GB_COUNT(METRIC_COLUMNS), rows, &e->metrics, error));
    GB_TRY(gb_score_table_create(arena, CONFUSION_COLUMNS, GB_COUNT(CONFUSION_COLUMNS), rows * state->classes,
                                 &e->confusion, error));
    GB_TRY(gb_score_table_create(arena, BID_COLUMNS, GB_COUNT(BID_COLUMNS), rows * job->limit_count, &e->bids,
                                 error));
    e->risk_deviation = e->bids.numbers[RISK_DEVIATION_COLUMN];
    e->profit_deviation = e->bids.numbers[PROFIT_DEVIATION_COLUMN];
    return GB_OK;
}

gb_status gb_generator_evaluate(const gb_train_job *job, gb_generator_evaluation *evaluation,
                                gb_error *error) {
    const gb_generator_state *state = job->state;
    GB_TRY(start(job, evaluation, error));
    for (size_t judged = 0; judged < evaluation->judged_count; judged++) {
        gb_progress_report(job->training.progress, "judging",
                           (double)judged / (double)evaluation->judged_count);
        GB_SCRATCH(scratch);
        const size_t class_index = evaluation->judged[judged];
        trial t = {job,
                   state,
                   evaluation,
                   &scratch,
                   judged,
                   class_index,
                   .test = &state->periods[GB_PART_TEST][class_index]};
        GB_TRY(evaluate_class(&t, error));
    }
    gb_progress_report(job->training.progress, "judging", 1);
    return GB_OK;
}
