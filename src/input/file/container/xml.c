#include "input/file/container/xml.h"

static const char *without_prefix(const char *name) {
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *gb_xml_attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (strcmp(without_prefix(*attributes), name) == 0)
            return attributes[1];
    return "";
}

#ifdef GUSTBID_EXPAT

#include <expat.h>

#include "base/numbers.h"
#include "input/file/limits.h"

enum { LONGEST_TEXT = 1000, BLOCK_BYTES = 1 << 20, LONGEST_TAG_BYTES = 4 * BLOCK_BYTES };

typedef struct {
    const gb_xml_visitor *visitor;
    const char *path;
    XML_Parser parser;
    gb_status status;
    gb_error *error;
    size_t depth, length;
    bool advanced; /* something was complete in the last block */
    char text[LONGEST_TEXT];
} xml_reader;

static gb_status refuse_damaged(const xml_reader *reader, const char *why) {
    return GB_REFUSE(
        reader->error, "%s:%lu: the XML is damaged or cut short (%s): download it again, or save it anew",
        reader->path, reader->parser ? (unsigned long)XML_GetCurrentLineNumber(reader->parser) : 1, why);
}

static void settle(xml_reader *reader, gb_status status) {
    reader->status = status;
    reader->length = 0;
    reader->advanced = true;
    if (status != GB_OK)
        (void)XML_StopParser(reader->parser, XML_FALSE);
}

static void open_element(void *context, const char *name, const char **attributes) {
    xml_reader *reader = context;
    const gb_xml_visitor *visitor = reader->visitor;
    if (reader->status != GB_OK)
        return;
    if (++reader->depth > GB_MAX_DEPTH)
        settle(reader, GB_REFUSE(reader->error,
                                 "%s: is nested deeper than the limit of %d levels: export the data as CSV",
                                 reader->path, GB_MAX_DEPTH));
    else
        settle(reader, visitor->open(visitor->context, without_prefix(name), attributes, reader->error));
}

static void close_element(void *context, const char *name) {
    xml_reader *reader = context;
    const gb_xml_visitor *visitor = reader->visitor;
    reader->depth--;
    if (reader->status == GB_OK && visitor->close)
        settle(reader, visitor->close(visitor->context, without_prefix(name),
                                      (gb_span){reader->text, reader->length}, reader->error));
}

static void add_text(void *context, const char *text, int length) {
    xml_reader *reader = context;
    const size_t kept = gb_size_min((size_t)length, LONGEST_TEXT - reader->length);
    memcpy(reader->text + reader->length, text, kept);
    reader->length += kept;
    reader->advanced = true;
}

/* No workbook or market document has one, and its entities could swell without bound. */
static void refuse_doctype(void *context, const char *name, const char *system, const char *public,
                           int subset) {
    (void)name, (void)system, (void)public, (void)subset;
    xml_reader *reader = context;
    settle(reader,
           GB_REFUSE(reader->error,
                     "%s: declares a document type, as a web page does: download the data again, or as CSV",
                     reader->path));
}

static gb_status parse(xml_reader *reader, const gb_mapping *mapping) {
    XML_SetUserData(reader->parser, reader);
    XML_SetElementHandler(reader->parser, open_element, close_element);
    XML_SetCharacterDataHandler(reader->parser, add_text);
    XML_SetStartDoctypeDeclHandler(reader->parser, refuse_doctype);
    for (size_t at = 0, pending = 0; at < mapping->size; at += BLOCK_BYTES) {
        const size_t length = gb_size_min(mapping->size - at, BLOCK_BYTES);
        reader->advanced = false;
        if (XML_Parse(reader->parser, mapping->bytes + at, (int)length, at + length == mapping->size) !=
            XML_STATUS_OK)
            return reader->status != GB_OK
                       ? reader->status
                       : refuse_damaged(reader, XML_ErrorString(XML_GetErrorCode(reader->parser)));
        /* expat starts an unfinished tag anew with each block. */
        pending = reader->advanced ? 0 : pending + length;
        if (pending > LONGEST_TAG_BYTES)
            return refuse_damaged(reader, "a tag has no end");
    }
    return GB_OK;
}

gb_status gb_xml_visit(const gb_location *part, const gb_xml_visitor *visitor, gb_error *error) {
    xml_reader reader = {.visitor = visitor, .path = part->path, .error = error};
    if (part->scratch && !part->size)
        return refuse_damaged(&reader, "a part is empty");
    gb_mapping mapping;
    GB_TRY(gb_location_map(part, &mapping, error));
    /* Windows saves text as UTF-16 and leaves its declaration of UTF-8 standing. */
    const bool wide = gb_span_starts((gb_span){mapping.bytes, mapping.size}, "\xFF\xFE");
    reader.parser = XML_ParserCreate(wide ? "UTF-16" : NULL);
    gb_status status = GB_OK;
    if (reader.parser)
        status = parse(&reader, &mapping);
    else
        status = GB_OUT_OF_MEMORY(error);
    XML_ParserFree(reader.parser);
    gb_mapping_close(&mapping);
    return status;
}

#else

gb_status gb_xml_visit(const gb_location *part, const gb_xml_visitor *visitor, gb_error *error) {
    (void)visitor;
    return GB_REFUSE(error,
                     "%s: is a workbook or XML, and this gustbid was built without expat: save it as CSV, or "
                     "install libexpat1-dev and build again",
                     part->disk_path);
}

#endif
