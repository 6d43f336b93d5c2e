#include "unit.h"

#include "base/random.h"
#include "signal/plant/curve_fit.h"

enum { RECORDS = 20000 };

static gb_error error;
static double speed[RECORDS], power_mw[RECORDS];

static double true_mw(double at, double cut_out) {
    return at < 3 || at > cut_out ? 0 : 3 / (1 + exp(-0.8 * (at - 8.5)));
}

/* Weibull speeds, scatter that grows with the power, and shares of outage and of curtailment to 1 MW. */
static void make_records(size_t count, double outage, double curtailed, double cut_out) {
    gb_random random = gb_random_start(1, GB_STREAM_FORECAST, GB_DRAW_PLAIN, 0, 0);
    for (size_t i = 0; i < count; i++) {
        speed[i] = 9 * sqrt(-log(gb_random_uniform(&random)));
        power_mw[i] = true_mw(speed[i], cut_out) * (1 + 0.03 * gb_random_normal(&random));
        const double fate = gb_random_uniform(&random);
        if (fate < outage + curtailed)
            power_mw[i] = fate < outage ? -0.004 : fmin(power_mw[i], 1);
    }
}

static double largest_error_mw(const gb_curve *curve, double up_to) {
    double largest = 0;
    for (size_t i = 0; 0.05 * (double)i < up_to; i++)
        largest =
            fmax(largest, fabs(gb_curve_power_mw(curve, 0.05 * (double)i) - true_mw(0.05 * (double)i, 99)));
    return largest;
}

static void outages_and_curtailment_do_not_drag_it_down(void **state) {
    (void)state;
    const double shares[][2] = {{0, 0}, {0.1, 0.1}, {0.6, 0.1}};
    gb_arena arena = {0};
    for (size_t i = 0; i < GB_COUNT(shares); i++) {
        gb_curve_fit fit;
        make_records(RECORDS, shares[i][0], shares[i][1], 99);
        assert_ok(gb_curve_fit_records(&arena, speed, power_mw, RECORDS, 1, &fit, &error));
        /* Least squares would be 0.5 and 2 MW low in the last two. */
        assert_near(largest_error_mw(&fit.curve, 18), 0, 0.06);
        assert_false(fit.stops);
        assert_int_equal(fit.used + fit.ignored, RECORDS);
        assert_true((double)fit.ignored <= (shares[i][0] + shares[i][1] + 0.002) * RECORDS);
    }
    gb_arena_free(&arena);
}

static void a_few_records_are_enough(void **state) {
    (void)state;
    gb_arena arena = {0};
    gb_curve_fit fit;
    make_records(400, 0.1, 0, 99);
    speed[7] = power_mw[8] = NAN;
    assert_ok(gb_curve_fit_records(&arena, speed, power_mw, 400, 1, &fit, &error));
    assert_near(largest_error_mw(&fit.curve, 14), 0, 0.12);
    assert_int_equal(fit.used + fit.ignored, 398);
    assert_refused(gb_curve_fit_records(&arena, speed, power_mw, 20, 1, &fit, &error), "more records");
    assert_refused(gb_curve_fit_records(&arena, speed, power_mw, 0, 1, &fit, &error), "more records");
    gb_arena_free(&arena);
}

static void a_cut_out_in_the_records_ends_the_curve(void **state) {
    (void)state;
    gb_arena arena = {0};
    gb_curve_fit fit;
    make_records(RECORDS, 0.05, 0, 20);
    assert_ok(gb_curve_fit_records(&arena, speed, power_mw, RECORDS, 1, &fit, &error));
    assert_true(fit.stops);
    assert_near(fit.curve.speed[fit.curve.points - 1], 20, 1e-12);
    assert_near(largest_error_mw(&fit.curve, 19.99), 0, 0.06);
    gb_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(outages_and_curtailment_do_not_drag_it_down),
        cmocka_unit_test(a_few_records_are_enough),
        cmocka_unit_test(a_cut_out_in_the_records_ends_the_curve),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
