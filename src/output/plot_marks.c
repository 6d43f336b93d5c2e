#include "output/plot_marks.h"

#include "base/numbers.h"

/* The first five are Okabe and Ito's, and the rest Paul Tol's: both sets suit colour-blind readers. */
static const char *const colours[] = {"#0072b2", "#e69f00", "#009e73", "#cc79a7",
                                      "#56b4e9", "#882255", "#999933", "#332288"};

/* Circle, square, triangle, diamond and wedge, each drawn from its centre. */
static const char *const markers[] = {"m-3.4 0a3.4 3.4 0 0 0 6.8 0a3.4 3.4 0 0 0-6.8 0z", "m-3-3h6v6h-6z",
                                      "m0-4.4l4.2 7.2h-8.4z", "m0-4.4l4.4 4.4l-4.4 4.4l-4.4-4.4z",
                                      "m0 4.4l4.2-7.2h-8.4z"};

enum { MOST_MARKERS_ON_A_LINE = 60, DENSE_LINE_POINTS = 200, COLOUR_BAR_STEPS = 48, CELL_TEXT_SIZE = 10 };

static const char *colour_of(const gb_layer *layer) {
    if (layer->style >= GB_STYLE_INK)
        return layer->style == GB_STYLE_INK ? "#39434e" : "#d55e00";
    return colours[layer->style % GB_COUNT(colours)];
}

static void open_stroke(gb_text *out, const gb_layer *layer, const char *width) {
    gb_text_add(out, "<path fill=\"none\" stroke=\"%s\" stroke-width=\"%s\"%s d=\"", colour_of(layer), width,
                layer->dashed ? " stroke-dasharray=\"6 4\"" : "");
}

static void open_fill(gb_text *out, const gb_layer *layer, const char *opacity) {
    gb_text_add(out, "<path fill=\"%s\" fill-opacity=\"%s\" d=\"", colour_of(layer), opacity);
}

static void close_path(gb_text *out) {
    gb_text_add(out, "\"/>\n");
}

typedef struct {
    gb_text *out;
    const gb_layer *layer;
    const gb_scale *x, *y;
} canvas;

static bool is_drawable(const canvas *on, const double *values, size_t i) {
    return values && fabs(on->layer->x[i]) < 1e300 && fabs(values[i]) < 1e300;
}

static double x_px(const canvas *on, size_t i) {
    return gb_scale_px(on->x, on->layer->x[i]);
}

/* Joins `count` points from `first` on, forward or backward. Of those that share a column of pixels it
 * keeps the first, the extremes and the last, which look the same as all of them. */
static void trace(const canvas *on, const double *values, size_t first, size_t count, bool backward,
                  char command) {
    for (size_t done = 0; done < count;) {
        const size_t start = backward ? first + count - 1 - done : first + done;
        size_t kept[4] = {start, start, start, start};
        for (; done < count; done++) {
            const size_t i = backward ? first + count - 1 - done : first + done;
            if (floor(x_px(on, i)) != floor(x_px(on, start)))
                break;
            kept[1] = values[i] < values[kept[1]] ? i : kept[1];
            kept[2] = values[i] > values[kept[2]] ? i : kept[2];
            kept[3] = i;
        }
        if ((kept[1] > kept[2]) != backward) {
            const size_t later = kept[1];
            kept[1] = kept[2];
            kept[2] = later;
        }
        for (size_t k = 0; k < 4; k++, command = 'L')
            if (k == 0 || kept[k] != kept[k - 1])
                gb_svg_point(on->out, command, x_px(on, kept[k]), gb_scale_px(on->y, values[kept[k]]));
    }
}

/* Traces each unbroken run along `values`, and for a band back along `return_values`. */
static void trace_runs(const canvas *on, const double *values, const double *return_values) {
    for (size_t first = 0, end = 0; first < on->layer->count; first = ++end) {
        while (end < on->layer->count && is_drawable(on, values, end) &&
               (!return_values || is_drawable(on, return_values, end)))
            end++;
        trace(on, values, first, end - first, false, 'M');
        if (return_values)
            trace(on, return_values, first, end - first, true, 'L');
        else if (end - first == 1)
            gb_text_add(on->out, "m-2 0h4"); /* a lone point would not show */
    }
    close_path(on->out);
}

static void draw_line(const canvas *on) {
    const double usual_px = on->layer->count > DENSE_LINE_POINTS ? 1.3 : 1.8;
    open_stroke(on->out, on->layer, gb_digits(on->layer->width > 0 ? on->layer->width : usual_px, 1).text);
    trace_runs(on, on->layer->y, NULL);
}

static void draw_whiskers(const canvas *on, size_t style) {
    const gb_layer *layer = on->layer;
    if (!layer->low || !layer->high)
        return;
    open_stroke(on->out, &(gb_layer){.style = style}, "1");
    for (size_t i = 0; i < layer->count; i++)
        if (is_drawable(on, layer->low, i) && is_drawable(on, layer->high, i)) {
            gb_svg_point(on->out, 'M', x_px(on, i), gb_scale_px(on->y, layer->low[i]));
            gb_text_add(on->out, "m-3 0h6m-3 0");
            gb_svg_point(on->out, 'L', x_px(on, i), gb_scale_px(on->y, layer->high[i]));
            gb_text_add(on->out, "m-3 0h6");
        }
    close_path(on->out);
}

static void draw_markers(const canvas *on) {
    const gb_layer *layer = on->layer;
    const size_t stride = layer->mark == GB_MARK_POINTS ? 1 : gb_pieces(layer->count, MOST_MARKERS_ON_A_LINE);
    gb_text_add(on->out, "<path fill=\"%s\" stroke=\"%s\" d=\"", layer->dashed ? "#fff" : colour_of(layer),
                layer->dashed ? colour_of(layer) : "none");
    for (size_t i = 0; i < layer->count; i += stride)
        if (is_drawable(on, layer->y, i)) {
            gb_svg_point(on->out, 'M', x_px(on, i), gb_scale_px(on->y, layer->y[i]));
            gb_text_add(on->out, "%s", markers[layer->style % GB_COUNT(markers)]);
        }
    close_path(on->out);
}

static void draw_bars(const canvas *on) {
    const gb_layer *layer = on->layer;
    open_fill(on->out, layer, "0.85");
    for (size_t i = 0; i < layer->count; i++)
        if (is_drawable(on, layer->y, i))
            gb_svg_outline(on->out, (gb_box){gb_scale_px(on->x, layer->x[i] - layer->width / 2),
                                             gb_scale_px(on->y, layer->y[i]),
                                             gb_scale_px(on->x, layer->x[i] + layer->width / 2),
                                             gb_scale_px(on->y, 0)});
    close_path(on->out);
    draw_whiskers(on, GB_STYLE_INK);
}

static void draw_side_bars(const canvas *on) {
    const gb_layer *layer = on->layer;
    open_fill(on->out, layer, "0.85");
    for (size_t i = 0; i < layer->count; i++)
        if (is_drawable(on, layer->y, i))
            gb_svg_outline(on->out,
                           (gb_box){gb_scale_px(on->x, 0), gb_scale_px(on->y, layer->y[i] + layer->width / 2),
                                    x_px(on, i), gb_scale_px(on->y, layer->y[i] - layer->width / 2)});
    close_path(on->out);
    open_stroke(on->out, &(gb_layer){.style = GB_STYLE_INK}, "1");
    for (size_t i = 0; i < layer->count; i++)
        if (is_drawable(on, layer->y, i) && is_drawable(on, layer->low, i) && is_drawable(on, layer->high, i))
            gb_svg_segment(on->out, gb_scale_px(on->x, layer->low[i]), gb_scale_px(on->y, layer->y[i]),
                           gb_scale_px(on->x, layer->high[i]), gb_scale_px(on->y, layer->y[i]));
    close_path(on->out);
}

static void draw_spans(const canvas *on) {
    const gb_layer *layer = on->layer;
    open_fill(on->out, layer, "0.22");
    for (size_t i = 0; i < layer->count; i++)
        if (is_drawable(on, layer->low, i) && is_drawable(on, layer->high, i))
            gb_svg_outline(on->out, (gb_box){gb_scale_px(on->x, layer->low[i]), on->y->end_px,
                                             gb_scale_px(on->x, layer->high[i]), on->y->start_px});
    close_path(on->out);
}

static void draw_rules(const canvas *on) {
    const gb_layer *layer = on->layer;
    const gb_scale *x = on->x;
    const gb_scale *y = on->y;
    open_stroke(on->out, layer, "1.3");
    for (size_t i = 0; i < layer->count; i++) {
        if (layer->mark == GB_MARK_VERTICAL && is_drawable(on, layer->x, i))
            gb_svg_segment(on->out, x_px(on, i), y->start_px, x_px(on, i), y->end_px);
        if (layer->mark == GB_MARK_HORIZONTAL && is_drawable(on, layer->y, i))
            gb_svg_segment(on->out, x->start_px, gb_scale_px(y, layer->y[i]), x->end_px,
                           gb_scale_px(y, layer->y[i]));
    }
    const double low = fmax(x->range.low, y->range.low);
    const double high = fmin(x->range.high, y->range.high);
    if (layer->mark == GB_MARK_DIAGONAL && low < high)
        gb_svg_segment(on->out, gb_scale_px(x, low), gb_scale_px(y, low), gb_scale_px(x, high),
                       gb_scale_px(y, high));
    close_path(on->out);
}

void gb_marks_draw(gb_text *out, const gb_layer *layer, const gb_scale *x, const gb_scale *y) {
    const canvas on = {out, layer, x, y};
    switch (layer->mark) {
    case GB_MARK_LINE:
    case GB_MARK_STEPS:
        draw_line(&on);
        break;
    case GB_MARK_LINE_POINTS:
    case GB_MARK_POINTS:
        if (layer->mark == GB_MARK_LINE_POINTS)
            draw_line(&on);
        draw_whiskers(&on, layer->style);
        draw_markers(&on);
        break;
    case GB_MARK_BAND:
        open_fill(out, layer, "0.2");
        trace_runs(&on, layer->high, layer->low);
        break;
    case GB_MARK_BARS:
        draw_bars(&on);
        break;
    case GB_MARK_SIDE_BARS:
        draw_side_bars(&on);
        break;
    case GB_MARK_SPANS:
        draw_spans(&on);
        break;
    default:
        draw_rules(&on);
    }
}

void gb_marks_draw_sample(gb_text *out, const gb_layer *layer, gb_box box) {
    const gb_scale x = {.range = {0, 1}, .start_px = box.left, .end_px = box.right};
    const gb_scale y = {.range = {0, 1}, .start_px = box.bottom, .end_px = box.top};
    const double middle[] = {0.5, 0.5};
    gb_layer sample = {.style = layer->style, .dashed = layer->dashed, .count = 1, .x = middle, .y = middle};
    const canvas on = {out, &sample, &x, &y};
    const gb_mark mark = layer->mark;
    const bool is_bar = mark == GB_MARK_BARS || mark == GB_MARK_SIDE_BARS;
    if (mark == GB_MARK_BAND || mark == GB_MARK_SPANS || is_bar) {
        open_fill(out, layer, is_bar ? "0.85" : "0.22");
        gb_svg_outline(out, box);
        close_path(out);
        return;
    }
    sample.mark = mark == GB_MARK_VERTICAL ? mark : GB_MARK_HORIZONTAL;
    if (mark != GB_MARK_POINTS)
        draw_rules(&on);
    if (mark == GB_MARK_POINTS || mark == GB_MARK_LINE_POINTS)
        draw_markers(&on);
}

/* Light yellow to dark blue: the lightness falls steadily, so the order survives a grey print. */
static void fill_with_heat(gb_text *out, gb_box box, double share) {
    static const double stops[][3] = {
        {255, 250, 205}, {170, 220, 180}, {70, 180, 195}, {35, 110, 175}, {22, 38, 110}};
    const size_t last = GB_COUNT(stops) - 1;
    const double place = gb_clamp(share, 0, 1) * (double)last;
    const size_t below = gb_size_min((size_t)place, last - 1);
    gb_text_add(out, "<path fill=\"#");
    for (size_t channel = 0; channel < 3; channel++) {
        const double rise = stops[below + 1][channel] - stops[below][channel];
        gb_text_add(out, "%02x", (unsigned)(stops[below][channel] + (place - (double)below) * rise));
    }
    gb_text_add(out, "\" d=\"");
    gb_svg_outline(out, box);
    close_path(out);
}

static gb_number_text cell_text(gb_range range, double value, double step) {
    return gb_digits_short(value, fmax(fabs(range.low), fabs(range.high)), step);
}

/* The place of the last digit that lets the values stand in cells of this width; 0 if there is none. */
static double cell_step(gb_range range, double width_px) {
    const double size = fmin(range.high - range.low, fmax(fabs(range.low), fabs(range.high)));
    for (int digits = 3; digits >= 2; digits--) {
        const double step = pow(10, floor(log10(size) + 1e-9) + 1 - digits);
        if (fmax(gb_svg_text_width(cell_text(range, range.low, step).text, CELL_TEXT_SIZE),
                 gb_svg_text_width(cell_text(range, range.high, step).text, CELL_TEXT_SIZE)) +
                7 <=
            width_px)
            return step;
    }
    return 0;
}

void gb_marks_draw_heat(gb_text *out, const double *values, const gb_scale *x, const gb_scale *y,
                        const gb_scale *scale) {
    const gb_range range = scale->range;
    const double step = cell_step(range, gb_scale_px(x, 1) - gb_scale_px(x, 0));
    gb_text_add(out, "<g shape-rendering=\"crispEdges\">\n");
    for (size_t row = 0; row < y->axis->category_count; row++)
        for (size_t column = 0; column < x->axis->category_count; column++) {
            const double value = *values++;
            if (!isfinite(value))
                continue;
            const gb_box cell = {gb_scale_px(x, (double)column - 0.5), gb_scale_px(y, (double)row + 0.5),
                                 gb_scale_px(x, (double)column + 0.5), gb_scale_px(y, (double)row - 0.5)};
            const double share = (value - range.low) / (range.high - range.low);
            fill_with_heat(out, cell, share);
            if (step > 0 && cell.bottom - cell.top >= CELL_TEXT_SIZE + 4)
                gb_svg_text(out,
                            (gb_lettering){.x = (cell.left + cell.right) / 2,
                                           .y = (cell.top + cell.bottom) / 2,
                                           .size = CELL_TEXT_SIZE,
                                           .align = GB_ALIGN_MIDDLE,
                                           .white = share > 0.62},
                            cell_text(range, value, step).text);
        }
    gb_text_add(out, "</g>\n");
}

void gb_marks_draw_colour_bar(gb_text *out, gb_box box) {
    const double step_px = (box.bottom - box.top) / COLOUR_BAR_STEPS;
    /* Each piece reaches to the top and is painted over by the next, which leaves no seams. */
    for (int step = 0; step < COLOUR_BAR_STEPS; step++)
        fill_with_heat(out, (gb_box){box.left, box.top, box.right, box.bottom - step * step_px},
                       (step + 0.5) / COLOUR_BAR_STEPS);
}
