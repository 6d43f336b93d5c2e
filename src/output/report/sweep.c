/* A sweep: lines or heat maps over its two longest keys, with any others at their first value. */
#include "output/report/parts.h"

enum { MOST_VALUES_AS_LINES = 4, MOST_HEAT_SIDE = 32, MOST_TABLE_ROWS = 400, MOST_UNFOLDED_ROWS = 12 };

/* A swept key along an axis. Numbers are in rising order. */
typedef struct {
    const gb_record_key *key; /* NULL for none: one value, with no name */
    size_t count;
    size_t *case_offsets;
    const char **names;
    const char *label;
} dimension;

typedef struct {
    gb_report *report;
    dimension across, other;
    bool as_heat;
} grid;

static const gb_record_key *longest_key(const gb_record *record, const gb_record_key *except) {
    const gb_record_key *longest = NULL;
    for (const gb_record_key *key = record->keys; key < record->keys + record->key_count; key++)
        if (key != except && key->value_count > (longest ? longest->value_count : 1))
            longest = key;
    return longest;
}

/* Keeps at most `most` values, evenly spaced. False if memory runs out. */
static bool make_dimension(const gb_record *record, const gb_record_key *key, size_t most, dimension *along) {
    const size_t count = key ? key->value_count : 1;
    size_t *offsets = gb_arena_alloc(record->arena, count, sizeof *offsets);
    const char **names = gb_arena_alloc(record->arena, count, sizeof *names);
    const size_t skip = gb_pieces(count, most);
    *along =
        (dimension){.key = key, .count = gb_pieces(count, skip), .case_offsets = offsets, .names = names};
    if (!offsets || !names || !key)
        return offsets && names;
    for (size_t value = 0; value < count; value++) {
        size_t place = value;
        for (; place && key->numbers && key->numbers[offsets[place - 1]] > key->numbers[value * key->stride];
             place--)
            offsets[place] = offsets[place - 1];
        offsets[place] = value * key->stride;
    }
    for (size_t i = 0; i < along->count; i++) {
        offsets[i] = offsets[i * skip];
        names[i] = gb_view_key_value(record, (size_t)(key - record->keys), offsets[i]);
    }
    along->label =
        *key->unit ? gb_view_say(record, "%s (%s)", gb_view_key_name(key), key->unit) : gb_view_key_name(key);
    return true;
}

static bool make_grid(gb_report *report, grid *sweep) {
    const gb_record *record = report->record;
    const gb_record_key *across = longest_key(record, NULL);
    const gb_record_key *other = longest_key(record, across);
    if (other && other->numbers && !across->numbers && across->value_count <= MOST_VALUES_AS_LINES) {
        other = across;
        across = longest_key(record, other);
    }
    *sweep = (grid){.report = report, .as_heat = other && other->value_count > MOST_VALUES_AS_LINES};
    return make_dimension(record, across, sweep->as_heat ? MOST_HEAT_SIDE : 500, &sweep->across) &&
           make_dimension(record, other, MOST_HEAT_SIDE, &sweep->other);
}

static gb_axis named_axis(const dimension *along) {
    return (gb_axis){.label = along->label, .categories = along->names, .category_count = along->count};
}

static void start_panel(const grid *sweep, gb_figure *figure, const char *title, const char *label) {
    const dimension *across = &sweep->across;
    gb_figure_panel(figure, title,
                    across->key->numbers && !sweep->as_heat ? (gb_axis){.label = across->label}
                                                            : named_axis(across),
                    sweep->as_heat ? named_axis(&sweep->other) : (gb_axis){.label = label});
}

static void add_line(const grid *sweep, gb_figure *figure, gb_col column, size_t set, size_t row,
                     gb_layer look) {
    const dimension *across = &sweep->across;
    double *x = gb_report_numbers(sweep->report, 4 * across->count);
    if (!x)
        return;
    double *y = x + across->count;
    double *low = y + across->count;
    double *high = low + across->count;
    /* Points over one name stand side by side. */
    const double aside = look.style < GB_STYLE_INK ? 0.05 * ((double)look.style - 1) : 0;
    for (size_t i = 0; i < across->count; i++) {
        const size_t case_index = across->case_offsets[i] + sweep->other.case_offsets[row];
        const gb_record_case *of = &sweep->report->record->cases[case_index];
        const double ci95 =
            across->count > 40 ? NAN : gb_report_case_value(of, gb_result_interval(column), set);
        x[i] = across->key->numbers ? across->key->numbers[case_index] : (double)i + aside;
        y[i] = gb_report_case_value(of, column, set);
        low[i] = y[i] - ci95;
        high[i] = y[i] + ci95;
    }
    gb_figure_add(figure, (gb_layer){.mark = across->key->numbers ? GB_MARK_LINE_POINTS : GB_MARK_POINTS,
                                     .label = look.label,
                                     .style = look.style,
                                     .count = across->count,
                                     .x = x,
                                     .y = y,
                                     .low = low,
                                     .high = high});
}

static void add_heat(const grid *sweep, gb_figure *figure, gb_col column, size_t set, const char *label) {
    double *values = gb_report_numbers(sweep->report, sweep->across.count * sweep->other.count);
    if (!values)
        return;
    for (size_t row = 0; row < sweep->other.count; row++)
        for (size_t i = 0; i < sweep->across.count; i++)
            values[row * sweep->across.count + i] = gb_report_case_value(
                &sweep->report->record->cases[sweep->across.case_offsets[i] + sweep->other.case_offsets[row]],
                column, set);
    gb_figure_heat(figure, values, label);
}

static bool varies(const gb_record *record, gb_col column, size_t sets) {
    for (size_t set = 0; set < sets; set++)
        for (size_t c = 1; c < record->case_count; c++)
            if (gb_report_case_value(&record->cases[c], column, set) !=
                gb_report_case_value(record->cases, column, set))
                return true;
    return false;
}

/* With one key the sets are lines of one panel; with two, each set has a panel. */
static void add_panels(const grid *sweep, gb_figure *figure, const char *title, const char *label,
                       gb_col column, size_t sets) {
    const gb_record *record = sweep->report->record;
    const bool is_realised = gb_result_columns[column].flags & GB_IF_SETTLED;
    const bool per_set = sets > 1 || is_realised;
    if (!is_realised && !varies(record, column, sets))
        return;
    if (!sweep->other.key)
        start_panel(sweep, figure, title, label);
    for (size_t set = 0; set < sets; set++) {
        const char *set_name = per_set ? gb_view_common_set_name(record, set) : NULL;
        if (!sweep->other.key) {
            add_line(sweep, figure, column, set, 0,
                     (gb_layer){.label = set_name, .style = per_set ? set : GB_STYLE_INK});
            continue;
        }
        start_panel(sweep, figure,
                    title && per_set ? gb_view_say(record, "%s: %s", set_name, title)
                    : per_set        ? set_name
                                     : title,
                    label);
        if (sweep->as_heat)
            add_heat(sweep, figure, column, set, label);
        for (size_t row = 0; !sweep->as_heat && row < sweep->other.count; row++)
            add_line(sweep, figure, column, set, row,
                     (gb_layer){.style = row,
                                .label = gb_view_say(record, "%s = %s", gb_view_key_name(sweep->other.key),
                                                     sweep->other.names[row])});
    }
}

static void draw(const grid *sweep) {
    gb_report *report = sweep->report;
    const gb_record *record = report->record;
    const size_t sets = gb_size_min(gb_view_most_sets(record), sweep->as_heat ? 4 : GB_REPORT_MOST_LINES);
    size_t bid_sets = 1;
    for (size_t c = 0; c < record->case_count; c++)
        bid_sets = record->cases[c].bids_per_set ? gb_size_min(sets, sweep->other.key ? 3 : sets) : bid_sets;
    const bool is_slice = record->case_count > sweep->across.key->value_count *
                                                   (sweep->other.key ? sweep->other.key->value_count : 1);
    const char *slice = is_slice ? " The other swept keys are at their first values." : "";
    gb_figure figures[] = {
        gb_report_figure(report, "sweep-bids",
                         "What the producer does when no limit binds, and what a limit costs it",
                         gb_view_say(record, "The cost is the expected revenue given up by %s.%s",
                                     gb_report_sweep_bid_name(report), slice)),
        gb_report_figure(report, "sweep-free-risk", "Realised risk when no limit binds",
                         gb_view_say(record,
                                     "The reliability that the prices alone buy. It is known where one of "
                                     "the study's limits is loose enough not to bind.%s",
                                     slice)),
        gb_report_figure(report, "sweep-risk",
                         gb_view_say(record, "Realised risk of %s", gb_report_sweep_bid_name(report)),
                         is_slice ? slice : NULL),
        gb_report_figure(report, "sweep-revenue",
                         gb_view_say(record, "Realised revenue of %s", gb_report_sweep_bid_name(report)),
                         is_slice ? slice : NULL)};
    add_panels(sweep, &figures[0], "Risk with no limit", "Promised risk (share of steps)", GB_COL_FREE_RISK,
               bid_sets);
    add_panels(sweep, &figures[0], "Reserve with no limit", "Reserve bid (MW)", GB_COL_FREE_RESERVE_BID,
               bid_sets);
    add_panels(sweep, &figures[0], "Cost of the limit",
               report->first->periods > 1 ? "Cost (currency per day)" : "Cost (currency per period)",
               GB_COL_LIMIT_COST, bid_sets);
    add_panels(sweep, &figures[1], NULL, "Realised risk (share of steps)", GB_COL_FREE_UNAVAILABILITY, sets);
    add_panels(sweep, &figures[2], NULL, "Realised risk (share of steps)", GB_COL_UNAVAILABILITY, sets);
    add_panels(sweep, &figures[3], NULL, gb_report_revenue_label(report->first), GB_COL_ACTUAL_TOTAL, sets);
    for (size_t i = 0; i < GB_COUNT(figures); i++) {
        figures[i].columns = sweep->as_heat ? 2 : 0;
        gb_page_figure(&report->page, &figures[i]);
    }
}

static void tabulate(gb_report *report) {
    static const gb_col bids[] = {GB_COL_FREE_RESERVE_BID, GB_COL_FREE_RISK, GB_COL_RESERVE_BID,
                                  GB_COL_LIMIT_COST, GB_COL_COUNT};
    static const gb_col risks[] = {GB_COL_UNAVAILABILITY, GB_COL_COUNT};
    static const gb_col none[] = {GB_COL_COUNT};
    static const gb_col changes[] = {GB_COL_CHANGE_UNAVAILABILITY, GB_COL_CHANGE_TOTAL, GB_COL_COUNT};
    const gb_record *record = report->record;
    gb_view view = {.record = record, .rows = GB_VIEW_CASES, .bid_columns = bids, .set_columns = risks};
    view.most_rows = MOST_TABLE_ROWS / gb_size_min(gb_view_parts(&view), GB_REPORT_MOST_LINES);
    const bool folded = record->case_count > MOST_UNFOLDED_ROWS || gb_view_parts(&view) > 1;
    if (folded)
        gb_page_fold(&report->page, record->case_count > view.most_rows
                                        ? gb_view_say(record, "The first %zu cases as tables", view.most_rows)
                                        : "The cases as tables");
    gb_report_tables(report, &view, GB_VIEW_MARKS "  sensitivity.csv has every case and limit.");
    view.bid_columns = none;
    view.set_columns = changes;
    gb_report_tables(
        report, &view,
        "Changes from case 0. The cases share their random numbers, so these 95% intervals are paired.");
    if (folded)
        gb_page_end_fold(&report->page);
}

void gb_report_sweep(gb_report *report) {
    grid sweep;
    if (!make_grid(report, &sweep) || !sweep.across.key) {
        report->page.html.failed = true;
        return;
    }
    gb_page_heading(&report->page, "Across the %zu cases", report->record->case_count);
    gb_report_comparison(report);
    draw(&sweep);
    tabulate(report);
}
