/* What a search found, in sentences and as a table. */
#include "output/report/parts.h"
#include "output/report/threshold_rows.h"

enum { MOST_SETS_NAMED = 4 };

/* Thresholds have all their digits: rounded down, one would miss the target. */
static gb_number_text key_words(double value) {
    return gb_digits_full(value);
}

static gb_unit unit_of(const gb_thresholds *found) {
    const gb_col column = gb_result_named(found->result);
    return column < GB_COL_COUNT ? gb_result_unit(column) : GB_UNIT_PERCENT;
}

static const char *result_words(const gb_record *record, double value) {
    const gb_unit unit = unit_of(record->thresholds);
    if (unit == GB_UNIT_SHARE)
        return gb_view_say(record, "%.3g%%", 100 * value);
    const char *name = unit == GB_UNIT_MW ? "MW" : unit == GB_UNIT_MONEY ? gb_report_currency(record) : "";
    return gb_view_say(record, "%s%s%s", gb_digits_grouped(value, GB_AS_NEEDED).text, *name ? " " : "", name);
}

static const char *bid_words(const gb_record *record) {
    const gb_thresholds *found = record->thresholds;
    double risk_limit = found->risk_limit[0];
    for (size_t row = 0; row < found->rows; row++)
        risk_limit = found->risk_limit[row] == risk_limit ? risk_limit : NAN;
    return gb_report_studied_bid_name(record, found->result, risk_limit);
}

static bool is_about_failing(const gb_thresholds *found) {
    const gb_col column = gb_result_named(found->result);
    return column == GB_COL_FREE_UNAVAILABILITY || column == GB_COL_UNAVAILABILITY;
}

static const char *target_words(const gb_record *record) {
    const gb_thresholds *found = record->thresholds;
    const char *most = result_words(record, found->target);
    if (is_about_failing(found))
        return gb_view_say(record, "%s fails at most %s of the %s", bid_words(record), most,
                           record->cases->periods > 1 ? "day" : "time");
    return gb_view_say(record, "%s has %s at or below %s", bid_words(record), found->result, most);
}

/* "TI 30%", or in a sweep "TI 30% at reserve_price = 39". */
static const char *row_words(const gb_record *record, size_t row) {
    const gb_thresholds *found = record->thresholds;
    if (!record->key_count)
        return found->wind_set[row];
    return gb_view_say(record, "%s at %s", found->wind_set[row],
                       gb_view_case_name(record, (size_t)found->case_index[row]));
}

/* Over the cases, of one wind set or of all. */
typedef struct {
    const char *name;
    size_t rows, reached;
    double least, most; /* of the thresholds */
    double low, high;   /* of their intervals; `high` is infinite if one has no upper end */
    double best;        /* the least result that was scanned where there is none */
} span;

static void cover_set(const gb_record *record, size_t set, span *over) {
    const gb_thresholds *found = record->thresholds;
    for (size_t c = 0; c < record->case_count; c++) {
        const size_t row = gb_threshold_row(found, c, set);
        if (row == found->rows)
            continue;
        over->rows++;
        over->reached += isnan(found->threshold[row]) == 0;
        over->least = fmin(over->least, found->threshold[row]);
        over->most = fmax(over->most, found->threshold[row]);
        over->low = fmin(over->low, found->low[row]);
        if (!isnan(found->low[row]))
            over->high = fmax(over->high, isnan(found->high[row]) ? INFINITY : found->high[row]);
        for (size_t i = 0; isnan(found->threshold[row]) && i < found->scan_count; i++)
            over->best = fmin(over->best, found->scanned[row * found->scan_count + i]);
    }
}

static size_t make_spans(const gb_record *record, span *spans) {
    const size_t sets = gb_threshold_sets(record);
    const bool named = sets <= MOST_SETS_NAMED;
    for (size_t set = 0; set < sets; set++) {
        if (named || !set)
            spans[set] = (span){named ? gb_threshold_set_name(record, set)
                                      : gb_view_say(record, "the %zu wind sets", sets),
                                0,
                                0,
                                NAN,
                                NAN,
                                NAN,
                                NAN,
                                NAN};
        cover_set(record, set, &spans[named ? set : 0]);
    }
    return named ? sets : 1;
}

/* Of the one span that stands for many wind sets. */
static bool is_partly_reached(const gb_record *record, const span *over) {
    return gb_threshold_sets(record) > MOST_SETS_NAMED && over->reached && over->reached < over->rows;
}

static const char *interval_words(const gb_record *record, double low, double high) {
    if (isnan(low))
        return "";
    return isfinite(high) ? gb_view_say(record, "%s to %s", key_words(low).text, key_words(high).text)
                          : gb_view_say(record, "%s or more", key_words(low).text);
}

static void tell_interval(gb_text *text, const gb_record *record, const span *over) {
    if (isnan(over->low))
        gb_text_add(text, " (no interval is known)");
    else
        gb_text_add(text, " (95%% interval%s %s)", over->reached > 1 ? "s span" : "",
                    interval_words(record, over->low, over->high));
}

static void tell_thresholds(gb_text *text, const gb_record *record, const span *spans, size_t count,
                            size_t reached) {
    const gb_thresholds *found = record->thresholds;
    gb_text_add(text, "The least %s at which %s is ", gb_report_key_name(found->key), target_words(record));
    for (size_t i = 0, told = 0; i < count; i++) {
        if (!spans[i].reached)
            continue;
        gb_text_add(text, "%s%s", gb_report_joint(told, reached), key_words(spans[i].least).text);
        if (spans[i].most > spans[i].least)
            gb_text_add(text, " to %s", key_words(spans[i].most).text);
        if (!told++ && *found->unit && !strstr(gb_report_unit(record, found->unit), "currency"))
            gb_text_add(text, " %s", gb_report_unit(record, found->unit));
        gb_text_add(text, " for %s%s", is_partly_reached(record, &spans[i]) ? "some of " : "", spans[i].name);
        tell_interval(text, record, &spans[i]);
    }
    if (record->case_count > 1 && record->key_count == 1)
        gb_text_add(text, ", over the %zu values of %s", record->case_count, gb_view_key_name(record->keys));
    else if (record->case_count > 1)
        gb_text_add(text, ", over the %zu cases", record->case_count);
    gb_text_add(text, ".");
}

static void tell_unreachable(gb_text *text, const gb_record *record, const span *spans, size_t count) {
    const gb_thresholds *found = record->thresholds;
    size_t missing = 0;
    double best = NAN;
    for (size_t i = 0; i < count; i++) {
        missing += spans[i].reached < spans[i].rows;
        best = fmin(best, spans[i].best);
    }
    if (!missing)
        return;
    const gb_number_text from = key_words(found->scan[0]);
    const gb_number_text to = key_words(found->scan[found->scan_count - 1]);
    if (text->length) {
        gb_text_add(text, " No value from %s to %s will do for ", from.text, to.text);
    } else {
        gb_text_add(text, "There is no %s from %s to %s at which %s, for ", gb_report_key_name(found->key),
                    from.text, to.text, target_words(record));
    }
    for (size_t i = 0, told = 0; i < count; i++) {
        if (spans[i].reached == spans[i].rows)
            continue;
        gb_text_add(text, "%s%s", gb_report_joint(told++, missing),
                    is_partly_reached(record, &spans[i]) ? "the others" : spans[i].name);
        if (spans[i].reached)
            gb_text_add(text, " (in %zu of %zu searches)", spans[i].rows - spans[i].reached, spans[i].rows);
    }
    if (!isnan(best))
        gb_text_add(text, ": the best result there is %s", result_words(record, best));
    gb_text_add(text, ".");
}

static bool is_not_monotone(const gb_thresholds *found, size_t row) {
    return found->monotone[row] == 0;
}

static bool is_missed_again(const gb_thresholds *found, size_t row) {
    return !isnan(found->missed_again_at[row]);
}

static bool offers_no_reserve(const gb_thresholds *found, size_t row) {
    return found->reserve_bid_mw[row] == 0;
}

static bool is_met_from_start(const gb_thresholds *found, size_t row) {
    return found->threshold[row] == found->scan[0];
}

static bool is_unsure(const gb_thresholds *found, size_t row) {
    return !isnan(found->low[row]) && isnan(found->high[row]);
}

static bool has_no_interval(const gb_thresholds *found, size_t row) {
    return !isnan(found->threshold[row]) && isnan(found->low[row]);
}

/* Starts a line that names the rows of which `holds` is true. Gives the first, or `rows` if there is none. */
static size_t tell_where(gb_text *text, const gb_record *record,
                         bool (*holds)(const gb_thresholds *, size_t)) {
    const gb_thresholds *found = record->thresholds;
    size_t first = found->rows;
    size_t count = 0;
    for (size_t row = found->rows; row-- > 0;)
        if (holds(found, row)) {
            first = row;
            count++;
        }
    if (count)
        gb_text_add(text, "\nFor %s", row_words(record, first));
    if (count > 1)
        gb_text_add(text, ", and in %zu more of the %zu searches", count - 1, found->rows);
    return first;
}

void gb_report_search_cautions(const gb_record *record, gb_text *text) {
    const gb_thresholds *found = record->thresholds;
    if (tell_where(text, record, is_not_monotone) < found->rows)
        gb_text_add(text,
                    ", the result is not monotone: it both rises and falls across the range. A dip between "
                    "two values of the scan may be missed, so try a longer search.scan.");
    const size_t missed = tell_where(text, record, is_missed_again);
    if (missed < found->rows)
        gb_text_add(text, ", a greater value does not always do: the target is met at %s, and missed at %s.",
                    key_words(found->threshold[missed]).text, key_words(found->missed_again_at[missed]).text);
    if (tell_where(text, record, offers_no_reserve) < found->rows)
        gb_text_add(text, ", the target is met by a bid that offers no reserve at all.");
    if (tell_where(text, record, is_met_from_start) < found->rows)
        gb_text_add(text, ", the target is met from the start of the range, so a lesser value may do too.");
    if (tell_where(text, record, is_unsure) < found->rows)
        gb_text_add(text, ", no value meets the target by more than the sampling error.");
    if (tell_where(text, record, has_no_interval) < found->rows)
        gb_text_add(text, ", the sampling error of %s is not known, so there is no interval: compare seeds.",
                    found->result);
    if (record->cases->periods > 1 && is_about_failing(found))
        gb_text_add(
            text,
            "\nPeriods in which no reserve is sold count as kept. For a rule on the time sold, search on "
            "unavailability_sold%s.",
            gb_result_is_of_free_bid(found->result) ? " with bidding.risk_limits: 1" : "");
}

void gb_report_search_answer(const gb_record *record, gb_text *text) {
    span spans[MOST_SETS_NAMED];
    const size_t count = make_spans(record, spans);
    size_t reached = 0;
    for (size_t i = 0; i < count; i++)
        reached += spans[i].reached > 0;
    if (reached)
        tell_thresholds(text, record, spans, count, reached);
    tell_unreachable(text, record, spans, count);
}

gb_sheet gb_report_search_sheet(const gb_record *record, size_t most_rows, bool brief) {
    const gb_thresholds *found = record->thresholds;
    const gb_record_case *first = record->cases;
    gb_sheet sheet = {.arena = record->arena, .rows = gb_size_min(found->rows, most_rows)};
    const size_t columns = record->key_count + 2;
    const char **texts = gb_arena_alloc(record->arena, columns * sheet.rows, sizeof *texts);
    if (!texts)
        return (gb_sheet){.arena = record->arena, .failed = true};
    for (size_t key = 0; key < record->key_count; key++, texts += sheet.rows) {
        for (size_t row = 0; row < sheet.rows; row++)
            texts[row] = gb_view_key_value(record, key, (size_t)found->case_index[row]);
        gb_sheet_add(&sheet, (gb_field){.heading = gb_view_key_name(&record->keys[key]), .texts = texts});
    }
    for (size_t row = 0; row < sheet.rows; row++) {
        texts[row] = gb_view_say(
            record, "%s", isnan(found->threshold[row]) ? "none" : key_words(found->threshold[row]).text);
        texts[sheet.rows + row] = interval_words(record, found->low[row], found->high[row]);
    }
    const int mw = gb_view_decimals(first, GB_UNIT_MW);
    const gb_field rest[] = {
        {.heading = "Wind set", .texts = found->wind_set},
        {.heading = gb_view_say(record, "Least %s", gb_report_key_name(found->key)), .texts = texts},
        {.heading = "95% interval", .texts = texts + sheet.rows},
        {.heading = brief ? "Result" : found->result,
         .numbers = found->value,
         .decimals = gb_view_decimals(first, unit_of(found))},
        {.heading = "Energy (MW)", .numbers = found->energy_bid_mw, .decimals = mw},
        {.heading = "Reserve (MW)", .numbers = found->reserve_bid_mw, .decimals = mw},
        {.heading = "Revenue",
         .numbers = found->actual_total,
         .decimals = gb_view_decimals(first, GB_UNIT_MONEY),
         .ci95 = brief ? NULL : found->total_ci95}};
    for (size_t i = 0; i < GB_COUNT(rest); i++)
        gb_sheet_add(&sheet, rest[i]);
    sheet.note = gb_view_say(record, "The bid is that at the threshold, with its revenue in %s.%s",
                             gb_report_currency_words(record),
                             sheet.rows < found->rows ? " thresholds.csv has the other rows." : "");
    return sheet;
}
