/* The offset or the zone's name that follows a stamp's clock. */
#include "input/file/time/stamp_parts.h"

static bool take_signed_offset(cursor *text, int *offset_s) {
    cursor ahead = *text;
    const int sign = take(&ahead, '-') ? -1 : take(&ahead, '+');
    int hours = 0;
    int minutes = 0;
    if (!sign || !take_digits(&ahead, 2, &hours))
        return false;
    (void)take(&ahead, ':');
    if (take_digits(&ahead, 2, &minutes) == 1 || hours > 14 || minutes > 59 || peek(&ahead, 0) == ':')
        return false;
    *offset_s = sign * (hours * GB_HOUR_S + minutes * 60);
    *text = ahead;
    return true;
}

static bool take_utc_offset(cursor *text, int *offset_s) {
    *offset_s = 0;
    if (take_signed_offset(text, offset_s))
        return true;
    if (!take_word(text, "z|utc|gmt"))
        return false;
    (void)take_signed_offset(text, offset_s);
    return true;
}

static bool take_zone_name(cursor *text, int *offset_s) {
    static const struct {
        const char *names;
        int hours;
    } zones[] = {{"wet", 0},  {"cet|mez|west|bst", 1}, {"cest|mesz|eet", 2}, {"eest", 3},    {"edt", -4},
                 {"pst", -8}, {"est|cdt", -5},         {"cst|mdt", -6},      {"mst|pdt", -7}};
    for (size_t i = 0; i < GB_COUNT(zones); i++)
        if (take_word(text, zones[i].names)) {
            *offset_s = zones[i].hours * GB_HOUR_S;
            return true;
        }
    return false;
}

static void note_zone(const cursor *text, const char *start, const char *end, gb_stamp *stamp) {
    stamp->zone_from_end = (unsigned char)(text->end - start);
    stamp->zone_length = (unsigned char)(end - start);
}

/* An offset, or letters that stand for one. */
static bool take_fixed_zone(cursor *text, char closing, gb_stamp *stamp) {
    cursor ahead = *text;
    int offset_s = 0;
    if (!take_utc_offset(&ahead, &offset_s) && !take_zone_name(&ahead, &offset_s))
        return false;
    const char *end = ahead.at;
    if ((closing && !take(&ahead, closing)) ||
        (peek(&ahead, 0) == '/' && gb_is_letter(peek(&ahead, 1)) && !duration_ahead_s(&ahead)))
        return false;
    if (gb_span_in(gb_span_between(text->at, end),
                   "cet|mez|eet|wet")) /* these also name clocks that change */
        note_zone(text, text->at, end, stamp);
    stamp->has_offset = true;
    stamp->offset_s = offset_s;
    *text = ahead;
    if (take(&ahead, ' ') && (take_word(&ahead, "utc") || take_zone_name(&ahead, &offset_s))) /* +0100 CET */
        *text = ahead;
    if (peek(text, 0) == '[' && text->end[-1] == ']') /* +01:00[Europe/Paris] */
        text->at = text->end;
    return true;
}

/* A few words, or a name such as America/Port-au-Prince. */
static void skip_words(cursor *text) {
    bool is_region = false;
    for (int blanks = 0;; text->at++) {
        const char next = peek(text, 0);
        const bool joins = gb_is_one_of(next, " /_") && gb_is_letter(peek(text, 1));
        is_region |= next == '/' && joins;
        blanks += next == ' ';
        if (joins
                ? blanks > 3 || gb_span_starts(gb_span_between(text->at, text->end), " to ")
                : !gb_is_letter(next) && !(next & 0x80) && !(is_region && gb_is_one_of(next, "+-0123456789")))
            return;
    }
}

bool gb_stamp_take_zone(cursor *text, gb_stamp *stamp) {
    cursor ahead = *text;
    skip_blanks(&ahead);
    if (take_word(&ahead, "h|hrs|uhr")) {
        *text = ahead;
        skip_blanks(&ahead);
    }
    stamp->zone_from_end = (unsigned char)(ahead.end - ahead.at); /* for take_rest */
    const char closing = (char)(take(&ahead, '(') ? ')' : take(&ahead, '[') ? ']' : '\0');
    const char *start = ahead.at;
    if (!take_fixed_zone(&ahead, closing, stamp)) {
        if (stamp->bare_hour || !gb_is_letter(peek(&ahead, 0)) || gb_span_in(word_ahead(&ahead), "to"))
            return false;
        if (closing)
            ahead.at = memchr(start, closing, (size_t)(ahead.end - start));
        else
            skip_words(&ahead);
        if (!ahead.at)
            return false;
        note_zone(text, start, ahead.at, stamp);
        ahead.at += closing != '\0';
    }
    *text = ahead;
    return true;
}

bool gb_offset_parse(gb_span text, int *offset_s) {
    cursor rest = {text.bytes, text.bytes + text.length};
    return take_utc_offset(&rest, offset_s) && rest.at == rest.end;
}
