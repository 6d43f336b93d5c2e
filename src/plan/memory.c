#include "plan/memory.h"

#include <math.h>

#include "settle/outcome.h"
#include "settle/pairs/covariance.h"
#include "settle/settlement.h"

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
           (double)(counters * sizeof(int64_t) + subseries + sizeof(gb_bid_tally) + sizeof(gb_tail_tally) +
                    sizeof(gb_rows));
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

static gb_memory_need case_need(const gb_plan *plan, size_t index) {
    const gb_planned_case *planned = &plan->cases[index];
    const gb_case *study_case = &planned->study_case;
    /* The first case is settled beside every other, for the paired changes. */
    const gb_conditions *own = &study_case->conditions, *beside = &plan->cases->study_case.conditions;
    const double paired = index > 0;
    const double recordings = recording_bytes(own) + paired * recording_bytes(beside);
    return (gb_memory_need){
        {{"the wind's generator: start fewer ranks on each node", .each_bytes = source_bytes(&own->wind)},
         {"the frequency realisations: use fewer of them, or a longer market.reserve_step_s",
          .each_bytes = frequency_bytes(own) + paired * frequency_bytes(beside)},
         {"the recordings: use shorter ones, or a longer market.reserve_step_s", recordings,
          .leading_bytes = recordings},
         {"the distinct bids: use fewer bidding.risk_limits, wind sets, periods or frequency realisations",
          gb_case_bid_bytes(study_case), .leading_bytes = leading_bytes(study_case)},
         {"the signals that bids rest on: lower bidding.in_sample_signals, or use a shorter recording",
          .leading_bytes = planned->bidding->solving_bytes},
         {"the results: use fewer cases, bidding.risk_limits, wind sets or reserve steps",
          .leading_bytes = result_bytes(plan)}}};
}

gb_memory_need gb_plan_memory_need(const gb_plan *plan, size_t count) {
    gb_memory_need most = {0};
    for (size_t index = 0; index < count; index++) {
        const gb_memory_need need = case_need(plan, index);
        if (gb_memory_need_bytes(&need, 1) > gb_memory_need_bytes(&most, 1))
            most = need;
    }
    return most;
}

gb_status gb_plan_check_memory(const gb_plan *plan, size_t first, size_t end, const gb_hosts *hosts,
                               gb_error *error) {
    for (size_t index = first; index < end; index++) {
        const gb_memory_need need = case_need(plan, index);
        GB_TRY(gb_memory_need_check(&need, hosts, error));
    }
    return GB_OK;
}
