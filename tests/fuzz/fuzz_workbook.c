/* Any XML in a workbook's parts is a table or gets a message. Form feeds part the sheet, the shared texts,
 * the styles, the list of sheets and the relations; those that are left out are sound. */
#include <stdlib.h>

#include "input/file/container/workbook.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

static const struct {
    const char *path, *sound;
} parts[] = {
    {"a/xl/1.xml", ""},
    {"a/xl/t.xml", "<sst><si><t>time</t></si><si><t>speed</t></si></sst>"},
    {"a/xl/s.xml",
     "<cellXfs><xf numFmtId='0'/><xf numFmtId='22'/><xf numFmtId='47'/><xf numFmtId='9'/></cellXfs>"},
    {"a/xl/workbook.xml", "<sheet name='A' r:id='1'/>"},
    {"a/xl/_rels/workbook.xml.rels", "<r><Relationship Id='1' Type='/worksheet' Target='1.xml'/>"
                                     "<Relationship Id='2' Type='/sharedStrings' Target='t.xml'/>"
                                     "<Relationship Id='3' Type='/styles' Target='/xl/s.xml'/></r>"}};

static gb_status convert(gb_unpacking *job, gb_span rest, gb_error *error) {
    gb_location members[GB_COUNT(parts)];
    for (size_t i = 0; i < GB_COUNT(parts); i++) {
        const char *end = memchr(rest.bytes, '\f', rest.length);
        const gb_span given = end ? gb_span_between(rest.bytes, end) : rest;
        const gb_span part = given.length ? given : gb_span_of(parts[i].sound);
        const uint64_t start = job->scratch->size;
        members[i] = (gb_location){.path = parts[i].path, .disk_path = "a"};
        GB_TRY(gb_scratch_write(job->scratch, "a", part.bytes, part.length, error));
        GB_TRY(gb_scratch_locate(job->scratch, start, &members[i], error));
        rest = end ? gb_span_between(end + 1, rest.bytes + rest.length) : gb_span_of("");
    }
    gb_location table;
    const gb_locations list = {.count = GB_COUNT(parts), .items = members};
    return gb_workbook_convert(job, &(gb_location){.path = "a", .disk_path = "a"}, &list, &table, error);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    static const gb_source sources[] = {{.key = "data"}, {.key = "data", .sheet = "2"}};
    gb_arena arena = {0};
    gb_scratch_file scratch = {0};
    gb_unpacking job = {.arena = &arena, .source = &sources[length % 8 == 0], .scratch = &scratch};
    gb_error error = {""};
    const gb_status status = convert(&job, (gb_span){(const char *)bytes, length}, &error);
    if (status != GB_OK && (status != GB_BAD_INPUT || !*error.message))
        abort();
    gb_scratch_close(&scratch);
    gb_arena_free(&arena);
    return 0;
}
