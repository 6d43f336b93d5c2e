#include "incentive/rounds.h"

#include "base/clock.h"
#include "incentive/trial.h"
#include "run/team.h"

/* Workers hold the results of one round, and rank 0 alone those of all. */
enum { MOST_ROUND_TRIALS = 8192, MOST_ROUND_NUMBERS = 1 << 21, FEWEST_ROUND_TRIALS = 32 };

/* An item is several trials, which draw their signals once. It cannot be stopped, so the first are small and
 * the rest are sized by the time that those took. */
enum { FIRST_ITEM_TRIALS = 16, FEWEST_ITEM_TRIALS = 4, MOST_GROWTH = 8 };
static const double item_s = 5;

typedef struct {
    uint64_t count, per_item;
} round_trials;

typedef struct {
    gb_incentive *incentive;
    size_t capacity, most_at_once;
    gb_round round;
    round_trials at_hand;
    double *points;   /* of those trials */
    double *results;  /* likewise; each is zero on all ranks but one, so that they merge as a tally does */
    size_t pace;      /* the trials that an item should have */
    double started_s; /* of the round; NaN if it was resumed */
} rounds;

static gb_status reserve_results(gb_trials *trials, gb_error *error) {
    const size_t needed = trials->count * trials->result_width;
    if (needed <= trials->result_capacity)
        return GB_OK;
    trials->results = gb_arena_resize(trials->arena, trials->results, needed, sizeof(double));
    trials->result_capacity = needed;
    return trials->results ? GB_OK : GB_OUT_OF_MEMORY(error);
}

gb_status gb_incentive_transfer(gb_incentive *incentive, gb_checkpoint *checkpoint, gb_error *error) {
    gb_trials *trials = &incentive->trials;
    uint64_t count = trials->count;
    GB_CHECKPOINT(checkpoint, GB_NAMED_VALUE("trial_count", count),
                  GB_NAMED_VALUE("trials_done", incentive->trials_done));
    GB_TRY(gb_checkpoint_check(
        checkpoint, count && count <= GB_MAX_TRIAL_NUMBERS && incentive->trials_done <= count, false, error));
    for (double *point; trials->count < count;)
        GB_TRY(gb_trials_add(trials, &point, error));
    GB_TRY(reserve_results(trials, error));
    const gb_named_arrays arrays = {
        {GB_NAMED_ARRAY("trial_points", NULL, trials->points, count * trials->point_width),
         GB_NAMED_ARRAY("trial_results", NULL, trials->results,
                        incentive->trials_done * trials->result_width)}};
    gb_checkpoint_arrays(checkpoint, &arrays);
    return gb_checkpoint_check(checkpoint, !checkpoint->resuming || !gb_checkpoint_lacks(checkpoint, &arrays),
                               false, error);
}

static gb_status store(void *job, gb_checkpoint *checkpoint, gb_error *error) {
    return gb_incentive_transfer(((rounds *)job)->incentive, checkpoint, error);
}

static gb_status run_item(void *context, size_t item, gb_error *error) {
    const rounds *job = context;
    const gb_trials *trials = &job->incentive->trials;
    const size_t first = item * job->at_hand.per_item;
    return gb_trials_run(&job->incentive->question, job->points + first * trials->point_width,
                         gb_size_min(job->at_hand.per_item, job->at_hand.count - first),
                         job->results + first * trials->result_width, error);
}

static gb_named_arrays tally(const void *context) {
    const rounds *job = context;
    const size_t count = gb_size_min(job->at_hand.count, job->capacity);
    return (gb_named_arrays){
        {GB_NAMED_ARRAY("round_results", NULL, job->results, count * job->incentive->trials.result_width)}};
}

/* At least 1. */
static size_t in_whole_samples(const rounds *job, size_t count) {
    const size_t sample = gb_size_max(job->incentive->question.trials_per_sample, 1);
    return gb_size_max(count > sample ? count - count % sample : count, 1);
}

static gb_status start_round(rounds *job, size_t most_items, gb_error *error) {
    gb_incentive *incentive = job->incentive;
    gb_trials *trials = &incentive->trials;
    if (incentive->trials_done == trials->count) {
        GB_TRY(incentive->question.method->propose(&incentive->question, trials, error));
        GB_TRY(reserve_results(trials, error));
    }
    const size_t left =
        gb_size_min(trials->count - incentive->trials_done, in_whole_samples(job, job->capacity));
    const size_t fair = gb_pieces(left, gb_team_size());
    const size_t per_item =
        in_whole_samples(job, gb_size_min(gb_size_min(job->pace, job->most_at_once), fair));
    const size_t count = gb_size_min(left, most_items * per_item);
    job->at_hand = (round_trials){count, per_item};
    memcpy(job->points, trials->points + incentive->trials_done * trials->point_width,
           count * trials->point_width * sizeof(double));
    job->round = (gb_round){.end = gb_pieces(count, per_item)};
    job->started_s = gb_clock_s();
    return GB_OK;
}

static gb_status conclude(void *context, gb_error *error) {
    rounds *job = context;
    gb_incentive *incentive = job->incentive;
    const size_t width = incentive->trials.result_width;
    const size_t bytes = job->at_hand.count * width * sizeof(double);
    memcpy(incentive->trials.results + incentive->trials_done * width, job->results, bytes);
    memset(job->results, 0, bytes);
    incentive->trials_done += job->at_hand.count;
    const double taken_s =
        (gb_clock_s() - job->started_s) / (double)gb_pieces(job->round.end, gb_team_size());
    const double growth = isnan(taken_s) ? 1 : fmin(item_s / taken_s, MOST_GROWTH);
    job->pace = gb_size_max((size_t)(growth * (double)job->at_hand.per_item), FEWEST_ITEM_TRIALS);
    return start_round(job, job->capacity, error);
}

static double share_done(const void *context) {
    const rounds *job = context;
    const gb_incentive *incentive = job->incentive;
    if (incentive->trials_done == incentive->trials.count)
        return 1;
    const size_t done =
        incentive->trials_done + gb_size_min(job->round.next * job->at_hand.per_item, job->at_hand.count);
    return (double)done / (double)gb_size_max(incentive->question.expected_trials, incentive->trials.count);
}

static gb_status start(rounds *job, const gb_frame *frame, gb_error *error) {
    gb_arena *arena = frame->planner->arena;
    GB_NEW(arena, job->points, job->capacity * job->incentive->trials.point_width, error);
    GB_NEW(arena, job->results, job->capacity * job->incentive->trials.result_width, error);
    if (!gb_team_rank())
        GB_TRY(start_round(job, gb_team_size(), error));
    job->started_s = frame->checkpoint.resuming ? NAN : job->started_s;
    return GB_OK;
}

gb_status gb_incentive_work(gb_incentive *incentive, gb_frame *frame, gb_error *error) {
    const gb_question *question = &incentive->question;
    const size_t fitting = gb_size_max(MOST_ROUND_NUMBERS / question->result_width, FEWEST_ROUND_TRIALS);
    rounds job = {.incentive = incentive,
                  .capacity = gb_size_min(fitting, MOST_ROUND_TRIALS),
                  .most_at_once = gb_trials_most_at_once(question),
                  .pace = gb_size_max(FIRST_ITEM_TRIALS, question->trials_per_sample)};
    static const gb_field fields[] = {
        {GB_FIELD(round_trials, count)}, {GB_FIELD(round_trials, per_item)}, {0}};
    GB_TRY(gb_team_agree(start(&job, frame, error), error));
    const gb_work work = {.job = &job,
                          .round = &job.round,
                          .stage = question->method->stage,
                          .most_at_once = 1,
                          .do_item = run_item,
                          .tally = tally,
                          .shared = {{{"round_trials", fields, &job.at_hand, 1, sizeof job.at_hand},
                                      GB_NAMED_ARRAY("round_points", NULL, job.points,
                                                     job.capacity * incentive->trials.point_width)}},
                          .conclude = conclude,
                          .share_done = share_done,
                          .store = store};
    return gb_frame_work(frame, &work, error);
}
