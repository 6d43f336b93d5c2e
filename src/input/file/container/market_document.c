#include "input/file/container/market_document.h"

#include <stdlib.h>

#include "input/calendar.h"
#include "input/file/container/xml.h"
#include "input/file/limits.h"
#include "input/file/text/number.h"
#include "input/file/time/stamp.h"
#include "input/file/time/stamp_date.h"

enum { MOST_FIELDS = 64, TEXT_BYTES = 96, STAMP_BYTES = sizeof "2024-03-13T23:00:00Z" };

/* How deep each part lies. */
enum { DOCUMENT = 1, SERIES, PERIOD, POINT };

typedef struct {
    char text[TEXT_BYTES];
} word;

typedef struct {
    word name, value;
    size_t depth; /* of the part that gave the value, which ends with it */
} field;

typedef struct {
    int64_t position;
    size_t first_byte, length; /* of its cells, in `cells` */
} point;

typedef struct {
    gb_unpacking *job;
    gb_location *table;
    gb_arena arena;
    bool writes;                  /* the first pass only finds the columns and the size */
    double bytes;                 /* that the rows take */
    word names[GB_MAX_DEPTH + 1]; /* of the open elements */
    size_t depth, series_count;
    bool is_leaf;
    field fields[MOST_FIELDS];
    size_t field_count;
    struct {
        word curve, currency, price_unit, quantity_unit;
    } series, usual; /* what the document says before its series holds for all of them */
    word start, end, resolution, position, reason;
    point *points; /* of the open period */
    size_t point_count, point_capacity;
    gb_text cells, line;
} converter;

static word word_of(gb_span text) {
    word result;
    while (text.length && (unsigned char)*text.bytes <= ' ')
        text = (gb_span){text.bytes + 1, text.length - 1};
    while (text.length && (unsigned char)text.bytes[text.length - 1] <= ' ')
        text.length--;
    (void)snprintf(result.text, sizeof result.text, "%.*s", GB_SHOW(text));
    return result;
}

static bool is_within(const converter *work, size_t depth, const char *part) {
    return work->depth >= depth && strstr(work->names[depth].text, part);
}

static gb_status refuse_series(const converter *work, const char *what, const word *text, gb_error *error) {
    return GB_REFUSE(error, "%s: TimeSeries %zu has %s '%s': download it again, or export the data as CSV",
                     work->table->path, work->series_count, what, text->text);
}

static gb_status set_field(converter *work, const char *name, const word *value, size_t depth,
                           gb_error *error) {
    field *own = work->fields;
    const word cut = word_of(gb_span_of(name));
    while (own < work->fields + work->field_count && strcmp(own->name.text, cut.text) != 0)
        own++;
    if (own == work->fields + MOST_FIELDS)
        return refuse_series(work, "too many kinds of field, such as", &cut, error);
    work->field_count += own == work->fields + work->field_count;
    *own = (field){cut, *value, depth};
    return GB_OK;
}

/* The UN's codes for units. Any other stays as it is, and the reader of tables then reports it. */
static const char *unit_name(const word *code) {
    static const char *const names[] = {"MW", "MWh", "kW", "kWh", "%", "Hz"};
    const int index = gb_span_index(gb_span_of(code->text), "maw|mwh|kwt|kwh|p1|htz");
    return index < 0 ? code->text : names[index];
}

/* A value in another unit gets a column of its own. */
static gb_status set_point_field(converter *work, const char *name, const word *value, gb_error *error) {
    const bool is_price = strstr(name, ".amount");
    const word *code =
        is_price && *work->series.price_unit.text ? &work->series.price_unit : &work->series.quantity_unit;
    const char *currency = *work->series.currency.text ? work->series.currency.text : "currency";
    char label[4 * TEXT_BYTES];
    if (is_price && *code->text)
        (void)snprintf(label, sizeof label, "%.40s [%s/%s]", name, currency, unit_name(code));
    else if (is_price || (*code->text && gb_span_mentions(gb_span_of(name), "quantity")))
        (void)snprintf(label, sizeof label, "%.40s [%s]", name, is_price ? currency : unit_name(code));
    else
        return set_field(work, name, value, POINT, error);
    return set_field(work, label, value, POINT, error);
}

/* Returns whether the element is the curve's type, or a unit. */
static bool take_setting(converter *work, gb_span own, const word *value) {
    word *kept = gb_span_in(own, "curveType")                  ? &work->series.curve
                 : gb_span_alike_in(own, "currency_Unit.name") ? &work->series.currency
                 : gb_span_mentions(own, "price_Measure_Unit|price_Measurement_Unit")
                     ? &work->series.price_unit
                 : gb_span_mentions(own, "Measure_Unit|Measurement_Unit") ? &work->series.quantity_unit
                                                                          : NULL;
    if (kept)
        *kept = *value;
    return kept;
}

static gb_status take_series_leaf(converter *work, const char *name, const word *value, gb_error *error) {
    const gb_span own = gb_span_of(name);
    const bool kept = take_setting(work, own, value);
    if (is_within(work, PERIOD, "Reason") && !strcmp(name, "text") && work->writes && !work->table->remarks)
        GB_TRY(gb_location_remark(work->job->arena, work->table, GB_EVERY_COLUMN, error,
                                  "TimeSeries %zu says '%s', and is read like the others", work->series_count,
                                  value->text));
    if (gb_span_in(own, "cancelledTS") && !strcmp(value->text, "A01") && work->writes &&
        !work->table->remarks)
        GB_TRY(gb_location_remark(work->job->arena, work->table, GB_EVERY_COLUMN, error,
                                  "TimeSeries %zu is cancelled, and is read like the others",
                                  work->series_count));
    if (kept || (work->depth == SERIES + 1 && !strcmp(name, "mRID")))
        return GB_OK;
    char label[2 * TEXT_BYTES];
    const bool needs_parent = gb_span_in(own, "mRID|name|code|text") && work->depth > SERIES + 1;
    (void)snprintf(label, sizeof label, "%s%s%s", needs_parent ? work->names[work->depth - 1].text : "",
                   needs_parent ? "." : "", name);
    return set_field(work, label, value, SERIES, error);
}

static gb_status take_leaf(converter *work, const char *name, const word *value, gb_error *error) {
    if (!is_within(work, SERIES, "TimeSeries")) {
        if (!work->series_count && take_setting(work, gb_span_of(name), value))
            work->usual = work->series;
        if (is_within(work, SERIES, "docStatus") && !strcmp(value->text, "A01") && work->writes)
            return gb_location_remark(work->job->arena, work->table, GB_EVERY_COLUMN, error,
                                      "is not final, by its docStatus; download it again once it is");
        if (is_within(work, SERIES, "Reason") && !strcmp(name, "text"))
            work->reason = *value;
        if (is_within(work, SERIES, "docStatus") && gb_span_in(gb_span_of(value->text), "A09|A13"))
            return GB_REFUSE(
                error, "%s: is cancelled or withdrawn, by its docStatus: download the one that replaces it",
                work->table->path);
        return GB_OK;
    }
    if (!is_within(work, PERIOD, "Period") || work->depth == PERIOD)
        return take_series_leaf(work, name, value, error);
    if (!is_within(work, POINT, "Point")) {
        word *const parts[] = {&work->start, &work->end, &work->resolution};
        const int index = gb_span_index(gb_span_of(name), "start|end|resolution");
        if (index >= 0)
            *parts[index] = *value;
        return index == 2 ? set_field(work, name, value, PERIOD, error) : GB_OK;
    }
    if (work->depth > POINT + 1) /* other amounts, such as the parts of a price */
        return is_within(work, POINT + 1, "Reason") && !strcmp(name, "code")
                   ? set_field(work, "quality reason", value, POINT, error)
                   : GB_OK;
    if (strcmp(name, "position") != 0)
        return work->depth > POINT ? set_point_field(work, name, value, error) : GB_OK;
    work->position = *value;
    return GB_OK;
}

static gb_status close_point(converter *work, gb_error *error) {
    char *end = NULL;
    const long position = strtol(work->position.text, &end, 10);
    if (*end || position < 1 || position > GB_MAX_KEPT_VALUES)
        return refuse_series(work, "a Point at the position", &work->position, error);
    const size_t first_byte = work->cells.length;
    for (const field *own = work->fields; own < work->fields + work->field_count; own++) {
        gb_text_append(&work->cells, "\t", 1);
        gb_row_add_text(&work->cells, own->value.text, strlen(own->value.text));
        /* The standard has only decimal points, so that of 2.448 must not pass for a mark of thousands. */
        if (own->depth == POINT && gb_number_mark(gb_span_of(own->value.text)) == GB_DECIMAL_DOUBTFUL &&
            strchr(own->value.text, '.'))
            gb_text_append(&work->cells, "0", 1);
    }
    GB_RESERVE(&work->arena, work->points, work->point_capacity, work->point_count + 1, error);
    work->points[work->point_count++] = (point){position, first_byte, work->cells.length - first_byte};
    *work->position.text = '\0';
    GB_TRY(gb_unpacking_check_room(work->job, work->table->path, (double)work->cells.length, error));
    return gb_text_status(&work->cells, error);
}

static bool parse_time(const word *text, int64_t *time_s) {
    gb_stamp stamp;
    int64_t day = 0;
    if (!gb_stamp_parse(gb_span_of(text->text), NULL, &stamp) || !stamp.has_offset ||
        !gb_stamp_day(&stamp, GB_YEAR_FIRST, &day))
        return false;
    *time_s = day * GB_DAY_S + stamp.clock_us / GB_SECOND_US - stamp.offset_s;
    return true;
}

static int compare_points(const void *first, const void *second) {
    const point *a = first;
    const point *b = second;
    if (a->position != b->position)
        return a->position < b->position ? -1 : 1;
    return (a->first_byte > b->first_byte) - (a->first_byte < b->first_byte);
}

static gb_status write_steps(converter *work, const point *own, int64_t from_s, int64_t step_s, int64_t steps,
                             gb_error *error) {
    work->bytes += (double)steps * (double)(2 * STAMP_BYTES + own->length);
    if (!work->writes)
        return gb_unpacking_check_room(work->job, work->table->path, work->bytes, error);
    for (; steps--; from_s += step_s) {
        gb_text_add(&work->line, "%s/%s%.*s\n", gb_time_format(NULL, (double)from_s).text,
                    gb_time_format(NULL, (double)(from_s + step_s)).text, (int)own->length,
                    gb_text_string(&work->cells) + own->first_byte);
        GB_TRY(gb_scratch_write_text(work->job->scratch, work->table->path, &work->line, error));
    }
    return GB_OK;
}

static gb_status close_period(converter *work, gb_error *error) {
    int64_t start_s = 0;
    int64_t end_s = 0;
    const int64_t step_s = gb_duration_parse_s(gb_span_of(work->resolution.text));
    const bool holds_on = !strcmp(work->series.curve.text, "A03");
    if (!parse_time(&work->start, &start_s))
        return refuse_series(work, "a Period with the start", &work->start, error);
    if (!parse_time(&work->end, &end_s) || end_s <= start_s)
        return refuse_series(work, "a Period with the end", &work->end, error);
    if (!step_s || (end_s - start_s) % step_s)
        return refuse_series(work, "a Period that is no whole number of equal steps of", &work->resolution,
                             error);
    if (*work->series.curve.text && !gb_span_in(gb_span_of(work->series.curve.text), "A01|A03"))
        return refuse_series(work, "values that do not hold over their steps, by its curveType",
                             &work->series.curve, error);
    if (work->point_count)
        qsort(work->points, work->point_count, sizeof *work->points, compare_points);
    const int64_t steps = (end_s - start_s) / step_s;
    for (size_t i = 0, next = 0; i < work->point_count; i++) {
        const int64_t position = work->points[i].position;
        if (work->points[work->point_count - 1].position > steps)
            return refuse_series(work, "a Point after its Period's end", &work->end, error);
        while (next < work->point_count && work->points[next].position <= position)
            next++;
        const int64_t until = next < work->point_count ? work->points[next].position : steps + 1;
        GB_TRY(write_steps(work, &work->points[i], start_s + (position - 1) * step_s, step_s,
                           holds_on ? until - position : 1, error));
    }
    work->point_count = work->cells.length = 0;
    *work->start.text = *work->end.text = *work->resolution.text = '\0';
    return GB_OK;
}

static gb_status open_element(void *context, const char *name, const char **attributes, gb_error *error) {
    (void)attributes;
    converter *work = context;
    work->names[++work->depth] = word_of(gb_span_of(name));
    work->is_leaf = true;
    if (work->depth == DOCUMENT && !is_within(work, DOCUMENT, "MarketDocument"))
        return GB_REFUSE(
            error,
            "%s: is a web page, or XML other than ENTSO-E's market documents: download the data as CSV",
            work->table->path);
    if (work->depth == SERIES && is_within(work, SERIES, "TimeSeries")) {
        work->series_count++;
        work->series = work->usual;
    }
    return GB_OK;
}

static gb_status close_element(void *context, const char *name, gb_span text, gb_error *error) {
    (void)name;
    converter *work = context;
    const bool in_period = is_within(work, SERIES, "TimeSeries") && is_within(work, PERIOD, "Period");
    if (work->is_leaf) {
        const word value = word_of(text);
        GB_TRY(take_leaf(work, work->names[work->depth].text, &value, error));
    } else if (in_period && work->depth == POINT && is_within(work, POINT, "Point")) {
        GB_TRY(close_point(work, error));
    } else if (in_period && work->depth == PERIOD) {
        GB_TRY(close_period(work, error));
    }
    for (size_t i = 0; i < work->field_count && !work->is_leaf; i++)
        if (work->fields[i].depth >= work->depth && (work->depth == SERIES || in_period))
            *work->fields[i].value.text = '\0';
    work->is_leaf = false;
    work->depth--;
    return GB_OK;
}

static gb_status write_table(converter *work, const gb_location *file, gb_error *error) {
    const gb_xml_visitor visitor = {work, open_element, close_element};
    GB_TRY(gb_xml_visit(file, &visitor, error));
    if (!(work->bytes > 0))
        return GB_REFUSE(error, "%s: holds no values%s%s%s: check the request, and download it again",
                         file->path, *work->reason.text ? ", and says '" : "", work->reason.text,
                         *work->reason.text ? "'" : "");
    gb_text_add(&work->line, "delivery");
    for (const field *own = work->fields; own < work->fields + work->field_count; own++)
        gb_text_add(&work->line, "\t%s", own->name.text);
    gb_text_add(&work->line, "\n");
    work->writes = true;
    work->series_count = 0;
    work->series = work->usual;
    return gb_xml_visit(file, &visitor, error);
}

gb_status gb_market_document_convert(gb_unpacking *job, const gb_location *file, gb_location *table,
                                     gb_error *error) {
    const uint64_t start = job->scratch->size;
    *table = (gb_location){.path = file->path, .disk_path = file->disk_path, .made_from = "ENTSO-E's XML"};
    converter work = {.job = job, .table = table};
    work.cells.arena = work.line.arena = &work.arena;
    const gb_status status = write_table(&work, file, error);
    gb_arena_free(&work.arena);
    return status == GB_OK ? gb_scratch_locate(job->scratch, start, table, error) : status;
}
