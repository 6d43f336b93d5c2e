/* How the cases of a sweep differ from its first. Both are settled on the same random numbers, so the
 * difference has a much narrower interval than either. */
#ifndef GB_SETTLE_STATISTICS_CHANGE_H
#define GB_SETTLE_STATISTICS_CHANGE_H

#include "settle/statistics/statistics.h"

/* Sums over signals of a bid's difference from the first case's. */
typedef struct {
    gb_exact_sum unavailability, unavailability_squared, total, total_squared;
} gb_change_tally;

typedef struct {
    gb_subseries_sums unavailability, total;
} gb_change_subseries;

typedef struct {
    size_t bid, first_case_bid;
} gb_comparison;

typedef struct {
    const gb_settlement *settlement;
    gb_settlement *first_case; /* `settlement` itself where that holds the first case */
    size_t count;
    gb_comparison *comparisons;
    gb_change_tally *tallies;
    gb_change_subseries *subseries; /* NULL where the signals are independent */
    size_t **comparison_of;         /* [member][gb_case_index]; NULL for a case that cannot be paired */
} gb_changes;

/* `first_case` is either `members[0]` or no member. */
gb_status gb_changes_create(gb_arena *arena, gb_settlement *settlement, const gb_case *const *members,
                            size_t member_count, const gb_case *first_case, gb_changes *changes,
                            gb_error *error);

/* Follows gb_settlement_add_block. */
gb_status gb_changes_add_block(gb_changes *changes, const size_t *blocks, gb_error *error);

/* Fills the changes of the members that are paired. `columns` are those of `settlement`. */
gb_status gb_changes_summarise(gb_arena *arena, const gb_changes *changes, const gb_columns *columns,
                               const gb_case *const *members, size_t member_count, gb_case_outcome *outcomes,
                               gb_error *error);

/* Fills the changes of a case that cannot be paired, as between independent samples, if its rows correspond
 * to the first case's. */
void gb_changes_fill_unpaired(const gb_case *first_case, const gb_case_outcome *first_outcome,
                              const gb_case *study_case, gb_case_outcome *outcome);

#endif
