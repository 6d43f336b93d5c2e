#include "plan/market/prices.h"

#include <math.h>
#include <string.h>

#include "bid/problem.h"
#include "plan/bidding/needs.h"
#include "plan/day/series.h"
#include "plan/market/late_prices.h"
#include "plan/market/periods.h"
#include "plan/market/product.h"

#define PATHS(section)                                                                                       \
    {                                                                                                        \
        section "energy_price", section "reserve_price", section "shortfall_penalty",                        \
            section "activation_price", section "activation_penalty", section "down_activation_price",       \
            section "premium_price", section "surplus_price", section "deficit_price",                       \
            section "imbalance_price"                                                                        \
    }

static const char *const market_paths[GB_PRICE_KINDS] = PATHS("market.");
static const char *const bidder_paths[GB_PRICE_KINDS] = PATHS("bidding.prices.");

static bool bidder_gives(const gb_study *study, gb_price_kind kind) {
    return gb_study_has(study, bidder_paths[kind]);
}

/* The key that gives a price. */
static const char *path_of(const gb_study *study, gb_price_view view, gb_price_kind kind) {
    const bool expected = view == GB_PRICES_EXPECTED;
    if (expected && bidder_gives(study, kind))
        return bidder_paths[kind];
    if (expected && kind >= GB_PRICE_SURPLUS && bidder_gives(study, GB_PRICE_IMBALANCE))
        return bidder_paths[GB_PRICE_IMBALANCE];
    if (kind >= GB_PRICE_SURPLUS && gb_study_given(study, market_paths[GB_PRICE_IMBALANCE]))
        return market_paths[GB_PRICE_IMBALANCE];
    if (kind != GB_PRICE_SHORTFALL || gb_study_given(study, market_paths[kind]))
        return market_paths[kind];
    return expected && bidder_gives(study, GB_PRICE_RESERVE) ? bidder_paths[GB_PRICE_RESERVE]
                                                             : market_paths[GB_PRICE_RESERVE];
}

/* The key that holds a price's values, which for an imbalance price may be its spread. */
static gb_study values_key(const gb_study *study, gb_price_kind kind, const char *path) {
    return kind < GB_PERIOD_PRICES ? gb_study_at(study, path) : gb_imbalance_key_of(study, path).key;
}

static bool is_markets(const char *path) {
    return !strncmp(path, "market.", strlen("market."));
}

bool gb_plan_bidder_gives(const gb_planner *planner, gb_price_kind kind) {
    return !is_markets(path_of(&planner->study, GB_PRICES_EXPECTED, kind));
}

static gb_status read_values(const gb_planner *planner, const char *path, size_t per_period,
                             const double **values, gb_error *error) {
    GB_TRY(gb_study_require(&planner->study, path, error));
    if (gb_study_is_file(&planner->study, path))
        return gb_plan_day_values(planner, path, per_period, true, values, error);
    return gb_plan_spread(planner, path, per_period, values, error);
}

typedef struct {
    const gb_planner *planner;
    const gb_calendar *calendar;
    gb_gate gate;
    gb_price_view view;
    const double *of_period[GB_PERIOD_PRICES]; /* [period]; NULL for 0 */
    double *imbalance[GB_IMBALANCE_SIDES];     /* [period][interval] */
    const gb_price_scenario *scenario;         /* may be NULL */
} reading;

/* A file that holds part of the day may have been cut short by mistake. */
static gb_status warn_of_partial_day(const reading *in, const char *path, gb_error *error) {
    gb_series known;
    GB_TRY(gb_plan_known_series(in->planner, path, &known, error));
    if (!known.rows || known.start_s[known.rows - 1] < in->calendar->start_s)
        return GB_OK;
    return gb_input_log_warn(in->planner->log, error,
                             "%s: the file holds only part of the delivery day, so none of that day is used",
                             path);
}

static bool regresses(const gb_planner *planner, gb_price_kind kind) {
    return kind == GB_PRICE_ENERGY && gb_study_has(&planner->study, "bidding.price_forecast") &&
           gb_study_is(&planner->study, "bidding.price_forecast", "regression");
}

/* For a price that the gate hides, or that is in no file yet: the bidder's own forecast, or else the mean of
 * its history. */
static gb_status read_unknown(const reading *in, const char *path, gb_price_kind kind, const double **values,
                              gb_error *error) {
    const gb_planner *planner = in->planner;
    const gb_price_kind own = path == market_paths[GB_PRICE_RESERVE] ? GB_PRICE_RESERVE : kind;
    GB_TRY(warn_of_partial_day(in, path, error));
    if (!bidder_gives(&planner->study, own) && regresses(planner, own))
        return gb_plan_past_regression(planner, values, error);
    if (!bidder_gives(&planner->study, own))
        return gb_plan_past_mean(planner, path, values, error);
    GB_TRY(read_values(planner, bidder_paths[own], 1, values, error));
    return gb_input_log_note(planner->log, path, error, "the delivery day is not known, and is settled at %s",
                             bidder_paths[own]);
}

static gb_status read_period_price(reading *in, gb_price_kind kind, gb_error *error) {
    const gb_planner *planner = in->planner;
    const char *path = path_of(&planner->study, in->view, kind);
    const double **values = &in->of_period[kind];
    if (in->scenario &&
        (*values = in->scenario->of_period[path == market_paths[GB_PRICE_RESERVE] ? GB_PRICE_RESERVE : kind]))
        return GB_OK;
    if (kind >= GB_PRICE_DOWN_ACTIVATION && !gb_study_given(&planner->study, path))
        return GB_OK;
    if (!in->gate.looks_back || !is_markets(path) || !gb_study_is_file(&planner->study, path))
        return read_values(planner, path, 1, values, error);
    const bool promised = gb_plan_hides_future(planner) && in->gate.knows_prices &&
                          gb_series_role_of(path) == GB_SERIES_DAY_AHEAD;
    const gb_status status =
        gb_plan_day_values(planner, path, 1, promised || in->gate.delivered, values, error);
    if (status == GB_BAD_INPUT && promised && !in->gate.delivered)
        gb_error_set(error,
                     "%s. To expect the day's prices from earlier days, set bidding.known_prices: false",
                     error->message);
    GB_TRY(status);
    return *values ? GB_OK : read_unknown(in, path, kind, values, error);
}

static double price_at(const reading *in, gb_price_kind kind, size_t period) {
    return in->of_period[kind] ? in->of_period[kind][period] : 0;
}

static gb_imbalance_key imbalance_key(const gb_study *study, gb_price_view view, size_t side) {
    return gb_imbalance_key_of(study, path_of(study, view, (gb_price_kind)(GB_PRICE_SURPLUS + side)));
}

static double premium_at(const reading *in, size_t period) {
    return in->of_period[GB_PRICE_PREMIUM]
               ? gb_premium_paid(in->of_period[GB_PRICE_PREMIUM][period],
                                 price_at(in, GB_PRICE_ENERGY, period),
                                 gb_study_flag(&in->planner->study, "market.premium_at_negative_prices"))
               : 0;
}

static gb_status read_imbalance_price(reading *in, size_t side, gb_error *error) {
    const gb_timing *timing = &in->calendar->timing;
    const size_t count = timing->periods * timing->intervals;
    const gb_imbalance_key source = imbalance_key(&in->planner->study, in->view, side);
    const gb_past_imbalance *past = &(gb_past_imbalance){0};
    if (in->gate.looks_back)
        GB_TRY(gb_plan_past_imbalance(in->planner, &past, error));
    const double *drawn = in->scenario ? in->scenario->spreads[side] : NULL;
    const size_t days = drawn ? 1 : past->days;
    const double *spreads = drawn ? drawn : is_markets(source.key.path) ? past->spreads[side] : NULL;
    const double *values = is_markets(source.key.path) ? past->steady[side] : NULL;
    if (!spreads && !values)
        GB_TRY(read_values(in->planner, source.key.path, timing->intervals, &values, error));
    GB_NEW(in->planner->arena, in->imbalance[side], count, error);
    for (size_t i = 0; i < count; i++) {
        const size_t period = i / timing->intervals;
        const double base = premium_at(in, period) +
                            (spreads || source.is_spread ? price_at(in, GB_PRICE_ENERGY, period) : 0);
        in->imbalance[side][i] = base + (spreads ? gb_steady_mean(spreads + i * days, days) : values[i]);
    }
    return GB_OK;
}

/* The check's message starts with the name of the price at fault. */
static gb_status check_period(const reading *in, const gb_rules *rules, size_t period,
                              const gb_prices *prices, gb_error *error) {
    const gb_study *study = &in->planner->study;
    if (gb_prices_check(rules, prices, in->calendar->timing.intervals, error) == GB_OK)
        return GB_OK;
    const char *path = "market";
    for (gb_price_kind kind = 0; kind < GB_PRICE_IMBALANCE; kind++) {
        const char *name = strchr(market_paths[kind], '.') + 1;
        if (strncmp(error->message, name, strlen(name)) == 0)
            path = in->view == GB_PRICES_EXPECTED ? "bidding.prices" : path_of(study, in->view, kind);
    }
    if (in->calendar->labels)
        gb_error_prefix(error, "at %s, ", in->calendar->labels[period]);
    gb_study_blame(study, path, error);
    return GB_BAD_INPUT;
}

static gb_status is_symmetric(const gb_planner *planner, bool *holds, gb_error *error) {
    (void)error;
    *holds = gb_plan_direction(planner) == GB_PRODUCT_SYMMETRIC;
    return GB_OK;
}

static gb_status refuse_contradictions(const reading *in, gb_error *error) {
    const gb_study *study = &in->planner->study;
    bool has_file = !in->gate.looks_back || gb_plan_hides_future(in->planner);
    for (gb_price_kind kind = 0; kind < GB_PRICE_KINDS && !has_file; kind++)
        has_file = gb_study_is_file(study, values_key(study, kind, market_paths[kind]).path);
    has_file = has_file || gb_study_is_file(study, "market.procured_mw") ||
               gb_imbalance_key_of(study, "market.regulating_price").is_file;
    if (!has_file)
        return GB_REFUSE_KEY(study, "market.price_history_days", error,
                             "needs a history, but no price comes from a file: give one as {file: ...}, or "
                             "leave this key out");
    const char *path = path_of(study, in->view, GB_PRICE_DOWN_ACTIVATION);
    bool used = !gb_study_given(study, path);
    if (!used)
        GB_TRY(gb_plan_in_any_case(in->planner, is_symmetric, &used, error));
    return used ? GB_OK
                : GB_REFUSE_KEY(
                      study, path, error,
                      "is for the other side of a symmetric product, but market.direction is %s: its "
                      "activation is paid at activation_price",
                      gb_products[gb_plan_direction(in->planner)].name);
}

static gb_status read_prices(reading in, const gb_rules *rules, const gb_prices **prices, gb_error *error) {
    const gb_planner *planner = in.planner;
    GB_TRY(gb_plan_calendar(planner, &in.calendar, error));
    GB_TRY(gb_plan_gate(planner, &in.gate, error));
    GB_TRY(refuse_contradictions(&in, error));
    for (gb_price_kind kind = 0; kind < GB_PERIOD_PRICES; kind++)
        if (kind != GB_PRICE_DOWN_ACTIVATION || rules->product == GB_PRODUCT_SYMMETRIC)
            GB_TRY(read_period_price(&in, kind, error));
    for (size_t side = 0; side < GB_IMBALANCE_SIDES; side++)
        GB_TRY(read_imbalance_price(&in, side, error));
    gb_prices *made;
    GB_NEW(planner->arena, made, in.calendar->timing.periods, error);
    for (size_t period = 0; period < in.calendar->timing.periods; period++) {
        const size_t first = period * in.calendar->timing.intervals;
        made[period] = (gb_prices){.energy = price_at(&in, GB_PRICE_ENERGY, period) + premium_at(&in, period),
                                   .reserve = price_at(&in, GB_PRICE_RESERVE, period),
                                   .shortfall_penalty = price_at(&in, GB_PRICE_SHORTFALL, period),
                                   .activation = price_at(&in, GB_PRICE_ACTIVATION, period),
                                   .activation_penalty = price_at(&in, GB_PRICE_PENALTY, period),
                                   .down_activation = price_at(&in, GB_PRICE_DOWN_ACTIVATION, period),
                                   .premium = premium_at(&in, period),
                                   .surplus = in.imbalance[0] + first,
                                   .deficit = in.imbalance[1] + first};
        /* What really came need not make sense, but nobody is paid for missing reserve. */
        if (in.gate.delivered || in.scenario)
            made[period].shortfall_penalty = fmax(made[period].shortfall_penalty, 0);
        else
            GB_TRY(check_period(&in, rules, period, &made[period], error));
    }
    const gb_price_day day = {in.of_period[GB_PRICE_ENERGY], in.scenario ? &in.scenario->date : NULL,
                              in.view == GB_PRICES_EXPECTED};
    *prices = made;
    GB_TRY(gb_plan_late_prices(planner, &day, made, error));
    return gb_plan_balancing(planner, rules, &day, made, error);
}

gb_status gb_plan_prices(const gb_planner *planner, const gb_rules *rules, gb_price_view view,
                         const gb_prices **prices, gb_error *error) {
    return read_prices((reading){planner, .view = view}, rules, prices, error);
}

gb_status gb_plan_scenario_prices(const gb_planner *planner, const gb_rules *rules,
                                  const gb_price_scenario *scenario, const gb_prices **prices,
                                  gb_error *error) {
    return read_prices((reading){planner, .view = GB_PRICES_SETTLED, .scenario = scenario}, rules, prices,
                       error);
}

gb_status gb_plan_foreseen_price(const gb_planner *planner, const char **path, gb_error *error) {
    const gb_study *study = &planner->study;
    gb_gate gate;
    GB_TRY(gb_plan_gate(planner, &gate, error));
    for (size_t i = 0; i < GB_PRICE_IMBALANCE; i++) {
        const gb_price_kind kind =
            (GB_PRICE_SURPLUS + i) % GB_PRICE_IMBALANCE; /* the imbalance matters most */
        *path = path_of(study, GB_PRICES_EXPECTED, kind);
        const gb_study key = values_key(study, kind, *path);
        bool foreseen = gb_series_role_of(*path) == GB_SERIES_REAL_TIME && gb_study_is_file(&key, "");
        if (foreseen && gate.looks_back)
            GB_TRY(gb_plan_series_is_of_day(planner, key.path, &foreseen, error));
        if (foreseen)
            return GB_OK;
    }
    bool calls;
    GB_TRY(gb_plan_foresees_calls(planner, &calls, error));
    *path = calls ? "market.regulating_price" : NULL;
    return GB_OK;
}

gb_status gb_plan_lacking_forecast(const gb_planner *planner, const char **path, gb_error *error) {
    const gb_study *study = &planner->study;
    for (gb_price_kind kind = 0; kind <= GB_PRICE_KINDS; kind++) {
        *path = kind < GB_PRICE_KINDS ? bidder_paths[kind] : "bidding.prices.regulating_price";
        const gb_study key = values_key(study, kind, *path);
        const double *values;
        if (!gb_study_is_file(&key, ""))
            continue;
        GB_TRY(gb_plan_day_values(planner, key.path, 1, false, &values, error));
        if (!values)
            return GB_OK;
    }
    *path = NULL;
    return GB_OK;
}

static gb_status say_means(const gb_planner *planner, size_t days, const char **words, gb_error *error) {
    return gb_string_format(planner->arena, words, error, "the mean prices of %zu earlier day%s", days,
                            days == 1 ? "" : "s");
}

/* It takes the turns that read_period_price and read_imbalance_price take. */
static gb_status name_origin(const gb_planner *planner, gb_price_kind kind, const char **words,
                             gb_error *error) {
    const char *path = path_of(&planner->study, GB_PRICES_EXPECTED, kind);
    const gb_study key = values_key(&planner->study, kind, path);
    const bool is_imbalance = kind >= GB_PERIOD_PRICES;
    gb_gate gate;
    GB_TRY(gb_plan_gate(planner, &gate, error));
    *words = !is_markets(path)             ? "bidding.prices"
             : !gb_study_is_file(&key, "") ? "the prices in the study"
             : is_imbalance                ? "the day's own prices from the files"
                                           : "the day's own day-ahead prices from the files";
    if (!gate.looks_back || !is_markets(path) || !gb_study_is_file(&key, ""))
        return GB_OK;
    if (is_imbalance) {
        const gb_past_imbalance *past;
        const size_t side = kind - GB_PRICE_SURPLUS;
        GB_TRY(gb_plan_past_imbalance(planner, &past, error));
        return past->spreads[side] || past->steady[side] ? say_means(planner, past->days, words, error)
                                                         : GB_OK;
    }
    const double *known;
    GB_TRY(gb_plan_day_values(planner, path, 1, false, &known, error));
    if (known)
        return GB_OK;
    gb_past_days past = {1, .series = {{path, .per_period = 1}}};
    GB_TRY(gb_plan_past_days(planner, &past, error));
    if (regresses(planner, kind))
        return gb_string_format(planner->arena, words, error, "a regression on %zu earlier day%s", past.days,
                                past.days == 1 ? "" : "s");
    return say_means(planner, past.days, words, error);
}

gb_status gb_plan_describe_prices(const gb_planner *planner, gb_text *text, gb_error *error) {
    static const gb_price_kind kinds[] = {GB_PRICE_ENERGY, GB_PRICE_RESERVE, GB_PRICE_SURPLUS,
                                          GB_PRICE_DEFICIT};
    const char *names[] = {"energy", "reserve", "surplus", "deficit"};
    const char *origins[GB_COUNT(kinds)];
    size_t count = GB_COUNT(kinds);
    for (size_t i = 0; i < count; i++)
        GB_TRY(name_origin(planner, kinds[i], &origins[i], error));
    if (strcmp(origins[2], origins[3]) == 0) {
        names[2] = "imbalance";
        count--;
    }
    /* Neighbours with one origin share its words. */
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && strcmp(origins[end], origins[first]) == 0)
            end++;
        gb_text_add(text, "%s%s", !first ? "" : end == count ? ", and " : ", ", origins[first]);
        for (size_t i = first; end - first < count && i < end; i++)
            gb_text_add(text, "%s%s", i == first ? " for " : i + 1 == end ? " and " : ", ", names[i]);
    }
    return GB_OK;
}

bool gb_plan_activation_is_priced(const gb_planner *planner) {
    /* What a symmetric product gains of the premium on one side, it expects to lose on the other. */
    const gb_price_kind last =
        gb_plan_direction(planner) == GB_PRODUCT_SYMMETRIC ? GB_PRICE_DOWN_ACTIVATION : GB_PRICE_PREMIUM;
    bool priced = false;
    for (gb_price_kind kind = GB_PRICE_ACTIVATION; kind <= last; kind++) {
        const char *path = path_of(&planner->study, GB_PRICES_EXPECTED, kind);
        const double *values;
        priced |= gb_study_is_file(&planner->study, path);
        for (size_t i = 0; !priced && i < gb_study_numbers(&planner->study, path, &values); i++)
            priced = values[i] != 0;
    }
    return priced;
}
