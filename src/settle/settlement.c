#include "settle/settlement.h"

#include <string.h>

#include "signal/source/readings.h"

/* Mapping the histograms in one call saves page faults. With more bids it would waste memory, since most of
 * each histogram is never touched. */
enum { MOST_PREFAULTED_BIDS = 256 };

gb_status gb_shortfalls_create(gb_arena *arena, const gb_timing *timing, size_t thresholds,
                               gb_shortfalls *shortfalls, gb_error *error) {
    *shortfalls = (gb_shortfalls){0};
    GB_NEW(arena, shortfalls->power_mw, timing->intervals, error);
    GB_NEW(arena, shortfalls->floored_mw, timing->intervals, error);
    GB_NEW(arena, shortfalls->capped_mw, thresholds * timing->intervals, error);
    GB_NEW(arena, shortfalls->failed_steps, thresholds, error);
    GB_NEW(arena, shortfalls->failed_theta, thresholds, error);
    GB_NEW(arena, shortfalls->thresholds_held, GB_PASS_SUPPLIES * timing->steps * GB_BLOCK, error);
    return GB_OK;
}

static gb_status create_block_space(gb_arena *arena, gb_settlement *settlement, gb_error *error) {
    const gb_timing *timing = &settlement->layout.conditions->timing;
    GB_NEW(arena, settlement->rows, settlement->layout.bid_count, error);
    GB_NEW(arena, settlement->stored_mwh, settlement->layout.period_bid_count, error);
    GB_NEW(arena, settlement->stored_alone_mwh, settlement->layout.period_bid_count, error);
    settlement->meter = gb_wind_meter_timing(&settlement->layout.conditions->wind, timing);
    const size_t steps = settlement->meter.steps;
    if (steps > timing->steps) {
        GB_NEW(arena, settlement->readings_mw, timing->steps * GB_BLOCK, error);
        GB_NEW(arena, settlement->no_theta, steps, error);
    }
    GB_NEW(arena, settlement->wind_mw, steps * GB_BLOCK, error);
    GB_NEW(arena, settlement->plant_mw, steps * GB_BLOCK, error);
    GB_NEW(arena, settlement->lifted_mw, steps * GB_BLOCK, error);
    GB_NEW(arena, settlement->freed_mw, timing->intervals, error);
    GB_TRY(gb_shortfalls_create(arena, timing, settlement->layout.most_thresholds, &settlement->shortfalls,
                                error));
    return gb_power_sampler_create(arena, &settlement->layout.conditions->wind, &settlement->meter,
                                   &settlement->layout.conditions->curve, &settlement->sampler, error);
}

static gb_status create_activation(gb_arena *arena, const gb_case *study_case, gb_activation **tables,
                                   gb_error *error) {
    const gb_conditions *conditions = &study_case->conditions;
    gb_side_weight *weights = NULL;
    if (gb_case_pays_both_sides(study_case))
        GB_NEW(arena, weights, conditions->timing.periods * GB_SIDES, error);
    for (size_t period = 0; weights && period < conditions->timing.periods; period++)
        gb_side_weights_of(&study_case->rules, &study_case->prices[period], weights + period * GB_SIDES);
    return gb_activation_create(arena, &conditions->timing, &conditions->frequency, weights, tables, error);
}

gb_status gb_settlement_create(gb_arena *arena, const gb_case *const *members, size_t member_count,
                               bool visit_pairs, gb_settlement *settlement, gb_error *error) {
    *settlement = (gb_settlement){0};
    const gb_layout *layout = &settlement->layout;
    const gb_conditions *conditions = &members[0]->conditions;
    GB_TRY(gb_layout_create(arena, members, member_count, &settlement->layout, error));
    GB_TRY(create_activation(arena, members[0], &settlement->activation, error));
    GB_TRY(create_block_space(arena, settlement, error));
    GB_NEW(arena, settlement->grids, layout->bid_count, error);
    GB_NEW(arena, settlement->visits, layout->bid_count, error);
    GB_NEW(arena, settlement->tally.bids, layout->bid_count, error);
    GB_NEW(arena, settlement->tally.sets, conditions->wind.set_count, error);
    GB_NEW(arena, settlement->tally.step_failures, layout->threshold_count * conditions->timing.steps, error);
    for (size_t member = 0; member < member_count; member++)
        if (gb_case_has_subseries(members[member]) && !settlement->tally.subseries)
            GB_NEW(arena, settlement->tally.subseries, layout->bid_count, error);
    if (!visit_pairs)
        return GB_OK;
    GB_NEW(arena, settlement->tally.gains, layout->bid_count, error);
    GB_NEW(arena, settlement->tally.tails, layout->bid_count, error);
    GB_NEW(arena, settlement->tally.histograms, layout->bid_count * GB_TAIL_BINS, error);
    if (gb_tally_is_wide(conditions))
        GB_NEW(arena, settlement->tally.wide_histograms, layout->bid_count * GB_TAIL_BINS, error);
    if (layout->bid_count <= MOST_PREFAULTED_BIDS)
        gb_arena_prefault(settlement->tally.histograms);
    const gb_pair_data data = {layout,
                               settlement->activation,
                               settlement->grids,
                               settlement->visits,
                               &settlement->shortfalls,
                               settlement->rows,
                               &settlement->tally};
    return gb_pairs_create(arena, &data, &settlement->pairs, error);
}

static gb_status sample_power(gb_settlement *settlement, size_t period, size_t set, size_t block,
                              gb_error *error) {
    const size_t steps = settlement->meter.steps;
    const size_t lanes = settlement->lanes[set];
    gb_set_tally *tally = &settlement->tally.sets[set];
    double *values = settlement->wind_mw;
    gb_lanes mean;
    gb_lanes std;
    settlement->sampled_period = period;
    settlement->sampled_set = set;
    GB_TRY(gb_power_sampler_draw(settlement->sampler, (gb_block_place){set, period, block}, NULL, values,
                                 error));
    GB_VECTOR(gb_lanes_describe, gb_power_sampler_speed(settlement->sampler), steps, mean, std);
    gb_tally_add(&tally->mean_speed, NULL, mean, lanes);
    gb_tally_add(&tally->speed_std, NULL, std, lanes);
    GB_VECTOR(gb_lanes_describe, values, steps, mean, std);
    gb_tally_add(&tally->mean_power_mw, NULL, mean, lanes);
    for (size_t lane = lanes; lane < GB_BLOCK; lane++) /* lanes without a signal must never fail */
        for (size_t step = 0; step < steps; step++)
            values[step * GB_BLOCK + lane] = 1e100;
    return GB_OK;
}

/* Sets `plant_mw` for a bid. Its battery starts with the charge that the same day's bids left in the period
 * before. `stored_mwh` is [bid]. */
static void run_battery(gb_settlement *settlement, size_t index, const gb_battery_duty *duty,
                        const gb_terms *terms, gb_lanes *stored_mwh, gb_shortfalls *shortfalls) {
    const gb_distinct_bid *bid = &settlement->layout.bids[index];
    const gb_case *owner = bid->owner;
    const size_t *bid_of = settlement->layout.bid_of[bid->member];
    gb_lanes before_mwh;
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        before_mwh[lane] = stored_mwh[index][lane] =
            bid->period
                ? stored_mwh[bid_of[gb_case_index(owner, bid->period - 1, bid->set, bid->limit)]][lane]
                : owner->battery.initial_share * owner->battery.capacity_mwh;
    gb_terms metered = *terms;
    metered.timing = &settlement->meter;
    gb_battery_keep_reserve(duty, &metered, shortfalls, settlement->supply_mw, settlement->plant_mw,
                            stored_mwh[index]);
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        shortfalls->stored_value[lane] = duty->stored_price * (stored_mwh[index][lane] - before_mwh[lane]);
}

/* Failures are those of the readings, and energy is that of all the meter's steps. */
static void find_shortfalls(gb_settlement *settlement, const double *threshold_mw, size_t thresholds,
                            const double *power_mw, const double *step_theta, gb_shortfalls *shortfalls,
                            int64_t *step_failures) {
    const gb_timing *timing = &settlement->layout.conditions->timing;
    double *readings_mw = settlement->readings_mw;
    if (readings_mw)
        gb_block_take_readings(power_mw, timing->steps, settlement->meter.steps / timing->steps, readings_mw);
    GB_VECTOR(gb_shortfalls_find, timing, threshold_mw, thresholds, readings_mw ? readings_mw : power_mw,
              step_theta, shortfalls, step_failures);
    if (readings_mw)
        GB_VECTOR(gb_shortfalls_meter, &settlement->meter, threshold_mw, thresholds, power_mw,
                  settlement->no_theta, shortfalls);
}

/* What the bidder would earn without selling reserve. Call it after the bid's own settlement, whose
 * `shortfalls` it reuses unless there is a battery. */
static void settle_energy_only(gb_settlement *settlement, const gb_supply *supply, size_t index,
                               gb_shortfalls *shortfalls) {
    const gb_distinct_bid *bid = &settlement->layout.bids[index];
    double *total = settlement->rows[index].energy_only;
    /* Solved bids offer the same energy alone at every risk limit, so the last result serves again. */
    if (index && bid->owner->free_bids && bid[-1].owner == bid->owner && bid[-1].set == bid->set &&
        bid[-1].period == bid->period) {
        memcpy(total, settlement->rows[index - 1].energy_only, sizeof(gb_lanes));
        memcpy(settlement->stored_alone_mwh[index], settlement->stored_alone_mwh[index - 1],
               sizeof(gb_lanes));
        return;
    }
    const gb_terms terms = {bid->terms.timing, bid->terms.rules, bid->terms.prices,
                            .energy_mw = bid->energy_only_mw};
    if (supply->duty.battery) {
        const gb_battery_duty duty =
            gb_battery_duty_without_reserve(supply->duty.battery, supply->duty.stored_price);
        run_battery(settlement, index, &duty, &terms, settlement->stored_alone_mwh, shortfalls);
        find_shortfalls(settlement, NULL, 0, settlement->plant_mw, settlement->activation->lost_mean,
                        shortfalls, NULL);
    }
    GB_VECTOR(gb_revenue_of_energy_only, &terms, shortfalls, total);
}

/* The power that holds all the reserve which each signal's market accepts. */
static void find_highest_thresholds(const gb_terms *terms, size_t first_signal, double *highest_mw) {
    const gb_prices *met[GB_BLOCK];
    gb_prices_of_signals(terms->prices, first_signal, GB_BLOCK, met);
    for (size_t lane = 0; lane < GB_BLOCK; lane++)
        highest_mw[lane] = isinf(met[lane]->most_reserve_mw)
                               ? INFINITY
                               : gb_rules_needed_mw(terms->rules, met[lane]->most_reserve_mw);
}

static void settle_supply(gb_settlement *settlement, const gb_pass *pass, size_t place, size_t block) {
    const gb_supply *supply = &pass->supplies[place];
    const gb_layout *layout = &settlement->layout;
    const gb_timing *timing = &layout->conditions->timing;
    const gb_activation *activation = &settlement->activation[supply->period];
    const double *threshold_mw = layout->threshold_mw + supply->first_threshold;
    gb_shortfalls shortfalls = settlement->shortfalls;
    shortfalls.first_signal = block * GB_BLOCK;
    shortfalls.floor_mw = supply->floor_mw;
    const bool lifted = gb_power_sampler_lift(settlement->sampler, supply->floor_mw, settlement->wind_mw,
                                              settlement->lifted_mw, *settlement->freed_mw);
    shortfalls.freed_mw = lifted ? settlement->freed_mw : NULL;
    settlement->supply_mw = lifted ? settlement->lifted_mw : settlement->wind_mw;
    shortfalls.failed_steps += supply->first_threshold - pass->supplies->first_threshold;
    shortfalls.failed_theta += supply->first_threshold - pass->supplies->first_threshold;
    shortfalls.thresholds_held += place * timing->steps * GB_BLOCK;
    gb_lanes highest_mw;
    shortfalls.highest_mw = supply->has_depth ? highest_mw : NULL;
    if (supply->has_depth)
        find_highest_thresholds(&layout->bids[supply->first_bid].terms, shortfalls.first_signal, highest_mw);
    if (supply->duty.battery)
        run_battery(settlement, supply->first_bid, &supply->duty, &layout->bids[supply->first_bid].terms,
                    settlement->stored_mwh, &shortfalls);
    const double *power_mw = supply->duty.battery ? settlement->plant_mw : settlement->supply_mw;
    int64_t *step_failures = settlement->tally.step_failures + supply->first_threshold * timing->steps;
    find_shortfalls(settlement, threshold_mw, supply->threshold_count, power_mw, activation->lost_mean,
                    &shortfalls, step_failures);
    for (size_t index = supply->first_bid; index < supply->end_bid; index++) {
        const gb_distinct_bid *bid = &layout->bids[index];
        GB_VECTOR(gb_revenue_settle, &bid->terms, bid->rates, &shortfalls,
                  bid->threshold - supply->first_threshold, activation->mean_sum, &settlement->rows[index]);
        if (settlement->tally.gains)
            settle_energy_only(settlement, supply, index, &shortfalls);
    }
}

static gb_status settle_pass(gb_settlement *settlement, const gb_pass *pass, const size_t *blocks,
                             gb_error *error) {
    for (size_t place = 0; place < pass->supply_count; place++) {
        const gb_supply *supply = &pass->supplies[place];
        if (supply->set != settlement->sampled_set || supply->period != settlement->sampled_period)
            GB_TRY(sample_power(settlement, supply->period, supply->set, blocks[supply->set], error));
        settle_supply(settlement, pass, place, blocks[supply->set]);
    }
    if (settlement->pairs)
        gb_pairs_add_pass(settlement->pairs, pass, settlement->lanes[pass->supplies->set], settlement->turn);
    return GB_OK;
}

static void settle_day(gb_settlement *settlement, size_t bid) {
    gb_rows day = {0};
    for (size_t period = 0; period < settlement->layout.conditions->timing.periods; period++) {
        const gb_rows *part = &settlement->rows[gb_layout_part(&settlement->layout, bid, period)];
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            day.failed_steps[lane] += part->failed_steps[lane];
            day.energy[lane] += part->energy[lane];
            day.capacity[lane] += part->capacity[lane];
            day.activation[lane] += part->activation[lane];
            day.opportunity_cost[lane] += part->opportunity_cost[lane];
            day.total[lane] += part->total[lane];
            day.energy_only[lane] += part->energy_only[lane];
        }
    }
    settlement->rows[bid] = day;
    if (settlement->pairs)
        gb_pairs_add_day(settlement->pairs, bid, settlement->lanes[settlement->layout.bids[bid].set],
                         settlement->turn);
}

static void tally_tails(gb_settlement *settlement, size_t bid, const gb_block_subseries *of_revenue) {
    const gb_tally *tally = &settlement->tally;
    const gb_rows *rows = &settlement->rows[bid];
    const size_t lanes = settlement->lanes[settlement->layout.bids[bid].set];
    if (settlement->grids[bid].width == 0) {
        if (settlement->turn < tally->pilot_blocks)
            memcpy(&tally->pilot[bid * tally->pilot_blocks + settlement->turn], rows->one_pair,
                   lanes * sizeof(double));
        return;
    }
    for (size_t measure = 0; measure < GB_TAIL_MEASURES; measure++) {
        gb_tally_add(&tally->tails[bid].sum[measure], &tally->tails[bid].squares[measure],
                     rows->tail[measure], lanes);
        if (tally->subseries)
            gb_subseries_counts_add(&tally->subseries[bid].tail[measure], rows->tail[measure], of_revenue);
    }
}

static void tally_rows(gb_settlement *settlement, size_t bid, size_t block) {
    const size_t set = settlement->layout.bids[bid].set;
    const size_t lanes = settlement->lanes[set];
    const gb_rows *rows = &settlement->rows[bid];
    gb_bid_tally *tally = &settlement->tally.bids[bid];
    gb_lanes failing;
    gb_lanes total;
    gb_lanes gain;
    for (size_t lane = 0; lane < GB_BLOCK; lane++) {
        failing[lane] = rows->failed_steps[lane] > 0;
        total[lane] = rows->total[lane] - settlement->grids[bid].centre;
        gain[lane] = rows->total[lane] - rows->energy_only[lane];
        tally->signals_failing += lane < lanes && rows->failed_steps[lane] > 0;
    }
    gb_tally_add(&tally->failed_steps, &tally->failed_steps_squared, rows->failed_steps, lanes);
    gb_tally_add(&tally->energy, NULL, rows->energy, lanes);
    gb_tally_add(&tally->capacity, NULL, rows->capacity, lanes);
    gb_tally_add(&tally->activation, NULL, rows->activation, lanes);
    gb_tally_add(&tally->opportunity_cost, NULL, rows->opportunity_cost, lanes);
    gb_tally_add(&tally->total, &tally->total_squared, total, lanes);
    gb_tally_add(&tally->variance_within, NULL, rows->variance_within, lanes);
    if (settlement->tally.gains) {
        gb_gain_tally *gains = &settlement->tally.gains[bid];
        gains->signals += (int64_t)lanes;
        gb_tally_add(&gains->energy_only, NULL, rows->energy_only, lanes);
        gb_tally_add(&gains->gain, &gains->gain_squared, gain, lanes);
    }
    const gb_case *owner = settlement->layout.bids[bid].owner;
    const gb_block_subseries of_revenue = gb_block_subseries_of(gb_revenue_order(owner, set), block, lanes);
    if (settlement->pairs)
        tally_tails(settlement, bid, &of_revenue);
    if (!settlement->tally.subseries)
        return;
    gb_bid_subseries *subseries = &settlement->tally.subseries[bid];
    const gb_block_subseries of_failures = gb_block_subseries_of(gb_failures_order(owner, set), block, lanes);
    gb_subseries_counts_add(&subseries->failed_steps, rows->failed_steps, &of_failures);
    gb_subseries_counts_add(&subseries->signals_failing, failing, &of_failures);
    gb_subseries_sums_add(&subseries->total, total, &of_revenue);
    gb_subseries_sums_add(&subseries->gain, gain, &of_revenue);
}

void gb_settlement_widen_counts(const gb_settlement *settlement) {
    const gb_tally *tally = &settlement->tally;
    for (size_t i = 0; tally->wide_histograms && i < settlement->layout.bid_count * GB_TAIL_BINS; i++) {
        tally->wide_histograms[i] += tally->histograms[i];
        tally->histograms[i] = 0;
    }
}

/* A recount skips the passes that hold none of its bids, unless a battery or a day ties the periods together.
 */
static bool is_needed(const gb_settlement *settlement, const gb_pass *pass) {
    const gb_layout *layout = &settlement->layout;
    bool needed = pass->supplies->duty.battery != NULL;
    for (size_t bid = pass->supplies->first_bid; bid < pass->supplies[pass->supply_count - 1].end_bid; bid++)
        needed |= settlement->visits[bid].log2_windows != GB_UNVISITED;
    for (size_t day = layout->period_bid_count; day < layout->bid_count; day++)
        needed |= settlement->visits[day].log2_windows != GB_UNVISITED;
    return needed;
}

gb_status gb_settlement_add_block(gb_settlement *settlement, const size_t *blocks, const size_t *lanes,
                                  gb_error *error) {
    const gb_layout *layout = &settlement->layout;
    for (size_t set = 0; set < layout->conditions->wind.set_count; set++) {
        settlement->lanes[set] = lanes[set];
        settlement->tally.sets[set].signals += (int64_t)lanes[set];
    }
    if (++settlement->blocks_added % (UINT32_MAX / GB_BLOCK / settlement->activation->realisations) == 0)
        gb_settlement_widen_counts(settlement);
    settlement->sampled_set = SIZE_MAX;
    for (size_t i = 0; i < layout->pass_count; i++)
        if (lanes[layout->passes[i].supplies->set] && is_needed(settlement, &layout->passes[i]))
            GB_TRY(settle_pass(settlement, &layout->passes[i], blocks, error));
    for (size_t bid = 0; bid < layout->bid_count; bid++) {
        if (settlement->visits[bid].log2_windows == GB_UNVISITED)
            continue;
        if (bid >= layout->period_bid_count)
            settle_day(settlement, bid);
        tally_rows(settlement, bid, blocks[layout->bids[bid].set]);
    }
    return GB_OK;
}
