#include "plan/wind/column_names.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static bool is_letter(char byte) {
    return isalpha((unsigned char)byte) || (unsigned char)byte > 127;
}

bool gb_camel_name_has_word(const char *text, const char *words) {
    for (size_t length; *text; text += length + !length) {
        for (length = 0; is_letter(text[length]); length++)
            if (length && isupper((unsigned char)text[length]) && islower((unsigned char)text[length - 1]))
                break;
        for (const char *word = words; length && *word; word += strcspn(word, " "), word += *word == ' ')
            if (strcspn(word, " ") == length && !strncasecmp(word, text, length))
                return true;
    }
    return false;
}
