#include "output/report/grid.h"

enum { MOST_VALUES_AS_LINES = 4, MOST_WHISKERS = 40 };

static const gb_record_key *longest_key(const gb_record *record, const gb_record_key *except) {
    const gb_record_key *longest = NULL;
    for (const gb_record_key *key = record->keys; key < record->keys + record->key_count; key++)
        if (key != except && key->value_count > (longest ? longest->value_count : 1))
            longest = key;
    return longest;
}

bool gb_dimension_make(gb_report *report, const gb_record_key *key, size_t most, gb_dimension *along) {
    const gb_record *record = report->record;
    const size_t count = key ? key->value_count : 1;
    size_t *offsets = gb_arena_alloc(record->arena, count, sizeof *offsets);
    const char **names = gb_arena_alloc(record->arena, count, sizeof *names);
    const size_t skip = gb_pieces(count, most);
    *along =
        (gb_dimension){.key = key, .count = gb_pieces(count, skip), .case_offsets = offsets, .names = names};
    report->page.html.failed = report->page.html.failed || !offsets || !names;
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
    along->label = gb_report_key_label(record, key->path, key->unit);
    return true;
}

bool gb_case_grid_make(gb_report *report, gb_case_grid *sweep) {
    const gb_record *record = report->record;
    const gb_record_key *across = longest_key(record, NULL);
    const gb_record_key *other = longest_key(record, across);
    if (other && other->numbers && !across->numbers && across->value_count <= MOST_VALUES_AS_LINES) {
        other = across;
        across = longest_key(record, other);
    }
    *sweep = (gb_case_grid){.report = report, .as_heat = other && other->value_count > MOST_VALUES_AS_LINES};
    return gb_dimension_make(report, across, sweep->as_heat ? GB_MOST_HEAT_SIDE : 500, &sweep->across) &&
           gb_dimension_make(report, other, GB_MOST_HEAT_SIDE, &sweep->other);
}

gb_axis gb_dimension_axis(const gb_dimension *along) {
    return (gb_axis){.label = along->label, .categories = along->names, .category_count = along->count};
}

static void start_panel(const gb_case_grid *sweep, gb_figure *figure, const char *title, const char *label) {
    const gb_dimension *across = &sweep->across;
    gb_figure_panel(figure, title,
                    across->key->numbers && !sweep->as_heat ? (gb_axis){.label = across->label}
                                                            : gb_dimension_axis(across),
                    sweep->as_heat ? gb_dimension_axis(&sweep->other) : (gb_axis){.label = label});
}

static void add_line(const gb_case_grid *sweep, gb_figure *figure, const gb_grid_quantity *shown, size_t set,
                     size_t row, gb_layer look) {
    const gb_dimension *across = &sweep->across;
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
        const gb_estimate found = shown->at(shown->source, case_index, set);
        x[i] = across->key->numbers ? across->key->numbers[case_index] : (double)i + aside;
        y[i] = found.value;
        low[i] = across->count > MOST_WHISKERS ? NAN : found.low;
        high[i] = across->count > MOST_WHISKERS ? NAN : found.high;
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

static void add_heat(const gb_case_grid *sweep, gb_figure *figure, const gb_grid_quantity *shown,
                     size_t set) {
    double *values = gb_report_numbers(sweep->report, sweep->across.count * sweep->other.count);
    if (!values)
        return;
    for (size_t row = 0; row < sweep->other.count; row++)
        for (size_t i = 0; i < sweep->across.count; i++)
            values[row * sweep->across.count + i] =
                shown->at(shown->source, sweep->across.case_offsets[i] + sweep->other.case_offsets[row], set)
                    .value;
    gb_figure_heat(figure, values, shown->label);
    if (shown->contour_label)
        gb_figure_contour(figure, shown->contour, shown->contour_label);
}

void gb_case_grid_draw(const gb_case_grid *sweep, gb_figure *figure, const char *title,
                       const gb_grid_quantity *shown, size_t sets, const char *const *set_names) {
    const gb_record *record = sweep->report->record;
    figure->columns = sweep->as_heat ? 2 : 0;
    if (!sweep->other.key)
        start_panel(sweep, figure, title, shown->label);
    for (size_t set = 0; set < sets; set++) {
        const char *set_name = set_names ? set_names[set] : NULL;
        if (!sweep->other.key) {
            add_line(sweep, figure, shown, set, 0,
                     (gb_layer){.label = set_name, .style = set_name ? set : GB_STYLE_INK});
            continue;
        }
        start_panel(sweep, figure,
                    title && set_name ? gb_view_say(record, "%s: %s", set_name, title)
                    : set_name        ? set_name
                                      : title,
                    shown->label);
        if (sweep->as_heat)
            add_heat(sweep, figure, shown, set);
        for (size_t row = 0; !sweep->as_heat && row < sweep->other.count; row++)
            add_line(sweep, figure, shown, set, row,
                     (gb_layer){.style = row,
                                .label = gb_view_say(record, "%s = %s", gb_view_key_name(sweep->other.key),
                                                     sweep->other.names[row])});
    }
}
