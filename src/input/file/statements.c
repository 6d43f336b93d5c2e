/* What a table says beside its values, in a column or in a title, comment or footer, and the reader does not
 * apply: factors, the rows' length, flags and the like. No two publishers mean the same by these, so each is
 * reported unless it changes nothing. Only a title's mark for missing values is used. */
#include "input/file/reading.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "input/file/text/number.h"

enum { LONGEST_STATEMENT = 400 };

static const struct {
    const char *sure_words;   /* tell the topic wherever they stand in a name */
    const char *words;        /* only among filler words: "sunshine duration" is no row's length */
    const char *remedy, *key; /* the key settles the matter, and follows the remedy */
} topics[GB_TOPICS] = {
    [GB_OF_EXPONENT] = {"power of ten", "exponent|offset", "convert the column yourself if it should be", ""},
    [GB_OF_FACTOR] = {"scale factor|scaling|multiplier|divisor", "scale|factor|faktor|divider|gain",
                      "multiply the column yourself if it should be", ""},
    [GB_OF_VALIDITY] = {"quality|qc|qa|qf|qn|qualität|kvalitet|flag|flags|status|valid|validity|invalid|"
                        "estimated|suspect|imputed|interpolated|substituted|outlier|validität|güte",
                        "error|ok|good|bad|missing|filled|provisional|preliminary|final|alarm|curtailed|"
                        "state|deleted|coverage|remark|remarks|comment|comments|bemerkung",
                        "check that the values can be trusted", ""},
    [GB_OF_LENGTH] = {"",
                      "duration|resolution|granularity|length|dauer|auflösung|step|timestep|interval|period|"
                      "minutes|freq",
                      "if it is the rows' length, give its seconds in ", ".step_s"},
    [GB_OF_STAMPS] = {"", "", "say which end of its row a stamp marks in ", ".stamps"},
    [GB_OF_FILL] = {"", "", "list the marks of missing values in ", ".missing"},
    [GB_OF_ZONE] = {"", "", "name the zone in ", ".timezone"},
    [GB_OF_UNIT] = {"", "", "name the unit in ", ".unit"},
    [GB_OF_PAGES] = {"next page|has more", "", "the file is one page of several, so download the others too",
                     ""}};

static bool is_read(const gb_reading *reading, const gb_file *file, size_t column) {
    for (size_t i = 0; i < reading->request_count; i++)
        for (size_t j = 0; j < file->selections[i].column_count; j++)
            if (file->selections[i].columns[j] == column)
                return true;
    return false;
}

static bool names_values(const gb_reading *reading, const gb_file *file, const char *word) {
    for (size_t i = 0; i < reading->request_count; i++)
        if (file->selections[i].column_count &&
            gb_name_has_word(file->layout.columns[file->selections[i].columns[0]].name, word))
            return true;
    return false;
}

static gb_topic topic_of(const gb_reading *reading, const gb_file *file, gb_span name) {
    for (gb_topic topic = 0; topic < GB_TOPICS; topic++) {
        if (gb_span_has_word(name, topics[topic].sure_words))
            return topic;
        bool fits = gb_span_has_word(name, topics[topic].words) && !gb_span_has_word(name, "power factor");
        for (gb_span rest = name, word; fits && (word = gb_span_take_word(&rest)).length;) {
            char text[LONGEST_STATEMENT];
            (void)snprintf(text, sizeof text, "%.*s", GB_SHOW(word));
            fits = gb_span_in(word, topics[topic].words) || names_values(reading, file, text) ||
                   gb_span_in(word, "is|in|add|code|data|value|values|unit|row|time|temporal|settlement|"
                                    "delivery|conversion|ms|s|sec|seconds|min|mins|h|hours");
        }
        if (fits)
            return topic;
    }
    return GB_TOPICS;
}

static double seconds_of_unit(gb_span words) {
    return gb_span_has_word(words, "ms|milliseconds")               ? 1e-3
           : gb_span_has_word(words, "s|sec|second|seconds")        ? 1
           : gb_span_has_word(words, "m|t|min|mins|minute|minutes") ? 60
           : gb_span_has_word(words, "h|hr|hour|hours")             ? GB_HOUR_S
           : gb_span_has_word(words, "d|day|days")                  ? GB_DAY_S
                                                                    : 0;
}

/* In seconds, from PT15M, 15 min, 00:15:00, "quarter-hourly", or 15 under a name with a unit. Minus the
 * number if it has no unit at all, and 0 for text that is no length. */
static double length_s(gb_span name, gb_span text) {
    gb_stamp clock;
    gb_span digits = {text.bytes, 0};
    double count = 0;
    if (gb_duration_parse_s(text))
        return (double)gb_duration_parse_s(text);
    if (gb_stamp_parse(text, NULL, &clock))
        return clock.has_date ? 0 : gb_seconds(clock.clock_us);
    while (digits.length < text.length && gb_is_one_of(text.bytes[digits.length], "0123456789.,"))
        digits.length++;
    if (!gb_number_guess(digits, &count)) {
        const double share = gb_span_mentions(text, "quarter") ? 0.25
                             : gb_span_mentions(text, "half")  ? 0.5
                                                               : 1;
        return gb_span_mentions(text, "hour") ? share * GB_HOUR_S : 0;
    }
    const double unit_s = seconds_of_unit(digits.length < text.length ? text : name);
    return unit_s > 0 ? count * unit_s : digits.length < text.length ? 0 : -count;
}

static bool lasts(double stated_s, int64_t length_us) {
    static const double units_s[] = {1e-3, 1, 60, GB_HOUR_S, GB_DAY_S};
    for (size_t i = 0; i < GB_COUNT(units_s) && length_us; i++)
        if (fabs((stated_s < 0 ? -stated_s * units_s[i] : stated_s) / gb_seconds(length_us) - 1) < 0.01)
            return true;
    return false;
}

static bool calls_itself_bad(gb_span name, gb_span cell) {
    return gb_span_has_word(cell, "invalid|bad|suspect|fault|faulty|error|missing|provisional|preliminary") ||
           (gb_span_has_word(name, "valid|validity|ok|good|final") && gb_span_in(cell, "false|no|n|0")) ||
           (gb_span_has_word(name, "invalid|bad|missing|estimated|provisional|preliminary") &&
            gb_span_in(cell, "true|yes|y")) ||
           /* ENTSO-E's codes for not available, estimated and incomplete. */
           (gb_span_in(name, "quality") && gb_span_in(cell, "a02|a03|a05"));
}

static bool changes_values(gb_topic topic, gb_span cell) {
    double number = 0;
    return gb_number_guess(cell, &number) ? number != (topic == GB_OF_FACTOR)
                                          : !gb_number_is_missing(cell) && !gb_span_in(cell, "none|false");
}

/* A column whose name holds that of one which is not read, as "temperature flag" does, belongs to that one.
 */
static bool is_of_other(const gb_reading *reading, const gb_file *file, size_t index) {
    const gb_column *columns = file->layout.columns;
    bool of_other = false;
    for (size_t i = 0; i < file->layout.width; i++) {
        if (i == index || !*columns[i].name || !gb_name_has_word(columns[index].name, columns[i].name))
            continue;
        if (is_read(reading, file, i))
            return false;
        of_other = true;
    }
    return of_other;
}

static bool may_state_length(const gb_reading *reading, const gb_head *head, const gb_file *file,
                             size_t index) {
    const gb_column *columns = file->layout.columns;
    const gb_span first = gb_head_cell(&head->lines[file->layout.first_row], index);
    if (!reading->timed || reading->source->step_s > 0 || gb_clock_uses(&file->clock, index))
        return false;
    if (!gb_name_has_word(columns[index].name, "step|timestep|interval|period|minutes|freq") ||
        gb_name_has_word(columns[index].name, "length|duration"))
        return true;
    /* These words also name counts of rows, the grid's frequency, and how long after its issue a forecast is
     * valid. */
    size_t repeats = 0;
    for (size_t i = file->layout.first_row; i < head->count; i++)
        repeats += gb_span_same(first, gb_head_cell(&head->lines[i], index));
    const double stated_s = length_s(gb_span_of(columns[index].label), first);
    return 2 * repeats > head->count - file->layout.first_row + 1 &&
           (gb_name_has_word(columns[index].name, "freq") ? stated_s > 0 : stated_s != 0) &&
           !gb_name_has_word(columns[file->clock.columns[0]].name, GB_VALID_WORDS);
}

static gb_topic topic_of_column(const gb_reading *reading, const gb_head *head, const gb_file *file,
                                size_t index) {
    const gb_column *column = &file->layout.columns[index];
    const gb_topic topic = topic_of(reading, file, gb_span_of(column->name));
    bool counts =
        topic < GB_OF_STAMPS && !is_read(reading, file, index) && !is_of_other(reading, file, index);
    for (size_t i = 0; i < reading->source->filter_count; i++)
        counts &= file->filter_columns[i] != index;
    if (topic == GB_OF_LENGTH)
        counts &= may_state_length(reading, head, file, index);
    else
        counts &= !column->is_time && !gb_name_has_word(column->name, "dst|repeated|time|date") &&
                  (topic != GB_OF_EXPONENT || column->kind == GB_CELL_NUMBER);
    return counts ? topic : GB_TOPICS;
}

static bool speaks_of_fill(gb_span words) {
    return gb_span_mentions(words, "missing|nodata|fill value|fehlwert|invalid") &&
           !gb_span_has_word(words, "count|number|rows|total");
}

/* As in "Missing value: -1" or "NoData = 8888". */
static double fill_in_title(gb_span line) {
    const char *end = line.bytes + line.length;
    while (end > line.bytes && gb_is_one_of(end[-1], ".,;\" \t"))
        end--;
    const char *start = end;
    while (start > line.bytes && gb_is_one_of(start[-1], "0123456789.-"))
        start--;
    double fill = NAN;
    const bool found = speaks_of_fill(gb_span_between(line.bytes, start)) &&
                       gb_number_parse(gb_span_between(start, end), '.', &fill);
    return found && fill != 0 ? fill : NAN;
}

void gb_statements_find(const gb_reading *reading, const gb_head *head, gb_file *file) {
    for (size_t i = 0; i < file->layout.width && file->side_count < GB_MAX_SIDE_COLUMNS; i++) {
        const gb_topic topic = topic_of_column(reading, head, file, i);
        if (topic != GB_TOPICS)
            file->sides[file->side_count++] = (gb_side_column){.column = i, .topic = topic};
    }
    file->stated_fill = NAN;
    for (size_t i = 0; i < file->layout.title_lines && isnan(file->stated_fill); i++)
        file->stated_fill = fill_in_title(file->layout.preamble[i]);
}

/* The step may change within a file, so a row may also last until either of its neighbours. */
static bool contradicts_stamps(const gb_file *file, gb_side_column *side, gb_span cell,
                               const gb_stamp *stamp) {
    const double stated_s = length_s(gb_span_of(file->layout.columns[side->column].label), cell);
    const int64_t apart_us = side->has_usual ? llabs(stamp->clock_us - side->last_clock_us) % GB_DAY_US : 0;
    const int64_t nearer_us = apart_us < GB_DAY_US / 2 ? apart_us : GB_DAY_US - apart_us;
    side->others.count -= lasts(side->unproven_s, nearer_us);
    const bool agrees = gb_number_is_missing(cell) || lasts(stated_s, nearer_us) ||
                        lasts(stated_s, stamp->length_us ? stamp->length_us : file->clock.step_us);
    side->unproven_s = agrees ? 0 : stated_s;
    side->last_clock_us = stamp->clock_us;
    return !agrees;
}

void gb_statements_note_row(gb_file *file, const gb_span *cells, const gb_stamp *stamp, size_t line) {
    for (gb_side_column *side = file->sides; side < file->sides + file->side_count; side++) {
        gb_span cell = cells[side->column];
        cell.length = cell.length < sizeof side->usual ? cell.length : sizeof side->usual - 1;
        if (!side->has_usual)
            memcpy(side->usual, cell.bytes, cell.length);
        bool is_notable = false;
        if (side->topic == GB_OF_LENGTH)
            is_notable = contradicts_stamps(file, side, cell, stamp);
        else if (side->topic != GB_OF_VALIDITY)
            is_notable = changes_values(side->topic, cell);
        else if (side->has_usual)
            is_notable = !gb_span_same(cell, gb_span_of(side->usual));
        else
            is_notable = calls_itself_bad(gb_span_of(file->layout.columns[side->column].name), cell);
        side->has_usual = true;
        if (is_notable)
            gb_incidents_add(&side->others, line, cell);
    }
}

/* Of a line such as "Scale factor: 0.1". A length that exceeds a row's is more likely that of the file. */
static gb_topic topic_of_pair(const gb_reading *reading, const gb_file *file, const char *line) {
    const gb_span key = {line, strcspn(line, ":=,;\t")};
    const char *after = line + key.length + strspn(line + key.length, ":=,;\t\" ");
    gb_span value = {after, strcspn(after, ";\t\"")};
    while (value.length && gb_is_one_of(value.bytes[value.length - 1], ", "))
        value.length--;
    const gb_topic topic = value.length ? topic_of(reading, file, key) : GB_TOPICS;
    const gb_span number = {after, strspn(after, "-0123456789.,")};
    const double stated_s = topic == GB_OF_LENGTH ? length_s(key, value) : 0;
    bool matters = false;
    if (topic == GB_OF_LENGTH)
        matters = reading->timed && !(reading->source->step_s > 0) && !lasts(stated_s, file->clock.step_us) &&
                  (stated_s < 0 ? gb_span_has_word(key, "resolution|granularity") && stated_s <= -1
                                : stated_s > 0 && stated_s < gb_seconds(file->clock.step_us));
    else if (topic == GB_OF_VALIDITY)
        matters = calls_itself_bad(key, value) && !strpbrk(after, "0123456789="); /* not a legend of flags */
    else if (topic == GB_OF_PAGES)
        matters = changes_values(topic, value);
    else /* interfaces number their pages by an offset */
        matters = !gb_span_in(key, "offset") &&
                  changes_values(topic, number.length < value.length ? number : value);
    return matters ? topic : GB_TOPICS;
}

static bool names_other_unit(const gb_reading *reading, const gb_file *file, const char *line) {
    for (size_t i = 0; i < reading->request_count && !reading->source->units.count; i++) {
        const gb_file_unit *own = file->selections[i].scale.unit;
        const gb_file_unit *unit = gb_unit_find(reading->requests[i].quantity, line);
        if (unit && own && unit != own && *unit->name != '%')
            return true;
    }
    return false;
}

static bool names_other_fill(const gb_reading *reading, const gb_file *file, const char *line) {
    const char *start = line + strcspn(line, "0123456789");
    start -= start > line && start[-1] == '-';
    double fill = 0;
    return !reading->source->fills && isnan(file->stated_fill) && speaks_of_fill(gb_span_of(line)) &&
           gb_number_guess((gb_span){start, strspn(start, "-0123456789.")}, &fill) && fill != 0 &&
           !gb_number_is_fill(fill);
}

/* Zones and units in titles are used, so only those `below` the first row are left to report. */
static gb_topic topic_of_prose(const gb_reading *reading, const gb_file *file, const char *line, bool below) {
    const gb_span text = gb_span_of(line);
    const gb_file_clock *clock = &file->clock;
    const bool dated = reading->timed && clock->dated;
    if (below && dated && !clock->zoned && gb_zone_in_prose(text).words.length)
        return GB_OF_ZONE;
    if (below && gb_span_has_word(text, "in|unit|units") && names_other_unit(reading, file, line))
        return GB_OF_UNIT;
    if (gb_span_has_word(text,
                         "multiplied by|multiply by|divided by|divide by|scaled by|in thousands|in tenths|"
                         "in hundredths|x 10|x 100|x 1000"))
        return GB_OF_FACTOR;
    if (dated && !clock->ending && !clock->has_ends && reading->source->stamps == GB_STAMPS_FROM_HEADER &&
        gb_span_mentions(text, "stamp|stempel|label|convention") && !gb_span_mentions(text, GB_START_WORDS) &&
        gb_span_has_word(text, "end|ending|right|intervallende|" GB_CENTRE_WORDS) &&
        !strpbrk(line, "0123456789"))
        return GB_OF_STAMPS;
    if (names_other_fill(reading, file, line))
        return GB_OF_FILL;
    const bool doubts = gb_span_has_word(text, "provisional|preliminary|unvalidated|not validated|vorläufig");
    return doubts && !gb_span_has_word(text, "false") ? GB_OF_VALIDITY : GB_TOPICS;
}

void gb_statements_note_line(const gb_reading *reading, gb_file *file, gb_span text, size_t number) {
    char line[LONGEST_STATEMENT];
    if (text.length < sizeof "in W" - 1 || text.length >= sizeof line)
        return;
    (void)snprintf(line, sizeof line, "%.*s", (int)text.length, text.bytes);
    gb_topic topic = topic_of_pair(reading, file, line);
    topic = topic == GB_TOPICS ? topic_of_prose(reading, file, line, number > 0) : topic;
    if (topic != GB_TOPICS)
        gb_incidents_add(&file->statements[topic], number, text);
}

static gb_status report_side(const gb_reading *reading, const gb_file *file, const gb_side_column *side,
                             gb_error *error) {
    const char *key = topics[side->topic].key;
    gb_error_set(error, "%s:%zu: %s is '%s'", file->layout.path, side->others.line,
                 gb_file_layout_show(&file->layout, side->column).text, side->others.text);
    if (side->topic != GB_OF_VALIDITY)
        return gb_input_log_warn(reading->log, error, "%s, which is not applied; %s%s%s", error->message,
                                 topics[side->topic].remedy, *key ? reading->source->key : "", key);
    if (!gb_span_same(gb_span_of(side->usual), gb_span_of(side->others.text)))
        gb_error_set(error, "%s here and '%s' above", error->message, side->usual);
    return gb_input_log_warn(reading->log, error,
                             "%s, but all rows are read alike; list the values to keep in %s.where",
                             error->message, reading->source->key);
}

gb_status gb_statements_report(const gb_reading *reading, gb_file *file, gb_error *error) {
    for (const gb_side_column *side = file->sides; side < file->sides + file->side_count; side++)
        if (side->others.count)
            GB_TRY(report_side(reading, file, side, error));
    for (size_t i = 0; i < file->layout.title_lines; i++)
        gb_statements_note_line(reading, file, file->layout.preamble[i], 0);
    for (gb_topic topic = 0; topic < GB_TOPICS; topic++) {
        const gb_incidents *lines = &file->statements[topic];
        const char *key = topics[topic].key;
        char place[24] = "";
        if (lines->line)
            (void)snprintf(place, sizeof place, ":%zu", lines->line);
        if (lines->count)
            GB_TRY(gb_input_log_warn(reading->log, error, "%s%s: '%s' %s; %s%s%s", file->layout.path, place,
                                     lines->text,
                                     topic == GB_OF_VALIDITY || topic == GB_OF_PAGES ? "is said of the data"
                                     : lines->line ? "stands below the first row, and is not applied"
                                                   : "is not applied",
                                     topics[topic].remedy, *key ? reading->source->key : "", key));
    }
    return GB_OK;
}
