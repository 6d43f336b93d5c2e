/* Finds a file's encoding, and converts its text to UTF-8. */
#ifndef GB_INPUT_FILE_TEXT_DECODER_H
#define GB_INPUT_FILE_TEXT_DECODER_H

#include "input/file/text/bytes.h"
#include "input/file/text/span.h"
#include "input/source.h"

/* By a byte-order mark, else as `stated`, else by the zero bytes. NULL if the bytes are no text. */
const char *gb_encoding_find(const char *stated, const char *start, size_t length);

typedef struct gb_decoder gb_decoder;

/* Whatever this returns, gb_decoder_close must follow. */
gb_status gb_decoder_open(gb_arena *arena, const gb_source *source, const gb_location *location,
                          gb_decoder **decoder, gb_error *error);
void gb_decoder_close(gb_decoder *decoder);

/* Gives nothing only at the end. Text that declares no encoding passes as it is, for gb_decoder_tidy. */
gb_status gb_decoder_read(gb_decoder *decoder, char *into, size_t room, size_t *got, gb_error *error);

/* Rewrites one line into `room` of three times its length: what is not UTF-8 is taken as Windows-1252, and
 * typographic spaces, minus signs and digits become plain ones. */
gb_span gb_decoder_tidy(gb_decoder *decoder, gb_span line, char *room);

/* Sets the checksum and size of what has been read, and returns its encoding. */
const char *gb_decoder_finish(const gb_decoder *decoder, gb_input_file *file);

#endif
