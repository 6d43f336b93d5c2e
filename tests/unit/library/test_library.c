/* libgustbid's handling of its arguments. tests/cli/interfaces/test_library.py checks its figures at length.
 */
#include <gustbid/gustbid.h>

#include "unit.h"

#define assert_done(call) assert_int_equal((call), GUSTBID_OK)
#define assert_bad(call, words)                                                                              \
    do {                                                                                                     \
        assert_int_equal((call), GUSTBID_BAD_INPUT);                                                         \
        if (!strstr(gustbid_message(w), (words)))                                                            \
            fail_msg("'%s' is not in: %s", (words), gustbid_message(w));                                     \
    } while (0)

static const double power_mw[] = {1, 2, 3, 4}, deviation_hz[] = {0, -0.2, 0.1, -0.105};
static const double zero[] = {0}, two[] = {2};

static gustbid_workspace *priced_workspace(void) {
    gustbid_workspace *w = gustbid_create();
    assert_done(gustbid_set_number(w, "turbine.rated_mw", 4));
    assert_done(gustbid_set_number(w, "market.energy_price", 33));
    assert_done(gustbid_set_number(w, "market.surplus_price", 30));
    assert_done(gustbid_set_number(w, "market.deficit_price", 40));
    assert_done(gustbid_set_number(w, "market.reserve_price", 36));
    return w;
}

static double only_value(gustbid_workspace *w, const char *column) {
    double value;
    assert_done(gustbid_column(w, column, 1, &value));
    return value;
}

static void settles_one_pair_as_by_hand(void **state) {
    (void)state;
    gustbid_workspace *w = priced_workspace();
    assert_done(gustbid_set_number(w, "market.activation_price", 40));
    assert_done(gustbid_settle(w, 1, zero, two, 4, 1, power_mw, 1, deviation_hz));
    assert_near(only_value(w, "unavailability"), 0.25, 0);
    assert_near(only_value(w, "actual_energy"), 30 * 0.75, 1e-6);
    assert_near(only_value(w, "actual_capacity"), 36 * 2 - 36 * 0.25, 1e-6);
    assert_near(only_value(w, "actual_activation"), 2 * 40 * 1.5 / 4, 1e-3);
    assert_true(isnan(only_value(w, "total_ci95")));
    gustbid_free(w);
}

static void a_power_equal_to_the_bid_is_available(void **state) {
    (void)state;
    gustbid_workspace *w = priced_workspace();
    assert_done(gustbid_set_number(w, "turbine.rated_mw", 5.3));
    for (int tenths = 1; tenths <= 53; tenths++) {
        const double mw = tenths / 10.0;
        assert_done(gustbid_settle(w, 1, zero, &mw, 4, 1, (const double[]){mw, mw, mw, mw}, 1, deviation_hz));
        assert_near(only_value(w, "unavailability"), 0, 0);
    }
    gustbid_free(w);
}

static void bids_on_steps_within_a_scenario(void **state) {
    (void)state;
    gustbid_workspace *w = priced_workspace();
    const double limit = 0.25;
    assert_done(gustbid_bid(w, 1, 4, power_mw, NULL, 1, &limit));
    assert_near(only_value(w, "reserve_bid_mw"), 2, 0);
    assert_near(only_value(w, "risk"), 0.25, 1e-12);
    gustbid_free(w);
}

static void refuses_bad_settings(void **state) {
    (void)state;
    gustbid_workspace *w = gustbid_create();
    assert_bad(gustbid_bid(w, 4, 1, power_mw, NULL, 1, zero), "turbine.rated_mw has no default");
    assert_bad(gustbid_set_number(w, "market.price", 1), "market.price");
    assert_bad(gustbid_set_number(w, NULL, 1), "no key");
    assert_bad(gustbid_set_number(w, "market.energy_price", NAN), "market.energy_price");
    assert_bad(gustbid_set_word(w, "bidding.solver", NULL), "breakpoint");
    assert_bad(gustbid_set_word(w, "market.energy_price", "33"), "no key");
    gustbid_free(w);

    const struct {
        const char *key;
        double value;
    } clashes[] = {{"market.imbalance_min", 25}, {"market.imbalance_min", 120}, {"market.deadband_hz", 0.2}};
    for (size_t i = 0; i < GB_COUNT(clashes); i++) {
        w = priced_workspace();
        assert_done(gustbid_set_number(w, clashes[i].key, clashes[i].value));
        assert_bad(gustbid_settle(w, 1, zero, two, 4, 1, power_mw, 1, deviation_hz), clashes[i].key);
        gustbid_free(w);
    }
}

static void refuses_bad_arrays(void **state) {
    (void)state;
    gustbid_workspace *w = priced_workspace();
    const double too_much[] = {1, 2, 4.5, 1}, gap[] = {0, NAN, 0, 0}, absolute_hz[] = {50, 50, 50, 50};
    assert_bad(gustbid_bid(w, 0, 1, power_mw, NULL, 1, zero), "scenarios");
    assert_bad(gustbid_bid(w, SIZE_MAX, 4, power_mw, NULL, 1, zero), "scenarios");
    assert_bad(gustbid_bid(w, 1, 0, power_mw, NULL, 1, zero), "steps");
    assert_bad(gustbid_bid(w, 4, 1, NULL, NULL, 1, zero), "power_mw is NULL");
    assert_bad(gustbid_bid(w, 4, 1, power_mw, power_mw, 1, zero), "probabilit");
    assert_bad(gustbid_bid(w, 4, 1, power_mw, NULL, 1, two), "risk_limits[0]");
    assert_bad(gustbid_settle(w, 1, zero, two, 3, 1, power_mw, 1, deviation_hz), "multiple");
    assert_bad(gustbid_settle(w, 1, zero, two, 4, 1, too_much, 1, deviation_hz), "power_mw[2]");
    assert_bad(gustbid_settle(w, 1, zero, two, 4, 1, power_mw, 1, gap), "deviation_hz[1]");
    assert_bad(gustbid_settle(w, 1, zero, two, 4, 1, power_mw, 1, absolute_hz), "deviation_hz[0]");
    assert_bad(gustbid_settle(w, 1, zero, two, 4, 1, power_mw, 0, deviation_hz), "realisations");
    assert_bad(gustbid_settle(w, 1, two, power_mw + 2, 4, 1, power_mw, 1, deviation_hz), "rated_mw");
    gustbid_free(w);
}

static void keeps_only_the_last_table(void **state) {
    (void)state;
    gustbid_workspace *w = priced_workspace();
    double values[2];
    assert_bad(gustbid_column(w, "risk", 1, values), "no table");
    assert_done(gustbid_bid(w, 4, 1, power_mw, NULL, 1, zero));
    assert_string_equal(gustbid_message(w), "");
    assert_bad(gustbid_column(w, "risk", 2, values), "1 rows");
    assert_bad(gustbid_column(w, "actual_total", 1, values), "actual_total");
    assert_bad(gustbid_column(w, "risk", 1, NULL), "NULL");
    assert_bad(gustbid_bid(w, 4, 1, power_mw, NULL, 0, zero), "limits");
    assert_bad(gustbid_column(w, "risk", 1, values), "no table");
    gustbid_free(w);
}

static void takes_no_workspace(void **state) {
    (void)state;
    gustbid_workspace *w = NULL;
    double value;
    assert_bad(gustbid_set_number(w, "turbine.rated_mw", 4), "NULL");
    assert_bad(gustbid_set_word(w, "bidding.solver", "glpk"), "NULL");
    assert_bad(gustbid_bid(w, 4, 1, power_mw, NULL, 1, zero), "NULL");
    assert_bad(gustbid_settle(w, 1, zero, two, 4, 1, power_mw, 1, deviation_hz), "NULL");
    assert_bad(gustbid_column(w, "risk", 1, &value), "NULL");
    gustbid_free(w);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(settles_one_pair_as_by_hand),
                                       cmocka_unit_test(bids_on_steps_within_a_scenario),
                                       cmocka_unit_test(a_power_equal_to_the_bid_is_available),
                                       cmocka_unit_test(refuses_bad_settings),
                                       cmocka_unit_test(refuses_bad_arrays),
                                       cmocka_unit_test(keeps_only_the_last_table),
                                       cmocka_unit_test(takes_no_workspace)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
