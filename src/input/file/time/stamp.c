#include "input/file/time/stamp.h"

#include <stdio.h>
#include <time.h>

#include "input/file/time/stamp_date.h"
#include "input/file/time/stamp_parts.h"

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
    stamp->has_date = gb_stamp_take_date(text, stamp);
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
        (void)gb_stamp_take_zone(text, stamp);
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
    if (stamp->has_clock && duration_ahead_s(text)) {
        stamp->length_us = duration_ahead_s(text) * GB_SECOND_US;
        stamp->seconds_at = 0;
        text->at = text->end;
        return true;
    }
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
    return gb_stamp_take_zone(&tail, &zone) && zone.has_offset && tail.at == tail.end ? after_last : tail.end;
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
        else if (*own && !gb_stamp_take_zone(&rest, &zone))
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
