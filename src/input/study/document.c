#include "input/study/document.h"

#include <string.h>

const char gb_document_top[] = "";

bool gb_path_within(const char *path, const char *outer) {
    const size_t length = strlen(outer);
    return strncmp(path, outer, length) == 0 && strchr(".[", path[length]);
}

void gb_document_blame(const gb_document *document, const gb_node *node, const char *path, gb_error *error) {
    if (*path)
        gb_error_prefix(error, "%s: ", path);
    if (node->name == gb_document_top)
        gb_error_prefix(error, "%s: ", document->file);
    else if (node->line)
        gb_error_prefix(error, "%s:%zu: ", document->file, node->line);
    else
        gb_error_prefix(error, *path ? "--set " : "--set: ");
}
