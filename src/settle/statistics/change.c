#include "settle/statistics/change.h"

#include <math.h>
#include <string.h>

static bool rows_correspond(const gb_case *a, const gb_case *b) {
    return a->conditions.timing.periods == b->conditions.timing.periods &&
           a->conditions.wind.set_count == b->conditions.wind.set_count && a->limit_count == b->limit_count;
}

/* Whether two cases can be compared signal by signal. The first case is then settled on as many signals as
 * the other has. A recording must have exactly that many. A generator gives all sets the same number, so it
 * cannot follow a recording, whose sets differ in size. */
static bool can_pair(const gb_case *first_case, const gb_case *other) {
    const gb_wind *wind = &first_case->conditions.wind;
    bool possible = rows_correspond(first_case, other) &&
                    (gb_wind_source(wind)->recorded || !gb_wind_source(&other->conditions.wind)->recorded) &&
                    first_case->conditions.frequency.realisations == other->conditions.frequency.realisations;
    for (size_t set = 0; possible && gb_wind_source(wind)->recorded && set < wind->set_count; set++)
        possible = wind->sets[set].signals == other->conditions.wind.sets[set].signals;
    return possible;
}

static void list_comparisons(gb_changes *changes, size_t member, size_t rows) {
    for (size_t row = 0; row < rows; row++) {
        const gb_comparison next = {changes->settlement->layout.bid_of[member][row],
                                    changes->first_case->layout.bid_of[0][row]};
        if (!row || memcmp(&next, &changes->comparisons[changes->count - 1], sizeof next) != 0)
            changes->comparisons[changes->count++] = next;
        changes->comparison_of[member][row] = changes->count - 1;
    }
}

gb_status gb_changes_create(gb_arena *arena, gb_settlement *settlement, const gb_case *const *members,
                            size_t member_count, const gb_case *first_case, gb_changes *changes,
                            gb_error *error) {
    *changes = (gb_changes){.settlement = settlement, .first_case = settlement};
    GB_NEW(arena, changes->comparison_of, member_count, error);
    size_t paired = 0;
    for (size_t member = 0; first_case && member < member_count; member++)
        if (can_pair(first_case, members[member])) {
            GB_NEW(arena, changes->comparison_of[member], gb_case_rows(first_case), error);
            paired += gb_case_rows(first_case);
        }
    if (paired && first_case != members[0]) {
        GB_NEW(arena, changes->first_case, 1, error);
        GB_TRY(gb_settlement_create(arena, &first_case, 1, false, changes->first_case, error));
    }
    GB_NEW(arena, changes->comparisons, paired, error);
    for (size_t member = 0; member < member_count; member++)
        if (changes->comparison_of[member])
            list_comparisons(changes, member, gb_case_rows(members[member]));
    GB_NEW(arena, changes->tallies, changes->count, error);
    for (size_t member = 0; paired && member < member_count; member++)
        if (gb_case_has_subseries(members[member]) && !changes->subseries)
            GB_NEW(arena, changes->subseries, changes->count, error);
    return GB_OK;
}

gb_status gb_changes_add_block(gb_changes *changes, const size_t *blocks, gb_error *error) {
    const gb_settlement *settlement = changes->settlement;
    if (changes->first_case != settlement)
        GB_TRY(gb_settlement_add_block(changes->first_case, blocks, settlement->lanes, error));
    for (size_t i = 0; i < changes->count; i++) {
        const gb_comparison pair = changes->comparisons[i];
        const gb_rows *rows = &settlement->rows[pair.bid];
        const gb_rows *first = &changes->first_case->rows[pair.first_case_bid];
        const size_t set = settlement->layout.bids[pair.bid].set;
        const double per_step = 1 / gb_layout_steps(&settlement->layout, pair.bid);
        const double first_per_step = 1 / gb_layout_steps(&changes->first_case->layout, pair.first_case_bid);
        gb_lanes risk;
        gb_lanes total;
        for (size_t lane = 0; lane < GB_BLOCK; lane++) {
            risk[lane] = per_step * rows->failed_steps[lane] - first_per_step * first->failed_steps[lane];
            total[lane] = rows->total[lane] - first->total[lane];
        }
        gb_change_tally *tally = &changes->tallies[i];
        gb_tally_add(&tally->unavailability, &tally->unavailability_squared, risk, settlement->lanes[set]);
        gb_tally_add(&tally->total, &tally->total_squared, total, settlement->lanes[set]);
        if (changes->subseries) {
            const gb_case *owner = settlement->layout.bids[pair.bid].owner;
            const gb_block_subseries of_failures =
                gb_block_subseries_of(gb_failures_order(owner, set), blocks[set], settlement->lanes[set]);
            const gb_block_subseries of_revenue =
                gb_block_subseries_of(gb_revenue_order(owner, set), blocks[set], settlement->lanes[set]);
            gb_subseries_sums_add(&changes->subseries[i].unavailability, risk, &of_failures);
            gb_subseries_sums_add(&changes->subseries[i].total, total, &of_revenue);
        }
    }
    return GB_OK;
}

/* The interaction of two cases is not tallied. Leaving it out can only widen the interval. */
static void summarise(const gb_changes *changes, size_t comparison, const gb_columns *columns,
                      const gb_columns *first_columns, double *scratch, gb_outcome *outcome) {
    const gb_comparison pair = changes->comparisons[comparison];
    const gb_change_tally *tally = &changes->tallies[comparison];
    const size_t realisations = changes->settlement->activation->realisations;
    const double signals = gb_bid_signals(changes->settlement, pair.bid);
    const gb_moments risk = gb_moments_of(&tally->unavailability, &tally->unavailability_squared, signals);
    const gb_moments total = gb_moments_of(&tally->total, &tally->total_squared, signals);
    memset(scratch, 0, realisations * sizeof *scratch);
    if (!changes->settlement->layout.conditions->frequency.exact_means)
        gb_columns_add(columns, pair.bid, 1, scratch);
    if (!changes->first_case->layout.conditions->frequency.exact_means)
        gb_columns_add(first_columns, pair.first_case_bid, -1, scratch);
    const gb_change_subseries *subseries = changes->subseries ? &changes->subseries[comparison] : NULL;
    const gb_distinct_bid *bid = &changes->settlement->layout.bids[pair.bid];
    gb_two_way table = {.signals = signals,
                        .realisations = (double)realisations,
                        .between_signals = total.variance,
                        .signals_in_time = gb_subseries_sums_error(subseries ? &subseries->total : NULL,
                                                                   gb_revenue_order(bid->owner, bid->set),
                                                                   signals, total.variance)};
    /* A bid's change from itself is 0. It is not computed, since a day's parts would leave rounding errors.
     */
    if (columns != first_columns || pair.bid != pair.first_case_bid) {
        const gb_column_spread spread =
            gb_column_spread_of(scratch, realisations,
                                changes->settlement->layout.conditions->frequency.in_time ||
                                    changes->first_case->layout.conditions->frequency.in_time);
        table.between_realisations = spread.deviation * spread.deviation;
        table.realisations_in_time = spread.in_time;
    }
    outcome->change_unavailability = risk.mean;
    outcome->change_unavailability_ci95 =
        gb_two_way_ci95((gb_two_way){.signals = signals,
                                     .between_signals = risk.variance,
                                     .signals_in_time = gb_subseries_sums_error(
                                         subseries ? &subseries->unavailability : NULL,
                                         gb_failures_order(bid->owner, bid->set), signals, risk.variance)});
    outcome->change_total = total.mean + (gb_bid_to_expected(changes->settlement, pair.bid) -
                                          gb_bid_to_expected(changes->first_case, pair.first_case_bid));
    outcome->change_total_ci95 = gb_two_way_ci95(table);
}

gb_status gb_changes_summarise(gb_arena *arena, const gb_changes *changes, const gb_columns *columns,
                               const gb_case *const *members, size_t member_count, gb_case_outcome *outcomes,
                               gb_error *error) {
    gb_columns own_columns;
    const gb_columns *first_columns = changes->first_case == changes->settlement ? columns : &own_columns;
    double *scratch;
    GB_NEW(arena, scratch, changes->settlement->activation->realisations, error);
    if (first_columns != columns)
        GB_TRY(gb_columns_create(arena, changes->first_case, &own_columns, error));
    for (size_t member = 0; member < member_count; member++)
        for (size_t row = 0; changes->comparison_of[member] && row < gb_case_rows(members[member]); row++)
            summarise(changes, changes->comparison_of[member][row], columns, first_columns, scratch,
                      &outcomes[member].outcomes[row]);
    return GB_OK;
}

void gb_changes_fill_unpaired(const gb_case *first_case, const gb_case_outcome *first_outcome,
                              const gb_case *study_case, gb_case_outcome *outcome) {
    if (!rows_correspond(first_case, study_case) || can_pair(first_case, study_case))
        return;
    for (size_t row = 0; row < gb_case_rows(study_case); row++) {
        const gb_outcome *first = &first_outcome->outcomes[row];
        gb_outcome *other = &outcome->outcomes[row];
        other->change_unavailability = other->unavailability - first->unavailability;
        other->change_unavailability_ci95 = hypot(other->unavailability_ci95, first->unavailability_ci95);
        other->change_total = other->actual_total - first->actual_total;
        other->change_total_ci95 = hypot(other->total_ci95, first->total_ci95);
    }
}
