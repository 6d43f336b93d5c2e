/* A column's unit: from the `unit` key, else the header, else its values. */
#include "input/file/reading.h"

#include <math.h>

static const double MOST_POWER_MW = 1e6;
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
    gb_pick *pick;
    const gb_unit *unit;
} scaling;

static gb_status refuse_unit(const scaling *scale, const gb_raw_range *range, const char *why,
                             gb_error *error) {
    return GB_REFUSE(error, "%s: %s, with values from %.6g to %.6g, %s: set %s.unit to %s",
                     scale->file->layout.path, scale->name, range->lowest, range->highest, why,
                     scale->reading->source->key, gb_quantity_choices(scale->request->quantity));
}

/* "Prices in øre/kWh". Not for power, where a title more likely names the turbine's size. */
static const gb_unit *unit_in_title(const gb_layout *layout, gb_quantity quantity) {
    for (size_t i = 0;
         i < layout->first_row && (quantity == GB_QUANTITY_SPEED || quantity == GB_QUANTITY_PRICE); i++) {
        const gb_span line = layout->preamble[i];
        const bool is_title =
            i + layout->header_rows < layout->first_row && gb_span_has_word(line, "in|unit|units");
        if (is_title && (quantity == GB_QUANTITY_SPEED || strchr(line.bytes, '/')) &&
            gb_unit_find(quantity, line.bytes))
            return gb_unit_find(quantity, line.bytes);
    }
    return NULL;
}

static gb_status find_stated_unit(scaling *scale, gb_error *error) {
    const gb_source *source = scale->reading->source;
    const gb_quantity quantity = scale->request->quantity;
    const char *path = scale->file->layout.path;
    const gb_unit *written = gb_unit_find(quantity, scale->column->unit);
    if (!written)
        written = gb_unit_find_in_name(quantity, scale->column->name);
    for (size_t i = 0; i < source->units.count && !scale->unit; i++)
        scale->unit = gb_unit_find(quantity, source->units.items[i]);
    scale->pick->unit_origin = scale->unit ? "as set" : written ? "from the header" : "from its values";
    if (scale->unit && written && written != scale->unit)
        return gb_input_log_warn(scale->reading->log, error,
                                 "%s: %s is read in %s, as %s.unit says, not in the header's %s", path,
                                 scale->name, scale->unit->name, source->key, written->name);
    const bool foreign = gb_unit_is_known(gb_span_of(scale->column->unit)) ||
                         (quantity != GB_QUANTITY_PRICE && strchr(scale->column->unit, '/'));
    if (!scale->unit && !written && quantity != GB_QUANTITY_PLAIN && foreign)
        return GB_REFUSE(
            error,
            "%s: %s is not a %s, by its unit: set %s.column to another, or %s.unit if the header is wrong",
            path, scale->name, gb_quantity_name(quantity), source->key, source->key);
    if (!scale->unit && !written) {
        written = unit_in_title(&scale->file->layout, quantity);
        scale->pick->unit_origin = written ? "from the title" : "from its values";
    }
    if (!scale->unit)
        scale->unit = written;
    return GB_OK;
}

static gb_status settle_frequency(scaling *scale, const gb_raw_range *range, bool whole, gb_error *error) {
    const double peak = fmax(-range->lowest, range->highest);
    const gb_unit *hertz = gb_unit_find(GB_QUANTITY_FREQUENCY, "Hz");
    const gb_unit *millihertz = gb_unit_find(GB_QUANTITY_FREQUENCY, "mHz");
    for (size_t i = 0; i < GB_COUNT(nominals); i++) {
        const gb_unit *unit = gb_unit_find(GB_QUANTITY_FREQUENCY, nominals[i].unit);
        if (2 * range->near_nominal[i] <= range->nonzero)
            continue;
        /* 50 mHz is a fine deviation, but a grid does not stay on it. */
        const bool steady = range->near_nominal[i] == range->nonzero && range->lowest < range->highest;
        if (scale->unit && scale->unit != unit && (unit == millihertz || steady))
            return refuse_unit(scale, range, "is not in the stated unit", error);
        if (!scale->unit || scale->unit == unit) {
            scale->unit = unit;
            scale->pick->offset = nominals[i].value;
            return GB_OK;
        }
    }
    const bool is_deviation = (range->lowest < 0 && range->highest > 0) ||
                              gb_span_mentions(gb_span_of(scale->column->name), "deviation|delta|dev|df");
    if (!whole && (!range->nonzero || (!scale->unit && peak >= 1 && !is_deviation)))
        scale->unit = NULL;
    else if (!scale->unit && (peak < 1 || is_deviation))
        scale->unit = peak < 1 ? hertz : millihertz;
    else if (!scale->unit)
        return refuse_unit(scale, range,
                           "is not plausible as a frequency near 50 or 60 Hz; if it is a deviation", error);
    else if (scale->unit == millihertz && peak > 0 && peak < 0.5)
        return refuse_unit(scale, range, "is too small for a deviation in mHz", error);
    return GB_OK;
}

/* Only one unit may put the highest value at a sensible share of the rated power. */
static gb_status guess_power(scaling *scale, const gb_raw_range *range, gb_error *error) {
    static const char *const names[] = {"MW", "kW", "W", "pu"};
    const double rated_mw = scale->request->rated_mw;
    size_t fitting = 0;
    for (size_t i = 0; i < GB_COUNT(names) && rated_mw > 0; i++) {
        const gb_unit *unit = gb_unit_find(GB_QUANTITY_POWER, names[i]);
        const bool relative = unit->basis == GB_UNIT_OF_RATED;
        const double share = range->highest * unit->times / unit->over / (relative ? 1 : rated_mw);
        if (share >= LEAST_PEAK_SHARE && share <= (relative ? 1.1 : MOST_SHARE) &&
            !(relative && rated_mw == 1)) {
            scale->unit = unit;
            fitting++;
        }
    }
    if (range->count && !range->nonzero)
        scale->unit = gb_unit_find(GB_QUANTITY_POWER, "MW");
    else if (fitting != 1)
        return refuse_unit(scale, range, "names no unit", error);
    return GB_OK;
}

static gb_status scale_power(const scaling *scale, gb_error *error) {
    const double rated_mw = scale->request->rated_mw;
    const char *key = scale->reading->source->key;
    gb_pick *pick = scale->pick;
    pick->lowest = rated_mw > 0 ? LEAST_SHARE * rated_mw : -MOST_POWER_MW;
    pick->highest = rated_mw > 0 ? MOST_SHARE * rated_mw : MOST_POWER_MW;
    if (scale->unit->basis == GB_UNIT_OF_RATED && !(rated_mw > 0))
        return GB_REFUSE(error, "%s: %s is a share of the rated power, which is not given: set rated_mw",
                         scale->file->layout.path, scale->name);
    if (scale->unit->basis == GB_UNIT_PER_ROW && !(scale->reading->timed && scale->file->clock.step_us))
        return GB_REFUSE(error,
                         "%s: %s is an energy, and a power is needed: set %s.column, or %s.unit to %.2s if "
                         "each row is an hour",
                         scale->file->layout.path, scale->name, key, key, scale->unit->name);
    if (scale->unit->basis == GB_UNIT_OF_RATED)
        pick->times *= rated_mw;
    if (scale->unit->basis == GB_UNIT_PER_ROW)
        pick->times *= (double)GB_HOUR_US / (double)scale->file->clock.step_us;
    return GB_OK;
}

static gb_status apply_unit(const scaling *scale, gb_error *error) {
    static const double highest[] = {[GB_QUANTITY_PLAIN] = 1e100,
                                     [GB_QUANTITY_FREQUENCY] = 5,
                                     [GB_QUANTITY_SPEED] = 90,
                                     [GB_QUANTITY_PRICE] = 1e6};
    const gb_quantity quantity = scale->request->quantity;
    gb_pick *pick = scale->pick;
    pick->unit = scale->unit;
    pick->times = scale->unit->times;
    pick->over = scale->unit->over;
    pick->highest = highest[quantity];
    pick->lowest = quantity == GB_QUANTITY_SPEED && pick->column_count == 1 ? 0 : -pick->highest;
    return quantity == GB_QUANTITY_POWER ? scale_power(scale, error) : GB_OK;
}

gb_status gb_scale_settle(gb_reading *reading, gb_file *file, size_t request, const gb_raw_range *range,
                          bool whole, gb_error *error) {
    static const gb_unit as_written = {GB_QUANTITY_PLAIN, GB_UNIT_FIXED, "", "", 1, 1};
    gb_pick *pick = &file->picks[request];
    if (!pick->column_count || pick->unit)
        return GB_OK;
    scaling scale = {reading,
                     file,
                     &reading->requests[request],
                     &file->layout.columns[pick->columns[0]],
                     gb_pick_name(reading, file, request, true),
                     pick,
                     NULL};
    const gb_quantity quantity = scale.request->quantity;
    GB_TRY(find_stated_unit(&scale, error));
    if (whole && !range->count)
        return GB_REFUSE(error, "%s: %s has no values: set %s.column to another", file->layout.path,
                         scale.name, reading->source->key);
    if (quantity == GB_QUANTITY_FREQUENCY) {
        GB_TRY(settle_frequency(&scale, range, whole, error));
    } else if (quantity == GB_QUANTITY_POWER) {
        if (!scale.unit && whole)
            GB_TRY(guess_power(&scale, range, error));
    } else if (!scale.unit) {
        scale.unit =
            quantity == GB_QUANTITY_PLAIN ? &as_written : gb_unit_find(quantity, gb_quantity_unit(quantity));
        pick->unit_origin = "assumed";
    }
    return scale.unit ? apply_unit(&scale, error) : GB_OK;
}
