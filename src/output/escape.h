/* Users' text, made harmless for each kind of document. Control characters become spaces. */
#ifndef GB_OUTPUT_ESCAPE_H
#define GB_OUTPUT_ESCAPE_H

#include "base/text.h"

/* GB_FOR_HTML serves SVG too, and keeps line ends. */
typedef enum { GB_FOR_TERMINAL, GB_FOR_HTML, GB_FOR_MARKDOWN, GB_FOR_LATEX } gb_markup;

void gb_escape(gb_text *out, gb_markup markup, const char *text);

#endif
