#include "output/digits.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "base/arena.h"
#include "base/numbers.h"

static const double powers_of_ten[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
enum { MOST_DECIMALS = 15 };

/* `value` scaled by the decimals must be below 2^53. */
static gb_number_text fixed_point(double value, int decimals) {
    const double scale = powers_of_ten[decimals];
    const double scaled = fabs(value) * scale;
    double rounded = nearbyint(scaled);
    /* A product that was rounded onto a tie goes the way of the exact one, as in printf. */
    const double lost = fabs(scaled - rounded) == 0.5 ? fma(fabs(value), scale, -scaled) : 0;
    if (lost != 0)
        rounded = scaled + copysign(0.5, lost);
    char digits[32];
    char *first = digits + sizeof digits;
    *--first = '\0';
    uint64_t rest = (uint64_t)rounded;
    for (int place = 0; rest || place <= decimals; place++, rest /= 10) {
        if (place && place == decimals)
            *--first = '.';
        *--first = (char)('0' + rest % 10);
    }
    if (value < 0 && rounded > 0)
        *--first = '-';
    gb_number_text number = {""};
    memcpy(number.text, first, (size_t)(digits + sizeof digits - first));
    return number;
}

static gb_number_text significant(double value, int digits) {
    gb_number_text number = {""};
    const double size = fabs(value);
    if (size == 0 || isnan(value))
        return size == 0 ? (gb_number_text){"0"} : number;
    if (size < 1e-4 || size >= 1e12) {
        (void)snprintf(number.text, sizeof number.text, "%.*g", digits, value);
        return number;
    }
    int decimals = 0;
    while (decimals < MOST_DECIMALS && size * powers_of_ten[decimals] < powers_of_ten[digits - 1])
        decimals++;
    number = fixed_point(value, decimals);
    if (decimals) {
        char *last = number.text + strlen(number.text) - 1;
        while (*last == '0')
            last--;
        last[*last != '.'] = '\0';
    }
    return number;
}

gb_number_text gb_digits(double value, int decimals) {
    if (decimals < 0 || decimals > MOST_DECIMALS || !(fabs(value) * powers_of_ten[decimals] < 1e15))
        return significant(value, 6);
    return fixed_point(value, decimals);
}

gb_number_text gb_digits_grouped(double value, int decimals) {
    gb_number_text number = gb_digits(value, decimals);
    char *first = number.text + (*number.text == '-');
    for (size_t place = strspn(first, "0123456789"); place > 3;) {
        place -= 3;
        memmove(first + place + 1, first + place, strlen(first + place) + 1);
        first[place] = ',';
    }
    return number;
}

gb_number_text gb_digits_short(double value, double largest, double step) {
    static const struct {
        double size, from;
        const char *prefix;
    } units[] = {{1e9, 1e9, " G"}, {1e6, 1e6, " M"}, {1e3, 1e4, " k"}};
    for (size_t i = 0; i < GB_COUNT(units); i++) {
        const int decimals = gb_decimals_for(step / units[i].size, 1);
        if (largest < units[i].from || decimals > 2)
            continue;
        if (fabs(value) < step / 2)
            return (gb_number_text){"0"};
        gb_number_text number = gb_digits_grouped(value / units[i].size, decimals);
        memcpy(number.text + strlen(number.text), units[i].prefix, sizeof " k");
        return number;
    }
    const int decimals = gb_decimals_for(step, 1);
    return decimals > 6 ? gb_digits_full(value) : gb_digits_grouped(value, decimals);
}

gb_number_text gb_digits_full(double value) {
    return significant(value, 12);
}

int gb_decimals_for(double magnitude, int digits) {
    if (!(magnitude > 0))
        return digits - 1;
    return (int)gb_clamp(digits - 1 - floor(log10(magnitude) + 1e-9), 0, MOST_DECIMALS);
}
