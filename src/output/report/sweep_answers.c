/* A sweep in sentences. The bid that a producer would freely choose is kept apart from that under a limit. */
#include <string.h>

#include "output/report/parts.h"

enum { MOST_SETS_IN_A_SENTENCE = 4 };

/* Whether the bid that a column is about offers reserve. One that does not neither fails nor keeps a limit.
 */
static bool sells(const gb_record_case *of, gb_col column, size_t set) {
    const bool is_free = column == GB_COL_FREE_RISK || column == GB_COL_FREE_UNAVAILABILITY;
    return gb_report_case_value(of, is_free ? GB_COL_FREE_RESERVE_BID : GB_COL_RESERVE_BID, set) > 0;
}

static size_t idle_cases(const gb_record *record, size_t set) {
    size_t count = 0;
    for (const gb_record_case *of = record->cases; of < record->cases + record->case_count; of++)
        count += set < of->sets && !sells(of, GB_COL_RESERVE_BID, set);
    return count;
}

/* "from 1 (key = 2) to 3 (key = 4)", or "1 in every case"; NULL if no case has a value. A headline gives the
 * `scale`, and does without the long names of a grid's cases. */
static const char *span_words(const gb_record *record, gb_col column, size_t set, const char *scale) {
    const bool sellers_only = column == GB_COL_UNAVAILABILITY;
    size_t ends[2] = {0, 0};
    double values[2] = {INFINITY, -INFINITY};
    for (size_t c = 0; c < record->case_count; c++) {
        const double value = gb_report_case_value(&record->cases[c], column, set);
        if (sellers_only && !sells(&record->cases[c], column, set))
            continue;
        for (size_t end = 0; end < 2; end++)
            if (end ? value > values[end] : value < values[end]) {
                values[end] = value;
                ends[end] = c;
            }
    }
    if (values[0] > values[1])
        return NULL;
    const char *words[2];
    for (size_t end = 0; end < 2; end++)
        words[end] =
            gb_result_unit(column) == GB_UNIT_SHARE
                ? gb_view_say(record, "%s", gb_report_percent(values[end]).text)
                : gb_report_amount(record, values[end],
                                   gb_report_case_value(&record->cases[ends[end]], GB_COL_TOTAL_CI95, set));
    if (strcmp(words[0], words[1]) == 0)
        return gb_view_say(record, "%s%s %s", words[0], scale,
                           sellers_only && idle_cases(record, set) ? "where it is offered" : "in every case");
    if (*scale && record->key_count > 1)
        return gb_view_say(record, "from %s to %s%s", words[0], words[1], scale);
    return gb_view_say(record, "from %s%s (%s) to %s (%s)", words[0], scale,
                       gb_view_case_name(record, ends[0]), words[1], gb_view_case_name(record, ends[1]));
}

static bool has_verdict(const gb_record_case *of, size_t set, gb_verdict verdict) {
    const size_t limit = gb_record_focus(of, false);
    return sells(of, GB_COL_RESERVE_BID, set) &&
           gb_verdict_of(of, gb_record_whole(of), set, limit, of->risk_limits[limit]) == verdict;
}

static bool keeps_its_limit(const gb_record_case *of, size_t set) {
    return has_verdict(of, set, GB_SURELY_KEPT);
}

/* Where in the sweep the limit is kept, such as from which size of battery. */
static const char *kept_words(const gb_record *record, size_t set) {
    const double *values = record->key_count == 1 ? record->keys->numbers : NULL;
    size_t count = 0;
    const bool by_period = gb_verdict_is_by_period(record->cases);
    const char *periods = by_period ? " in its worst period" : "";
    size_t broken = 0;
    size_t least = 0;
    double greatest_other = -INFINITY;
    for (size_t c = 0; c < record->case_count; c++) {
        if (isnan(record->cases[c].risk_limits[0]))
            return "";
        broken += has_verdict(&record->cases[c], set, GB_SURELY_BROKEN);
        if (!keeps_its_limit(&record->cases[c], set))
            greatest_other = values ? fmax(greatest_other, values[c]) : INFINITY;
        else if (count++ == 0 || (values && values[c] < values[least]))
            least = c;
    }
    if (broken && broken + idle_cases(record, set) == record->case_count)
        return by_period ? ", and breaks its limit in its worst period" : ", and so breaks its limit";
    if (count == 0 || count == record->case_count)
        return count ? ", and keeps its limit in every case"
                     : gb_view_say(record, ", and is not shown to keep its limit%s in any case", periods);
    if (values && values[least] > greatest_other)
        return gb_view_say(record, ", and keeps its limit%s from %s up", periods,
                           gb_view_case_name(record, least));
    return gb_view_say(record, ", and is shown to keep its limit%s in %zu of the cases", periods, count);
}

static const char *limit_words(const gb_record *record, size_t set, bool is_limited) {
    const size_t idle = idle_cases(record, set);
    return gb_view_say(
        record, "%s%s", is_limited ? kept_words(record, set) : "",
        idle ? gb_view_say(record, "; in %zu of the %zu cases it offers no reserve", idle, record->case_count)
             : "");
}

/* A line for each set that has the column. */
static void tell_spans(gb_report *report, const char *lead, const char *opening, gb_col column) {
    const gb_record *record = report->record;
    gb_text lines = {.arena = record->arena};
    for (size_t set = 0; set < gb_size_min(gb_view_most_sets(record), GB_REPORT_MOST_LINES); set++) {
        const char *span = span_words(record, column, set, "");
        if (span)
            gb_text_add(&lines, "\n• %s: %s%s.", gb_view_common_set_name(record, set), span,
                        column == GB_COL_UNAVAILABILITY ? limit_words(record, set, true) : "");
        else if (column == GB_COL_UNAVAILABILITY && idle_cases(record, set))
            gb_text_add(&lines, "\n• %s: it offers no reserve.", gb_view_common_set_name(record, set));
    }
    if (lines.length)
        gb_page_finding(&report->page, lead, "%s%s", opening, gb_text_string(&lines));
}

static bool free_bids_are_settled(const gb_record *record) {
    for (size_t c = 0; c < record->case_count; c++)
        if (isnan(gb_report_case_value(&record->cases[c], GB_COL_FREE_UNAVAILABILITY, 0)))
            return false;
    return true;
}

/* It tells those of one wind set. */
static bool answer_has_risks(const gb_report *report) {
    return report->answers_sweep && gb_view_most_sets(report->record) == 1;
}

void gb_report_sweep_answers(gb_report *report) {
    const gb_record *record = report->record;
    const char *bid = gb_report_sweep_bid_name(report);
    const char *promised = span_words(record, GB_COL_FREE_RISK, 0, "");
    if (free_bids_are_settled(record))
        tell_spans(report, "With no limit,",
                   "the bid that the producer chooses really fails:", GB_COL_FREE_UNAVAILABILITY);
    else if (promised)
        gb_page_finding(&report->page, "With no limit,",
                        "the risk that the producer chooses to take%s is %s.",
                        gb_view_bids_differ_by_set(&(gb_view){.record = record, .rows = GB_VIEW_CASES})
                            ? " in the first wind set"
                            : "",
                        promised);
    if (!answer_has_risks(report))
        tell_spans(report, "Risk.",
                   gb_view_say(record, "Across the %zu cases, %s fails:", record->case_count, bid),
                   GB_COL_UNAVAILABILITY);
    tell_spans(report, "Revenue.", gb_view_say(record, "Across the cases, %s earns:", bid),
               GB_COL_ACTUAL_TOTAL);
}

void gb_report_sweep_risks(const gb_record *record, size_t set, gb_text *text) {
    const char *of_time = record->cases->periods > 1 ? " of the time sold" : " of the time";
    const bool is_limited = gb_report_common_limit(record) != 1;
    gb_text_add(text, " Its reserve fails %s%s.", span_words(record, GB_COL_UNAVAILABILITY, set, of_time),
                limit_words(record, set, is_limited));
    if (is_limited && free_bids_are_settled(record))
        gb_text_add(text, " Left to the prices, with no limit, the producer would fail %s.",
                    span_words(record, GB_COL_FREE_UNAVAILABILITY, set, of_time));
}

/* "3% to 58% of the time", over all cases and wind sets. False if there is no value. */
static bool tell_risks(gb_text *text, const gb_record *record, gb_col column) {
    double least = NAN;
    double most = NAN;
    for (const gb_record_case *of = record->cases; of < record->cases + record->case_count; of++)
        for (size_t set = 0; set < of->sets; set++) {
            if (column == GB_COL_UNAVAILABILITY && !sells(of, column, set))
                continue;
            least = fmin(least, gb_report_case_value(of, column, set));
            most = fmax(most, gb_report_case_value(of, column, set));
        }
    if (least < most && least < 0.001)
        gb_text_add(text, "up to ");
    else if (least < most)
        gb_text_add(text, "%s to ", gb_report_percent(least).text);
    gb_text_add(text, "%s of the time%s", gb_report_percent(most).text,
                record->cases->periods > 1 ? " sold" : "");
    return !isnan(most);
}

/* The free bid is judged as the limit whose bid it is. */
static bool freely_keeps_the_limit(const gb_record_case *of, size_t set) {
    for (size_t limit = 0; sells(of, GB_COL_FREE_RISK, set) && limit < of->limits; limit++)
        if (gb_report_value(of, GB_COL_RESERVE_BID, set, limit) ==
            gb_report_value(of, GB_COL_FREE_RESERVE_BID, set, limit))
            return gb_verdict_of(of, gb_record_whole(of), set, limit,
                                 of->risk_limits[gb_record_focus(of, false)]) == GB_SURELY_KEPT;
    return false;
}

/* " in every case for TI 10%, in 3 of the 8 cases for TI 30% and in no case for TI 50%." */
static void tell_counts(gb_text *text, const gb_record *record,
                        bool (*keeps)(const gb_record_case *, size_t)) {
    const size_t sets = gb_view_most_sets(record);
    const size_t told = gb_size_min(sets, MOST_SETS_IN_A_SENTENCE);
    size_t in_all = 0;
    for (size_t i = 0; i < sets * record->case_count; i++)
        in_all += keeps(&record->cases[i / sets], i % sets);
    if (in_all == 0 || in_all == sets * record->case_count) {
        gb_text_add(text, "in %s case", in_all ? "every" : "no");
        return;
    }
    for (size_t i = 0; i < told; i++) {
        const size_t set = told > 1 ? i * (sets - 1) / (told - 1) : 0;
        size_t count = 0;
        for (size_t c = 0; c < record->case_count; c++)
            count += keeps(&record->cases[c], set);
        gb_text_add(text, "%s", gb_report_joint(i, told));
        if (count == 0 || count == record->case_count)
            gb_text_add(text, "in %s case", count ? "every" : "no");
        else
            gb_text_add(text, "in %zu of the %zu cases", count, record->case_count);
        if (sets > 1)
            gb_text_add(text, " for %s", gb_view_common_set_name(record, set));
    }
}

static bool offers_none(const gb_record_case *of, size_t set) {
    return set < of->sets && !sells(of, GB_COL_RESERVE_BID, set);
}

static bool freely_offers_none(const gb_record_case *of, size_t set) {
    return set < of->sets && !sells(of, GB_COL_FREE_RISK, set);
}

static void tell_idle(gb_text *text, const gb_record *record,
                      bool (*is_idle)(const gb_record_case *, size_t)) {
    const size_t sets = gb_view_most_sets(record);
    for (size_t i = 0; i < sets * record->case_count; i++)
        if (is_idle(&record->cases[i / sets], i % sets)) {
            gb_text_add(text, " It offers no reserve ");
            tell_counts(text, record, is_idle);
            gb_text_add(text, ".");
            return;
        }
}

static void tell_free_bid(gb_report *report, double limit) {
    const gb_record *record = report->record;
    const bool settled = free_bids_are_settled(record);
    gb_text text = {.arena = record->arena};
    gb_text_add(&text, "the producer chooses a bid that %s ", settled ? "fails" : "it expects to fail");
    if (!tell_risks(&text, record, settled ? GB_COL_FREE_UNAVAILABILITY : GB_COL_FREE_RISK))
        return;
    if (settled && limit < 1) {
        gb_text_add(&text, ", and %s stays within a risk of %g%% ",
                    gb_verdict_is_by_period(record->cases) ? "its worst period" : "that", 100 * limit);
        tell_counts(&text, record, freely_keeps_the_limit);
    }
    gb_text_add(&text, settled ? "." : ". Add 1 to bidding.risk_limits to learn how often it really does.");
    tell_idle(&text, record, freely_offers_none);
    gb_report_finding(report, "Left to the prices,", &text);
}

void gb_report_sweep_opening(gb_report *report) {
    const gb_record *record = report->record;
    const double limit = gb_report_common_limit(record);
    tell_free_bid(report, limit);
    if (limit == 1 || answer_has_risks(report))
        return;
    gb_text text = {.arena = record->arena};
    gb_text risks = {.arena = record->arena};
    const bool any_sold = tell_risks(&risks, record, GB_COL_UNAVAILABILITY);
    gb_text_add(&text, "%s %s%s", isnan(limit) ? gb_report_sweep_bid_name(report) : "it makes a bid that",
                any_sold ? "fails " : "offers no reserve", any_sold ? gb_text_string(&risks) : "");
    if (any_sold && !isnan(limit)) {
        gb_text_add(&text, ", and %s stays within the limit ",
                    gb_verdict_is_by_period(record->cases) ? "its worst period" : "that");
        tell_counts(&text, record, keeps_its_limit);
    }
    gb_text_add(&text, ".");
    if (any_sold)
        tell_idle(&text, record, offers_none);
    text.failed = text.failed || risks.failed;
    gb_report_finding(report,
                      isnan(limit)
                          ? gb_view_say(record, "Across the %zu cases,", record->case_count)
                          : gb_view_say(record, "Made to promise a risk of at most %g%%,", 100 * limit),
                      &text);
}
