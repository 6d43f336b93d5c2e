/* The study engine, on a small schema of its own. */
#include <stdio.h>
#include <stdlib.h>

#include "base/random.h"
#include "input/study.h"
#include "unit.h"

static const gb_key toy_keys[] = {
    {"farm", GB_KEY_MAPPING, .group = gb_file_keys},
    {"farm.size", GB_KEY_NUMBER, .range = "(0, 100]", .fallback = "5"},
    {"farm.count", GB_KEY_INTEGER, .range = "[1, inf)", .fallback = "2", .replaced_by = "file"},
    {"farm.mean", GB_KEY_NUMBER | GB_KEY_WORD, .choices = "recorded by_forecast"},
    {"farm.levels", GB_KEY_NUMBER | GB_KEY_LIST, .help = ""},
    {"farm.smooth", GB_KEY_FLAG, .help = ""},
    {"price", GB_KEY_NUMBER | GB_KEY_LIST | GB_KEY_MAPPING, .group = gb_file_keys},
    {"bids", GB_KEY_RECORDS, .help = ""},
    {"bids.energy", GB_KEY_NUMBER, .required = true, .help = "The energy."},
    {"bids.reserve", GB_KEY_NUMBER, .fallback = "0"},
    {0},
};
static const gb_key *const toy_tables[] = {gb_common_keys, toy_keys, gb_sweep_keys, NULL};
static const gb_schema toy = {"toy", toy_tables};

static gb_arena arena;
static gb_error error;
static gb_study study;

static gb_status parse_with(const char *yaml, const char *setting) {
    return gb_study_parse(&arena, &toy, "dir/s.yaml", yaml, strlen(yaml), &setting, setting != NULL, &study,
                          &error);
}

static gb_status parse(const char *yaml) {
    return parse_with(yaml, NULL);
}

static void values_take_each_of_their_forms(void **state) {
    (void)state;
    assert_ok(parse("farm: {mean: By-Forecast, count: 2_000, smooth: Yes, levels: 0.5, file: null}\n"
                    "price: {file: [a.csv, /b.csv], where: {area: DK1, kind: [1, x]}}\n"
                    "bids: [{energy: 1e-1}, {energy: \xE2\x88\x92"
                    "2, reserve: 3}]"));
    assert_string_equal(gb_study_text(&study, "farm.mean"), "by_forecast");
    assert_int_equal(gb_study_choice(&study, "farm.mean"), 1);
    assert_true(isnan(gb_study_number(&study, "farm.mean")));
    assert_int_equal(gb_study_size(&study, "farm.count"), 2000);
    assert_true(gb_study_flag(&study, "farm.smooth"));
    assert_int_equal(gb_study_length(&study, "farm.levels"), 1);
    assert_false(gb_study_given(&study, "farm.size") || gb_study_given(&study, "farm.file"));
    assert_near(gb_study_number(&study, "farm.size"), 5, 0);
    const char *const *files;
    assert_int_equal(gb_study_texts(&study, "price.file", &files), 2);
    assert_string_equal(files[0], "dir/a.csv");
    assert_string_equal(files[1], "/b.csv");
    assert_string_equal(gb_study_pair_at(&study, "price.where", 1).texts[1], "x");
    const gb_study second = gb_study_item(&study, "bids", 1);
    assert_near(gb_study_number(&second, "energy"), -2, 0);
    assert_near(gb_study_number(&study, "bids[0].reserve"), 0, 0);
    assert_string_equal(gb_study_name(&study), "s");
}

static void mistakes_name_their_line_and_remedy(void **state) {
    (void)state;
    static const char *const mistakes[][2] = {
        {"farm:\n  sise: 3", "dir/s.yaml:2: unknown key 'farm.sise': did you mean 'farm.size'?"},
        {"seed: 1\nsmooth: true", ":2: unknown key 'smooth': did you mean 'farm.smooth'? Indent"},
        {"farm:\n  seed: 1", "'seed' belongs at the top"},
        {"seed: 1\nfarm: {}\nseed: 2", ":3: 'seed' is given twice, first on line 1"},
        {"farm: {size: big}", "farm.size: must be a number above 0 and up to 100, not 'big'"},
        {"farm: {size: 0}", "not '0'"},
        {"farm: {count: 1.5}", "must be a whole number"},
        {"farm: {count: 10.000}", "without a thousands separator"},
        {"price: [0.1 0.3]", "a list as [1.5, 2]"},
        {"price: .nan", "not '.nan'"},
        {"price: inf", "not 'inf'"},
        {"price: 1e999", "not '1e999'"},
        {"price: 0x10", "not '0x10'"},
        {"price:", "not empty"},
        {"price: []", "not an empty list"},
        {"price: 3,5", "with a point"},
        {"price: 10%", "as a fraction"},
        {"price: 5 EUR", "without its unit"},
        {"price: [0,1, 0,3]", "'0,1' looks like a decimal comma"},
        {"price: [0,05]", "'0,05' looks like a decimal comma"},
        {"farm: {size: 5,3, count: 2}", "'5,3' in size looks like a decimal comma"},
        {"farm: {size:5}", "a space after the colon"},
        {"price: [1, 2\nseed: 1", ":1: not valid YAML"},
        {"farm:\n\tsize: 1\n  count: 2", ":2: this line is indented with a tab"},
        {"price: {from: 0, to: 1}", "a range has the three keys"},
        {"price: {from: 0, to: 1, step: -1}", "does not lead from 0 to 1"},
        {"price: {from: 0, to: 1, step: 1e-12}", "take a larger step"},
        {"seed: 1\nbids: [{reserve: 1}]", ":2: bids.energy: is missing. The energy."},
        {"farm:\n  file: a.csv\n  count: 3", ":3: farm.count: cannot be used with farm.file"},
        {"seed: 1\n---\nseed: 2", "a second document"},
        {"# nothing", "the study is empty"},
        {"seed = 1", "lines of 'key: value'"},
        {"price: &a [*a]", "no anchor &a"},
        {"price: [[[[[[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]]]]]", "nested more than 16"},
        {"sweep: {farm.sise: [1]}", "did you mean 'farm.size'?"},
        {"sweep:\n  farm.size: [1,\n    200]", ":3: farm.size: must be"},
        {"sweep: {farm.size: []}", "needs a list or range"},
        {"sweep: {farm: [{size: 1}], farm.size: [1]}", "replace each other"},
        {"sweep: {price: {from: 0, to: 100, step: 1}, seed: {from: 1, to: 100, step: 1}}", "10100 cases"},
    };
    for (size_t i = 0; i < GB_COUNT(mistakes); i++)
        assert_refused(parse(mistakes[i][0]), mistakes[i][1]);
}

static void aliases_cannot_blow_a_study_up(void **state) {
    (void)state;
    assert_ok(parse("bids:\n- &a {energy: 1, reserve: 2}\n- {<<: *a, energy: 3}"));
    assert_near(gb_study_number(&study, "bids[1].energy"), 3, 0);
    assert_near(gb_study_number(&study, "bids[1].reserve"), 2, 0);
    gb_text yaml = {.arena = &arena};
    gb_text_add(&yaml, "a0: &a0 [1, 1]\n");
    for (int level = 1; level < 12; level++) {
        gb_text_add(&yaml, "a%d: &a%d [", level, level);
        for (int i = 0; i < 9; i++)
            gb_text_add(&yaml, "*a%d, ", level - 1);
        gb_text_add(&yaml, "]\n");
    }
    assert_refused(parse(gb_text_string(&yaml)), "more than 200000 values");
}

static void ranges_give_the_numbers_that_one_would_type(void **state) {
    (void)state;
    gb_random random = gb_random_start(1, GB_STREAM_IN_SAMPLE, GB_DRAW_PLAIN, 0, 0);
    for (int trial = 0; trial < 200; trial++) {
        const int from = (int)gb_random_below(&random, 2000) - 1000;
        const int step = (1 + (int)gb_random_below(&random, 99)) * (trial % 2 ? 1 : -1);
        const int steps = (int)gb_random_below(&random, 30);
        const int decimals = trial % 6;
        char text[160];
        (void)snprintf(text, sizeof text, "price: {from: %de-%d, to: %de-%d, step: %de-%d}", from, decimals,
                       from + steps * step, decimals, step, decimals);
        assert_ok(parse(text));
        const double *numbers;
        assert_int_equal(gb_study_numbers(&study, "price", &numbers), steps + 1);
        for (int i = 0; i <= steps; i++) {
            (void)snprintf(text, sizeof text, "%de-%d", from + i * step, decimals);
            assert_near(numbers[i], strtod(text, NULL), 0);
        }
    }
}

static void settings_override_the_file(void **state) {
    (void)state;
    assert_ok(parse_with("farm: {count: 3, size: 1}", "farm.file=x.csv"));
    assert_string_equal(gb_study_text(&study, "farm.file"), "x.csv");
    assert_false(gb_study_given(&study, "farm.count"));
    assert_near(gb_study_number(&study, "farm.size"), 1, 0);
    assert_refused(parse_with("farm: {file: x.csv}", "farm.count=3"), "--set farm.count: cannot be used");
    assert_ok(parse_with("seed: 1", "farm.file=*.csv"));
    assert_string_equal(gb_study_text(&study, "farm.file"), "*.csv");
    assert_ok(parse_with("farm: {size: 1}", "farm.size=null"));
    assert_near(gb_study_number(&study, "farm.size"), 5, 0);
    assert_ok(parse_with("price: 3", "price.where.a.b=1"));
    assert_string_equal(gb_study_pair_at(&study, "price.where", 0).name, "a.b");
    assert_ok(parse_with("bids: [{energy: 1}, {energy: 2}]", "bids.1.energy=7"));
    assert_near(gb_study_number(&study, "bids[1].energy"), 7, 0);
    assert_refused(parse_with("bids: [{energy: 1}, {energy: 2}]", "bids.energy=7"), "bids[0].energy");
    assert_refused(parse_with("bids: [{energy: 1}]", "bids[1].energy=7"), "no such item");
    assert_refused(parse_with("seed: 1", "farm.sise=1"), "--set: unknown key 'farm.sise'");
    assert_refused(parse_with("seed: 1", "frm.sise=null"), "did you mean 'farm'");
    assert_refused(parse_with("seed: 1", "seed"), "key.path=value");
    assert_ok(parse_with("sweep: {seed: [1, 2], price: [3, 4, 5]}", "seed=9"));
    assert_int_equal(gb_study_sweep(&study)->case_count, 3);
    assert_ok(parse_with("sweep: {farm: {size: [1, 2]}}", "sweep.farm.size=[1, 2, 3, 4]"));
    assert_int_equal(gb_study_sweep(&study)->case_count, 4);
}

static void a_sweep_makes_every_combination(void **state) {
    (void)state;
    assert_ok(parse("bids: [{energy: 1}]\nsweep:\n  farm.mean: [9.0, Recorded]\n  farm.levels: [[1, 2], 3]\n"
                    "  bids[0].reserve: {from: 0.1, to: 0.3, step: 0.1}"));
    const gb_sweep *sweep = gb_study_sweep(&study);
    assert_int_equal(sweep->case_count, 12);
    assert_true(!sweep->keys[0].numeric && sweep->keys[2].numeric);
    for (size_t i = 0; i < sweep->case_count; i++) {
        const gb_study view = gb_study_case(&study, i);
        assert_string_equal(gb_sweep_value(sweep, i, 0)->text, i < 6 ? "9" : "recorded");
        assert_string_equal(gb_sweep_value(sweep, i, 1)->text, i / 3 % 2 ? "3" : "[1, 2]");
        assert_int_equal(gb_study_is(&view, "farm.mean", "recorded"), i >= 6);
        assert_int_equal(gb_study_length(&view, "farm.levels"), i / 3 % 2 ? 1 : 2);
        assert_near(gb_study_number(&view, "bids[0].reserve"), (double)(i % 3 + 1) / 10, 0);
    }
}

static gb_status compute_inner(const gb_study *view, void *calls, void *result, gb_error *fault) {
    (void)fault;
    ((int *)calls)[0]++;
    *(double *)result = gb_study_number(view, "farm.count");
    return GB_OK;
}

/* Depends on the price only where the farm is smooth. */
static gb_status compute_outer(const gb_study *view, void *calls, void *result, gb_error *fault) {
    const void *count;
    ((int *)calls)[1]++;
    GB_TRY(gb_study_once(view, compute_inner, calls, sizeof(double), &count, fault));
    *(double *)result =
        *(const double *)count * (gb_study_flag(view, "farm.smooth") ? gb_study_number(view, "price") : 1);
    return GB_OK;
}

static void cases_share_what_they_agree_in(void **state) {
    (void)state;
    assert_ok(parse(
        "farm: {count: 7}\n"
        "sweep: {seed: [1, 2], price: [10, 20, 30], farm.smooth: [no, yes], farm.file: [null, a.csv]}"));
    int calls[2] = {0};
    for (size_t i = 0; i < 24; i++) {
        const gb_study view = gb_study_case(&study, i);
        const void *result;
        assert_ok(gb_study_once(&view, compute_outer, calls, sizeof(double), &result, &error));
        const size_t price = 10 * (i / 4 % 3 + 1);
        assert_near(*(const double *)result, (double)((i % 2 ? 2 : 7) * (i / 2 % 2 ? price : 1)), 0);
    }
    assert_int_equal(calls[0], 2);
    assert_int_equal(calls[1], 2 * (1 + 3));
}

static void reading_shows_defaults_and_unused_keys(void **state) {
    (void)state;
    assert_ok(
        parse("farm:\n  smooth: on\n  mean: 1e-5\nbids: [{energy: 1}]\nprice: {file: '/a: \"b\".csv'}"));
    assert_true(gb_study_number(&study, "farm.size") > gb_study_number(&study, "farm.mean"));
    assert_true(!gb_study_given(&study, "farm.count") && gb_study_size(&study, "farm.count") == 2);
    assert_non_null(gb_study_text(&study, "price.file"));
    const char *const *warnings;
    size_t count;
    assert_ok(gb_study_warnings(&study, &warnings, &count, &error));
    assert_int_equal(count, 2);
    assert_string_equal(warnings[0], "dir/s.yaml:2: farm.smooth: has no effect in this study");
    assert_string_equal(warnings[1], "dir/s.yaml:4: bids: has no effect in this study");
    const char *yaml;
    assert_ok(gb_study_resolve(&study, &yaml, &error));
    assert_string_equal(yaml,
                        "name: s\nfarm:\n  size: 5  # default\n  # count: 2  # default\n  mean: 1.0e-05\n"
                        "  smooth: true\nprice:\n  file: \"/a: \\\"b\\\".csv\"\nbids: [{energy: 1}]\n");
}

static void every_kind_of_study_has_sound_defaults(void **state) {
    (void)state;
    for (const gb_schema *const *kind = gb_schemas; *kind; kind++) {
        const gb_status status = gb_study_parse(&arena, *kind, "s", "seed: 1", 7, NULL, 0, &study, &error);
        assert_true(status == GB_OK || strstr(error.message, "is missing"));
        for (const gb_key *const *table = (*kind)->tables; *table; table++)
            for (const gb_key *key = *table; key->path; key++)
                if (!key->help || !*key->help || !key->choices != !(key->forms & GB_KEY_WORD))
                    fail_msg("%s lacks its help, or its choices do not fit its forms", key->path);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_take_each_of_their_forms),
        cmocka_unit_test(mistakes_name_their_line_and_remedy),
        cmocka_unit_test(aliases_cannot_blow_a_study_up),
        cmocka_unit_test(ranges_give_the_numbers_that_one_would_type),
        cmocka_unit_test(settings_override_the_file),
        cmocka_unit_test(a_sweep_makes_every_combination),
        cmocka_unit_test(cases_share_what_they_agree_in),
        cmocka_unit_test(reading_shows_defaults_and_unused_keys),
        cmocka_unit_test(every_kind_of_study_has_sound_defaults),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    gb_arena_free(&arena);
    return failed;
}
