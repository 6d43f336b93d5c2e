/* Collects a figure's data. */
#include "output/plot.h"

#include <string.h>

#include "output/plot_panel.h"

static void *grown(gb_figure *figure, void *items, size_t count, size_t item_bytes) {
    void *moved = figure->failed ? NULL : gb_arena_resize(figure->arena, items, count, item_bytes);
    figure->failed = !moved;
    return moved;
}

void gb_figure_panel(gb_figure *figure, const char *title, gb_axis x, gb_axis y) {
    gb_panel *panels = grown(figure, figure->panels, figure->panel_count + 1, sizeof *panels);
    if (!panels)
        return;
    figure->panels = panels;
    panels[figure->panel_count++] = (gb_panel){.title = title,
                                               .x = x,
                                               .y = y,
                                               .x_range = GB_NO_RANGE,
                                               .y_range = GB_NO_RANGE,
                                               .heat_range = GB_NO_RANGE,
                                               .places = GB_NO_RANGE};
}

static const double *copied(gb_figure *figure, const double *values, size_t count) {
    double *copy = values ? grown(figure, NULL, count, sizeof *copy) : NULL;
    return copy ? memcpy(copy, values, count * sizeof *copy) : NULL;
}

static const double *counting_numbers(gb_figure *figure, size_t count) {
    double *numbers = grown(figure, NULL, count, sizeof *numbers);
    for (size_t i = 0; numbers && i < count; i++)
        numbers[i] = (double)i;
    return numbers;
}

/* Each of `count` values twice. */
static const double *doubled(gb_figure *figure, const double *values, size_t count) {
    double *twice = values ? grown(figure, NULL, 2 * count, sizeof *twice) : NULL;
    for (size_t i = 0; twice && i < 2 * count; i++)
        twice[i] = values[i / 2];
    return twice;
}

static void turn_steps_into_corners(gb_figure *figure, gb_layer *layer) {
    const size_t count = layer->count;
    double *x = grown(figure, NULL, 2 * count, sizeof *x);
    for (size_t i = 0; x && i < count; i++) {
        x[2 * i] = layer->x[i];
        x[2 * i + 1] = i + 1 < count ? layer->x[i + 1] : layer->x[i] + layer->width;
    }
    *layer = (gb_layer){.mark = layer->y ? GB_MARK_LINE : GB_MARK_BAND,
                        .label = layer->label,
                        .style = layer->style,
                        .dashed = layer->dashed,
                        .count = 2 * count,
                        .x = x,
                        .y = doubled(figure, layer->y, count),
                        .low = doubled(figure, layer->low, count),
                        .high = doubled(figure, layer->high, count)};
}

/* A panel is worth drawing once it has points at two places, or one layer has two values. */
static void count_points(gb_panel *panel, size_t count, const double *places, const double *values) {
    gb_range own = GB_NO_RANGE;
    for (size_t i = 0; values && i < count; i++)
        if (isfinite(places[i]) && isfinite(values[i])) {
            gb_range_cover(&panel->places, places + i, 1);
            gb_range_cover(&own, values + i, 1);
        }
    panel->has_data |= panel->places.low < panel->places.high || own.low < own.high;
}

static bool cover_side_bars(gb_panel *panel, const gb_layer *layer) {
    gb_range lengths = GB_NO_RANGE;
    gb_range_cover(&lengths, layer->x, layer->count);
    if (lengths.low > lengths.high)
        return false;
    gb_range_cover(&panel->x_range, (double[]){0, lengths.low, lengths.high}, 3);
    gb_range_cover(&panel->x_range, layer->low, layer->count);
    gb_range_cover(&panel->x_range, layer->high, layer->count);
    gb_range_cover(&panel->y_range, layer->y, layer->count);
    count_points(panel, layer->count, layer->y, layer->x);
    return true;
}

/* Widens the panel's ranges to hold the layer. False if it has nothing to show. */
static bool cover(gb_panel *panel, const gb_layer *layer) {
    if (layer->mark == GB_MARK_SIDE_BARS)
        return cover_side_bars(panel, layer);
    gb_range values = GB_NO_RANGE;
    gb_range_cover(&values, layer->mark == GB_MARK_VERTICAL ? layer->x : layer->y, layer->count);
    gb_range_cover(&values, layer->low, layer->count);
    gb_range_cover(&values, layer->high, layer->count);
    if (values.low > values.high)
        return layer->mark == GB_MARK_DIAGONAL;
    const bool along_x = layer->mark == GB_MARK_VERTICAL || layer->mark == GB_MARK_SPANS;
    gb_range_cover(along_x ? &panel->x_range : &panel->y_range, (double[]){values.low, values.high}, 2);
    if (along_x || layer->mark == GB_MARK_HORIZONTAL)
        return true;
    gb_range places = GB_NO_RANGE;
    gb_range_cover(&places, layer->x, layer->count);
    const double half_width = layer->mark == GB_MARK_BARS ? layer->width / 2 : 0;
    gb_range_cover(&panel->x_range, (double[]){places.low - half_width, places.high + half_width}, 2);
    if (layer->mark == GB_MARK_BARS)
        gb_range_cover(&panel->y_range, &(double){0}, 1);
    count_points(panel, layer->count, layer->x, layer->y ? layer->y : layer->high);
    return places.low <= places.high;
}

void gb_figure_add(gb_figure *figure, gb_layer layer) {
    layer.x = layer.x ? copied(figure, layer.x, layer.count) : counting_numbers(figure, layer.count);
    layer.y = copied(figure, layer.y, layer.count);
    layer.low = copied(figure, layer.low, layer.count);
    layer.high = copied(figure, layer.high, layer.count);
    if (layer.mark == GB_MARK_STEPS)
        turn_steps_into_corners(figure, &layer);
    if (layer.mark == GB_MARK_BARS && !(layer.width > 0))
        layer.width = 0.7;
    if (figure->failed)
        return;
    gb_panel *panel = &figure->panels[figure->panel_count - 1];
    if (!cover(panel, &layer))
        return;
    gb_layer *all = grown(figure, panel->layers, panel->layer_count + 1, sizeof *all);
    if (all) {
        panel->layers = all;
        all[panel->layer_count++] = layer;
    }
}

void gb_figure_heat(gb_figure *figure, const double *values, const char *label) {
    if (figure->failed)
        return;
    gb_panel *panel = &figure->panels[figure->panel_count - 1];
    const size_t count = panel->x.category_count * panel->y.category_count;
    panel->heat = copied(figure, values, count);
    panel->heat_label = label;
    gb_range_cover(&panel->heat_range, panel->heat, count);
    panel->has_data = count > 1 && panel->heat_range.low <= panel->heat_range.high;
}

void gb_figure_contour(gb_figure *figure, double level, const char *label) {
    if (figure->failed)
        return;
    const gb_panel *panel = &figure->panels[figure->panel_count - 1];
    const size_t columns = panel->x.category_count;
    const size_t cells = columns * panel->y.category_count;
    /* A cell has two edges of its own, and an edge is two points and a break. */
    double *x = grown(figure, NULL, 6 * cells, sizeof *x);
    double *y = grown(figure, NULL, 6 * cells, sizeof *y);
    size_t count = 0;
    for (size_t edge = 0; x && y && edge < 2 * cells; edge++) {
        const size_t cell = edge / 2;
        const size_t row = cell / columns;
        const bool is_top = edge % 2;
        if (is_top ? cell + columns >= cells : (cell + 1) % columns == 0)
            continue;
        const double here = panel->heat[cell];
        const double there = panel->heat[cell + (is_top ? columns : 1)];
        if (!(fmin(here, there) <= level && fmax(here, there) > level))
            continue;
        x[count] = (double)(cell % columns) + 0.5;
        y[count] = (double)row + 0.5;
        x[count + 1] = x[count] - is_top;
        y[count + 1] = y[count] - !is_top;
        x[count + 2] = y[count + 2] = NAN;
        count += 3;
    }
    if (count)
        gb_figure_add(
            figure,
            (gb_layer){.label = label, .style = GB_STYLE_ALERT, .count = count, .x = x, .y = y, .width = 3});
}
