/* The answer in three sentences and its caveats, for a reader who reads no further. */
#include <ctype.h>
#include <string.h>

#include "output/record/plants.h"
#include "output/report/batteries.h"
#include "output/report/parts.h"
#include "output/report/report.h"

enum { MOST_SETS_NAMED = 4 };

static const double MOSTLY_FAILING = 0.5;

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
    double ci95; /* of money: the widest */
} extremes;

static extremes extremes_of(const gb_record_case *of, gb_col column, set_range sets) {
    extremes found = {NAN, NAN, NAN};
    for (size_t set = sets.first; set < sets.end; set++) {
        found.ci95 = fmax(found.ci95, gb_report_money_ci95(of, column, set, gb_record_focus(of, false)));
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

static const char *amounts(const gb_record *record, extremes span) {
    const gb_number_text least =
        gb_sentence_amount(span.least, fmax(span.ci95, gb_sentence_as_coarse_as(span.most)));
    const char *most = gb_report_amount(record, span.most, span.ci95);
    return strcmp(least.text, gb_sentence_amount(span.most, span.ci95).text) == 0
               ? most
               : gb_view_say(record, "%s to %s", least.text, most);
}

/* "76.4 EUR an hour, which is 3.14 EUR more than energy alone would earn". Results of format 1 know only the
 * first. */
static void tell_money(gb_text *text, const gb_record *record, const gb_record_case *of, set_range sets) {
    gb_text_add(text, "%s %s", amounts(record, extremes_of(of, GB_COL_ACTUAL_TOTAL, sets)),
                span_words(record, of));
    const extremes gain = extremes_of(of, GB_COL_RESERVE_GAIN, sets);
    if (isnan(gain.least))
        return;
    if (gain.least == 0 && gain.most == 0)
        gb_text_add(text, ", the same as energy alone");
    else if (gain.least >= 0 || gain.most <= 0)
        gb_text_add(text, ", which is %s %s than energy alone would earn",
                    amounts(record, gain.most > 0 ? gain : (extremes){-gain.most, -gain.least, gain.ci95}),
                    gain.most > 0 ? "more" : "less");
    else
        gb_text_add(text, ", which is from %s less to %s more than energy alone would earn",
                    gb_sentence_amount(-gain.least, gain.ci95).text,
                    gb_report_amount(record, gain.most, gain.ci95));
}

/* A few past days can leave even the first digit of their 5% quantile open. */
static void tell_bad_day(gb_text *text, const gb_record *record, extremes low) {
    if (isnan(low.least))
        return;
    const double first_place = pow(10, floor(log10(fmax(fabs(low.least), fabs(low.most)))));
    const bool rough = first_place > 0 && low.ci95 >= first_place;
    if (rough) {
        low.least = first_place * round(low.least / first_place);
        low.most = first_place * round(low.most / first_place);
    }
    gb_text_add(text, "; %s in 20 it earns less than %s%s",
                is_a_day(record->cases) ? "on one such day" : "one time", rough ? "roughly " : "",
                amounts(record, low));
}

static void tell_earnings(gb_text *text, const gb_record *record) {
    const gb_record_case *of = record->cases;
    const set_range sets = {0, of->sets};
    gb_text_add(text, "%s%s earns ", of->sets > 1 ? "Depending on the wind, t" : "T",
                bid_words(record, of) + 1);
    tell_money(text, record, of, sets);
    if (of->periods > 1 && !of->certain_wind)
        tell_bad_day(text, record, extremes_of(of, GB_COL_TOTAL_P05, sets));
    gb_text_add(text, ".");
}

/* The wind sets in which a bid offers reserve. */
typedef struct {
    size_t count, sets[GB_MAX_WIND_SETS];
} offering;

static void tell_verdict(gb_text *text, const gb_record_case *of, size_t limit, const offering *winds) {
    size_t counts[GB_SURELY_BROKEN + 1] = {0};
    double worst = 0;
    for (size_t i = 0; i < winds->count; i++) {
        counts[gb_verdict_of(of, gb_record_whole(of), winds->sets[i], limit, of->risk_limits[limit])]++;
        worst = fmax(worst, gb_verdict_worst_risk(of, winds->sets[i], limit));
    }
    const size_t broken = counts[GB_SURELY_BROKEN];
    const bool by_period = gb_verdict_is_by_period(of);
    if (by_period)
        gb_text_add(text, ", and %s%s%% in the worst period", winds->count > 1 ? "up to " : "",
                    gb_sentence_percent(worst, of->risk_limits[limit]).text);
    if (broken) {
        gb_text_add(text, ", so it breaks the limit%s", by_period ? " there" : "");
        if (broken < winds->count)
            gb_text_add(text, " in %zu of these %zu winds", broken, winds->count);
    } else if (counts[GB_SURELY_KEPT] == winds->count) {
        gb_text_add(text, ", so it keeps the limit%s", by_period ? " in every period" : "");
    } else if (by_period && counts[GB_BARELY_BROKEN]) {
        gb_text_add(text, ", which is above the limit by no more than chance explains");
    } else {
        gb_text_add(text, ", %s too near the limit to tell whether it is kept",
                    winds->count > 1 && !by_period ? "and at least one of these is" : "which is");
    }
}

/* One that is just above the limit must not read as the limit. */
static const char *risk_words(const gb_record *record, double risk, double risk_limit) {
    return risk > risk_limit && risk >= 0.001
               ? gb_view_say(record, "%s%%", gb_sentence_percent(risk, risk_limit).text)
               : gb_view_say(record, "%s", gb_report_percent(risk).text);
}

static void tell_risks(gb_text *text, const gb_record *record, size_t limit, const offering *winds) {
    const gb_record_case *of = record->cases;
    const char *of_what = of->limit_periods ? " of the periods"
                          : of->periods > 1 ? " of the time sold"
                                            : " of the time";
    extremes risks = {NAN, NAN, NAN};
    for (size_t i = 0; i < winds->count; i++) {
        const double risk = gb_verdict_risk(of, gb_record_whole(of), winds->sets[i], limit);
        risks = (extremes){fmin(risks.least, risk), fmax(risks.most, risk), NAN};
        if (winds->count <= MOST_SETS_NAMED)
            gb_text_add(text, "%s%s%s%s%s", gb_report_joint(i, winds->count),
                        risk_words(record, risk, of->risk_limits[limit]), i ? "" : of_what,
                        of->sets > 1 ? " " : "", of->sets > 1 ? wind_words(record, of, winds->sets[i]) : "");
    }
    if (winds->count > MOST_SETS_NAMED)
        gb_text_add(text, "%s%s",
                    from_to(record, gb_report_percent(risks.least), gb_report_percent(risks.most)), of_what);
}

static void tell_failures(gb_text *text, const gb_record *record) {
    const gb_record_case *of = record->cases;
    const size_t limit = gb_record_focus(of, false);
    offering winds = {0};
    extremes reserve = {NAN, NAN, NAN};
    for (size_t set = 0; set < of->sets; set++) {
        const double reserve_mw = gb_report_value(of, GB_COL_RESERVE_BID, set, limit);
        if (!(reserve_mw > 0))
            continue;
        winds.sets[winds.count++] = set;
        reserve = (extremes){fmin(reserve.least, reserve_mw), fmax(reserve.most, reserve_mw), NAN};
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

/* What the best case earns is no recommendation if its reserve fails too often. */
static void tell_breach(gb_text *text, const gb_record *record, const gb_record_case *of, size_t set) {
    const size_t limit = gb_record_focus(of, false);
    const double risk_limit = of->risk_limits[limit];
    const double risk = gb_verdict_risk(of, gb_record_whole(of), set, limit);
    const bool broken = gb_verdict_of(of, gb_record_whole(of), set, limit, risk_limit) >= GB_BARELY_BROKEN;
    if (broken && gb_verdict_is_by_period(of))
        gb_text_add(text, ", but there its reserve fails %s in the worst period",
                    risk_words(record, gb_verdict_worst_risk(of, set, limit), risk_limit));
    else if (broken || risk > MOSTLY_FAILING)
        gb_text_add(text, ", but there its reserve fails %s%s of the %s", of->limit_periods ? "in " : "",
                    risk_words(record, risk, risk_limit),
                    of->limit_periods ? "periods"
                    : of->periods > 1 ? "time sold"
                                      : "time");
}

/* Gives the case that earns most. */
static const gb_record_case *tell_sweep(gb_text *text, const gb_report *report) {
    const gb_record *record = report->record;
    const size_t set = gb_report_ranked_set(record);
    const gb_record_case *best = record->cases;
    bool differ = false;
    bool as_long = true;
    bool any_reserve = false;
    bool risks_differ = false;
    for (const gb_record_case *of = record->cases; of < record->cases + record->case_count; of++) {
        differ |= gb_report_hourly_revenue(of, set) != gb_report_hourly_revenue(best, set);
        as_long &= gb_report_hours(of) == gb_report_hours(best);
        risks_differ |= gb_report_case_value(of, GB_COL_UNAVAILABILITY, set) !=
                        gb_report_case_value(best, GB_COL_UNAVAILABILITY, set);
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
        gb_text_add(text, "%s after any battery's cost, and before it ",
                    amounts(record, extremes_of(best, GB_COL_NET_REVENUE, ranked)));
    tell_money(text, record, best, ranked);
    if (differ && risks_differ) /* or else the next sentence says it */
        tell_breach(text, record, best, set);
    gb_text_add(text, any_reserve ? "." : ". It offers no reserve in any case.");
    if (any_reserve)
        gb_report_sweep_risks(record, set, text);
    return best;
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
    if (record->case_count > 1)
        gb_text_add(text, "In the first of %zu cases (%s), %s", record->case_count,
                    gb_view_case_name(record, 0), bid_words(record, of));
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
    gb_text_add(text, " It promises %s %s", amounts(record, revenue), span_words(record, of));
    if (reserve.most > 0)
        gb_text_add(text, ", with a reserve that fails %s of the time%s",
                    from_to(record, gb_report_percent(risk.least), gb_report_percent(risk.most)),
                    is_long ? " sold" : "");
    gb_text_add(text, ".");
}

/* "downward reserve (capacity_down) on 2025-09-17", as far as all cases agree; "" without a common date. */
static const char *delivery_words(const gb_record *record) {
    const gb_record_case *first = record->cases;
    int64_t date, other;
    bool same_product = true;
    if (!gb_record_date(first, &date))
        return "";
    for (const gb_record_case *of = first; of < first + record->case_count; of++) {
        if (!gb_record_date(of, &other) || other != date)
            return "";
        same_product &= of->product == first->product && strcmp(of->product_name, first->product_name) == 0;
    }
    return gb_view_say(record, "%s%s%s", same_product ? gb_report_product(record) : "",
                       same_product ? " on " : "", gb_day_format(date).text);
}

static gb_report_subject tell_results(gb_text *text, const gb_record *record) {
    if (!record->settled) {
        tell_offer(text, record);
        return (gb_report_subject){0};
    }
    /* The study's own bid is left out: it is not what was asked about, and may nearly always fail. */
    if (record->thresholds || record->sobol) {
        (record->thresholds ? gb_report_search_answer : gb_report_sobol_answer)(record, text);
        return (gb_report_subject){0};
    }
    if (record->case_count == 1) {
        tell_earnings(text, record);
        tell_failures(text, record);
        return (gb_report_subject){record->cases, false};
    }
    const gb_record_case *faithful = gb_report_models_verdict(record, text);
    if (faithful) {
        gb_text_add(text, " With %s, %s earns ", faithful->model, bid_words(record, faithful));
        tell_money(text, record, faithful, (set_range){0, faithful->sets});
        gb_text_add(text, ".");
        return (gb_report_subject){faithful, false};
    }
    const gb_payback batteries = gb_report_batteries(record);
    if (gb_payback_answer(&batteries, text))
        return (gb_report_subject){0};
    return (gb_report_subject){tell_sweep(text, &(gb_report){.record = record, .first = record->cases}),
                               true};
}

gb_report_subject gb_report_headline(const gb_record *record, gb_text *answer) {
    gb_text results = {.arena = record->arena}, assumed = results;
    const gb_report_subject subject = tell_results(&results, record);
    const char *words = gb_text_string(&results), *delivery = delivery_words(record);
    answer->failed |= results.failed;
    if (*delivery && *words)
        gb_text_add(answer, "For %s, %c%s", delivery, tolower((unsigned char)*words), words + 1);
    else
        gb_text_add(answer, "%s", words);
    const gb_plant_view plants = gb_record_plant_view(record);
    gb_plants_answer(&plants, answer);
    if (*record->cases->assumed)
        gb_text_add(&assumed, "T%s.", gb_view_assumptions(record) + 1);
    gb_sentence_add(answer, &assumed);
    const char *caveats = gb_view_caveats(record);
    gb_text_add(answer, "%s%s", *caveats ? " " : "", caveats);
    return subject;
}
