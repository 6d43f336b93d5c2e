#include "plan/market/product.h"

static bool given(const void *study, const char *path) {
    return gb_study_given(study, path);
}

static double number(const void *study, const char *path) {
    const unsigned form = gb_study_form(study, path);
    if (form == GB_KEY_WORD)
        return gb_study_choice(study, path);
    return form == GB_KEY_FLAG ? gb_study_flag(study, path) : gb_study_number(study, path);
}

static size_t list(const void *study, const char *path, const double **numbers) {
    return gb_study_numbers(study, path, numbers);
}

static void blame(const void *study, const char *path, gb_error *error) {
    gb_study_blame(study, path, error);
}

gb_market_reader gb_plan_market_reader(const gb_planner *planner) {
    return (gb_market_reader){&planner->study, given, number, list, blame};
}

const gb_named_product *gb_plan_named_product(const gb_planner *planner) {
    return gb_market_read_product(gb_plan_market_reader(planner));
}

size_t gb_plan_direction(const gb_planner *planner) {
    return gb_market_read_direction(gb_plan_market_reader(planner));
}

bool gb_plan_is_called_by_price(const gb_planner *planner) {
    const gb_study *study = &planner->study;
    if (!gb_study_given(study, "market.regulating_price") ||
        gb_plan_direction(planner) == GB_PRODUCT_SYMMETRIC || gb_study_given(study, "market.deadband_hz") ||
        gb_study_given(study, "market.full_activation_hz"))
        return false;
    if (gb_study_given(study, "market.activation_curve"))
        return gb_study_is(study, "market.activation_curve", "none");
    const gb_named_product *named = gb_plan_named_product(planner);
    return !named || named->curve == GB_CURVE_NONE;
}

gb_status gb_plan_activation_curve(const gb_planner *planner, gb_activation_curve *curve, gb_error *error) {
    GB_TRY(gb_market_read_curve(gb_plan_market_reader(planner), curve, error));
    if (curve->points && gb_plan_is_called_by_price(planner))
        *curve = (gb_activation_curve){.fall_sign = curve->fall_sign};
    return GB_OK;
}
