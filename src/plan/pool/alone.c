#include "plan/pool/alone.h"

#include "plan/pool/plants.h"

size_t gb_plan_alone_count(const gb_planner *planner) {
    const size_t count = gb_study_plant_count(&planner->study);
    return count && !gb_study_is(&planner->study, "bidding.model", "fixed") ? count : 0;
}

gb_status gb_plan_count_alone(const gb_planner *planner, size_t *count, gb_error *error) {
    gb_planner of_case = *planner;
    *count = 0;
    for (size_t i = 0; i < gb_study_sweep(&planner->study)->case_count; i++) {
        of_case.study = gb_study_case(&planner->study, i);
        *count += gb_plan_alone_count(&of_case);
    }
    if (*count <= GB_MAX_CASES)
        return GB_OK;
    return GB_REFUSE_KEY(
        &planner->study, "plants", error,
        "each is also planned alone in each case, %zu times in all, and the limit is %d: use fewer "
        "cases or plants",
        *count, GB_MAX_CASES);
}

gb_status gb_plan_alone(const gb_planner *planner, size_t index, gb_planner *alone, gb_error *error) {
    const gb_curve *of_pool, *own;
    *alone = gb_plan_of_plant(planner, index);
    GB_NEW(planner->arena, alone->log, 1, error);
    alone->log->arena = planner->arena;
    GB_TRY(gb_plan_curve(planner, &of_pool, error));
    GB_TRY(gb_plan_curve(alone, &own, error));
    alone->pool_share = own->rated_mw / of_pool->rated_mw;
    return GB_OK;
}
