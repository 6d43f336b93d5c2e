#include "backtest/report/answer.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "backtest/report/ranking.h"

/* Follows its subject. */
static void describe_gain(const gb_backtest_view *view, const gb_gain *gain, const char *rival,
                          gb_text *text) {
    gb_text_add(text, " gains ");
    gb_backtest_add_money(view, gain->amount, gain, text);
    if (!isnan(gain->pct))
        gb_text_add(text, " (%s%%)", gb_digits(gain->pct, fabs(gain->pct) < 1 ? 2 : 1).text);
    gb_text_add(text, " over %s", rival);
    if (isnan(gain->low)) {
        gb_text_add(text, ", on too few days to tell that from luck.");
        return;
    }
    gb_text_add(text, ", with a 95%% interval ");
    gb_backtest_add_interval(view, gain, text);
    gb_text_add(text, "%s.", gain->low <= 0 ? ": that may be luck" : "");
}

static bool fails_audit(const gb_summary_row *row) {
    return row->worst_audit_unavailability > row->audit_limit;
}

/* Its revenue is no recommendation if its reserve would not have been allowed. */
static const char *audit_words(const gb_summary_row *row) {
    return fails_audit(row) ? ", but would have failed an audit" : "";
}

/* Of the first case; the best again if there is no other. */
static size_t second_best(const gb_backtest_view *view) {
    size_t second = view->best;
    for (size_t replay = 0; replay < view->first_case_replays; replay++)
        if (replay != view->best &&
            (second == view->best || view->summary[replay].revenue > view->summary[second].revenue))
            second = replay;
    return second;
}

/* Follows "is" or "earned". */
static void describe_yardstick(const gb_backtest_view *view, const gb_summary_row *row, gb_text *text) {
    const bool exceeds = row->revenue > row->perfect_revenue;
    if (exceeds || !(row->performance_ratio >= 0))
        gb_text_add(text, " %s than the ", exceeds ? "more" : "less");
    else
        gb_text_add(text, " %s%% of the ", gb_digits(100 * row->performance_ratio, 1).text);
    gb_backtest_add_money(view, row->perfect_revenue, NULL, text);
    gb_text_add(text, " that energy alone would have earned with an exact forecast%s.",
                !exceeds               ? ""
                : row->sold_share == 0 ? ", because favourable imbalances pay on top"
                                       : ", because reserve and favourable imbalances pay on top");
}

void gb_backtest_add_case(const gb_backtest_view *view, size_t replay, gb_text *text) {
    const gb_backtest_record *record = view->record;
    for (size_t key = 0; key < record->key_count; key++)
        gb_text_add(text, "%s%s = %s", key ? ", " : "", record->swept_keys[key],
                    gb_backtest_swept_text(record, replay, key));
}

static size_t best_of_all_cases(const gb_backtest_view *view) {
    size_t best = view->best;
    for (size_t replay = view->first_case_replays; replay < view->replays; replay++)
        if (gb_backtest_daily_net(&view->summary[replay]) > gb_backtest_daily_net(&view->summary[best]))
            best = replay;
    return best;
}

void gb_backtest_open_with_case(const gb_backtest_view *view, const char *capitalised, gb_text *text) {
    gb_text_add(text, "%s", text->length ? " " : "");
    if (view->record->case_count == 1) {
        gb_text_add(text, "%s", capitalised);
        return;
    }
    gb_text_add(text, "In the first case (");
    gb_backtest_add_case(view, 0, text);
    gb_text_add(text, "), %c%s", tolower((unsigned char)*capitalised), capitalised + 1);
}

/* Follows the words on a best replay that fails an audit. */
static void name_best_that_passes(const gb_backtest_view *view, gb_text *text) {
    const gb_summary_row *best = NULL;
    for (const gb_summary_row *row = view->summary; row < view->summary + view->replays; row++)
        if (row->sold_share > 0 && !fails_audit(row) &&
            (!best || gb_backtest_daily_net(row) > gb_backtest_daily_net(best)))
            best = row;
    if (!best) {
        gb_text_add(text, ", as would all that sold reserve");
        return;
    }
    gb_text_add(text, "; the best that passes is “%s” with ", view->labels[best - view->summary]);
    gb_backtest_add_case(view, (size_t)(best - view->summary), text);
    gb_text_add(text, ", at ");
    gb_backtest_add_money(view, gb_backtest_daily_net(best), NULL, text);
    gb_text_add(text, " a day");
}

void gb_backtest_name_best_case(const gb_backtest_view *view, gb_text *answer) {
    const size_t best = best_of_all_cases(view);
    const gb_summary_row *row = &view->summary[best];
    gb_text text = {.arena = view->arena};
    gb_text_add(&text, "Of the %zu cases, “%s” earned most with ", view->record->case_count,
                view->labels[best]);
    gb_backtest_add_case(view, best, &text);
    gb_text_add(&text, ": ");
    gb_backtest_add_money(view, gb_backtest_daily_net(row), NULL, &text);
    gb_text_add(&text, " a day%s", isnan(view->summary->battery_cost) ? "" : " after any battery's cost");
    if (view->record->cases[best] != 0) {
        gb_text_add(&text, ", which is ");
        gb_backtest_add_money(view,
                              gb_backtest_daily_net(row) - gb_backtest_daily_net(&view->summary[view->best]),
                              NULL, &text);
        gb_text_add(&text, " a day more than the best of the first case");
        if (isnan(view->summary->battery_cost) && row->case_gain.low <= 0)
            gb_text_add(&text, " (a lead that may be luck)");
    }
    gb_text_add(&text, "%s", audit_words(row));
    if (fails_audit(row))
        name_best_that_passes(view, &text);
    else if (view->record->cases[best] != 0 && row->sold_share > 0 && !isnan(row->worst_audit_unavailability))
        gb_text_add(&text, ", and would have passed every audit");
    gb_text_add(&text, ".");
    gb_sentence_add(answer, &text);
}

static const char *caveats_of(const gb_backtest_view *view, size_t replay) {
    return view->record->caveats ? view->record->caveats[(size_t)view->record->cases[replay]] : "";
}

static void add_caveats_of(const gb_backtest_view *view, size_t replay, gb_text *text) {
    if (!*caveats_of(view, replay))
        return;
    gb_text_add(text, "%s", text->length ? " " : "");
    if (view->record->case_count > 1) {
        gb_text_add(text, "With ");
        gb_backtest_add_case(view, replay, text);
        gb_text_add(text, ": ");
    }
    gb_text_add(text, "%s", caveats_of(view, replay));
}

void gb_backtest_add_caveats(const gb_backtest_view *view, gb_text *text) {
    const size_t best = best_of_all_cases(view);
    size_t first = 0;
    while (first + 1 < view->replays && !*caveats_of(view, first))
        first++;
    add_caveats_of(view, first, text);
    if (strcmp(caveats_of(view, best), caveats_of(view, first)) != 0)
        add_caveats_of(view, best, text);
}

static void tell_gain_over_rival(const gb_backtest_view *view, gb_text *text) {
    const size_t rival = view->best ? 0 : second_best(view);
    if (rival == view->best)
        return;
    const gb_gain *behind = &view->summary[rival].gain;
    gb_text_add(text, " It");
    describe_gain(view,
                  view->best ? &view->summary[view->best].gain
                             : &(gb_gain){-behind->amount, -behind->high, -behind->low, NAN},
                  view->labels[rival], text);
}

/* `is_known` if the page's answer has given its revenue. */
static void tell_best(const gb_backtest_view *view, bool is_known, gb_text *text) {
    const gb_summary_row *best = &view->summary[view->best];
    const bool swept = view->record->case_count > 1;
    gb_backtest_open_with_case(view, "The strategy", text);
    gb_text_add(text, " “%s” earned", view->labels[view->best]);
    if (!is_known) {
        gb_text_add(text, "%s", view->first_case_replays > 1 ? " most: " : " ");
        gb_backtest_add_money(view, best->revenue, &best->reserve_gain, text);
        gb_text_add(text, " in %g day%s%s%s", best->days, best->days == 1 ? "" : "s", audit_words(best),
                    swept ? "; that is" : ". That is"); /* a sweep's answer has one more thing to say */
    }
    describe_yardstick(view, best, text);
    tell_gain_over_rival(view, text);
    if (swept)
        gb_backtest_name_best_case(view, text);
}

void gb_backtest_headline(const gb_backtest_view *view, gb_text *text) {
    tell_best(view, false, text);
    gb_backtest_add_caveats(view, text);
}

/* The intervals are against the first strategy, so they say nothing of a narrow lead over another. */
static void describe_lead(const gb_backtest_view *view, gb_text *text) {
    const size_t second = second_best(view);
    if (view->best == 0 || second == 0)
        return;
    gb_text_add(text, "%sThe lead of “%s” over “%s” is ", text->length ? " " : "", view->labels[view->best],
                view->labels[second]);
    gb_backtest_add_money(view, view->summary[view->best].revenue - view->summary[second].revenue, NULL,
                          text);
    gb_text_add(text, "%s.",
                isnan(view->summary[view->best].gain.low)
                    ? ""
                    : "; list that strategy first to get an interval for it");
}

static void describe_case_gain(const gb_backtest_view *view, gb_text *text) {
    const size_t best = best_of_all_cases(view);
    if (best == view->best || isnan(view->summary[best].case_gain.amount))
        return;
    gb_text_add(text, "%sWith ", text->length ? " " : "");
    gb_backtest_add_case(view, best, text);
    gb_text_add(text, "%s, “%s”", isnan(view->summary->battery_cost) ? "" : ", and before any battery's cost",
                view->labels[best]);
    describe_gain(view, &view->summary[best].case_gain, "the first case", text);
}

gb_status gb_backtest_findings(const gb_backtest_view *view, bool with_headline, bool best_is_known,
                               gb_error *error) {
    gb_text text = {.arena = view->arena};
    if (with_headline)
        tell_best(view, best_is_known, &text);
    describe_lead(view, &text);
    describe_case_gain(view, &text);
    GB_TRY(gb_text_status(&text, error));
    gb_text unsaid = {.arena = view->arena};
    gb_sentence_add_unsaid(&unsaid, gb_text_string(&text), view->page->answer);
    if (unsaid.length)
        gb_page_finding(view->page, "", "%s", gb_text_string(&unsaid));
    return gb_text_status(&unsaid, error);
}
