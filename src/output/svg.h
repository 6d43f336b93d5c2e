/* The pieces of SVG that figures are made of. Lengths are pixels, and y grows downward. */
#ifndef GB_OUTPUT_SVG_H
#define GB_OUTPUT_SVG_H

#include "base/text.h"

#define GB_SVG_INK "#1c2530"

typedef struct {
    double left, top, right, bottom;
} gb_box;

typedef enum { GB_ALIGN_START, GB_ALIGN_MIDDLE, GB_ALIGN_END } gb_align;

typedef struct {
    double x, y; /* `y` is the middle of the line */
    double size;
    double room; /* wider text shrinks a little, then loses its middle; 0 for no limit */
    gb_align align;
    bool bold, upright, white; /* upright text reads from bottom to top */
} gb_lettering;

/* No font is at hand, so this is an estimate that errs on the wide side for the usual sans-serif fonts. */
double gb_svg_text_width(const char *text, double size);
bool gb_svg_is_too_wide(gb_lettering lettering, const char *text);
void gb_svg_text(gb_text *out, gb_lettering lettering, const char *text);
/* The same, but text that is too wide first breaks into two lines, centred on `y`. */
void gb_svg_wrapped_text(gb_text *out, gb_lettering lettering, const char *text);
double gb_svg_wrapped_width(const char *text, double size);

/* A path command, such as 'M' or 'L', and its point. */
void gb_svg_point(gb_text *out, char command, double x, double y);
void gb_svg_segment(gb_text *out, double x0, double y0, double x1, double y1);
void gb_svg_outline(gb_text *out, gb_box box);

#endif
