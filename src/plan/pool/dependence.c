#include "plan/pool/dependence.h"

#include "plan/day/gate.h"
#include "plan/pool/past_errors.h"
#include "plan/pool/plants.h"

static const char key[] = "forecast.plant_correlation";
/* What a program that printed the matrix may have left of its rounding. */
static const double TOLERANCE = 1e-9;

static gb_status check_row(const gb_planner *planner, const double *matrix, size_t row, gb_error *error) {
    const size_t plants = gb_plan_plant_count(planner);
    const gb_study item = gb_study_item(&planner->study, key, row);
    const char *name = gb_plan_plant_name(planner, row);
    if (fabs(matrix[row * plants + row] - 1) > TOLERANCE)
        return GB_REFUSE_KEY(&item, "", error,
                             "gives %s a correlation of %g with itself: the diagonal must be 1", name,
                             matrix[row * plants + row]);
    for (size_t other = 0; other < row; other++)
        if (fabs(matrix[row * plants + other] - matrix[other * plants + row]) > TOLERANCE)
            return GB_REFUSE_KEY(&item, "", error,
                                 "gives %s and %s a correlation of %.10g here, and of %.10g above: "
                                 "the matrix must be symmetric",
                                 gb_plan_plant_name(planner, other), name, matrix[row * plants + other],
                                 matrix[other * plants + row]);
    return GB_OK;
}

static gb_status read_matrix(const gb_planner *planner, double **matrix, gb_error *error) {
    const size_t plants = gb_plan_plant_count(planner);
    GB_NEW(planner->arena, *matrix, plants * plants, error);
    for (size_t row = 0; row < plants; row++) {
        const gb_study item = gb_study_item(&planner->study, key, row);
        const double *values;
        if (gb_study_length(&planner->study, key) != plants || gb_study_numbers(&item, "", &values) != plants)
            return GB_REFUSE_KEY(&item, "", error,
                                 "must be one number, or %zu rows of %zu numbers in the order of `plants`",
                                 plants, plants);
        for (size_t column = 0; column < plants; column++)
            (*matrix)[row * plants + column] = values[column];
        GB_TRY(check_row(planner, *matrix, row, error));
    }
    return GB_OK;
}

bool gb_plan_learns_copula(const gb_planner *planner) {
    return !gb_study_given(&planner->study, key) && gb_plan_has_history(planner);
}

static gb_status make_copula(const gb_planner *planner, void *copula, gb_error *error) {
    const gb_study *study = &planner->study;
    const size_t plants = gb_plan_plant_count(planner);
    if (gb_plan_learns_copula(planner))
        return gb_plan_past_copula(planner, copula, error);
    if (!gb_study_given(study, key))
        return GB_REFUSE_KEY(
            study, key, error,
            "is missing. Without a history, a pool needs the correlation of its plants' forecast "
            "errors: one number or a matrix. Plants share their weather, so 0 would understate the risk");
    double *matrix = NULL;
    const double correlation = gb_study_number(study, key), least = -1 / (double)(plants - 1);
    if (gb_study_form(study, key) != GB_KEY_NUMBER)
        GB_TRY(read_matrix(planner, &matrix, error));
    else if (correlation < least)
        return GB_REFUSE_KEY(study, key, error,
                             "%zu plants cannot all have a correlation of %g: the least is %.4g", plants,
                             correlation, least);
    size_t contradicting;
    GB_TRY(gb_copula_from_correlations(planner->arena, matrix, matrix ? 0 : correlation, plants, copula,
                                       &contradicting, error));
    if (contradicting == plants)
        return GB_OK;
    const gb_study item = gb_study_item(study, key, contradicting);
    return GB_REFUSE_KEY(
        &item, "", error,
        "is no correlation matrix: no errors can have the correlations of %s together with those of "
        "the plants before it. Estimate all pairs on the same hours, and keep more digits",
        gb_plan_plant_name(planner, contradicting));
}

gb_status gb_plan_copula(const gb_planner *planner, const gb_copula **copula, gb_error *error) {
    GB_PLAN_ONCE(planner, make_copula, copula, error);
}
