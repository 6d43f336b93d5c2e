#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void gb_error_set(gb_error *error, const char *format, ...) {
    gb_error fresh; /* the arguments may quote the old message */
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *error = fresh;
}

void gb_error_prefix(gb_error *error, const char *format, ...) {
    gb_error prefix;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(prefix.message, sizeof prefix.message, format, arguments);
    va_end(arguments);
    gb_error_set(error, "%s%s", prefix.message, error->message);
}
