/* A column's unit: from the `unit` key, else the header, else its values. */
#include "input/file/reading.h"

#include <math.h>

static const double MOST_POWER_MW = 1e6, LARGEST_ONE_SIDED_HZ = 0.5;
/* Of the rated power. */
static const double LEAST_SHARE = -0.2, MOST_SHARE = 1.3, LEAST_PEAK_SHARE = 0.02;

static const struct {
    double value;
    const char *unit;
} nominals[] = {{50, "Hz"}, {60, "Hz"}, {50000, "mHz"}, {60000, "mHz"}};

void gb_raw_range_add(gb_raw_range *range, double value) {
    if (isnan(value))
        return;
    range->lowest = range->count ? fmin(range->lowest, value) : value;
    range->highest = range->count ? fmax(range->highest, value) : value;
    if (range->count && value != range->last) {
        if (range->runs++ && (!range->shortest_run || range->run < range->shortest_run))
            range->shortest_run = range->run;
        range->run = 0;
    }
    range->last = value;
    range->run++;
    range->count++;
    range->nonzero += value != 0;
    for (size_t i = 0; i < GB_COUNT(nominals); i++)
        range->near_nominal[i] += fabs(value - nominals[i].value) < 0.04 * nominals[i].value;
}

typedef struct {
    gb_reading *reading;
    const gb_file *file;
    const gb_column_request *request;
    const gb_column *column;
    const char *name; /* quoted */
    gb_selection *selection;
    const gb_file_unit *unit;
    const char *key;    /* the text of the `unit` key that applies, or NULL */
    const char *title;  /* that speaks of it, or "" */
    bool title_is_unit; /* and nothing more */
} scaling;

static gb_status refuse_unit(const scaling *job, const gb_raw_range *range, const char *why,
                             gb_error *error) {
    return GB_REFUSE(error, "%s: %s, with values from %.6g to %.6g, %s: set %s.unit to %s",
                     job->file->layout.path, job->name, range->lowest, range->highest, why,
                     job->reading->source->key, gb_quantities[job->request->quantity].choices);
}

/* What follows the key of a line such as "Unit: kW"; NULL for any other line. */
static const char *after_unit_key(const char *line) {
    line += strspn(line, "#% \"");
    const size_t length = strcspn(line, ":=,;\t\"");
    const char *value = line + length + strspn(line + length, ":=,;\t\" ");
    const bool is_key = gb_span_in(gb_span_trim((gb_span){line, length}), GB_UNIT_WORDS);
    return is_key && *value && !strstr(value, " in ") ? value : NULL;
}

/* "Prices in øre/kWh", or "Power in kW". Any other power in a title is more likely the turbine's size. */
static bool names_unit(const char *line, gb_quantity quantity) {
    const gb_span text = gb_span_of(line);
    const bool of_quantity = gb_span_mentions(text, gb_quantities[quantity].words);
    if (quantity == GB_QUANTITY_POWER || quantity == GB_QUANTITY_FREQUENCY) {
        const char *in = strstr(line, " in ");
        const gb_span unit = in ? (gb_span){in + 4, strcspn(in + 4, " ,;.\t\")")} : gb_span_of("");
        const gb_file_unit *found = gb_unit_find(quantity, line);
        return found && unit.length > 1 && gb_span_in(unit, found->spellings) &&
               !gb_span_mentions(text, "rated|nominal|installed|capacity");
    }
    const char *bracket = strpbrk(line, "[(");
    const bool bracketed = bracket && gb_span_mentions(gb_span_between(line, bracket), "wind speed|price");
    if (!bracketed && !gb_span_has_word(text, "in|unit|units"))
        return false;
    const bool known = !bracketed || gb_span_has_word(text, "in|unit|units") ||
                       gb_unit_is_known((gb_span){bracket + 1, strcspn(bracket + 1, "])")});
    return (known && (quantity == GB_QUANTITY_SPEED || strchr(line, '/')) && gb_unit_find(quantity, line)) ||
           (of_quantity && gb_unit_expression_in(quantity, line).length);
}

static void find_title(scaling *job) {
    const gb_file_layout *layout = &job->file->layout;
    const gb_quantity quantity = job->request->quantity;
    for (size_t i = 0; i < layout->title_lines && !*job->title && quantity != GB_QUANTITY_PLAIN; i++) {
        const char *line = layout->preamble[i].bytes;
        const char *value = after_unit_key(line);
        if (value || names_unit(line, quantity))
            job->title = value ? value : line;
        job->title_is_unit = value;
    }
}

static const gb_file_unit *unit_in_header(const gb_column *column, gb_quantity quantity) {
    const gb_file_unit *unit = gb_unit_find(quantity, column->unit);
    return unit ? unit : gb_unit_find_in_name(quantity, column->name);
}

/* "mean [km/h]" speaks for "std" too. */
static const gb_file_unit *unit_of_other_speeds(const scaling *job) {
    const gb_file_unit *unit = NULL;
    for (size_t i = 0; i < job->reading->request_count && !unit; i++)
        if (job->reading->requests[i].quantity == GB_QUANTITY_SPEED && job->file->selections[i].column_count)
            unit = unit_in_header(&job->file->layout.columns[job->file->selections[i].columns[0]],
                                  GB_QUANTITY_SPEED);
    return unit;
}

static gb_status find_unit_nearby(scaling *job, gb_error *error) {
    const gb_quantity quantity = job->request->quantity;
    const char *key = job->reading->source->key;
    const bool foreign = gb_unit_is_known(gb_span_of(job->column->unit)) ||
                         (quantity != GB_QUANTITY_PRICE && strchr(job->column->unit, '/'));
    if (quantity != GB_QUANTITY_PLAIN && foreign)
        return GB_REFUSE(
            error,
            "%s: %s is not a %s, by its unit: set %s.column to another, or %s.unit if the header is wrong",
            job->file->layout.path, job->name, gb_quantities[quantity].name, key, key);
    job->unit = quantity == GB_QUANTITY_SPEED ? unit_of_other_speeds(job) : NULL;
    job->selection->scale.origin = "from the header";
    job->selection->scale.statement = job->column->label;
    if (job->unit)
        return GB_OK;
    const gb_span said = gb_file_layout_said_of(&job->file->layout, job->selection->columns[0]);
    GB_TRY(gb_string_format(&job->reading->arena, &job->title, error, "%.*s", GB_SHOW(said)));
    job->title_is_unit = said.length;
    if (!gb_unit_find(quantity, job->title)) {
        const char *own = job->title;
        job->title = "";
        find_title(job);
        job->title_is_unit |= !*job->title;
        job->title = *job->title ? job->title : own;
    }
    job->unit = gb_unit_find(quantity, job->title);
    job->selection->scale.statement = job->unit ? job->title : NULL;
    job->selection->scale.origin = job->unit ? "from the title" : "from its values";
    return GB_OK;
}

static gb_status find_stated_unit(scaling *job, gb_error *error) {
    const gb_source *source = job->reading->source;
    const gb_quantity quantity = job->request->quantity;
    const char *path = job->file->layout.path;
    const gb_file_unit *written = unit_in_header(job->column, quantity);
    for (size_t i = 0; i < source->units.count && !job->unit; i++)
        if ((job->unit = gb_unit_find(quantity, source->units.items[i])))
            job->key = source->units.items[i];
    for (size_t i = 1; i < job->selection->column_count && !job->unit; i++) {
        const gb_file_unit *other =
            unit_in_header(&job->file->layout.columns[job->selection->columns[i]], quantity);
        if (other && other != written)
            return GB_REFUSE(
                error, "%s: %s are in different units: convert one, or set %s.unit if a header is wrong",
                path, job->name, source->key);
    }
    job->selection->scale.statement = job->key  ? job->key
                                      : written ? job->column->label
                                                : job->selection->row_unit_text;
    const gb_file_unit *in_rows = job->selection->row_unit;
    if (!job->unit && written && in_rows && written != in_rows)
        return GB_REFUSE(error, "%s: %s is in %s by its header, and in %s by its rows: set %s.unit", path,
                         job->name, written->name, in_rows->name, source->key);
    job->selection->scale.origin = job->unit ? "as set" : written ? "from the header" : "from its rows";
    written = written ? written : in_rows;
    if (job->unit && written && written != job->unit)
        return gb_input_log_warn(job->reading->log, error,
                                 "%s: %s is read in %s, as %s.unit says, not in the file's %s", path,
                                 job->name, job->unit->name, source->key, written->name);
    job->unit = job->unit ? job->unit : written;
    return job->unit ? GB_OK : find_unit_nearby(job, error);
}

/* A word that divides or multiplies the unit changes every value, and is refused. One beside it may be a mere
 * remark, and so may an unknown currency per MWh, since no currency is converted. */
static bool changes_values(const scaling *job, gb_span text, gb_span leftover) {
    const gb_span before = gb_span_trim(gb_span_between(text.bytes, leftover.bytes));
    const gb_span after =
        gb_span_trim(gb_span_between(leftover.bytes + leftover.length, text.bytes + text.length));
    if (gb_is_digit(*leftover.bytes))
        return strspn(leftover.bytes, "01.,") >= leftover.length || leftover.length == 1;
    if (gb_span_in(leftover, "x|tenths|hundredths|thousand|thousands") ||
        (before.length && gb_is_one_of(before.bytes[before.length - 1], "/*")))
        return true;
    if (job->request->quantity == GB_QUANTITY_PRICE)
        return gb_span_has_word(after, "kwh|kw") && !gb_currency_in(job->selection->scale.statement);
    return gb_span_starts(after, "/") || gb_span_starts(after, "*") ||
           (text.length > 2 && gb_span_in((gb_span){text.bytes + text.length - 2, 2}, "-1"));
}

/* Every text that may state the unit must be understood whole, unless the `unit` key overrules them. */
static gb_status check_leftovers(const scaling *job, gb_error *error) {
    const gb_quantity quantity = job->request->quantity;
    const char *key = job->reading->source->key;
    const char *path = job->file->layout.path;
    bool names_filter = false; /* a column `unit` that `where` chooses by names a plant */
    for (size_t i = 0; i < job->reading->source->filter_count; i++)
        names_filter |=
            job->file->filter_columns[i] == job->selection->unit_column && !job->selection->row_unit;
    const gb_span texts[] = {gb_span_of(job->key ? job->key : job->column->unit),
                             gb_unit_expression_in(quantity, job->column->name),
                             gb_span_of(names_filter ? "" : job->selection->row_unit_text),
                             job->title_is_unit ? gb_span_of(job->title)
                                                : gb_unit_expression_in(quantity, job->title)};
    for (size_t i = 0; i < (job->key ? 1 : GB_COUNT(texts)) && quantity != GB_QUANTITY_PLAIN; i++) {
        const gb_span leftover = gb_unit_leftover(quantity, texts[i]);
        if (!leftover.length)
            continue;
        if (changes_values(job, texts[i], leftover) && gb_is_digit(*leftover.bytes))
            return GB_REFUSE(error,
                             "%s: %s counts multiples, powers or fractions of a unit, by its '%.*s': convert "
                             "the column to %s",
                             path, job->name, GB_SHOW(leftover), gb_quantities[quantity].choices);
        if (changes_values(job, texts[i], leftover))
            return GB_REFUSE(error,
                             "%s: '%.*s' in the unit '%.*s' of %s is not understood: set %s.unit to %s, or "
                             "convert the column if it is in none of these",
                             path, GB_SHOW(leftover), GB_SHOW(texts[i]), job->name, key,
                             gb_quantities[quantity].choices);
        return gb_input_log_warn(job->reading->log, error,
                                 "%s: %s is read %s%s, and '%.*s' is not understood; set %s.unit to be sure",
                                 path, job->name,
                                 gb_span_starts(gb_span_of(job->unit->name), "per ") ? "" : "in ",
                                 job->unit->name, GB_SHOW(leftover), key);
    }
    return GB_OK;
}

/* Units are matched in any letter case, since people type mw or MHZ. But where the other letters have their
 * proper case, the first may be meant too. */
static gb_status check_prefix(const scaling *job, gb_error *error) {
    const bool of_frequency = job->request->quantity == GB_QUANTITY_FREQUENCY;
    const char *statement = job->selection->scale.statement;
    const char *found = statement ? strstr(statement, of_frequency ? "MHz" : "mW") : NULL;
    if (!found || (found > statement && gb_is_letter(found[-1])) ||
        !gb_span_in(gb_span_of(job->unit->name), "mHz|MW|MWh|per MWh") ||
        (!of_frequency && found[2] >= 'a' && found[2] <= 'z' && found[2] != 'h'))
        return GB_OK;
    const char *meant = of_frequency ? "mHz" : "MW";
    return gb_input_log_warn(
        job->reading->log, error,
        "%s: for %s, '%s' is read as %s, though it means %s; set %s.unit with %s to be sure",
        job->file->layout.path, job->name, of_frequency ? "MHz" : "mW", meant,
        of_frequency ? "megahertz" : "milliwatts", job->reading->source->key, meant);
}

static gb_status settle_frequency(scaling *job, const gb_raw_range *range, bool whole, gb_error *error) {
    const double peak = fmax(-range->lowest, range->highest);
    const gb_file_unit *hertz = gb_unit_find(GB_QUANTITY_FREQUENCY, "Hz");
    const gb_file_unit *millihertz = gb_unit_find(GB_QUANTITY_FREQUENCY, "mHz");
    for (size_t i = 0; i < GB_COUNT(nominals); i++) {
        const gb_file_unit *unit = gb_unit_find(GB_QUANTITY_FREQUENCY, nominals[i].unit);
        if (2 * range->near_nominal[i] <= range->nonzero)
            continue;
        /* 50 mHz is a fine deviation, but a grid does not stay on it. */
        const bool steady = range->near_nominal[i] == range->nonzero && range->lowest < range->highest;
        if (job->unit && job->unit != unit && (unit == millihertz || steady))
            return refuse_unit(job, range, "is not in the stated unit", error);
        if (!job->unit || job->unit == unit) {
            job->unit = unit;
            job->selection->scale.offset = nominals[i].value;
            return GB_OK;
        }
    }
    const bool is_deviation = (range->lowest < 0 && range->highest > 0) ||
                              gb_span_mentions(gb_span_of(job->column->name), "deviation|delta|dev|df");
    /* A frequency in per unit, or another quantity, may well stay below 1. */
    const bool is_sure = is_deviation || peak < LARGEST_ONE_SIDED_HZ;
    if (!whole && (!range->nonzero || (!job->unit && !is_sure)))
        job->unit = NULL;
    else if (!job->unit && is_sure)
        job->unit = peak < 1 ? hertz : millihertz;
    else if (!job->unit)
        return refuse_unit(job, range,
                           "is not plausible as a frequency near 50 or 60 Hz; if it is a deviation", error);
    else if (job->unit == millihertz && peak > 0 && peak < 0.5)
        return refuse_unit(job, range, "is too small for a deviation in mHz", error);
    return GB_OK;
}

/* Only one unit may put the highest value at a sensible share of the rated power. */
static gb_status guess_power(scaling *job, const gb_raw_range *range, gb_error *error) {
    static const char *const names[] = {"MW", "kW", "W", "pu"};
    const double rated_mw = job->request->rated_mw;
    size_t fitting = 0;
    for (size_t i = 0; i < GB_COUNT(names) && rated_mw > 0; i++) {
        const gb_file_unit *unit = gb_unit_find(GB_QUANTITY_POWER, names[i]);
        const bool relative = unit->basis == GB_UNIT_OF_RATED;
        const double share = range->highest * unit->times / unit->over / (relative ? 1 : rated_mw);
        if (share >= LEAST_PEAK_SHARE && share <= (relative ? 1.1 : MOST_SHARE) &&
            !(relative && rated_mw == 1)) {
            job->unit = unit;
            fitting++;
        }
    }
    /* No single turbine gives so many kW. */
    if (!(rated_mw > 0) && job->file->location.unfolded_after && range->highest >= 1e5 &&
        range->highest <= 3e7) {
        job->unit = gb_unit_find(GB_QUANTITY_POWER, "W");
        return gb_input_log_warn(
            job->reading->log, error,
            "%s: the curve names no unit, and is taken as W, up to %.6g MW; set %s.unit to be sure",
            job->file->layout.path, range->highest / 1e6, job->reading->source->key);
    }
    if ((range->count && !range->nonzero) || job->request->of_capacity)
        job->unit = gb_unit_find(GB_QUANTITY_POWER, "MW");
    else if (fitting != 1)
        return refuse_unit(job, range, "names no unit", error);
    return GB_OK;
}

static gb_status scale_power(const scaling *job, gb_error *error) {
    const double rated_mw = job->request->rated_mw;
    const char *key = job->reading->source->key;
    gb_selection *selection = job->selection;
    selection->scale.lowest = rated_mw > 0 ? LEAST_SHARE * rated_mw : -MOST_POWER_MW;
    selection->scale.highest = rated_mw > 0 ? MOST_SHARE * rated_mw : MOST_POWER_MW;
    if (job->unit->basis == GB_UNIT_OF_RATED && !(rated_mw > 0))
        return GB_REFUSE(error, "%s: %s is a share of the rated power, which is not given: set rated_mw",
                         job->file->layout.path, job->name);
    if (job->unit->basis == GB_UNIT_PER_ROW && !(job->reading->timed && job->file->clock.step_us))
        return GB_REFUSE(error,
                         "%s: %s is an energy, and a power is needed: set %s.column, or %s.unit to %.2s if "
                         "each row is an hour",
                         job->file->layout.path, job->name, key, key, job->unit->name);
    if (job->unit->basis == GB_UNIT_OF_RATED)
        selection->scale.times *= rated_mw;
    if (job->unit->basis != GB_UNIT_PER_ROW)
        return GB_OK;
    const double row_h = gb_seconds(job->file->clock.step_us) / GB_HOUR_S;
    const char *text = job->key ? job->key : job->column->unit;
    const double stated_h = strchr(text, '/') ? gb_unit_paid_hours(text, true) : 0;
    if (stated_h > 0 && fabs(stated_h - row_h) > 0.01 * row_h)
        return GB_REFUSE(error,
                         "%s: %s is an energy in %g h, but a row lasts %g h: set %s.step_s, or %s.unit to %s "
                         "if it is that of the whole row",
                         job->file->layout.path, job->name, stated_h, row_h, key, key, job->unit->name);
    selection->scale.times *= (double)GB_HOUR_US / (double)job->file->clock.step_us;
    return GB_OK;
}

/* Returns the time that the first statement of the unit with one names, and whether any speaks of MW. */
static double find_paid_hours(const scaling *job, bool *per_mw) {
    const char *texts[] = {job->key ? job->key : "", job->column->unit, job->column->label,
                           job->selection->row_unit_text, job->title};
    for (size_t i = 0; i < GB_COUNT(texts); i++) {
        const bool own = gb_span_has_word(gb_span_of(texts[i]), "mw|kw");
        const double hours = gb_unit_paid_hours(texts[i], !i || (i == 1 && own));
        if (hours != 0)
            return hours;
        if (!i && (strchr(texts[i], '/') != strrchr(texts[i], '/') || strpbrk(texts[i], "0123456789")))
            return GB_PAID_UNEVENLY;
        *per_mw |= own;
    }
    return 0;
}

/* A block's price may be repeated on each of its rows, and must then not be paid for each. */
static gb_status check_blocks(const scaling *job, const gb_raw_range *range, bool per_mw, gb_error *error) {
    const gb_file_clock *clock = &job->file->clock;
    const double row_h = gb_seconds(clock->step_us) / GB_HOUR_S;
    const bool named = clock->periods.kind != GB_PERIODS_IN_BLOCKS && clock->block_hours > row_h;
    const double block_h = named ? clock->block_hours : (double)range->shortest_run * row_h;
    if (!job->reading->timed ||
        !(named || (per_mw && range->runs > 3 && range->shortest_run > 1 && block_h > 2)))
        return GB_OK;
    gb_error_set(
        error,
        "%s: %s %s blocks of %g h, and its unit does not say what time it is paid for: set %s.unit to "
        "EUR/MW/%gh if for the whole block, or to EUR/MW/h if for each hour (in any currency)",
        job->file->layout.path, job->name, named ? "is repeated on the rows of" : "stays the same through",
        block_h, job->reading->source->key, block_h);
    return named && per_mw ? GB_BAD_INPUT : gb_input_log_warn(job->reading->log, error, "%s", error->message);
}

static gb_status scale_price(const scaling *job, const gb_raw_range *range, gb_error *error) {
    const char *path = job->file->layout.path;
    const char *key = job->reading->source->key;
    const int64_t step_us = job->reading->timed ? job->file->clock.step_us : GB_HOUR_US;
    gb_conversion *scale = &job->selection->scale;
    bool per_mw = false;
    scale->paid_hours = find_paid_hours(job, &per_mw);
    if (scale->paid_hours == GB_PAID_UNEVENLY ||
        (scale->paid_hours == GB_PAID_PER_ROW && !job->reading->timed))
        return GB_REFUSE(
            error,
            "%s: %s is a price for a time that is unknown or of no fixed length: set %s.unit to one with its "
            "hours, such as EUR/MW/h, EUR/MW/4h or EUR/kW/730h",
            path, job->name, key);
    if (scale->paid_hours > 0)
        scale->over *= scale->paid_hours;
    const bool row_is_set = job->key && gb_span_has_word(gb_span_of(job->key), "row");
    if (job->request->of_capacity && scale->paid_hours <= 0 && !row_is_set)
        GB_TRY(check_blocks(job, range, per_mw || scale->paid_hours == GB_PAID_PER_ROW, error));
    if (scale->paid_hours != 0 || !job->request->of_capacity)
        return GB_OK;
    scale->needs_hourly_rows = per_mw;
    if (per_mw && step_us != GB_HOUR_US)
        return GB_REFUSE(error,
                         "%s: %s is a price per MW that names no time, and a row lasts %g h: set %s.unit "
                         "to " GB_PAID_TIME_CHOICES,
                         path, job->name, gb_seconds(step_us) / GB_HOUR_S, key);
    if (step_us > GB_HOUR_US)
        return gb_input_log_warn(job->reading->log, error,
                                 "%s: %s is taken as paid for each hour, though a row lasts %g h; to be "
                                 "sure, set %s.unit to " GB_PAID_TIME_CHOICES,
                                 path, job->name, gb_seconds(step_us) / GB_HOUR_S, key);
    return GB_OK;
}

static gb_status apply_unit(const scaling *job, const gb_raw_range *range, gb_error *error) {
    const gb_quantity quantity = job->request->quantity;
    gb_selection *selection = job->selection;
    selection->scale.unit = job->unit;
    selection->scale.times = job->unit->times;
    selection->scale.over = job->unit->over;
    selection->scale.highest = gb_quantities[quantity].highest;
    selection->scale.rare = gb_quantities[quantity].rare;
    selection->scale.lowest =
        quantity == GB_QUANTITY_SPEED && selection->column_count == 1 ? 0 : -selection->scale.highest;
    if (quantity == GB_QUANTITY_PRICE)
        return scale_price(job, range, error);
    return quantity == GB_QUANTITY_POWER ? scale_power(job, error) : GB_OK;
}

gb_status gb_conversion_choose(gb_reading *reading, gb_file *file, size_t request, const gb_raw_range *range,
                               bool whole, gb_error *error) {
    static const gb_file_unit as_written = {GB_QUANTITY_PLAIN, GB_UNIT_FIXED, "", "", 1, 1};
    gb_selection *selection = &file->selections[request];
    if (!selection->column_count || selection->scale.unit)
        return GB_OK;
    scaling job = {.reading = reading,
                   .file = file,
                   .request = &reading->requests[request],
                   .column = &file->layout.columns[selection->columns[0]],
                   .name = gb_selection_name(reading, file, request, true),
                   .selection = selection,
                   .title = ""};
    const gb_quantity quantity = job.request->quantity;
    GB_TRY(find_stated_unit(&job, error));
    if (whole && !range->count)
        return GB_REFUSE(error, "%s: %s has no values: fill it in, or choose other columns with %s.column",
                         file->layout.path, job.name, reading->source->key);
    if (quantity == GB_QUANTITY_FREQUENCY) {
        GB_TRY(settle_frequency(&job, range, whole, error));
    } else if (quantity == GB_QUANTITY_POWER) {
        if (!job.unit && whole)
            GB_TRY(guess_power(&job, range, error));
    } else if (!job.unit) {
        job.unit = quantity == GB_QUANTITY_PLAIN ? &as_written
                                                 : gb_unit_find(quantity, gb_quantities[quantity].unit);
        selection->scale.origin = "assumed";
    }
    if (!job.unit)
        return GB_OK;
    GB_TRY(apply_unit(&job, range, error));
    GB_TRY(check_prefix(&job, error));
    return check_leftovers(&job, error);
}
