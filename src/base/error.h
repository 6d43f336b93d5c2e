/* Every fallible call returns a status and writes its message where the fault is found. */
#ifndef GB_BASE_ERROR_H
#define GB_BASE_ERROR_H

/* The values are the program's exit statuses. */
typedef enum { GB_OK = 0, GB_FAILED = 1, GB_BAD_INPUT = 2, GB_STOPPED = 75 } gb_status;

typedef struct {
    char message[2048];
} gb_error;

#define GB_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

void gb_error_set(gb_error *error, const char *format, ...) GB_PRINTF(2, 3);

/* Puts context, such as a file and line, before the message. */
void gb_error_prefix(gb_error *error, const char *format, ...) GB_PRINTF(2, 3);

/* `return GB_REFUSE(...)` for the user's input, `return GB_FAIL(...)` for a fault while running. */
#define GB_REFUSE(error, ...) (gb_error_set((error), __VA_ARGS__), GB_BAD_INPUT)
#define GB_FAIL(error, ...) (gb_error_set((error), __VA_ARGS__), GB_FAILED)

#define GB_TRY(call)                                                                                         \
    do {                                                                                                     \
        const gb_status tried_ = (call);                                                                     \
        if (tried_ != GB_OK)                                                                                 \
            return tried_;                                                                                   \
    } while (0)

#endif
