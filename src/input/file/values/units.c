#include "input/file/values/units.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>

#include "input/file/text/number.h"

enum { LONGEST_CURRENCY = 4, LONGEST_UNIT = 128 };

const gb_quantity_traits gb_quantities[] = {
    [GB_QUANTITY_PLAIN] = {"value", "", "%", 1e100, INFINITY, "", ""},
    [GB_QUANTITY_FREQUENCY] = {"frequency", "Hz", "Hz or mHz", 5, 0.9, "deviation|delta",
                               "freq|frekv|frecuencia|fréquence|taajuus|f|df"},
    [GB_QUANTITY_SPEED] =
        {"speed", "m/s", "m/s, km/h, knots or mph", 90, 40, "wind|vind|v",
         "speed|spd|wspd|ws|ff|velocity|geschwindigkeit|vitesse|velocidad|hastighe|snelheid"},
    [GB_QUANTITY_POWER] = {"power", "MW", "W, kW, MW, GW, kWh, MWh, pu or %", 1e6, INFINITY, "p|output",
                           "power|pwr|production|generation|leistung|puissance|potencia|effekt|vermogen"},
    [GB_QUANTITY_PRICE] = {"price", "per MWh", "EUR/MWh, EUR/kWh or ct/kWh, in any currency", 1e6, INFINITY,
                           "", "price|preis|prix|pris|precio|prijs|lmp|spot"},
};

/* The first match counts, so mHz stands before Hz. */
static const gb_file_unit units[] = {
    {GB_QUANTITY_PLAIN, GB_UNIT_FIXED, "%", "%|percent|pct", 1, 100},
    {GB_QUANTITY_FREQUENCY, GB_UNIT_FIXED, "mHz", "mhz|millihertz", 1, 1000},
    {GB_QUANTITY_FREQUENCY, GB_UNIT_FIXED, "Hz", "hz|hertz", 1, 1},
    {GB_QUANTITY_SPEED, GB_UNIT_FIXED, "km/h",
     "km/h|kmh|kph|kmph|km/hr|km/t|km/u|km per hour|kilometres per hour|kilometers per hour|km "
     "hour|kilometer hour|kilometre hour|kilometers hour|kilometres hour",
     1, 3.6},
    {GB_QUANTITY_SPEED, GB_UNIT_FIXED, "knots",
     "knot|knots|kn|kt|kts|sknt|knoten|knop|knob|knopen|noeuds|nœuds|nudos", 1852, 3600},
    {GB_QUANTITY_SPEED, GB_UNIT_FIXED, "mph",
     "mph|mi/h|miles/hour|miles per hour|mile per hour|mile hour|mile/h|mi/hr", 1609.344, 3600},
    {GB_QUANTITY_SPEED, GB_UNIT_FIXED, "ft/s", "ft/s|fps", 0.3048, 1},
    {GB_QUANTITY_SPEED, GB_UNIT_FIXED, "cm/s", "cm/s", 1, 100},
    {GB_QUANTITY_SPEED, GB_UNIT_FIXED, "m/s",
     "m/s|ms|mps|m s-1|m/sec|meters/second|metres/second|meter second|metre second|meters per second|metres "
     "per second|meter per second|metre per second|m per s",
     1, 1},
    {GB_QUANTITY_POWER, GB_UNIT_FIXED, "kW", "kw|kwh/h|kilowatt|kilowatts", 1, 1000},
    {GB_QUANTITY_POWER, GB_UNIT_FIXED, "MW", "mw|mwh/h|megawatt|megawatts", 1, 1},
    {GB_QUANTITY_POWER, GB_UNIT_PER_ROW, "kWh", "kwh", 1, 1000},
    {GB_QUANTITY_POWER, GB_UNIT_PER_ROW, "MWh", "mwh", 1, 1},
    {GB_QUANTITY_POWER, GB_UNIT_FIXED, "GW", "gw|gigawatt", 1000, 1},
    {GB_QUANTITY_POWER, GB_UNIT_FIXED, "W", "w|watt|watts", 1, 1e6},
    {GB_QUANTITY_POWER, GB_UNIT_OF_RATED, "pu", "pu|p.u|per unit|capacity factor", 1, 1},
    {GB_QUANTITY_POWER, GB_UNIT_OF_RATED, "%", "%|percent|pct", 1, 100},
    {GB_QUANTITY_PRICE, GB_UNIT_FIXED, "cents per kWh",
     "c|ct|cts|cent|cents|eurocent|eurocents|centime|centimes|snt|¢|p|pence|gbx|øre|öre|ore|oere|rp|rappen|"
     "gr|groszy",
     10, 1},
    {GB_QUANTITY_PRICE, GB_UNIT_FIXED, "per kWh", "kwh|kw", 1000, 1},
    {GB_QUANTITY_PRICE, GB_UNIT_FIXED, "per MWh", "mwh|mw|eur|usd|gbp|dkk|nok|sek|chf|pln|€|$|£", 1, 1},
};

const gb_file_unit *gb_unit_find(gb_quantity quantity, const char *text) {
    const gb_span span = gb_span_of(text);
    for (const gb_file_unit *unit = units; unit < units + GB_COUNT(units); unit++) {
        /* These short words mean cents only beside kWh. */
        const bool incomplete = unit->times == 10 && !gb_span_has_word(span, "kwh");
        if (unit->quantity == quantity && !incomplete && gb_span_has_word(span, unit->spellings))
            return unit;
    }
    return NULL;
}

const gb_file_unit *gb_unit_find_in_name(gb_quantity quantity, const char *name) {
    const gb_file_unit *unit = gb_unit_find(quantity, name);
    /* windspeedmph */
    for (const char *end = name; !unit && quantity == GB_QUANTITY_SPEED && strlen(end) >= 3; end++)
        if (gb_unit_is_known(gb_span_of(end)))
            unit = gb_unit_find(quantity, end);
    const bool is_level = unit && *unit->name == '%' && strpbrk(name, "0123456789");
    return is_level ? NULL : unit;
}

static double hours_of(gb_span word, double count) {
    static const struct {
        const char *words;
        double hours;
    } times[] = {{"h|hr|hrs|hour|hours|hourly|std|stunde|stunden", 1},
                 {"d|day|days|tag|dag", 24},
                 {"week|weeks|wk|woche", 168},
                 {"qh|quarterhour|viertelstunde", 0.25},
                 {"hh|halfhour", 0.5},
                 {"row|block|period|interval|product|isp|ptu|mtu|sp", GB_PAID_PER_ROW},
                 {"month|mo|monat|year|yr|jahr", GB_PAID_UNEVENLY}};
    if (count > 0 && gb_span_in(word, "min|mins|minute|minutes"))
        return count / 60;
    for (size_t i = 0; i < GB_COUNT(times); i++)
        if (gb_span_in(word, times[i].words))
            return times[i].hours * (count > 0 && times[i].hours > 0 ? count : 1);
    return 0;
}

double gb_unit_paid_hours(const char *text, bool only_a_unit) {
    bool heeded = only_a_unit;
    bool after_mw = false;
    bool divides = false; /* "per" or a slash has come since the last word, unlike in "EUR/MW day-ahead" */
    double count = 0;
    double hours = 0;
    for (const char *at = text; *at;) {
        const bool is_number = gb_is_digit(*at);
        gb_span word = {at, is_number ? strspn(at, "0123456789.,") : 0};
        if (is_number && !gb_number_guess(word, &count))
            count = 0;
        while (!is_number && gb_is_letter(at[word.length]))
            word.length++;
        divides |= *at == '/' || gb_span_in(word, "per|pro|je") ||
                   (after_mw && gb_is_one_of(*at, "-*") && gb_is_letter(at[-1]));
        at += word.length ? word.length : 1;
        if (gb_span_in(word, "half|quarter"))
            count = word.length == strlen("half") ? 0.5 : 0.25;
        if (is_number || !word.length || gb_span_in(word, "per|pro|je|half|quarter"))
            continue;
        const bool is_hour = after_mw && !(count > 0) && gb_span_in(word, "h");
        if (heeded && (divides || is_hour) && hours_of(word, count) != 0 &&
            !gb_span_starts(gb_span_of(at), "-ahead"))
            return hours_of(word, count);
        hours = gb_span_in(word, "mwh|kwh") ? 1 : hours;
        after_mw = gb_span_in(word, "mw|kw");
        heeded = only_a_unit || after_mw;
        divides = false;
        count = 0;
    }
    return hours;
}

bool gb_is_currency(gb_span text) {
    /* GBp is how exchanges write pence. */
    return !gb_span_starts(text, "GBp") &&
           gb_span_in(
               text,
               "€|$|£|¥|₹|₺|₩|r$|us$|a$|c$|nz$|eur|euro|euros|usd|dollar|dollars|gbp|pound|pounds|dkk|nok|"
               "sek|isk|"
               "kr|kr.|chf|fr|pln|zł|zl|czk|kč|huf|ron|lei|bgn|hrk|rsd|bam|mkd|all|mdl|uah|rub|gel|try|tl|"
               "cad|aud|nzd|jpy|yen|cny|rmb|yuan|inr|rs|krw|twd|sgd|php|vnd|thb|brl|mxn|clp|ars|cop|pen|uyu|"
               "zar|egp|mad|ils|currency");
}

const char *gb_currency_in(const char *text) {
    static const char *const names[][2] = {
        {"EUR", "eur|euro|€"}, {"GBP", "gbp|£"}, {"USD", "usd"}, {"DKK", "dkk"},
        {"NOK", "nok"},        {"SEK", "sek"},   {"CHF", "chf"}, {"PLN", "pln"},
        {"CZK", "czk"},        {"HUF", "huf"},   {"RON", "ron"}, {"BGN", "bgn"},
        {"HRK", "hrk"},        {"AUD", "aud"},   {"CAD", "cad"}, {"NZD", "nzd"}};
    for (size_t i = 0; text && i < GB_COUNT(names); i++)
        if (gb_span_has_word(gb_span_of(text), names[i][1]))
            return names[i][0];
    return NULL;
}

/* The next number, word or sign from `at` on; empty at the end. */
static gb_span next_token(const char *at, const char *end) {
    static const char *const signs[] = {"€", "$", "£", "¢", "%", "·", "⁻¹"};
    while (at < end && !gb_is_letter(*at) && !gb_is_digit(*at) && !(*at & 0x80) && !gb_is_one_of(*at, "$%"))
        at++;
    const char *stop = at;
    if (at < end && gb_is_digit(*at)) {
        while (stop < end &&
               (gb_is_digit(*stop) || (gb_is_one_of(*stop, ".,") && stop + 1 < end && gb_is_digit(stop[1]))))
            stop++;
        return gb_span_between(at, stop);
    }
    for (; stop < end && (gb_is_letter(*stop) || (*stop & 0x80) || gb_is_one_of(*stop, "$%")); stop++) {
        if (stop - at >= 3 && stop[-1] >= 'a' && *stop >= 'A' && *stop <= 'Z') /* PricePerKWh */
            break;
        for (size_t i = 0; i < GB_COUNT(signs); i++)
            if (gb_span_starts(gb_span_between(stop, end), signs[i]))
                return stop > at ? gb_span_between(at, stop) : (gb_span){at, strlen(signs[i])};
    }
    return gb_span_between(at, stop);
}

static bool is_part_of(gb_span word, const char *spellings) {
    const char *end = spellings + strlen(spellings);
    for (gb_span part = next_token(spellings, end); part.length;
         part = next_token(part.bytes + part.length, end))
        if (gb_span_same(part, word))
            return true;
    return false;
}

static bool belongs_to(gb_quantity quantity, const gb_file_unit *unit, gb_span word) {
    if (gb_span_in(word, "per|pro|je|in|at|of|avg|mean|average|rated|agl|·|⁻¹") ||
        (unit && is_part_of(word, unit->spellings)))
        return true;
    return quantity == GB_QUANTITY_PRICE &&
           (gb_is_currency(word) || gb_span_in(word, "mwh|kwh|mw|kw|us|half|quarter") ||
            hours_of(word, 1) != 0);
}

gb_span gb_unit_leftover(gb_quantity quantity, gb_span text) {
    char string[LONGEST_UNIT];
    (void)snprintf(string, sizeof string, "%.*s", (int)text.length, text.bytes);
    const gb_file_unit *unit = gb_unit_find(quantity, string);
    const char *end = text.bytes + text.length;
    for (gb_span token = next_token(text.bytes, end); token.length;
         token = next_token(token.bytes + token.length, end)) {
        const gb_span next = next_token(token.bytes + token.length, end);
        if (!gb_is_digit(*token.bytes)) {
            if (!belongs_to(quantity, unit, token))
                return token;
        } else if (gb_span_in(next, "m|min|h|s|hours|d|days") &&
                   !gb_span_starts(gb_span_between(next.bytes + next.length, end), "/") &&
                   !gb_span_starts(gb_span_between(next.bytes + next.length, end), " s")) {
            token = next; /* a height, or a time to average over or to pay for */
        } else if (!gb_span_in(token, "1") && (unit || strspn(token.bytes, "01.,") >= token.length) &&
                   !(quantity == GB_QUANTITY_PRICE && hours_of(next, 1) != 0)) {
            return token;
        }
    }
    return gb_span_of("");
}

gb_span gb_unit_expression_in(gb_quantity quantity, const char *words) {
    const char *end = words + strlen(words);
    gb_span before = {words, 0};
    for (gb_span token = next_token(words, end); token.length;
         token = next_token(token.bytes + token.length, end)) {
        const gb_span next = next_token(token.bytes + token.length, end);
        const bool divides =
            token.bytes > words &&
            gb_span_in(gb_span_trim(gb_span_between(before.bytes + before.length, token.bytes)), "/");
        const bool of_price = quantity == GB_QUANTITY_PRICE;
        if (gb_span_in(token, "x") && gb_span_in(next, "10|100|1000|0.1|0.01"))
            return next;
        if (gb_span_in(token, "tenths|hundredths|thousand|thousands") ||
            (quantity == GB_QUANTITY_SPEED && gb_span_in(token, "bft|beaufort|fpm")) ||
            (of_price && gb_span_in(token, "ct|cent|cents|pence|øre|öre") &&
             !gb_span_has_word(gb_span_of(words), "kwh")))
            return token;
        if (of_price &&
            (gb_span_in(token, "gwh|gj|mmbtu") ||
             (token.length == 4 && gb_span_in((gb_span){token.bytes + 1, 3}, "eur|usd|gbp|nok|sek|dkk"))) &&
            !gb_span_has_word(gb_span_of(words), "kwh"))
            return token;
        if (!of_price && before.length == 2 && (before.bytes[1] | 0x20) == 'm' &&
            gb_span_in(token, "s|min")) /* dm_s */
            return gb_span_between(before.bytes, token.bytes + token.length);
        if (before.length && !gb_is_digit(*before.bytes) &&
            (of_price
                 ? (divides && gb_span_in(token, "mwh|mw|kw|gwh|wh|gj|mmbtu|therm")) ||
                       (gb_span_in(token, "kwh") && !gb_span_mentions(before, gb_quantities[quantity].words))
                 : divides && quantity == GB_QUANTITY_SPEED &&
                       gb_span_in(token, "s|sec|min|h|hr|hour|d|day")))
            return gb_span_between(before.bytes, token.bytes + token.length);
        before = gb_span_in(token, "per|pro|je") ? before : token;
    }
    return gb_span_of("");
}

bool gb_unit_is_known(gb_span text) {
    for (const gb_file_unit *unit = units; unit < units + GB_COUNT(units); unit++)
        if (unit->quantity != GB_QUANTITY_PRICE && gb_span_in(text, unit->spellings))
            return true;
    const char *slash = memchr(text.bytes, '/', text.length);
    if (slash && slash <= text.bytes + LONGEST_CURRENCY && !gb_is_digit(*text.bytes) &&
        gb_span_in(gb_span_between(slash + 1, text.bytes + text.length), "mwh|kwh|mw"))
        return true;
    return gb_span_in(
        text, "k|c|°c|°f|degc|deg c|deg|degrees|°|kpa|hpa|mbar|knm|rpm|bft|beaufort|v|kv|kvar|mvar|m");
}

gb_span gb_unit_take(gb_span *cell) {
    size_t length = cell->length;
    while (length && !gb_is_digit(cell->bytes[length - 1]))
        length--;
    const gb_span unit = gb_span_trim((gb_span){cell->bytes + length, cell->length - length});
    if (!length || !unit.length || *unit.bytes == '%' || !gb_unit_is_known(unit))
        return gb_span_of("");
    cell->length = length;
    return unit;
}
