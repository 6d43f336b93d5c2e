/* Keys whose values `search` and `sensitivity` choose. A varied key counts as one more swept key, after
 * the study's own, so the cache in once.c knows which results depend on it.
 *
 * gb_study_vary adds the keys to a study. gb_study_at_points then makes a study of trials from that one,
 * its origin: each trial is a case of the origin with a chosen value for every varied key. */
#include "input/vary.h"

#include <math.h>
#include <string.h>

#include "input/study/named_cases.h"
#include "input/study/sweep.h"

/* Swept and varied keys share a mask of 31 bits. A study with a sweep varies at most one key. */
_Static_assert(GB_MAX_SWEPT_KEYS + 1 <= 30 && GB_MAX_VARIED_KEYS <= 30, "an axis is one of 30 bits");

static gb_node *written_at(const gb_study *study, const char *path) {
    gb_node *node = study->document->written;
    for (gb_path_step step = {.rest = path}; *step.rest;) {
        step = gb_path_first(step.rest);
        node = node->items[gb_node_index(node, step.name, step.length)];
    }
    return node;
}

static gb_status read_number(gb_document *document, const gb_key *key, const char *path, const gb_node *node,
                             double *number, gb_error *error) {
    const gb_key numeric = {
        .forms = key->forms & (GB_KEY_NUMBER | GB_KEY_INTEGER), .range = key->range, .unit = key->unit};
    gb_node copy = *node;
    GB_TRY(gb_document_conform_scalar(document, &numeric, path, &copy, error));
    *number = copy.numbers[0];
    return GB_OK;
}

/* Fills in the range of a key whose `path`, `named_in` and `line` are already set. */
static gb_status read_range(gb_document *document, const gb_node *low, const gb_node *high,
                            gb_varied_key *key, gb_error *error) {
    const gb_node place = {.line = key->line};
    const gb_key_entry *entry = gb_sweep_find_entry(document, key->path, error);
    if (!entry) {
        gb_document_blame(document, &place, key->named_in, error);
        return GB_BAD_INPUT;
    }
    if (gb_sweep_is_barred(key->path) || !(entry->key->forms & (GB_KEY_NUMBER | GB_KEY_INTEGER)))
        return GB_REFUSE_NODE(document, &place, key->named_in, error,
                              "%.80s cannot be varied: name a key of the plant, market or model that takes a "
                              "number. 'gustbid keys' lists them",
                              key->path);
    key->unit = entry->key->unit;
    key->whole = !(entry->key->forms & GB_KEY_NUMBER);
    const char *context;
    GB_TRY(gb_string_format(document->arena, &context, error, "%s: each end of the range of %s",
                            key->named_in, key->path));
    GB_TRY(read_number(document, entry->key, context, low, &key->low, error));
    GB_TRY(read_number(document, entry->key, context, high, &key->high, error));
    if (key->low < key->high && isfinite(key->high - key->low))
        return GB_OK;
    return GB_REFUSE_NODE(document, high, key->named_in, error,
                          "the range of %s must rise, and it runs from %g to %g: give the lesser value first",
                          key->path, key->low, key->high);
}

gb_status gb_study_range_in(const gb_study *study, const char *mapping, gb_varied_key *key, gb_error *error) {
    const gb_study section = gb_study_at(study, mapping);
    const gb_node *node = written_at(study, mapping);
    *key = (gb_varied_key){.path = gb_study_text(&section, "key"),
                           .low = gb_study_number(&section, "from"),
                           .high = gb_study_number(&section, "to"),
                           .named_in = mapping,
                           .line = gb_node_find(node, "key")->line};
    return read_range(study->document, gb_node_find(node, "from"), gb_node_find(node, "to"), key, error);
}

gb_status gb_study_range_at(const gb_study *study, const char *pairs, size_t index, gb_varied_key *key,
                            gb_error *error) {
    const gb_node *node = written_at(study, pairs)->items[index];
    *key = (gb_varied_key){.path = node->name, .named_in = pairs, .line = node->line};
    if (node->count != 2)
        return GB_REFUSE_NODE(study->document, node, pairs, error,
                              "%.80s needs the two ends of its range, as in [30, 42]", node->name);
    return read_range(study->document, node->items[0], node->items[1], key, error);
}

gb_status gb_study_pair_number(const gb_study *study, const char *pairs, size_t index, const char *range,
                               double *number, gb_error *error) {
    return read_number(study->document, &(gb_key){.forms = GB_KEY_NUMBER, .range = range}, pairs,
                       written_at(study, pairs)->items[index], number, error);
}

static gb_status check_rivals(const gb_document *document, const gb_varied_key *keys, size_t index,
                              gb_error *error) {
    const gb_varied_key *key = &keys[index];
    const gb_node place = {.line = key->line};
    GB_TRY(gb_named_cases_refuse_rival(document, key->path, &place, key->named_in, error));
    for (size_t axis = gb_named_cases(document) ? 1 : 0; axis < document->sweep.key_count; axis++)
        if (gb_sweep_undoes(document, key->path, document->sweep.keys[axis].path))
            return GB_REFUSE_NODE(document, &place, key->named_in, error,
                                  "%s replaces the swept %s: take that out of the sweep", key->path,
                                  document->sweep.keys[axis].path);
    for (const gb_varied_key *other = keys; other < key; other++)
        if (gb_sweep_undoes(document, key->path, other->path) || gb_path_within(key->path, other->path))
            return GB_REFUSE_NODE(document, &place, key->named_in, error,
                                  "%s and %s replace each other: vary one of them", other->path, key->path);
    return GB_OK;
}

static gb_status make_value(gb_arena *arena, const gb_varied_key *key, double number, gb_node *node,
                            gb_error *error) {
    gb_text text = {.arena = arena};
    gb_yaml_write_number(&text, number);
    *node = (gb_node){.kind = GB_NODE_SCALAR, .text = gb_text_string(&text), .line = key->line};
    return gb_text_status(&text, error);
}

/* Sets each varied key to its node in `values`, and checks the case that results. */
static gb_status put_values(gb_document *document, gb_node **root, gb_node *values, gb_error *error) {
    for (size_t key = 0; key < document->varied_count; key++)
        GB_TRY(gb_document_put(document, root, document->varied[key].path, &values[key], error));
    GB_TRY(gb_document_conform(document, document->key_tree, *root, error));
    return gb_document_check_keys(document, document->key_tree, *root, document->origin != NULL, error);
}

static gb_status copy_document(gb_arena *arena, const gb_document *original, size_t case_count,
                               gb_document **copy, gb_error *error) {
    GB_NEW(arena, *copy, 1, error);
    **copy = *original;
    (*copy)->arena = arena;
    memset((*copy)->memos, 0, sizeof(*copy)->memos);
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers */
    GB_NEW(arena, (*copy)->cases, case_count, error);
    return GB_OK;
}

gb_status gb_study_vary(const gb_study *study, const gb_varied_key *keys, size_t key_count, gb_study *varied,
                        gb_error *error) {
    const gb_document *written = study->document;
    gb_document *document;
    GB_TRY(copy_document(written->arena, written, written->sweep.case_count, &document, error));
    document->varied = keys;
    document->varied_count = key_count;
    GB_NEW(document->arena, document->varied_values, key_count, error);
    for (size_t key = 0; key < key_count; key++) {
        GB_TRY(check_rivals(document, keys, key, error));
        gb_sweep_mark_reach(gb_sweep_find_entry(document, keys[key].path, error),
                            document->sweep.key_count + key);
        GB_TRY(make_value(document->arena, &keys[key], keys[key].low, &document->varied_values[key], error));
    }
    for (size_t i = 0; i < document->sweep.case_count; i++) {
        document->cases[i] = written->cases[i];
        GB_TRY(put_values(document, &document->cases[i], document->varied_values, error));
    }
    *varied = (gb_study){.document = document};
    return GB_OK;
}

/* Lists one key's value in every trial. Equal values share one text, because gb_sweep_first_agreeing
 * compares the pointers. */
static gb_status label_axis(gb_document *document, const double *points, size_t axis, gb_swept_key *key,
                            gb_error *error) {
    const gb_sweep *sweep = &document->origin->sweep;
    const size_t count = document->sweep.case_count;
    const bool swept = axis < sweep->key_count;
    gb_swept_value *values;
    GB_NEW(document->arena, values, count, error);
    *key = (gb_swept_key){.path =
                              swept ? sweep->keys[axis].path : document->varied[axis - sweep->key_count].path,
                          .value_count = count,
                          .values = values,
                          .stride = 1};
    for (size_t i = 0; i < count; i++) {
        if (swept) {
            values[i] = *gb_sweep_value(sweep, document->origin_cases[i], axis);
            continue;
        }
        const size_t index = axis - sweep->key_count;
        const double number = points[i * (1 + document->varied_count) + 1 + index];
        size_t first = 0;
        while (first < i && values[first].number != number)
            first++;
        gb_node *node = &document->varied_values[i * document->varied_count + index];
        if (first < i)
            *node = document->varied_values[first * document->varied_count + index];
        else
            GB_TRY(make_value(document->arena, &document->varied[index], number, node, error));
        values[i] = (gb_swept_value){node->text, number};
    }
    return GB_OK;
}

gb_status gb_study_at_points(gb_arena *arena, const gb_study *varied, const double *points, size_t count,
                             gb_study *study, gb_error *error) {
    gb_document *origin = varied->document;
    const size_t axes = origin->sweep.key_count + origin->varied_count;
    gb_document *document;
    gb_swept_key *keys;
    GB_TRY(copy_document(arena, origin, count, &document, error));
    GB_NEW(arena, keys, axes, error);
    GB_NEW(arena, document->origin_cases, count, error);
    GB_NEW(arena, document->varied_values, count * origin->varied_count, error);
    document->origin = origin;
    document->sweep = (gb_sweep){.case_count = count, .key_count = axes, .keys = keys};
    for (size_t i = 0; i < count; i++)
        document->origin_cases[i] = (size_t)points[i * (1 + origin->varied_count)];
    for (size_t axis = 0; axis < axes; axis++)
        GB_TRY(label_axis(document, points, axis, &keys[axis], error));
    for (size_t i = 0; i < count; i++) {
        document->cases[i] = origin->cases[document->origin_cases[i]];
        GB_TRY(put_values(document, &document->cases[i], document->varied_values + i * origin->varied_count,
                          error));
    }
    *study = (gb_study){.document = document};
    return GB_OK;
}

bool gb_study_is_varied(const gb_study *study) {
    return study->document->varied_count > 0;
}

gb_study gb_study_origin(const gb_study *study) {
    gb_study view = *study;
    if (study->document->origin) {
        view.document = study->document->origin;
        if (study->case_index != GB_UNSWEPT)
            view.case_index = study->document->origin_cases[study->case_index];
    }
    return view;
}

/* Whether a getter has read `value`, a node somewhere under `node`. Reading a list reads all its items. */
static bool is_read_within(const gb_node *node, const gb_node *value) {
    for (size_t i = 0; i < node->count; i++)
        if (node->items[i] == value ? value->read || (node->kind == GB_NODE_LIST && node->read)
                                    : is_read_within(node->items[i], value))
            return true;
    return false;
}

static bool is_read(const gb_document *document, const gb_node *value) {
    for (size_t i = 0; i < document->sweep.case_count; i++)
        if (is_read_within(document->cases[i], value))
            return true;
    return false;
}

gb_status gb_study_check_varied(const gb_study *varied, gb_error *error) {
    const gb_document *document = varied->document;
    for (size_t key = 0; key < document->varied_count; key++)
        if (!is_read(document, &document->varied_values[key]))
            return GB_REFUSE_NODE(document, &document->varied_values[key], document->varied[key].named_in,
                                  error, "%s has no effect in this study: vary a key that it uses",
                                  document->varied[key].path);
    return GB_OK;
}
