/* The section of a search: its answer, the boundary across a sweep, and the result along the searched key. */
#include "output/report/grid.h"
#include "output/report/threshold_rows.h"

enum { MOST_TABLE_ROWS = 400, MOST_UNFOLDED_ROWS = 12, MOST_MAPS = 4, MAP_HEIGHT_PX = 370 };

typedef struct {
    gb_report *report;
    const gb_thresholds *found;
    size_t sets;
    const char *set_names[GB_REPORT_MOST_LINES];
    const char *key_label, *result_label, *target_label;
} drawing;

static const char *result_label(const gb_report *report) {
    const char *name = report->record->thresholds->result;
    const gb_col column = gb_result_named(name);
    const gb_unit unit = column < GB_COL_COUNT ? gb_result_unit(column) : GB_UNIT_MW;
    if (unit == GB_UNIT_MONEY)
        return gb_report_money_label(report, name, NULL);
    return unit == GB_UNIT_SHARE ? gb_view_say(report->record, "%s (share)", name) : name;
}

/* Every `skip`th value of the scan, as categories: they need not be evenly spaced. */
static gb_axis scan_axis(const drawing *on, size_t skip) {
    const gb_record *record = on->report->record;
    const size_t count = gb_pieces(on->found->scan_count, skip);
    const char **names = gb_arena_alloc(record->arena, count, sizeof *names);
    on->report->page.html.failed = on->report->page.html.failed || !names;
    for (size_t i = 0; names && i < count; i++)
        names[i] = gb_view_say(record, "%s", gb_digits(on->found->scan[i * skip], GB_AS_NEEDED).text);
    return (gb_axis){.label = on->key_label, .categories = names, .category_count = names ? count : 0};
}

/* Where a value of the key stands on that axis. */
static double scan_place(const gb_thresholds *found, double value) {
    size_t above = 1;
    while (above + 1 < found->scan_count && found->scan[above] < value)
        above++;
    return (double)above - (found->scan[above] - value) / (found->scan[above] - found->scan[above - 1]);
}

static void draw_scan(const drawing *on) {
    const gb_record *record = on->report->record;
    const gb_thresholds *found = on->found;
    const double *last = found->scan + found->scan_count - 1;
    const bool uneven = found->scan_count > 2 && last[0] - last[-1] > 2 * (found->scan[1] - found->scan[0]);
    gb_figure figure = gb_report_figure(
        on->report, "search-scan", "The result across the range",
        gb_view_say(record, "Each point is a value of the scan, and each upright line a threshold.%s%s",
                    uneven ? " The axis is stretched at its low end." : "",
                    record->key_count
                        ? gb_view_say(record, " This is case 0, where %s.", gb_view_case_name(record, 0))
                        : ""));
    gb_figure_panel(&figure, NULL, uneven ? scan_axis(on, 1) : (gb_axis){.label = on->key_label},
                    (gb_axis){.label = on->result_label});
    for (size_t set = 0; set < on->sets && gb_threshold_row(found, 0, set) < found->rows; set++) {
        const double place = uneven ? scan_place(found, found->threshold[set]) : found->threshold[set];
        gb_figure_add(&figure, (gb_layer){.mark = GB_MARK_LINE_POINTS,
                                          .label = found->wind_set[set],
                                          .style = set,
                                          .count = found->scan_count,
                                          .x = uneven ? NULL : found->scan,
                                          .y = found->scanned + set * found->scan_count});
        gb_figure_add(
            &figure,
            (gb_layer){.mark = GB_MARK_VERTICAL, .style = set, .dashed = true, .count = 1, .x = &place});
    }
    gb_figure_add(&figure, (gb_layer){.mark = GB_MARK_HORIZONTAL,
                                      .label = on->target_label,
                                      .style = GB_STYLE_ALERT,
                                      .count = 1,
                                      .y = &found->target});
    gb_page_figure(&on->report->page, &figure);
}

static gb_estimate threshold_at(const void *source, size_t case_index, size_t set) {
    const gb_thresholds *found = source;
    const size_t row = gb_threshold_row(found, case_index, set);
    return row < found->rows ? (gb_estimate){found->threshold[row], found->low[row], found->high[row]}
                             : (gb_estimate){NAN, NAN, NAN};
}

static const char *slice_words(const gb_record *record, size_t keys_shown) {
    return record->key_count > keys_shown ? " The other swept keys are at their first values." : "";
}

static void draw_boundary(const drawing *on, const gb_case_grid *sweep) {
    const gb_record *record = on->report->record;
    gb_figure figure = gb_report_figure(
        on->report, "search-boundary",
        gb_view_say(record, "The least %s that meets the target", gb_report_key_name(on->found->key)),
        gb_view_say(record, "Nothing is drawn where no value in the range will do.%s",
                    slice_words(record, 2)));
    gb_case_grid_draw(sweep, &figure, NULL,
                      &(gb_grid_quantity){threshold_at, on->found, .label = on->key_label},
                      sweep->as_heat ? gb_size_min(on->sets, MOST_MAPS) : on->sets, on->set_names);
    gb_page_figure(&on->report->page, &figure);
}

static void draw_maps(const drawing *on, const gb_record_key *key) {
    const gb_thresholds *found = on->found;
    const size_t skip = gb_pieces(found->scan_count, GB_MOST_HEAT_SIDE);
    const gb_axis upward = scan_axis(on, skip);
    gb_dimension across;
    if (!gb_dimension_make(on->report, key, GB_MOST_HEAT_SIDE, &across))
        return;
    gb_figure figure = gb_report_figure(on->report, "search-map", "Where the target is met",
                                        gb_view_say(on->report->record, "A row for each value of the scan.%s",
                                                    slice_words(on->report->record, 1)));
    figure.columns = gb_size_min(on->sets, MOST_MAPS) == 3 ? 3 : 2;
    figure.least_panel_height_px = MAP_HEIGHT_PX;
    for (size_t set = 0; set < gb_size_min(on->sets, MOST_MAPS); set++) {
        double values[GB_MOST_HEAT_SIDE * GB_MOST_HEAT_SIDE];
        for (size_t i = 0; i < across.count; i++) {
            const size_t row = gb_threshold_row(found, across.case_offsets[i], set);
            for (size_t level = 0; level < upward.category_count; level++)
                values[level * across.count + i] =
                    row < found->rows ? found->scanned[row * found->scan_count + level * skip] : NAN;
        }
        gb_figure_panel(&figure, on->set_names[set], gb_dimension_axis(&across), upward);
        gb_figure_heat(&figure, values, on->result_label);
        gb_figure_contour(&figure, found->target, on->target_label);
    }
    gb_page_figure(&on->report->page, &figure);
}

static void tabulate(gb_report *report) {
    const gb_thresholds *found = report->record->thresholds;
    const gb_sheet sheet = gb_report_search_sheet(report->record, MOST_TABLE_ROWS, false);
    if (found->rows > MOST_UNFOLDED_ROWS)
        gb_page_fold(&report->page, "The thresholds as a table");
    gb_page_sheet(&report->page, &sheet);
    if (found->rows > MOST_UNFOLDED_ROWS)
        gb_page_end_fold(&report->page);
    gb_page_note(
        &report->page,
        "The search made %.0f trials on the same signals: %zu across the range in each case, and the rest "
        "to find each threshold within a step of %g. An interval covers that step and the sampling error "
        "of the result; it is narrow where the bid jumps.",
        found->trials, found->scan_count, found->step);
}

void gb_report_search(gb_report *report) {
    const gb_record *record = report->record;
    const gb_thresholds *found = record->thresholds;
    drawing on = {.report = report,
                  .found = found,
                  .sets = gb_size_min(gb_threshold_sets(record), GB_REPORT_MOST_LINES),
                  .key_label = gb_report_key_label(record, found->key, found->unit),
                  .result_label = result_label(report),
                  .target_label = gb_view_say(record, "The target of %g", found->target)};
    for (size_t set = 0; set < on.sets; set++)
        on.set_names[set] = gb_threshold_set_name(record, set);
    gb_case_grid sweep;
    if (record->case_count > 1 && gb_case_grid_make(report, &sweep)) {
        draw_boundary(&on, &sweep);
        draw_maps(&on, sweep.across.key);
    }
    draw_scan(&on);
    tabulate(report);
}
