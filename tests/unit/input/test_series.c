/* Time series: stamps, zones, order, and joining on a grid. */
#include "reader.h"

#include <time.h>

static const gb_column_request price = {.quantity = GB_QUANTITY_PRICE};
static const double LATE_S = 1710367200;   /* 2024-03-13 22:00 UTC */
static const double SPRING_S = 1711839600; /* 2024-03-31 00:00 in Copenhagen */
static const double AUTUMN_S = 1729980000; /* 2024-10-27 00:00 there */

/* The prices 1, 2, 3 ... in hours that follow each other. */
static void expect_hours(const gb_source *source, const char *text, double start_s, size_t count) {
    gb_series series = {0};
    if (gb_series_read(&arena, source, &price, 1, &inputs, &series, &error) != GB_OK || series.rows != count)
        fail_msg("%zu rows from\n%s\n%s", series.rows, text, error.message);
    for (size_t i = 0; i < series.rows; i++)
        if (series.start_s[i] != start_s + 3600 * (double)i || series.end_s[i] != series.start_s[i] + 3600 ||
            series.values[0][i] != (double)i + 1)
            fail_msg("row %zu is %g from %.0f to %.0f in\n%s", i, series.values[0][i], series.start_s[i],
                     series.end_s[i], text);
}

static void every_spelling_gives_the_same_hours(void **state) {
    (void)state;
    static const char *const cases[][5] = {
        /* The header's time columns, three stamps, and keys. */
        {"time", "2024-03-13T22:00:00Z", "2024-03-13t23:00z", "2024-03-14", ""},
        {"time", "2024-03-13T23:00:00+01:00", "2024-03-13T18:00-05:00", "2024-03-14 05:30:00.000 +0530", ""},
        {"time", "2024-03-13 22:00:00 +0000 UTC", "2024-03-14 00:00 CET",
         "2024-03-14T01:00+01:00[Europe/Paris]", "timezone: Asia/Tokyo"},
        {"time", "13.03.2024 22:00", "13.3.2024 23.00.00", "13.03.2024 24:00", "stamps: start"},
        {"time", "13/03/24 22:00", "13/03/24 23:00", "14/03/24 0:00", ""},
        {"time", "24-03-13 22:00", "24-03-13 23:00", "24-03-14 00:00", ""},
        {"time", "3/13/2024 10:00:00 PM", "3/13/2024 11 p.m.", "3/14/2024 12:00AM", ""},
        {"time", "13 03 2024 22:00", "13-MAR-24 23:00", "\"Thu, March 14th, 2024 00:00\"", ""},
        {"time", "2024/3/13 22h00", "13. März 2024 23:00", "2024-Mar-14_00-00-00", ""},
        {"time", "202403132200", "202403132300", "202403140000", ""},
        {"time", "2024031322", "2024031323", "2024031400", ""},
        {"time", "20240313 22:00", "20240313T230000Z", "20240314:0000", ""},
        {"time", "1710367200", "1710370800.0", "1.7103744e9", "timezone: CET"},
        {"t", "1710367200000", "1710370800000", "1710374400000", ""},
        {"date", "45364.916666667", "45364.958333333", "45365", ""},
        {"time", "45364.916666667", "45364.958333333", "45365", "time_format: excel"},
        {"date,hour", "45364,22.0", "45364,23.0", "45365,0.0", ""},
        {"time", "45364.916666667", "45364.958333333", "45365", ""},
        {"date,hour", "2024-03-13 00:00:00,22", "2024-03-13 00:00:00,23", "2024-03-14 00:00:00,0", ""},
        {"time,zone", "2024-03-13 23:00,CET", "2024-03-14 00:00,CET", "2024-03-14 02:00,CEST", ""},
        {"date,time", "13/03/2024,22:00:00", "13/03/2024,23:00:00", "14/03/2024,00:00:00", ""},
        {",Hours", "13-03-2024,22\302\240-\302\24023", "13/3/2024,23-00", "14-03-2024,00:00-00:59", ""},
        {"date,hour", "2024-03-13,23", "2024-03-13,24", "2024-03-14,1", ""},
        {"Year,Month,Day,Hour,Minute", "2024,3,13,22,0", "2024,3,13,23,0", "2024,3,14,0,0", ""},
        {"MTU (CET/CEST)", "13.03.2024 23:00 - 14.03.2024 00:00", "14.03.2024 00:00 \xE2\x80\x93 01:00",
         "2024-03-14T01:00/2024-03-14T02:00", ""},
        {"Time [UTC-5]", "2024-03-13 17:00", "2024-03-13 18:00", "2024-03-13 19:00", ""},
        {"time", "2024-03-13 17:00", "2024-03-13 18:00", "2024-03-13 19:00", "timezone: america/chicago"},
        {"time", "2024-03-13 23:00", "2024-03-14 00:00", "2024-03-14 01:00", "stamps: end"},
        {"Local,GMTIntervalEnd", "03/13/2024 18:00,03/13/2024 23:00", "03/13/2024 19:00,03/14/2024 00:00",
         "03/13/2024 20:00,03/14/2024 01:00", "timezone: America/Chicago"},
        {"made,end,start", "2024-03-12,2024-03-13 23:00,2024-03-13 22:00",
         "2024-03-12,2024-03-14 00:00,2024-03-13 23:00", "2024-03-12,2024-03-14 01:00,2024-03-14 00:00", ""},
        {"when", "22|073|2024.0", "23|073|2024.00", "00|074|2024.0", "time_format: '%H|%j|%Y.%f'"},
        {"a,b", "22:00,2024-03-13", "23:00,2024-03-13", "00:00,2024-03-14", "time_column: [b, a]"},
    };
    for (size_t i = 0; i < GB_COUNT(cases); i++)
        for (int newest_first = 0; newest_first < 2; newest_first++) {
            const char *text = NULL;
            const char *const *row = cases[i];
            assert_ok(gb_string_format(&arena, &text, &error, "%s,price\n%s,%d\n%s,2\n%s,%d\n", row[0],
                                       row[newest_first ? 3 : 1], newest_first ? 3 : 1, row[2],
                                       row[newest_first ? 1 : 3], newest_first ? 1 : 3));
            expect_hours(source_of(text, row[4]), text, LATE_S, 3);
        }
}

static void other_layouts_give_the_same_hours(void **state) {
    (void)state;
    static const char *const dated[] = {
        "time price\n2024-03-13 22:00:00 1\n2024-03-13 23:00:00 2\n2024-03-14 00:00:00 3\n",
        "3/13/2024 10:00 PM 1,0\n3/13/2024 11:00 PM 2,0\n3/14/2024 12:00 AM 3,0\n",
        "1710367200,1\n1710370800,2\n1710370800,2\n1710374400,3\nMean,2\n",
        "Prices in öre/kWh\ntime;SE3\n13.3.24 22:00;0,1\n13.3.24 23:00;0,2\n14.3.24 00:00;0,3\n",
        "time,price in ct/kWh\n2024031322,0.1\n2024031323,0.2\n2024031400,0.3\n20240314"};
    static const char *const undated[][2] = {{"hour,price\n1,1\n2,2\n3,3\n", ""},
                                             {"00:00,1\n01:00,2\n02:00,3\n", ""},
                                             {"time_s,x\n500,1\n4100,2\n7700,3\n", ""},
                                             {"1\n2\n3\n", "step_s: 3600"},
                                             {"price\n1,0\n2,00\n3\n", "step_s: 3600"}};
    for (size_t i = 0; i < GB_COUNT(dated); i++)
        expect_hours(source_of(dated[i], ""), dated[i], LATE_S, 3);
    assert_true(warned_of("cut short"));
    for (size_t i = 0; i < GB_COUNT(undated); i++)
        expect_hours(source_of(undated[i][0], undated[i][1]), undated[i][0], 0, 3);
}

static void day_and_month_are_told_apart_by_the_whole_source(void **state) {
    (void)state;
    const double february_s = 1706745600;
    gb_text text = {.arena = &arena};
    for (int hour = 0; hour < 13 * 24;
         hour++) /* only the last day tells, and the first 2000 lines do not reach it */
        gb_text_add(&text, "02/%02d/2024 %d:00,%d\n\n\n\n\n\n\n\n", 1 + hour / 24, hour % 24, hour + 1);
    expect_hours(source_of(gb_text_string(&text), ""), "13 days", february_s, 13 * 24);
    assert_int_equal(inputs.warning_count, 0);
    const char *one_day = "01/02/2024 00:00,1\n01/02/2024 01:00,2\n";
    expect_hours(source_of(one_day, "time_format: day_first"), one_day, february_s, 2);
    expect_hours(source_of(one_day, "time_format: mm/dd/yyyy"), one_day, february_s - 30 * 86400, 2);
    expect_hours(source_of("01.02.2024 00:00,1\n01.02.2024 01:00,2\n", ""), "dots", february_s, 2);
    expect_hours(source_of("01/02/2024 23:00,1\n02/02/2024 00:00,2\n", ""), "midnight",
                 february_s + 23 * 3600, 2);
    assert_true(warned_of("day first"));
    (void)source_of(one_day, "");
    add_file("b.csv", "31/01/2024 23:00,0\n");
    gb_series series;
    assert_ok(gb_series_read(&arena, source_with(""), &price, 1, &inputs, &series, &error));
    assert_near(series.start_s[1], february_s, 0);
}

static void both_clock_changes_are_followed(void **state) {
    (void)state;
    static const char zone[] = "timezone: Europe/Copenhagen";
    static const char *const spring[] = {
        "2024-03-31 00:00,1\n2024-03-31 01:00,2\n2024-03-31 03:00,3\n",
        "2024-03-31,00 - 01,1\n2024-03-31,01 - 02,2\n2024-03-31,02 - 03,\n2024-03-31,03 - 04,3\n",
        "end,price\n2024-03-31 01:00,1\n2024-03-31 02:00,2\n2024-03-31 04:00,3\n",
        "end,price\n2024-03-31 01:00,1\n2024-03-31 03:00,2\n2024-03-31 04:00,3\n",
        "date,HE,price\n2024-03-31,1,1\n2024-03-31,2,2\n2024-03-31,4,3\n",
        "date,HE,price\n2024-03-31,1,1\n2024-03-31,2,2\n2024-03-31,3,3\n",
        "2024-03-31 00:00,1\n2024-03-31 01:00,2\n2024-03-31 02:00,9\n2024-03-31 03:00,3\n"};
    static const char *const autumn[] = {
        "2024-10-27 00:00,1\n2024-10-27 01:00,2\n2024-10-27 02:00,3\n2024-10-27 02:00,4\n2024-10-27 "
        "03:00,5\n",
        "2024-10-27 03:00,5\n2024-10-27 02:00,4\n2024-10-27 02:00,3\n2024-10-27 01:00,2\n2024-10-27 "
        "00:00,1\n",
        "date,HE,price\n2024-10-27,1,1\n2024-10-27,2,2\n2024-10-27,3,3\n2024-10-27,3,4\n2024-10-27,4,5\n",
        "date,HE,price\n2024-10-27,1,1\n2024-10-27,2,2\n2024-10-27,3,3\n2024-10-27,4,4\n2024-10-27,5,5\n"};
    for (size_t i = 0; i < GB_COUNT(spring); i++)
        expect_hours(source_of(spring[i], zone), spring[i], SPRING_S, 3);
    assert_true(warned_of("the clocks skipped"));
    for (size_t i = 0; i < GB_COUNT(autumn); i++)
        expect_hours(source_of(autumn[i], zone), autumn[i], AUTUMN_S, 5);
    gb_source assuming = *source_of(autumn[0], "");
    assuming.assumed_timezone = "CET";
    expect_hours(&assuming, "an assumed zone", AUTUMN_S, 5);

    gb_series series;
    const char *once = "2024-10-27 01:00,2\n2024-10-27 02:00,3\n2024-10-27 03:00,5\n";
    assert_ok(gb_series_read(&arena, source_of(once, zone), &price, 1, &inputs, &series, &error));
    assert_near(gb_series_mean(&series, 0, AUTUMN_S + 2 * 3600, AUTUMN_S + 4 * 3600), 3, 0);
    assert_true(warned_of("both passes"));
}

static void time_in_doubt_gets_a_message(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"01/02/2024 00:00,1\n01/02/2024 01:00,2\n", "", "set data.time_format to day_first or month_first"},
        {"01/02/2024,1\n02/02/2024,2\n03/02/2024,2\n", "", "data.time_format"},
        {"13/02/2024 00:00,1\n02/14/2024 01:00,2\n", "",
         "a.csv:2: '02/14/2024 01:00' is not a date like the others"},
        {"2023-02-28,1\n2023-02-29,2\n", "", "a.csv:2: '2023-02-29'"},
        {"2024-01-01 00:00,1\n2024-01-01 0l:00,2\n2024-01-01 02:00,3\n", "",
         "a.csv:2: '2024-01-01 0l:00' is not a time stamp"},
        {"02:00,1\n04:00,2\n03:00,3\n05:00,3\n06:00,3\n", "", "a.csv:3: time jumps"},
        {"2024-01-01,1\n2024-01-02,2\n2024-01-03,2\n2024-01-01,3\n2024-01-02,3\n", "",
         "a.csv:4: 2024-01-01T00:00:00 comes twice"},
        {"2024-10-27 01:00,1\n2024-10-27 02:00,2\n2024-10-27 02:00,3\n", "", "set data.timezone"},
        {"2024-03-31 01:45,1\n2024-03-31 02:00,2\n", "timezone: CET", "skipped 2024-03-31T02:00"},
        {"time,area,price\n2024-01-01,A,1\n2024-01-01,B,2\n2024-01-02,A,1\n", "",
         "data.where, such as {area: A}"},
        {"price\n1\n2\n", "", "set data.step_s"},
        {"time,price\n0,1\n1,2\n", "", "set data.time_format to seconds"},
        {"time,price\nnoon,1\ndusk,2\n", "", "a.csv:2: 'noon' is not a known kind"},
        {"2024-01-01,1\n", "", "only one time stamp"},
        {"49,98\n50,12\n", "step_s: 1", "data.decimal"},
        {"2024-01-01,1\n2024-01-02,1\n", "time_format: french", "data.time_format: 'french' is unknown"},
        {"time,price\n2024-01-01,\n2024-01-02,N/A\n", "", "has no values"},
    };
    gb_series series;
    for (size_t i = 0; i < GB_COUNT(cases); i++)
        expect_refusal(
            gb_series_read(&arena, source_of(cases[i][0], cases[i][1]), &price, 1, &inputs, &series, &error),
            cases[i][0], cases[i][2]);
}

static void files_are_joined_by_time_and_may_overlap_where_they_agree(void **state) {
    (void)state;
    (void)source_of("2024-03-14 01:00;4\n2024-03-14 00:00;3\n2024-03-13 23:00;2\n", "");
    add_file("b.csv", "price,time\n1,1710367200\n2,1710370800\n3,1710374400\n");
    expect_hours(source_with(""), "two files", LATE_S, 4);
    add_file("c.csv", "2024-03-14 00:00,7\n2024-03-14 01:00,4\n");
    gb_series series;
    assert_refused(gb_series_read(&arena, source_with(""), &price, 1, &inputs, &series, &error),
                   "the two files differ");
}

static void coarser_rows_are_held_and_finer_ones_averaged(void **state) {
    (void)state;
    gb_text text = {.arena = &arena};
    gb_text_add(&text, "hour,price\n");
    for (int hour = 0; hour < 20; hour++)
        gb_text_add(&text, "%d,0.1\n", hour);
    for (int quarter = 0; quarter < 16; quarter++) /* the market moves to quarters; one is absent */
        if (quarter != 13)
            gb_text_add(&text, "%g,%d\n", 20 + quarter / 4.0, quarter);
    gb_series series;
    double values[4];
    assert_ok(
        gb_series_read(&arena, source_of(gb_text_string(&text), ""), &price, 1, &inputs, &series, &error));
    assert_near(gb_series_mean(&series, 0, 900, 5000), 0.1, 0);
    assert_int_equal(gb_series_resample(&series, 0, 20 * 3600, 3600, 4, values), 1);
    assert_near(values[0], 1.5, 1e-12);
    assert_near(values[2], 9.5, 1e-12);
    assert_true(isnan(values[3]) && isnan(gb_series_mean(&series, 0, -1, 1)) &&
                isnan(gb_series_mean(&series, 0, 86399, 86401)));
    assert_refused(gb_series_require(&series, 0, NULL, 20 * 3600, 3600, 4, values, &error),
                   "no value for hour 23");
}

static void gaps_do_not_pass_for_long_rows(void **state) {
    (void)state;
    gb_series series;
    assert_ok(gb_series_read(&arena, source_of("00:00,1\n01:00,2\n04:00,3\n07:00,4\n", ""), &price, 1,
                             &inputs, &series, &error));
    assert_int_equal(inputs.readings[0].gaps, 2);
    assert_true(isnan(gb_series_mean(&series, 0, 2 * 3600, 3 * 3600)));
}

static void energy_becomes_power_by_the_step(void **state) {
    (void)state;
    const gb_column_request power = {.quantity = GB_QUANTITY_POWER};
    gb_series series;
    assert_ok(gb_series_read(&arena, source_of("time,Production [kWh]\n00:00,250\n00:15,500\n", ""), &power,
                             1, NULL, &series, &error));
    assert_near(series.values[0][1], 2, 1e-12);
}

static void the_calendar_agrees_with_the_c_library(void **state) {
    (void)state;
    static const char *const names[] = {"Europe/Copenhagen", "America/Santiago", "Australia/Lord_Howe"};
    for (size_t i = 0; i < GB_COUNT(names); i++) {
        const gb_zone *zone = NULL;
        assert_ok(gb_zone_load(&arena, names[i], &zone, &error));
        assert_int_equal(setenv("TZ", names[i], 1), 0);
        tzset();
        for (time_t time = 100000000; time < 2100000000; time += 200003) {
            struct tm expected;
            char text[32];
            assert_true(strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%S", localtime_r(&time, &expected)));
            assert_memory_equal(gb_time_format(zone, (double)time).text, text, strlen(text));
            int64_t times_s[2] = {0};
            assert_true(gb_zone_times(zone, time + expected.tm_gmtoff, times_s) > 0);
            assert_true(times_s[0] == time || times_s[1] == time);
        }
    }
}

static void days_have_23_to_25_hours(void **state) {
    (void)state;
    const gb_zone *zone = NULL;
    int64_t day = 0;
    assert_ok(gb_zone_load(&arena, "cet", &zone, &error));
    assert_ok(gb_day_parse("2024-03-31", &day, &error));
    assert_near(gb_day_start_s(zone, day), SPRING_S, 0);
    assert_near(gb_day_start_s(zone, day + 1), SPRING_S + 23 * 3600, 0);
    assert_ok(gb_day_parse("27 Oct 2024", &day, &error));
    assert_near(gb_day_start_s(zone, day + 1), AUTUMN_S + 25 * 3600, 0);
    assert_string_equal(gb_day_format(day).text, "2024-10-27");
    assert_string_equal(gb_time_format(zone, gb_day_time_s(zone, day, 12)).text, "2024-10-27T12:00:00+01:00");
    assert_refused(gb_day_parse("01/02/2024", &day, &error), "day first or month first");
    assert_refused(gb_day_parse("2023-02-29", &day, &error), "not a date");
    assert_refused(gb_zone_load(&arena, "Europe", &zone, &error), "time zone database");
    assert_refused(gb_zone_load(&arena, "US/Absent", &zone, &error), "tzdata-legacy");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_gives_the_same_hours),
        cmocka_unit_test(other_layouts_give_the_same_hours),
        cmocka_unit_test(day_and_month_are_told_apart_by_the_whole_source),
        cmocka_unit_test(both_clock_changes_are_followed),
        cmocka_unit_test(time_in_doubt_gets_a_message),
        cmocka_unit_test(files_are_joined_by_time_and_may_overlap_where_they_agree),
        cmocka_unit_test(coarser_rows_are_held_and_finer_ones_averaged),
        cmocka_unit_test(gaps_do_not_pass_for_long_rows),
        cmocka_unit_test(energy_becomes_power_by_the_step),
        cmocka_unit_test(the_calendar_agrees_with_the_c_library),
        cmocka_unit_test(days_have_23_to_25_hours),
    };
    return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
