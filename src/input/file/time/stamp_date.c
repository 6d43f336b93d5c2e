/* A stamp's date: how it is spelt, and which days it could mean. */
#include "input/file/time/stamp_date.h"
#include "input/file/time/stamp_parts.h"

enum { FIRST_YEAR = 1900, LAST_YEAR = 2200 };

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

bool gb_stamp_take_date(cursor *text, gb_stamp *stamp) {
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
