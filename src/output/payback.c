#include "output/payback.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "output/escape.h"
#include "output/sentence.h"

enum { MOST_ROWS = 200 };

bool gb_payback_compares(const char *key) {
    return !strncmp(key, "battery.", strlen("battery.")) || !strcmp(key, "bidding.use_battery");
}

/* The first case without a battery; NULL if there is none. */
static const gb_payback_case *baseline_of(const gb_payback *payback) {
    for (size_t i = 0; i < payback->count; i++)
        if (!payback->cases[i].has_battery)
            return &payback->cases[i];
    return NULL;
}

/* A case against the baseline. What is not known is NaN. */
typedef struct {
    double revenue, cost, net_revenue, failed;
    double added, left, left_low, left_high; /* `left` is what it adds, less its cost */
} balance;

static balance balance_of(const gb_payback_case *each, const gb_payback_case *baseline) {
    const double added = baseline && each->has_battery ? each->revenue - baseline->revenue : NAN;
    const bool paired = baseline && baseline->is_first_case && each->has_battery;
    return (balance){each->revenue,
                     each->cost,
                     each->revenue - each->cost,
                     each->failed,
                     added,
                     added - each->cost,
                     paired ? each->low - each->cost : NAN,
                     paired ? each->high - each->cost : NAN};
}

static void add_money(const gb_payback *payback, const char *before, double amount, double ci95,
                      gb_text *text) {
    gb_text_add(text, "%s", before);
    gb_sentence_add_money(text, amount, ci95, payback->currency);
}

/* The battery that leaves most. Where none pays, that would be the smallest, whatever it does: so it is then
 * the one that earns back the largest share of its cost. */
static const gb_payback_case *best_of(const gb_payback *payback, const gb_payback_case *baseline,
                                      bool by_share) {
    const gb_payback_case *best = NULL;
    double most = -INFINITY;
    for (const gb_payback_case *each = payback->cases; each && each < payback->cases + payback->count;
         each++) {
        const balance own = balance_of(each, baseline);
        const double merit = !by_share ? own.net_revenue : own.cost > 0 ? own.added / own.cost : -INFINITY;
        if (each->has_battery && (!best || merit > most)) {
            best = each;
            most = merit;
        }
    }
    return best;
}

static void tell_count(const gb_payback *payback, size_t batteries, size_t paying, const char *best,
                       gb_text *text) {
    if (batteries == 1)
        gb_text_add(text, "The battery with %s %s for itself, %s.", best, paying ? "pays" : "does not pay",
                    payback->setting);
    else if (!paying)
        gb_text_add(text, "No battery that was tried pays for itself, %s, and the one with %s comes nearest.",
                    payback->setting, best);
    else if (paying == batteries)
        gb_text_add(text, "Every battery that was tried pays for itself, %s, and the one with %s pays best.",
                    payback->setting, best);
    else if (paying == 1)
        gb_text_add(text, "Of the %zu batteries, only the one with %s pays for itself, %s.", batteries, best,
                    payback->setting);
    else
        gb_text_add(text, "Of the %zu batteries, %zu pay for themselves, %s, and the one with %s pays best.",
                    batteries, paying, payback->setting, best);
}

static void tell_balance(const gb_payback *payback, balance own, gb_text *text) {
    const double ci95 = gb_sentence_as_coarse_as(fmax(fabs(own.added), own.cost));
    add_money(payback, own.added < 0 ? " It loses " : " It adds ", fabs(own.added), ci95, text);
    add_money(payback, " and costs ", own.cost, ci95, text);
    gb_text_add(text, " %s", payback->span);
    if (own.left > 0)
        add_money(payback, ", which leaves ", own.left, ci95, text);
    else if (own.added > 0)
        gb_text_add(text, ", so it earns back %s%% of its cost",
                    gb_digits(floor(100 * own.added / own.cost), 0).text);
    if (own.left_low < 0 && own.left_high > 0)
        gb_text_add(text, ", but chance could turn that verdict");
    gb_text_add(text, ".");
}

static void tell_failures(const gb_payback *payback, const gb_payback_case *best,
                          const gb_payback_case *baseline, gb_text *text) {
    if (isnan(best->failed)) {
        gb_text_add(text, " No reserve is sold with it.");
        return;
    }
    gb_text_add(text, " With it the reserve fails in %s%% of the %s sold",
                gb_digits(100 * best->failed, 1).text, payback->by_periods ? "periods" : "time");
    if (baseline && !isnan(baseline->failed))
        gb_text_add(text, " (%s%% with no battery)", gb_digits(100 * baseline->failed, 1).text);
    gb_text_add(text, "%s.", best->verdict);
}

bool gb_payback_answer(const gb_payback *payback, gb_text *text) {
    const gb_payback_case *baseline = baseline_of(payback);
    size_t batteries = 0, paying = 0;
    for (const gb_payback_case *each = payback->cases; each && each < payback->cases + payback->count;
         each++) {
        batteries += each->has_battery;
        paying += balance_of(each, baseline).left > 0;
    }
    const gb_payback_case *best = best_of(payback, baseline, baseline && !paying);
    if (!best || payback->count < 2)
        return false;
    if (baseline) {
        tell_count(payback, batteries, paying, best->name, text);
        tell_balance(payback, balance_of(best, baseline), text);
    } else {
        gb_text_add(text, "Of the %zu batteries, the one with %s leaves most after its cost, %s", batteries,
                    best->name, payback->setting);
        add_money(payback, ": ", best->revenue - best->cost, NAN, text);
        gb_text_add(text, " %s. Sweep battery.capacity_kwh from 0 to learn whether it pays for itself.",
                    payback->span);
    }
    tell_failures(payback, best, baseline, text);
    return true;
}

#define COLUMN(member, over, title)                                                                          \
    { GB_FIELD(balance, member), .group = (over), .heading = (title) }
static const gb_field columns[] = {
    COLUMN(failed, "Share", "failed"),         COLUMN(cost, "Battery", "cost"),
    COLUMN(net_revenue, "Net", "revenue"),     COLUMN(added, "Over no battery", "adds"),
    COLUMN(left, "Over no battery", "leaves"), COLUMN(left_low, "95% interval", "from"),
    COLUMN(left_high, "95% interval", "to")};

static gb_sheet sheet_of(const gb_payback *payback) {
    gb_sheet sheet = {.arena = payback->arena, .rows = gb_size_min(payback->count, MOST_ROWS)};
    balance *rows = gb_arena_alloc(payback->arena, sheet.rows, sizeof *rows);
    const char **names = gb_arena_alloc(payback->arena, sheet.rows, sizeof *names);
    if (!rows || !names)
        return (gb_sheet){.arena = payback->arena, .failed = true};
    const gb_payback_case *baseline = baseline_of(payback);
    for (size_t row = 0; row < sheet.rows; row++) {
        rows[row] = balance_of(&payback->cases[row], baseline);
        names[row] = payback->cases[row].name;
    }
    if (*payback->cases->name)
        gb_sheet_add(&sheet, (gb_field){.name = "Case", .texts = names});
    for (size_t i = 0; i < GB_COUNT(columns); i++) {
        gb_field column = columns[i];
        column.name = column.heading;
        column.decimals = column.offset == offsetof(balance, failed) ? 3 : payback->decimals;
        if (!gb_sheet_add_field(&sheet, column, rows, sizeof *rows) && !sheet.failed)
            sheet.column_count--;
    }
    if (sheet.rows < payback->count)
        sheet.note = "These are the first cases; the CSV files have all.";
    return sheet;
}

void gb_payback_show(const gb_payback *payback, gb_page *page, gb_text *terminal) {
    if (!payback->count)
        return;
    const gb_sheet sheet = sheet_of(payback);
    gb_text title = {.arena = payback->arena};
    gb_text_add(&title, "Revenue after the battery's cost %s, %s:", payback->span, payback->setting);
    if (page) {
        gb_page_heading(page, "Does a battery pay for itself?");
        gb_page_paragraph(page, "%s", gb_text_string(&title));
        gb_page_sheet(page, &sheet);
        gb_page_note(page, "A year's cost is spread evenly over its hours, so the verdict holds for a year "
                           "only if its wind and prices are like these.");
        page->html.failed |= title.failed;
    }
    if (terminal) {
        gb_text_add(terminal, "\n");
        gb_escape(terminal, GB_FOR_TERMINAL, gb_text_string(&title));
        gb_text_add(terminal, "\n");
        gb_sheet_terminal(&sheet, terminal);
        terminal->failed |= title.failed;
    }
}
