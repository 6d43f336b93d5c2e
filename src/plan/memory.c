#include "plan/memory.h"

#include <math.h>

#include "settle/outcome.h"
#include "settle/pairs/covariance.h"
#include "settle/settlement.h"

enum { PROGRAM_BYTES = 25000000 };

typedef enum { PROGRAM, FREQUENCY, RECORDINGS, BIDS, SOLVING, RESULTS, PARTS } part;

static const char *const advice[PARTS] = {
    [PROGRAM] = "the program itself: start fewer ranks on each node",
    [FREQUENCY] = "the frequency realisations: use fewer of them, or a longer market.reserve_step_s",
    [RECORDINGS] = "the recordings: use shorter ones, or a longer market.reserve_step_s",
    [BIDS] = "the distinct bids: use fewer bidding.risk_limits, wind sets, periods or frequency realisations",
    [SOLVING] = "the signals that bids rest on: lower bidding.in_sample_signals, or use a shorter recording",
    [RESULTS] = "the results: use fewer cases, bidding.risk_limits, wind sets or reserve steps"};

size_t gb_case_distinct_bids(const gb_case *study_case) {
    const gb_bid *bids = study_case->bids;
    size_t count = gb_case_bid_count(study_case) / study_case->limit_count;
    const size_t sets = study_case->conditions.wind.set_count;
    const size_t limits = study_case->limit_count;
    for (size_t i = 0; bids && i < gb_case_bid_count(study_case); i++)
        if (i % limits && study_case->battery.capacity_mwh > 0) /* each schedule has a charge of its own */
            count += !gb_case_same_schedule(study_case, i / limits % sets, i % limits, i % limits - 1);
        else if (i % limits)
            count +=
                bids[i].energy_mw != bids[i - 1].energy_mw || bids[i].reserve_mw != bids[i - 1].reserve_mw;
    return count;
}

static double padded_realisations(const gb_conditions *conditions) {
    return (double)(gb_pieces(conditions->frequency.realisations, GB_TILE) * GB_TILE);
}

static double tally_bytes(const gb_case *study_case) {
    const gb_conditions *conditions = &study_case->conditions;
    const bool wide = gb_tally_is_wide(conditions);
    const size_t counters = GB_TAIL_BINS / 2 + (wide ? (size_t)GB_TAIL_BINS : 0) + conditions->timing.steps;
    const size_t subseries = gb_case_has_subseries(study_case) ? sizeof(gb_bid_subseries) : 0;
    return (double)gb_case_distinct_bids(study_case) *
           (double)(counters * sizeof(int64_t) + subseries + sizeof(gb_bid_tally) + sizeof(gb_rows));
}

double gb_case_bid_bytes(const gb_case *study_case) {
    const gb_timing *timing = &study_case->conditions.timing;
    const double per_period = (double)gb_case_distinct_bids(study_case) / (double)timing->periods;
    const size_t per_realisation = sizeof(uint16_t) + (timing->periods > 1 ? GB_BLOCK * sizeof(float) : 0);
    return tally_bytes(study_case) +
           per_period * ((double)per_realisation * padded_realisations(&study_case->conditions) +
                         (double)(timing->intervals * sizeof(gb_lanes)));
}

static double frequency_bytes(const gb_conditions *conditions) {
    const size_t per_period = (conditions->timing.steps + 2) * sizeof(uint16_t) + 2 * sizeof(float);
    const size_t steps = conditions->timing.steps;
    const bool covariances = gb_covariance_pays(steps, conditions->frequency.realisations);
    return padded_realisations(conditions) *
               (double)(conditions->timing.periods * per_period + 2 * sizeof(float[GB_BLOCK])) +
           (double)(covariances * (conditions->timing.periods * gb_covariance_bytes(steps) +
                                   gb_covariance_fill_room(steps) * sizeof(float)));
}

static double recording_bytes(const gb_conditions *conditions) {
    const size_t signals =
        (gb_wind_source(&conditions->wind)->recorded ? gb_wind_signal_total(&conditions->wind) : 0) +
        (conditions->frequency.recorded ? conditions->frequency.realisations : 0);
    const size_t profiles = conditions->frequency.starts;
    return (double)(signals + profiles) *
           (double)(conditions->timing.periods * conditions->timing.steps * sizeof(double));
}

static double source_bytes(const gb_wind *wind) {
    return gb_wind_source(wind)->state_bytes ? gb_wind_source(wind)->state_bytes(wind) : 0;
}

/* Rank 0 copies the tallies for a checkpoint. */
static double leading_bytes(const gb_case *study_case) {
    return 2 * tally_bytes(study_case);
}

/* A checkpoint, and later results.h5, take up to twice as much again. */
static double result_bytes(const gb_plan *plan) {
    return 3 * (double)(plan->row_count * (sizeof(gb_outcome) + 2 * sizeof(float) * plan->most_steps));
}

/* Gives the total, and the largest part, of the case that takes most. */
static double estimate(const gb_plan *plan, size_t first, size_t end, const gb_host *host, part *largest) {
    const double ranks = (double)host->ranks;
    const double leads = host->leads;
    double most = 0;
    for (const gb_planned_case *planned = plan->cases + first; planned < plan->cases + end; planned++) {
        const gb_case *study_case = &planned->study_case;
        /* The first case is settled beside every other, for the paired changes. */
        const gb_conditions *beside = &plan->cases->study_case.conditions;
        const double paired = planned > plan->cases;
        const double bytes[PARTS] = {
            [PROGRAM] = ranks * (PROGRAM_BYTES + source_bytes(&study_case->conditions.wind)),
            [FREQUENCY] =
                ranks * (frequency_bytes(&study_case->conditions) + paired * frequency_bytes(beside)),
            [RECORDINGS] = (ranks + leads) *
                           (recording_bytes(&study_case->conditions) + paired * recording_bytes(beside)),
            [BIDS] = ranks * gb_case_bid_bytes(study_case) + leads * leading_bytes(study_case),
            [SOLVING] = leads * planned->bidding->solving_bytes,
            [RESULTS] = leads * result_bytes(plan)};
        double total = 0;
        for (part i = 0; i < PARTS; i++)
            total += bytes[i];
        for (part i = 0; i < PARTS && total > most; i++)
            *largest = bytes[i] > bytes[*largest] ? i : *largest;
        most = fmax(most, total);
    }
    return most;
}

double gb_plan_memory_bytes(const gb_plan *plan, size_t first, size_t end, size_t ranks) {
    return estimate(plan, first, end, &(gb_host){.ranks = ranks, .leads = true}, &(part){PROGRAM});
}

static gb_status check_host(const gb_plan *plan, size_t first, size_t end, const gb_host *host,
                            gb_error *error) {
    part largest = PROGRAM;
    const double bytes = estimate(plan, first, end, host, &largest);
    if (bytes <= host->limit_bytes)
        return GB_OK;
    return GB_REFUSE(
        error,
        "with %zu rank%s on node %s the study needs about %.2f GB of memory, and there are %.2f. "
        "The largest part is for %s",
        host->ranks, host->ranks == 1 ? "" : "s", host->name, bytes / 1e9, host->limit_bytes / 1e9,
        advice[largest]);
}

gb_status gb_plan_check_memory(const gb_plan *plan, size_t first, size_t end, const gb_hosts *hosts,
                               gb_error *error) {
    GB_TRY(check_host(plan, first, end, &hosts->leading, error));
    return check_host(plan, first, end, &hosts->tightest, error);
}
