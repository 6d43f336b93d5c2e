/* The answer in three sentences and its caveats, for a reader who reads no further. */
#include <string.h>

#include "output/report/batteries.h"
#include "output/report/parts.h"
#include "output/report/report.h"

enum { MOST_SETS_NAMED = 4 };

/* "at 30% turbulence", or "for" and the set's name. */
static const char *wind_words(const gb_record *record, const gb_record_case *of, size_t set) {
    const double turbulence = gb_report_value(of, GB_COL_TURBULENCE, set, 0);
    return isnan(turbulence) ? gb_view_say(record, "in wind set %s", of->set_names[set])
                             : gb_view_say(record, "at %g%% turbulence", 100 * turbulence);
}

static bool is_a_day(const gb_record_case *of) {
    return fabs(gb_report_hours(of) - 24) <= 1;
}

static const char *span_words(const gb_record *record, const gb_record_case *of) {
    const double hours = gb_report_hours(of);
    if (hours == 1 || is_a_day(of))
        return hours == 1 ? "an hour" : "for the day";
    return hours < 2 ? gb_view_say(record, "in %g minutes", 60 * hours)
                     : gb_view_say(record, "in %g hours", hours);
}

static const char *bid_words(const gb_record *record, const gb_record_case *of) {
    const double limit = of->risk_limits[gb_record_focus(of, false)];
    const char *bid = of->periods > 1 ? "schedule" : "bid";
    if (isnan(limit))
        return gb_view_say(record, "the fixed %s%s", bid, of->limits > 1 ? " with the most reserve" : "");
    return limit == 1 ? gb_view_say(record, "the %s with no limit on risk", bid)
                      : gb_view_say(record, "the %s for a risk limit of %g%%", bid, 100 * limit);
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
    else if (gain.least == 0 && gain.most == 0)
        gb_text_add(text, ", the same as energy alone");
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

/* The wind sets in which a bid offers reserve. */
typedef struct {
    size_t count, sets[GB_MAX_WIND_SETS];
} offering;

static void tell_verdict(gb_text *text, const gb_record_case *of, size_t limit, const offering *winds) {
    size_t counts[GB_SURELY_BROKEN + 1] = {0};
    for (size_t i = 0; i < winds->count; i++)
        counts[gb_verdict_of(of, gb_record_whole(of), winds->sets[i], limit, of->risk_limits[limit])]++;
    const size_t broken = counts[GB_SURELY_BROKEN];
    if (broken) {
        gb_text_add(text, ", so it breaks the limit%s",
                    gb_verdict_is_by_period(of) ? " in at least one period" : "");
        if (broken < winds->count)
            gb_text_add(text, " in %zu of these %zu winds", broken, winds->count);
    } else if (counts[GB_SURELY_KEPT] == winds->count) {
        gb_text_add(text, ", so it keeps the limit%s", gb_verdict_is_by_period(of) ? " in every period" : "");
    } else if (gb_verdict_is_by_period(of)) {
        gb_text_add(text, ", and no period breaks the limit by more than chance explains");
    } else {
        gb_text_add(text, ", %s too near the limit to tell whether it is kept",
                    winds->count > 1 ? "and at least one of these is" : "which is");
    }
}

static void tell_risks(gb_text *text, const gb_record *record, size_t limit, const offering *winds) {
    const gb_record_case *of = record->cases;
    const char *of_what = of->limit_periods ? " of the periods"
                          : of->periods > 1 ? " of the time sold"
                                            : " of the time";
    extremes risks = {NAN, NAN};
    for (size_t i = 0; i < winds->count; i++) {
        const double risk = gb_verdict_risk(of, gb_record_whole(of), winds->sets[i], limit);
        risks = (extremes){fmin(risks.least, risk), fmax(risks.most, risk)};
        if (winds->count <= MOST_SETS_NAMED)
            gb_text_add(text, "%s%s%s%s%s", gb_report_joint(i, winds->count), gb_report_percent(risk).text,
                        i ? "" : of_what, of->sets > 1 ? " " : "",
                        of->sets > 1 ? wind_words(record, of, winds->sets[i]) : "");
    }
    if (winds->count > MOST_SETS_NAMED)
        gb_text_add(text, "%s%s",
                    from_to(record, gb_report_percent(risks.least), gb_report_percent(risks.most)), of_what);
}

static void tell_failures(gb_text *text, const gb_record *record) {
    const gb_record_case *of = record->cases;
    const size_t limit = gb_record_focus(of, false);
    offering winds = {0};
    extremes reserve = {NAN, NAN};
    for (size_t set = 0; set < of->sets; set++) {
        const double reserve_mw = gb_report_value(of, GB_COL_RESERVE_BID, set, limit);
        if (!(reserve_mw > 0))
            continue;
        winds.sets[winds.count++] = set;
        reserve = (extremes){fmin(reserve.least, reserve_mw), fmax(reserve.most, reserve_mw)};
    }
    if (!winds.count) {
        gb_text_add(text, " It offers no reserve%s.",
                    isnan(of->risk_limits[limit]) ? ""
                    : of->certified               ? ": either that does not pay, or none can be certified"
                                    : ": either that does not pay, or the forecast leaves no room for it");
        return;
    }
    gb_text_add(text, " Its reserve of %s MW%s fails %s",
                from_to(record, gb_report_mw(of, reserve.least), gb_report_mw(of, reserve.most)),
                of->periods > 1 ? " on average" : "", of->limit_periods ? "in " : "");
    tell_risks(text, record, limit, &winds);
    if (of->risk_limits[limit] < 1)
        tell_verdict(text, of, limit, &winds);
    if (winds.count < of->sets)
        gb_text_add(text, "; in the other wind%s it offers none", of->sets - winds.count > 1 ? "s" : "");
    gb_text_add(text, ".");
}

static void tell_case(gb_text *text, const gb_record *record) {
    const gb_record_case *of = record->cases;
    tell_earnings(text, record, "");
    tell_failures(text, record);
    const extremes low = extremes_of(of, GB_COL_TOTAL_P05, (set_range){0, of->sets});
    if (of->periods > 1 && !isnan(low.least) && !of->certain_wind)
        gb_text_add(text, " %s in 20 it earns less than %s.", is_a_day(of) ? "On one such day" : "One time",
                    amounts(record, of, low));
}

static void tell_sweep(gb_text *text, const gb_report *report) {
    const gb_record *record = report->record;
    const size_t set = gb_report_ranked_set(record);
    const gb_record_case *best = record->cases;
    bool differ = false;
    bool as_long = true;
    bool any_reserve = false;
    for (const gb_record_case *of = record->cases; of < record->cases + record->case_count; of++) {
        differ |= gb_report_hourly_revenue(of, set) != gb_report_hourly_revenue(best, set);
        as_long &= gb_report_hours(of) == gb_report_hours(best);
        any_reserve |= gb_report_case_value(of, GB_COL_RESERVE_BID, set) > 0;
        best = gb_report_hourly_revenue(of, set) > gb_report_hourly_revenue(best, set) ? of : best;
    }
    gb_text_add(text, "%s the %zu cases", differ ? "Of" : "In each of", record->case_count);
    if (gb_view_most_sets(record) > 1)
        gb_text_add(text, "%s",
                    gb_report_set_is_common(record, set)
                        ? gb_view_say(record, " %s", wind_words(record, best, set))
                        : ", in the first wind set of each");
    gb_text_add(text, ", %s earns ",
                isnan(gb_report_common_limit(record)) ? gb_report_sweep_bid_name(report)
                                                      : bid_words(record, best));
    if (differ)
        gb_text_add(text, "most%s with %s: ", as_long ? "" : " by the hour",
                    gb_view_case_name(record, (size_t)(best - record->cases)));
    const set_range ranked = {set, set + 1};
    if (best->has_battery_cost)
        gb_text_add(text, "%s after any battery's cost. Before that cost it earns ",
                    amounts(record, best, extremes_of(best, GB_COL_NET_REVENUE, ranked)));
    tell_money(text, record, best, ranked);
    gb_text_add(text, any_reserve ? "." : ". It offers no reserve in any case.");
    if (any_reserve)
        gb_report_sweep_risks(record, set, text);
}

static const char *shown_mw(const gb_record *record, const gb_record_case *of, extremes span, double scale) {
    return from_to(record, gb_report_mw(of, scale * span.least), gb_report_mw(of, scale * span.most));
}

/* The answer of `bid`, which settles nothing. */
static void tell_offer(gb_text *text, const gb_record *record) {
    const gb_record_case *of = record->cases;
    const set_range sets = {0, of->sets};
    const extremes reserve = extremes_of(of, GB_COL_RESERVE_BID, sets);
    const extremes revenue = extremes_of(of, GB_COL_EXPECTED_TOTAL, sets);
    const extremes risk = extremes_of(of, GB_COL_RISK, sets);
    const bool is_long = of->periods > 1;
    int64_t date;
    if (record->case_count > 1)
        gb_text_add(text, "In the first of %zu cases (%s), %s", record->case_count,
                    gb_view_case_name(record, 0), bid_words(record, of));
    else if (gb_record_date(of, &date))
        gb_text_add(text, "For %s, %s", gb_day_format(date).text, bid_words(record, of));
    else
        gb_text_add(text, "T%s", bid_words(record, of) + 1);
    gb_text_add(
        text, " offers %s %s of energy and ",
        shown_mw(record, of, extremes_of(of, GB_COL_ENERGY_BID, sets), is_long ? gb_report_hours(of) : 1),
        is_long ? "MWh" : "MW");
    if (reserve.most > 0)
        gb_text_add(text, "%s%s MW of reserve", is_long ? "on average " : "",
                    shown_mw(record, of, reserve, 1));
    else
        gb_text_add(text, "no reserve");
    gb_text_add(text, "%s.", of->bids_per_set && of->sets > 1 ? ", depending on the wind" : "");
    if (isnan(revenue.least)) {
        gb_text_add(text, " Without a forecast it promises nothing.");
        return;
    }
    gb_text_add(text, " It promises %s %s", amounts(record, of, revenue), span_words(record, of));
    if (reserve.most > 0)
        gb_text_add(text, ", with a reserve that fails %s of the time%s",
                    from_to(record, gb_report_percent(risk.least), gb_report_percent(risk.most)),
                    is_long ? " sold" : "");
    gb_text_add(text, ".");
}

/* After settling there may be three sentences already, so it joins the last. */
static void tell_assumptions(gb_text *text, const gb_record *record) {
    const char *words = gb_view_assumptions(record);
    if (!*words || !text->length)
        return;
    text->length -= record->settled; /* the full stop */
    gb_text_add(text, "%s%s.", record->settled ? "; t" : " T", words + 1);
}

void gb_report_headline(const gb_record *record, gb_text *answer) {
    const gb_record_case *faithful;
    if (!record->settled) {
        tell_offer(answer, record);
    } else if (record->thresholds || record->sobol) {
        (record->thresholds ? gb_report_search_answer : gb_report_sobol_answer)(record, answer);
        tell_earnings(answer, record,
                      record->case_count > 1 ? " In the first case as it is written"
                                             : " In the study as it is written");
    } else if (record->case_count == 1) {
        tell_case(answer, record);
    } else if ((faithful = gb_report_models_verdict(record, answer))) {
        gb_text_add(answer, " With %s, %s earns ", faithful->model, bid_words(record, faithful));
        tell_money(answer, record, faithful, (set_range){0, faithful->sets});
        gb_text_add(answer, ".");
    } else {
        const gb_payback batteries = gb_report_batteries(record);
        if (!gb_payback_answer(&batteries, answer))
            tell_sweep(answer, &(gb_report){.record = record, .first = record->cases});
    }
    tell_assumptions(answer, record);
    const char *caveats = gb_view_caveats(record);
    gb_text_add(answer, "%s%s", *caveats ? " " : "", caveats);
}
