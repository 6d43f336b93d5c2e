#include "output/record/layout.h"

#include <math.h>
#include <string.h>

#define CASE_FIELD(member, units_, description_)                                                             \
    GB_FIELD(gb_record_case, member), .units = (units_), .description = (description_)

const gb_field gb_record_case_fields[] = {
    {CASE_FIELD(periods, "1", "Market periods"), .least = 1, .most = GB_MAX_PERIODS},
    {CASE_FIELD(sets, "1", "Wind sets"), .least = 1, .most = GB_MAX_WIND_SETS},
    {CASE_FIELD(limits, "1", "Risk limits, or fixed bids"), .least = 1, .most = GB_MAX_LIMITS},
    {CASE_FIELD(steps, "1", "Reserve steps in a period"), .least = 1, .most = GB_MAX_STEPS},
    {CASE_FIELD(realisations, "1", "Frequency realisations"), .least = 1, .most = INT32_MAX},
    {CASE_FIELD(bids_per_set, "1", "1 if each wind set has its own bids"), .most = 1},
    {CASE_FIELD(limit_periods, "1", "1 if the limits bound any_shortfall"), .most = 1},
    {CASE_FIELD(symmetric, "1", "1 for a symmetric reserve product"), .most = 1},
    {CASE_FIELD(certified, "1", "1 for certified bids"), .most = 1},
    {CASE_FIELD(step_s, "s", "Reserve step")},
    {CASE_FIELD(rated_mw, "MW", "Rated power")},
    {CASE_FIELD(battery_mwh, "MWh", "Battery capacity")},
    {CASE_FIELD(deadband_hz, "Hz", "Deviation at which activation starts")},
    {CASE_FIELD(product, "1", "0 for an upward product, 1 for a symmetric one, 2 for a downward one"),
     .most = GB_PRODUCTS - 1, .zero_if_missing = true},
    {CASE_FIELD(has_depth, "1", "1 if the procured volume is given"), .most = 1, .zero_if_missing = true},
    {CASE_FIELD(floor_mw, "MW", "Least power of the running plant"), .zero_if_missing = true},
    {CASE_FIELD(recorded_h, "h", "Recorded wind that was settled"), .zero_if_missing = true},
    {CASE_FIELD(min_bid_mw, "MW", "Least reserve bid"), .zero_if_missing = true},
    {CASE_FIELD(bid_step_mw, "MW", "Step of the reserve bids"), .zero_if_missing = true},
    {CASE_FIELD(energy_step_mw, "MW", "Step of the energy bids"), .zero_if_missing = true},
    {CASE_FIELD(certain_wind, "1", "1 if no period's mean wind varies between the signals"), .most = 1,
     .zero_if_missing = true},
    {CASE_FIELD(counts_on_battery, "1", "1 if the bids count on the battery"), .most = 1,
     .zero_if_missing = true},
    {CASE_FIELD(has_battery_cost, "1", "1 if the battery has a cost"), .most = 1, .zero_if_missing = true},
    {0}};

const gb_field gb_record_case_texts[] = {
    {CASE_FIELD(model, "", "Bidding model")},
    {CASE_FIELD(start, "", "When a dated day starts")},
    {CASE_FIELD(assumed, "", "The prices and risk levels that a dated day's bids rest on")},
    {CASE_FIELD(caveats, "", "What the evidence behind the bids cannot show")},
    {CASE_FIELD(product_name, "", "The named reserve product, if any")},
    {0}};

/* A set or a limit of some case. */
typedef struct {
    const gb_record_case *of;
    size_t index;
} label;

static bool same_label(bool is_set, label a, label b) {
    if (is_set)
        return strcmp(a.of->set_names[a.index], b.of->set_names[b.index]) == 0;
    const double first = a.of->risk_limits[a.index];
    const double second = b.of->risk_limits[b.index];
    return first == second || (isnan(first) && isnan(second));
}

static size_t label_count(bool is_set, const gb_record_case *of) {
    return is_set ? of->sets : of->limits;
}

typedef struct {
    label first;
    const gb_record_case *last_user;
} position_use;

/* False if the labels need more than `most` positions. A label that a case repeats takes one position each
 * time. */
static bool unite_labels(const gb_record *record, bool is_set, position_use *uses, size_t most,
                         gb_record_layout_axis *axis) {
    for (size_t c = 0; c < record->case_count; c++) {
        const gb_record_case *of = &record->cases[c];
        for (size_t index = 0; index < label_count(is_set, of); index++) {
            const label wanted = {of, index};
            size_t position = 0;
            while (position < axis->length &&
                   (uses[position].last_user == of || !same_label(is_set, uses[position].first, wanted)))
                position++;
            if (position == most)
                return false;
            axis->length = gb_size_max(axis->length, position + 1);
            uses[position] = (position_use){wanted, of};
            axis->positions[c * axis->widest + index] = position;
        }
    }
    return true;
}

static gb_status make_axis(gb_arena *arena, const gb_record *record, bool is_set, gb_record_layout_axis *axis,
                           gb_error *error) {
    for (size_t c = 0; c < record->case_count; c++)
        axis->widest = gb_size_max(axis->widest, label_count(is_set, &record->cases[c]));
    const size_t most = gb_size_max(4 * axis->widest, 12);
    position_use *uses = NULL;
    GB_NEW(arena, uses, most, error);
    GB_NEW(arena, axis->positions, record->case_count * axis->widest, error);
    axis->positional = !unite_labels(record, is_set, uses, most, axis);
    if (axis->positional) {
        axis->length = axis->widest;
        for (size_t i = 0; i < record->case_count * axis->widest; i++)
            axis->positions[i] = i % axis->widest;
    }
    return GB_OK;
}

gb_status gb_record_layout_make(gb_arena *arena, const gb_record *record, gb_record_layout *layout,
                                gb_error *error) {
    *layout = (gb_record_layout){.record = record};
    for (const gb_record_case *of = record->cases; of < record->cases + record->case_count; of++) {
        layout->periods = gb_size_max(layout->periods, of->periods);
        layout->period_rows = gb_size_max(layout->period_rows, gb_record_period_rows(of));
        layout->steps = gb_size_max(layout->steps, of->steps);
    }
    GB_TRY(make_axis(arena, record, true, &layout->sets, error));
    return make_axis(arena, record, false, &layout->limits, error);
}

bool gb_record_layout_has(const gb_record_layout *layout, size_t array) {
    return array >= GB_COL_COUNT || gb_record_has(layout->record, (gb_col)array);
}

gb_record_layout_dataset gb_record_layout_describe(const gb_record_layout *layout, size_t array) {
    static const gb_record_layout_dataset distributions[] = {
        {.path = {"/histogram/share"},
         .array = {.units = "1", .description = "Share of the pairs whose revenue is in the bin"}},
        {.path = {"/activation/mean"},
         .array = {.units = "currency", .description = "Mean activation revenue of the step"}},
        {.path = {"/activation/std"},
         .array = {.units = "currency",
                   .description = "Standard deviation of the step's activation revenue"}}};
    gb_record_layout_dataset dataset = {.item_bytes = sizeof(double),
                                        .array = {.rank = 4,
                                                  .shape = {layout->record->case_count, layout->period_rows,
                                                            layout->sets.length, layout->limits.length, 1},
                                                  .axes = {"case", "period", "wind_set", "risk_limit"}}};
    gb_h5_array *form = &dataset.array;
    if (array < GB_COL_COUNT) {
        const gb_field *column = &gb_result_columns[array];
        dataset.path =
            gb_h5_path_in(column->flags & GB_IN_HISTOGRAM ? "/histogram" : "/summary", column->name);
        form->units = column->units;
        form->description = column->description;
    } else {
        const gb_record_layout_dataset *named = &distributions[array - GB_COL_COUNT];
        const bool is_histogram = array == GB_ARRAY_HISTOGRAM;
        dataset.path = named->path;
        dataset.item_bytes = sizeof(float);
        form->units = named->array.units;
        form->description = named->array.description;
        form->type = GB_H5_FLOAT;
        form->compress = true;
        form->rank = 5;
        form->shape[1] = is_histogram ? layout->period_rows : layout->periods;
        form->shape[4] = is_histogram ? GB_OUTCOME_BINS : layout->steps;
        form->axes[4] = is_histogram ? "bin" : "step";
    }
    dataset.items = form->shape[0] * form->shape[1] * form->shape[2] * form->shape[3] * form->shape[4];
    return dataset;
}

/* A case's own form of an array: [period row][set][limit][width]. */
typedef struct {
    void *values;
    size_t period_rows, width;
} case_array;

static case_array array_of(const gb_record_case *of, size_t array) {
    if (array < GB_COL_COUNT)
        return (case_array){gb_record_front(of, (gb_col)array, 0, 0), gb_record_period_rows(of), 1};
    if (array == GB_ARRAY_HISTOGRAM)
        return (case_array){of->histograms, gb_record_period_rows(of), GB_OUTCOME_BINS};
    return (case_array){array == GB_ARRAY_ACTIVATION_MEAN ? of->activation_mean : of->activation_std,
                        of->periods, of->steps};
}

/* Copies to `target` if there is one, and else from `source`. */
static void copy_rows(const gb_record_layout *layout, size_t array, char *target, const char *source) {
    const gb_record_layout_dataset dataset = gb_record_layout_describe(layout, array);
    const size_t *shape = dataset.array.shape;
    for (size_t c = 0; c < layout->record->case_count; c++) {
        const gb_record_case *of = &layout->record->cases[c];
        const case_array own = array_of(of, array);
        const size_t row_bytes = own.width * dataset.item_bytes;
        for (size_t row = 0; row < own.period_rows * of->sets * of->limits; row++) {
            const size_t period = row / (of->sets * of->limits);
            const size_t period_position = period < of->periods ? period : shape[1] - 1;
            const size_t set_position =
                layout->sets.positions[c * layout->sets.widest + row / of->limits % of->sets];
            const size_t limit_position =
                layout->limits.positions[c * layout->limits.widest + row % of->limits];
            const size_t place =
                (((c * shape[1] + period_position) * shape[2] + set_position) * shape[3] + limit_position) *
                shape[4] * dataset.item_bytes;
            char *values = (char *)own.values + row * row_bytes;
            memcpy(target ? target + place : values, target ? values : source + place, row_bytes);
        }
    }
}

void gb_record_layout_scatter(const gb_record_layout *layout, size_t array, void *padded) {
    const gb_record_layout_dataset dataset = gb_record_layout_describe(layout, array);
    for (size_t i = 0; i < dataset.items; i++) {
        if (dataset.array.type == GB_H5_FLOAT)
            ((float *)padded)[i] = NAN;
        else
            ((double *)padded)[i] = NAN;
    }
    copy_rows(layout, array, padded, NULL);
}

void gb_record_layout_gather(const gb_record_layout *layout, size_t array, const void *padded) {
    copy_rows(layout, array, NULL, padded);
}
