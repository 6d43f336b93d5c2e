/* The answer in at most three sentences, for a reader who reads no further. */
#include <string.h>

#include "output/report/parts.h"

enum { MOST_SETS_NAMED = 4 };

/* "at 30% turbulence", or "for" and the set's name. */
static const char *wind_words(const gb_record *record, const gb_record_case *of, size_t set) {
    const double turbulence = gb_report_value(of, GB_COL_TURBULENCE, set, 0);
    return isnan(turbulence) ? gb_view_say(record, "in wind set %s", of->set_names[set])
                             : gb_view_say(record, "at %g%% turbulence", 100 * turbulence);
}

static const char *span_words(const gb_record *record, const gb_record_case *of) {
    const double minutes = (double)(of->periods * of->steps) * of->step_s / 60;
    if (minutes == 60 || fabs(minutes - 1440) <= 60)
        return minutes == 60 ? "an hour" : "for the day";
    return minutes < 120 ? gb_view_say(record, "in %g minutes", minutes)
                         : gb_view_say(record, "in %g hours", minutes / 60);
}

static const char *bid_words(const gb_record *record, const gb_record_case *of) {
    const double limit = of->risk_limits[gb_record_focus(of, false)];
    const char *bid = of->periods > 1 ? "schedule" : "bid";
    if (isnan(limit))
        return gb_view_say(record, "the fixed %s%s", bid, of->limits > 1 ? " with the most reserve" : "");
    return limit == 1 ? gb_view_say(record, "the %s with no limit on risk", bid)
                      : gb_view_say(record, "the %s for a risk limit of %g%%", bid, 100 * limit);
}

static const char *time_words(const gb_record_case *of) {
    return of->periods > 1 ? "of the time sold" : "of the time";
}

/* Over some wind sets. */
typedef struct {
    size_t first, end;
} set_range;

typedef struct {
    double least, most;
} extremes;

static extremes extremes_of(const gb_record_case *of, gb_col column, set_range sets) {
    extremes found = {NAN, NAN};
    for (size_t set = sets.first; set < sets.end; set++) {
        found.least = fmin(found.least, gb_report_case_value(of, column, set));
        found.most = fmax(found.most, gb_report_case_value(of, column, set));
    }
    return found;
}

/* "3", or "2 to 3". */
static const char *from_to(const gb_record *record, gb_number_text least, gb_number_text most) {
    return strcmp(least.text, most.text) == 0 ? gb_view_say(record, "%s", most.text)
                                              : gb_view_say(record, "%s to %s", least.text, most.text);
}

static const char *amounts(const gb_record *record, const gb_record_case *of, extremes span) {
    const char *currency = gb_report_currency(record);
    return gb_view_say(record, "%s%s%s",
                       from_to(record, gb_report_money(of, span.least), gb_report_money(of, span.most)),
                       *currency ? " " : "", currency);
}

/* "76 EUR an hour, which is 3 EUR more than the 73 EUR of energy alone". Results of format 1 know only the
 * first. */
static void tell_money(gb_text *text, const gb_record *record, const gb_record_case *of, set_range sets) {
    gb_text_add(text, "%s %s", amounts(record, of, extremes_of(of, GB_COL_ACTUAL_TOTAL, sets)),
                span_words(record, of));
    const extremes gain = extremes_of(of, GB_COL_RESERVE_GAIN, sets);
    const extremes alone = extremes_of(of, GB_COL_ENERGY_ONLY_TOTAL, sets);
    if (isnan(gain.least) || isnan(alone.least))
        return;
    if (gain.least > 0 || gain.most < 0)
        gb_text_add(text, ", which is %s %s than the %s that energy alone would earn",
                    amounts(record, of, gain.least > 0 ? gain : (extremes){-gain.most, -gain.least}),
                    gain.least > 0 ? "more" : "less", amounts(record, of, alone));
    else
        gb_text_add(text, ", where energy alone would earn %s", amounts(record, of, alone));
}

static void tell_earnings(gb_text *text, const gb_record *record, const char *opening) {
    const gb_record_case *of = record->cases;
    const char *bid = bid_words(record, of);
    if (!*opening && of->sets == 1)
        gb_text_add(text, "T%s earns ", bid + 1);
    else
        gb_text_add(text, "%s, %s earns ", *opening ? opening : "Depending on the wind", bid);
    tell_money(text, record, of, (set_range){0, of->sets});
    gb_text_add(text, ".");
}

static void tell_verdict(gb_text *text, const gb_record_case *of, size_t limit) {
    size_t counts[GB_SURELY_BROKEN + 1] = {0};
    for (size_t set = 0; set < of->sets; set++)
        counts[gb_verdict_of(of, gb_record_whole(of), set, limit, of->risk_limits[limit])]++;
    const size_t broken = counts[GB_SURELY_BROKEN];
    if (broken) {
        gb_text_add(text, ", so it breaks the limit%s", of->periods > 1 ? " in at least one period" : "");
        if (of->sets > 1 && broken < of->sets)
            gb_text_add(text, " in %zu of these %zu winds", broken, of->sets);
    } else if (counts[GB_SURELY_KEPT] == of->sets) {
        gb_text_add(text, ", so it keeps the limit%s", of->periods > 1 ? " in every period" : "");
    } else {
        gb_text_add(text, of->periods > 1 ? ", and no period breaks the limit by more than chance explains"
                                          : ", which is too near the limit to tell whether it is kept");
    }
}

static void tell_failures(gb_text *text, const gb_record *record) {
    const gb_record_case *of = record->cases;
    const size_t limit = gb_record_focus(of, false);
    const extremes reserve = extremes_of(of, GB_COL_RESERVE_BID, (set_range){0, of->sets});
    if (reserve.most == 0) {
        gb_text_add(
            text, " It offers no reserve: either that does not pay, or the forecast leaves no room for it.");
        return;
    }
    extremes risks = {NAN, NAN};
    const char *of_what = of->limit_periods ? "of the periods" : time_words(of);
    gb_text_add(text, " Its reserve of %s MW%s fails %s",
                from_to(record, gb_report_mw(of, reserve.least), gb_report_mw(of, reserve.most)),
                of->periods > 1 ? " on average" : "", of->limit_periods ? "in " : "");
    for (size_t set = 0; set < of->sets; set++) {
        const double risk = gb_verdict_risk(of, gb_record_whole(of), set, limit);
        risks = (extremes){fmin(risks.least, risk), fmax(risks.most, risk)};
        if (of->sets <= MOST_SETS_NAMED)
            gb_text_add(text, "%s%s%s%s%s%s", gb_report_joint(set, of->sets), gb_report_percent(risk).text,
                        set ? "" : " ", set ? "" : of_what, of->sets > 1 ? " " : "",
                        of->sets > 1 ? wind_words(record, of, set) : "");
    }
    if (of->sets > MOST_SETS_NAMED)
        gb_text_add(text, "%s to %s %s", gb_report_percent(risks.least).text,
                    gb_report_percent(risks.most).text, of_what);
    if (of->risk_limits[limit] < 1)
        tell_verdict(text, of, limit);
    gb_text_add(text, ".");
}

static void tell_case(gb_text *text, const gb_record *record) {
    const gb_record_case *of = record->cases;
    tell_earnings(text, record, "");
    tell_failures(text, record);
    const extremes low = extremes_of(of, GB_COL_TOTAL_P05, (set_range){0, of->sets});
    if (of->periods > 1 && !isnan(low.least))
        gb_text_add(text, " On one such day in 20 it earns less than %s.", amounts(record, of, low));
}

/* The middle wind set stands for all, and the case that earns most in it is named. */
static void tell_sweep(gb_text *text, const gb_report *report) {
    const gb_record *record = report->record;
    const size_t set = (report->first->sets - 1) / 2;
    size_t best = 0;
    for (size_t c = 1; c < record->case_count; c++)
        if (gb_report_case_value(&record->cases[c], GB_COL_ACTUAL_TOTAL, set) >
            gb_report_case_value(&record->cases[best], GB_COL_ACTUAL_TOTAL, set))
            best = c;
    const gb_record_case *of = &record->cases[best];
    gb_text_add(text, "Of the %zu cases", record->case_count);
    if (gb_view_most_sets(record) > 1)
        gb_text_add(text, " %s", wind_words(record, of, set));
    gb_text_add(text, ", %s earns most with %s: ",
                isnan(gb_report_common_limit(record)) ? gb_report_sweep_bid_name(report)
                                                      : bid_words(record, of),
                gb_view_case_name(record, best));
    tell_money(text, record, of, (set_range){set, set + 1});
    gb_text_add(text, ".");
    gb_report_sweep_risks(record, set, text);
}

void gb_report_headline(gb_report *report) {
    const gb_record *record = report->record;
    gb_text text = {.arena = record->arena};
    const gb_record_case *faithful;
    if (record->thresholds || record->sobol) {
        (record->thresholds ? gb_report_search_answer : gb_report_sobol_answer)(record, &text);
        tell_earnings(&text, record,
                      record->case_count > 1 ? " In the first case as it is written"
                                             : " In the study as it is written");
    } else if (record->case_count == 1) {
        tell_case(&text, record);
    } else if ((faithful = gb_report_models_verdict(record, &text))) {
        gb_text_add(&text, " With %s, %s earns ", faithful->model, bid_words(record, faithful));
        tell_money(&text, record, faithful, (set_range){0, faithful->sets});
        gb_text_add(&text, ".");
    } else {
        tell_sweep(&text, report);
    }
    gb_page_answer(&report->page, &text);
}
