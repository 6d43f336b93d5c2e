/* Reads the market's rules and its activation curve from keys such as `market.product`. The program takes the
 * keys from a study and the library from its caller; both come here, so a key means the same in each. */
#ifndef GB_MARKET_READER_H
#define GB_MARKET_READER_H

#include "base/error.h"
#include "market/named.h"
#include "market/rules.h"

/* Finds a key's value in `keys` by its full path. A key that was not given has its default. */
typedef struct {
    const void *keys;
    bool (*given)(const void *keys, const char *path);
    /* A word gives its index among the key's choices, and a flag 0 or 1. NaN if there is no value. */
    double (*number)(const void *keys, const char *path);
    /* Returns the list's length. */
    size_t (*list)(const void *keys, const char *path, const double **numbers);
    /* Puts the key's name, and its place if it has one, before the message. */
    void (*blame)(const void *keys, const char *path, gb_error *error);
} gb_market_reader;

/* NULL without `market.product`. */
const gb_named_product *gb_market_read_product(gb_market_reader in);

/* The product's row in gb_products. */
size_t gb_market_read_direction(gb_market_reader in);

/* The rules for blocks of one period, and a plant that can be turned down to 0. */
gb_rules gb_market_read_rules(gb_market_reader in);

/* The least power of a plant of equal turbines, whose total rating is `rated_mw`. */
gb_status gb_market_read_floor(gb_market_reader in, double rated_mw, double turbines, double *floor_mw,
                               gb_error *error);

gb_status gb_market_read_curve(gb_market_reader in, gb_activation_curve *curve, gb_error *error);

#endif
