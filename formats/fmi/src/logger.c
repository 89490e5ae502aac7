/* FMI 2.0 logs through a function like printf, which stable Rust cannot define. */

#include <stdarg.h>
#include <stdio.h>

enum { STATUS_OK };

/* In log.rs. */
void iesim_fmi_note(void *environment, int status, const char *category, const char *message);

void iesim_fmi2_log(void *environment, const char *name, int status, const char *category, const char *format, ...) {
    char message[4096];
    va_list arguments;
    (void)name;
    /* Many FMUs trace every call, and formatting that would only cost time. */
    if (status == STATUS_OK || !format) {
        return;
    }
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    iesim_fmi_note(environment, status, category, message);
}
