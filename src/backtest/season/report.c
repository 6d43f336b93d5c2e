#include "backtest/season/report.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "backtest/judge/audit.h"
#include "backtest/report/answer.h"
#include "backtest/season/luck.h"
#include "backtest/season/outlook_report.h"
#include "base/numbers.h"
#include "output/escape.h"

enum { MOST_LINES = 5 };

/* A pass is narrow if its worst audit uses more than this share of what may fail. The model of the gusts
 * alone has moved a real year's worst audit by an eighth. */
static const double NARROW_SHARE = 0.8;
/* Bids that fail this many times their limit rest on a forecast that is too sure of itself. */
static const double OVERRUN_FACTOR = 1.25;

/* The replays of `optimised` stand together. The one in `focus` has the limit nearest to the audit's. */
typedef struct {
    const gb_summary_row *first, *end, *focus;
} variants;

static variants variants_of(const gb_backtest_view *view) {
    const gb_summary_row *end = view->summary + view->first_case_replays;
    const gb_summary_row *row = view->summary;
    while (row < end && isnan(row->energy_only_revenue))
        row++;
    variants found = {row, row, row};
    for (; row < end && !isnan(row->energy_only_revenue); found.end = ++row)
        if (fabs(row->risk_limit - row->audit_limit) < fabs(found.focus->risk_limit - row->audit_limit))
            found.focus = row;
    return found;
}

bool gb_season_is_shown(const gb_backtest_view *view) {
    const variants all = variants_of(view);
    return all.first < all.end;
}

static size_t replay_of(const gb_summary_row *row) {
    return (size_t)row->replay;
}

size_t gb_season_focus(const gb_backtest_view *view) {
    return replay_of(variants_of(view).focus);
}

static void add_name(const gb_backtest_view *view, const gb_summary_row *row, gb_text *text) {
    if (isnan(row->risk_limit))
        gb_text_add(text, "fixed bid %td", row - variants_of(view).first + 1);
    else if (row->risk_limit == 1)
        gb_text_add(text, "no limit on risk");
    else
        gb_text_add(text, "a risk limit of %g%%", 100 * row->risk_limit);
}

static void describe_gain(const gb_backtest_view *view, const gb_summary_row *row, gb_text *lead,
                          gb_text *text) {
    const gb_gain *gain = &row->reserve_gain;
    gb_text_add(lead, "With ");
    add_name(view, row, lead);
    if (row->sold_share == 0) {
        gb_text_add(lead, ", no reserve was sold.");
        gb_text_add(
            text,
            "Reserve never paid at the expected prices, or the evidence left no room for the least bid.");
        return;
    }
    gb_text_add(lead, ", reserve would have %s ", gain->amount >= 0 ? "added" : "lost");
    gb_backtest_add_money(view, fabs(gain->amount), gain, lead);
    if (!isnan(gain->pct))
        gb_text_add(lead, ", or %s%% of what energy alone earns", gb_digits(fabs(gain->pct), 1).text);
    gb_text_add(lead, ".");
    gb_season_describe_luck(view, row, text);
    gb_text_add(text, " Reserve was sold for %s%% of the time.", gb_digits(100 * row->sold_share, 0).text);
}

static bool passes(const gb_summary_row *row) {
    return row->worst_audit_unavailability <= row->audit_limit;
}

static bool passes_narrowly(const gb_summary_row *row) {
    return passes(row) && row->worst_audit_unavailability > NARROW_SHARE * row->audit_limit;
}

static const char *narrowly(const gb_summary_row *row) {
    return passes_narrowly(row) ? ", if narrowly," : "";
}

static const char *narrow_margin(const gb_summary_row *row) {
    return passes_narrowly(row) ? ", but narrowly" : "";
}

/* The best earner of some replays, among those that sell reserve and pass, or among those that sell none. */
static const gb_summary_row *best_of(const gb_summary_row *first, const gb_summary_row *end, bool selling) {
    const gb_summary_row *best = NULL;
    for (const gb_summary_row *row = first; row < end; row++)
        if ((selling ? passes(row) : !(row->sold_share > 0)) &&
            (!best || row->daily_revenue > best->daily_revenue))
            best = row;
    return best;
}

static void describe_no_remedy(const gb_backtest_view *view, bool some_sell_none, gb_text *text) {
    const gb_summary_row *elsewhere =
        best_of(view->summary + view->first_case_replays, view->summary + view->replays, true);
    gb_text_add(text, " Nothing that %s%s would have passed every audit",
                some_sell_none ? "sold reserve" : "was tried", elsewhere ? " in this case" : "");
    if (!elsewhere) {
        const gb_summary_row *focus = variants_of(view).focus;
        const bool too_sure = focus->unavailability > OVERRUN_FACTOR * focus->risk_limit;
        gb_text_add(text, ": add lower limits%s.",
                    too_sure ? ", and let backtest.recalibrate correct bids that fail more than they promise"
                             : "");
        return;
    }
    gb_text_add(text, ", but “%s” would have%s with ", view->labels[replay_of(elsewhere)],
                narrowly(elsewhere));
    gb_backtest_add_case(view, replay_of(elsewhere), text);
    gb_text_add(text, ".");
}

/* Every strategy of the first case competes. One that sells no reserve has no audit to fail. */
static void describe_remedy(const gb_backtest_view *view, variants all, gb_text *text) {
    const gb_summary_row *end = view->summary + view->first_case_replays;
    const gb_summary_row *best = best_of(view->summary, end, true);
    const gb_summary_row *idle = best_of(view->summary, end, false);
    if (idle && idle->revenue > (best ? best : all.focus)->revenue)
        best = idle;
    if (!best) {
        describe_no_remedy(view, idle != NULL, text);
        return;
    }
    if (passes(all.focus) && best->revenue <= all.focus->revenue) {
        if (view->first_case_replays > 1)
            gb_text_add(text, " Nothing else that was tried%s earns more and passes too.",
                        view->record->case_count > 1 ? " in this case" : "");
        return;
    }
    const double cost = all.focus->revenue - best->revenue;
    gb_text_add(text, " The best that would have passed every audit%s is ", narrowly(best));
    if (best >= all.first && best < all.end)
        add_name(view, best, text);
    else
        gb_text_add(text, "“%s”", view->labels[replay_of(best)]);
    gb_text_add(text, ", which %s%s ", best == idle ? "sells no reserve and " : "",
                cost >= 0 ? "costs" : "earns a further");
    gb_backtest_add_money(view, fabs(cost), NULL, text);
    if (cost > 0 && all.focus->reserve_gain.amount > 0)
        gb_text_add(text, ", or %s%% of the gain",
                    gb_digits(100 * cost / all.focus->reserve_gain.amount, 0).text);
    gb_text_add(text, ".");
}

static void describe_audit(const gb_backtest_view *view, variants all, gb_text *lead, gb_text *text) {
    const gb_summary_row *row = all.focus;
    size_t count;
    const gb_day_row *days = gb_backtest_record_rows(view->record, GB_TABLE_DAYS, replay_of(row), &count);
    const gb_day_row *worst = days;
    while (worst + 1 < days + count && worst->audit_unavailability != row->worst_audit_unavailability)
        worst++;
    const gb_number_text failed = gb_sentence_percent(row->worst_audit_unavailability, row->audit_limit);
    gb_text_add(lead, "It would have %s%s.", passes(row) ? "passed every audit" : "failed an audit",
                narrow_margin(row));
    const size_t least = gb_audit_least_days((size_t)row->audit_days);
    const gb_day_row *oldest = (size_t)(worst - days) + 1 >= least ? worst + 1 - least : days;
    if (days[count - 1].date - days->date + 1 < row->audit_days || count < least)
        gb_text_add(text, "The replay is shorter than an audit's %g days, and is judged whole: %s%% failed",
                    row->audit_days, failed.text);
    else if (worst->date - oldest->date >= row->audit_days)
        gb_text_add(text,
                    "In the worst audit, which reaches back over a gap to hold %zu days up to %s, %s%% of "
                    "the time sold failed",
                    least, gb_day_format((int64_t)worst->date).text, failed.text);
    else
        gb_text_add(text, "In the worst %g days, up to %s, %s%% of the time sold failed", row->audit_days,
                    gb_day_format((int64_t)worst->date).text, failed.text);
    gb_text_add(text, ", where %g%% may.", 100 * row->audit_limit);
    if (passes_narrowly(row))
        gb_text_add(text, " Other weather, or another model of the gusts, could use up so narrow a margin.");
    describe_remedy(view, all, text);
}

/* As the end of the sentence on the audit. */
static void join_remedy(const gb_backtest_view *view, variants all, gb_text *text) {
    gb_text remedy = {.arena = view->arena};
    describe_remedy(view, all, &remedy);
    text->failed |= remedy.failed;
    if (!remedy.length || text->failed)
        return;
    const char *words = gb_text_string(&remedy) + 1;
    text->length--; /* the full stop */
    gb_text_add(text, "; %c%s", tolower((unsigned char)*words), words + 1);
}

static void tell_gain(const gb_backtest_view *view, const gb_gain *gain, gb_text *text) {
    gb_text_add(text, ", which is ");
    gb_backtest_add_money(view, fabs(gain->amount), gain, text);
    gb_text_add(text, " %s than energy alone.", gain->amount >= 0 ? "more" : "less");
}

static void tell_failures(const gb_summary_row *row, gb_text *text) {
    const gb_number_text in_all = gb_sentence_percent(row->unavailability, row->audit_limit);
    const gb_number_text worst = gb_sentence_percent(row->worst_audit_unavailability, row->audit_limit);
    gb_text_add(text, " Its reserve would have failed %s%% of the time sold", in_all.text);
    if (strcmp(in_all.text, worst.text) != 0)
        gb_text_add(text, ", and %s%% in the worst audit", worst.text);
    gb_text_add(text, ", so it would %shave kept the rule of %g%% availability%s.", passes(row) ? "" : "not ",
                100 * (1 - row->audit_limit), narrow_margin(row));
}

void gb_season_headline(const gb_backtest_view *view, gb_text *text) {
    const variants all = variants_of(view);
    const gb_summary_row *row = all.focus;
    const bool swept = view->record->case_count > 1;
    const bool follows_pool = text->length > 0; /* then the sentence on luck stands under the answer */
    const bool best_first =
        gb_backtest_names_cases(view) && !follows_pool; /* such a study asks for the best */
    if (best_first)
        gb_backtest_name_best_case(view, text);
    if (follows_pool && !swept) {
        gb_text_add(text, " At that limit");
    } else {
        gb_backtest_open_with_case(view, "With ", text);
        add_name(view, row, text);
    }
    gb_text_add(text, ", the %s would have earned ", follows_pool ? "pool" : "plant");
    gb_backtest_add_money(view, row->revenue, &row->reserve_gain, text);
    gb_text_add(text, " in %g day%s", row->days, row->days == 1 ? "" : "s");
    if (row->sold_share == 0) {
        gb_text_add(text, ", and would have sold no reserve.");
    } else {
        tell_gain(view, &row->reserve_gain, text);
        tell_failures(row, text);
    }
    if (swept && !best_first) {
        gb_backtest_name_best_case(view, text);
    } else if (!swept && row->sold_share > 0) {
        join_remedy(view, all, text);
        gb_text_add(text, "%s", follows_pool ? "" : " ");
        if (!follows_pool)
            gb_season_describe_luck(view, row, text);
    }
    gb_outlook_tell(row, text);
    gb_backtest_add_caveats(view, text);
}

gb_status gb_season_answer(const gb_backtest_view *view, bool answered, gb_text *terminal, gb_error *error) {
    const variants all = variants_of(view);
    gb_text parts[4], found = {.arena = view->arena}; /* of the gain and of the audit: a lead, and the rest */
    for (size_t i = 0; i < GB_COUNT(parts); i++)
        parts[i] = found;
    describe_gain(view, all.focus, &parts[0], &parts[1]);
    if (all.focus->sold_share > 0)
        describe_audit(view, all, &parts[2], &parts[3]);
    const char *opening = view->record->case_count > 1 ? "In the first case:" : "";
    gb_text_add(terminal, "\n%s%s", opening, *opening ? "\n" : "");
    for (size_t i = 0; i < GB_COUNT(parts) && parts[i].length; i++) {
        GB_TRY(gb_text_status(&parts[i], error));
        gb_escape(terminal, GB_FOR_TERMINAL, parts[i].bytes);
        gb_text_add(terminal, "\n");
        if (i % 2 || !answered)
            gb_sentence_add_unsaid(&found, parts[i].bytes, view->page->answer);
    }
    GB_TRY(gb_text_status(&found, error));
    gb_page_finding(view->page, opening, "%s", gb_text_string(&found));
    gb_text outlook = {.arena = view->arena};
    gb_outlook_tell(all.focus, &outlook);
    gb_text_add(terminal, "%s%s", gb_text_string(&outlook), outlook.length ? "\n" : "");
    return gb_text_status(&outlook, error);
}

static gb_status draw_months(const gb_backtest_view *view, const gb_summary_row *row, gb_error *error) {
    size_t count;
    const gb_month_row *months =
        gb_backtest_record_rows(view->record, GB_TABLE_MONTHS, replay_of(row), &count);
    const char **names;
    double *values; /* places, energy alone, the other places, and with reserve */
    GB_NEW(view->arena, names, count, error);
    GB_NEW(view->arena, values, 4 * count, error);
    for (size_t i = 0; i < count; i++) {
        GB_TRY(gb_string_format(view->arena, &names[i], error, "%.7s",
                                gb_day_format((int64_t)months[i].month).text));
        values[i] = (double)i - 0.2;
        values[count + i] = months[i].energy_only_revenue;
        values[2 * count + i] = (double)i + 0.2;
        values[3 * count + i] = months[i].revenue;
    }
    gb_figure figure = {view->arena, "months", .title = "Revenue by month"};
    GB_TRY(gb_string_format(view->arena, &figure.caption, error,
                            "For %s. Only the days that were judged count.", view->labels[replay_of(row)]));
    gb_figure_panel(&figure, NULL, (gb_axis){"Month", .categories = names, .category_count = count},
                    (gb_axis){gb_backtest_in_money(view, "Revenue (currency)"), .from_zero = true});
    for (size_t bars = 0; bars < 2; bars++)
        gb_figure_add(&figure, (gb_layer){GB_MARK_BARS, bars ? "With reserve" : "Energy alone", bars,
                                          .count = count, .x = values + 2 * bars * count,
                                          .y = values + (2 * bars + 1) * count, .width = 0.4});
    gb_page_figure(view->page, &figure);
    return GB_OK;
}

static gb_status draw_availability(const gb_backtest_view *view, variants all, gb_error *error) {
    gb_figure figure = {view->arena, "availability",
                        .caption = "A line under the dashed one would have failed the audit."};
    GB_TRY(gb_string_format(view->arena, &figure.title, error, "Availability over the last %g days",
                            all.focus->audit_days));
    gb_figure_panel(&figure, NULL, gb_backtest_date_axis,
                    (gb_axis){.label = "Available, of the time sold (%)"});
    const size_t lines = gb_size_min((size_t)(all.end - all.first), MOST_LINES);
    const size_t before = gb_size_min((size_t)(all.focus - all.first), MOST_LINES / 2);
    const gb_summary_row *from =
        (size_t)(all.end - all.focus) + before < lines ? all.end - lines : all.focus - before;
    for (size_t line = 0; line < lines; line++) {
        size_t count;
        const gb_day_row *days =
            gb_backtest_record_rows(view->record, GB_TABLE_DAYS, replay_of(from + line), &count);
        double *values;
        size_t shown = 0;
        GB_NEW(view->arena, values, 2 * count, error);
        for (const gb_day_row *day = days; day < days + count; day++) {
            values[shown] = day->date;
            values[count + shown] = 100 * (1 - day->audit_unavailability);
            shown += shown || !isnan(day->audit_unavailability);
        }
        gb_figure_add(&figure, (gb_layer){shown > 1 ? GB_MARK_LINE : GB_MARK_POINTS,
                                          view->labels[replay_of(from + line)], line, .count = shown,
                                          .x = values, .y = values + count});
    }
    gb_figure_add(&figure, (gb_layer){GB_MARK_HORIZONTAL, "The rule", GB_STYLE_INK, true, 1,
                                      .y = &(double){100 * (1 - all.focus->audit_limit)}});
    gb_page_figure(view->page, &figure);
    return GB_OK;
}

static gb_status draw_gains(const gb_backtest_view *view, variants all, gb_error *error) {
    const size_t count = (size_t)(all.end - all.first);
    double *values; /* two risks, the gain, and its interval */
    GB_NEW(view->arena, values, 5 * count, error);
    for (size_t i = 0; i < count; i++) {
        const gb_summary_row *row = all.first + i;
        values[i] = 100 * row->unavailability;
        values[count + i] = 100 * row->worst_audit_unavailability;
        values[2 * count + i] = row->reserve_gain.amount / row->days;
        values[3 * count + i] = row->reserve_gain.low / row->days;
        values[4 * count + i] = row->reserve_gain.high / row->days;
    }
    gb_figure figure = {
        view->arena, "gain-vs-risk", .title = "Gain against risk",
        .caption = "A point for each limit. Whiskers are 95% intervals from a block bootstrap of the days."};
    gb_figure_panel(
        &figure, NULL, (gb_axis){"Failed, of the time sold (%)", .from_zero = true},
        (gb_axis){gb_backtest_in_money(view, "Gain over energy alone (currency a day)"), .from_zero = true});
    gb_figure_add(&figure,
                  (gb_layer){GB_MARK_LINE_POINTS, "Over the whole replay", .count = count, .x = values,
                             .y = values + 2 * count, .low = values + 3 * count, .high = values + 4 * count});
    gb_figure_add(&figure, (gb_layer){GB_MARK_LINE_POINTS, "In the worst audit", 1, .count = count,
                                      .x = values + count, .y = values + 2 * count});
    gb_figure_add(&figure, (gb_layer){GB_MARK_VERTICAL, "The rule", GB_STYLE_INK, true, 1,
                                      .x = &(double){100 * all.focus->audit_limit}});
    gb_page_figure(view->page, &figure);
    return GB_OK;
}

gb_status gb_season_draw(const gb_backtest_view *view, gb_error *error) {
    const variants all = variants_of(view);
    GB_TRY(draw_months(view, all.focus, error));
    if (all.focus->sold_share > 0)
        GB_TRY(draw_availability(view, all, error));
    GB_TRY(gb_outlook_draw(view, all.focus, error));
    return all.end - all.first > 1 ? draw_gains(view, all, error) : GB_OK;
}
