#include "unit.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/random.h"
#include "base/utf8.h"
#include "input/calendar.h"
#include "output/escape.h"
#include "output/plot_scale.h"
#include "output/sentence.h"
#include "output/sheet.h"

/* This program runs as if on a file system without locks. */
int flock(int fd, int operation) { /* NOLINT(readability-inconsistent-declaration-parameter-name) */
    (void)fd;
    (void)operation;
    errno = ENOLCK;
    return -1;
}

static const char *const outputs[] = {"table.csv", "table.h5", NULL};
static gb_arena arena;
static gb_error error;
static char path[64];

static int make_folder(void **state) {
    (void)state;
    (void)snprintf(path, sizeof path, "/tmp/gustbid-test-XXXXXX");
    return mkdtemp(path) ? 0 : 1;
}

static const char *file_path(const char *name) {
    const char *joined = NULL;
    assert_ok(gb_string_format(&arena, &joined, &error, "%s/%s", path, name));
    return joined;
}

/* Fails if anything else is left. */
static int remove_folder(void **state) {
    (void)state;
    for (const char *const *name = outputs; *name; name++)
        (void)unlink(file_path(*name));
    gb_arena_free(&arena);
    return rmdir(path);
}

static void assert_holds(const gb_folder *folder, const char *name, const char *expected) {
    void *bytes = NULL;
    size_t length = 0;
    assert_ok(gb_folder_read(folder, name, &arena, &bytes, &length, &error));
    assert_int_equal(length, strlen(expected));
    assert_memory_equal(bytes, expected, length);
}

static void without_locks_the_later_job_takes_over(void **state) {
    (void)state;
    gb_folder *earlier = NULL;
    gb_folder *later = NULL;
    assert_ok(gb_folder_open(&arena, path, outputs, false, &earlier, &error));
    assert_ok(gb_folder_stage(earlier, "table.csv", "earlier", 7, &error));
    assert_ok(gb_folder_open(&arena, path, outputs, false, &later, &error));
    assert_ok(gb_folder_stage(later, "table.csv", "later", 5, &error));
    assert_ok(gb_folder_replace(later, "checkpoint", "later", 5, &error));
    assert_int_equal(gb_folder_replace(earlier, "checkpoint", "earlier", 7, &error), GB_FAILED);
    assert_int_equal(gb_folder_commit(earlier, &error), GB_FAILED);
    assert_non_null(strstr(error.message, "another job has taken it over"));
    gb_folder_remove(earlier, "checkpoint");
    gb_folder_close(earlier);
    assert_ok(gb_folder_commit(later, &error));
    assert_holds(later, "table.csv", "later");
    assert_holds(later, "checkpoint", "later");
    gb_folder_remove(later, "checkpoint");
    gb_folder_close(later);
}

static gb_sheet example_sheet(void) {
    static const char *const texts[] = {"=A1", "-1.5e3", "a,\"b\"", " @x", "-inf", "b\xff"};
    static const double numbers[] = {1.0 / 3, -0.0, NAN, 1e-7, 2.375, 123456789012345.0};
    gb_sheet sheet = {.arena = &arena, .rows = GB_COUNT(texts)};
    gb_sheet_add(&sheet, (gb_field){.name = "text", .texts = texts});
    gb_sheet_add(&sheet, (gb_field){.name = "number", .units = "MW", .numbers = numbers});
    return sheet;
}

static void a_sheet_keeps_its_cells_in_csv_and_hdf5(void **state) {
    (void)state;
    const gb_sheet sheet = example_sheet();
    gb_folder *folder = NULL;
    gb_h5 *file = NULL;
    assert_ok(gb_folder_open(&arena, path, outputs, false, &folder, &error));
    assert_ok(gb_sheet_stage_csv(&sheet, folder, "table.csv", &error));
    assert_ok(gb_h5_create(&arena, &file, &error));
    gb_sheet_store(&sheet, file, "/a/b");
    assert_ok(gb_h5_stage(file, folder, "table.h5", &error));
    assert_ok(gb_folder_commit(folder, &error));
    assert_holds(folder, "table.csv",
                 "text,number\n'=A1,0.333333333333\n-1.5e3,0\n\"a,\"\"b\"\"\",\n' @x,1e-07\n"
                 "'-inf,2.375\nb?,1.23456789012e+14\n");
    gb_folder_close(folder);
    gb_h5_array texts = {.type = GB_H5_TEXT, .rank = 1, .shape = {sheet.rows}};
    gb_h5_array numbers = {.type = GB_H5_DOUBLE, .rank = 1, .shape = {sheet.rows}};
    const char *units = "";
    assert_ok(gb_h5_open(&arena, file_path("table.h5"), &file, &error));
    assert_ok(gb_h5_get(file, "/a/b/text", &texts, &error));
    assert_ok(gb_h5_get(file, "/a/b/number", &numbers, &error));
    assert_ok(gb_h5_attribute_text(file, "/a/b/number", "units", &units, &error));
    gb_h5_close(file);
    assert_string_equal(((const char *const *)texts.values)[2], "a,\"b\"");
    assert_string_equal(units, "MW");
    assert_memory_equal(numbers.values, sheet.columns[1].numbers, sheet.rows * sizeof(double));
}

static void equal_contents_give_equal_hdf5_files(void **state) {
    (void)state;
    const gb_sheet sheet = example_sheet();
    const void *images[2];
    size_t lengths[2];
    for (size_t i = 0; i < 2; i++) {
        gb_h5 *file = NULL;
        (void)sleep((unsigned)i); /* timestamps count seconds */
        assert_ok(gb_h5_create(&arena, &file, &error));
        gb_h5_stamp(file, "test", 1);
        gb_sheet_store(&sheet, file, "/a/b");
        assert_ok(gb_h5_finish(file, &images[i], &lengths[i], &error));
    }
    assert_int_equal(lengths[0], lengths[1]);
    assert_memory_equal(images[0], images[1], lengths[0]);
}

static void digits_are_those_of_printf(void **state) {
    (void)state;
    gb_random random = gb_random_start(1, GB_STREAM_BOOTSTRAP, GB_DRAW_PLAIN, 0, 0);
    for (int i = 0; i < 100000; i++) {
        double value = gb_random_normal(&random) * pow(10, (double)gb_random_below(&random, 19) - 8);
        if (i % 2)
            value = round(value * 1000) / 1000 + 0.0005; /* near ties */
        char expected[64];
        (void)snprintf(expected, sizeof expected, "%.12g", value);
        assert_string_equal(gb_digits_full(value).text, expected);
        (void)snprintf(expected, sizeof expected, "%.3f", value);
        assert_string_equal(gb_digits(value, 3).text, strcmp(expected, "-0.000") ? expected : "0.000");
    }
}

static double read_label(const char *label) {
    char digits[40] = "", *prefix;
    for (char *next = digits; *label; label++)
        if (*label != ',' && *label != ' ')
            *next++ = *label;
    const double value = strtod(digits, &prefix);
    return value * (*prefix == 'G' ? 1e9 : *prefix == 'M' ? 1e6 : *prefix == 'k' ? 1e3 : 1);
}

static void assert_labels(gb_axis axis, double low, double high, const char *expected) {
    const gb_scale scale = gb_scale_make(&axis, (gb_range){low, high}, (gb_range){0}, 0, 250);
    gb_text labels = {.arena = &arena};
    gb_number_text number;
    for (size_t tick = 0; tick < scale.tick_count; tick++)
        gb_text_add(&labels, "%s|", gb_scale_label(&scale, tick, &number));
    assert_string_equal(gb_text_string(&labels), expected);
}

static void axes_show_prefixes_and_dates(void **state) {
    (void)state;
    const gb_axis dates = {.dates = true};
    const double day = (double)gb_day_number(2024, 12, 31);
    assert_labels((gb_axis){0}, 0, 3e7, "0|10 M|20 M|30 M|");
    assert_labels((gb_axis){0}, 82000, 82002, "82,000|82,001|82,002|");
    assert_labels(dates, day, day + 1, "2024-12-31|12:00|2025-01-01|");
    assert_labels(dates, day, day + 365, "2025-01|2025-07|");
    assert_labels(dates, day + 2, day + 1200, "2026|2027|2028|");
}

static void sentences_round_money_and_say_nothing_twice(void **state) {
    (void)state;
    assert_string_equal(gb_sentence_amount(9636143, 200000).text, "9.6 million");
    assert_string_equal(gb_sentence_amount(9636143, NAN).text, "9.64 million");
    assert_string_equal(gb_sentence_amount(999700, 0).text, "1.00 million");
    assert_string_equal(gb_sentence_amount(-82909, 8442).text, "-83,000");
    assert_string_equal(gb_sentence_amount(76.41, 0.02).text, "76.4");
    assert_string_equal(gb_sentence_amount(-1e-13, 0).text, "0");
    assert_string_equal(gb_sentence_percent(0.10004, 0.1).text, "10.004");
    gb_text answer = {.arena = &arena}, more = answer, unsaid = answer;
    gb_text_add(&answer, "It adds 5 kr. a day. It fails.");
    gb_text_add(&more, "So it goes.");
    gb_sentence_add(&answer, &more);
    gb_sentence_add(&answer, &more);
    assert_string_equal(answer.bytes, "It adds 5 kr. a day. It fails. So it goes; so it goes.");
    gb_sentence_add_unsaid(&unsaid, "it fails. It adds 6 kr. a day. So it goes", answer.bytes);
    assert_string_equal(unsaid.bytes, "It adds 6 kr. a day.");
}

static void ticks_are_round_distinct_and_apart(void **state) {
    (void)state;
    gb_random random = gb_random_start(2, GB_STREAM_BOOTSTRAP, GB_DRAW_PLAIN, 0, 0);
    for (int i = 0; i < 5000; i++) {
        const double low = gb_random_normal(&random) * pow(10, (double)gb_random_below(&random, 18) - 8);
        const double high = low + fabs(low) * pow(10, 3 - 12 * gb_random_uniform(&random));
        const gb_axis axis = {.from_zero = i % 3 == 0};
        const gb_scale scale = gb_scale_make(&axis, (gb_range){low, high}, (gb_range){0}, 0, 600);
        assert_true(scale.range.low <= low && high <= scale.range.high && scale.tick_count >= 2);
        const double step = scale.ticks[1] - scale.ticks[0];
        const long lead = lround(1000 * step / pow(10, floor(log10(step) + 1e-6)));
        assert_true(lead == 1000 || lead == 2000 || lead == 5000);
        assert_true(gb_scale_px(&scale, scale.ticks[1]) - gb_scale_px(&scale, scale.ticks[0]) >
                    gb_scale_widest_label_px(&scale));
        gb_number_text number;
        for (size_t tick = 0; tick < scale.tick_count; tick++)
            assert_near(read_label(gb_scale_label(&scale, tick, &number)), scale.ticks[tick], step * 1e-3);
    }
}

static void a_long_line_is_thinned_but_keeps_its_peak(void **state) {
    (void)state;
    enum { POINTS = 100000 };
    double *values = gb_arena_alloc(&arena, POINTS, sizeof *values);
    gb_text svg[2] = {{.arena = &arena}, {.arena = &arena}};
    for (size_t i = 0; i < 2; i++) {
        values[POINTS - 1] = 1; /* fixes the range */
        values[54321] = 0.5 * (double)i;
        gb_figure figure = {.arena = &arena, .name = "long"};
        gb_figure_panel(&figure, NULL, (gb_axis){0}, (gb_axis){0});
        gb_figure_add(&figure, (gb_layer){.count = POINTS, .y = values});
        gb_figure_svg(&figure, GB_FIGURE_WIDE_PX, &svg[i]);
    }
    assert_true(svg[0].length < 50000 && svg[1].length > svg[0].length);
}

static void text_is_escaped_and_repaired(void **state) {
    (void)state;
    gb_text text = {.arena = &arena};
    gb_escape(&text, GB_FOR_LATEX, "[a_b]\n\\c 5% ~");
    gb_escape(&text, GB_FOR_HTML, "<'&\">\x1b");
    assert_string_equal(gb_text_string(&text),
                        "{[}a\\_b] \\textbackslash{}c 5\\% \\textasciitilde{}&lt;&#39;&amp;&quot;&gt; ");
    assert_string_equal(gb_utf8_repair(&arena, "æ€\xc0\xaf\xed\xa0\x80\xe2\x82"), "æ€???????");
}

int main(void) {
#define TEST(name) cmocka_unit_test_setup_teardown(name, make_folder, remove_folder)
    const struct CMUnitTest tests[] = {TEST(without_locks_the_later_job_takes_over),
                                       TEST(a_sheet_keeps_its_cells_in_csv_and_hdf5),
                                       TEST(equal_contents_give_equal_hdf5_files),
                                       TEST(digits_are_those_of_printf),
                                       TEST(axes_show_prefixes_and_dates),
                                       TEST(sentences_round_money_and_say_nothing_twice),
                                       TEST(ticks_are_round_distinct_and_apart),
                                       TEST(a_long_line_is_thinned_but_keeps_its_peak),
                                       TEST(text_is_escaped_and_repaired)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
