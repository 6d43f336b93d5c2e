#include "market/named.h"

const gb_named_curve gb_named_curves[GB_NAMED_CURVES] = {
    [GB_CURVE_CONTINENTAL_FCR] = {{2, {0.01, 0.2}, {0, 1}, 0}, GB_GRID_CONTINENTAL},
    [GB_CURVE_NORDIC_FCR_N] = {{2, {0, 0.1}, {0, 1}, 0}, GB_GRID_NORDIC},
    [GB_CURVE_NORDIC_FCR_D_UP] = {{2, {0.1, 0.5}, {0, 1}, 1}, GB_GRID_NORDIC},
    [GB_CURVE_NORDIC_FCR_D_DOWN] = {{2, {0.1, 0.5}, {0, 1}, -1}, GB_GRID_NORDIC},
};

const gb_named_product gb_named_products[] = {
    {GB_PRODUCT_SYMMETRIC, GB_CURVE_CONTINENTAL_FCR, .block_hours = 4, .min_bid_mw = 1, .bid_step_mw = 1},
    {GB_PRODUCT_SYMMETRIC, GB_CURVE_NORDIC_FCR_N, .block_hours = 1, .min_bid_mw = 0.1, .bid_step_mw = 0.1},
    {GB_PRODUCT_UP, GB_CURVE_NORDIC_FCR_D_UP, .block_hours = 1, .min_bid_mw = 0.1, .bid_step_mw = 0.1},
    {GB_PRODUCT_DOWN, GB_CURVE_NORDIC_FCR_D_DOWN, .block_hours = 1, .min_bid_mw = 0.1, .bid_step_mw = 0.1},
    {GB_PRODUCT_UP, GB_CURVE_NONE, .block_hours = 1, .min_bid_mw = 1, .bid_step_mw = 1},
    {GB_PRODUCT_DOWN, GB_CURVE_NONE, .block_hours = 1, .min_bid_mw = 1, .bid_step_mw = 1},
};
