/* The zone that titles, metadata or a column's name state. */
#ifndef GB_INPUT_FILE_TIME_STATED_ZONE_H
#define GB_INPUT_FILE_TIME_STATED_ZONE_H

#include "input/file/layout/layout.h"

typedef struct {
    char name[64]; /* as gb_zone_load takes it; "" if it was not understood */
    gb_span words; /* that state it; empty if nothing does */
    bool doubtful; /* they could mean another zone, or need not speak of the stamps */
} gb_stated_zone;

/* The first zone in the text, such as "UTC+1", "Europe/Oslo" or "EPT". */
gb_stated_zone gb_zone_in_text(gb_span text);

/* What one line of prose says of the stamps, as in "All times are in UTC". */
gb_stated_zone gb_zone_in_prose(gb_span line);

/* Whether a key or a column is named like "Time zone" or "UTC offset". */
bool gb_names_zone(gb_span name);
/* Whether a word is spelt like a zone's letters, known or not. */
bool gb_is_like_zone(gb_span word);
/* The first word in a time column's header that may bear on its clock, and is not understood; else empty. */
gb_span gb_time_header_leftover(const gb_column *column);

/* What the lines above the header say of the stamps in `column`. */
gb_stated_zone gb_zone_in_titles(const gb_file_layout *layout, size_t column);

#endif
