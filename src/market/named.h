/* The activation curves and products that grid operators have named. docs/reference/market-rules.md cites the
 * source of each figure. */
#ifndef GB_MARKET_NAMED_H
#define GB_MARKET_NAMED_H

#include "market/activation.h"
#include "market/product.h"

#define GB_CURVE_NAMES "continental_fcr nordic_fcr_n nordic_fcr_d_up nordic_fcr_d_down none"
enum {
    GB_CURVE_CONTINENTAL_FCR,
    GB_CURVE_NORDIC_FCR_N,
    GB_CURVE_NORDIC_FCR_D_UP,
    GB_CURVE_NORDIC_FCR_D_DOWN,
    GB_CURVE_NONE,
    GB_NAMED_CURVES
};

typedef struct {
    gb_activation_curve curve; /* its `fall_sign` is 0 where it serves either way */
    enum { GB_GRID_ANY, GB_GRID_CONTINENTAL, GB_GRID_NORDIC } grid;
} gb_named_curve;

extern const gb_named_curve gb_named_curves[GB_NAMED_CURVES];

#define GB_PRODUCT_NAMES                                                                                     \
    "continental_fcr nordic_fcr_n nordic_fcr_d_up nordic_fcr_d_down capacity_up capacity_down"

typedef struct {
    size_t product; /* its row in gb_products */
    size_t curve;   /* and in gb_named_curves */
    double block_hours, min_bid_mw, bid_step_mw;
} gb_named_product;

/* In the order of their names. */
extern const gb_named_product gb_named_products[];

#endif
