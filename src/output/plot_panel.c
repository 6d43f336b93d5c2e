#include "output/plot_panel.h"

enum { LABEL_SIZE = 13, LABEL_LINE_PX = 17, TITLE_PX = 26, BAR_PX = 12, GAP_PX = 7, RIGHT_MARGIN_PX = 18 };
enum { SHORT_NAME_PX = 56, COLOUR_BAR_PX = 80 };

static bool has_mark(const gb_panel *panel, gb_mark mark) {
    for (size_t i = 0; i < panel->layer_count; i++)
        if (panel->layers[i].mark == mark)
            return true;
    return false;
}

static gb_scale x_scale(const gb_panel *panel, gb_box plot) {
    const bool needs_room = has_mark(panel, GB_MARK_POINTS) || has_mark(panel, GB_MARK_LINE_POINTS) ||
                            has_mark(panel, GB_MARK_BARS) || has_mark(panel, GB_MARK_VERTICAL);
    const double margin = needs_room ? 0.035 : 0;
    return gb_scale_make(&panel->x, panel->x_range, (gb_range){margin, margin}, plot.left, plot.right);
}

static gb_scale y_scale(const gb_panel *panel, gb_box plot) {
    const bool stands_on_axis = has_mark(panel, GB_MARK_BARS) && panel->y_range.low == 0;
    return gb_scale_make(&panel->y, panel->y_range, (gb_range){stands_on_axis ? 0 : 0.04, 0.05}, plot.bottom,
                         plot.top);
}

/* What an axis label takes across its axis: nothing, one line or two. */
static double label_depth_px(const char *label, double room_px) {
    if (!label)
        return 0;
    return gb_svg_text_width(label, LABEL_SIZE) > room_px ? 2 * LABEL_LINE_PX : LABEL_LINE_PX;
}

static double widest_name_px(const gb_axis *axis, double (*width)(const char *, double)) {
    double widest_px = 0;
    for (size_t i = 0; i < axis->category_count; i++)
        widest_px = fmax(widest_px, width(axis->categories[i], GB_TICK_SIZE));
    return fmin(widest_px, GB_WIDEST_CATEGORY_PX);
}

/* Numbers, clocks and dates can be skipped where they are crowded, but names cannot. */
static bool needs_upright_names(const gb_panel *panel, double plot_width_px) {
    const gb_axis *x = &panel->x;
    if (!x->categories || widest_name_px(x, gb_svg_text_width) <= SHORT_NAME_PX)
        return false;
    const double room_px = plot_width_px / (double)x->category_count - GAP_PX;
    const bool wraps = !panel->heat && x->category_count <= GB_FEW_CATEGORIES;
    return widest_name_px(x, wraps ? gb_svg_wrapped_width : gb_svg_text_width) > room_px;
}

/* A few category names may wrap onto a second line. */
static double tick_depth_px(const gb_panel *panel) {
    if (panel->x.upright)
        return widest_name_px(&panel->x, gb_svg_text_width) + GAP_PX;
    return panel->x.categories && !panel->heat && panel->x.category_count <= GB_FEW_CATEGORIES ? 34 : 24;
}

static gb_box plot_box(const gb_panel *panel, gb_box cell, double left_margin_px) {
    return (gb_box){cell.left + left_margin_px, cell.top + (panel->title ? TITLE_PX : 8),
                    cell.right - RIGHT_MARGIN_PX, cell.bottom - tick_depth_px(panel) - LABEL_LINE_PX - 12};
}

double gb_panel_left_margin_px(const gb_panel *panel, double height_px) {
    const gb_box plot = plot_box(panel, (gb_box){.bottom = height_px}, 0);
    const gb_scale y = y_scale(panel, plot);
    return label_depth_px(panel->y.label, plot.bottom - plot.top) + gb_scale_widest_label_px(&y) + 2 * GAP_PX;
}

static void draw_upright_label(gb_text *out, const char *label, double left_px, gb_box plot) {
    const double room_px = plot.bottom - plot.top;
    gb_svg_wrapped_text(out,
                        (gb_lettering){.x = left_px + label_depth_px(label, room_px) / 2,
                                       .y = (plot.top + plot.bottom) / 2,
                                       .size = LABEL_SIZE,
                                       .room = room_px,
                                       .align = GB_ALIGN_MIDDLE,
                                       .upright = true},
                        label);
}

static void draw_side_ticks(gb_text *out, const gb_scale *scale, double x_px, gb_align align) {
    gb_number_text number;
    const double room_px = gb_scale_widest_label_px(scale);
    const bool has_two_lines = scale->label_room_px >= 2 * GB_TICK_SIZE;
    for (size_t tick = 0; tick < scale->tick_count; tick++)
        (has_two_lines ? gb_svg_wrapped_text
                       : gb_svg_text)(out,
                                      (gb_lettering){.x = x_px,
                                                     .y = gb_scale_px(scale, scale->ticks[tick]),
                                                     .size = GB_TICK_SIZE,
                                                     .room = room_px,
                                                     .align = align},
                                      gb_scale_label(scale, tick, &number));
}

static void draw_bottom_ticks(gb_text *out, const gb_panel *panel, const gb_scale *x, gb_box cell,
                              gb_box plot) {
    const double depth_px = tick_depth_px(panel);
    gb_number_text number;
    for (size_t tick = 0; tick < x->tick_count; tick++) {
        const char *label = gb_scale_label(x, tick, &number);
        const double at_px = gb_scale_px(x, x->ticks[tick]);
        const double edge_room_px = 2 * fmin(at_px - cell.left, cell.right - at_px);
        const gb_lettering lettering = {.x = at_px,
                                        .y = plot.bottom + 3 + depth_px / 2,
                                        .size = GB_TICK_SIZE,
                                        .room = fmin(x->label_room_px, edge_room_px),
                                        .align = GB_ALIGN_MIDDLE};
        if (panel->x.upright)
            gb_svg_text(out,
                        (gb_lettering){at_px, plot.bottom + GAP_PX, GB_TICK_SIZE, GB_WIDEST_CATEGORY_PX,
                                       GB_ALIGN_END, .upright = true},
                        label);
        else if (depth_px > 2.5 * GB_TICK_SIZE)
            gb_svg_wrapped_text(out, lettering, label);
        else if (panel->heat || gb_svg_text_width(label, GB_TICK_SIZE) <= edge_room_px)
            gb_svg_text(out, lettering, label);
    }
    /* A label that is wider than the plot moves left, into the margin. */
    const double half_px = fmin(gb_svg_text_width(panel->x.label, LABEL_SIZE), cell.right - cell.left) / 2;
    gb_svg_text(out,
                (gb_lettering){.x = fmin((plot.left + plot.right) / 2, cell.right - half_px),
                               .y = plot.bottom + depth_px + 12,
                               .size = LABEL_SIZE,
                               .room = cell.right - cell.left,
                               .align = GB_ALIGN_MIDDLE},
                panel->x.label);
}

static void draw_grid(gb_text *out, const gb_scale *x, const gb_scale *y, gb_box plot) {
    gb_text_add(out, "<path stroke=\"#e3e7eb\" d=\"");
    for (size_t tick = 0; tick < y->tick_count; tick++) {
        const double at_px = gb_scale_px(y, y->ticks[tick]);
        gb_svg_segment(out, plot.left, at_px, plot.right, at_px);
    }
    gb_text_add(out, "\"/>\n<path stroke=\"#7d8894\" d=\"");
    gb_svg_segment(out, plot.left, plot.top, plot.left, plot.bottom);
    gb_svg_segment(out, plot.left, plot.bottom, plot.right, plot.bottom);
    for (size_t tick = 0; tick < x->tick_count; tick++) {
        const double at_px = gb_scale_px(x, x->ticks[tick]);
        gb_svg_segment(out, at_px, plot.bottom, at_px, plot.bottom + 4);
    }
    gb_text_add(out, "\"/>\n");
}

/* Draws the colour bar at the right of `plot`, and returns where the plot must end. */
static double draw_colour_bar(gb_text *out, const gb_panel *panel, const gb_scale *colours, gb_box plot) {
    const double label_left_px = plot.right - label_depth_px(panel->heat_label, plot.bottom - plot.top);
    const double bar_right_px = label_left_px - gb_scale_widest_label_px(colours) - GAP_PX;
    gb_marks_draw_colour_bar(out, (gb_box){bar_right_px - BAR_PX, plot.top, bar_right_px, plot.bottom});
    draw_side_ticks(out, colours, bar_right_px + 4, GB_ALIGN_START);
    draw_upright_label(out, panel->heat_label, label_left_px, plot);
    return bar_right_px - BAR_PX - GAP_PX;
}

static void draw(gb_text *out, const gb_panel *panel, gb_box cell, double left_margin_px) {
    gb_box plot = plot_box(panel, cell, left_margin_px);
    gb_text_add(out, "<g class=\"panel\">\n");
    gb_lettering title = {plot.left, cell.top + 10, LABEL_SIZE, cell.right - plot.left, .bold = true};
    if (gb_svg_is_too_wide(title, panel->title)) {
        title.x = cell.left;
        title.room = cell.right - cell.left;
    }
    gb_svg_wrapped_text(out, title, panel->title);
    const gb_axis plain = {0};
    const gb_scale colours = gb_scale_make(&plain, panel->heat_range, (gb_range){0}, plot.bottom, plot.top);
    if (panel->heat)
        plot.right = draw_colour_bar(out, panel, &colours, plot);
    plot.right = fmax(plot.right, plot.left + 1);
    const gb_scale x = x_scale(panel, plot);
    const gb_scale y = y_scale(panel, plot);
    draw_grid(out, &x, &y, plot);
    draw_side_ticks(out, &y, plot.left - GAP_PX, GB_ALIGN_END);
    draw_upright_label(out, panel->y.label, cell.left, plot);
    draw_bottom_ticks(out, panel, &x, cell, plot);
    gb_text_add(out, "<g class=\"data\">\n");
    if (panel->heat)
        gb_marks_draw_heat(out, panel->heat, &x, &y, &colours);
    for (size_t i = 0; i < panel->layer_count; i++)
        gb_marks_draw(out, &panel->layers[i], &x, &y);
    gb_text_add(out, "</g></g>\n");
}

double gb_panel_draw(gb_text *out, gb_panel panel, gb_box cell, double left_margin_px) {
    const gb_box plot = plot_box(&panel, cell, left_margin_px);
    cell.bottom -= tick_depth_px(&panel);
    panel.x.upright = needs_upright_names(&panel, plot.right - plot.left - (panel.heat ? COLOUR_BAR_PX : 0));
    cell.bottom += tick_depth_px(&panel);
    draw(out, &panel, cell, left_margin_px);
    return cell.bottom;
}
