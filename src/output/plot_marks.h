/* Draws data: layers, their samples in the legend, and heat maps. */
#ifndef GB_OUTPUT_PLOT_MARKS_H
#define GB_OUTPUT_PLOT_MARKS_H

#include "output/plot_scale.h"
#include "output/svg.h"

/* Here a layer always has its `x`, and steps have been turned into a line. */
void gb_marks_draw(gb_text *out, const gb_layer *layer, const gb_scale *x, const gb_scale *y);
void gb_marks_draw_sample(gb_text *out, const gb_layer *layer, gb_box box);

/* `values` is [y][x]; `scale` is that of the colour bar. */
void gb_marks_draw_heat(gb_text *out, const double *values, const gb_scale *x, const gb_scale *y,
                        const gb_scale *scale);
void gb_marks_draw_colour_bar(gb_text *out, gb_box box);

#endif
