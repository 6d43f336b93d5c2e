#include "plan/bidding/needs.h"

#include "input/vary.h"

bool gb_plan_asks_for_battery(const gb_planner *planner) {
    const char *key = "bidding.use_battery";
    return gb_study_given(&planner->study, key) && gb_study_flag(&planner->study, key);
}

gb_bidding_needs gb_plan_bidding_needs(const gb_planner *planner) {
    const gb_study *study = &planner->study;
    const bool fixed = gb_study_given(study, "bidding.model") ? gb_study_is(study, "bidding.model", "fixed")
                                                              : gb_study_given(study, "bidding.bids");
    if (fixed)
        return (gb_bidding_needs){0};
    const bool battery = gb_plan_asks_for_battery(planner) && gb_plan_battery(planner).capacity_mwh > 0;
    return (gb_bidding_needs){.activation = true,
                              .deviations =
                                  gb_study_is(study, "bidding.model", "multi_resolution") || battery,
                              .battery = battery,
                              .calibration = gb_study_form(study, "bidding.certify") == GB_KEY_NUMBER};
}

typedef struct {
    gb_planner planner;
    gb_plan_test *test;
} question;

static gb_status ask_every_case(const gb_study *study, void *context, void *any, gb_error *error) {
    question *asked = context;
    for (size_t i = 0; i < gb_study_sweep(study)->case_count && !*(bool *)any; i++) {
        asked->planner.study = gb_study_case(study, i);
        GB_TRY(asked->test(&asked->planner, any, error));
    }
    return GB_OK;
}

gb_status gb_plan_in_any_case(const gb_planner *planner, gb_plan_test *test, bool *any, gb_error *error) {
    const gb_study origin = gb_study_origin(&planner->study); /* a few trials need not span the sweep */
    const gb_study whole = gb_study_unswept(&origin);
    question asked = {*planner, test};
    const void *answer;
    GB_TRY(gb_study_once_for(&whole, (gb_study_work *)test, ask_every_case, &asked, sizeof *any, &answer,
                             error));
    *any = *(const bool *)answer;
    return GB_OK;
}
