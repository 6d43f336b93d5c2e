#include "input/study/node.h"

#include <string.h>

#include "input/study/key_tree.h"

size_t gb_node_index(const gb_node *mapping, const char *name, size_t length) {
    size_t i = 0;
    while (i < mapping->count && !gb_name_is(mapping->items[i]->name, name, length))
        i++;
    return i;
}

gb_node *gb_node_find(const gb_node *node, const char *name) {
    if (!node || node->kind != GB_NODE_MAPPING)
        return NULL;
    const size_t index = gb_node_index(node, name, strlen(name));
    return index < node->count ? node->items[index] : NULL;
}

gb_status gb_node_append(gb_arena *arena, gb_node *parent, gb_node *item, gb_error *error) {
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers */
    GB_RESERVE(arena, parent->items, parent->capacity, parent->count + 1, error);
    parent->items[parent->count++] = item;
    return GB_OK;
}

void gb_node_remove(gb_node *parent, size_t index) {
    parent->count--;
    for (size_t i = index; i < parent->count; i++)
        parent->items[i] = parent->items[i + 1];
}

gb_status gb_node_copy(gb_arena *arena, const gb_node *node, gb_node **copy, gb_error *error) {
    GB_NEW(arena, *copy, 1, error);
    **copy = (gb_node){.kind = node->kind, .name = node->name, .text = node->text, .line = node->line};
    for (size_t i = 0; i < node->count; i++)
        GB_TRY(gb_node_append(arena, *copy, node->items[i], error));
    return GB_OK;
}
