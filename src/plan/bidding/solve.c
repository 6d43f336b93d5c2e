/* Solves a checked `bidding` section, one wind set and one block of periods at a time. */
#include <math.h>

#include "bid/depth.h"
#include "bid/draw.h"
#include "input/log.h"
#include "plan/bidding/certificate.h"

/* The front that is solved has the study's limits, then the free bid, then for certified bids the study's
 * limits again without the certificate. */
typedef struct {
    const gb_bidding *bidding;
    const gb_bidding_task *task;
    size_t set, first_period;
    gb_bid_problem problem;
    gb_bid_front front;
    double *caps_mw;
    gb_arena scratch;
    gb_block_notes *notes;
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

static double expected_total(const gb_bid *bid) {
    return bid->expected_energy + bid->expected_reserve;
}

static void note_guarantee_costs(block_job *job) {
    const size_t limits = job->bidding->limit_count;
    for (size_t period = 0; period < job->problem.periods; period++) {
        gb_bid *bids = job->front.bids + period * job->front.limit_count;
        const gb_bid *uncertified = bids + limits + 1;
        for (size_t i = 0; i < limits; i++) {
            bids[i].guarantee_cost = expected_total(&uncertified[i]) - expected_total(&bids[i]);
            job->notes->certificate_gains |= bids[i].reserve_mw > uncertified[i].reserve_mw;
        }
        bids[limits].guarantee_cost = 0;
    }
}

static gb_status solve_front(block_job *job, gb_solutions *solutions, gb_error *error) {
    const size_t limits = job->bidding->limit_count;
    const gb_bid *caps = solutions->bids + (job->first_period * job->task->set_count + job->set) * limits;
    GB_TRY(pose_problem(job, error));
    GB_TRY(pose_front(job, error));
    for (size_t limit = 0; is_certified(job) && limit < limits; limit++)
        job->caps_mw[limit] = fmin(job->caps_mw[limit], caps[limit].reserve_mw);
    GB_TRY(gb_bid_front_solve(&job->problem, &job->front, error));
    for (size_t i = 0; job->task->volumes && i < job->problem.periods * job->front.limit_count; i++) {
        const size_t period = i / job->front.limit_count;
        gb_depth_promise(&job->problem, period, &job->task->volumes[job->first_period + period],
                         &job->front.bids[i]);
    }
    if (is_certified(job))
        note_guarantee_costs(job);
    for (size_t period = 0; period < job->problem.periods; period++) {
        const gb_bid *solved = job->front.bids + period * job->front.limit_count;
        const size_t row = (job->first_period + period) * job->task->set_count + job->set;
        for (size_t limit = 0; limit < limits; limit++)
            solutions->bids[row * limits + limit] = solved[limit];
        solutions->free_bids[row] = solved[limits];
        if (job->task->promises_energy_only)
            job->notes->energy_only_total +=
                gb_bid_promise(&job->problem, period, solved->energy_only_mw, 0).expected_energy;
    }
    job->notes->solved = true;
    job->notes->solver_changed = job->front.solver != job->task->solver;
    return GB_OK;
}

gb_status gb_solve_block(const gb_bidding *bidding, size_t set, size_t first_period, gb_solutions *solutions,
                         gb_error *error) {
    const gb_bid_block block = {bidding, set, first_period, solutions};
    block_job job = {bidding, bidding->problem, .set = set, .first_period = first_period};
    job.notes = &solutions->notes[first_period * job.task->set_count + set];
    gb_status status = is_certified(&job) ? gb_certificate_find_caps(&block, error) : GB_OK;
    if (status == GB_OK && !job.notes->solved)
        status = solve_front(&job, solutions, error);
    gb_arena_free(&job.scratch);
    if (status == GB_OK && is_certified(&job))
        status = gb_certificate_find_risks(&block, error);
    job.notes->done = true;
    if (status != GB_OK)
        *job.notes = (gb_block_notes){0};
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
                           gb_error *error) {
    const gb_bidding_task *task = bidding->problem;
    for (size_t period = 0; period < task->day.periods; period = task->block_ends[period]) {
        const gb_block_notes *notes = &task->solutions->notes[period * task->set_count + set];
        if (bidding->bids_per_set && !notes->done)
            gb_progress_report(planner->progress, "solving bids",
                               (double)(set * task->day.periods + period) /
                                   (double)(task->set_count * task->day.periods));
        if (!notes->done)
            GB_TRY(gb_solve_block(bidding, set, period, task->solutions, error));
        if (notes->solver_changed && gb_study_given(&planner->study, "bidding.solver"))
            GB_TRY(gb_input_log_warn(
                planner->log, error,
                "bidding.solver: the breakpoint solver, which is exact too, took over a problem "
                "too large for GLPK (over %d in-sample points, or fewer on late prices), beyond its "
                "precision, or in "
                "which failing spares a payment",
                GB_GLPK_MAX_POINTS));
    }
    return gb_certificate_warn_of_set(planner, task, set, error);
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
    for (size_t set = 0; set < task->set_count; set++)
        GB_TRY(solve_set(planner, bidding, set, error));
    return gb_certificate_warn(planner, task, &solved->too_few_signals, error);
}

gb_status gb_plan_plain_bids(const gb_planner *planner, const gb_solved_bids **solved, gb_error *error) {
    GB_PLAN_ONCE(planner, make_bids, solved, error);
}
