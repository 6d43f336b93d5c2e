/* Tells columns that the reader has no quantity for by the words in their names. */
#ifndef GB_PLAN_WIND_COLUMN_NAMES_H
#define GB_PLAN_WIND_COLUMN_NAMES_H

#include <stdbool.h>

/* Whether one of the `words`, between spaces, is a word of the text in any letter case. WindSpeedSD has
 * three. */
bool gb_camel_name_has_word(const char *text, const char *words);

#endif
