/* Parses a JSON file with Jansson, once it is known to lie within the limits of size and nesting. */
#ifndef GB_INPUT_FILE_CONTAINER_JSON_FILE_H
#define GB_INPUT_FILE_CONTAINER_JSON_FILE_H

#include <jansson.h>

#include "input/file/container/unpacking.h"

/* Several values in a row, as in JSON Lines, come as a list. Whatever this returns, json_decref must follow.
 */
gb_status gb_json_load(const gb_source *source, const gb_location *file, json_t **root, gb_error *error);

#endif
