/* The study as one of its `plants` sees it, so that whatever plans a lone plant plans that one too.
 *
 * In a plant's view, turbine.count is plants[i].turbine.count. If the plant gives neither that key nor one
 * that contradicts it, the study's own stands in. The same holds for the keys of `wind` and `forecast`, and
 * backtest.production is plants[i].production. A pool of one plant is always seen as that plant. */
#include <stdio.h>
#include <string.h>

#include "input/study/document.h"

static const gb_key_entry *child_of(const gb_key_entry *entry, const char *name) {
    return gb_key_entry_child(entry, name, strlen(name));
}

/* NULL without any. What is computed from here on depends on them. */
static gb_node *read_plants(const gb_study *study) {
    const gb_key_entry *entry = child_of(study->document->key_tree, "plants");
    gb_node *plants = gb_node_find(gb_study_root(study), "plants");
    if (entry && study->case_index != GB_UNSWEPT)
        study->document->swept_read |= entry->swept_by | (plants ? GB_PLANT_READ : 0);
    return plants;
}

static size_t count_of(const gb_node *plants) {
    return !plants ? 0 : plants->kind == GB_NODE_LIST ? plants->count : 1;
}

bool gb_study_may_have_plants(const gb_study *study) {
    const gb_key_entry *entry = child_of(study->document->key_tree, "plants");
    return entry && (entry->swept_by || gb_node_find(gb_study_root(study), "plants"));
}

size_t gb_study_plant_count(const gb_study *study) {
    const size_t count = count_of(read_plants(study));
    return study->plant ? 0 : count;
}

size_t gb_study_plant(const gb_study *study) {
    return read_plants(study) ? study->plant : 0;
}

static bool has_rival(const gb_key_entry *entry, const gb_node *mapping) {
    for (const gb_key_entry *other = entry->parent->first_child; mapping && other; other = other->next)
        if (gb_node_find(mapping, other->name) &&
            (gb_key_entry_replaced_by(entry, other) || gb_key_entry_replaced_by(other, entry)))
            return true;
    return false;
}

/* Whether the study's own key stands in for the plant's. `own` is the plant's mapping for that key. */
static bool inherits(const gb_study *study, const gb_key_entry *entry, const gb_node *shared,
                     const gb_node *own) {
    if (study->case_index != GB_UNSWEPT)
        study->document->swept_read |= entry->swept_by;
    return gb_node_find(shared, entry->name) && !gb_node_find(own, entry->name) && !has_rival(entry, own);
}

gb_study gb_study_as_written(const gb_study *study) {
    if (!gb_study_may_have_plants(study))
        return *study;
    const gb_key_entry *top = study->document->key_tree;
    const gb_key_entry *of_plants = child_of(top, "plants");
    const gb_path_step first = gb_path_first(study->path);
    const gb_path_step second = gb_path_first(first.rest);
    const gb_key_entry *section = gb_key_entry_child(top, first.name, first.length);
    if (!section)
        return *study;
    const gb_key_entry *key = gb_key_entry_child(section, second.name, second.length);
    const bool of_history = key && !strcmp(section->name, "backtest");
    const gb_key_entry *twin = child_of(of_plants, of_history ? key->name : section->name);
    if (!twin || !(twin->key->forms & GB_KEY_MAPPING))
        return *study;
    const gb_node *plants = read_plants(study);
    const size_t plant = count_of(plants) == 1 ? 1 : study->plant;
    if (!plant || plant > count_of(plants))
        return *study;
    const gb_node *root = gb_study_root(study);
    const gb_node *own = plants->kind == GB_NODE_LIST ? plants->items[plant - 1] : plants;
    if (key ? inherits(study, key, gb_node_find(root, section->name),
                       of_history ? own : gb_node_find(own, section->name))
            : inherits(study, section, root, own))
        return *study;
    gb_study written = *study;
    (void)snprintf(written.path, sizeof written.path, "plants[%u].%.100s", (unsigned)(plant - 1),
                   of_history ? first.rest : study->path);
    return written;
}
