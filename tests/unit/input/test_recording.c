/* Recordings: step averages, periods, gaps, and the layouts in which frequency arrives. */
#include "reader.h"

#include "base/random.h"

static const gb_column_request speed = {.quantity = GB_QUANTITY_SPEED};
static const gb_column_request frequency = {.quantity = GB_QUANTITY_FREQUENCY};
static const double DAY_START_S = 1710288000; /* 2024-03-13 UTC */

enum { SECONDS = 3000, STEP_S = 10, STEPS = 30, MAX_GAP_S = 25 };

static const char *clock_of(int second) {
    static char text[32];
    (void)snprintf(text, sizeof text, "%02d:%02d:%02d", second / 3600, second / 60 % 60, second % 60);
    return text;
}

/* The definition, one step at a time; NaN where there is no value. */
static double step_mean(const double *samples, int step) {
    double sum = 0;
    int count = 0;
    for (int second = step * STEP_S; second < (step + 1) * STEP_S; second++)
        if (!isnan(samples[second])) {
            sum += samples[second];
            count++;
        }
    return count ? sum / count : NAN;
}

static double plain_step(const double *samples, int step) {
    int before = step * STEP_S;
    int after = before;
    if (!isnan(step_mean(samples, step)))
        return step_mean(samples, step);
    while (before >= 0 && isnan(samples[before]))
        before--;
    while (after < SECONDS && isnan(samples[after]))
        after++;
    if (before < 0 || after == SECONDS || after - before - 1 > MAX_GAP_S)
        return NAN;
    const int left = before / STEP_S;
    const int right = after / STEP_S;
    return (step_mean(samples, left) * (right - step) + step_mean(samples, right) * (step - left)) /
           (right - left);
}

static const char *draw_recording(uint64_t seed, double *samples) {
    gb_random random = gb_random_start(seed, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 0, 0);
    gb_text text = {.arena = &arena};
    size_t gap_left = gb_random_below(&random, 15);
    for (int second = 0; second < SECONDS; second++) {
        if (!gap_left && gb_random_below(&random, 200) == 0)
            gap_left = 1 + gb_random_below(&random, 35);
        samples[second] = gap_left ? NAN : (double)gb_random_below(&random, 2000) / 100;
        if (!gap_left)
            gb_text_add(&text, "2024-03-13 %s,%.2f\n", clock_of(second), samples[second]);
        else if (gap_left-- % 3 == 0)
            gb_text_add(&text, "2024-03-13 %s,%s\n", clock_of(second), second % 2 ? "-999" : "N/A");
    }
    return gb_text_string(&text);
}

static void steps_and_periods_follow_their_definition(void **state) {
    (void)state;
    size_t dropped = 0;
    for (uint64_t seed = 0; seed < 40; seed++) {
        double samples[SECONDS];
        gb_recording recording;
        const gb_source *source = source_of(draw_recording(seed, samples), "max_gap_s: 25");
        assert_ok(gb_recording_read(&arena, source, &speed, STEP_S, STEPS, &inputs, &recording, &error));
        size_t kept = 0;
        for (int period = 0; period < SECONDS / STEP_S / STEPS; period++) {
            double sum = 0;
            for (int step = 0; step < STEPS; step++)
                sum += plain_step(samples, period * STEPS + step);
            if (isnan(sum))
                continue;
            assert_true(kept < recording.periods);
            assert_near(recording.start_s[kept], DAY_START_S + period * STEPS * STEP_S, 0);
            for (int step = 0; step < STEPS; step++)
                assert_near(recording.values[kept * STEPS + (size_t)step],
                            plain_step(samples, period * STEPS + step), 1e-12);
            kept++;
        }
        assert_int_equal(recording.periods, kept);
        assert_int_equal(recording.dropped, SECONDS / STEP_S / STEPS - kept);
        dropped += recording.dropped;
    }
    assert_in_range(dropped, 40, 300);
}

/* Two minutes of a sawtooth of -3 to 3 mHz, written as `scale` x mHz + `offset`. */
static const char *sawtooth(const char *header, const char *date, double offset, double scale, char mark) {
    gb_text text = {.arena = &arena};
    gb_text_add(&text, "%s", header);
    for (int second = 0; second < 120; second++) {
        char value[32];
        (void)snprintf(value, sizeof value, "%.4f", offset + scale * (second % 7 - 3));
        *strchr(value, '.') = mark;
        if (date)
            gb_text_add(&text, "%s%s%c", date, clock_of(second), mark == ',' ? ';' : ',');
        gb_text_add(&text, "%s%s\n", second == 50 ? "N/A" : value, date && mark == ',' ? ";" : "");
    }
    gb_text_add(&text, "%s", mark == ',' ? header : "");
    return gb_text_string(&text);
}

static void frequency_is_read_in_every_usual_layout(void **state) {
    (void)state;
    const char *const cases[][2] = {
        {sawtooth("Donn\xE9"
                  "es \xE0 titre indicatif, sans garantie; 2024\n",
                  "13/03/2024 ", 50, 1e-3, ','),
         ""},
        {sawtooth("", "2024-03-13 ", 0, 1, '.'), ""},
        {sawtooth(",0\n", "2024-03-13 ", 0, 1, '.'), ""},
        {sawtooth(",Value\n", "2024-03-13T", 0, 1e-3, '.'), ""},
        {sawtooth("date,time,f\n", "13.03.2024,", 60, 1e-3, '.'), ""},
        {sawtooth("time,frequency [mHz]\n", "", 50000, 1, '.'), ""},
        {sawtooth("", NULL, 0, 1, '.'), "step_s: 1, unit: mHz"},
        {sawtooth("", NULL, 50, 1e-3, ','), "step_s: 1"},
        {sawtooth("Frequency, Hz\n", NULL, 50, 1e-3, ','), "step_s: 1"},
    };
    for (size_t i = 0; i < GB_COUNT(cases); i++) {
        gb_recording recording = {0};
        if (gb_recording_read(&arena, source_of(cases[i][0], cases[i][1]), &frequency, 1, 60, &inputs,
                              &recording, &error))
            fail_msg("case %zu: %s", i, error.message);
        assert_int_equal(recording.periods, 2);
        assert_int_equal(inputs.readings[0].gaps_bridged, 1);
        for (int second = 0; second < 120; second++)
            assert_near(recording.values[second], 1e-3 * (second % 7 - 3), 1e-12);
    }
}

static void implausible_signals_get_a_message(void **state) {
    (void)state;
    const char *const cases[][3] = {
        {sawtooth("time,frequency\n", "", 40, 1e-3, '.'), "", "not plausible as a frequency"},
        {sawtooth("time,frequency\n", "", 50, 1e-3, '.'), "unit: mHz", "not in the stated unit"},
        {sawtooth("time,frequency\n", "", 0, 1e-3, '.'), "unit: mHz", "too small"},
        {sawtooth("time,frequency\n", "", 0, 10, '.'), "unit: Hz", "a.csv:2: -30.0000 Hz"},
        {"time,f\n00:00,50\n00:01,50.1\n00:02,500\n", "", "a.csv:4: 500 Hz"},
        {sawtooth("", "", 0.99, 1e-3, '.'), "", "not plausible as a frequency"},
        {"time,f\n00:00:30,50\n00:01:00,50\n", "", "data.stamps"},
        {"time,wind_speed\n00:00,5\n00:01,6\n", "", "could be the frequency"},
        {"time,f\n00:00:01,50\n00:00:02,50\n", "", "no whole period"},
        {"time,site,f\n00:00,A,50\n00:00,B,50.1\n00:01,A,50\n00:01,B,50.1\n", "", "data.where"},
    };
    gb_recording recording;
    for (size_t i = 0; i < GB_COUNT(cases); i++)
        expect_refusal(gb_recording_read(&arena, source_of(cases[i][0], cases[i][1]), &frequency, 1, 60,
                                         &inputs, &recording, &error),
                       cases[i][0], cases[i][2]);
    const char *too_fast = sawtooth("time,speed\n", "", 45, 1, '.');
    assert_refused(
        gb_recording_read(&arena, source_of(too_fast, ""), &speed, 1, 60, &inputs, &recording, &error),
        "data.unit");
}

static void what_looks_like_another_signal_is_seen_through(void **state) {
    (void)state;
    static const struct {
        const gb_column_request *request;
        const char *text, *keys, *warning;
        double middle;
    } cases[] = {
        {&frequency, "Actual,Scheduled frequency\n50.01,50\n50.02,50\n50.01,50\n", "", NULL, 0.02},
        {&frequency, "df [mHz]\n10\n999.9\n30\n", "", "33% of the steps", 0.02},
        {&frequency, "f\n50\n50\n50\n", "", "never changes", 0},
        {&frequency, "50,012\n49,998\n50,003\n", "decimal: point, column: 1", "far more", -1},
        {&speed, "time,speed\n0:00,1\n0:00,5\n0:00,3\n", "", NULL, 5},
        {&speed, "name,unit,value\nT,K,280\nW,km/h,9\nW,km/h,18\nW,km/h,9\n", "where: {name: W}", NULL, 5},
        {&speed, "speed (furlongs)\n1\n5\n3\n", "", "'furlongs' is not understood", 5},
        {&speed, "speed\n20\n25\n20\n", "", "taken as m/s", 25},
    };
    for (size_t i = 0; i < GB_COUNT(cases); i++) {
        gb_source source = *source_of(cases[i].text, cases[i].keys);
        gb_recording recording;
        source.step_s = 20;
        assert_ok(gb_recording_read(&arena, &source, cases[i].request, 20, 3, &inputs, &recording, &error));
        assert_near(recording.values[1], cases[i].middle, 1e-12);
        assert_true(cases[i].warning ? warned_of(cases[i].warning) : !inputs.warning_count);
    }
}

static void a_coarse_recording_is_held_with_a_warning(void **state) {
    (void)state;
    gb_recording recording;
    const gb_source *source =
        source_of("time,u,v\n00:50,0,1\n01:00,3,-4\n01:10,0,2\n01:20,0,3\n01:30,0,1\n01:50,0,1\n", "");
    assert_ok(gb_recording_read(&arena, source, &speed, 300, 6, &inputs, &recording, &error));
    assert_int_equal(recording.periods, 1);
    assert_int_equal(recording.dropped, 2);
    assert_near(recording.start_s[0], 3600, 0);
    const double expected[] = {5, 5, 2, 2, 3, 3};
    assert_memory_equal(recording.values, expected, sizeof expected);
    assert_true(warned_of("held") && warned_of("2 of 3 periods dropped"));
}

static void a_gap_within_a_long_step_drops_its_period(void **state) {
    (void)state;
    gb_text text = {.arena = &arena};
    for (int second = 30; second < 5 * 3600 - 120; second += 10)
        if (second < 5000 || (second > 5100 && second < 10770) || second >= 10850)
            gb_text_add(&text, "2024-03-13 %s,%d\n", clock_of(second), second / 3600);
    gb_recording recording;
    const gb_source *source = source_of(gb_text_string(&text), "timezone: Asia/Kolkata");
    assert_ok(gb_recording_read(&arena, source, &speed, 3600, 1, &inputs, &recording, &error));
    const double expected[] = {0, 2, 3}; /* a gap of 80 s is shared by hours 2 and 3 */
    assert_int_equal(recording.periods, 3);
    assert_memory_equal(recording.values, expected, sizeof expected);
    assert_near(recording.start_s[0], DAY_START_S - 5.5 * 3600, 0);
}

static void rare_damage_is_left_out_with_a_warning(void **state) {
    (void)state;
    gb_text text = {.arena = &arena};
    for (int second = 0; second < 3600; second++) {
        const int written_second = second == 500 ? 560 : second == 900 ? 7 : second;
        gb_text_add(&text, "%s,%s\n", second == 1500 ? "void" : clock_of(written_second),
                    second == 2000             ? "0"
                    : written_second == second ? "50.01"
                                               : "49");
        gb_text_add(&text, "%s", second == 3000 ? "00:50:00,50.03\n" : "");
    }
    gb_recording recording;
    assert_ok(gb_recording_read(&arena, source_of(gb_text_string(&text), ""), &frequency, 1, 3600, &inputs,
                                &recording, &error));
    for (int second = 0; second < 3600; second++)
        assert_near(recording.values[second], second == 3000 ? 0.02 : 0.01, 1e-12);
    assert_true(warned_of("a.csv:501: '560 s' (and 1 more) is out of order") &&
                warned_of("a.csv:1501: 'void"));
    assert_true(warned_of("a.csv:2001: '0' is taken to mark a missing value"));
}

static void a_repeated_hour_needs_its_zone(void **state) {
    (void)state;
    gb_text text = {.arena = &arena};
    for (int minute = 0; minute < 300; minute++)
        gb_text_add(&text, "27.10.2024 %s,%d\n", clock_of(60 * (minute < 180 ? minute : minute - 60)),
                    minute / 60);
    gb_recording recording;
    const gb_source *source = source_of(gb_text_string(&text), "timezone: Europe/Berlin");
    assert_ok(gb_recording_read(&arena, source, &speed, 3600, 1, &inputs, &recording, &error));
    const double expected[] = {0, 1, 2, 3, 4};
    assert_int_equal(recording.periods, 5);
    assert_memory_equal(recording.values, expected, sizeof expected);
    assert_refused(gb_recording_read(&arena, source_with(""), &speed, 3600, 1, &inputs, &recording, &error),
                   "data.timezone");
}

static void dead_and_foreign_files_of_a_glob_add_nothing(void **state) {
    (void)state;
    (void)source_of("time,site,f\n2024-03-12 00:00,B,50.2\n2024-03-12 00:01,B,50.2\n", "");
    add_file("b.csv", "time,site,f\n2024-03-13 00:00,A,50.1\n2024-03-13 00:01,A,50.1\n");
    add_file("c.csv", "time,site,f\n2024-03-14 00:00,A,0\n2024-03-14 00:01,A,0\n");
    gb_recording recording;
    assert_ok(gb_recording_read(&arena, source_with("where: {site: A}"), &frequency, 60, 2, &inputs,
                                &recording, &error));
    assert_true(recording.dated && recording.periods == 1 && recording.dropped == 1);
    assert_near(recording.start_s[0], DAY_START_S, 0);
}

static void too_long_a_step_s_does_not_stop_averaging(void **state) {
    (void)state;
    gb_recording recording;
    const gb_source *source = source_of("00:00:00,1\n00:00:05,3\n00:00:10,4\n", "step_s: 60");
    assert_ok(gb_recording_read(&arena, source, &speed, 10, 1, &inputs, &recording, &error));
    assert_near(recording.values[0], 2, 0);
}

static void files_without_stamps_each_start_a_period(void **state) {
    (void)state;
    (void)source_of("1\n2\n3\n", "");
    add_file("b.csv", "knots\n9\n18\n");
    gb_recording recording;
    assert_ok(
        gb_recording_read(&arena, source_with("step_s: 100"), &speed, 100, 2, &inputs, &recording, &error));
    assert_int_equal(recording.periods, 2);
    assert_near(recording.values[2], 4.63, 1e-12);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_and_periods_follow_their_definition),
        cmocka_unit_test(frequency_is_read_in_every_usual_layout),
        cmocka_unit_test(implausible_signals_get_a_message),
        cmocka_unit_test(what_looks_like_another_signal_is_seen_through),
        cmocka_unit_test(a_coarse_recording_is_held_with_a_warning),
        cmocka_unit_test(a_gap_within_a_long_step_drops_its_period),
        cmocka_unit_test(rare_damage_is_left_out_with_a_warning),
        cmocka_unit_test(a_repeated_hour_needs_its_zone),
        cmocka_unit_test(dead_and_foreign_files_of_a_glob_add_nothing),
        cmocka_unit_test(too_long_a_step_s_does_not_stop_averaging),
        cmocka_unit_test(files_without_stamps_each_start_a_period),
    };
    return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
