#include "output/record/slices.h"

#include "base/errands.h"
#include "output/record/layout.h"

enum { SLICE_ROWS = 256 };

typedef struct {
    const gb_record *record;
    uintptr_t writer;
    const void *form;
    size_t form_bytes, cases_per_slice;
    gb_folder *folder;
    const char *name;
} slicing;

static const char *const *pack_strings(gb_pack *pack, const char *const *strings, size_t count) {
    const char **packed = gb_pack_array(pack, (const void *)strings, count, sizeof *strings);
    for (size_t i = 0; packed && i < count; i++) {
        const char *string = gb_pack_string(pack, packed[i]);
        if (pack->unread)
            packed[i] = string;
    }
    return packed;
}

static void pack_case(gb_pack *pack, gb_record_case *of) {
    for (const gb_field *field = gb_record_case_texts; field->name; field++) {
        const char **text = (const char **)(void *)((char *)of + field->offset);
        *text = gb_pack_string(pack, *text);
    }
    of->set_names = pack_strings(pack, of->set_names, of->sets);
    of->period_starts = pack_strings(pack, of->period_starts, of->periods);
    GB_PACK_ARRAY(pack, of->risk_limits, of->limits);
    GB_PACK_ARRAY(pack, of->values, GB_COL_COUNT * gb_record_rows(of));
    GB_PACK_ARRAY(pack, of->winds, of->sets);
    if (pack->unread)
        of->histograms = of->activation_mean = of->activation_std = NULL;
}

static void pack_slice(gb_pack *pack, slicing *file, gb_record *slice) {
    GB_PACK(pack, file->writer);
    GB_PACK(pack, file->form_bytes);
    file->form = gb_pack_array(pack, file->form, file->form_bytes, 1);
    GB_PACK(pack, slice->first_case);
    GB_PACK(pack, slice->case_count);
    GB_PACK(pack, slice->key_count);
    GB_PACK(pack, slice->settled);
    slice->provenance.currency = gb_pack_string(pack, slice->provenance.currency);
    GB_PACK_ARRAY(pack, slice->cases, slice->case_count);
    for (size_t c = 0; c < slice->case_count; c++)
        pack_case(pack, &slice->cases[c]);
    GB_PACK_ARRAY(pack, slice->keys, slice->key_count);
    for (size_t i = 0; i < slice->key_count; i++) {
        gb_record_key *key = &slice->keys[i];
        key->path = gb_pack_string(pack, key->path);
        key->unit = gb_pack_string(pack, key->unit);
        GB_PACK_ARRAY(pack, key->numbers, slice->case_count);
        key->texts = pack_strings(pack, key->texts, slice->case_count);
    }
}

static bool pose(void *context, size_t item, gb_pack *question) {
    slicing *file = context;
    gb_record slice = *file->record;
    gb_record_key keys[GB_MAX_SWEPT_KEYS];
    slice.first_case = item * file->cases_per_slice;
    slice.case_count = gb_size_min(file->cases_per_slice, slice.case_count - slice.first_case);
    slice.cases += slice.first_case;
    for (size_t i = 0; i < slice.key_count; i++) {
        keys[i] = slice.keys[i];
        keys[i].numbers = keys[i].numbers ? keys[i].numbers + slice.first_case : NULL;
        keys[i].texts = keys[i].texts ? keys[i].texts + slice.first_case : NULL;
    }
    slice.keys = keys;
    pack_slice(question, file, &slice);
    return true;
}

static gb_status write_slice(gb_arena *arena, gb_pack *question, gb_pack *answer, gb_error *error) {
    slicing file = {0};
    gb_record slice = {.arena = arena};
    pack_slice(question, &file, &slice);
    return ((gb_slice_writer *)gb_function_of(file.writer))(&slice, file.form, &answer->written, error);
}

static gb_status take(void *context, size_t item, gb_pack *answer, gb_error *error) {
    (void)item;
    const slicing *file = context;
    return gb_folder_stage(file->folder, file->name, answer->unread, answer->unread_bytes, error);
}

gb_status gb_record_stage_slices(const gb_record *record, gb_slice_writer *write, const void *form,
                                 size_t form_bytes, gb_folder *folder, const char *name, gb_error *error) {
    size_t most_rows = 1;
    for (size_t c = 0; c < record->case_count; c++)
        most_rows = gb_size_max(most_rows, gb_record_rows(&record->cases[c]));
    slicing file = {record,     gb_function_number((gb_function *)write), form,
                    form_bytes, gb_pieces(SLICE_ROWS, most_rows),         folder,
                    name};
    return gb_errands_run(&(gb_errands){&file, gb_pieces(record->case_count, file.cases_per_slice), pose,
                                        write_slice, take, NULL},
                          error);
}
