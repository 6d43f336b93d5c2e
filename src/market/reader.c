#include "market/reader.h"

#define REFUSE(in, path, error, ...)                                                                         \
    (gb_error_set((error), __VA_ARGS__), (in).blame((in).keys, (path), (error)), GB_BAD_INPUT)

/* -1 if the key has no word. */
static int choice(gb_market_reader in, const char *path) {
    const double index = in.number(in.keys, path);
    return isnan(index) ? -1 : (int)index;
}

/* A key that is given wins over what a named product or curve implies, and that wins over the default. */
static double number_or_implied(gb_market_reader in, const char *path, const double *implied) {
    return implied && !in.given(in.keys, path) ? *implied : in.number(in.keys, path);
}

const gb_named_product *gb_market_read_product(gb_market_reader in) {
    const int product = choice(in, "market.product");
    return product < 0 ? NULL : &gb_named_products[product];
}

size_t gb_market_read_direction(gb_market_reader in) {
    const gb_named_product *named = gb_market_read_product(in);
    const size_t usual = named ? named->product : GB_PRODUCT_UP;
    const int direction = choice(in, "market.direction");
    const int symmetric = choice(in, "market.symmetric");
    if (direction >= 0)
        return (size_t)direction;
    if (symmetric > 0)
        return GB_PRODUCT_SYMMETRIC;
    return symmetric == 0 && usual == GB_PRODUCT_SYMMETRIC ? GB_PRODUCT_UP : usual;
}

gb_rules gb_market_read_rules(gb_market_reader in) {
    const gb_named_product *named = gb_market_read_product(in);
    return (gb_rules){
        .capacity_rule = (gb_capacity_rule)choice(in, "market.capacity_rule"),
        .product = gb_market_read_direction(in),
        .curtail = choice(in, "market.curtail") > 0,
        .min_bid_mw = number_or_implied(in, "market.min_bid_mw", named ? &named->min_bid_mw : NULL),
        .bid_step_mw = number_or_implied(in, "market.bid_step_mw", named ? &named->bid_step_mw : NULL),
        .energy_step_mw = in.number(in.keys, "market.energy_step_mw"),
        .block_periods = 1};
}

gb_status gb_market_read_floor(gb_market_reader in, double rated_mw, double turbines, double *floor_mw,
                               gb_error *error) {
    const double least_mw = in.number(in.keys, "turbine.min_power_mw");
    if (turbines * least_mw >= rated_mw)
        return REFUSE(
            in, "turbine.min_power_mw", error,
            "%g MW leaves no room for reserve: it is for one turbine, and must be below its rated %g MW",
            least_mw, rated_mw / turbines);
    /* Lowered by a few roundings, so that 3.3 MW above a floor of 0.1 MW holds 3.2 MW. */
    *floor_mw = fmax(turbines * least_mw - 4 * DBL_EPSILON * rated_mw, 0);
    return GB_OK;
}

/* A named curve, whose two ends `deadband_hz` and `full_activation_hz` may move. */
static gb_status read_ramp(gb_market_reader in, gb_activation_curve *curve, gb_error *error) {
    static const char *const ends[] = {"market.deadband_hz", "market.full_activation_hz"};
    const gb_named_product *named = gb_market_read_product(in);
    const int chosen = choice(in, "market.activation_curve");
    const size_t row = chosen >= 0 ? (size_t)chosen : named ? named->curve : GB_CURVE_CONTINENTAL_FCR;
    const bool implied = named || chosen >= 0;
    const bool moved = implied && (in.given(in.keys, ends[0]) || in.given(in.keys, ends[1]));
    *curve = gb_named_curves[moved && row == GB_CURVE_NONE ? GB_CURVE_CONTINENTAL_FCR : row].curve;
    for (size_t i = 0; i < 2; i++)
        curve->deviation_hz[i] = number_or_implied(in, ends[i], implied ? &curve->deviation_hz[i] : NULL);
    if (curve->points && curve->deviation_hz[0] >= curve->deviation_hz[1])
        return REFUSE(in, ends[0], error, "%g Hz must be below full_activation_hz (%g)",
                      curve->deviation_hz[0], curve->deviation_hz[1]);
    const gb_product *product = &gb_products[gb_market_read_direction(in)];
    if (chosen >= 0 && curve->fall_sign == -product->fall_sign)
        return REFUSE(in, "market.activation_curve", error,
                      "this curve contradicts market.direction, which is %s: set that to %s", product->name,
                      curve->fall_sign > 0 ? "up" : "down");
    return GB_OK;
}

static gb_status join_points(const double *deviation_hz, size_t points, const double *share, size_t shares,
                             gb_activation_curve *curve, gb_error *error) {
    if (points < 2 || points > GB_MAX_CURVE_POINTS)
        return GB_REFUSE(error, "deviation_hz needs 2 to %d points, and has %zu", GB_MAX_CURVE_POINTS,
                         points);
    if (shares != points)
        return GB_REFUSE(error, "share needs a value for each of the %zu deviations, and has %zu", points,
                         shares);
    if (share[0] != 0)
        return GB_REFUSE(
            error,
            "share must start at 0: put a point before the first, at the deviation where activation begins");
    *curve = (gb_activation_curve){.points = points};
    for (size_t i = 0; i < points; i++) {
        if (i && deviation_hz[i] <= deviation_hz[i - 1])
            return GB_REFUSE(error, "deviation_hz has %g after %g: list them in rising order, each once",
                             deviation_hz[i], deviation_hz[i - 1]);
        if (i && share[i] < share[i - 1])
            return GB_REFUSE(
                error,
                "share falls from %g to %g, but a larger deviation never calls less: list shares "
                "that rise or stay",
                share[i - 1], share[i]);
        curve->deviation_hz[i] = deviation_hz[i];
        curve->share[i] = share[i];
    }
    return GB_OK;
}

gb_status gb_market_read_curve(gb_market_reader in, gb_activation_curve *curve, gb_error *error) {
    const double *deviation_hz;
    const double *share;
    const size_t points = in.list(in.keys, "market.activation_curve.deviation_hz", &deviation_hz);
    const size_t shares = in.list(in.keys, "market.activation_curve.share", &share);
    if (!points && !shares) {
        GB_TRY(read_ramp(in, curve, error));
    } else if (join_points(deviation_hz, points, share, shares, curve, error) != GB_OK) {
        in.blame(in.keys, "market.activation_curve", error);
        return GB_BAD_INPUT;
    }
    curve->fall_sign = gb_products[gb_market_read_direction(in)].fall_sign;
    return GB_OK;
}
