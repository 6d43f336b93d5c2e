#include "input/file/time/stated_zone.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "input/file/text/number.h"
#include "input/file/time/stamp.h"

enum { MOST_CELLS = 128, LONGEST_KEY = 48, LONGEST_PROSE = 400 };

/* How surely a statement speaks of the stamps. */
typedef enum { UNSTATED, OF_THE_SITE, OF_THE_FILE, AS_APPLIED, OF_THE_DATA } weight;

static void name_offset(int offset_s, gb_stated_zone *zone) {
    (void)snprintf(zone->name, sizeof zone->name, offset_s ? "UTC%c%02d:%02d" : "UTC",
                   offset_s < 0 ? '-' : '+', abs(offset_s) / 3600, abs(offset_s) / 60 % 60);
}

/* "+1", " - 05:00" or "+5.5" at the start of the text. Returns its length, or 0. */
static size_t take_offset(gb_span text, int *offset_s) {
    char offset[16];
    size_t length = 0;
    size_t at = 0;
    for (; at < text.length && length + 1 < sizeof offset; at++) {
        const char c = text.bytes[at];
        if (c == ' ' && length < 2)
            continue;
        if (length ? !gb_is_digit(c) &&
                         !(gb_is_one_of(c, ":.") && at + 1 < text.length && gb_is_digit(text.bytes[at + 1]))
                   : !gb_is_one_of(c, "+-"))
            break;
        offset[length++] = c;
    }
    double hours = 0;
    if (gb_offset_parse((gb_span){offset, length}, offset_s))
        return at;
    const bool decimal =
        length > 1 && gb_number_parse((gb_span){offset, length}, '.', &hours) && fabs(hours) <= 14;
    *offset_s = decimal ? (int)lround(3600 * hours) : 0;
    return decimal ? at : 0;
}

static bool is_capitals(gb_span word) {
    for (size_t i = 0; i < word.length; i++)
        if (word.bytes[i] > 'Z')
            return false;
    return true;
}

/* Standard times are doubtful, since people also write them for clocks that change. */
static bool find_by_name(gb_span word, gb_span rest, gb_stated_zone *zone) {
    static const struct {
        const char *letters, *words, *name;
        bool doubtful;
    } zones[] = {
        {"cet|cest|mez|mesz", "central european", "CET", false},
        {"eet|eest", "eastern european", "EET", false},
        {"wet", "western european", "WET", false},
        {"bst", "british summer", "Europe/London", false},
        {"", "coordinated universal|universal time|greenwich mean", "UTC", false},
        {"aest", "australian eastern standard|nem time", "UTC+10:00", false},
        {"aedt", "", "Australia/Sydney", false},
        {"jst", "japan standard", "UTC+09:00", false},
        {"est", "eastern standard", "UTC-05:00", true},
        {"cst", "central standard", "UTC-06:00", true},
        {"mst", "mountain standard", "UTC-07:00", true},
        {"pst", "pacific standard", "UTC-08:00", true},
        {"ept|edt|et", "eastern time|eastern prevailing|eastern daylight", "America/New_York", false},
        {"cpt|cdt", "central time|central prevailing|central daylight", "America/Chicago", false},
        {"mpt|mdt", "mountain time|mountain prevailing|mountain daylight", "America/Denver", false},
        {"ppt|pdt", "pacific time|pacific prevailing|pacific daylight", "America/Los_Angeles", false},
        {"lst", "local standard|local solar", "", true}};
    /* Within a sentence, "est" and "cet" are French. */
    const bool may_be_letters = is_capitals(word) || (word.length > 2 && rest.length <= word.length + 1);
    for (size_t i = 0; i < GB_COUNT(zones); i++) {
        size_t length = may_be_letters && gb_span_in(word, zones[i].letters) ? word.length : 0;
        for (const char *words = zones[i].words; *words && !length;) {
            const gb_span phrase = {words, strcspn(words, "|")};
            length =
                phrase.length <= rest.length && gb_span_same((gb_span){rest.bytes, phrase.length}, phrase)
                    ? phrase.length
                    : 0;
            words += phrase.length + (words[phrase.length] == '|');
        }
        if (length) {
            (void)snprintf(zone->name, sizeof zone->name, "%s", zones[i].name);
            zone->words.length = length;
            zone->doubtful = zones[i].doubtful;
            return true;
        }
    }
    return false;
}

static bool find_at_start(gb_span word, gb_span rest, gb_stated_zone *zone) {
    const gb_span after = gb_span_between(word.bytes + word.length, rest.bytes + rest.length);
    int offset_s = 0;
    *zone = (gb_stated_zone){.words = word};
    if (gb_span_in(word, "utc|gmt")) {
        zone->words.length += take_offset(after, &offset_s);
        name_offset(offset_s, zone);
        return true;
    }
    if (!gb_span_starts(after, "/") ||
        !gb_span_in(word, "africa|america|asia|atlantic|australia|europe|indian|pacific|etc|us|canada"))
        return find_by_name(word, rest, zone);
    size_t *length = &zone->words.length;
    while (*length < rest.length && (gb_is_letter(rest.bytes[*length]) || gb_is_digit(rest.bytes[*length]) ||
                                     gb_is_one_of(rest.bytes[*length], "/_+-")))
        ++*length;
    (void)snprintf(zone->name, sizeof zone->name, "%.*s", GB_SHOW(zone->words));
    return true;
}

/* In a pair such as GMT/BST or EST/EDT, the second name tells which clocks change. */
static gb_stated_zone with_summer_time(gb_stated_zone zone, const char *end) {
    const char *slash = zone.words.bytes + zone.words.length;
    if (slash == end || *slash != '/')
        return zone;
    gb_span word = {slash + 1, 0};
    while (word.bytes + word.length < end && gb_is_letter(word.bytes[word.length]))
        word.length++;
    gb_stated_zone second = zone;
    if (!gb_span_in(word, "west") && !find_by_name(word, word, &second))
        return zone;
    second.words = gb_span_between(zone.words.bytes, word.bytes + word.length);
    return second;
}

gb_stated_zone gb_zone_in_text(gb_span text) {
    gb_stated_zone zone;
    const char *end = text.bytes + text.length;
    for (const char *at = text.bytes; at < end; at++) {
        const char *start = at;
        while (at < end && gb_is_letter(*at))
            at++;
        if (at > start && find_at_start(gb_span_between(start, at), gb_span_between(start, end), &zone))
            return with_summer_time(zone, end);
        if (at == end)
            break;
    }
    return (gb_stated_zone){.words = {"", 0}};
}

/* The value of a key such as "Time Zone" may also be a bare offset. */
static gb_stated_zone zone_in_value(gb_span key, gb_span value) {
    gb_stated_zone zone = gb_zone_in_text(value);
    if (zone.words.length)
        return zone;
    zone.words = value;
    gb_span digits = {value.bytes, 0};
    while (digits.length < value.length && gb_is_one_of(value.bytes[digits.length], "+-0123456789.,:"))
        digits.length++;
    const gb_span unit =
        gb_span_trim(gb_span_between(value.bytes + digits.length, value.bytes + value.length));
    const char *const seconds = "s|sec|secs|seconds";
    const char *const minutes = "min|mins|minutes";
    const double stated_s = gb_span_has_word(key, seconds) || gb_span_in(unit, seconds)   ? 1
                            : gb_span_has_word(key, minutes) || gb_span_in(unit, minutes) ? 60
                                                                                          : 0;
    double number = 0;
    int offset_s = 0;
    if (!(stated_s > 0) && gb_offset_parse(digits, &offset_s) && offset_s % 900 == 0) {
        name_offset(offset_s, &zone);
    } else if (gb_number_guess(digits, &number)) {
        const double size_s = fabs(number) * (stated_s > 0          ? stated_s
                                              : fabs(number) <= 14  ? 3600
                                              : fabs(number) <= 840 ? 60
                                                                    : 1);
        if (size_s <= 14 * 3600 && fmod(size_s, 900) == 0)
            name_offset((int)copysign(size_s, number), &zone);
    }
    return zone;
}

static weight weight_of_key(gb_span key) {
    const bool is_offset = gb_span_mentions(key, "offset|diff") && gb_span_mentions(key, "utc|gmt|utcoffset");
    if (key.length > LONGEST_KEY ||
        (!is_offset &&
         !gb_span_mentions(
             key, "timezone|tz|zeitzone|tidszone|tidssone|fuseau|time reference|time standard|zeitbezug")))
        return UNSTATED;
    if (gb_span_mentions(key, "local|site|station|abbrev"))
        return OF_THE_SITE;
    /* Open-Meteo names a zone, but shifts every stamp by this one offset. */
    if (gb_span_alike_in(key, "utc_offset_seconds"))
        return AS_APPLIED;
    return gb_span_mentions(key, "data") ? OF_THE_DATA : OF_THE_FILE;
}

typedef struct {
    gb_stated_zone zone;
    weight weight;
} finding;

static void weigh(finding *best, gb_stated_zone zone, weight own) {
    zone.doubtful |= own == OF_THE_SITE;
    if (!zone.words.length || (!*zone.name && *best->zone.name))
        return;
    if (own > best->weight || !*best->zone.name)
        *best = (finding){zone, own};
    else if (own == best->weight && strcmp(zone.name, best->zone.name) != 0)
        best->zone.doubtful = true;
}

static size_t split_title(const gb_file_layout *layout, size_t line, gb_span cells[MOST_CELLS]) {
    const gb_span text = line < layout->title_lines ? layout->preamble[line] : gb_span_of("");
    const char *separator = strchr(text.bytes, layout->separator);
    if (!separator || *separator == ' ')
        separator = strpbrk(text.bytes, "\t;,");
    const size_t count = gb_cells_split(text, separator ? *separator : ',', cells, MOST_CELLS);
    return count < MOST_CELLS ? count : MOST_CELLS;
}

/* A key's value follows a colon, or stands in the next cell, or in the cell below. */
static bool weigh_keys(const gb_file_layout *layout, size_t line, finding *best) {
    gb_span cells[MOST_CELLS];
    gb_span below[MOST_CELLS];
    const size_t count = split_title(layout, line, cells);
    const size_t count_below = split_title(layout, line + 1, below);
    bool found = false;
    for (size_t i = 0; i < count; i++) {
        gb_span key = {cells[i].bytes, 0};
        while (key.length < cells[i].length && !gb_is_one_of(key.bytes[key.length], ":="))
            key.length++;
        const weight own = weight_of_key(key);
        const gb_stated_zone in_key = own ? gb_zone_in_text(key) : (gb_stated_zone){0};
        if (!own || (in_key.words.length && !gb_span_mentions(key, "offset|diff")))
            continue;
        const size_t skipped = key.length + (key.length < cells[i].length);
        gb_stated_zone zone =
            zone_in_value(key, gb_span_trim((gb_span){key.bytes + skipped, cells[i].length - skipped}));
        if (!zone.words.length && i + 1 < count && !weight_of_key(cells[i + 1]))
            zone = zone_in_value(key, cells[i + 1]);
        /* In a list of two columns, the cell below is more likely the next key. */
        const bool heads_value =
            i < count_below &&
            (count > 2 || (!weight_of_key(below[0]) && gb_zone_in_text(below[i]).words.length));
        if (!*zone.name && skipped == key.length && heads_value)
            zone = zone_in_value(key, below[i]);
        weigh(best, zone, own);
        found |= zone.words.length > 0;
    }
    return found;
}

/* As "Data in IST" is, whether or not the letters are known. */
static bool is_in_zone(gb_span line) {
    for (size_t i = 0; i + sizeof " in " < line.length; i++) {
        gb_span word = {line.bytes + i + strlen(" in "), 0};
        while (word.bytes + word.length < line.bytes + line.length && gb_is_letter(word.bytes[word.length]))
            word.length++;
        if (gb_span_starts((gb_span){line.bytes + i, line.length - i}, " in ") && is_capitals(word) &&
            (gb_is_like_zone(word) || gb_span_in(word, "utc")))
            return true;
    }
    return false;
}

/* "All times are in UTC", but not "Exported 2024-03-01 10:00 UTC". */
static void weigh_prose(gb_span line, finding *best) {
    if (line.length > LONGEST_PROSE ||
        !(gb_span_mentions(line, "time|date|hour|zone|zeit|datum|tid|tider|heure|offset") ||
          is_in_zone(line)))
        return;
    const bool of_export =
        gb_span_mentions(line, "exported|created|generated|downloaded|updated|printed|retrieved|erstellt");
    const bool of_site = gb_span_mentions(line, "site time|station time|local time zone");
    for (gb_span rest = line;;) {
        gb_stated_zone zone = gb_zone_in_text(rest);
        if (!zone.words.length && rest.bytes == line.bytes &&
            (is_in_zone(line) ||
             gb_span_has_word(
                 line, "time zone|times are|times in|stamps in|stamps are in|timestamps in|timestamps are "
                       "in|hours are|zeiten in|local time")))
            weigh(best, (gb_stated_zone){.words = line}, OF_THE_SITE);
        if (!zone.words.length)
            return;
        gb_span before = gb_span_trim(gb_span_between(line.bytes, zone.words.bytes));
        before = gb_span_trim((gb_span){
            before.bytes, before.length - (before.length && before.bytes[before.length - 1] == '(')});
        const bool after_clock = before.length && gb_is_digit(before.bytes[before.length - 1]);
        zone.doubtful |= of_export;
        if (!after_clock)
            weigh(best, zone, of_site ? OF_THE_SITE : OF_THE_FILE);
        rest = gb_span_between(zone.words.bytes + zone.words.length, line.bytes + line.length);
    }
}

gb_stated_zone gb_zone_in_prose(gb_span line) {
    finding best = {.zone.words = {"", 0}};
    weigh_prose(line, &best);
    return best.zone;
}

bool gb_names_zone(gb_span name) {
    return weight_of_key(name) != UNSTATED;
}

bool gb_is_like_zone(gb_span word) {
    bool letters = word.length == 3 || word.length == 4;
    for (size_t i = 0; i < word.length; i++)
        letters &= gb_is_letter(word.bytes[i]);
    return letters && gb_is_one_of(word.bytes[word.length - 1], "tT") &&
           !gb_span_in(word, "last|list|test|cost|fcst|hist|post|slot|unit|sett|set|out|dat|int|text|next|"
                             "zeit|mast|gust|spot|init|tot");
}

/* Part of a format such as dd.MM.yyyy or TT.MM.JJJJ, a unit of time, or a word for time itself. */
static bool is_plain_time_word(gb_span word) {
    size_t format_letters = 0;
    while (format_letters < word.length &&
           gb_is_one_of((char)(word.bytes[format_letters] | 0x20), "ymdhstjzf"))
        format_letters++;
    const bool is_format =
        format_letters == word.length && (word.length < 3 || (*word.bytes | 0x20) == (word.bytes[1] | 0x20));
    return (is_format && !gb_is_like_zone(word)) ||
           gb_span_mentions(word,
                            "time|date|stamp|hour|minute|second|days|epoch|unix|interval|period|start|begin|"
                            "ending|local|zeit|datum|valid|deliver|measure|observ|record|index|anfang") ||
           gb_span_in(word, "iso|rfc|utc|gmt|end|of|the|day|year|month|min|mins|mi|sec|secs|hr|hrs|ns|us|am|"
                            "pm|he|hb|mtu|since|from|to|von|bis|ende|fra|til|tid|dato|at|dt|uhr|in|text|"
                            "string|format|excel");
}

/* Digits, or letters up to where a capital follows a small one, as in HourDK. */
static gb_span word_at(const char *at) {
    gb_span word = {at, strspn(at, "0123456789")};
    while (!gb_is_digit(*at) && gb_is_letter(at[word.length]) &&
           !(word.length > 3 && at[word.length] <= 'Z' && at[word.length - 1] >= 'a'))
        word.length++;
    return word;
}

/* Words before the one for time describe it, as in "Delivery start". Those after it, or in brackets, qualify
 * it. */
gb_span gb_time_header_leftover(const gb_column *column) {
    const gb_span zone = gb_zone_in_text(gb_span_of(column->label)).words;
    const char *bracket = strpbrk(column->label, "([");
    bool after_time = false;
    for (const char *at = column->label; *at;) {
        const gb_span word = word_at(at);
        const bool bracketed = bracket && at > bracket;
        const bool is_year = word.length == 4 && !gb_span_in(word, "1970|8601|3339") && bracketed &&
                             !gb_is_one_of(at[-1], "+-");
        at += word.length ? word.length : 1;
        if (!word.length ||
            (zone.length && word.bytes >= zone.bytes && word.bytes < zone.bytes + zone.length))
            continue;
        const bool is_unknown = !is_plain_time_word(word) && !gb_zone_in_text(word).words.length;
        if (gb_is_digit(*word.bytes)
                ? is_year
                : gb_span_mentions(word, "winter|summer|sommer|normalzeit|standard|solar|daylight|dst") ||
                      (is_unknown && (bracketed || after_time)))
            return word;
        after_time |= gb_span_mentions(word, "time|date|stamp|hour|start|zeit|datum|tid|dato|mtu");
    }
    return gb_span_of("");
}

gb_stated_zone gb_zone_in_titles(const gb_file_layout *layout, size_t column) {
    const gb_stated_zone of_column = gb_zone_in_text(gb_file_layout_said_of(layout, column));
    finding best = {.zone.words = {"", 0}};
    if (of_column.words.length)
        return of_column;
    for (size_t i = 0; i < layout->title_lines; i++)
        if (!weigh_keys(layout, i, &best))
            weigh_prose(layout->preamble[i], &best);
    return best.zone;
}
