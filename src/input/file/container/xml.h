/* One pass through an XML file or a part of a workbook, by expat. Names come without their prefixes. */
#ifndef GB_INPUT_FILE_CONTAINER_XML_H
#define GB_INPUT_FILE_CONTAINER_XML_H

#include "input/file/text/location.h"
#include "input/file/text/span.h"

typedef struct {
    void *context;
    gb_status (*open)(void *context, const char *name, const char **attributes, gb_error *error);
    /* `text` is what stood since the last tag, cut to a length that any cell can bear. May be NULL. */
    gb_status (*close)(void *context, const char *name, gb_span text, gb_error *error);
} gb_xml_visitor;

gb_status gb_xml_visit(const gb_location *part, const gb_xml_visitor *visitor, gb_error *error);

/* "" if it is absent. */
const char *gb_xml_attribute(const char **attributes, const char *name);

#endif
