/* Tables: encodings, separators, headers, numbers, columns and units. */
#include "reader.h"

#include <zlib.h>

#include "base/random.h"
#include "input/file/limits.h"
#include "input/file/text/number.h"

static const gb_column_request curve[] = {{.quantity = GB_QUANTITY_POWER, .rated_mw = 5},
                                          {.quantity = GB_QUANTITY_SPEED}};
static const char clean[] = "speed [m/s],power [kW]\n3,40.5\n7.5,1250\n12,5000\n";

static void expect_clean_curve(const gb_source *source, const char *text) {
    static const double expected[2][3] = {{0.0405, 1.25, 5}, {3, 7.5, 12}};
    gb_table table = {0};
    if (gb_table_read(&arena, source, curve, 2, &inputs, &table, &error) != GB_OK || table.rows != 3)
        fail_msg("%zu rows from\n%s\n%s", table.rows, text, error.message);
    for (size_t i = 0; i < 2 * table.rows; i++)
        if (!(fabs(table.values[i % 2][i / 2] - expected[i % 2][i / 2]) < 1e-12))
            fail_msg("%g for %g from\n%s", table.values[i % 2][i / 2], expected[i % 2][i / 2], text);
}

static void every_spelling_gives_the_clean_table(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {clean, ""},
        {"\xEF\xBB\xBFSPEED (M/S),POWER (KW)\r\n3,40.5\r\n7.5,1250\r\n12,5000", ""},
        {"speed,power_kw\r3,40.5\r7.5,1250\r12,5000\r\x1A", ""},
        {"speed,power_kw\r\r\n3,40.5\r\r\n7.5,1250\r\r\n12,5000\r\r\n", ""},
        {"Windgeschwindigkeit;Leistung [kW];\xB0"
         "C\n3;40,5;1\n7,5;1.250;2\n12;5.000,0;3\n",
         ""},
        {"sep=|\nspeed|kW\n3|40,5\n7,5|1\xC2\xA0"
         "250\n12|5'000\n",
         ""},
        {"speed\tpower\n(m/s)\t(kW)\n3\t40.5\n7.5\t1,250\n12\t5,000.0\n", ""},
        {"  Wind Speed [m/s]   Power [kW]\n  3    40.5\n 7.5 1250\n 12 \t 5000\n", ""},
        {"# a curve\n# speed [m/s] power [kW]\n3 4.05e1\n# rising\n7.5 1.25E+03\n12 +5000.\n", ""},
        {"\"speed\" \"power_kW\"\n\"1\" 3 40.5\n\"2\" 7.5 1250\n\"3\" 12 5000\n", ""},
        {"\"Wind\nspeed\",\"Power, \"\"net\"\" (kW)\"\n\"3\",\"40,5\"\n\"7,5\",\"1250\"\n\"12\",\"5000\"\n",
         ""},
        {"Turbine 5\" model,,\nHub height,90,\n2024,,\n,,\nspeed,power "
         "[kW],\n\n3,40.5,\n,,\n7.5,1250,\n12,5000,\n"
         "Total,6290.5,\nSource: the maker, 2024\n",
         ""},
        {"| speed | power (kW) |\n|---|---:|\n| 3 | 40.5 |\n| 7.5 | 1250 |\n| 12 | 5000 |\n", ""},
        {"speed,power_kw\n3,40.5\nspeed,power_kw\n7.5,1250\nN/A,\n12,5000\n", ""},
        {"3,40.5\n7.5,1250\n12,5000\n", ""},
        {"ws,production (MWh/h)\n3,0.0405\n7.5,1.25\n12,5\n", ""},
        {"```\nws,kW,note\n3,40.5,a\n7.5,1250,b\n12,5000", ""},
        {"t,ws,ws,kW\nheight,10,80,\n0:01,1,3,40.5\n0:02,1,7.5,1250\n0:03,1,12,5000\n```\n",
         "column: [4, 80]"},
        {",P,v\n0,40500,3\n1,1250000,7.5\n2,5000000,12\n", ""},
        {"speed_kmh,power_pu\n10.8,0.0081\n27,0.25\n43.2,1\n", ""},
        {"speed,power [%]\n3,0.81\n7.5,25%\n12,100\n", ""},
        {"sonic m/s,Power [K W],TheoreticalPower\n3,40.5,1\n7.5,1250,2\n12,5000,3\n", ""},
        {"a,b,c\n1,10.8,0.0405\n1,27,1.25\n1,43.2,5\n", "column: [C, 2], unit: [MW, km/h]"},
        {"ws,power_mw,other_mw\n3,0.0405,1\n7.5,1.25,1\n12,5,1\n", "column: [ws, power mw]"},
        {"site,speed,power_kw\nÅs,3,40.5\nB,4,1\nås,7.5,1250\nC,12,5000\n", "where: {SITE: [ÅS, c]}"},
        {"\xF1\xEA\xEE\xF0\xEE\xF1\xF2\xFC,x,kW\n3,1,40.5\n7.5,1,1250\n12,1,5000\n",
         "encoding: cp1251, column: [kW, скорость]"},
        {"\"ws,kW\"\n\"3,40.5\"\n\"7.5,1250\"\n\"12,5000\"\n", ""},
        {"ws;kW\n\"3;40,5\"\n\"7,5;1250\"\n12;5000\n", ""},
        {"\"ws,\"\"P, kW\"\"\";\n\"3,\"\"40,5\"\"\";\n\"7.5,1250\";\n\"12,5000\";\n", ""},
        {"10,8 km/h;40,5kW\n27 km/h;1 250 kW\n43,2 kmh;5000\n", ""},
        {"10.8 km/h 40.5 kW\n27 km/h 1250 kW\n43.2 km/h 5000 kW\n", ""},
        {"ws,power_kw,power_kw\n,1.225,1.1\n3,40.5,1\n7.5,1250,1\n12,5000,1\n", "column: ['1.225', ws]"},
        {"time,kW,ws [km/h]\n,1,80\n0:01,40.5,10.8\n0:02,1250,27\n0:03,5000,43.2\n", ""},
        {"time,power_kw,Speed [km/h]\nUTC,Avg,Avg\n0:01,40.5,10.8\n0:02,1250,27\n0:03,5000,43.2\n", ""},
        {",ws,power\n,km/h,kW\ntime,,\n0:01,10.8,40.5\n0:02,27,1250\n0:03,43.2,5000\n", ""},
        {"Wind speed (km/h)\nws,kW\n10.8,40.5\n27,1250\n43.2,5000\n", ""},
        {"windspeedkmh,kW\n10.8,40.5\n27,1250\n43.2,5000\n", ""},
        {"wind_u,wind_v,Speed of sound,kW\n0,-3,340,40.5\n4.5,6,340,1250\n12,0,340,5000\n", ""},
        {"\xEF\xBC\x93,40.5\n7.5,1250\n12,5000\n", "unit: kW"},
    };
    for (size_t i = 0; i < GB_COUNT(cases); i++)
        expect_clean_curve(source_of(cases[i][0], cases[i][1]), cases[i][0]);
}

static void wide_encodings_are_found_with_or_without_a_mark(void **state) {
    (void)state;
    for (unsigned variant = 0; variant < 8; variant++) {
        const size_t width = variant & 1 ? 4 : 2;
        const size_t low = variant & 2 ? width - 1 : 0;
        const size_t marks = variant / 4;
        char bytes[4 * sizeof clean] = {0};
        bytes[low] = '\xFF';
        bytes[marks ? low ^ 1 : low] = '\xFE';
        for (size_t i = 0; clean[i]; i++)
            bytes[(i + marks) * width + low] = clean[i];
        remove_files();
        (void)write_bytes("a.txt", bytes, (strlen(clean) + marks) * width);
        expect_clean_curve(source_with(""), "wide text");
    }
}

static void gzip_is_read_in_members_and_refused_when_cut(void **state) {
    (void)state;
    remove_files();
    const char *path = write_bytes("a.csv.gz", "", 0);
    for (size_t member = 0; member < 2; member++) {
        gzFile file = gzopen(path, "ab");
        assert_true(gzwrite(file, clean + 30 * member, member ? sizeof clean - 31 : 30) > 0);
        assert_int_equal(gzclose(file), Z_OK);
    }
    expect_clean_curve(source_with(""), "gzip");
    assert_int_equal(truncate(path, (off_t)inputs.files[0].bytes - 3), 0);
    gb_table table;
    assert_refused(gb_table_read(&arena, source_with(""), curve, 2, &inputs, &table, &error), "cut short");
}

static void the_log_holds_the_checksum_once(void **state) {
    (void)state;
    const gb_source *source = source_of(clean, "");
    expect_clean_curve(source, clean);
    expect_clean_curve(source, clean);
    assert_int_equal(inputs.file_count, 1);
    assert_int_equal(inputs.reading_count, 1);
    assert_int_equal(inputs.files[0].bytes, strlen(clean));
    assert_near(inputs.readings[0].columns[1].mean, 7.5, 1e-12);
    assert_near(inputs.readings[0].columns[1].deviation, sqrt(13.5), 1e-12);
    assert_ok(gb_input_log_checksum(&inputs, "model", write_bytes("b", "123456789", 9), &error));
    assert_string_equal(inputs.files[1].checksum, "crc32:cbf43926"); /* the standard check value */
    assert_ok(gb_input_log_checksum(&inputs, "model", inputs.files[0].path, &error));
    assert_string_equal(inputs.files[2].checksum, inputs.files[0].checksum);
}

static void what_is_wrong_or_ambiguous_gets_a_message(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"", "", "no rows of numbers"},
        {"speed,power\n", "", "no rows of numbers"},
        {"\xD0\xCF\x11\xE0....", "", "save the sheet as CSV"},
        {"GRIB....", "", "download it as NetCDF"},
        {"\1\2\3\4\5\6\7\1\2\3", "", "binary"},
        {"<!DOCTYPE html>\n1,2\n", "", "web page"},
        {"[\n1,\n2, 3]", "", "JSON"},
        {"speed,power_kw\n3,4O.5\n7.5,1250\n", "", "a.csv:2: '4O.5' in 'power_kw' is not a number"},
        {"speed,power_kw\n3,40.5\n7.5,1250\n12,about 5000\n", "", "a.csv:4: 'about 5000'"},
        {"speed,power_kw\n3,40.5\nstop,stop\n12,5000\n", "", "a.csv:3: 'stop'"},
        {"speed,power_kw\n3,40,5\n7,5,1250\n", "", "a.csv:2: has 3 cells"},
        {"speed;power_kw\n3;40,5\n4;50,5\n7;12.5\n", "",
         "a.csv:4: '12.5' in 'power_kw' is not a number with a decimal comma"},
        {"speed;power_kw\n3;950\n7;1.250\n", "", "data.decimal"},
        {"speed,power_kw\n3,40.5\n-7.5,1250\n", "", "a.csv:3: -7.5 m/s in 'speed' is not a plausible speed"},
        {"speed,power_mw\n3,40.5\n7.5,1250\n", "", "not a plausible power"},
        {"speed,power\n3,0.1\n7.5,0.9\n", "", "set data.unit"},
        {"speed,power [kWh]\n3,1\n7.5,2\n", "", "is an energy"},
        {"speed_10m,speed_80m,power_kw\n3,4,5\n", "", "set data.column to one of 'speed_10m', 'speed_80m'"},
        {"frequency,d,power_kw\n50,7,5\n", "", "could be the speed"},
        {"ws,power\n3,40 kW\n7.5,1.25 MW\n", "", "a.csv:3: 'power' is in 'MW' here"},
        {"ws,power [MW]\n3,4 kW\n", "", "in MW by its header, and in kW by its rows"},
        {"ws,power\n3 kW,40 kW\n", "", "a.csv:2: 'kW' is no unit of speed"},
        {"ws (0.1 m/s),kW\n30,40.5\n", "", "fractions of a unit"},
        {"ws,kW\n,40.5\n3,x\n4,5\n", "", "a.csv:3: 'x'"},
        {"ws [yd/s],kW\n3,40.5\n", "", "not a speed, by its unit"},
        {clean, "column: powr", "no column named 'powr'"},
        {"a,a,speed\n1,2,3\n", "column: a", "several columns named 'a'"},
        {"ws,t [K]\n1,2\n", "column: t", "not a power, by its unit"},
        {clean, "unit: Hz", "data.unit: 'Hz' is no unit of power"},
        {"site,ws,kW\n1,3,4\n", "where: {site: 4}", "no row has the values in data.where"},
        {clean, "encoding: runes", "data.encoding"},
        {clean, "timezone: ../../etc/passwd", "data.timezone"},
    };
    gb_table table;
    for (size_t i = 0; i < GB_COUNT(cases); i++)
        expect_refusal(
            gb_table_read(&arena, source_of(cases[i][0], cases[i][1]), curve, 2, &inputs, &table, &error),
            cases[i][0], cases[i][2]);
}

static void limits_are_refused_at_once(void **state) {
    (void)state;
    static char line[GB_MAX_LINE_BYTES + 2];
    gb_table table;
    memset(line, '1', GB_MAX_LINE_BYTES + 1);
    assert_refused(gb_table_read(&arena, source_of(line, ""), curve, 2, NULL, &table, &error),
                   "longer than the limit");
    for (size_t i = 0; i <= GB_MAX_COLUMNS; i++)
        line[2 * i + 1] = i < GB_MAX_COLUMNS ? ';' : '\0';
    assert_refused(gb_table_read(&arena, source_of(line, ""), curve, 2, NULL, &table, &error),
                   "2049 columns");
}

static void paths_that_are_no_file_are_refused(void **state) {
    (void)state;
    static const char *const cases[][2] = {{"/tmp", "is a folder"},
                                           {"/dev/null", "pipe or device"},
                                           {"absent.csv", "there is no file"},
                                           {"absent*.csv", "no file matches"}};
    gb_table table;
    for (size_t i = 0; i < GB_COUNT(cases); i++) {
        const gb_source source = {.key = "data", .files = {1, &cases[i][0]}};
        assert_refused(gb_table_read(&arena, &source, curve, 2, NULL, &table, &error), cases[i][1]);
    }
}

static void files_of_a_glob_may_differ_and_come_in_natural_order(void **state) {
    (void)state;
    remove_files();
    add_file("10.csv", "12\t5000000\n");
    add_file("2.csv", "power_mw;speed\n1,25;7,5\n");
    add_file("1.csv", "speed,power_kw\n3,40.5\n");
    add_file("readme.txt", "Three rows.\n");
    expect_clean_curve(source_with(""), "three files");
    assert_true(warned_of("readme.txt: has no rows"));
}

static void headers_of_several_rows_are_joined(void **state) {
    (void)state;
    gb_header header;
    assert_ok(gb_header_read(&arena,
                             source_of("Prices,,,,\n,A,,B,\nday,Up,Down,Up,Down\n2024-01-01,1,2,3,4\n", ""),
                             &header, &error));
    assert_int_equal(header.count, 5);
    assert_string_equal(header.names[2], "A Down");
    assert_string_equal(header.names[3], "B Up");
    assert_true(header.has_time && !header.numeric[0] && header.numeric[1]);
    assert_ok(gb_header_read(
        &arena, source_of("Made,today,\ntime,5,95\n2024-01-01,1,2\n2024-01-02,1,2\n", ""), &header, &error));
    assert_string_equal(header.names[2], "95");
    assert_ok(gb_header_read(&arena, source_of("LOG,7\nT,u,v\nTS,m/s,m/s\n,Avg,Max\n2024-01-01,1,2\n", ""),
                             &header, &error));
    assert_string_equal(header.names[2], "v");
    assert_string_equal(header.units[2], "m/s");
}

static void missing_values_keep_their_place(void **state) {
    (void)state;
    const gb_column_request requests[] = {{.quantity = GB_QUANTITY_SPEED},
                                          {.quantity = GB_QUANTITY_POWER},
                                          {.hints = "weight", .optional = true}};
    gb_table table;
    assert_ok(gb_table_read(&arena,
                            source_of("ws,kW,x\n1,999,1\n-99.9,1,1\n999.9,2,1\n4,-9999,1\n5,#N/A,1\n", ""),
                            requests, 3, NULL, &table, &error));
    assert_int_equal(table.rows, 5);
    assert_near(table.values[1][0], 0.999, 0);
    assert_true(isnan(table.values[0][1]) && isnan(table.values[0][2]) && isnan(table.values[1][3]) &&
                isnan(table.values[1][4]));
    assert_null(table.values[2]);
    assert_refused(gb_table_require_complete(&table, &error), "a.csv:3: 'ws' has no value");
    assert_ok(gb_table_read(&arena, source_of("ws,kW\n-1,-999\n2,1\n", "missing: -1"), requests, 2, NULL,
                            &table, &error));
    assert_true(isnan(table.values[0][0]));
    assert_near(table.values[1][0], -0.999, 0);
}

static void numbers_round_as_strtod_does(void **state) {
    (void)state;
    gb_random random = gb_random_start(1, GB_STREAM_TRAINING, GB_DRAW_PLAIN, 0, 0);
    for (int trial = 0; trial < 20000; trial++) {
        char text[64];
        const double drawn = gb_random_normal(&random) * pow(10, (double)gb_random_below(&random, 16) - 8);
        (void)snprintf(text, sizeof text, trial % 2 ? "%.*f" : "%.*g", (int)gb_random_below(&random, 19),
                       drawn);
        double value = NAN;
        assert_true(gb_number_parse(gb_span_of(text), '.', &value));
        assert_near(value, strtod(text, NULL), 0);
    }
    static const char *const minus_1234[] = {"-1,234", "(1234)", "1234-", "-€1 234", "$ -1234.0", "-123400%"};
    static const char *const wrong[] = {"-",   ".",     "1e",  "1,23",  "1.2.3", "0x10",
                                        "inf", "1e999", "--1", "0,123", "1 2"};
    double value = 0;
    for (size_t i = 0; i < GB_COUNT(minus_1234); i++)
        assert_true(gb_number_parse(gb_span_of(minus_1234[i]), '.', &value) && value == -1234);
    for (size_t i = 0; i < GB_COUNT(wrong); i++)
        assert_false(gb_number_parse(gb_span_of(wrong[i]), '.', &value));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_gives_the_clean_table),
        cmocka_unit_test(wide_encodings_are_found_with_or_without_a_mark),
        cmocka_unit_test(gzip_is_read_in_members_and_refused_when_cut),
        cmocka_unit_test(the_log_holds_the_checksum_once),
        cmocka_unit_test(what_is_wrong_or_ambiguous_gets_a_message),
        cmocka_unit_test(limits_are_refused_at_once),
        cmocka_unit_test(paths_that_are_no_file_are_refused),
        cmocka_unit_test(files_of_a_glob_may_differ_and_come_in_natural_order),
        cmocka_unit_test(headers_of_several_rows_are_joined),
        cmocka_unit_test(missing_values_keep_their_place),
        cmocka_unit_test(numbers_round_as_strtod_does),
    };
    return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
