#include "plan/bidding/certificate.h"

#include <math.h>

#include "base/stop.h"
#include "bid/certify.h"
#include "input/log.h"

/* In steps of all signals. A pass over the first takes a few hundredths of a second. */
enum { LONG_COUNT = 1 << 22, TOO_LONG_TO_WAIT_FOR = 1 << 25 };

bool gb_certificate_is_long(const gb_bidding_task *task) {
    const gb_wind *wind = &task->calibration;
    return wind->set_count && !gb_wind_source(wind)->recorded &&
           wind->sets->signals * task->calendar->timing.steps > LONG_COUNT;
}

/* Within a day of a replay or a trial of a search, whose checkpoints keep only what is finished. */
static gb_status count_alone(gb_calibration *count, gb_error *error) {
    const gb_cap_task *size = &count->task.caps;
    const bool stoppable = size->signals * size->steps > TOO_LONG_TO_WAIT_FOR && !size->in_time;
    for (gb_round *round = &count->round; round->next < round->end; gb_calibration_conclude(count))
        for (; round->next < round->end; round->next++) {
            if (stoppable && gb_stop_requested()) {
                gb_error_set(error, "stopped within a certificate: run again with --resume to go on from the "
                                    "last checkpoint, if there is one");
                return GB_STOPPED;
            }
            GB_TRY(gb_calibration_add(count, round->next, error));
        }
    return GB_OK;
}

/* Finds the risks of `reserve_mw`, [limit and the free bid], or the caps if that is NULL. */
static gb_status count_period(gb_arena *arena, const gb_bid_block *block, size_t period,
                              const double *reserve_mw, gb_calibration *count, gb_error *error) {
    const gb_bidding_task *task = block->bidding->problem;
    const gb_wind *wind = &task->calibration;
    const gb_timing *timing = &task->calendar->timing;
    const gb_solutions *solutions = block->solutions;
    const size_t limits = block->bidding->limit_count;
    const gb_calibration_task asked = {
        .source = {wind, timing, task->curve, block->set, task->day.rules.floor_mw},
        .period = period,
        .caps = {task->day.rules, task->day.rated_mw, task->confidence, wind->sets[block->set].signals,
                 timing->steps, gb_wind_in_time(wind), limits, reserve_mw ? NULL : task->risk_levels},
        .bid_count = reserve_mw ? limits + 1 : 0,
        .reserve_mw = reserve_mw};
    GB_TRY(gb_calibration_start(arena, &asked, count, error));
    return solutions->share_count ? solutions->share_count(solutions->team, count, error)
                                  : count_alone(count, error);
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
static gb_status note_uncertified(const gb_bidding *bidding, gb_cap_search *search, gb_block_notes *notes,
                                  gb_error *error) {
    const gb_bidding_task *task = bidding->problem;
    const gb_rules *rules = &task->day.rules;
    for (size_t limit = bidding->limit_count; limit-- > 0;) {
        const double cap_mw = gb_cap_search_cap_mw(search, limit);
        double needed;
        if ((cap_mw > 0 && cap_mw >= fmax(rules->min_bid_mw, rules->bid_step_mw)) ||
            task->risk_levels[limit] == 0)
            continue;
        GB_TRY(gb_cap_search_needed_signals(search, limit, &needed, error));
        if (needed > 0)
            note_undersampling(notes, bidding->risk_limits[limit], needed);
        else if (cap_mw == 0)
            notes->uncertifiable_limit = fmax(notes->uncertifiable_limit, bidding->risk_limits[limit]);
        break;
    }
    return GB_OK;
}

gb_status gb_certificate_find_caps(const gb_bid_block *block, gb_error *error) {
    const gb_bidding_task *task = block->bidding->problem;
    const size_t first = block->first_period, limits = block->bidding->limit_count;
    const size_t row = first * task->set_count + block->set;
    gb_block_notes *notes = &block->solutions->notes[row];
    gb_bid *caps = block->solutions->bids + row * limits;
    for (; first + notes->capped_periods < task->block_ends[first]; notes->capped_periods++) {
        GB_SCRATCH(arena);
        gb_calibration count;
        GB_TRY(count_period(&arena, block, first + notes->capped_periods, NULL, &count, error));
        for (size_t limit = 0; limit < limits; limit++)
            caps[limit].reserve_mw = fmin(notes->capped_periods ? caps[limit].reserve_mw : INFINITY,
                                          gb_cap_search_cap_mw(count.search, limit));
        GB_TRY(note_uncertified(block->bidding, count.search, notes, error));
    }
    return GB_OK;
}

gb_status gb_certificate_find_risks(const gb_bid_block *block, gb_error *error) {
    const gb_bidding_task *task = block->bidding->problem;
    const size_t first = block->first_period, limits = block->bidding->limit_count;
    gb_block_notes *notes = &block->solutions->notes[first * task->set_count + block->set];
    for (; first + notes->promised_periods < task->block_ends[first]; notes->promised_periods++) {
        const size_t period = first + notes->promised_periods, row = period * task->set_count + block->set;
        gb_bid *bids = block->solutions->bids + row * limits, *free_bid = block->solutions->free_bids + row;
        GB_SCRATCH(arena);
        gb_calibration count;
        double *reserve_mw;
        GB_NEW(&arena, reserve_mw, limits + 1, error);
        for (size_t i = 0; i <= limits; i++)
            reserve_mw[i] = (i < limits ? &bids[i] : free_bid)->reserve_mw;
        GB_TRY(count_period(&arena, block, period, reserve_mw, &count, error));
        for (size_t i = 0; i <= limits; i++)
            (i < limits ? &bids[i] : free_bid)->risk = gb_calibration_risk(&count, i);
    }
    return GB_OK;
}

gb_status gb_certificate_warn_of_set(const gb_planner *planner, const gb_bidding_task *task, size_t set,
                                     gb_error *error) {
    double limit = 0;
    for (size_t period = 0; period < task->day.periods; period++)
        limit = fmax(limit, task->solutions->notes[period * task->set_count + set].uncertifiable_limit);
    if (limit == 0)
        return GB_OK;
    const gb_wind_set *calibration = &task->calibration.sets[set];
    return gb_input_log_warn(
        planner->log, error,
        "bidding.certify: in wind set %s%s, %zu calibration signals certify no reserve at risk "
        "limits up to %g, so those bids offer none: the power is too often too low in them",
        calibration->name, task->day.periods > 1 ? ", in some periods" : "", calibration->signals, limit);
}

gb_status gb_certificate_warn(const gb_planner *planner, const gb_bidding_task *task,
                              const char **too_few_signals, gb_error *error) {
    gb_block_notes worst = {0};
    const gb_wind_set *set = NULL;
    for (size_t row = 0; row < task->day.periods * task->set_count; row++) {
        const gb_block_notes *notes = &task->solutions->notes[row];
        worst.certificate_gains |= notes->certificate_gains;
        if (note_undersampling(&worst, notes->undersampled_limit, notes->needed_signals))
            set = &task->calibration.sets[row % task->set_count];
    }
    if (set) {
        GB_TRY(gb_string_format(
            planner->arena, too_few_signals, error,
            "the signals are too few: in wind set %s%s, %zu calibration signals certify no reserve at risk "
            "limits up to %g, and that limit needs about %.0f or more, %s",
            set->name, task->day.periods > 1 ? ", in some periods" : "", set->signals,
            worst.undersampled_limit, fmin(worst.needed_signals, GB_MOST_CALIBRATION_SIGNALS),
            gb_wind_source(&task->calibration)->recorded ? "from a longer recording"
                                                         : "in bidding.calibration_signals"));
        GB_TRY(gb_input_log_warn(planner->log, error, "bidding.certify: %s", *too_few_signals));
    }
    if (!worst.certificate_gains)
        return GB_OK;
    return gb_input_log_warn(
        planner->log, error,
        "bidding.certify: the calibration signals allow more reserve than the model's own "
        "wind at some limits, so guarantee_cost is negative there");
}
