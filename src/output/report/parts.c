#include "output/report/parts.h"

#include <string.h>

#include "output/incentive/record.h"

const gb_axis gb_promised_risk_axis = {.label = "Promised risk (share of steps)", .from_zero = true};
const gb_axis gb_realised_risk_axis = {.label = "Realised risk (share of steps)", .from_zero = true};
const gb_layer gb_as_promised = {
    .mark = GB_MARK_DIAGONAL, .label = "As promised", .style = GB_STYLE_INK, .dashed = true};

double *gb_report_numbers(gb_report *report, size_t count) {
    double *numbers = gb_arena_alloc(report->record->arena, count, sizeof *numbers);
    report->page.html.failed = report->page.html.failed || !numbers;
    return numbers;
}

gb_number_text gb_report_percent(double share) {
    const bool small = share != 0 && fabs(share) < 0.001;
    gb_number_text number =
        gb_digits(100 * share, small ? gb_decimals_for(fabs(100 * share), 1) : share != 0);
    memcpy(number.text + strlen(number.text), "%", 2);
    return number;
}

const char *gb_report_product(const gb_record *record) {
    const gb_record_case *of = record->cases;
    const char *words = gb_view_say(record, "%s%s reserve", gb_products[of->product].name,
                                    of->product == GB_PRODUCT_SYMMETRIC ? "" : "ward");
    return *of->product_name ? gb_view_say(record, "%s (%s)", words, of->product_name) : words;
}

const char *gb_report_currency(const gb_record *record) {
    return record->provenance.currency;
}

const char *gb_report_currency_words(const gb_record *record) {
    return *gb_report_currency(record) ? gb_report_currency(record) : "the currency of the prices";
}

const char *gb_report_amount(const gb_record *record, double amount, double ci95) {
    gb_text text = {.arena = record->arena};
    gb_sentence_add_money(&text, amount, ci95, gb_report_currency(record));
    return text.failed ? "?" : gb_text_string(&text);
}

double gb_report_money_ci95(const gb_record_case *of, gb_col column, size_t set, size_t limit) {
    const gb_col own = gb_result_interval(column);
    const double ci95 = own < GB_COL_COUNT ? gb_report_value(of, own, set, limit) : NAN;
    return isnan(ci95) ? gb_report_value(of, GB_COL_TOTAL_CI95, set, limit) : ci95;
}

const char *gb_report_unit(const gb_record *record, const char *unit) {
    return gb_string_in_currency(record->arena, unit, gb_report_currency(record));
}

const char *gb_report_money_label(const gb_report *report, const char *what, const char *span) {
    const char *whole = report->first->periods > 1 ? "day" : "period";
    return gb_view_say(report->record, "%s (%s per %s)", what, gb_report_unit(report->record, "currency"),
                       span ? span : whole);
}

const char *gb_report_key_name(const char *path) {
    return gb_view_key_name(&(gb_record_key){.path = path});
}

const char *gb_report_key_label(const gb_record *record, const char *path, const char *unit) {
    return *unit ? gb_view_say(record, "%s (%s)", gb_report_key_name(path), gb_report_unit(record, unit))
                 : gb_report_key_name(path);
}

void gb_report_finding(gb_report *report, const char *lead, const gb_text *text) {
    report->page.html.failed = report->page.html.failed || text->failed;
    if (text->length)
        gb_page_finding(&report->page, lead, "%s", gb_text_string(text));
}

const char *gb_report_bid_name(const gb_report *report, size_t limit) {
    const gb_record_case *of = report->first;
    if (!isnan(of->risk_limits[limit]))
        return gb_view_say(report->record, "the bid for a risk limit of %g%%", 100 * of->risk_limits[limit]);
    return gb_view_say(report->record, "the fixed bid of %s MW of energy and %s MW of reserve",
                       gb_report_mw(of, gb_report_value(of, GB_COL_ENERGY_BID, 0, limit)).text,
                       gb_report_mw(of, gb_report_value(of, GB_COL_RESERVE_BID, 0, limit)).text);
}

const char *gb_report_studied_bid_name(const gb_record *record, const char *result, double risk_limit) {
    if (gb_result_is_of_free_bid(result))
        return "the bid that the producer freely chooses";
    if (!isnan(risk_limit))
        return gb_view_say(record, "the bid for a risk limit of %g%%", 100 * risk_limit);
    if (!isnan(record->cases->risk_limits[0]))
        return "the bid under its limit";
    return record->cases->limits > 1 ? "the fixed bid with the most reserve" : "the fixed bid";
}

size_t gb_report_best_keeping(const gb_record_case *of, size_t set, double risk_limit) {
    const double *total = gb_record_whole_front(of, GB_COL_ACTUAL_TOTAL, set);
    size_t best = of->limits;
    for (size_t limit = 0; limit < of->limits; limit++) {
        const gb_verdict verdict = gb_verdict_of(of, gb_record_whole(of), set, limit, risk_limit);
        if (verdict == GB_SURELY_KEPT && (best == of->limits || total[limit] > total[best]))
            best = limit;
    }
    return best;
}

size_t gb_report_furthest(const gb_record_case *of, gb_col column, size_t set) {
    const double *deviation = gb_record_whole_front(of, column, set);
    size_t worst = 0;
    for (size_t limit = 1; limit < of->limits; limit++)
        if (fabs(deviation[limit]) > fabs(deviation[worst]) || isnan(deviation[worst]))
            worst = limit;
    return worst;
}

gb_figure gb_report_figure(const gb_report *report, const char *name, const char *title,
                           const char *caption) {
    return (gb_figure){.arena = report->record->arena, .name = name, .title = title, .caption = caption};
}

void gb_report_add_front(gb_figure *figure, const gb_record_case *of, size_t set, gb_col x, gb_col y,
                         gb_layer look) {
    /* Joined in the order of the reserve bids, which is that of risk too. */
    size_t order[GB_MAX_LIMITS];
    const double *reserve_mw = gb_record_whole_front(of, GB_COL_RESERVE_BID, set);
    size_t count = 0;
    for (size_t limit = 0; limit < of->limits; limit++) {
        if (gb_view_first_equal(of, set, limit) != limit)
            continue;
        size_t place = count++;
        for (; place && reserve_mw[order[place - 1]] > reserve_mw[limit]; place--)
            order[place] = order[place - 1];
        order[place] = limit;
    }
    double across[GB_MAX_LIMITS];
    double values[GB_MAX_LIMITS];
    double low[GB_MAX_LIMITS];
    double high[GB_MAX_LIMITS];
    const bool in_percent = y == GB_COL_DEVIATION_TOTAL;
    const gb_col interval = in_percent ? GB_COL_TOTAL_CI95 : gb_result_interval(y);
    for (size_t i = 0; i < count; i++) {
        double ci95 = interval < GB_COL_COUNT ? gb_report_value(of, interval, set, order[i]) : NAN;
        if (in_percent)
            ci95 = gb_percent_of(ci95, gb_report_value(of, GB_COL_EXPECTED_TOTAL, set, order[i]));
        across[i] = x < GB_COL_COUNT ? gb_report_value(of, x, set, order[i]) : (double)set;
        values[i] = gb_report_value(of, y, set, order[i]);
        low[i] = values[i] - ci95;
        high[i] = values[i] + ci95;
    }
    gb_figure_add(figure, (gb_layer){.mark = count > 1 ? GB_MARK_LINE_POINTS : GB_MARK_POINTS,
                                     .label = look.label,
                                     .style = look.style,
                                     .dashed = look.dashed,
                                     .count = count,
                                     .x = across,
                                     .y = values,
                                     .low = low,
                                     .high = high});
}

void gb_report_table(gb_report *report, gb_sheet sheet, const char *note) {
    bool marked = false;
    for (size_t c = 0; c < sheet.column_count; c++)
        for (size_t row = 0; sheet.columns[c].marks && row < sheet.rows; row++)
            marked |= sheet.columns[c].marks[row] != GB_FLAG_NONE;
    if (marked && !report->marks_explained)
        note = gb_view_say(report->record, GB_VIEW_MARKS "%s%s", *note ? " " : "", note);
    report->marks_explained |= marked;
    sheet.note = *note ? note : NULL;
    gb_page_sheet(&report->page, &sheet);
}

void gb_report_tables(gb_report *report, const gb_view *view, const char *note) {
    const size_t parts = gb_view_parts(view), shown = gb_size_min(parts, GB_REPORT_MOST_LINES);
    if (shown < parts)
        note = gb_view_say(report->record, "%s The CSV files hold the other wind sets.", note);
    for (size_t part = 0; part < shown; part++)
        gb_report_table(report, gb_view_sheet(view, part), part + 1 == shown ? note : "");
}

double gb_report_case_value(const gb_record_case *of, gb_col column, size_t set) {
    return column < GB_COL_COUNT && set < of->sets
               ? gb_report_value(of, column, set, gb_record_focus(of, false))
               : NAN;
}

double gb_report_common_limit(const gb_record *record) {
    const double first = record->cases->risk_limits[gb_record_focus(record->cases, false)];
    for (const gb_record_case *of = record->cases; of < record->cases + record->case_count; of++)
        if (of->risk_limits[gb_record_focus(of, false)] != first)
            return NAN;
    return first;
}

const char *gb_report_sweep_bid_name(const gb_report *report) {
    const gb_record *record = report->record;
    const double limit = gb_report_common_limit(record);
    bool all_fixed = true;
    for (const gb_record_case *of = record->cases; of < record->cases + record->case_count; of++)
        all_fixed = all_fixed && isnan(of->risk_limits[0]);
    if (all_fixed)
        return report->first->limits > 1 ? "the fixed bid with the most reserve" : "the fixed bid";
    return isnan(limit) ? "each case's bid for the risk limit nearest to 10%"
                        : gb_view_say(record, "the bid for a risk limit of %g%%", 100 * limit);
}
