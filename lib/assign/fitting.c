#include "assign/fitting.h"

#include <omp.h>
#include <stdarg.h>

enum {
    LONGEST_PROGRESS = 160, /* bytes */
    REPORT_DIGITS = 12
};

void kerb_fitting_progress(const struct kerb_fitting *fitting, const char *format, ...)
{
    if (!fitting->progress)
        return;
    char line[LONGEST_PROGRESS];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(line, sizeof line, format, values);
    va_end(values);
    fitting->progress(fitting->context, line);
}

int kerb_fitting_threads(const struct kerb_fitting *fitting)
{
    return fitting->run.threads > 0 ? (int)fitting->run.threads : omp_get_max_threads();
}

bool kerb_fitting_report(struct kerb_fitting *fitting, const char *key, json_t *value,
                         struct kerb_error *error)
{
    return json_object_set_new(fitting->report, key, value) == 0 || KERB_NO_MEMORY(error);
}

json_t *kerb_report_number(double value, int decimals)
{
    const double decimal = 10;
    double steps = pow(decimal, decimals);
    return isfinite(value * steps) ? json_real(round(value * steps) / steps + 0.0) : json_null();
}

bool kerb_fitting_write_report(const struct kerb_fitting *fitting, struct kerb_output *output,
                               struct kerb_error *error)
{
    bool written =
        json_dumpf(fitting->report, output->file, JSON_INDENT(2) | JSON_REAL_PRECISION(REPORT_DIGITS)) == 0;
    return kerb_output_write(output, "\n", 1, error) && kerb_output_flush(output, error) &&
           (written || KERB_NO_MEMORY(error));
}
