/* Solves a checked `bidding` section, one wind set and one block of periods at a time. */
#include <math.h>

#include "bid/certify.h"
#include "bid/depth.h"
#include "bid/draw.h"
#include "input/log.h"
#include "plan/bidding/bidding.h"

/* The front that is solved has the study's limits, then the free bid, then for certified bids the study's
 * limits again without the certificate. */
typedef struct {
    const gb_bidding *bidding;
    const gb_bidding_task *task;
    size_t set, first_period;
    gb_bid_problem problem;
    gb_bid_front front;
    double *caps_mw;
    gb_arena scratch, calibration_arena;
    gb_bid_problem calibration; /* of one period at a time: its signals are large, and quickly drawn */
    gb_block_notes notes;
} block_job;

static bool is_certified(const block_job *job) {
    return !isnan(job->task->confidence);
}

static gb_status pose_problem(block_job *job, gb_error *error) {
    const gb_bidding_task *task = job->task;
    job->problem = task->day;
    job->problem.periods = task->block_ends[job->first_period] - job->first_period;
    job->problem.prices += job->first_period;
    if (task->day.samples) {
        job->problem.samples += job->first_period;
        return GB_OK;
    }
    const gb_draw_source source = {&task->in_sample, &task->in_sample_timing, task->curve, job->set,
                                   task->day.rules.floor_mw};
    gb_bid_sample *samples = NULL;
    GB_NEW(&job->scratch, samples, job->problem.periods, error);
    for (size_t i = 0; i < job->problem.periods; i++)
        GB_TRY(gb_draw_stratified(&job->scratch, &source, job->first_period + i, task->in_sample_signals,
                                  &samples[i], error));
    job->problem.samples = samples;
    return GB_OK;
}

static gb_status pose_front(block_job *job, gb_error *error) {
    const size_t limits = job->bidding->limit_count;
    const size_t count = (is_certified(job) ? 2 * limits : limits) + 1;
    double *risk_limits = NULL;
    GB_NEW(&job->scratch, risk_limits, count, error);
    GB_NEW(&job->scratch, job->caps_mw, count, error);
    job->front = (gb_bid_front){count, risk_limits, job->caps_mw, job->task->solver, NULL};
    GB_NEW(&job->scratch, job->front.bids, job->problem.periods * count, error);
    for (size_t i = 0; i < count; i++) {
        const bool unbound = i == limits || (i < limits && is_certified(job));
        if (job->task->model != GB_MODEL_CONSERVATIVE)
            risk_limits[i] = unbound ? 1 : job->task->risk_levels[i % (limits + 1)];
        job->caps_mw[i] = gb_rules_room_mw(&job->problem.rules, gb_curve_peak_mw(job->task->curve));
        if (job->task->knows_volumes)
            job->caps_mw[i] = gb_prices_accepted_mw(job->problem.prices, job->caps_mw[i]);
    }
    if (job->task->skips_free_bid)
        risk_limits[limits] = job->caps_mw[limits] = 0;
    const double *most_mw = job->task->most_mw;
    for (size_t i = 0; most_mw && i < job->problem.periods * limits; i++)
        job->caps_mw[i % limits] =
            fmin(job->caps_mw[i % limits],
                 gb_rules_room_mw(&job->problem.rules, most_mw[job->first_period * limits + i]));
    return GB_OK;
}

static gb_status pose_calibration(block_job *job, size_t block_period, gb_error *error) {
    const gb_bidding_task *task = job->task;
    const gb_draw_source source = {&task->calibration, &task->calendar->timing, task->curve, job->set,
                                   task->day.rules.floor_mw};
    gb_bid_sample *sample = NULL;
    gb_arena_free(&job->calibration_arena);
    GB_NEW(&job->calibration_arena, sample, 1, error);
    job->calibration = job->problem;
    job->calibration.periods = 1;
    job->calibration.samples = sample;
    return gb_draw_independent(&job->calibration_arena, &source, job->first_period + block_period, sample,
                               error);
}

/* Keeps the highest limit, and the most signals that it needs. True if these are they. */
static bool note_undersampling(gb_block_notes *notes, double limit, double needed_signals) {
    if (limit < notes->undersampled_limit ||
        (limit == notes->undersampled_limit && needed_signals <= notes->needed_signals))
        return false;
    notes->undersampled_limit = limit;
    notes->needed_signals = needed_signals;
    return true;
}

/* Finds out why the highest limit that certifies no bid in this period does not. */
static gb_status note_uncertified(block_job *job, const double *caps_mw, gb_error *error) {
    const gb_rules *rules = &job->problem.rules;
    for (size_t limit = job->bidding->limit_count; limit-- > 0;) {
        const double risk_limit = job->bidding->risk_limits[limit];
        double needed;
        if (caps_mw[limit] > 0 && caps_mw[limit] >= fmax(rules->min_bid_mw, rules->bid_step_mw))
            continue;
        if (job->task->risk_levels[limit] == 0)
            continue;
        GB_TRY(gb_certify_needed_paths(&job->calibration, job->task->confidence,
                                       job->task->risk_levels[limit], &needed, error));
        if (needed > 0)
            note_undersampling(&job->notes, risk_limit, needed);
        else if (caps_mw[limit] == 0)
            job->notes.uncertifiable_limit = fmax(job->notes.uncertifiable_limit, risk_limit);
        break;
    }
    return GB_OK;
}

static gb_status certify_caps(block_job *job, gb_error *error) {
    const gb_bidding *bidding = job->bidding;
    double *caps_mw = NULL;
    GB_NEW(&job->scratch, caps_mw, bidding->limit_count, error);
    for (size_t period = 0; period < job->problem.periods; period++) {
        GB_TRY(pose_calibration(job, period, error));
        GB_TRY(gb_certify_caps(&job->calibration, job->task->confidence, job->task->risk_levels,
                               bidding->limit_count, caps_mw, error));
        for (size_t limit = 0; limit < bidding->limit_count; limit++)
            job->caps_mw[limit] = fmin(job->caps_mw[limit], caps_mw[limit]);
        GB_TRY(note_uncertified(job, caps_mw, error));
    }
    return GB_OK;
}

static double expected_total(const gb_bid *bid) {
    return bid->expected_energy + bid->expected_reserve;
}

/* A certified bid promises the risk that it showed on the calibration signals, whatever its model says. */
static gb_status promise_certified(block_job *job, gb_error *error) {
    const size_t limits = job->bidding->limit_count;
    for (size_t period = 0; period < job->problem.periods; period++) {
        if (job->problem.periods > 1)
            GB_TRY(pose_calibration(job, period, error));
        gb_bid *bids = job->front.bids + period * job->front.limit_count;
        for (size_t i = 0; i <= limits; i++) {
            const bool repeated = i && bids[i].reserve_mw == bids[i - 1].reserve_mw;
            bids[i].risk =
                repeated ? bids[i - 1].risk : gb_certify_risk(&job->calibration, bids[i].reserve_mw);
            bids[i].guarantee_cost =
                i < limits ? expected_total(&bids[limits + 1 + i]) - expected_total(&bids[i]) : 0;
            job->notes.certificate_gains |=
                i < limits && bids[i].reserve_mw > bids[limits + 1 + i].reserve_mw;
        }
    }
    return GB_OK;
}

static gb_status solve_block(block_job *job, gb_solutions *solutions, gb_error *error) {
    GB_TRY(pose_problem(job, error));
    GB_TRY(pose_front(job, error));
    if (is_certified(job))
        GB_TRY(certify_caps(job, error));
    GB_TRY(gb_bid_front_solve(&job->problem, &job->front, error));
    for (size_t i = 0; job->task->volumes && i < job->problem.periods * job->front.limit_count; i++) {
        const size_t period = i / job->front.limit_count;
        gb_depth_promise(&job->problem, period, &job->task->volumes[job->first_period + period],
                         &job->front.bids[i]);
    }
    if (is_certified(job))
        GB_TRY(promise_certified(job, error));
    const size_t limits = job->bidding->limit_count;
    for (size_t period = 0; period < job->problem.periods; period++) {
        const gb_bid *solved = job->front.bids + period * job->front.limit_count;
        const size_t row = (job->first_period + period) * job->task->set_count + job->set;
        for (size_t limit = 0; limit < limits; limit++)
            solutions->bids[row * limits + limit] = solved[limit];
        solutions->free_bids[row] = solved[limits];
        if (job->task->promises_energy_only)
            job->notes.energy_only_total +=
                gb_bid_promise(&job->problem, period, solved->energy_only_mw, 0).expected_energy;
    }
    job->notes.done = true;
    job->notes.solver_changed = job->front.solver != job->task->solver;
    solutions->notes[job->first_period * job->task->set_count + job->set] = job->notes;
    return GB_OK;
}

gb_status gb_solve_block(const gb_bidding *bidding, size_t set, size_t first_period, gb_solutions *solutions,
                         gb_error *error) {
    block_job job = {bidding, bidding->problem, .set = set, .first_period = first_period};
    const gb_status status = solve_block(&job, solutions, error);
    gb_arena_free(&job.scratch);
    gb_arena_free(&job.calibration_arena);
    return status;
}

double gb_bidding_energy_only_total(const gb_bidding *bidding, size_t set) {
    const gb_bidding_task *task = bidding->problem;
    double total = 0;
    for (size_t period = 0; period < task->day.periods; period = task->block_ends[period])
        total += task->solutions->notes[period * task->set_count + gb_size_min(set, task->set_count - 1)]
                     .energy_only_total;
    return total;
}

gb_status gb_solutions_create(const gb_bidding *bidding, gb_solutions *solutions, gb_error *error) {
    const gb_bidding_task *task = bidding->problem;
    const size_t rows = task->day.periods * task->set_count;
    GB_NEW(solutions->arena, solutions->bids, rows * bidding->limit_count, error);
    GB_NEW(solutions->arena, solutions->free_bids, rows, error);
    GB_NEW(solutions->arena, solutions->notes, rows, error);
    return GB_OK;
}

static gb_status solve_set(const gb_planner *planner, const gb_bidding *bidding, size_t set,
                           bool *certificate_gains, gb_error *error) {
    const gb_bidding_task *task = bidding->problem;
    double uncertifiable_limit = 0;
    for (size_t period = 0; period < task->day.periods; period = task->block_ends[period]) {
        const gb_block_notes *notes = &task->solutions->notes[period * task->set_count + set];
        if (bidding->bids_per_set && !notes->done)
            gb_progress_report(planner->progress, "solving bids",
                               (double)(set * task->day.periods + period) /
                                   (double)(task->set_count * task->day.periods));
        if (!notes->done)
            GB_TRY(gb_solve_block(bidding, set, period, task->solutions, error));
        uncertifiable_limit = fmax(uncertifiable_limit, notes->uncertifiable_limit);
        *certificate_gains |= notes->certificate_gains;
        if (notes->solver_changed && gb_study_given(&planner->study, "bidding.solver"))
            GB_TRY(gb_input_log_warn(
                planner->log, error,
                "bidding.solver: the breakpoint solver, which is exact too, took over a problem "
                "too large for GLPK (over %d in-sample points), beyond its precision, or in "
                "which failing spares a payment",
                GB_GLPK_MAX_POINTS));
    }
    if (uncertifiable_limit == 0)
        return GB_OK;
    const gb_wind_set *calibration = &task->calibration.sets[set];
    return gb_input_log_warn(
        planner->log, error,
        "bidding.certify: in wind set %s%s, %zu calibration signals certify no reserve at risk "
        "limits up to %g, so those bids offer none: the power is too often too low in them",
        calibration->name, task->day.periods > 1 ? ", in some periods" : "", calibration->signals,
        uncertifiable_limit);
}

static gb_status warn_of_few_signals(const gb_planner *planner, const gb_bidding_task *task,
                                     const char **words, gb_error *error) {
    gb_block_notes worst = {0};
    const gb_wind_set *set = NULL;
    for (size_t row = 0; row < task->day.periods * task->set_count; row++) {
        const gb_block_notes *notes = &task->solutions->notes[row];
        if (note_undersampling(&worst, notes->undersampled_limit, notes->needed_signals))
            set = &task->calibration.sets[row % task->set_count];
    }
    if (!set)
        return GB_OK;
    GB_TRY(gb_string_format(planner->arena, words, error,
                            "the signals are too few: in wind set %s%s, %zu calibration signals certify no "
                            "reserve at risk limits "
                            "up to %g, and that limit needs about %.0f or more, %s",
                            set->name, task->day.periods > 1 ? ", in some periods" : "", set->signals,
                            worst.undersampled_limit, fmin(worst.needed_signals, GB_MOST_CALIBRATION_PATHS),
                            gb_wind_source(&task->calibration)->recorded ? "from a longer recording"
                                                                         : "in bidding.calibration_signals"));
    return gb_input_log_warn(planner->log, error, "bidding.certify: %s", *words);
}

static gb_status make_bids(const gb_planner *planner, void *part, gb_error *error) {
    gb_solved_bids *solved = part;
    const gb_bidding *bidding;
    GB_TRY(gb_plan_bidding(planner, &bidding, error));
    const gb_bidding_task *task = bidding->problem;
    if (task->fixed) {
        solved->bids = task->fixed;
        return GB_OK;
    }
    if (!task->solutions->notes)
        GB_TRY(gb_solutions_create(bidding, task->solutions, error));
    *solved = (gb_solved_bids){task->solutions->bids, .free_bids = task->solutions->free_bids};
    bool certificate_gains = false;
    for (size_t set = 0; set < task->set_count; set++)
        GB_TRY(solve_set(planner, bidding, set, &certificate_gains, error));
    GB_TRY(warn_of_few_signals(planner, task, &solved->too_few_signals, error));
    if (!certificate_gains)
        return GB_OK;
    return gb_input_log_warn(
        planner->log, error,
        "bidding.certify: the calibration signals allow more reserve than the model's own "
        "wind at some limits, so guarantee_cost is negative there");
}

gb_status gb_plan_plain_bids(const gb_planner *planner, const gb_solved_bids **solved, gb_error *error) {
    GB_PLAN_ONCE(planner, make_bids, solved, error);
}
