/* Units, and what values are plausible in them. */
#ifndef GB_INPUT_FILE_VALUES_UNITS_H
#define GB_INPUT_FILE_VALUES_UNITS_H

#include "input/file/text/span.h"
#include "input/source.h"

typedef enum { GB_UNIT_FIXED, GB_UNIT_OF_RATED, GB_UNIT_PER_ROW } gb_unit_basis;

/* A value in this unit, times `times` and over `over`, is in the quantity's own: after multiplying by the
 * rated power, or dividing by a row's hours, where the basis says so. */
typedef struct {
    gb_quantity quantity;
    gb_unit_basis basis;
    const char *name, *spellings;
    double times, over;
} gb_file_unit;

typedef struct {
    const char *name, *unit, *choices; /* for messages: "speed", "m/s", and "m/s, km/h, knots or mph" */
    double highest, rare;              /* as in gb_scale */
    const char *whole_names, *words;   /* that mark its column, between bars */
} gb_quantity_traits;

extern const gb_quantity_traits gb_quantities[];

#define GB_UNIT_WORDS "unit|units|uom|einheit|unité|enhed|enhet|yksikkö|eenheid|unidad"

/* The quantity's unit that the text mentions, or NULL. */
const gb_file_unit *gb_unit_find(gb_quantity quantity, const char *text);
/* The same in a column's name, where a percent sign more likely marks a quantile. */
const gb_file_unit *gb_unit_find_in_name(gb_quantity quantity, const char *name);

enum { GB_PAID_PER_ROW = -1, GB_PAID_UNEVENLY = -2 };
#define GB_PAID_TIME_CHOICES                                                                                 \
    "EUR/MW/h if it is paid for each hour, or to EUR/MW/row if for the whole row (in any currency)"

/* The hours that a price per MW is for: 4 in "EUR/MW/4h". 0 if the text names no time, GB_PAID_PER_ROW for a
 * block or period, and GB_PAID_UNEVENLY for a month or a year. A name or title is heeded only after its MW.
 */
double gb_unit_paid_hours(const char *text, bool only_a_unit);

/* Whether the whole text names a currency, and not its cents. */
bool gb_is_currency(gb_span text);

/* The code of the currency that the text mentions, as one string for all its spellings. NULL for none or no
 * text. */
const char *gb_currency_in(const char *text);

/* The first word or number of a unit's text that gb_unit_find and gb_unit_paid_hours do not account for, such
 * as the GJ of EUR/GJ. Empty if all is understood. */
gb_span gb_unit_leftover(gb_quantity quantity, gb_span text);
/* The part of a name or a title that is written like a unit of the quantity, known or not; else empty. */
gb_span gb_unit_expression_in(gb_quantity quantity, const char *words);

/* Whether the whole text is a unit, of these quantities or of another, such as a temperature. */
bool gb_unit_is_known(gb_span text);

/* Takes a known unit off the end of a cell such as "7.5 m/s", and returns it; empty if there is none. */
gb_span gb_unit_take(gb_span *cell);

#endif
