#include "output/view.h"

#include <math.h>
#include <string.h>

#include "base/utf8.h"
#include "output/verdict.h"

enum { SETS_SIDE_BY_SIDE = 3, LONGEST_VALUE_BYTES = 48 };

const char *gb_view_say(const gb_record *record, const char *format, ...) {
    gb_text text = {.arena = record->arena};
    va_list arguments;
    va_start(arguments, format);
    gb_text_add_list(&text, format, arguments);
    va_end(arguments);
    return text.failed ? "?" : gb_text_string(&text);
}

const char *gb_view_key_value(const gb_record *record, size_t key, size_t case_index) {
    const gb_record_key *swept = &record->keys[key];
    if (swept->numbers)
        return gb_view_say(record, "%s", gb_digits_full(swept->numbers[case_index]).text);
    const char *text = swept->texts[case_index];
    if (strlen(text) <= LONGEST_VALUE_BYTES)
        return text;
    const char *head_end = text + LONGEST_VALUE_BYTES / 3;
    const char *tail = text + strlen(text) - LONGEST_VALUE_BYTES / 2;
    while (head_end > text && gb_utf8_continues(*head_end))
        head_end--;
    while (gb_utf8_continues(*tail))
        tail++;
    return gb_view_say(record, "%.*s...%s", (int)(head_end - text), text, tail);
}

const char *gb_view_key_name(const gb_record_key *key) {
    const bool speaks_for_itself =
        strncmp(key->path, "market.", 7) == 0 || strncmp(key->path, "bidding.", 8) == 0;
    return speaks_for_itself ? strchr(key->path, '.') + 1 : key->path;
}

const char *gb_view_case_name(const gb_record *record, size_t case_index) {
    const char *name = "";
    for (size_t key = 0; key < record->key_count; key++)
        name = gb_view_say(record, "%s%s%s = %s", name, key ? ", " : "", gb_view_key_name(&record->keys[key]),
                           gb_view_key_value(record, key, case_index));
    return name;
}

const char *gb_view_common_set_name(const gb_record *record, size_t set) {
    const char *name = NULL;
    for (const gb_record_case *of = record->cases; of < record->cases + record->case_count; of++) {
        if (set >= of->sets)
            continue;
        if (name && strcmp(name, of->set_names[set]) != 0)
            return gb_view_say(record, "Wind set %zu", set);
        name = of->set_names[set];
    }
    return name;
}

size_t gb_view_most_sets(const gb_record *record) {
    size_t sets = 0;
    for (size_t c = 0; c < record->case_count; c++)
        sets = gb_size_max(sets, record->cases[c].sets);
    return sets;
}

size_t gb_view_first_equal(const gb_record_case *of, size_t set, size_t limit) {
    for (size_t other = 0; other < limit; other++) {
        bool equal = true;
        for (size_t period = 0; equal && period < of->periods; period++) {
            const double *energy_mw = gb_record_front(of, GB_COL_ENERGY_BID, period, set);
            const double *reserve_mw = gb_record_front(of, GB_COL_RESERVE_BID, period, set);
            equal = energy_mw[other] == energy_mw[limit] && reserve_mw[other] == reserve_mw[limit];
        }
        if (equal)
            return other;
    }
    return limit;
}

int gb_view_decimals(const gb_record_case *of, gb_unit unit) {
    if (unit == GB_UNIT_MW)
        return gb_decimals_for(of->rated_mw, 4);
    if (unit != GB_UNIT_MONEY)
        return unit == GB_UNIT_SHARE ? 4 : 2;
    const double size = fmax(fabs(gb_record_whole_front(of, GB_COL_EXPECTED_TOTAL, 0)[0]),
                             fabs(gb_record_whole_front(of, GB_COL_ACTUAL_TOTAL, 0)[0]));
    if (size >= 1e3)
        return gb_decimals_for(size, 5);
    return size >= 1e-4 && size < 1 ? gb_decimals_for(size, 3) : 2;
}

/* What a row shows. Limits that give one bid share a row, which is judged by the tightest. */
typedef struct {
    const gb_record_case *of;
    size_t period, limit;
    double tightest, loosest;
    size_t set; /* added to that of the column */
} shown_row;

typedef struct {
    const gb_view *view;
    gb_sheet sheet;
    shown_row *shown;
} builder;

static void *column_of(builder *table, size_t item_bytes) {
    void *cells = gb_arena_alloc(table->sheet.arena, table->sheet.rows, item_bytes);
    table->sheet.failed = table->sheet.failed || !cells;
    return cells;
}

static shown_row row_of(const gb_record_case *of, size_t period, size_t limit) {
    return (shown_row){of, period, limit, of->risk_limits[limit], of->risk_limits[limit], 0};
}

static size_t choose_distinct_bids(const gb_record_case *of, size_t set, shown_row *shown) {
    size_t count = 0;
    for (size_t limit = 0; limit < of->limits; limit++) {
        const size_t first = gb_view_first_equal(of, set, limit);
        size_t row = 0;
        while (row < count && shown[row].limit != first)
            row++;
        if (row == count)
            shown[count++] = row_of(of, gb_record_whole(of), limit);
        shown[row].tightest = fmin(shown[row].tightest, of->risk_limits[limit]);
        shown[row].loosest = fmax(shown[row].loosest, of->risk_limits[limit]);
    }
    return count;
}

static void choose_rows(builder *table, size_t set) {
    const gb_view *view = table->view;
    const gb_record_case *cases = view->record->cases;
    const gb_record_case *of = &cases[view->case_index];
    size_t *rows = &table->sheet.rows;
    *rows = view->rows == GB_VIEW_CASES  ? view->record->case_count
            : view->rows == GB_VIEW_BIDS ? of->limits
            : view->rows == GB_VIEW_SETS ? of->sets
                                         : gb_record_period_rows(of);
    table->shown = column_of(table, sizeof *table->shown);
    if (table->shown && view->rows == GB_VIEW_BIDS)
        *rows = choose_distinct_bids(of, set, table->shown);
    if (view->most_rows)
        *rows = gb_size_min(*rows, view->most_rows);
    for (size_t row = 0; table->shown && view->rows == GB_VIEW_PERIODS && row < *rows; row++)
        table->shown[row] = row_of(of, row, view->limit);
    for (size_t row = 0; table->shown && view->rows == GB_VIEW_SETS && row < *rows; row++) {
        table->shown[row] = row_of(of, gb_record_whole(of), view->limit);
        table->shown[row].set = row;
    }
    for (size_t row = 0; table->shown && view->rows == GB_VIEW_CASES && row < *rows; row++) {
        of = &cases[view->order ? view->order[row] : row];
        table->shown[row] = row_of(of, gb_record_whole(of), gb_record_focus(of, false));
    }
}

static void add_limits(builder *table) {
    const char **texts = column_of(table, sizeof *texts);
    bool any = false;
    for (size_t row = 0; texts && row < table->sheet.rows; row++) {
        const shown_row *at = &table->shown[row];
        const bool spans = at->loosest > at->tightest;
        texts[row] = gb_view_say(table->view->record, "%s%s%s", gb_digits(at->tightest, GB_AS_NEEDED).text,
                                 spans ? "-" : "", spans ? gb_digits(at->loosest, GB_AS_NEEDED).text : "");
        any = any || !isnan(at->tightest);
    }
    if (any)
        gb_sheet_add(&table->sheet,
                     (gb_field){.heading = table->view->brief ? "limit" : "Risk limit", .texts = texts});
}

static void add_periods(builder *table) {
    const char **numbers = column_of(table, sizeof *numbers);
    const char **starts = column_of(table, sizeof *starts);
    for (size_t row = 0; numbers && starts && row < table->sheet.rows; row++) {
        const gb_record_case *of = table->shown[row].of;
        numbers[row] = row < of->periods ? gb_view_say(table->view->record, "%zu", row) : "total";
        starts[row] = row < of->periods && of->period_starts ? gb_view_clock(of->period_starts[row]) : "";
    }
    gb_sheet_add(&table->sheet,
                 (gb_field){.heading = table->view->brief ? "period" : "Period", .texts = numbers});
    gb_sheet_add(&table->sheet,
                 (gb_field){.heading = table->view->brief ? "start" : "Start", .texts = starts});
}

static void add_cases(builder *table) {
    const gb_record *record = table->view->record;
    double *numbers = column_of(table, sizeof *numbers);
    for (size_t row = 0; numbers && row < table->sheet.rows; row++)
        numbers[row] = (double)(table->view->order ? row + 1 : row);
    const char *heading = table->view->order ? "Rank" : table->view->brief ? "case" : "Case";
    gb_sheet_add(&table->sheet, (gb_field){.heading = heading, .numbers = numbers});
    for (size_t key = 0; key < record->key_count; key++) {
        const char **texts = column_of(table, sizeof *texts);
        for (size_t row = 0; texts && row < table->sheet.rows; row++)
            texts[row] = gb_view_key_value(record, key, (size_t)(table->shown[row].of - record->cases));
        gb_sheet_add(&table->sheet,
                     (gb_field){.heading = gb_view_key_name(&record->keys[key]), .texts = texts});
    }
}

/* NULL if no row has a value. */
static const double *values_of(builder *table, gb_col column, size_t set) {
    double *values = column < GB_COL_COUNT ? column_of(table, sizeof *values) : NULL;
    bool any = false;
    for (size_t row = 0; values && row < table->sheet.rows; row++) {
        const shown_row *at = &table->shown[row];
        const size_t own = set + at->set;
        values[row] = own < at->of->sets ? gb_record_front(at->of, column, at->period, own)[at->limit] : NAN;
        if (column == GB_COL_ANY_SHORTFALL && at->of->limit_periods && own < at->of->sets)
            values[row] = gb_verdict_risk(at->of, at->period, own, at->limit);
        any = any || !isnan(values[row]);
    }
    return any ? values : NULL;
}

/* Whether the row's limit bounds this column. */
static bool is_judged(const shown_row *at, gb_col column, size_t set) {
    return column == (at->of->limit_periods ? GB_COL_ANY_SHORTFALL : GB_COL_UNAVAILABILITY) &&
           set < at->of->sets;
}

/* Such a day can break a limit that its mean keeps, so its mark stands on its worst period. */
static bool is_judged_by_worst(const shown_row *at) {
    return gb_verdict_is_by_period(at->of) && at->period == gb_record_whole(at->of) && at->tightest < 1;
}

static const gb_cell_flag *broken_limits(builder *table, gb_col column, size_t set, bool of_worst) {
    if (column != GB_COL_UNAVAILABILITY && column != GB_COL_ANY_SHORTFALL)
        return NULL;
    gb_cell_flag *flags = column_of(table, sizeof *flags);
    for (size_t row = 0; flags && row < table->sheet.rows; row++) {
        const shown_row *at = &table->shown[row];
        if (!is_judged(at, column, set) || is_judged_by_worst(at) != of_worst)
            continue;
        const gb_verdict verdict = gb_verdict_of(at->of, at->period, set + at->set, at->limit, at->tightest);
        if (verdict >= GB_BARELY_BROKEN)
            flags[row] = verdict == GB_SURELY_BROKEN ? GB_FLAG_ALERT : GB_FLAG_DOUBT;
    }
    return flags;
}

/* It goes beside `risk`. A table of the periods shows the worst one already. */
static void add_worst_period(builder *table, gb_col column, size_t set, gb_field risk) {
    double *values = column_of(table, sizeof *values);
    bool any = false;
    for (size_t row = 0; values && row < table->sheet.rows; row++) {
        const shown_row *at = &table->shown[row];
        const bool has_worst = is_judged(at, column, set) && is_judged_by_worst(at);
        values[row] = has_worst ? gb_verdict_worst_risk(at->of, set + at->set, at->limit) : NAN;
        any |= has_worst;
    }
    if (any && table->view->rows != GB_VIEW_PERIODS)
        gb_sheet_add(&table->sheet,
                     (gb_field){.heading = table->view->brief ? "worst" : "In the worst period",
                                .group = risk.group,
                                .numbers = values,
                                .decimals = risk.decimals,
                                .marks = broken_limits(table, column, set, true)});
}

static void add_result(builder *table, gb_col column, size_t set, const char *group) {
    const gb_field *about = &gb_result_columns[column];
    const gb_unit unit = gb_result_unit(column);
    const bool brief = table->view->brief;
    const double *values = values_of(table, column, set);
    if (!values)
        return;
    const int decimals = gb_view_decimals(table->shown[0].of, unit);
    const gb_record *record = table->view->record;
    const bool named = unit == GB_UNIT_MONEY && *record->provenance.currency;
    const char *heading =
        named ? gb_view_say(record, "%s (%s)", about->heading, record->provenance.currency) : about->heading;
    const gb_field field = {.heading = brief ? about->brief_heading : heading,
                            .group = group,
                            .numbers = values,
                            .decimals = decimals - (brief && unit == GB_UNIT_SHARE),
                            .ci95 = brief || column == GB_COL_ANY_SHORTFALL
                                        ? NULL
                                        : values_of(table, gb_result_interval(column), set),
                            .marks = broken_limits(table, column, set, false)};
    gb_sheet_add(&table->sheet, field);
    if (field.marks)
        add_worst_period(table, column, set, field);
}

static size_t sets_in_view(const gb_view *view) {
    return view->rows == GB_VIEW_CASES ? gb_view_most_sets(view->record)
                                       : view->record->cases[view->case_index].sets;
}

bool gb_view_bids_differ_by_set(const gb_view *view) {
    for (size_t c = 0; c < view->record->case_count; c++)
        if (view->record->cases[c].bids_per_set && (view->rows == GB_VIEW_CASES || c == view->case_index))
            return true;
    return false;
}

size_t gb_view_parts(const gb_view *view) {
    if (view->rows == GB_VIEW_SETS)
        return 1;
    if (view->set_by_set || gb_view_bids_differ_by_set(view))
        return sets_in_view(view);
    return view->record->settled ? gb_pieces(sets_in_view(view), SETS_SIDE_BY_SIDE) : 1;
}

static const char *set_name(const gb_view *view, size_t set) {
    return view->rows == GB_VIEW_CASES ? gb_view_common_set_name(view->record, set)
                                       : view->record->cases[view->case_index].set_names[set];
}

gb_sheet gb_view_sheet(const gb_view *view, size_t part) {
    const size_t sets = sets_in_view(view);
    const size_t per_part = gb_pieces(sets, gb_view_parts(view));
    const size_t first_set = part * per_part;
    builder table = {.view = view, .sheet = {.arena = view->record->arena}};
    choose_rows(&table, first_set);
    if (!table.shown)
        return table.sheet;
    if (view->rows == GB_VIEW_SETS) {
        gb_sheet_add(&table.sheet, (gb_field){.heading = "Wind set", .texts = table.shown->of->set_names});
        for (const gb_col *column = view->set_columns; *column < GB_COL_COUNT; column++)
            add_result(&table, *column, 0, NULL);
        return table.sheet;
    }
    if (view->rows == GB_VIEW_CASES)
        add_cases(&table);
    if (view->rows == GB_VIEW_PERIODS)
        add_periods(&table);
    const gb_col *column = view->bid_columns;
    for (; *column >= GB_COL_FREE_RISK && *column <= GB_COL_FREE_EXPECTED_TOTAL; column++)
        add_result(&table, *column, first_set, "No limit");
    const size_t limit_column = table.sheet.column_count;
    if (view->rows != GB_VIEW_PERIODS)
        add_limits(&table);
    for (; *column < GB_COL_COUNT; column++)
        add_result(&table, *column, first_set, NULL);
    const char *group = gb_view_bids_differ_by_set(view)
                            ? gb_view_say(view->record, "Bid for %s", set_name(view, first_set))
                            : "Bid";
    for (size_t c = limit_column; c < table.sheet.column_count; c++)
        table.sheet.columns[c].group = group;
    for (size_t set = first_set; set < gb_size_min(first_set + per_part, sets); set++)
        for (column = view->set_columns; *column < GB_COL_COUNT; column++)
            add_result(&table, *column, set, set_name(view, set));
    if (table.sheet.failed)
        table.sheet.rows = 0;
    return table.sheet;
}

const char *gb_view_assumptions(const gb_record *record) {
    const char *first = record->cases->assumed;
    bool common = true;
    for (size_t c = 1; c < record->case_count; c++)
        common = common && strcmp(record->cases[c].assumed, first) == 0;
    return *first ? gb_view_say(record, "the %sbids assume %s", common ? "" : "first case's ", first) : "";
}

const char *gb_view_caveats(const gb_record *record) {
    size_t first = 0, count = 0;
    bool common = true;
    for (size_t c = record->case_count; c-- > 0;) {
        first = *record->cases[c].caveats ? c : first;
        count += *record->cases[c].caveats != '\0';
        common = common && strcmp(record->cases[c].caveats, record->cases->caveats) == 0;
    }
    if (common)
        return record->cases->caveats;
    return gb_view_say(record, "With %s%s: %s", gb_view_case_name(record, first),
                       count > 1 ? gb_view_say(record, ", the first of %zu cases with a caveat", count) : "",
                       record->cases[first].caveats);
}

const char *gb_view_clock(const char *period_start) {
    const char *date_end = strchr(period_start, 'T');
    return date_end ? date_end + 1 : period_start;
}

const char *gb_view_recording_caveat(const gb_record *record) {
    const double hours = record->cases->recorded_h;
    const bool in_days = hours >= 48;
    return gb_view_say(record, "Intervals allow for weather that persists, but know only the %g %s recorded.",
                       in_days ? round(hours / 24) : hours,
                       in_days      ? "days"
                       : hours == 1 ? "hour"
                                    : "hours");
}
