/* FMI 2.0 logs through a function like printf, which stable Rust cannot define. */

#include <stdarg.h>
#include <stdio.h>

typedef void (*Note)(void *environment, int status, const char *category, const char *message);

/* The environment begins with the function that takes the finished message. */
void iesim_fmi2_log(void *environment, const char *name, int status, const char *category, const char *format, ...) {
    char message[4096];
    va_list arguments;
    (void)name;
    if (!environment || !format) {
        return;
    }
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    (*(Note *)environment)(environment, status, category, message);
}
