#include "plan/bidding/with_battery.h"

#include "plan/bidding/battery_days.h"
#include "plan/market/curtailment.h"

/* The levels that may be bid at are a fixed grid, so that a limit's bids do not depend on the other limits.
 * They are numbered from 1, and bisection finds one in PASSES settlements of the days. */
enum { PASSES = 7, LEVELS = (1 << PASSES) - 1 };

/* A test that passes by this margin is right 19 times in 20. */
static const double STANDARD_ERRORS = 1.645;

/* Closer together near 0, where the limits are. */
static double grid_level(size_t number) {
    return (double)(number * number) / (LEVELS * LEVELS);
}

/* The search for one wind set and limit. */
typedef struct {
    size_t passed; /* the loosest level that has passed; 0 for none, which leaves the bids as they are */
    size_t failed; /* the tightest that has failed */
} bracket;

/* A schedule is a day's bids. Each set has one for each limit, and then that of the free bid. */
typedef struct {
    gb_arena *scratch;
    const gb_bidding_task *task;
    size_t limits;
    gb_solved_bids plain; /* without the battery */
    gb_solutions grid;    /* the same at the grid's levels */
    bracket *brackets;    /* [set][limit] */
    gb_battery_trial trial;
} search;

static size_t place(const search *s, size_t period, size_t set, size_t schedule) {
    return (period * s->task->set_count + set) * (s->limits + 1) + schedule;
}

static gb_status solve_grid(search *s, gb_error *error) {
    double levels[LEVELS];
    for (size_t i = 0; i < LEVELS; i++)
        levels[i] = grid_level(i + 1);
    gb_bidding_task task = *s->task;
    task.solver = GB_SOLVER_BREAKPOINT; /* which takes many levels in one scan */
    task.risk_levels = levels;
    task.most_mw = NULL;
    task.skips_free_bid = true;
    const gb_bidding bidding = {.limit_count = LEVELS, .risk_limits = levels, .problem = &task};
    s->grid.arena = s->scratch;
    GB_TRY(gb_solutions_create(&bidding, &s->grid, error));
    for (size_t set = 0; set < task.set_count; set++)
        for (size_t period = 0; period < task.day.periods; period = task.block_ends[period])
            GB_TRY(gb_solve_block(&bidding, set, period, &s->grid, error));
    return GB_OK;
}

/* Fills in a limit's schedule from the level with this number. */
static void take_level(search *s, size_t set, size_t limit, size_t number) {
    for (size_t period = 0; period < s->task->day.periods; period++) {
        const size_t row = period * s->task->set_count + set;
        const gb_bid *plain = &s->plain.bids[row * s->limits + limit];
        const gb_bid *looser = number ? &s->grid.bids[row * LEVELS + number - 1] : plain;
        gb_bid *bid = &s->trial.bids[place(s, period, set, limit)];
        *bid = looser->reserve_mw > plain->reserve_mw ? *looser : *plain;
        bid->energy_only_mw = plain->energy_only_mw;
    }
}

static const gb_tried_risk *risk_of(const search *s, size_t set, size_t limit) {
    return &s->trial.risks[place(s, 0, set, limit)];
}

/* How far the mean over the days of (a covered - b bare) may lie from its true value. */
static double margin_of(const search *s, const gb_tried_risk *risk, double a, double b) {
    const double mean = a * risk->covered - b * risk->bare;
    const double square =
        a * a * risk->covered_squared - 2 * a * b * risk->product + b * b * risk->bare_squared;
    return STANDARD_ERRORS * sqrt(fmax(square - mean * mean, 0) / (double)gb_battery_day_count(s->task));
}

/* Such a model keeps its level on the days' wind without the battery. */
static bool bids_on_gusts(const search *s) {
    return s->task->model == GB_MODEL_MULTI_RESOLUTION;
}

static bool passes(const search *s, const gb_tried_risk *risk, double level, double limit) {
    return level * risk->covered + margin_of(s, risk, level, limit) <= limit * risk->bare &&
           (bids_on_gusts(s) || risk->covered + margin_of(s, risk, 1, 0) <= limit);
}

static size_t middle_of(bracket range) {
    return (range.passed + range.failed) / 2;
}

/* n days cannot vouch for a risk under 1 / n, so such a limit stays as it is. */
static bool may_loosen(const search *s, size_t limit) {
    return s->task->risk_levels[limit] * (double)gb_battery_day_count(s->task) >= 1;
}

static gb_status bisect(search *s, gb_error *error) {
    const size_t count = s->task->set_count * s->limits;
    for (size_t i = 0; i < count; i++)
        take_level(s, i / s->limits, i % s->limits, middle_of(s->brackets[i]));
    GB_TRY(gb_battery_days_settle(s->task, &s->trial, error));
    for (size_t i = 0; i < count; i++) {
        bracket *range = &s->brackets[i];
        const size_t middle = middle_of(*range);
        const double limit = s->task->risk_levels[i % s->limits];
        if (grid_level(middle) <= limit ||
            passes(s, risk_of(s, i / s->limits, i % s->limits), grid_level(middle), limit))
            range->passed = middle;
        else
            range->failed = middle;
    }
    return GB_OK;
}

/* The model's promise, moved by what the battery changed on the days. */
static gb_bid promise(const search *s, size_t period, size_t set, size_t schedule) {
    gb_bid bid = s->trial.bids[place(s, period, set, schedule)];
    const gb_tried_means *covered = &s->trial.tried[place(s, period, set, schedule)].covered;
    const gb_tried_means *bare = &s->trial.tried[place(s, period, set, schedule)].bare;
    const gb_bid_problem *day = &s->task->day;
    bid.risk = bids_on_gusts(s) && bare->failed_share > 0
                   ? bid.risk * covered->failed_share / bare->failed_share
                   : covered->failed_share;
    const double spared_theta = day->activation * (bare->failed_share - covered->failed_share);
    bid.expected_energy += covered->energy - bare->energy;
    bid.expected_reserve += covered->capacity - bare->capacity -
                            day->period_h * gb_activation_per_h(&day->rules, &day->prices[period],
                                                                bid.reserve_mw, 0, spared_theta);
    return bid;
}

static gb_status warn_of_broken_limits(const gb_planner *planner, const search *s, gb_error *error) {
    for (size_t i = 0; i < s->task->set_count * s->limits && !bids_on_gusts(s); i++) {
        const gb_tried_risk *risk = risk_of(s, i / s->limits, i % s->limits);
        /* Twice the margin, since a replay asks this of every day. */
        if (risk->covered - 2 * margin_of(s, risk, 1, 0) > s->task->risk_levels[i % s->limits] &&
            may_loosen(s, i % s->limits))
            return gb_input_log_warn(
                planner->log, error,
                "bidding.use_battery: the bids of this bidding.model break a limit even with the battery, "
                "and "
                "are left as they are without it. Use `multi_resolution`, which bids on the gusts");
    }
    return GB_OK;
}

static gb_status conclude(const gb_planner *planner, search *s, gb_solved_bids *solved, gb_error *error) {
    const size_t sets = s->task->set_count;
    const size_t rows = s->task->day.periods * sets;
    gb_bid *bids, *free_bids;
    double *levels;
    GB_NEW(planner->arena, bids, rows * s->limits, error);
    GB_NEW(planner->arena, free_bids, rows, error);
    GB_NEW(planner->arena, levels, sets * s->limits, error);
    for (size_t i = 0; i < sets * s->limits; i++) {
        const double level = grid_level(s->brackets[i].passed);
        const bool loosened = level > s->task->risk_levels[i % s->limits];
        levels[i] = loosened ? level : NAN;
        take_level(s, i / s->limits, i % s->limits, loosened ? s->brackets[i].passed : 0);
    }
    for (size_t row = 0; row < rows; row++)
        s->trial.bids[place(s, row / sets, row % sets, s->limits)] = s->plain.free_bids[row];
    GB_TRY(gb_battery_days_settle(s->task, &s->trial, error));
    for (size_t row = 0; row < rows; row++) {
        for (size_t limit = 0; limit < s->limits; limit++)
            bids[row * s->limits + limit] = promise(s, row / sets, row % sets, limit);
        free_bids[row] = promise(s, row / sets, row % sets, s->limits);
    }
    solved->bids = bids;
    solved->free_bids = free_bids;
    solved->battery_levels = levels;
    return warn_of_broken_limits(planner, s, error);
}

gb_status gb_bids_count_on_battery(const gb_planner *planner, const gb_bidding *bidding,
                                   gb_solved_bids *solved, gb_error *error) {
    GB_SCRATCH(scratch);
    search *s = &(search){&scratch, bidding->problem, bidding->limit_count, .plain = *solved};
    const size_t count = s->task->set_count * s->limits;
    GB_NEW(s->scratch, s->brackets, count, error);
    GB_NEW(s->scratch, s->trial.bids, place(s, s->task->day.periods, 0, 0), error);
    GB_NEW(s->scratch, s->trial.tried, place(s, s->task->day.periods, 0, 0), error);
    GB_NEW(s->scratch, s->trial.risks, place(s, 1, 0, 0), error);
    GB_TRY(gb_plan_expect_price_days(planner, &s->task->day, &s->trial.prices, error));
    s->trial.schedules = s->limits + 1;
    for (size_t i = 0; i < count; i++)
        s->brackets[i].failed = may_loosen(s, i % s->limits) ? LEVELS + 1 : 1;
    GB_TRY(solve_grid(s, error));
    for (size_t pass = 0; pass < PASSES; pass++) {
        gb_progress_report(planner->progress, "trying the battery", (double)pass / (PASSES + 1));
        GB_TRY(bisect(s, error));
    }
    return conclude(planner, s, solved, error);
}
