/* Numbers as people write them, whatever the locale. */
#ifndef GB_INPUT_FILE_TEXT_NUMBER_H
#define GB_INPUT_FILE_TEXT_NUMBER_H

#include "input/file/text/span.h"

/* `decimal` is '.' or ','; the other mark, a space or an apostrophe may group thousands. Also takes a
 * currency sign, a percent sign (which divides by 100), and (5) or 5- for -5. Rounds correctly. */
bool gb_number_parse(gb_span text, char decimal, double *value);

/* For a first look, or a count of time: by either mark, and as a decimal one where both would do. */
bool gb_number_guess(gb_span text, double *value);

/* Which decimal marks make the text a number. */
typedef enum {
    GB_DECIMAL_NO_NUMBER,
    GB_DECIMAL_ANY,      /* 1234 */
    GB_DECIMAL_POINT,    /* 1.5 */
    GB_DECIMAL_COMMA,    /* 1,5 */
    GB_DECIMAL_DOUBTFUL, /* 1.234 and 1,234 */
    GB_DECIMAL_KINDS
} gb_decimal_mark;

gb_decimal_mark gb_number_mark(gb_span text);

/* Empty, N/A and the like. */
bool gb_number_is_missing(gb_span text);

/* -999, 9999.9, 9.97e36 and the like: what loggers write for no value. */
bool gb_number_is_fill(double value);

#endif
