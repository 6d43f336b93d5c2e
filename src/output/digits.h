/* Numbers as text. Each is returned by value, so a call fits in an argument list: gb_digits(x, 2).text. */
#ifndef GB_OUTPUT_DIGITS_H
#define GB_OUTPUT_DIGITS_H

typedef struct {
    char text[40];
} gb_number_text;

enum { GB_AS_NEEDED = -1 };

/* For readers: a fixed number of decimals, or GB_AS_NEEDED for up to six significant digits. NaN is
 * empty, and there is no "-0.00". */
gb_number_text gb_digits(double value, int decimals);

/* The same with commas between the thousands. */
gb_number_text gb_digits_grouped(double value, int decimals);

/* For a figure: "10 M", "250 k" or "1,500". Numbers that stand together have the same `largest` size and
 * `step` between them, and so get the same prefix and decimals. */
gb_number_text gb_digits_short(double value, double largest, double step);

/* For programs: what "%.12g" gives, several times faster. NaN is empty. */
gb_number_text gb_digits_full(double value);

/* Decimals that show `digits` significant digits of `magnitude`. */
int gb_decimals_for(double magnitude, int digits);

#endif
