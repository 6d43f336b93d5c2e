/* Figures as SVG: one or more panels under one legend. Ranges, round ticks and margins are automatic.
 *
 *     gb_figure figure = {.arena = arena, .name = "loss", .title = "Training loss"};
 *     gb_figure_panel(&figure, NULL, (gb_axis){.label = "Epoch"}, (gb_axis){.label = "Loss"});
 *     gb_figure_add(&figure, (gb_layer){.label = "Validation", .count = n, .x = epoch, .y = loss});
 *     gb_page_figure(&page, &figure);
 */
#ifndef GB_OUTPUT_PLOT_H
#define GB_OUTPUT_PLOT_H

#include "base/text.h"

typedef enum {
    GB_MARK_LINE,        /* broken at NaN; thinned to its outline where it is very long */
    GB_MARK_STEPS,       /* each `y`, or else a band, holds until the next `x`; the last for `width` */
    GB_MARK_POINTS,      /* with whiskers from `low` to `high`, if given */
    GB_MARK_LINE_POINTS, /* the same, joined */
    GB_MARK_BAND,        /* shades from `low` to `high` */
    GB_MARK_BARS,        /* from 0 to `y`, centred on `x`, `width` wide; with whiskers, if given */
    GB_MARK_SIDE_BARS,   /* the same on their side: from 0 to `x`, centred on `y` */
    GB_MARK_SPANS,       /* shades the panel's height from each `low` to its `high` along x */
    GB_MARK_VERTICAL,    /* a rule at each `x` */
    GB_MARK_HORIZONTAL,  /* a rule at each `y` */
    GB_MARK_DIAGONAL     /* y = x; takes no data */
} gb_mark;

/* Styles 0, 1, 2 ... differ in colour and marker, for colour-blind readers too. These two are apart. */
enum { GB_STYLE_INK = 1000, GB_STYLE_ALERT };

/* Arrays are copied, and strings are kept. */
typedef struct {
    gb_mark mark;
    const char *label; /* for the legend, which shows equal labels once; may be NULL */
    size_t style;
    bool dashed;
    size_t count;
    const double *x; /* NULL for 0, 1, 2 ... */
    const double *y, *low, *high;
    double width; /* of bars and steps, along their axis; of a line, in pixels if not the usual */
} gb_layer;

typedef struct {
    const char *label; /* with its unit */
    bool from_zero;
    bool dates;  /* the values are days since 1970, and their fractions are times on the local clock */
    bool whole;  /* ticks at whole numbers only */
    bool shared; /* one range with the same axis of the figure's other shared panels */
    /* If set, the axis has these names at 0, 1, 2 ... in place of numbers. */
    const char *const *categories;
    size_t category_count;
    bool upright; /* set by the layout, where names would not fit side by side */
} gb_axis;

/* Starts with `arena`, `name` and `title` set and the rest zero. Running out of memory is remembered. */
typedef struct {
    gb_arena *arena;
    const char *name; /* the file is figures/NAME.svg */
    const char *title;
    const char *caption;          /* under the figure in a page; may be NULL */
    size_t columns;               /* panels in a row; 0 for up to three */
    double least_panel_height_px; /* for a long list of categories */
    struct gb_panel *panels;
    size_t panel_count;
    bool failed;
} gb_figure;

/* Starts a panel; the next two functions draw in the newest. `title` may be NULL. */
void gb_figure_panel(gb_figure *figure, const char *title, gb_axis x, gb_axis y);
void gb_figure_add(gb_figure *figure, gb_layer layer);
/* A heat map over two axes of categories: `values` is [y][x], and `label` names its colour scale.
 * Maps with one label share that scale. */
void gb_figure_heat(gb_figure *figure, const double *values, const char *label);

/* On that heat map, a line between the cells at or below `level` and those above it. */
void gb_figure_contour(gb_figure *figure, double level, const char *label);

/* True if no panel has more than one point to show. A panel that has not is left out. */
bool gb_figure_is_empty(const gb_figure *figure);

/* In a narrow figure the panels stand below each other. */
enum { GB_FIGURE_WIDE_PX = 1000, GB_FIGURE_NARROW_PX = 370 };

/* Appends an <svg> element that is also a whole file. It brings its own white background. */
void gb_figure_svg(const gb_figure *figure, int width_px, gb_text *text);

#endif
