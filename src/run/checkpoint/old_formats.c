#include "run/checkpoint/old_formats.h"

#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_cdf.h>

#include "run/team.h"
#include "settle/batch.h"

/* A layout lists a row's fields in order, as "name:bytes", or as "name" for 8 bytes. The one field of an
 * array of plain numbers has no name. A field that is not in the file, but whose value is known, ends in "=0"
 * or "=nan". These layouts describe released files: only a field's name may ever change here. */
#define BID "energy_mw reserve_mw risk expected_energy expected_reserve guarantee_cost"
#define OUTCOME                                                                                              \
    "unavailability unavailability_ci95 any_shortfall actual_energy actual_capacity actual_activation "      \
    "actual_reserve actual_total total_ci95 opportunity_cost total_std total_p05 total_p50 total_p95 "       \
    "total_cvar05 change_unavailability change_unavailability_ci95 change_total change_total_ci95 "          \
    "histogram_low histogram_width histogram:512"
#define SET_TALLY "signals mean_speed:48 speed_std:48 mean_power_mw:48"
#define SAME(array, layout)                                                                                  \
    { array, layout, NULL, 0 }

/* In the order of the file. */
static const struct {
    const char *array, *format_2, *format_1; /* the last is NULL where it is the same */
    size_t bytes_before;
} layouts[] = {
    SAME("trial_count", ":8"),
    SAME("trials_done", ":8"),
    SAME("trial_points", ":8"),
    SAME("trial_results", ":8"),
    SAME("batch_first", ":8"),
    SAME("batch_end", ":8"),
    SAME("recounting", ":8"),
    {"bids", BID " energy_only_mw", BID, 8},
    SAME("has_free_bids", ":8"),
    {"free_bids", BID " energy_only_mw", BID, 0},
    {"outcomes", OUTCOME " any_shortfall_ci95 energy_only_total reserve_gain reserve_gain_ci95",
     OUTCOME " any_shortfall_ci95=nan energy_only_total=nan reserve_gain=nan reserve_gain_ci95=nan", 0},
    SAME("set_outcomes", "signals mean_speed turbulence mean_power_mw"),
    SAME("step_activation_mean", ":4"),
    SAME("step_activation_std", ":4"),
    SAME("round", "phase next end"),
    SAME("grids", "centre width"),
    {"visits", "log2_windows:4 by_covariance:2 variance_kept:2",
     "log2_windows:4=0 by_covariance:2=0 variance_kept:2=0", 0},
    SAME("round_trials", "count per_item"),
    SAME("round_points", ":8"),
    SAME("round_results", ":8"),
    SAME("bid_tallies",
         "failed_steps:48 failed_steps_squared:48 signals_failing energy:48 capacity:48 activation:48 "
         "opportunity_cost:48 total:48 total_squared:48 variance_within:48 bins_below:48"),
    SAME("set_tallies", SET_TALLY),
    SAME("step_failures", ":8"),
    {"histograms", ":4", ":4 high_half:4", 0},
    SAME("wide_histograms", ":8"),
    SAME("change_tallies", "unavailability:48 unavailability_squared:48 total:48 total_squared:48"),
    SAME("first_case_set_tallies", SET_TALLY),
    SAME("first_case_step_failures", ":8"),
    SAME("change_subseries", "unavailability:960 total:960"),
    SAME("bid_subseries", "failed_steps:960 signals_failing:960 total:960 gain:960"),
    {"gain_tallies", "signals pairs energy_only:48 gain:48 gain_squared:48",
     "signals=0 pairs=0 energy_only:48=0 gain:48=0 gain_squared:48=0", 0},
    SAME("sales", "energy_mw reserve_mw expected_imbalance_cost"),
    SAME("offers",
         "energy.steps energy.from_price:80 energy.mw:80 reserve.steps reserve.from_price:80 reserve.mw:80 "
         "expected_imbalance_cost in_sample.mean in_sample.cvar fresh.mean fresh.cvar"),
    SAME("deliveries",
         "energy_mw reserve_mw energy_only_mw risk_level unavailability any_shortfall shortfall_mw "
         "revenue reserve_revenue energy_only_revenue stored_mwh"),
    SAME("learning_curves", "rounds best_round validation_error:8008"),
    SAME("weights", ":8")};

static const char *layout_at(const gb_old_checkpoint *old, size_t index) {
    return old->format == 1 && layouts[index].format_1 ? layouts[index].format_1 : layouts[index].format_2;
}

typedef struct {
    size_t row_bytes, offset;
    bool found;
    const void *known; /* the value of a field that is not in the file */
} placing;

/* Measures a row, and finds `field` in it unless that is NULL. */
static placing place(const char *layout, const gb_field *field) {
    static const uint64_t zeros[6];
    static const double unknown = NAN;
    placing row = {0};
    for (const char *word = layout; *word; word += strcspn(word, " "), word += *word == ' ') {
        const size_t length = strcspn(word, ":= ");
        const size_t bytes = word[length] == ':' ? strtoul(word + length + 1, NULL, 10) : 8;
        const char *value = word + strcspn(word, "= ");
        if (field && field->bytes == bytes && !strncmp(field->name, word, length) && !field->name[length])
            row = (placing){row.row_bytes, row.row_bytes, true,
                            *value != '='     ? NULL
                            : value[1] == 'n' ? (const void *)&unknown
                                              : zeros};
        row.row_bytes += *value == '=' ? 0 : bytes;
    }
    return row;
}

void gb_old_checkpoint_take(gb_old_checkpoint *old, const gb_named_arrays *arrays) {
    memset(old->taken, 0, sizeof old->taken);
    /* A training repeats its arrays for each model, so the layouts are gone through until none is wanted. */
    for (bool took = true; took;) {
        took = false;
        for (size_t i = 0; i < GB_COUNT(layouts); i++) {
            size_t at = 0;
            while (arrays->of[at].name &&
                   (old->taken[at].layout || strcmp(arrays->of[at].name, layouts[i].array) != 0))
                at++;
            if (!arrays->of[at].name)
                continue;
            old->taken[at].layout = layout_at(old, i);
            (void)gb_pack_take(&old->rest, layouts[i].bytes_before, 1);
            old->taken[at].rows =
                gb_pack_take(&old->rest, arrays->of[at].count * place(layout_at(old, i), NULL).row_bytes, 1);
            took = true;
        }
    }
}

const char *gb_old_checkpoint_field(const gb_old_checkpoint *old, size_t index, const gb_field *field,
                                    size_t *stride) {
    const placing row = old->taken[index].rows ? place(old->taken[index].layout, field) : (placing){0};
    *stride = row.known ? 0 : row.row_bytes;
    return row.known ? row.known : row.found ? old->taken[index].rows + row.offset : NULL;
}

bool gb_old_checkpoint_has(const gb_old_checkpoint *old, const char *array, const gb_field *field) {
    for (size_t i = 0; i < GB_COUNT(layouts); i++)
        if (!strcmp(layouts[i].array, array))
            return place(layout_at(old, i), field).found;
    return false;
}

/* Release 0.1 gave Student's interval for unavailability, and none for any_shortfall. */
static void mend_intervals(gb_outcome *outcome, const gb_case *study_case, size_t row, double signals) {
    const gb_mean_error any_shortfall =
        gb_error_of_mean(signals, outcome->any_shortfall * (1 - outcome->any_shortfall), (gb_mean_error){0});
    const double deviation =
        outcome->unavailability_ci95 / gsl_cdf_tdist_Pinv(0.975, fmin(any_shortfall.freedom, 1e6));
    gb_outcome_set_share_intervals(
        outcome, study_case, row,
        (gb_share_error){signals, .error = {deviation * deviation, .freedom = any_shortfall.freedom}},
        (gb_share_error){signals, .error = any_shortfall});
}

static gb_status complete_outcomes(gb_arena *arena, gb_batch *batch, const gb_case_outcome *stored,
                                   gb_error *error) {
    gb_case_outcome means;
    GB_TRY(gb_case_outcome_create(arena, batch->members[0], &means, error));
    GB_TRY(gb_batch_conclude(batch, &means, error));
    for (size_t row = 0; row < gb_case_rows(batch->members[0]); row++) {
        gb_outcome *outcome = &stored->outcomes[row];
        if (isnan(outcome->any_shortfall_ci95))
            mend_intervals(outcome, batch->members[0], row, stored->sets->signals);
        outcome->energy_only_total = means.outcomes[row].energy_only_total;
        outcome->reserve_gain = means.outcomes[row].reserve_gain;
        outcome->reserve_gain_ci95 = means.outcomes[row].reserve_gain_ci95;
    }
    return GB_OK;
}

/* Release 0.1 had no gain over energy alone. It is a mean, so drawing the case's wind once more gives it. */
static gb_status complete_case(gb_case_queue *queue, size_t at, gb_error *error) {
    GB_SCRATCH(arena);
    const gb_case *member = gb_team_rank() ? NULL : gb_queue_case(queue, at);
    gb_batch_cases cases = {.member_count = 1, .members = &member};
    gb_batch batch;
    GB_TRY(gb_batch_cases_share(&arena, &cases, error));
    gb_status status = gb_batch_create_for_means(&arena, cases.members, 1, &batch, error);
    for (size_t block = gb_team_rank(); status == GB_OK && block < batch.blocks; block += gb_team_size())
        status = gb_batch_settle(&batch, block, error);
    GB_TRY(gb_team_agree(status, error));
    gb_team_merge(gb_batch_tally(&batch));
    return gb_team_agree(
        gb_team_rank() ? GB_OK : complete_outcomes(&arena, &batch, &queue->outcomes[at], error), error);
}

gb_status gb_old_outcomes_complete(gb_case_queue *queue, gb_error *error) {
    for (size_t at = 0;; at++) {
        while (at < queue->count && !isnan(queue->outcomes[at].outcomes->energy_only_total))
            at++;
        bool lacking = at < queue->count;
        gb_team_broadcast(&lacking, sizeof lacking);
        if (!lacking)
            return GB_OK;
        GB_TRY(complete_case(queue, at, error));
    }
}
