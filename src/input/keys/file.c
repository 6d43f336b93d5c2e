/* `file` and its companions, wherever they stand. */
#include "input/schema.h"

const gb_key gb_file_keys[] = {
    {"file", GB_KEY_PATH | GB_KEY_LIST, .help = "A path, a glob, or a list of them."},
    {0},
};
