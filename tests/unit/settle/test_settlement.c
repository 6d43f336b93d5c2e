/* The fast settlement against a plain double-precision loop over every pair and step. */
#include "unit.h"

#include <gsl/gsl_cdf.h>

#include "settle/batch.h"

enum { MOST_STEPS = 3 * 96, MOST_BIDS = 7 };

static gb_error error;
static gb_arena arena;
static gb_random dice;

static double between(double low, double high) {
    return low + (high - low) * gb_random_uniform(&dice);
}

static bool one_in(size_t count) {
    return gb_random_below(&dice, count) == 0;
}

static gb_conditions random_conditions(size_t signals, size_t realisations) {
    const size_t intervals = 1 + gb_random_below(&dice, 4);
    gb_conditions conditions = {
        .timing = {10, intervals * (1 + gb_random_below(&dice, 23)), intervals, one_in(3) ? 3 : 1},
        .curve = {.rated_mw = 5.3, .cut_in = 3, .rated_speed = 12, .cut_out = 25},
        .frequency = {realisations, .seed = gb_random_word(&dice), 0.04, 60,
                      .curve = {2, {0.01, 0.2}, {0, 1}, 1}}};
    gb_wind_set *sets = array_of(2, sizeof *sets);
    gb_speed_law *laws = array_of(3, sizeof *laws);
    for (size_t i = 0; i < 3; i++) {
        sets[i % 2] = (gb_wind_set){.signals = signals, .turbulence = between(0, 0.5)};
        laws[i] = (gb_speed_law){.mean = between(5, 16), .std = one_in(2) ? 0 : 2};
    }
    conditions.wind = (gb_wind){.seed = gb_random_word(&dice),
                                .stream = GB_STREAM_OUT_OF_SAMPLE,
                                .set_count = 2,
                                .sets = sets,
                                .mean_speed = laws,
                                .period_correlation = 0.7,
                                .deviation_scale = 1,
                                .length_scale_m = 340.2};
    return conditions;
}

static gb_prices random_prices(void) {
    double *imbalance = array_of(8, sizeof *imbalance);
    for (size_t i = 0; i < 4; i++) {
        imbalance[i] = between(-30, 50);
        imbalance[4 + i] = imbalance[i] + between(0, 30);
    }
    const double paid = !one_in(6);
    return (gb_prices){between(-10, 50), between(0, 50),       between(0, 80),          paid * 40,
                       paid * 60,        .surplus = imbalance, .deficit = imbalance + 4};
}

static gb_case random_case(gb_conditions conditions) {
    gb_case made = {.conditions = conditions, .limit_count = 1 + gb_random_below(&dice, MOST_BIDS)};
    made.rules = (gb_rules){.capacity_rule = one_in(2), .product = one_in(3), .curtail = one_in(2)};
    if (one_in(3))
        made.battery =
            (gb_battery){between(0.001, 0.05), one_in(2) ? INFINITY : 0.7, 0.9, 0.95, between(0, 1)};
    gb_prices *prices = array_of(conditions.timing.periods, sizeof *prices);
    gb_bid *bids = array_of(gb_case_rows(&made), sizeof *bids);
    for (size_t period = 0; period < conditions.timing.periods; period++)
        prices[period] = random_prices();
    const double reserves_mw[] = {0, 0.3, 1.1, 2.375, 2.65, 5.3};
    for (size_t row = 0; row < gb_case_rows(&made); row++)
        bids[row] = (gb_bid){.energy_mw = one_in(2) ? 0 : between(0, 3),
                             .reserve_mw = reserves_mw[gb_random_below(&dice, GB_COUNT(reserves_mw))]};
    made.prices = prices;
    made.bids = bids;
    return made;
}

typedef struct {
    double failed_steps, energy, capacity, activation, opportunity_cost;
} settled_pair;

static double wind_power_mw(double speed) {
    return speed < 3 || speed > 25 ? 0 : 5.3 * pow(fmin(speed / 12, 1), 3);
}

/* A battery as it goes through one signal's day. */
typedef struct {
    double stored_mwh, stored_price;
    double
        penalty_ahead; /* the highest of the periods with reserve still to come; negative if there is none */
    double above_mw, allowed_mwh; /* what it may charge from in the interval at hand */
} plain_battery;

static void allow_charging(const gb_case *c, const gb_prices *prices, size_t interval, gb_bid bid,
                           const double *speed, size_t steps, plain_battery *state) {
    const double sides = c->rules.product ? 2 : 1;
    const double kept = c->battery.charge_efficiency * state->stored_price;
    const double used =
        c->battery.charge_efficiency * c->battery.discharge_efficiency * state->penalty_ahead / sides;
    double surplus_mwh = 0;
    for (size_t t = 0; t < steps; t++) {
        const double power_mw = wind_power_mw(speed[t]);
        surplus_mwh += (power_mw - fmin(power_mw / sides, bid.reserve_mw) - bid.energy_mw) * 10 / 3600;
    }
    const bool takes_sold = prices->deficit[interval] < fmax(kept, used);
    const bool takes_surplus = state->penalty_ahead >= 0 || prices->surplus[interval] < kept;
    state->above_mw = fmax(sides * bid.reserve_mw, takes_sold ? 0 : bid.reserve_mw + bid.energy_mw);
    state->allowed_mwh = takes_sold ? INFINITY : takes_surplus ? surplus_mwh : 0;
}

static double with_battery_mw(const gb_battery *battery, double power_mw, double needed_mw,
                              plain_battery *state) {
    const double step_h = 10.0 / 3600;
    if (power_mw >= needed_mw) {
        const double room_mwh = (battery->capacity_mwh - state->stored_mwh) / battery->charge_efficiency;
        const double taken_mwh = fmax(fmin(step_h * fmin(power_mw - state->above_mw, battery->power_mw),
                                           fmin(room_mwh, state->allowed_mwh)),
                                      0);
        state->stored_mwh += taken_mwh * battery->charge_efficiency;
        state->allowed_mwh -= taken_mwh;
        return fmax(power_mw - taken_mwh / step_h, needed_mw);
    }
    const double drawn_mwh = (needed_mw - power_mw) * step_h / battery->discharge_efficiency;
    if (needed_mw - power_mw > battery->power_mw || drawn_mwh > state->stored_mwh)
        return power_mw;
    state->stored_mwh -= drawn_mwh;
    return needed_mw;
}

static void settle_plainly(const gb_case *c, size_t period, gb_bid bid, const double *speed,
                           const double *deviation_hz, plain_battery *battery, settled_pair *sum) {
    const gb_prices *prices = &c->prices[period];
    const size_t steps = c->conditions.timing.steps / c->conditions.timing.intervals;
    const double step_h = 10.0 / 3600;
    const double sides = c->rules.product ? 2 : 1;
    sum->energy -= battery->stored_price * battery->stored_mwh;
    for (size_t j = 0; j < c->conditions.timing.intervals; j++) {
        double injected_mw = 0;
        double least_mw = 0;
        allow_charging(c, prices, j, bid, speed + j * steps, steps, battery);
        for (size_t t = j * steps; t < (j + 1) * steps; t++) {
            double power_mw = wind_power_mw(speed[t]);
            if (c->battery.capacity_mwh > 0)
                power_mw = with_battery_mw(&c->battery, power_mw, sides * bid.reserve_mw, battery);
            const bool fails = power_mw < sides * bid.reserve_mw;
            const double held_mw = fmin(power_mw / sides, bid.reserve_mw);
            const double short_mw =
                c->rules.capacity_rule ? fails * bid.reserve_mw : bid.reserve_mw - held_mw;
            const double theta = fmin(fmax((-deviation_hz[t] - 0.01) / 0.19, 0), 1);
            sum->failed_steps += fails;
            sum->capacity +=
                step_h * (prices->reserve * bid.reserve_mw - prices->shortfall_penalty * short_mw);
            sum->activation +=
                step_h * bid.reserve_mw * theta * (fails ? -prices->activation_penalty : prices->activation);
            injected_mw += (power_mw - held_mw) / (double)steps;
            least_mw += (sides - 1) * held_mw / (double)steps;
        }
        if (c->rules.curtail && prices->surplus[j] < 0)
            injected_mw = fmax(least_mw, prices->deficit[j] < 0 ? 0 : fmin(injected_mw, bid.energy_mw));
        const double gap_mw = injected_mw - bid.energy_mw;
        const double sales =
            prices->energy * bid.energy_mw + gap_mw * (gap_mw > 0 ? prices->surplus : prices->deficit)[j];
        sum->energy += (double)steps * step_h * sales;
        sum->opportunity_cost += (double)steps * step_h * (prices->energy * injected_mw - sales);
    }
    sum->energy += battery->stored_price * battery->stored_mwh;
}

/* Goes through the day up to period `end`, and counts the periods from `first` on. */
static settled_pair settle_day_plainly(const gb_case *c, size_t set, size_t limit, size_t first, size_t end,
                                       double (*speed)[MOST_STEPS], const double *deviation_hz) {
    const gb_timing *timing = &c->conditions.timing;
    plain_battery battery = {.stored_mwh = c->battery.initial_share * c->battery.capacity_mwh};
    for (size_t p = 0; p < timing->periods; p++)
        battery.stored_price += c->prices[p].energy / (double)timing->periods;
    battery.stored_price = fmax(battery.stored_price, 0);
    settled_pair pair = {0};
    for (size_t p = 0; p < end; p++) {
        battery.penalty_ahead = -1;
        for (size_t later = p; later < timing->periods; later++)
            if (c->bids[gb_case_index(c, later, set, limit)].reserve_mw > 0)
                battery.penalty_ahead = fmax(battery.penalty_ahead, c->prices[later].shortfall_penalty);
        settle_plainly(c, p, c->bids[gb_case_index(c, p, set, limit)], speed[p],
                       deviation_hz + p * timing->steps, &battery, p < first ? &(settled_pair){0} : &pair);
    }
    return pair;
}

/* The totals of one row, [signal][realisation], and their means in `expected`. */
static double *plain_totals(const gb_case *c, size_t row, gb_outcome *expected) {
    const gb_timing *timing = &c->conditions.timing;
    const size_t set = row / c->limit_count % c->conditions.wind.set_count;
    const size_t period_row = row / c->limit_count / c->conditions.wind.set_count;
    const size_t first = period_row % timing->periods;
    const size_t end = period_row == timing->periods ? timing->periods : first + 1;
    const size_t signals = c->conditions.wind.sets[set].signals;
    const size_t realisations = c->conditions.frequency.realisations;
    const double pairs = (double)(signals * realisations);
    double *totals = array_of(signals * realisations, sizeof *totals);
    double(*deviation_hz)[MOST_STEPS] = array_of(realisations, sizeof *deviation_hz);
    for (size_t f = 0; f < realisations; f++)
        gb_frequency_sample(&c->conditions.frequency, timing, f, deviation_hz[f]);
    gb_power_sampler *sampler;
    assert_ok(gb_power_sampler_create(&arena, &c->conditions.wind, timing, NULL, &sampler, &error));
    *expected = (gb_outcome){0};
    double speeds[GB_BLOCK][3][MOST_STEPS];
    for (size_t w = 0; w < signals; w++) {
        for (size_t p = 0; w % GB_BLOCK == 0 && p < end; p++) {
            assert_ok(
                gb_power_sampler_draw(sampler, (gb_block_place){set, p, w / GB_BLOCK}, NULL, NULL, &error));
            for (size_t lane = 0; lane < GB_BLOCK; lane++)
                gb_block_copy_lane(gb_power_sampler_speed(sampler), timing->steps, lane, speeds[lane][p]);
        }
        double(*speed)[MOST_STEPS] = speeds[w % GB_BLOCK];
        for (size_t f = 0; f < realisations; f++) {
            const settled_pair pair =
                settle_day_plainly(c, set, row % c->limit_count, first, end, speed, deviation_hz[f]);
            totals[w * realisations + f] = pair.energy + pair.capacity + pair.activation;
            expected->unavailability += pair.failed_steps / (double)((end - first) * timing->steps) / pairs;
            expected->any_shortfall += (pair.failed_steps > 0) / pairs;
            expected->actual_energy += pair.energy / pairs;
            expected->actual_capacity += pair.capacity / pairs;
            expected->actual_activation += pair.activation / pairs;
            expected->opportunity_cost += pair.opportunity_cost / pairs;
        }
    }
    return totals;
}

/* From the textbook mean squares of a two-way layout. */
static double plain_ci95(const double *totals, size_t signals, size_t realisations, bool with_interaction) {
    const double w = (double)signals;
    const double f = (double)realisations;
    const double mean = gb_mean(totals, signals * realisations);
    double row_squares = 0;
    double column_squares = 0;
    for (size_t i = 0; i < signals; i++)
        row_squares += f * pow(gb_mean(totals + i * realisations, realisations) - mean, 2);
    for (size_t j = 0; j < realisations; j++) {
        double column = 0;
        for (size_t i = 0; i < signals; i++)
            column += totals[i * realisations + j] / w;
        column_squares += w * pow(column - mean, 2);
    }
    const double rest =
        w * f * pow(gb_deviation(totals, signals * realisations), 2) - row_squares - column_squares;
    const double rows = row_squares / (w - 1);
    const double columns = column_squares / (f - 1);
    const double interaction = with_interaction ? fmax(rest, 0) / ((w - 1) * (f - 1)) : 0;
    if (rows + columns < 1e-18)
        return 0;
    const double freedom = pow(rows + columns, 2) / (rows * rows / (w - 1) + columns * columns / (f - 1));
    const double variance =
        fmax(rows - interaction, 0) / f / w + fmax(columns - interaction, 0) / w / f + interaction / (w * f);
    return gsl_cdf_tdist_Pinv(0.975, freedom) * sqrt(variance);
}

static void check_tails(const gb_outcome *found, double *totals, size_t pairs) {
    const double tolerance = 0.01 * gb_deviation(totals, pairs) + 1e-9;
    gb_sort(totals, pairs);
    assert_near(found->total_p05, gb_sorted_quantile(totals, pairs, 0.05), tolerance);
    assert_near(found->total_p50, gb_sorted_quantile(totals, pairs, 0.5), tolerance);
    assert_near(found->total_p95, gb_sorted_quantile(totals, pairs, 0.95), tolerance);
    double cvar = 0;
    for (size_t i = 0; i < pairs; i++)
        cvar += totals[i] * gb_clamp(0.05 * (double)pairs - (double)i, 0, 1) / (0.05 * (double)pairs);
    assert_near(found->total_cvar05, cvar, tolerance);
    assert_near(gb_mean(found->histogram, GB_OUTCOME_BINS) * GB_OUTCOME_BINS, 1, 1e-12);
}

static void check_case(const gb_case *c, const gb_case_outcome *outcome) {
    const size_t realisations = c->conditions.frequency.realisations;
    for (size_t row = 0; row < gb_case_rows(c); row++) {
        const size_t signals =
            c->conditions.wind.sets[row / c->limit_count % c->conditions.wind.set_count].signals;
        const gb_outcome *found = &outcome->outcomes[row];
        gb_outcome expected;
        double *totals = plain_totals(c, row, &expected);
        const double std = gb_deviation(totals, signals * realisations);
        assert_near(found->unavailability, expected.unavailability, 1e-10);
        assert_near(found->any_shortfall, expected.any_shortfall, 1e-10);
        assert_near(found->actual_energy, expected.actual_energy, 1e-9);
        assert_near(found->actual_capacity, expected.actual_capacity, 1e-9);
        assert_near(found->actual_activation, expected.actual_activation, 1e-9);
        assert_near(found->opportunity_cost, expected.opportunity_cost, 1e-9);
        assert_near(found->actual_total, gb_mean(totals, signals * realisations), 1e-9);
        assert_near(found->total_std, std, 1e-4 * std + 1e-6);
        if (signals > 1 && realisations > 1)
            assert_near(found->total_ci95, plain_ci95(totals, signals, realisations, true),
                        1e-3 * found->total_ci95 + 1e-6);
        assert_int_equal(isnan(found->total_ci95) != 0, signals == 1);
        check_tails(found, totals, signals * realisations);
    }
}

static void assert_same_bits(const gb_case *c, const gb_case_outcome *a, const gb_case_outcome *b) {
    for (size_t row = 0; row < gb_case_rows(c); row++) {
        assert_memory_equal(&a->outcomes[row], &b->outcomes[row],
                            offsetof(gb_outcome, change_unavailability));
        assert_memory_equal(a->outcomes[row].histogram, b->outcomes[row].histogram,
                            sizeof(double[GB_OUTCOME_BINS]));
    }
    assert_memory_equal(a->sets, b->sets, c->conditions.wind.set_count * sizeof *a->sets);
    assert_memory_equal(a->step_activation_std, b->step_activation_std,
                        gb_case_step_values(c) * sizeof(float));
}

static void every_rule_size_and_path_agrees_with_the_plain_loop(void **state) {
    (void)state;
    const size_t sizes[][2] = {{1, 1}, {1, 37}, {23, 1}, {2, 2}, {17, 65}, {5, 131}, {97, 11}, {33, 19}};
    for (size_t trial = 0; trial < 5 * GB_COUNT(sizes); trial++) {
        dice = gb_random_start(trial, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 0, 0);
        const gb_case c = random_case(random_conditions(sizes[trial / 5][0], sizes[trial / 5][1]));
        gb_case_outcome portable;
        gb_case_outcome wider;
        assert_ok(gb_vector_choose("portable", &error));
        assert_ok(gb_case_settle(&arena, &c, &portable, &error));
        check_case(&c, &portable);
        for (int path = 0; path < 2 && gb_vector_choose(path ? "avx512" : "avx2", &error) == GB_OK; path++) {
            assert_ok(gb_case_settle(&arena, &c, &wider, &error));
            assert_same_bits(&c, &portable, &wider);
        }
        gb_arena_free(&arena);
    }
}

/* Settles each round backwards, and tells whether a recount was needed. */
static bool settle_backwards(const gb_case *const *members, size_t count, const gb_case *first_case,
                             gb_case_outcome *outcomes) {
    gb_batch batch;
    bool recounted = false;
    assert_ok(gb_batch_create(&arena, members, count, first_case, &batch, &error));
    for (size_t member = 0; member < count; member++)
        assert_ok(gb_case_outcome_create(&arena, members[member], &outcomes[member], &error));
    while (batch.round.phase != GB_PHASE_DONE) {
        recounted |= batch.round.phase == GB_PHASE_RECOUNT;
        for (size_t item = batch.round.end; item-- > batch.round.next;)
            assert_ok(gb_batch_settle(&batch, item, &error));
        batch.round.next = batch.round.end;
        assert_ok(gb_batch_conclude(&batch, outcomes, &error));
    }
    return recounted;
}

static void check_changes(const gb_case *first_case, const gb_case *c, const gb_case_outcome *outcome) {
    const size_t signals = c->conditions.wind.sets[0].signals;
    const size_t realisations = c->conditions.frequency.realisations;
    const size_t row = gb_case_rows(c) - 1;
    gb_outcome first;
    gb_outcome other;
    const double *first_totals = plain_totals(first_case, row, &first);
    double *change = plain_totals(c, row, &other);
    for (size_t pair = 0; pair < signals * realisations; pair++)
        change[pair] -= first_totals[pair];
    const gb_outcome *found = &outcome->outcomes[row];
    assert_near(found->change_total, gb_mean(change, signals * realisations), 1e-9);
    assert_near(found->change_unavailability, other.unavailability - first.unavailability, 1e-10);
    assert_near(found->change_total_ci95, plain_ci95(change, signals, realisations, false),
                1e-3 * found->change_total_ci95 + 1e-7);
}

static void cases_together_and_in_any_order_equal_cases_alone(void **state) {
    (void)state;
    for (size_t trial = 0; trial < 6; trial++) {
        dice = gb_random_start(trial, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 1, 0);
        gb_case cases[4] = {random_case(random_conditions(35, 601))};
        cases[1] = cases[2] = cases[0];
        cases[2].rules.capacity_rule = !cases[0].rules.capacity_rule;
        cases[2].rules.product = trial % 2;
        cases[3] = random_case(cases[0].conditions);
        const gb_case *members[] = {&cases[0], &cases[1], &cases[2], &cases[3]};
        gb_case_outcome together[4];
        settle_backwards(members, 4, members[0], together);
        for (size_t member = 0; member < 4; member++) {
            gb_case_outcome alone;
            assert_ok(gb_case_settle(&arena, members[member], &alone, &error));
            assert_same_bits(members[member], &alone, &together[member]);
        }
        check_changes(&cases[0], &cases[2], &together[2]);
        cases[1].conditions.wind.length_scale_m = 100;
        settle_backwards(&members[1], 1, members[0], together);
        check_changes(&cases[0], &cases[1], &together[0]);
        gb_arena_free(&arena);
    }
}

/* The pilot sees every third block of a recording, and those are steady. */
static void a_misleading_pilot_is_followed_by_a_recount(void **state) {
    (void)state;
    dice = gb_random_start(0, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 2, 0);
    gb_conditions conditions = random_conditions(0, 3);
    conditions.timing = (gb_timing){10, 8, 2, 1};
    conditions.frequency.std_hz = 0;
    double *speed = array_of(192, 8 * sizeof *speed);
    for (size_t i = 0; i / 8 < 192; i++)
        speed[i] = i / 8 / GB_BLOCK % 3 ? between(0, 14) : 13;
    const gb_wind_set sets[] = {{.signals = 192, .recorded = speed}, {.signals = 7, .recorded = speed}};
    conditions.wind =
        (gb_wind){.source = GB_FROM_RECORDED_WIND, .set_count = 2, .sets = sets, .deviation_scale = 1};
    const gb_case c = random_case(conditions);
    gb_case_outcome outcome;
    assert_true(settle_backwards((const gb_case *[]){&c}, 1, NULL, &outcome));
    check_case(&c, &outcome);
    gb_arena_free(&arena);
}

static void sampling_stops_soon_after_the_precision_is_reached(void **state) {
    (void)state;
    dice = gb_random_start(0, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 3, 0);
    gb_case c = random_case(random_conditions(1000000, 4));
    c.precision.unavailability_ci95 = 0.0005;
    gb_case_outcome outcome;
    assert_ok(gb_case_settle(&arena, &c, &outcome, &error));
    assert_near(gb_precision_excess(&c, &outcome), 0.9, 0.1);
    assert_in_range(outcome.sets[0].signals, 257, 999999);
    /* Never having failed in a few signals proves little. */
    const gb_wind_set steady = {.signals = 1000000, .turbulence = 0.01};
    c.conditions.timing.periods = c.limit_count = c.conditions.wind.set_count = 1;
    c.conditions.wind.sets = &steady;
    c.conditions.wind.mean_speed = &(gb_speed_law){.mean = 13};
    c.bids = &(gb_bid){.reserve_mw = 1};
    assert_ok(gb_case_settle(&arena, &c, &outcome, &error));
    assert_near(outcome.outcomes[0].unavailability, 0, 0);
    assert_in_range(outcome.sets[0].signals, 6000, 7000);
    gb_arena_free(&arena);
}

static void steps_add_up_to_the_activation_revenue(void **state) {
    (void)state;
    dice = gb_random_start(0, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 4, 0);
    gb_conditions conditions = random_conditions(50, 70);
    for (size_t steps = 1; steps < 40; steps += 30) {
        conditions.timing = (gb_timing){10, steps, 1, 1};
        const gb_case c = random_case(conditions);
        gb_case_outcome outcome;
        assert_ok(gb_case_settle(&arena, &c, &outcome, &error));
        for (size_t row = 0; row < gb_case_rows(&c); row++) {
            double sum = 0;
            for (size_t step = 0; step < steps; step++)
                sum += outcome.step_activation_mean[row * steps + step];
            assert_near(sum, outcome.outcomes[row].actual_activation, 1e-6);
        }
    }
    gb_arena_free(&arena);
}

static void exact_sums_keep_what_doubles_lose(void **state) {
    (void)state;
    gb_exact_sum sum = {0};
    const double terms[] = {1e30, 0.1, -3e-7, 0, -1e30, 1e-300, 3e-7};
    for (size_t i = 0; i < GB_COUNT(terms); i++)
        gb_exact_sum_add(&sum, terms[i]);
    assert_near(gb_exact_sum_value(&sum), 0.1, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_rule_size_and_path_agrees_with_the_plain_loop),
        cmocka_unit_test(cases_together_and_in_any_order_equal_cases_alone),
        cmocka_unit_test(a_misleading_pilot_is_followed_by_a_recount),
        cmocka_unit_test(sampling_stops_soon_after_the_precision_is_reached),
        cmocka_unit_test(steps_add_up_to_the_activation_revenue),
        cmocka_unit_test(exact_sums_keep_what_doubles_lose),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
