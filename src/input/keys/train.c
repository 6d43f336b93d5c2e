/* The keys of a study for `gustbid train`. */
#include "input/schema.h"

static const gb_key train_keys[] = {
    {"train", GB_KEY_MAPPING, .help = ""},
    {0},
};

static const gb_key *const tables[] = {gb_common_keys, train_keys, NULL};
const gb_schema gb_train_schema = {"train", tables};
