/* Each correction since release 0.2 touches a study that it changed, and spares a like one that it did not.
 */
#include <string.h>

#include "run/checkpoint/corrections.h"
#include "unit.h"

enum { SEASON = 5, PRICE_HISTORY, PREMIUM, CURTAILMENT, STOPPED_TURBINES, COARSE_SITE, MOST_SETTINGS = 3 };

static const char STUDY[] =
    "turbine: {rated_mw: 4}\n"
    "market: {energy_price: 33, surplus_price: 30, deficit_price: 40, reserve_price: 9}\n"
    "wind: {turbulence: 0.1}\n";

#define RUN(...)                                                                                             \
    &gb_run_schema, {                                                                                        \
        "forecast.speed={mean: 9, std: 1}", __VA_ARGS__                                                      \
    }
#define REPLAY(...)                                                                                          \
    &gb_backtest_schema, {                                                                                   \
        "backtest={production: {file: past.csv}, strategies: [persistence]}", __VA_ARGS__                    \
    }
#define A_SEASON(...)                                                                                        \
    &gb_backtest_schema, {                                                                                   \
        "backtest={production: {file: past.csv}, strategies: [optimised]}", __VA_ARGS__                      \
    }

static const struct {
    size_t correction;
    bool touched;
    const gb_schema *schema;
    const char *settings[MOST_SETTINGS];
} ROWS[] = {
    {SEASON, false, A_SEASON(NULL)},
    {SEASON, false, REPLAY("battery.capacity_kwh=50")},
    {SEASON, true, A_SEASON("battery.capacity_kwh=50")},
    {SEASON, true, A_SEASON("backtest.strategies=[optimised, persistence]")},
    {SEASON, true, A_SEASON("sweep.backtest.recalibrate=[false, true]")},
    {SEASON, false, A_SEASON("backtest.known_prices=true", "market.shortfall_penalty=9")},
    {SEASON, true, A_SEASON("backtest.known_prices=true", "market.shortfall_penalty={file: past.csv}")},
    {PRICE_HISTORY, false, RUN(NULL)},
    {PRICE_HISTORY, true, RUN("market.price_history_days=30")},
    {PRICE_HISTORY, false, A_SEASON("market.price_history_days=30")},
    {PREMIUM, true, RUN("market.premium_price=5")},
    {PREMIUM, false, RUN("market.premium_price=5", "market.product=capacity_down")},
    {PREMIUM, true, A_SEASON("market.premium_price=5")},
    {PREMIUM, false, REPLAY("market.premium_price=5")},
    {CURTAILMENT, true, A_SEASON("market.curtail=true")},
    {CURTAILMENT, false, REPLAY("market.curtail=true")},
    {CURTAILMENT, false, RUN("market.curtail=true")},
    {STOPPED_TURBINES, false, RUN("turbine.min_power_mw=0.2")},
    {STOPPED_TURBINES, true, RUN("turbine.min_power_mw=0.2", "turbine.availability=0.9")},
    {STOPPED_TURBINES, true, A_SEASON("turbine.min_power_mw=0.2", "wind.generator=site")},
    {COARSE_SITE, false, RUN("market.reserve_step_s=300")},
    {COARSE_SITE, false, A_SEASON("market.reserve_step_s=5", "wind.generator=site")},
    {COARSE_SITE, true, A_SEASON("sweep.market.reserve_step_s=[10, 300]", "wind.generator=site")},
};

static void corrections_touch_only_the_studies_that_they_changed(void **state) {
    (void)state;
    for (size_t i = 0; i < GB_COUNT(ROWS); i++) {
        GB_SCRATCH(arena);
        gb_error error;
        gb_planner planner = {.arena = &arena, .log = &(gb_input_log){.arena = &arena}};
        size_t count = 0;
        while (count < MOST_SETTINGS && ROWS[i].settings[count])
            count++;
        assert_ok(gb_study_parse(&arena, ROWS[i].schema, "study.yaml", STUDY, strlen(STUDY), ROWS[i].settings,
                                 count, &planner.study, &error));
        gb_plan plan;
        const bool needs_plan = ROWS[i].schema == &gb_run_schema && ROWS[i].correction != PRICE_HISTORY;
        if (needs_plan)
            assert_ok(gb_plan_load(&planner, &plan, &error));
        bool touched;
        assert_ok(
            gb_correction_touches(ROWS[i].correction, &planner, needs_plan ? &plan : NULL, &touched, &error));
        if (touched != ROWS[i].touched)
            fail_msg("row %zu is %s", i, touched ? "touched" : "spared");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(corrections_touch_only_the_studies_that_they_changed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
