/* Which battery pays for itself, in sentences and as a table, for runs and backtests alike. */
#ifndef GB_OUTPUT_PAYBACK_H
#define GB_OUTPUT_PAYBACK_H

#include "output/page.h"

/* One case. Money is for all the time that was settled. */
typedef struct {
    const char *name;
    bool has_battery, is_first_case;
    double revenue, cost;
    double low, high;    /* the paired 95% interval of its revenue less the first case's; may be NaN */
    double failed;       /* the share of the time sold, or of its periods; NaN if no reserve is sold */
    const char *verdict; /* on that share, to end a sentence with: ", which breaks the limit", or "" */
} gb_payback_case;

/* The cases that have a cost and differ from the first case in their batteries alone. */
typedef struct {
    gb_arena *arena;
    gb_payback_case *cases;
    size_t count;
    const char *currency;
    int decimals;
    const char *span;    /* "for the day", or "in 90 days" */
    const char *setting; /* what they share, to follow a comma: "at a risk limit of 10%" */
    bool by_periods;     /* `failed` counts periods with any shortfall */
} gb_payback;

/* Whether cases that differ in this swept key can be compared as batteries. */
bool gb_payback_compares(const char *key);

/* Appends three sentences at most. False, with none, unless there is a battery and a case to compare it with.
 */
bool gb_payback_answer(const gb_payback *payback, gb_text *text);

/* Adds the table to a page, or to the terminal's text, or both. Either may be NULL. */
void gb_payback_show(const gb_payback *payback, gb_page *page, gb_text *terminal);

#endif
