/* Lays out a figure's title, legend and panels. */
#include <string.h>

#include "base/numbers.h"
#include "output/escape.h"
#include "output/plot_panel.h"

enum { EDGE_PX = 10, TITLE_SIZE = 15, TITLE_PX = 32, NARROWEST_PANEL_PX = 300 };
enum { LEGEND_LINE_PX = 20, LEGEND_SIZE = 13, SAMPLE_PX = 24 };

static size_t shown_panels(const gb_figure *figure) {
    size_t count = 0;
    for (size_t p = 0; p < figure->panel_count; p++)
        count += figure->panels[p].has_data;
    return count;
}

bool gb_figure_is_empty(const gb_figure *figure) {
    return shown_panels(figure) == 0;
}

static void join(gb_range *range, gb_range other) {
    gb_range_cover(range, (double[]){other.low, other.high}, 2);
}

static gb_panel with_shared_ranges(const gb_figure *figure, size_t index) {
    gb_panel panel = figure->panels[index];
    for (const gb_panel *other = figure->panels; other < figure->panels + figure->panel_count; other++) {
        if (panel.x.shared && other->x.shared)
            join(&panel.x_range, other->x_range);
        if (panel.y.shared && other->y.shared)
            join(&panel.y_range, other->y_range);
        if (panel.heat && other->heat && strcmp(panel.heat_label, other->heat_label) == 0)
            join(&panel.heat_range, other->heat_range);
    }
    return panel;
}

static bool is_first_with_its_label(const gb_figure *figure, const gb_layer *layer) {
    for (const gb_panel *panel = figure->panels;; panel++)
        for (size_t i = 0; panel->has_data && i < panel->layer_count; i++)
            if (panel->layers[i].label && strcmp(panel->layers[i].label, layer->label) == 0)
                return &panel->layers[i] == layer;
}

/* Each part returns where it ends below. */

static double draw_title(gb_text *out, const char *title, double width_px) {
    if (!title)
        return EDGE_PX;
    gb_lettering lettering = {.x = EDGE_PX, .size = TITLE_SIZE, .room = width_px - 2 * EDGE_PX, .bold = true};
    const double depth_px = TITLE_PX + (gb_svg_is_too_wide(lettering, title) ? TITLE_SIZE + 3 : 0);
    lettering.y = depth_px / 2 + 2;
    gb_svg_wrapped_text(out, lettering, title);
    return depth_px;
}

static double draw_legend(gb_text *out, const gb_figure *figure, double width_px, double top_px) {
    const double room_px = width_px - 2 * EDGE_PX - SAMPLE_PX;
    double x_px = width_px;
    double line_px = 0;
    double bottom_px = top_px;
    for (const gb_panel *panel = figure->panels; panel < figure->panels + figure->panel_count; panel++)
        for (size_t i = 0; panel->has_data && i < panel->layer_count; i++) {
            const gb_layer *layer = &panel->layers[i];
            if (!layer->label || !is_first_with_its_label(figure, layer))
                continue;
            const double label_px = gb_svg_text_width(layer->label, LEGEND_SIZE);
            if (x_px + SAMPLE_PX + label_px > width_px - EDGE_PX) {
                x_px = EDGE_PX;
                line_px = (label_px > room_px ? 2 : 1) * LEGEND_LINE_PX;
                bottom_px += line_px;
            }
            const double middle_px = bottom_px - line_px / 2;
            gb_marks_draw_sample(out, layer, (gb_box){x_px, middle_px - 6, x_px + SAMPLE_PX, middle_px + 6});
            gb_svg_wrapped_text(
                out,
                (gb_lettering){
                    .x = x_px + SAMPLE_PX + 5, .y = middle_px, .size = LEGEND_SIZE, .room = room_px},
                layer->label);
            x_px += SAMPLE_PX + label_px + 16;
        }
    return bottom_px + 6;
}

static double panel_height_px(size_t count, size_t columns, double width_px) {
    if (width_px < 2 * NARROWEST_PANEL_PX)
        return 260;
    if (columns == 1)
        return count > 1 ? 210 : 280;
    return columns == 2 && count == 2 ? 370 : 300;
}

static double draw_panels(gb_text *out, const gb_figure *figure, double width_px, double top_px) {
    const size_t count = shown_panels(figure);
    const size_t wanted = figure->columns ? figure->columns : count == 4 ? 2 : 3;
    const size_t columns = width_px < 2 * NARROWEST_PANEL_PX ? 1 : gb_size_max(gb_size_min(wanted, count), 1);
    const double cell_width_px = (width_px - EDGE_PX) / (double)columns;
    const double cell_height_px =
        fmax(panel_height_px(count, columns, width_px), figure->least_panel_height_px);
    double left_margin_px = 0;
    for (size_t p = 0; p < figure->panel_count; p++) {
        const gb_panel panel = with_shared_ranges(figure, p);
        left_margin_px =
            fmax(left_margin_px, panel.has_data * gb_panel_left_margin_px(&panel, cell_height_px));
    }
    double bottom_px = top_px;
    for (size_t p = 0, place = 0; p < figure->panel_count; p++) {
        const gb_panel panel = with_shared_ranges(figure, p);
        if (!panel.has_data)
            continue;
        top_px = place % columns ? top_px : bottom_px;
        const double left_px = EDGE_PX + (double)(place++ % columns) * cell_width_px;
        const gb_box cell = {left_px, top_px, left_px + cell_width_px, top_px + cell_height_px};
        bottom_px = fmax(bottom_px, gb_panel_draw(out, panel, cell, left_margin_px));
    }
    return bottom_px;
}

void gb_figure_svg(const gb_figure *figure, int width_px, gb_text *text) {
    gb_text body = {.arena = figure->arena};
    const double legend_top_px = draw_title(&body, figure->title, width_px);
    const double panels_top_px = draw_legend(&body, figure, width_px, legend_top_px);
    const int height_px = (int)draw_panels(&body, figure, width_px, panels_top_px);
    gb_text_add(text,
                "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\" "
                "font-family=\"Helvetica,Arial,sans-serif\" fill=\"" GB_SVG_INK
                "\" stroke-linejoin=\"round\" "
                "role=\"img\" aria-label=\"",
                width_px, height_px, width_px, height_px);
    gb_escape(text, GB_FOR_HTML, figure->title);
    gb_text_add(text, "\">\n<rect width=\"%d\" height=\"%d\" rx=\"6\" fill=\"#fff\"/>\n", width_px,
                height_px);
    gb_text_append(text, body.bytes, body.length);
    gb_text_add(text, "</svg>\n");
    text->failed = text->failed || body.failed || figure->failed;
}
