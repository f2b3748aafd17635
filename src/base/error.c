#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void dcs_error_set(dcs_error *error, dcs_code code, const char *format, ...)
{
    if (!error) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->code = code;
}

void dcs_error_prefix(dcs_error *error, const char *format, ...)
{
    if (!error) {
        return;
    }
    const dcs_error cause = *error;
    char context[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    dcs_error_set(error, cause.code, "%s: %s", context, cause.message);
}

void dcs_error_advise(dcs_error *error, const char *advice)
{
    if (error) {
        const dcs_error cause = *error;
        dcs_error_set(error, cause.code, "%s; %s", cause.message, advice);
    }
}
