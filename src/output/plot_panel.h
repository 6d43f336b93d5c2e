/* One panel of a figure: what it holds, and its drawing. */
#ifndef GB_OUTPUT_PLOT_PANEL_H
#define GB_OUTPUT_PLOT_PANEL_H

#include "output/plot_marks.h"

typedef struct gb_panel {
    const char *title;
    gb_axis x, y;
    gb_range x_range, y_range;
    gb_layer *layers;
    size_t layer_count;
    const double *heat;
    const char *heat_label;
    gb_range heat_range;
    gb_range places; /* of its points, along the axis that tells them apart */
    bool has_data;   /* more than one point; rules and spans do not count */
} gb_panel;

/* The room that a panel needs left of its plot, when drawn `height_px` tall. */
double gb_panel_left_margin_px(const gb_panel *panel, double height_px);
/* Returns where it ends below: upright names make it deeper than `cell`. */
double gb_panel_draw(gb_text *out, gb_panel panel, gb_box cell, double left_margin_px);

#endif
