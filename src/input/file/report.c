/* Telling the user what a reading took, and what it left out. */
#include "input/file/reading.h"

#include <math.h>
#include <stdio.h>

static const double HIGH_MEAN_SPEED = 15, MOST_MEAN_SPEED = 30, HIGH_DEVIATION_HZ = 0.25,
                    LEAST_PEAK_SHARE = 0.003;

/* Whether something speaks against m/s: the level, or a line above. */
static bool doubts_assumed_speed(const gb_reading *reading, const gb_file *file, size_t request) {
    const gb_file_layout *layout = &file->layout;
    bool doubts = reading->timed && reading->columns[request].mean > HIGH_MEAN_SPEED;
    for (size_t i = 0; i < layout->preamble_lines; i++) {
        const gb_file_unit *unit = gb_unit_find(GB_QUANTITY_SPEED, layout->preamble[i].bytes);
        doubts |= unit && unit != file->selections[request].scale.unit;
    }
    return doubts;
}

static gb_status check_level(gb_reading *reading, size_t request, const gb_file *file, double peak,
                             gb_error *error) {
    const gb_column_request *wanted = &reading->requests[request];
    const gb_input_column *column = &reading->columns[request];
    const char *key = reading->source->key;
    const bool assumed_speed = wanted->quantity == GB_QUANTITY_SPEED &&
                               strcmp(file->selections[request].scale.origin, "assumed") == 0;
    if (assumed_speed && column->mean > MOST_MEAN_SPEED)
        return GB_REFUSE(error,
                         "%s: a mean of %.3g in '%s' is not plausible for a speed in m/s: set %s.unit to %s",
                         reading->files[0].layout.path, column->mean, column->name, key,
                         gb_quantities[wanted->quantity].choices);
    if (assumed_speed && doubts_assumed_speed(reading, file, request))
        return gb_input_log_warn(
            reading->log, error, "%s: %s is taken as m/s, with a mean of %.3g; set %s.unit to be sure",
            file->layout.path, gb_selection_name(reading, file, request, true), column->mean, key);
    if (wanted->quantity == GB_QUANTITY_FREQUENCY && column->deviation < 1e-9)
        return gb_input_log_warn(reading->log, error,
                                 "%s: the frequency in %s never changes: check %s.column", file->layout.path,
                                 gb_selection_name(reading, file, request, true), key);
    if (wanted->quantity == GB_QUANTITY_FREQUENCY && column->deviation > HIGH_DEVIATION_HZ)
        return gb_input_log_warn(
            reading->log, error,
            "%s: %s deviates by %.2g Hz, far more than a large grid does: check %s.column and %s.unit",
            file->layout.path, gb_selection_name(reading, file, request, true), column->deviation, key, key);
    if (wanted->quantity == GB_QUANTITY_POWER && peak > 0 && peak < LEAST_PEAK_SHARE * wanted->rated_mw)
        return gb_input_log_warn(reading->log, error,
                                 "%s: '%s' reaches only %.3g of the rated %.6g MW: check %s.unit, and "
                                 "%s.decimal if a mark sets off thousands",
                                 reading->files[0].layout.path, column->name, peak, wanted->rated_mw, key,
                                 key);
    return GB_OK;
}

gb_status gb_report_column(gb_reading *reading, size_t request, const double *values, size_t count,
                           gb_error *error) {
    const gb_file *file = reading->files;
    while (file + 1 < reading->files + reading->file_count && !file->selections[request].column_count)
        file++;
    const gb_selection *selection = &file->selections[request];
    gb_input_column *column = &reading->columns[request];
    if (!selection->column_count)
        return GB_OK;
    double sum = 0;
    double squares = 0;
    double peak = 0;
    size_t present = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i])) {
            sum += values[i];
            peak = values[i] > peak ? values[i] : peak;
            present++;
        }
    *column = (gb_input_column){.name = gb_selection_name(reading, file, request, false),
                                .unit = selection->scale.unit->name,
                                .kept_unit = gb_quantities[reading->requests[request].quantity].unit,
                                .mean = sum / (double)present};
    if (!present)
        return GB_REFUSE(error, "%s: %s has no values: fill it in, or choose other columns with %s.column",
                         file->layout.path, gb_selection_name(reading, file, request, true),
                         reading->source->key);
    for (size_t i = 0; i < count; i++)
        squares += isnan(values[i]) ? 0 : (values[i] - column->mean) * (values[i] - column->mean);
    column->deviation = sqrt(squares / (double)present);
    for (size_t i = 0; i < reading->file_count; i++)
        column->missing += reading->files[i].missing[request];
    return check_level(reading, request, file, peak, error);
}

static void add_count(gb_text *text, const char *before, size_t count, const char *noun, const char *after) {
    if (count)
        gb_text_add(text, "%s%zu %s%s%s", before, count, noun, count == 1 ? "" : "s", after);
}

static void add_span(gb_text *text, const gb_file_clock *clock, const gb_zone *zone, double start_s,
                     double end_s) {
    if (clock->dated)
        gb_text_add(text, "%s to %s", gb_time_format(zone, start_s).text, gb_time_format(zone, end_s).text);
    else
        gb_text_add(text, "%.9g s to %.9g s", start_s, end_s);
}

static void describe_clock(const gb_file *file, bool sorted, gb_text *text) {
    const gb_file_clock *clock = &file->clock;
    gb_text_add(text, "time: %s", clock->column_count ? "" : "no stamps");
    for (size_t i = 0; i < clock->column_count; i++)
        gb_text_add(text, "%s%s", i ? " and " : "",
                    gb_file_layout_show(&file->layout, clock->columns[i]).text);
    if (clock->periods.kind)
        gb_text_add(text, " and the periods in %s",
                    gb_file_layout_show(&file->layout, clock->periods.column).text);
    if (clock->has_ends)
        gb_text_add(text, " until %s", gb_file_layout_show(&file->layout, clock->end_column).text);
    for (size_t i = 0; i < file->layout.width; i++)
        if (file->layout.columns[i].is_time && gb_column_is_event(&file->layout.columns[i]) &&
            clock->column_count && i != clock->columns[0])
            gb_text_add(text, ", not %s", gb_file_layout_show(&file->layout, i).text);
    if (clock->order_unwritten)
        gb_text_add(text, ", %s first",
                    clock->orders == GB_DAY_FIRST     ? "day"
                    : clock->orders == GB_MONTH_FIRST ? "month"
                                                      : "year");
    if (clock->dated && (clock->zone || !clock->zoned))
        gb_text_add(text, ", %s%s", gb_zone_name(clock->zone), clock->zoned ? "" : " assumed");
    gb_text_add(text, "%s%s, step %.9g s", clock->ending && !clock->periods.kind ? ", marking the end" : "",
                sorted              ? ", sorted"
                : clock->descending ? ", newest first"
                                    : "",
                gb_seconds(clock->step_us));
    if (file->later_step_us && file->later_step_us != clock->step_us)
        gb_text_add(text, " and later %.9g s", gb_seconds(file->later_step_us));
    gb_text_add(text, "\n");
}

static void describe_selection(gb_reading *reading, const gb_file *file, size_t request, gb_text *text) {
    const gb_selection *selection = &file->selections[request];
    const gb_quantity quantity = reading->requests[request].quantity;
    gb_text_add(text, "%s: %s", gb_quantities[quantity].name,
                gb_selection_name(reading, file, request, true));
    if (*selection->scale.unit->name)
        gb_text_add(text, "%s%s (%s)",
                    strstr(selection->scale.unit->name, "per ") == selection->scale.unit->name ? " " : " in ",
                    selection->scale.unit->name, selection->scale.origin);
    if (selection->scale.paid_hours == GB_PAID_PER_ROW)
        gb_text_add(text, ", for the whole row");
    else if (selection->scale.paid_hours > 0 && selection->scale.paid_hours != 1)
        gb_text_add(text, ", for %g h", selection->scale.paid_hours);
    if (quantity == GB_QUANTITY_FREQUENCY && selection->scale.offset > 0)
        gb_text_add(text, ", about %g Hz", selection->scale.offset / selection->scale.over);
    else if (quantity == GB_QUANTITY_FREQUENCY)
        gb_text_add(text, ", a deviation");
    gb_text_add(text, "%s\n", selection->decimal == ',' ? ", decimal comma" : "");
}

static void describe_file(gb_reading *reading, const gb_file *file, gb_text *text) {
    static const char separators[] = ",;\t| ";
    static const char *const names[] = {"commas", "semicolons", "tabs", "bars", "spaces"};
    const gb_file_layout *layout = &file->layout;
    if (file->location.made_from)
        gb_text_add(text, "%s, ", file->location.made_from);
    else
        gb_text_add(text, "%s, %s, ", file->encoding,
                    layout->width == 1 ? "one column"
                                       : names[strchr(separators, layout->separator) - separators]);
    gb_text_add(text, "%s%zu row%s from line %zu", layout->header_rows ? "" : "no header, ", file->rows,
                file->rows == 1 ? "" : "s", layout->first_line_number);
    add_count(text, ", ", file->filtered.count, "other row", " passed over");
    add_count(text, ", ", file->repeats.count, "row", " already in an earlier file");
    add_count(text, ", ", file->footer.count, "footer line", "");
    if (reading->timed && reading->file_count > 1 && file->start_us < file->end_us) {
        gb_text_add(text, ", ");
        add_span(text, &file->clock, reading->zone, gb_seconds(file->start_us), gb_seconds(file->end_us));
    }
    gb_text_add(text, "\n");
    if (reading->timed)
        describe_clock(file, reading->sorts_rows, text);
    for (size_t i = 0; i < reading->request_count; i++)
        if (file->selections[i].column_count)
            describe_selection(reading, file, i, text);
}

static gb_status warn_of(const gb_reading *reading, const gb_file *file, const gb_incidents *tally,
                         const char *what, const char *key, gb_error *error) {
    char others[48] = "";
    if (tally->count > 1)
        (void)snprintf(others, sizeof others, " (and %zu more)", tally->count - 1);
    if (!tally->count)
        return GB_OK;
    return gb_input_log_warn(reading->log, error, "%s:%zu: '%s'%s %s%s%s%s", file->layout.path, tally->line,
                             tally->text, others, what, key ? "; if that is wrong, set " : "",
                             key ? reading->source->key : "", key ? key : "");
}

static gb_status warn_of_guesses(gb_reading *reading, const gb_file *file, gb_error *error) {
    bool grouped = false;
    for (size_t i = 0; i < reading->request_count; i++) {
        const gb_column_request *request = &reading->requests[i];
        grouped |= file->selections[i].seems_grouped;
        if (file->selections[i].doubt)
            GB_TRY(gb_input_log_warn(
                reading->log, error, "%s: %s is taken as the %s, %s; set %s%s to be sure", file->layout.path,
                gb_selection_name(reading, file, i, true), gb_quantities[request->quantity].name,
                file->selections[i].doubt, request->key ? request->key : reading->source->key,
                request->key ? "" : ".column"));
    }
    return warn_of(reading, file, &file->doubtful_mark,
                   grouped ? "is read as thousands, which alone fits the rated power"
                           : "is read with a decimal point, though the point may set off thousands",
                   grouped ? ".decimal: point" : ".decimal: comma", error);
}

static gb_status warn_of_remarks(gb_reading *reading, const gb_file *file, gb_error *error) {
    const char *path = file->layout.path;
    for (const gb_remark *remark = file->location.remarks; remark; remark = remark->next) {
        if (remark->column == GB_EVERY_COLUMN)
            GB_TRY(gb_input_log_warn(reading->log, error, "%s: %s", path, remark->text));
        for (size_t i = 0; i < reading->request_count && remark->column != GB_EVERY_COLUMN; i++) {
            const gb_selection *selection = &file->selections[i];
            for (size_t j = 0; j < selection->column_count; j++)
                if ((selection->columns[j] == remark->column || file->location.unfolded_after) &&
                    !(remark->if_alone && selection->column_count > 1))
                    GB_TRY(gb_input_log_warn(reading->log, error, "%s: %s %s", path,
                                             gb_file_layout_show(&file->layout, selection->columns[j]).text,
                                             remark->text));
        }
    }
    return GB_OK;
}

static gb_status report_file(gb_reading *reading, gb_file *file, gb_error *error) {
    GB_TRY(warn_of(reading, file, &file->damaged, "is no proper row, and is left out", NULL, error));
    if (!(reading->timed && file->clock.column_count) && strpbrk(file->footer.text, "0123456789"))
        GB_TRY(warn_of(reading, file, &file->footer, "is taken for a footer, and is left out", NULL, error));
    GB_TRY(warn_of(reading, file, &file->cut_short, "seems cut short, and is left out", NULL, error));
    GB_TRY(warn_of(reading, file, &file->strays, "is out of order, and is left out", NULL, error));
    GB_TRY(
        warn_of(reading, file, &file->doubtful_fills, "is taken to mark a missing value", ".missing", error));
    GB_TRY(warn_of(reading, file, &file->skipped_hours, "is an hour that the clocks skipped, and is left out",
                   ".timezone", error));
    GB_TRY(warn_of(reading, file, &file->held_hours, "stands for both passes of the repeated hour",
                   ".timezone", error));
    GB_TRY(warn_of(reading, file, &file->blank_repeats,
                   "comes twice, once without values; those rows are left out", NULL, error));
    GB_TRY(warn_of(reading, file, &file->short_days,
                   "has 25 hours, and its periods are taken to fill the first 24", ".timezone", error));
    GB_TRY(warn_of(reading, file, &file->late_rows, "stands after later rows, and is put in its place", NULL,
                   error));
    GB_TRY(warn_of(reading, file, &file->overlaps,
                   "starts a row that ends after the next one starts, and is cut there", NULL, error));
    GB_TRY(warn_of(reading, file, &file->shared_conflicts,
                   "has another value in the file before, and their mean is taken", NULL, error));
    GB_TRY(gb_statements_report(reading, file, error));
    GB_TRY(warn_of_guesses(reading, file, error));
    GB_TRY(warn_of_remarks(reading, file, error));
    gb_text text = {.arena = &reading->arena};
    describe_file(reading, file, &text);
    GB_TRY(gb_text_status(&text, error));
    file->logged.key = reading->found.key;
    file->logged.path = file->layout.path;
    file->logged.layout = gb_text_string(&text);
    return gb_input_log_add_file(reading->log, &file->logged, error);
}

static void describe_time(const gb_reading *reading, gb_text *text) {
    const gb_input_reading *found = &reading->found;
    gb_text_add(text, "span ");
    add_span(text, &reading->files[0].clock, reading->zone, found->start_s, found->end_s);
    gb_text_add(text, ", %zu rows, step %.9g s", found->rows, found->step_s);
    add_count(text, ", ", found->doubled_stamps, "doubled stamp", "");
    add_count(text, ", ", found->gaps, "gap", "");
    if (found->gaps)
        gb_text_add(text, " of up to %.9g s", found->longest_gap_s);
    if (found->gaps_bridged)
        gb_text_add(text, " (%zu bridged)", found->gaps_bridged);
    gb_text_add(text, "%s\n", found->gaps ? "" : ", no gaps");
    if (found->periods_kept)
        gb_text_add(text, "%zu period%s kept, %zu dropped\n", found->periods_kept,
                    found->periods_kept == 1 ? "" : "s", found->periods_dropped);
}

static void describe_column(const gb_input_column *column, gb_text *text) {
    const char *space = *column->kept_unit ? " " : "";
    gb_text_add(text, "%s: mean %.6g%s%s, deviation %.6g%s%s", column->name, column->mean, space,
                column->kept_unit, column->deviation, space, column->kept_unit);
    add_count(text, ", ", column->missing, "value", " missing");
    gb_text_add(text, "\n");
}

gb_status gb_report_reading(gb_reading *reading, gb_error *error) {
    if (!reading->log)
        return GB_OK;
    gb_arena *arena = reading->log->arena;
    gb_input_reading *found = &reading->found;
    const char **paths = NULL;
    gb_input_column *columns = NULL;
    GB_NEW(arena, paths, reading->file_count, error);
    GB_NEW(arena, columns, reading->request_count, error);
    for (size_t i = 0; i < reading->file_count; i++) {
        GB_TRY(report_file(reading, &reading->files[i], error));
        GB_TRY(
            gb_string_format(arena, &paths[found->file_count++], error, "%s", reading->files[i].layout.path));
        reading->log->has_corrected_files |= gb_file_is_read_anew(reading, &reading->files[i]);
        found->rows += reading->files[i].rows;
    }
    gb_text text = {.arena = arena};
    if (reading->timed)
        describe_time(reading, &text);
    for (size_t i = 0; i < reading->request_count; i++)
        if (reading->columns[i].name) {
            gb_input_column *column = &columns[found->column_count++];
            *column = reading->columns[i];
            GB_TRY(gb_string_format(arena, &column->name, error, "%s", column->name));
            describe_column(column, &text);
        }
    GB_TRY(gb_text_status(&text, error));
    GB_TRY(gb_string_format(arena, &found->key, error, "%s", found->key));
    found->paths = paths;
    found->columns = columns;
    found->summary = gb_text_string(&text);
    return gb_input_log_add_reading(reading->log, found, error);
}
