/* Hands a study's keys to market/reader.h, which makes the reserve product and its rules from them. */
#ifndef GB_PLAN_MARKET_PRODUCT_H
#define GB_PLAN_MARKET_PRODUCT_H

#include "market/reader.h"
#include "plan/planner.h"

/* It points into `planner`. */
gb_market_reader gb_plan_market_reader(const gb_planner *planner);

/* NULL without `market.product`. */
const gb_named_product *gb_plan_named_product(const gb_planner *planner);

/* The product's row in gb_products. */
size_t gb_plan_direction(const gb_planner *planner);

/* Whether `market.regulating_price` calls the reserve: it is given, and the product is in one direction and
 * has no activation curve of the study's choice. */
bool gb_plan_is_called_by_price(const gb_planner *planner);

#endif
