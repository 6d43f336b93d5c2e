/* From a file's encoding to UTF-8. */
#ifndef GB_INPUT_FILE_DECODER_H
#define GB_INPUT_FILE_DECODER_H

#include "input/file/bytes.h"
#include "input/file/span.h"
#include "input/source.h"

typedef struct gb_decoder gb_decoder;

/* Whatever this returns, gb_decoder_close must follow. */
gb_status gb_decoder_open(gb_arena *arena, const gb_source *source, const char *path, gb_decoder **decoder,
                          gb_error *error);
void gb_decoder_close(gb_decoder *decoder);

/* Gives nothing only at the end. Text that declares no encoding passes as it is, for gb_decoder_tidy. */
gb_status gb_decoder_read(gb_decoder *decoder, char *into, size_t room, size_t *got, gb_error *error);

/* Rewrites one line into `room` of three times its length: what is not UTF-8 is taken as Windows-1252, and
 * typographic spaces, minus signs and digits become plain ones. */
gb_span gb_decoder_tidy(gb_decoder *decoder, gb_span line, char *room);

/* Of what has been read so far. */
const char *gb_decoder_encoding(const gb_decoder *decoder);
const gb_bytes *gb_decoder_bytes(const gb_decoder *decoder);

#endif
