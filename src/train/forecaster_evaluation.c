/* Each source's histograms against those of the test periods, and how the bids made from them fare. */
#include <math.h>
#include <string.h>

#include <gsl/gsl_cdf.h>

#include "bid/front.h"
#include "output/record/columns.h"
#include "train/forecaster_task.h"

enum { GAUSSIAN_POINTS = 500 };

#define NATS(column, title)                                                                                  \
    { column, "nat", .heading = (title), .group = "Entropy, nats", .decimals = 2 }
#define DAILY(column, title)                                                                                 \
    { column, "currency", .heading = (title), .group = "Profit deviation", .decimals = 0 }

static const gb_field METRIC_COLUMNS[] = {
    {.name = "source", .heading = "Source"},
    {"wasserstein", "MW", .heading = "Distance, MW", .decimals = 3},
    NATS("cross_entropy", "CE"),
    NATS("forward_kl", "FKL"),
    NATS("reverse_kl", "RKL"),
    NATS("jensen_shannon", "JS"),
    DAILY("deviation_reserve", "Reserve"),
    DAILY("deviation_energy", "Energy"),
    DAILY("deviation_total", "Total"),
    {"actual_total", "currency", .heading = "Revenue", .decimals = 0},
    {"worst_risk_deviation", "1", .heading = "Risk missed by", .decimals = 3}};

static const gb_field BID_COLUMNS[] = {{.name = "source"},
                                       {.name = "risk_limit", .units = "1"},
                                       {.name = "risk", .units = "1"},
                                       {.name = "expected_total", .units = "currency"},
                                       {.name = "unavailability", .units = "1"},
                                       {.name = "actual_total", .units = "currency"},
                                       {.name = "risk_deviation", .units = "1"},
                                       {.name = "deviation_total_pct", .units = "%"}};

/* Sums over the test periods. */
typedef struct {
    double risk, expected, unavailability, actual;
} bid_sums;

typedef struct {
    gb_score_row scores;
    double day_reserve, day_energy; /* promised less perfect-information revenue, so far in the day */
    bid_sums bids[GB_MAX_TRAIN_LIMITS];
} tally;

typedef struct {
    const gb_train_job *job;
    const gb_forecaster_state *state;
    const gb_forecaster *shape;
    double normal_scores[GAUSSIAN_POINTS];
    double limits[GB_MAX_TRAIN_LIMITS + 1]; /* the study's, then none */
    tally tallies[GB_MAX_SOURCES];
} trial;

static const double *observed(const trial *t, size_t period) {
    return t->state->data.histograms + period * t->shape->bins;
}

static void gaussian_histogram(const trial *t, double mean_speed, double error_std, double *histogram) {
    const double spread = hypot(t->state->turbulence * mean_speed, error_std);
    double power_mw[GAUSSIAN_POINTS];
    for (size_t i = 0; i < GAUSSIAN_POINTS; i++)
        power_mw[i] = gb_curve_power_mw(t->job->curve, mean_speed + spread * t->normal_scores[i]);
    gb_histogram_count(power_mw, GAUSSIAN_POINTS, t->shape->rated_mw, t->shape->bins, histogram);
}

static gb_status predict(const trial *t, size_t source, const gb_forecast_test *test, double *histogram,
                         gb_error *error) {
    if (source < t->job->model_count) {
        /* A study would be refused such a speed; here it counts against the model. */
        gb_forecast_query query = test->query;
        query.speed = fmin(query.speed, t->shape->fastest_speed);
        return gb_forecaster_predict(t->state->forecasters[source], &query, histogram, error);
    }
    const size_t rival = source - t->job->model_count;
    if (rival == GB_RIVAL_YESTERDAY)
        memcpy(histogram, observed(t, test->yesterday), t->shape->bins * sizeof *histogram);
    else
        gaussian_histogram(t, test->query.speed, rival == GB_RIVAL_GAUSSIAN_WIDE ? t->state->speed_error : 0,
                           histogram);
    return GB_OK;
}

/* The distribution model, for the limits from `first` on. `bids` is [limit + 1]. */
static gb_status solve(const trial *t, const double *histogram, size_t first, gb_bid *bids, gb_error *error) {
    double probability[GB_MAX_BINS * GB_BIN_POINTS];
    gb_forecaster_spread(t->shape, histogram, probability);
    const gb_bid_sample sample = {.paths = t->shape->bins * GB_BIN_POINTS,
                                  .points = 1,
                                  .power_mw = t->shape->point_mw,
                                  .probability = probability,
                                  .pooled = true};
    const gb_bid_problem problem = gb_train_job_problem(t->job, &sample);
    gb_bid_front front = {.limit_count = t->job->limit_count + 1 - first,
                          .risk_limits = t->limits + first,
                          .solver = GB_SOLVER_BREAKPOINT,
                          .bids = bids + first};
    return gb_bid_front_solve(&problem, &front, error);
}

static void settle(const trial *t, size_t period, const gb_bid *bids, tally *sums) {
    const gb_bid_sample measured = {
        .paths = 1, .points = t->shape->steps, .power_mw = t->state->power_mw + period * t->shape->steps};
    const gb_bid_problem problem = gb_train_job_problem(t->job, &measured);
    for (size_t limit = 0; limit <= t->job->limit_count; limit++) {
        const gb_bid *bid = &bids[limit];
        const gb_bid actual = gb_bid_promise(&problem, 0, bid->energy_mw, bid->reserve_mw);
        if (limit == t->job->limit_count) {
            sums->scores.numbers[GB_SCORE_REVENUE] += actual.expected_energy + actual.expected_reserve;
            break;
        }
        sums->bids[limit].risk += bid->risk;
        sums->bids[limit].expected += bid->expected_energy + bid->expected_reserve;
        sums->bids[limit].unavailability += actual.risk;
        sums->bids[limit].actual += actual.expected_energy + actual.expected_reserve;
    }
}

/* Thesis 6.14. */
static void close_day(tally *sums) {
    sums->scores.numbers[GB_SCORE_RESERVE] += fabs(sums->day_reserve);
    sums->scores.numbers[GB_SCORE_ENERGY] += fabs(sums->day_energy);
    sums->scores.numbers[GB_SCORE_TOTAL] += fabs(sums->day_reserve + sums->day_energy);
    sums->day_reserve = sums->day_energy = 0;
}

static gb_status judge_period(trial *t, size_t index, gb_error *error) {
    const gb_forecast_test *test = &t->state->tests[index];
    const bool ends_day = index + 1 == t->state->test_count || test[1].day != test->day;
    const size_t unlimited = t->job->limit_count;
    const double *actual = observed(t, test->period);
    gb_bid bids[GB_MAX_TRAIN_LIMITS + 1];
    GB_TRY(solve(t, actual, unlimited, bids, error));
    const gb_bid perfect = bids[unlimited];
    for (size_t source = 0; source < t->job->source_count; source++) {
        tally *sums = &t->tallies[source];
        double histogram[GB_MAX_BINS];
        GB_TRY(predict(t, source, test, histogram, error));
        for (gb_loss_kind loss = 0; loss < GB_LOSS_WEIBULL; loss++)
            sums->scores.numbers[loss] += gb_histogram_loss(loss, actual, histogram, t->shape->bins, NULL) *
                                          (loss == GB_LOSS_WASSERSTEIN ? t->shape->rated_mw : 1) /
                                          (double)t->state->test_count;
        GB_TRY(solve(t, histogram, 0, bids, error));
        settle(t, test->period, bids, sums);
        sums->day_reserve += bids[unlimited].expected_reserve - perfect.expected_reserve;
        sums->day_energy += bids[unlimited].expected_energy - perfect.expected_energy;
        if (ends_day)
            close_day(sums);
    }
    return GB_OK;
}

static void add_rows(trial *t, size_t source, gb_forecaster_evaluation *e) {
    tally *sums = &t->tallies[source];
    const double count = (double)t->state->test_count;
    const size_t first = e->bids.sheet.rows;
    for (size_t limit = 0; limit < t->job->limit_count; limit++) {
        const bid_sums *bid = &sums->bids[limit];
        gb_score_table_add(&e->bids,
                           &(gb_score_row){{t->job->source_names[source]},
                                           {t->limits[limit], bid->risk / count, bid->expected / count,
                                            bid->unavailability / count, bid->actual / count,
                                            (bid->unavailability - bid->risk) / count,
                                            gb_percent_of(bid->actual - bid->expected, bid->expected)}});
    }
    sums->scores.numbers[GB_SCORE_RISK] =
        gb_worst_of(e->bids.numbers[GB_BIDS_RISK_DEVIATION] + first, t->job->limit_count);
    sums->scores.texts[0] = t->job->source_names[source];
    gb_score_table_add(&e->metrics, &sums->scores);
}

/* The test periods whose forecasts lie nearest to the speeds for a fifth, a half and nearly all of the rated
 * power. */
static gb_status keep_examples(const trial *t, gb_forecaster_evaluation *e, gb_error *error) {
    static const double power_shares[GB_FORECAST_EXAMPLES] = {0.2, 0.5, 0.95};
    const gb_forecast_test *tests = t->state->tests;
    GB_NEW(t->job->planner.arena, e->examples, GB_FORECAST_EXAMPLES * t->job->source_count * t->shape->bins,
           error);
    for (size_t example = 0; example < GB_FORECAST_EXAMPLES; example++) {
        const double speed = gb_curve_speed_for(t->job->curve, power_shares[example] * t->shape->rated_mw);
        size_t nearest = 0;
        for (size_t i = 1; i < t->state->test_count; i++)
            if (fabs(tests[i].query.speed - speed) < fabs(tests[nearest].query.speed - speed))
                nearest = i;
        e->example_tests[example] = nearest;
        for (size_t source = 0; source < t->job->source_count; source++)
            GB_TRY(predict(t, source, &tests[nearest],
                           e->examples + (example * t->job->source_count + source) * t->shape->bins, error));
    }
    return GB_OK;
}

gb_status gb_forecaster_evaluate(const gb_train_job *job, gb_forecaster_evaluation *evaluation,
                                 gb_error *error) {
    const gb_forecaster_state *state = job->state;
    trial *t;
    GB_NEW(job->planner.arena, t, 1, error);
    *t = (trial){job, state, .shape = state->forecasters[0]};
    for (size_t i = 0; i < GAUSSIAN_POINTS; i++)
        t->normal_scores[i] = gsl_cdf_ugaussian_Pinv(((double)i + 0.5) / GAUSSIAN_POINTS);
    memcpy(t->limits, job->risk_limits, job->limit_count * sizeof(double));
    t->limits[job->limit_count] = 1;
    GB_TRY(gb_score_table_create(job->planner.arena, METRIC_COLUMNS, GB_COUNT(METRIC_COLUMNS),
                                 job->source_count, &evaluation->metrics, error));
    GB_TRY(gb_score_table_create(job->planner.arena, BID_COLUMNS, GB_COUNT(BID_COLUMNS),
                                 job->source_count * job->limit_count, &evaluation->bids, error));
    for (size_t i = 0; i < state->test_count; i++) {
        GB_TRY(judge_period(t, i, error));
        gb_progress_report(job->training.progress, "judging", (double)(i + 1) / (double)state->test_count);
    }
    for (size_t source = 0; source < job->source_count; source++)
        add_rows(t, source, evaluation);
    return keep_examples(t, evaluation, error);
}
