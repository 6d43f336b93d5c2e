#include "input/file/time/stamp.h"

#include <stdio.h>
#include <time.h>

#include "input/calendar.h"

enum { FIRST_YEAR = 1900, LAST_YEAR = 2200 };

/* Every take_ function moves on only if it succeeds. */
typedef struct {
    const char *at, *end;
} cursor;

static inline char peek(const cursor *text, size_t ahead) {
    if ((size_t)(text->end - text->at) > ahead)
        return text->at[ahead];
    return '\0';
}

static inline bool take(cursor *text, char wanted) {
    const bool found = peek(text, 0) == wanted;
    text->at += found;
    return found;
}

static inline void skip_blanks(cursor *text) {
    while (gb_is_blank(peek(text, 0)))
        text->at++;
}

/* Returns how many digits there were. */
static inline int take_digits(cursor *text, int most, int *value) {
    int count = 0;
    int sum = 0;
    for (; count < most && gb_is_digit(peek(text, 0)); count++)
        sum = sum * 10 + (*text->at++ - '0');
    *value = sum;
    return count;
}

static inline size_t digits_ahead(const cursor *text) {
    size_t count = 0;
    while (gb_is_digit(peek(text, count)))
        count++;
    return count;
}

static gb_span word_ahead(const cursor *text) {
    size_t length = 0;
    while (gb_is_letter(peek(text, length)) || (peek(text, length) & 0x80))
        length++;
    return (gb_span){text->at, length};
}

static bool take_word(cursor *text, const char *list) {
    const gb_span word = word_ahead(text);
    const bool found = word.length && gb_span_in(word, list);
    text->at += found ? word.length : 0;
    return found;
}

static bool take_month(cursor *text, int *month) {
    static const char *const names[] = {"jan|january|januar|januari|janv|janvier|ene|enero",
                                        "feb|february|februar|februari|févr|février|febrero",
                                        "mar|march|mär|mrz|märz|mars|marts|mrt|maart|marzo",
                                        "apr|april|avr|avril|abr|abril",
                                        "may|mai|maj|mei|mayo",
                                        "jun|june|juni|juin|junio",
                                        "jul|july|juli|juil|juillet|julio",
                                        "aug|august|augusti|augustus|août|ago|agosto",
                                        "sep|sept|september|septembre|septiembre",
                                        "oct|october|okt|oktober|octobre|octubre",
                                        "nov|november|novembre|noviembre",
                                        "dec|december|dez|dezember|des|desember|déc|décembre|dic|diciembre"};
    for (*month = 1; *month <= 12; ++*month)
        if (take_word(text, names[*month - 1]))
            return true;
    return false;
}

/* What stands between the parts of a date: one mark, blanks, or both. */
static inline char take_date_mark(cursor *text) {
    const char mark = peek(text, 0);
    if (!gb_is_one_of(mark, "-/. ,_"))
        return '\0';
    text->at++;
    skip_blanks(text);
    return mark;
}

/* 5 Jan 2017, 05-JAN-17, January 5th, 2017 or 2017-Jan-05. */
static bool take_worded_date(cursor *text, gb_stamp *stamp) {
    int first = 0;
    int month = 0;
    int last = 0;
    const bool month_leads = take_month(text, &month);
    (void)take_date_mark(text);
    const int first_digits = take_digits(text, 4, &first);
    (void)take_word(text, "st|nd|rd|th");
    (void)take_date_mark(text);
    if (!first_digits || (!month_leads && !take_month(text, &month)))
        return false;
    (void)take_date_mark(text);
    const int last_digits = take_digits(text, 4, &last);
    stamp->date[0] = first;
    stamp->date[1] = month;
    stamp->date[2] = last;
    stamp->orders = first_digits == 4 ? GB_YEAR_FIRST : GB_DAY_FIRST;
    return last_digits == 2 || last_digits == (first_digits == 4 ? 1 : 4);
}

static bool take_numbered_date(cursor *text, gb_stamp *stamp) {
    const int first_digits = take_digits(text, 4, &stamp->date[0]);
    stamp->orders = GB_YEAR_FIRST;
    if (first_digits == 4 && gb_is_digit(peek(text, 0)))
        return take_digits(text, 2, &stamp->date[1]) == 2 && take_digits(text, 2, &stamp->date[2]) == 2 &&
               digits_ahead(text) % 2 == 0;
    stamp->date_mark = take_date_mark(text);
    if (!first_digits || first_digits == 3 || !stamp->date_mark || stamp->date_mark == ',' ||
        !take_digits(text, 2, &stamp->date[1]) || take_date_mark(text) != stamp->date_mark)
        return false;
    const int last_digits = take_digits(text, 4, &stamp->date[2]);
    if (first_digits == 4)
        return last_digits == 1 || last_digits == 2;
    stamp->orders = GB_DAY_FIRST | GB_MONTH_FIRST | (last_digits == 2 ? GB_YEAR_FIRST : 0);
    /* Three short numbers between spaces are more likely three columns. */
    return last_digits == 4 || (last_digits == 2 && stamp->date_mark != ' ');
}

static bool take_date(cursor *text, gb_stamp *stamp) {
    cursor ahead = *text;
    if (!take_numbered_date(&ahead, stamp)) {
        ahead = *text;
        if (take_word(&ahead, "mon|tue|wed|thu|fri|sat|sun|monday|tuesday|wednesday|thursday|friday|saturday|"
                              "sunday"))
            (void)take_date_mark(&ahead);
        cursor numbered = ahead;
        if (ahead.at != text->at && take_numbered_date(&numbered, stamp))
            ahead = numbered;
        else if (!take_worded_date(&ahead, stamp))
            return false;
    }
    *text = ahead;
    return true;
}

static int64_t take_fraction_us(cursor *text) {
    int64_t fraction_us = 0;
    for (int64_t place = GB_SECOND_US / 10; gb_is_digit(peek(text, 0)); place /= 10)
        fraction_us += place * (*text->at++ - '0');
    return fraction_us;
}

/* 2A and 2B, 02* or 02X mark the passes of a repeated hour, which their order tells as well. */
static inline void skip_pass_mark(cursor *text) {
    const size_t gap = peek(text, 0) == ' ';
    const char next = peek(text, gap + 1);
    if (gb_is_one_of(peek(text, gap), "ABabX*") && (!next || gb_is_one_of(next, ": -")))
        text->at += gap + 1;
}

/* Returns how many of hour, minute and second there were. Only after a date may they be spelt loosely. */
static int take_clock_parts(cursor *text, bool after_date, int parts[3]) {
    const size_t digits = digits_ahead(text);
    int count = 0;
    if (after_date && (digits == 4 || digits == 6)) {
        while (count < 3 && take_digits(text, 2, &parts[count]))
            count++;
        return count;
    }
    if (digits > 2 || !take_digits(text, 2, &parts[count++]))
        return 0;
    if (peek(text, 0) != ':')
        skip_pass_mark(text);
    const char mark = peek(text, 0);
    /* Dashes need all three parts, since 01-02 is an interval of hours. */
    const bool loose = gb_is_one_of(mark, "h _") || (mark == '.' && gb_is_digit(peek(text, 2))) ||
                       (mark == '-' && peek(text, 3) == '-');
    if (mark == ':' || (after_date && loose))
        while (count < 3 && gb_is_digit(peek(text, 1)) && take(text, mark))
            (void)take_digits(text, 2, &parts[count++]);
    return count;
}

static bool take_half_of_day(cursor *text, int *hour) {
    cursor ahead = *text;
    skip_blanks(&ahead);
    const int half = peek(&ahead, 0) | 0x20;
    if ((half != 'a' && half != 'p') || *hour > 12)
        return false;
    ahead.at++;
    (void)take(&ahead, '.');
    if (!take_word(&ahead, "m"))
        return false;
    (void)take(&ahead, '.');
    *hour = *hour % 12 + (half == 'p' ? 12 : 0);
    *text = ahead;
    return true;
}

static bool take_clock(cursor *text, gb_stamp *stamp) {
    cursor ahead = *text;
    int parts[3] = {0};
    const int count = take_clock_parts(&ahead, stamp->has_date, parts);
    if (count == 3 && ahead.at[-3] == ':' && parts[0] < 24)
        stamp->seconds_at = (size_t)(ahead.end - ahead.at) + 2; /* from the end, until the start is known */
    int64_t fraction_us = 0;
    if (count == 3 && gb_is_digit(peek(&ahead, 1)) && (take(&ahead, '.') || take(&ahead, ',')))
        fraction_us = take_fraction_us(&ahead);
    const bool halved = ahead.at < ahead.end && take_half_of_day(&ahead, &parts[0]);
    if (count > 1 && !halved)
        skip_pass_mark(&ahead);
    const int64_t clock_us = (parts[0] * GB_HOUR_S + parts[1] * 60 + parts[2]) * GB_SECOND_US + fraction_us;
    const int64_t latest_us = GB_DAY_US + (count == 1 && stamp->has_date ? GB_HOUR_US : 0);
    if (!count || parts[1] > 59 || parts[2] > 60 || clock_us > latest_us)
        return false;
    stamp->clock_us = clock_us;
    stamp->bare_hour = count == 1 && !halved;
    *text = ahead;
    return true;
}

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
    if ((closing && !take(&ahead, closing)) || (peek(&ahead, 0) == '/' && gb_is_letter(peek(&ahead, 1))))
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

static bool take_zone(cursor *text, gb_stamp *stamp) {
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

/* 13:00-14:00 is an interval, and 13:00:00-05:00 or T13:00-05:00 has an offset. */
static bool interval_ahead(const cursor *text, const char *start, const gb_stamp *stamp) {
    const size_t length = (size_t)(text->at - start);
    const bool has_seconds = length > 6 && (text->at[-6] == ':' || text->at[-3] != ':');
    const bool iso = length > 6 && text->at[-6] == 'T';
    if (peek(text, 0) != '-')
        return false;
    if (stamp->bare_hour || !stamp->has_date)
        return true;
    cursor ahead = {text->at + 1, text->end};
    gb_stamp end = {0};
    if (has_seconds || iso || !take_clock(&ahead, &end))
        return false;
    return (end.clock_us - stamp->clock_us + GB_DAY_US) % GB_DAY_US <= GB_HOUR_US && !end.bare_hour;
}

static bool take_instant(cursor *text, gb_stamp *stamp) {
    const char *start = text->at;
    stamp->has_date = take_date(text, stamp);
    cursor ahead = *text;
    if (stamp->has_date && gb_is_one_of(peek(&ahead, 0), "Tt,_-:"))
        ahead.at++;
    skip_blanks(&ahead);
    cursor marked = ahead; /* 13.03.2024/01:00 and 13.03.2024 - 01:00 */
    if (stamp->has_date && (take(&marked, '/') || take(&marked, '-'))) {
        skip_blanks(&marked);
        ahead = peek(&marked, digits_ahead(&marked)) == ':' ? marked : ahead;
    }
    stamp->has_clock = take_clock(&ahead, stamp);
    if (stamp->has_clock)
        *text = ahead;
    if (stamp->has_clock && peek(text, 0) == 'Z' && text->at + 1 == text->end) /* the commonest, at once */
        stamp->has_offset = take(text, 'Z');
    else if (stamp->has_clock && text->at < text->end && !interval_ahead(text, start, stamp))
        (void)take_zone(text, stamp);
    return stamp->has_date || stamp->has_clock;
}

/* From the start's date to the end's, in the order of day and month that makes them nearest. */
static int64_t days_between(const gb_stamp *start, const gb_stamp *end, bool *sure) {
    int64_t least = -1;
    *sure = true;
    if (!start->has_date || !end->has_date || gb_stamps_share_date(start, end))
        return 0;
    const unsigned orders = gb_stamp_orders(start) & gb_stamp_orders(end);
    const unsigned usual = start->date_mark == '.' ? gb_stamp_usual_order(start, orders) : 0;
    for (unsigned order = 1; order < GB_ANY_ORDER; order *= 2) {
        int64_t days[2];
        if ((usual && order != usual) || !gb_stamp_day(start, order, &days[0]) ||
            !gb_stamp_day(end, order, &days[1]) || days[1] < days[0])
            continue;
        *sure = least < 0;
        least = least < 0 || days[1] - days[0] < least ? days[1] - days[0] : least;
    }
    return least < 0 ? 0 : least;
}

void gb_stamp_end_at(gb_stamp *stamp, const gb_stamp *end) {
    const int64_t shift_us =
        end->has_offset && stamp->has_offset ? (stamp->offset_s - end->offset_s) * GB_SECOND_US : 0;
    const int64_t by_clocks_us = end->clock_us - stamp->clock_us + shift_us;
    bool sure = true;
    const int64_t by_dates_us = by_clocks_us + days_between(stamp, end, &sure) * GB_DAY_US;
    stamp->length_us =
        by_dates_us < GB_DAY_US ? (by_clocks_us + 3 * GB_DAY_US) % GB_DAY_US : sure * by_dates_us;
    /* An end of 00:59 or 00:59:59 means the full hour. */
    if (stamp->length_us % (300 * GB_SECOND_US) >= 240 * GB_SECOND_US)
        stamp->length_us += 300 * GB_SECOND_US - stamp->length_us % (300 * GB_SECOND_US);
    stamp->bare_hour = false;
    stamp->seconds_at = 0;
}

static bool take_interval_end(cursor *text, gb_stamp *stamp) {
    skip_blanks(text);
    if (!stamp->has_clock || (!take(text, '-') && !take(text, '/') && !take_word(text, "to")))
        return false;
    skip_blanks(text);
    gb_stamp end = {0};
    if (!take_instant(text, &end) || !end.has_clock ||
        (end.bare_hour && !stamp->bare_hour && stamp->has_offset))
        return false;
    gb_stamp_end_at(stamp, &end);
    if (!stamp->has_offset && !stamp->zone_length) { /* a zone that is named once is that of both */
        stamp->has_offset = end.has_offset;
        stamp->offset_s = end.offset_s;
        stamp->zone_from_end = end.zone_from_end;
        stamp->zone_length = end.zone_length;
    }
    return true;
}

/* The first place in the pattern that strptime would get wrong: it has no %f, it skips what %Z stands for,
 * and it takes a final Z or UTC for mere letters. */
static const char *find_own_part(const char *pattern) {
    const char *after_last = pattern;
    for (const char *at = pattern; (at = strchr(at, '%')) && at[1]; after_last = at += 2)
        if (gb_is_one_of(at[1], "fZ"))
            return at;
    cursor tail = {after_last, after_last + strlen(after_last)};
    gb_stamp zone = {0};
    return take_zone(&tail, &zone) && zone.has_offset && tail.at == tail.end ? after_last : tail.end;
}

static bool parse_by_pattern(gb_span text, const char *pattern, gb_stamp *stamp) {
    char string[GB_LONGEST_STAMP + 1] = "";
    memcpy(string, text.bytes, text.length);
    cursor rest = {string, string + text.length};
    struct tm parts = {0};
    gb_stamp zone = {0};
    int64_t fraction_us = 0;
    for (const char *at = pattern; *at;) {
        const char *own = find_own_part(at);
        char piece[GB_LONGEST_STAMP + 1];
        if (snprintf(piece, sizeof piece, "%.*s", (int)(own - at), at) > GB_LONGEST_STAMP ||
            !(rest.at = strptime(rest.at, piece, &parts)))
            return false;
        if (*own == '%' && own[1] == 'f')
            fraction_us = take_fraction_us(&rest);
        else if (*own && !take_zone(&rest, &zone))
            return false;
        at = own + (*own == '%' ? 2 : strlen(own));
    }
    const bool by_offset = strstr(pattern, "%z");
    const int clock_s = parts.tm_hour * GB_HOUR_S + parts.tm_min * 60 + parts.tm_sec;
    *stamp = (gb_stamp){.date = {parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday},
                        .orders = GB_YEAR_FIRST,
                        .has_date = parts.tm_mday > 0,
                        .has_clock = true,
                        .has_offset = by_offset || zone.has_offset,
                        .zone_from_end = zone.zone_from_end,
                        .zone_length = by_offset || zone.has_offset ? 0 : zone.zone_length,
                        .offset_s = by_offset ? (int)parts.tm_gmtoff : zone.offset_s,
                        .clock_us = clock_s * GB_SECOND_US + fraction_us};
    return rest.at == rest.end;
}

/* What follows a zone may qualify it, as in "CET+1" or "UTC (forecast)", so all of it is handed on. A number
 * or a separator there more likely starts another cell. */
static bool take_rest(gb_span text, gb_stamp *stamp) {
    const size_t zone_from_end = stamp->zone_from_end;
    const gb_span rest = {text.bytes + text.length - zone_from_end, zone_from_end};
    for (size_t i = 0; i < rest.length; i++)
        if (gb_is_one_of(rest.bytes[i], ",;\t|") ||
            (i && rest.bytes[i - 1] == ' ' && gb_is_one_of(rest.bytes[i], "-0123456789")))
            return false;
    /* JavaScript spells the zone out after its offset. */
    if (!stamp->has_offset || !gb_span_starts(rest, "GMT") ||
        !gb_span_in((gb_span){text.bytes + text.length - 5, 5}, "time)")) {
        stamp->has_offset = false;
        stamp->offset_s = 0;
        stamp->zone_length = stamp->zone_from_end;
    }
    stamp->seconds_at = 0;
    return true;
}

bool gb_stamp_parse(gb_span text, const char *pattern, gb_stamp *stamp) {
    if (!text.length || text.length > GB_LONGEST_STAMP)
        return false;
    if (pattern && parse_by_pattern(text, pattern, stamp))
        return true;
    *stamp = (gb_stamp){0};
    cursor rest = {text.bytes, text.bytes + text.length};
    if (!take_instant(&rest, stamp))
        return false;
    const bool has_zone = stamp->has_date && (stamp->has_offset || stamp->zone_length);
    if (stamp->has_offset)
        stamp->zone_length = 0;
    if (rest.at < rest.end && !take_interval_end(&rest, stamp))
        return has_zone && take_rest(text, stamp);
    stamp->seconds_at = stamp->seconds_at && stamp->has_clock ? text.length - stamp->seconds_at : 0;
    return rest.at == rest.end && (stamp->has_date || !stamp->bare_hour);
}

bool gb_stamp_day(const gb_stamp *stamp, unsigned order, int64_t *day_number) {
    int year = stamp->date[order == GB_YEAR_FIRST ? 0 : 2];
    const int month = stamp->date[order == GB_MONTH_FIRST ? 0 : 1];
    const int day = stamp->date[order == GB_YEAR_FIRST ? 2 : order == GB_MONTH_FIRST];
    if (year < 100)
        year += year < 69 ? 2000 : 1900;
    if (!(stamp->orders & order) || year < FIRST_YEAR || year > LAST_YEAR ||
        !gb_date_exists(year, month, day))
        return false;
    *day_number = gb_day_number(year, month, day);
    return true;
}

unsigned gb_stamp_orders(const gb_stamp *stamp) {
    unsigned orders = 0;
    int64_t day_number = 0;
    for (unsigned order = 1; order < GB_ANY_ORDER; order *= 2)
        orders |= gb_stamp_day(stamp, order, &day_number) ? order : 0;
    return orders;
}

unsigned gb_stamp_usual_order(const gb_stamp *stamp, unsigned orders) {
    if (stamp->date_mark == '.' && (orders & GB_DAY_FIRST))
        return GB_DAY_FIRST;
    if (stamp->date_mark != '-' && orders != GB_YEAR_FIRST)
        orders &= ~(unsigned)GB_YEAR_FIRST;
    if (orders == (GB_DAY_FIRST | GB_MONTH_FIRST) && stamp->date[0] == stamp->date[1])
        return GB_DAY_FIRST;
    return gb_is_one_order(orders) ? orders : 0;
}

int64_t gb_duration_parse_s(gb_span text) {
    cursor rest = {text.bytes, text.bytes + text.length};
    int count = 0;
    if (!take(&rest, 'P'))
        return 0;
    const bool timed = take(&rest, 'T');
    (void)take_digits(&rest, 6, &count);
    const int64_t unit_s = !timed             ? GB_DAY_S * take(&rest, 'D')
                           : take(&rest, 'H') ? GB_HOUR_S
                           : take(&rest, 'M') ? 60
                                              : take(&rest, 'S');
    return rest.at == rest.end ? count * unit_s : 0;
}

bool gb_offset_parse(gb_span text, int *offset_s) {
    cursor rest = {text.bytes, text.bytes + text.length};
    return take_utc_offset(&rest, offset_s) && rest.at == rest.end;
}
