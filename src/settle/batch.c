#include "settle/batch.h"

#include <math.h>
#include <string.h>

#include "settle/pairs/sampling.h"
#include "settle/statistics/tails.h"

/* In blocks. The pilot takes 1 / PILOT_SHARE of them, within its limits. A precision is first checked after
 * FIRST_CHECK, since an interval from fewer is too rough to stop on. */
enum { PILOT_SHARE = 32, SMALLEST_PILOT = 4, LARGEST_PILOT = 64, FIRST_CHECK = 16 };

static size_t pilot_items(const gb_batch *batch) {
    const size_t wanted =
        gb_size_min(gb_size_max(batch->blocks / PILOT_SHARE, SMALLEST_PILOT), LARGEST_PILOT);
    return gb_size_min(wanted, batch->blocks);
}

static gb_round first_main_round(const gb_batch *batch) {
    const bool stops_early = gb_case_asks_precision(batch->members[0]);
    return (gb_round){GB_PHASE_MAIN, 0,
                      stops_early ? gb_size_min(FIRST_CHECK, batch->blocks) : batch->blocks};
}

static gb_status create(gb_arena *arena, const gb_case *const *members, size_t member_count,
                        const gb_case *first_case, bool visit_pairs, gb_batch *batch, gb_error *error) {
    const gb_wind *wind = &members[0]->conditions.wind;
    *batch = (gb_batch){.members = members, .member_count = member_count};
    for (size_t set = 0; set < wind->set_count; set++)
        batch->blocks = gb_size_max(batch->blocks, gb_pieces(wind->sets[set].signals, GB_BLOCK));
    batch->round = visit_pairs ? (gb_round){GB_PHASE_PILOT, 0, pilot_items(batch)} : first_main_round(batch);
    GB_TRY(gb_settlement_create(arena, members, member_count, visit_pairs, &batch->settlement, error));
    gb_tally *tally = &batch->settlement.tally;
    tally->pilot_blocks = visit_pairs ? batch->round.end : 0;
    GB_NEW(arena, tally->pilot, batch->settlement.layout.bid_count * tally->pilot_blocks, error);
    for (size_t bid = 0; visit_pairs && bid < batch->settlement.layout.bid_count; bid++)
        batch->settlement.visits[bid] = gb_sampling_for_pilot(&batch->settlement, bid);
    return gb_changes_create(arena, &batch->settlement, members, member_count, first_case, &batch->changes,
                             error);
}

gb_status gb_batch_create(gb_arena *arena, const gb_case *const *members, size_t member_count,
                          const gb_case *first_case, gb_batch *batch, gb_error *error) {
    return create(arena, members, member_count, first_case, true, batch, error);
}

gb_status gb_batch_create_for_means(gb_arena *arena, const gb_case *const *members, size_t member_count,
                                    gb_batch *batch, gb_error *error) {
    GB_TRY(create(arena, members, member_count, NULL, false, batch, error));
    GB_NEW(arena, batch->settlement.tally.gains, batch->settlement.layout.bid_count, error);
    return GB_OK;
}

gb_status gb_batch_settle(gb_batch *batch, size_t item, gb_error *error) {
    const gb_wind *wind = &batch->settlement.layout.conditions->wind;
    size_t blocks[GB_MAX_WIND_SETS];
    size_t lanes[GB_MAX_WIND_SETS];
    for (size_t set = 0; set < wind->set_count; set++) {
        const size_t signals = wind->sets[set].signals;
        const size_t set_blocks = gb_pieces(signals, GB_BLOCK);
        /* The pilot is spread out, since a recording has seasons. */
        const bool spread = batch->round.phase == GB_PHASE_PILOT && set_blocks > batch->round.end;
        blocks[set] = spread ? item * set_blocks / batch->round.end : item;
        lanes[set] = blocks[set] < set_blocks ? gb_size_min(GB_BLOCK, signals - blocks[set] * GB_BLOCK) : 0;
    }
    batch->settlement.turn = item;
    GB_TRY(gb_settlement_add_block(&batch->settlement, blocks, lanes, error));
    return batch->round.phase == GB_PHASE_MAIN ? gb_changes_add_block(&batch->changes, blocks, error) : GB_OK;
}

/* Every member of the structs below has a field here, which a checkpoint stores under its name. */
#define BID(member)                                                                                          \
    { GB_FIELD(gb_bid_tally, member) }
#define GAIN(member)                                                                                         \
    { GB_FIELD(gb_gain_tally, member) }
#define SET(member)                                                                                          \
    { GB_FIELD(gb_set_tally, member) }
#define CHANGE(member)                                                                                       \
    { GB_FIELD(gb_change_tally, member) }
#define SUBSERIES(member)                                                                                    \
    { GB_FIELD(gb_bid_subseries, member) }
/* A checkpoint from before the probe of the tails goes on without it. */
#define PROBED(type, member)                                                                                 \
    { GB_FIELD(type, member), .zero_if_missing = true }
#define VISIT(member)                                                                                        \
    { GB_FIELD(gb_visit, member) }

static const gb_field bid_fields[] = {
    BID(failed_steps),  BID(failed_steps_squared), BID(signals_failing),  BID(energy),
    BID(capacity),      BID(activation),           BID(opportunity_cost), BID(total),
    BID(total_squared), BID(variance_within),      BID(bins_below),       {0}};
static const gb_field gain_fields[] = {GAIN(signals), GAIN(energy_only), GAIN(gain), GAIN(gain_squared), {0}};
static const gb_field set_fields[] = {SET(signals), SET(mean_speed), SET(speed_std), SET(mean_power_mw), {0}};
static const gb_field change_fields[] = {
    CHANGE(unavailability), CHANGE(unavailability_squared), CHANGE(total), CHANGE(total_squared), {0}};
static const gb_field subseries_fields[] = {
    SUBSERIES(failed_steps), SUBSERIES(signals_failing),     SUBSERIES(total),
    SUBSERIES(gain),         PROBED(gb_bid_subseries, tail), {0}};
static const gb_field tail_fields[] = {PROBED(gb_tail_tally, sum),
                                       PROBED(gb_tail_tally, squares),
                                       PROBED(gb_tail_tally, between_realisations),
                                       PROBED(gb_tail_tally, depth_squares),
                                       PROBED(gb_tail_tally, probes),
                                       {0}};
static const gb_field pilot_fields[] = {PROBED(gb_pilot_block, revenue), {0}};
static const gb_field change_subseries_fields[] = {
    {GB_FIELD(gb_change_subseries, unavailability)}, {GB_FIELD(gb_change_subseries, total)}, {0}};
static const gb_field grid_fields[] = {
    {GB_FIELD(gb_grid, centre)}, {GB_FIELD(gb_grid, width)}, PROBED(gb_grid, tail_bin), {0}};
static const gb_field visit_fields[] = {VISIT(log2_windows), VISIT(by_covariance), VISIT(variance_kept), {0}};

gb_named_arrays gb_batch_choices(const gb_batch *batch) {
    const gb_settlement *own = &batch->settlement;
    return (gb_named_arrays){{GB_NAMED_ARRAY("grids", grid_fields, own->grids, own->layout.bid_count),
                              GB_NAMED_ARRAY("visits", visit_fields, own->visits, own->layout.bid_count)}};
}

static size_t step_counts(const gb_settlement *settlement) {
    return settlement->layout.threshold_count * settlement->layout.conditions->timing.steps;
}

gb_named_arrays gb_batch_tally(const gb_batch *batch) {
    const gb_settlement *own = &batch->settlement;
    const gb_settlement *first = batch->round.phase == GB_PHASE_MAIN ? batch->changes.first_case : own;
    const size_t bids = own->layout.bid_count;
    const size_t bins = batch->round.phase == GB_PHASE_PILOT ? 0 : bids * GB_TAIL_BINS;
    const size_t changes = batch->round.phase == GB_PHASE_MAIN ? batch->changes.count : 0;
    const size_t first_sets = first == own ? 0 : first->layout.conditions->wind.set_count;
    gb_settlement_widen_counts(own);
    return (gb_named_arrays){
        {GB_NAMED_ARRAY("bid_tallies", bid_fields, own->tally.bids, bids),
         GB_NAMED_ARRAY("gain_tallies", gain_fields, own->tally.gains, bids),
         GB_NAMED_ARRAY("bid_subseries", subseries_fields, own->tally.subseries, bids),
         GB_NAMED_ARRAY("set_tallies", set_fields, own->tally.sets, own->layout.conditions->wind.set_count),
         GB_NAMED_ARRAY("step_failures", NULL, own->tally.step_failures, step_counts(own)),
         GB_NAMED_ARRAY("histograms", NULL, own->tally.histograms, own->tally.wide_histograms ? 0 : bins),
         GB_NAMED_ARRAY("wide_histograms", NULL, own->tally.wide_histograms, bins),
         GB_NAMED_ARRAY("change_tallies", change_fields, batch->changes.tallies, changes),
         GB_NAMED_ARRAY("change_subseries", change_subseries_fields, batch->changes.subseries, changes),
         GB_NAMED_ARRAY("first_case_set_tallies", set_fields, first->tally.sets, first_sets),
         GB_NAMED_ARRAY("first_case_step_failures", NULL, first->tally.step_failures,
                        first_sets ? step_counts(first) : 0),
         GB_NAMED_ARRAY("tail_tallies", tail_fields, own->tally.tails, bins ? bids : 0),
         GB_NAMED_ARRAY("pilot_pairs", pilot_fields, own->tally.pilot,
                        bins ? 0 : bids * own->tally.pilot_blocks)}};
}

double gb_precision_excess(const gb_case *study_case, const gb_case_outcome *outcome) {
    const gb_precision wanted = study_case->precision;
    double excess = 0;
    for (size_t row = 0; row < gb_case_rows(study_case); row++) {
        const gb_outcome *found = &outcome->outcomes[row];
        const double ratio =
            wanted.unavailability_ci95 > 0 ? found->unavailability_ci95 / wanted.unavailability_ci95 : 0;
        /* With no failure the interval shrinks with the signals, and else with their root. */
        excess = fmax(excess, found->any_shortfall > 0 ? ratio : sqrt(ratio));
        if (wanted.total_ci95 > 0)
            excess = fmax(excess, found->total_ci95 / wanted.total_ci95);
    }
    return excess;
}

static void conclude_pilot(gb_batch *batch, const gb_columns *columns, double *scratch) {
    gb_settlement *settlement = &batch->settlement;
    for (size_t bid = 0; bid < settlement->layout.bid_count; bid++) {
        settlement->visits[bid] = gb_sampling_predict(columns, bid, scratch);
        settlement->grids[bid] =
            gb_tails_choose_grid(settlement, bid, gb_tails_pilot_quantile(settlement, bid));
    }
    gb_tally_clear(gb_batch_tally(batch));
    batch->round = first_main_round(batch);
}

static void summarise_member(const gb_batch *batch, size_t member, const gb_columns *columns, double *scratch,
                             gb_case_outcome *outcome) {
    const gb_settlement *settlement = &batch->settlement;
    const size_t *bid_of = settlement->layout.bid_of[member];
    const size_t steps = settlement->activation->steps;
    for (size_t set = 0; set < settlement->layout.conditions->wind.set_count; set++)
        outcome->sets[set] = gb_set_summarise(settlement, set);
    for (size_t row = 0; row < gb_case_rows(batch->members[member]); row++) {
        gb_outcome *found = &outcome->outcomes[row];
        found->change_unavailability = found->change_unavailability_ci95 = NAN;
        found->change_total = found->change_total_ci95 = NAN;
        if (row && bid_of[row] == bid_of[row - 1])
            *found = found[-1];
        else
            gb_bid_summarise(columns, bid_of[row], scratch, found);
        if (bid_of[row] < settlement->layout.period_bid_count)
            gb_bid_summarise_steps(settlement, bid_of[row], outcome->step_activation_mean + row * steps,
                                   outcome->step_activation_std + row * steps);
    }
}

/* Sets the tails, and marks the bids whose bins were too coarse or too narrow for them. A recount of more
 * pairs also gives a better deviation. */
static void summarise_tails(const gb_batch *batch, const gb_columns *columns, double *scratch,
                            gb_case_outcome *outcomes, bool *misplaced) {
    const gb_settlement *settlement = &batch->settlement;
    for (size_t member = 0; member < batch->member_count; member++)
        for (size_t row = 0; row < gb_case_rows(batch->members[member]); row++) {
            const size_t bid = settlement->layout.bid_of[member][row];
            gb_outcome *outcome = &outcomes[member].outcomes[row];
            if (settlement->grids[bid].width == 0)
                continue;
            if (batch->round.phase == GB_PHASE_RECOUNT && gb_sampling_for_pilot(settlement, bid).log2_windows)
                outcome->total_std = sqrt(gb_bid_total(settlement, bid).variance);
            misplaced[bid] = !gb_tails_summarise(columns, bid, scratch, outcome);
        }
}

/* A grid is replaced at most once, and a bid's pairs only grow, so recounts come to an end. */
static bool plan_recount(gb_batch *batch, const bool *misplaced, const gb_columns *columns, double *scratch) {
    gb_settlement *settlement = &batch->settlement;
    bool recount = false;
    for (size_t bid = 0; bid < settlement->layout.bid_count; bid++) {
        const gb_visit was = settlement->visits[bid];
        const gb_visit enough =
            settlement->grids[bid].width > 0 ? gb_sampling_check(columns, bid, scratch) : was;
        const bool again = (misplaced[bid] && batch->round.phase == GB_PHASE_MAIN) ||
                           enough.log2_windows != was.log2_windows ||
                           enough.by_covariance != was.by_covariance;
        const gb_grid old = settlement->grids[bid];
        const double probed = old.centre + ((double)old.tail_bin - 0.5 * GB_TAIL_BINS) * old.width;
        settlement->grids[bid] = again ? gb_tails_choose_grid(settlement, bid, probed) : (gb_grid){0};
        settlement->visits[bid] = again ? enough : (gb_visit){.log2_windows = GB_UNVISITED};
        settlement->visits[bid].variance_kept = again && was.by_covariance && enough.by_covariance;
        recount |= again;
    }
    return recount;
}

/* Clears only the histograms that are counted again, since the others are not read any more. */
static void clear_for_recount(gb_batch *batch) {
    const gb_settlement *settlement = &batch->settlement;
    gb_named_arrays tally = gb_batch_tally(batch);
    for (gb_named_array *array = tally.of; array->name; array++)
        if (array->rows == settlement->tally.histograms || array->rows == settlement->tally.bids)
            array->count = 0;
    gb_tally_clear(tally);
    for (size_t bid = 0; bid < settlement->layout.bid_count; bid++) {
        gb_bid_tally *sums = &settlement->tally.bids[bid];
        *sums = settlement->visits[bid].variance_kept
                    ? (gb_bid_tally){.variance_within = sums->variance_within}
                    : (gb_bid_tally){0};
        if (settlement->grids[bid].width > 0)
            memset(settlement->tally.histograms + bid * GB_TAIL_BINS, 0, GB_TAIL_BINS * sizeof(uint32_t));
    }
}

/* Intervals shrink with the root of the signals; the bounds keep the rounds few and the overshoot small. */
static size_t blocks_for_precision(const gb_batch *batch, double excess) {
    const double growth = gb_clamp(1.05 * excess * excess, 1.1, 8);
    return gb_size_min((size_t)ceil(growth * (double)batch->round.end), batch->blocks);
}

gb_status gb_batch_conclude(gb_batch *batch, gb_case_outcome *outcomes, gb_error *error) {
    GB_SCRATCH(arena);
    gb_settlement *settlement = &batch->settlement;
    gb_columns columns;
    double *scratch;
    GB_TRY(gb_columns_create(&arena, settlement, &columns, error));
    GB_NEW(&arena, scratch, settlement->activation->realisations, error);
    if (batch->round.phase == GB_PHASE_PILOT) {
        conclude_pilot(batch, &columns, scratch);
        return GB_OK;
    }
    if (batch->round.phase == GB_PHASE_MAIN) {
        GB_TRY(gb_columns_spread_days(&arena, &columns, scratch, error));
        for (size_t member = 0; member < batch->member_count; member++)
            summarise_member(batch, member, &columns, scratch, &outcomes[member]);
        const double excess = gb_precision_excess(batch->members[0], outcomes);
        if (excess > 1 && batch->round.end < batch->blocks) {
            batch->round.end = blocks_for_precision(batch, excess);
            return GB_OK;
        }
        GB_TRY(gb_changes_summarise(&arena, &batch->changes, &columns, batch->members, batch->member_count,
                                    outcomes, error));
    }
    bool *misplaced;
    GB_NEW(&arena, misplaced, settlement->layout.bid_count, error);
    summarise_tails(batch, &columns, scratch, outcomes, misplaced);
    const bool recount = plan_recount(batch, misplaced, &columns, scratch);
    if (recount)
        clear_for_recount(batch);
    batch->round = (gb_round){recount ? GB_PHASE_RECOUNT : GB_PHASE_DONE, recount ? 0 : batch->round.end,
                              batch->round.end};
    return GB_OK;
}

gb_status gb_batch_settle_alone(gb_batch *batch, gb_case_outcome *outcomes, gb_error *error) {
    while (batch->round.phase != GB_PHASE_DONE) {
        while (batch->round.next < batch->round.end)
            GB_TRY(gb_batch_settle(batch, batch->round.next++, error));
        GB_TRY(gb_batch_conclude(batch, outcomes, error));
    }
    return GB_OK;
}

gb_status gb_case_settle(gb_arena *arena, const gb_case *study_case, gb_case_outcome *outcome,
                         gb_error *error) {
    GB_TRY(gb_case_outcome_create(arena, study_case, outcome, error));
    GB_SCRATCH(work);
    gb_batch batch;
    GB_TRY(gb_batch_create(&work, &study_case, 1, NULL, &batch, error));
    return gb_batch_settle_alone(&batch, outcome, error);
}
