#include "output/svg.h"

#include <math.h>
#include <string.h>

#include "base/utf8.h"
#include "output/digits.h"
#include "output/escape.h"

static const char ellipsis[] = "…";
static const double bold_widening = 1.12;

static double width_em(char byte) {
    if (gb_utf8_continues(byte))
        return 0;
    if ((unsigned char)byte >= 0x80 || strchr("mwMW%@", byte))
        return 1;
    if (strchr(" .,:;'!|ijlI", byte))
        return 0.33;
    if (strchr("()[]/-frt", byte))
        return 0.42;
    return (byte >= 'A' && byte <= 'Z') || strchr("=<>+&#~^", byte) ? 0.82 : 0.64;
}

double gb_svg_text_width(const char *text, double size) {
    double width = 0;
    for (; text && *text; text++)
        width += width_em(*text) * size;
    return width;
}

static double lettered_width(gb_lettering lettering, const char *text) {
    return gb_svg_text_width(text, lettering.size) * (lettering.bold ? bold_widening : 1);
}

static const char *shortened(gb_text *scratch, gb_lettering lettering, const char *text) {
    const double half_em = (lettering.room / lettered_width(lettering, ellipsis) - 1) / 2;
    const char *head_end = text;
    for (double used = 0; *head_end && (used += width_em(*head_end)) <= half_em;)
        head_end++;
    const char *tail = text + strlen(text);
    for (double used = 0; tail > head_end && (used += width_em(tail[-1])) <= half_em;)
        tail--;
    while (gb_utf8_continues(*tail))
        tail++;
    gb_text_add(scratch, "%.*s%s%s", (int)(head_end - text), text, ellipsis, tail);
    return gb_text_string(scratch);
}

bool gb_svg_is_too_wide(gb_lettering lettering, const char *text) {
    return lettering.room > 0 && lettered_width(lettering, text) > lettering.room;
}

void gb_svg_text(gb_text *out, gb_lettering lettering, const char *text) {
    static const char *const anchors[] = {"", " text-anchor=\"middle\"", " text-anchor=\"end\""};
    if (!text || !*text)
        return;
    for (int shrunk = 0; shrunk < 2 && gb_svg_is_too_wide(lettering, text); shrunk++)
        lettering.size--;
    const double baseline = 0.35 * lettering.size;
    if (lettering.upright)
        gb_text_add(out, "<text transform=\"translate(%s %s) rotate(-90)\"",
                    gb_digits(lettering.x + baseline, 1).text, gb_digits(lettering.y, 1).text);
    else
        gb_text_add(out, "<text x=\"%s\" y=\"%s\"", gb_digits(lettering.x, 1).text,
                    gb_digits(lettering.y + baseline, 1).text);
    gb_text_add(out, " font-size=\"%d\"%s%s%s>", (int)lettering.size, anchors[lettering.align],
                lettering.bold ? " font-weight=\"bold\"" : "", lettering.white ? " fill=\"#fff\"" : "");
    gb_text scratch = {.arena = out->arena};
    gb_escape(out, GB_FOR_HTML,
              gb_svg_is_too_wide(lettering, text) ? shortened(&scratch, lettering, text) : text);
    gb_text_add(out, "</text>\n");
}

/* The one of `breaks` nearest to the middle; NULL if there is none. */
static const char *middle_break(const char *text, const char *breaks) {
    const char *middle = text + strlen(text) / 2;
    const char *cut = NULL;
    for (const char *at = text; *at && (at = strpbrk(at + 1, breaks));)
        if (!cut || fabs((double)(at - middle)) < fabs((double)(cut - middle)))
            cut = at;
    return cut;
}

static const char *line_break(const char *text) {
    return middle_break(text, strchr(text, ' ') ? " " : "_./");
}

double gb_svg_wrapped_width(const char *text, double size) {
    const char *cut = line_break(text);
    const double second = cut ? gb_svg_text_width(cut + 1, size) : 0;
    return fmax(gb_svg_text_width(text, size) - second, second);
}

void gb_svg_wrapped_text(gb_text *out, gb_lettering lettering, const char *text) {
    const char *cut = NULL;
    if (text && gb_svg_is_too_wide(lettering, text))
        cut = line_break(text);
    if (!cut) {
        gb_svg_text(out, lettering, text);
        return;
    }
    gb_text first = {.arena = out->arena};
    gb_text_append(&first, text, (size_t)(cut - text) + (*cut != ' '));
    double *across = lettering.upright ? &lettering.x : &lettering.y;
    *across -= 0.62 * lettering.size;
    gb_svg_text(out, lettering, gb_text_string(&first));
    *across += 1.24 * lettering.size;
    gb_svg_text(out, lettering, cut + 1);
}

void gb_svg_point(gb_text *out, char command, double x, double y) {
    const gb_number_text across = gb_digits(x, 1);
    const gb_number_text down = gb_digits(y, 1);
    gb_text_append(out, &command, 1);
    gb_text_append(out, across.text, strlen(across.text));
    gb_text_append(out, " ", 1);
    gb_text_append(out, down.text, strlen(down.text));
}

void gb_svg_segment(gb_text *out, double x0, double y0, double x1, double y1) {
    gb_svg_point(out, 'M', x0, y0);
    gb_svg_point(out, 'L', x1, y1);
}

void gb_svg_outline(gb_text *out, gb_box box) {
    gb_svg_segment(out, box.left, box.top, box.right, box.top);
    gb_svg_point(out, 'L', box.right, box.bottom);
    gb_svg_point(out, 'L', box.left, box.bottom);
    gb_text_append(out, "z", 1);
}
