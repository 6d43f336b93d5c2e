/* The section of a sensitivity study: which keys matter, in sentences, as a ranking and as tables. Of a
 * result's limits, one is shown. */
#include "input/vary.h"
#include "output/incentive/record.h"
#include "output/report/parts.h"

enum { MOST_RESULTS = 8, MOST_SETS = 4, MOST_KEYS_NAMED = 3, KEY_PX = 30, AXIS_PX = 90 };

/* A key is named beside the first if it has at least this much of the first one's index. */
static const double notable_share = 0.25;

/* One result, at the bid that is shown. */
typedef struct {
    const char *name;
    size_t sets;
    size_t first_row[GB_MAX_WIND_SETS]; /* that of the first key */
    size_t varying_sets;
    bool known;
    double total_order[GB_MAX_VARIED_KEYS]; /* the mean over the sets in which the result varies */
    size_t rank[GB_MAX_VARIED_KEYS];        /* the keys, from the greatest index down */
} result;

static size_t end_of_run(const gb_sobol *found, const char *const *texts, size_t first, size_t end) {
    size_t row = first;
    while (row < end && strcmp(texts[row], texts[first]) == 0)
        row += found->key_count;
    return row;
}

static void rank_keys(const gb_sobol *found, result *shown) {
    for (size_t set = 0; set < shown->sets; set++) {
        shown->known |= !isnan(found->std[shown->first_row[set]]);
        shown->varying_sets += found->std[shown->first_row[set]] > 0;
    }
    for (size_t key = 0; key < found->key_count; key++) {
        for (size_t set = 0; set < shown->sets; set++)
            if (found->std[shown->first_row[set]] > 0)
                shown->total_order[key] +=
                    found->total_order[shown->first_row[set] + key] / (double)shown->varying_sets;
        size_t place = key;
        for (; place && shown->total_order[shown->rank[place - 1]] < shown->total_order[key]; place--)
            shown->rank[place] = shown->rank[place - 1];
        shown->rank[place] = key;
    }
}

static size_t find_results(const gb_record *record, result *results) {
    const gb_sobol *found = record->sobol;
    const size_t focus = gb_record_focus(record->cases, false);
    size_t count = 0;
    for (size_t row = 0; row < found->rows && count < MOST_RESULTS;) {
        const size_t end = end_of_run(found, found->result, row, found->rows);
        result *shown = &results[count++];
        *shown = (result){.name = found->result[row]};
        while (row < end && shown->sets < GB_MAX_WIND_SETS) {
            const size_t set_end = end_of_run(found, found->wind_set, row, end);
            const bool has_focus = set_end - row == record->cases->limits * found->key_count;
            shown->first_row[shown->sets++] = row + (has_focus ? focus * found->key_count : 0);
            row = set_end;
        }
        row = end;
        rank_keys(found, shown);
    }
    return count;
}

static void tell_result(gb_text *text, const gb_record *record, const result *shown) {
    const gb_sobol *found = record->sobol;
    const gb_col column = gb_result_named(shown->name);
    const bool is_risk = column == GB_COL_UNAVAILABILITY || column == GB_COL_FREE_UNAVAILABILITY;
    const char *what = is_risk ? "realised risk" : column == GB_COL_ACTUAL_TOTAL ? "revenue" : shown->name;
    gb_text_add(text, "%sThe %s of %s ", text->length ? " " : "", what,
                gb_report_studied_bid_name(record, shown->name, found->risk_limit[shown->first_row[0]]));
    if (!shown->varying_sets) {
        gb_text_add(text, shown->known ? "does not vary over these ranges." : "has no value in some trials.");
        return;
    }
    size_t named = 1;
    while (named < gb_size_min(found->key_count, MOST_KEYS_NAMED) &&
           shown->total_order[shown->rank[named]] >= notable_share * shown->total_order[shown->rank[0]])
        named++;
    gb_text_add(text, "depends most on ");
    for (size_t i = 0; i < named; i++)
        gb_text_add(text, "%s%s (%s%.2f)", gb_report_joint(i, named),
                    gb_report_key_name(found->key[shown->rank[i]]), i ? "" : "total index ",
                    shown->total_order[shown->rank[i]]);
    gb_text_add(text, ".");
}

/* The first result, and what the producer would freely do; or else the second. */
void gb_report_sobol_answer(const gb_record *record, gb_text *text) {
    result results[MOST_RESULTS];
    const size_t count = find_results(record, results);
    size_t second = 1;
    for (size_t i = count; i-- > 1;)
        second = gb_result_is_of_free_bid(results[i].name) ? i : second;
    for (size_t i = 0; i < count; i++)
        if (i == 0 || i == second)
            tell_result(text, record, &results[i]);
}

static const char *title_of(const gb_record *record, const result *shown) {
    const double limit = record->sobol->risk_limit[shown->first_row[0]];
    return isnan(limit) ? shown->name : gb_view_say(record, "%s, at a risk limit of %g", shown->name, limit);
}

static void add_ranking(gb_report *report, gb_figure *figure, const result *shown) {
    const gb_sobol *found = report->record->sobol;
    const size_t keys = found->key_count;
    const size_t sets = gb_size_min(shown->sets, MOST_SETS);
    const char **names = gb_arena_alloc(report->record->arena, keys, sizeof *names);
    figure->failed = figure->failed || !names;
    for (size_t place = 0; names && place < keys; place++)
        names[keys - 1 - place] = gb_report_key_name(found->key[shown->rank[place]]);
    gb_figure_panel(figure, title_of(report->record, shown),
                    (gb_axis){.label = "Total index (share of the variance)", .shared = true},
                    (gb_axis){.categories = names, .category_count = keys});
    const double width = 0.8 / (double)sets;
    for (size_t set = 0; set < sets; set++) {
        enum { HEIGHT, TOTAL, LOW, HIGH, ARRAYS };
        double bars[ARRAYS][GB_MAX_VARIED_KEYS];
        for (size_t place = 0; place < keys; place++) {
            const size_t row = shown->first_row[set] + shown->rank[place];
            bars[HEIGHT][place] = (double)(keys - 1 - place) + 0.4 - width * ((double)set + 0.5);
            bars[TOTAL][place] = found->total_order[row];
            bars[LOW][place] = fmax(found->total_order[row] - found->total_order_ci95[row], 0);
            bars[HIGH][place] = found->total_order[row] + found->total_order_ci95[row];
        }
        gb_figure_add(figure,
                      (gb_layer){GB_MARK_SIDE_BARS, found->wind_set[shown->first_row[set]], set, false, keys,
                                 bars[TOTAL], bars[HEIGHT], bars[LOW], bars[HIGH], width});
    }
}

static void draw(gb_report *report, const result *results, size_t count) {
    const gb_record *record = report->record;
    gb_text caption = {.arena = record->arena};
    gb_text_add(
        &caption,
        "A key's total index is the share of the variance that would remain if all the other keys were "
        "fixed. Fixing the key itself removes only its first-order index, which the table gives. Keys that "
        "act together count for each other, so the sum can pass 1. Lines are 95%% intervals.");
    gb_figure figure = gb_report_figure(report, "sobol", "The keys, ranked for each result", NULL);
    figure.columns = 2;
    figure.least_panel_height_px = AXIS_PX + KEY_PX * (double)record->sobol->key_count;
    for (const result *shown = results; shown < results + count; shown++)
        if (shown->varying_sets)
            add_ranking(report, &figure, shown);
        else
            gb_text_add(&caption, " %s %s.", shown->name,
                        shown->known ? "does not vary" : "has no value in some trials");
    figure.caption = gb_text_string(&caption);
    figure.failed = figure.failed || caption.failed;
    gb_page_figure(&report->page, &figure);
}

static void add_keys(gb_sheet *sheet, const gb_sobol *found) {
    gb_sheet_add(sheet, (gb_field){.heading = "Key", .texts = found->key});
    gb_sheet_add(sheet, (gb_field){.heading = "From", .numbers = found->key_low, .decimals = GB_AS_NEEDED});
    gb_sheet_add(sheet, (gb_field){.heading = "To", .numbers = found->key_high, .decimals = GB_AS_NEEDED});
}

gb_sheet gb_report_sobol_sheet(const gb_record *record) {
    const gb_sobol *found = record->sobol;
    result *results = gb_arena_alloc(record->arena, MOST_RESULTS, sizeof *results);
    gb_sheet sheet = {
        .arena = record->arena,
        .rows = found->key_count,
        .note = "Total indices, as means over the wind sets. sobol.csv has every set and risk limit.",
        .failed = !results};
    gb_sheet_add(&sheet, (gb_field){.heading = "Key", .texts = found->key});
    for (size_t i = 0, count = results ? find_results(record, results) : 0; i < count; i++)
        if (results[i].known)
            gb_sheet_add(
                &sheet,
                (gb_field){.heading = results[i].name, .numbers = results[i].total_order, .decimals = 2});
    return sheet;
}

static void tabulate(gb_report *report, const result *shown) {
    const gb_record *record = report->record;
    const gb_sobol *found = record->sobol;
    gb_text note = {.arena = record->arena};
    gb_sheet sheet = {.arena = record->arena, .rows = found->key_count};
    add_keys(&sheet, found);
    gb_text_add(&note, "%s. Its mean and standard deviation are ", title_of(record, shown));
    const size_t sets = gb_size_min(shown->sets, MOST_SETS - 1);
    for (size_t set = 0; set < sets; set++) {
        const size_t row = shown->first_row[set];
        gb_field column = {.heading = "First order",
                           .group = found->wind_set[row],
                           .numbers = found->first_order + row,
                           .decimals = 3,
                           .ci95 = found->first_order_ci95 + row};
        gb_sheet_add(&sheet, column);
        column.heading = "Total";
        column.numbers = found->total_order + row;
        column.ci95 = found->total_order_ci95 + row;
        gb_sheet_add(&sheet, column);
        const int decimals = gb_decimals_for(found->std[row], 3);
        gb_text_add(&note, "%s%s ± %s for %s", gb_report_joint(set, sets),
                    gb_digits_grouped(found->mean[row], decimals).text,
                    gb_digits_grouped(found->std[row], decimals).text, column.group);
    }
    gb_text_add(&note, ".");
    sheet.note = gb_text_string(&note);
    sheet.failed = sheet.failed || note.failed;
    gb_page_sheet(&report->page, &sheet);
}

void gb_report_sobol(gb_report *report) {
    const gb_record *record = report->record;
    result results[MOST_RESULTS];
    const size_t count = find_results(record, results);
    draw(report, results, count);
    gb_page_fold(&report->page, "The ranges and the indices as tables");
    for (size_t i = 0; i < count; i++)
        if (results[i].varying_sets)
            tabulate(report, &results[i]);
    gb_page_end_fold(&report->page);
    gb_page_note(
        &report->page,
        "From %.0f samples, with each key uniform in its range and independent of the others. A wider range "
        "makes a key matter more. The sentences give means over the wind sets; sobol.csv has every result, "
        "wind set and risk limit.",
        record->sobol->samples);
}
