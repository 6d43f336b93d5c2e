#include "incentive/question.h"

#include "plan/bidding/needs.h"

gb_status gb_trials_add(gb_trials *trials, double **point, gb_error *error) {
    GB_RESERVE(trials->arena, trials->points, trials->point_capacity,
               (trials->count + 1) * trials->point_width, error);
    *point = trials->points + trials->count++ * trials->point_width;
    return GB_OK;
}

/* A trial has no first case to be compared with, and no histogram. */
static bool is_in_trials(const gb_field *column) {
    const bool is_change = column->flags & GB_IF_SWEPT && !(column->flags & GB_IN_SENSITIVITY);
    return !is_change && !(column->flags & GB_IN_HISTOGRAM);
}

static bool rests_on_free_bid(const gb_field *column) {
    return column->flags & GB_IF_SWEPT;
}

gb_status gb_question_use_result(gb_question *question, const char *path, const char *name, gb_col *column,
                                 gb_error *error) {
    *column = gb_result_named(name);
    if (*column < GB_COL_COUNT && is_in_trials(&gb_result_columns[*column])) {
        question->settles_free_bid |= rests_on_free_bid(&gb_result_columns[*column]);
        question->needs_energy_only |= *column == GB_COL_ENERGY_ONLY_TOTAL ||
                                       *column == GB_COL_RESERVE_GAIN || *column == GB_COL_RESERVE_GAIN_CI95;
        question->needs_intervals |= strstr(gb_result_columns[*column].name, "_ci95") != NULL;
        question->needs_pairs |= (gb_result_columns[*column].flags & GB_NEEDS_PAIRS) != 0;
        return GB_OK;
    }
    gb_text names = {.arena = question->planner.arena};
    for (size_t i = 0; i < GB_COL_COUNT; i++)
        if (is_in_trials(&gb_result_columns[i]))
            gb_text_add(&names, "%s%s", names.length ? ", " : "", gb_result_columns[i].name);
    return GB_REFUSE_KEY(&question->planner.study, path, error,
                         "'%.80s' is no result of a single case: choose from %s", name,
                         gb_text_string(&names));
}

const char *gb_question_lacks(const gb_question *question, gb_col column) {
    const gb_field *wanted = &gb_result_columns[column];
    for (size_t c = 0; c < question->plan.sweep->case_count; c++) {
        gb_planner planner = question->plan.planner;
        planner.study = gb_study_case(&planner.study, c);
        if (rests_on_free_bid(wanted) && isnan(question->plan.cases[c].study_case.risk_limits[0]))
            return "fixed bids have no free bid beside them";
        if (wanted->flags & GB_IF_CERTIFIED && !gb_plan_bidding_needs(&planner).calibration)
            return "it needs bidding.certify";
        if (wanted->flags & GB_IF_BATTERY_COST && isnan(question->plan.cases[c].battery_cost_per_h))
            return "it needs battery.cost_per_kwh_year or battery.cost_per_kw_year";
    }
    return NULL;
}

gb_status gb_question_set_name(const gb_question *question, size_t case_index, size_t set, const char **name,
                               gb_error *error) {
    *name = question->plan.cases[case_index].study_case.conditions.wind.sets[set].name;
    return question->set_is_varied[set]
               ? gb_string_format(question->planner.arena, name, error, "set %zu", set)
               : GB_OK;
}
