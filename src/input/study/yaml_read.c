/* Builds the tree of nodes from libyaml's events, and enforces the limits on size and nesting. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include <yaml.h>

#include "input/study/node.h"

typedef struct {
    const char *name;
    const gb_node *node;
} anchor;

typedef struct {
    const gb_yaml_source *source;
    const char *utf8;
    yaml_parser_t parser;
    yaml_event_t event;
    anchor *anchors;
    size_t anchor_count, anchor_capacity;
} reader;

static void place(const reader *in, size_t line, gb_error *error) {
    if (in->source->file)
        gb_error_prefix(error, "%s:%zu: ", in->source->file, line);
}

#define REFUSE_AT(in, line, error, ...)                                                                      \
    (gb_error_set((error), __VA_ARGS__), place((in), (line), (error)), GB_BAD_INPUT)

static size_t event_line(const reader *in) {
    return in->event.start_mark.line + 1;
}

static const char *syntax_remedy(const char *problem) {
    static const char *const remedies[][2] = {
        {"mapping values",
         "look for a wrong indent, or a colon without a space after it, here or just above"},
        {"expected ':'", "write 'key: value', with a space after the colon"},
        {"expected key", "indent the keys of one mapping alike"},
        {"escape", "write a path with forward slashes, or in single quotes"},
        {"hexdecimal", "write a path with forward slashes, or in single quotes"},
        {"alphabetic or numeric", "put a text that starts with * or & in quotes"},
        {"expected ','", "close the bracket, and put commas between its items"},
        {"cannot start any token",
         "remove a pasted ``` line, or put a text that starts with @ or % in quotes"},
        {"end of stream", "close the quotes"},
    };
    for (size_t i = 0; i < GB_COUNT(remedies); i++)
        if (strstr(problem, remedies[i][0]))
            return remedies[i][1];
    return "check the indent, brackets and quotes";
}

static gb_status refuse_syntax(const reader *in, gb_error *error) {
    const yaml_parser_t *parser = &in->parser;
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem)
        return GB_OUT_OF_MEMORY(error);
    if (parser->error == YAML_READER_ERROR) {
        size_t line = 1;
        for (size_t at = 0; at < parser->problem_offset && in->utf8[at]; at++)
            line += in->utf8[at] == '\n';
        return REFUSE_AT(in, line, error, "not valid YAML (%s): a study is plain text", parser->problem);
    }
    /* libyaml notices an unclosed bracket or a missing colon lines later, so report where it began. */
    const bool noticed_late = parser->context && !strstr(parser->context, "block");
    const size_t line = (noticed_late ? parser->context_mark.line : parser->problem_mark.line) + 1;
    return REFUSE_AT(in, line, error, "not valid YAML (%s): %s", parser->problem,
                     syntax_remedy(parser->problem));
}

static gb_status advance(reader *in, gb_error *error) {
    yaml_event_delete(&in->event);
    return yaml_parser_parse(&in->parser, &in->event) ? GB_OK : refuse_syntax(in, error);
}

static gb_status count_value(const reader *in, size_t depth, gb_error *error) {
    if (depth > GB_STUDY_MAX_DEPTH)
        return REFUSE_AT(in, event_line(in), error, "nested more than %d levels deep", GB_STUDY_MAX_DEPTH);
    if (!*in->source->values_left)
        return REFUSE_AT(in, event_line(in), error,
                         "more than %d values, with aliases written out: put long series in a file",
                         GB_STUDY_MAX_VALUES);
    --*in->source->values_left;
    return GB_OK;
}

/* An alias gets a deep copy, because each use is checked against a different key, which writes to the
 * nodes. */
static gb_status copy_alias(const reader *in, const gb_node *node, size_t depth, gb_node **copy,
                            gb_error *error) {
    GB_TRY(count_value(in, depth, error));
    GB_TRY(gb_node_copy(in->source->arena, node, copy, error));
    for (size_t i = 0; i < node->count; i++)
        GB_TRY(copy_alias(in, node->items[i], depth + 1, &(*copy)->items[i], error));
    return GB_OK;
}

static gb_status read_alias(const reader *in, size_t depth, gb_node **node, gb_error *error) {
    const char *name = (const char *)in->event.data.alias.anchor;
    for (size_t i = in->anchor_count; i-- > 0;)
        if (strcmp(in->anchors[i].name, name) == 0)
            return copy_alias(in, in->anchors[i].node, depth, node, error);
    return REFUSE_AT(in, event_line(in), error,
                     "no anchor &%.60s is complete above: put a text that starts with * in quotes", name);
}

static gb_status read_scalar(const reader *in, gb_node *node, gb_error *error) {
    const char *text = (const char *)in->event.data.scalar.value;
    if (strlen(text) != in->event.data.scalar.length)
        return REFUSE_AT(in, event_line(in), error, "a text may not hold a zero byte");
    node->kind = GB_NODE_SCALAR;
    if (in->event.data.scalar.plain_implicit && !*text)
        node->kind = GB_NODE_BLANK;
    if (in->event.data.scalar.plain_implicit && (strcasecmp(text, "null") == 0 || strcmp(text, "~") == 0))
        node->kind = GB_NODE_NULL;
    return gb_string_format(in->source->arena, &node->text, error, "%s", text);
}

static gb_status read_node(reader *in, size_t depth, gb_node **node, gb_error *error);

static bool is_digits(const char *text) {
    return text && *text && !text[strspn(text, "0123456789")];
}

/* Refuses decimal commas: YAML would read [0,1, 0,3] as four numbers. The signs are a space after only
 * some of the commas, or an item with a leading zero, as in 0,05. */
static gb_status read_list(reader *in, size_t depth, gb_node *list, gb_error *error) {
    const char *whole = NULL;
    const char *fraction = NULL;
    bool suspect = false;
    size_t previous_end = 0;
    list->kind = GB_NODE_LIST;
    GB_TRY(advance(in, error));
    while (in->event.type != YAML_SEQUENCE_END_EVENT) {
        const bool tight = in->event.start_mark.index == previous_end + 1;
        const char *previous = list->count ? list->items[list->count - 1]->text : NULL;
        gb_node *item;
        GB_TRY(read_node(in, depth + 1, &item, error));
        if (previous && tight && is_digits(previous + (*previous == '-')) && is_digits(item->text)) {
            whole = previous;
            fraction = item->text;
            suspect = suspect || (fraction[0] == '0' && fraction[1]);
        }
        suspect = suspect || (list->count && !tight);
        if (whole && suspect)
            return REFUSE_AT(
                in, event_line(in), error,
                "'%.20s,%.20s' looks like a decimal comma: write %.20s.%.20s, or put a space after "
                "every comma of the list",
                whole, fraction, whole, fraction);
        GB_TRY(gb_node_append(in->source->arena, list, item, error));
        previous_end = in->event.end_mark.index;
        GB_TRY(advance(in, error));
    }
    return GB_OK;
}

/* YAML's merge key, `<<: *other`: adds those keys of `lender` that the mapping lacks. */
static gb_status merge(const reader *in, gb_node *mapping, const gb_node *lender, gb_error *error) {
    for (size_t i = 0; i < lender->count; i++) {
        gb_node *item = lender->items[i];
        if (lender->kind == GB_NODE_LIST)
            GB_TRY(merge(in, mapping, item, error));
        else if (mapping->count <= GB_STUDY_MAX_NAMES && !gb_node_find(mapping, item->name))
            GB_TRY(gb_node_append(in->source->arena, mapping, item, error));
    }
    return GB_OK;
}

static gb_status read_entry(reader *in, size_t depth, gb_node *mapping, gb_error *error) {
    const size_t line = event_line(in);
    gb_node *key;
    gb_node *value;
    GB_TRY(read_node(in, depth + 1, &key, error));
    if (!key->text)
        return REFUSE_AT(in, line, error, "a key must be a plain name");
    GB_TRY(advance(in, error));
    GB_TRY(read_node(in, depth + 1, &value, error));
    const gb_node *twin = gb_node_find(mapping, key->text);
    const char *previous = mapping->count ? mapping->items[mapping->count - 1]->text : NULL;
    if (value->kind == GB_NODE_BLANK && previous && isdigit((unsigned char)*key->text))
        return REFUSE_AT(
            in, line, error,
            "'%.20s,%.20s' in %.60s looks like a decimal comma: use a point, and no thousands separator",
            previous, key->text, mapping->items[mapping->count - 1]->name);
    if (twin && twin->line)
        return REFUSE_AT(in, line, error, "'%.60s' is given twice, first on line %zu: keep one", key->text,
                         twin->line);
    if (twin)
        return REFUSE_AT(in, line, error, "'%.60s' is given twice: keep one", key->text);
    value->name = key->text;
    value->line = key->line;
    return gb_node_append(in->source->arena, mapping, value, error);
}

static gb_status read_mapping(reader *in, size_t depth, gb_node *mapping, gb_error *error) {
    mapping->kind = GB_NODE_MAPPING;
    GB_TRY(advance(in, error));
    while (in->event.type != YAML_MAPPING_END_EVENT && mapping->count <= GB_STUDY_MAX_NAMES) {
        GB_TRY(read_entry(in, depth, mapping, error));
        GB_TRY(advance(in, error));
    }
    const size_t at = gb_node_index(mapping, "<<", 2);
    if (at < mapping->count && mapping->count <= GB_STUDY_MAX_NAMES && mapping->items[at]->count) {
        const gb_node *lender = mapping->items[at];
        gb_node_remove(mapping, at);
        GB_TRY(merge(in, mapping, lender, error));
    }
    if (mapping->count > GB_STUDY_MAX_NAMES)
        return REFUSE_AT(in, event_line(in), error, "more than %d keys in one mapping", GB_STUDY_MAX_NAMES);
    return GB_OK;
}

static gb_status read_anchor(const reader *in, const char **name, gb_error *error) {
    const yaml_event_t *event = &in->event;
    const yaml_char_t *text = event->type == YAML_SCALAR_EVENT           ? event->data.scalar.anchor
                              : event->type == YAML_SEQUENCE_START_EVENT ? event->data.sequence_start.anchor
                                                                         : event->data.mapping_start.anchor;
    if (text && in->anchor_count >= GB_STUDY_MAX_NAMES)
        return REFUSE_AT(in, event_line(in), error, "more than %d anchors", GB_STUDY_MAX_NAMES);
    return text ? gb_string_format(in->source->arena, name, error, "%s", (const char *)text) : GB_OK;
}

/* Starts at the node's first event, and leaves the reader at its last. */
static gb_status read_node(reader *in, size_t depth, gb_node **node, gb_error *error) {
    if (in->event.type == YAML_ALIAS_EVENT)
        return read_alias(in, depth, node, error);
    const char *name = NULL;
    GB_TRY(read_anchor(in, &name, error));
    GB_TRY(count_value(in, depth, error));
    GB_NEW(in->source->arena, *node, 1, error);
    (*node)->line = in->source->file ? event_line(in) : 0;
    if (in->event.type == YAML_SCALAR_EVENT)
        GB_TRY(read_scalar(in, *node, error));
    else if (in->event.type == YAML_SEQUENCE_START_EVENT)
        GB_TRY(read_list(in, depth, *node, error));
    else
        GB_TRY(read_mapping(in, depth, *node, error));
    if (name) {
        GB_RESERVE(in->source->arena, in->anchors, in->anchor_capacity, in->anchor_count + 1, error);
        in->anchors[in->anchor_count++] = (anchor){name, *node};
    }
    return GB_OK;
}

static gb_status read_stream(reader *in, gb_node **root, gb_error *error) {
    GB_NEW(in->source->arena, *root, 1, error);
    GB_TRY(advance(in, error));
    GB_TRY(advance(in, error));
    while (in->event.type == YAML_DOCUMENT_START_EVENT) {
        const size_t line = event_line(in);
        gb_node *document;
        GB_TRY(advance(in, error));
        GB_TRY(read_node(in, 0, &document, error));
        if (document->kind != GB_NODE_BLANK && (*root)->kind != GB_NODE_BLANK)
            return REFUSE_AT(in, line, error, "a second document begins here: a file holds one study");
        if (document->kind != GB_NODE_BLANK)
            *root = document;
        GB_TRY(advance(in, error));
        GB_TRY(advance(in, error));
    }
    return GB_OK;
}

gb_status gb_yaml_read(const gb_yaml_source *source, const char *utf8, gb_node **root, gb_error *error) {
    reader in = {.source = source, .utf8 = utf8};
    if (!yaml_parser_initialize(&in.parser))
        return GB_OUT_OF_MEMORY(error);
    yaml_parser_set_encoding(&in.parser, YAML_UTF8_ENCODING);
    yaml_parser_set_input_string(&in.parser, (const unsigned char *)utf8, strlen(utf8));
    const gb_status status = read_stream(&in, root, error);
    yaml_event_delete(&in.event);
    yaml_parser_delete(&in.parser);
    return status;
}
