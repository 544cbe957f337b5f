/* From a full checkpoint to the report, and from that to the parameter file. Of each block's tasks the one
 * with the least objective counts, and the earlier of equals. */
#include "calib/checkpoint.h"

#include "base/c_locale.h"
#include "base/text/decimal.h"
#include "base/text/text.h"
#include "models/parameters/junction_values.h"

#include <string.h>

enum {
    VALUE_DIGITS = 4,
    ERROR_DIGITS = 5,
    REPORT_DIGITS = 15,
    QUORUM = 5 /* drivers who may speak for any number */
};

struct making {
    const json_t *settings;
    json_t *report;
    struct kerb_warnings *warnings;
    bool failed;
};

static void put(struct making *making, json_t *object, const char *key, json_t *value)
{
    making->failed |= json_object_set_new(object, key, value) != 0;
}

static void append(struct making *making, json_t *array, json_t *value)
{
    making->failed |= json_array_append_new(array, value) != 0;
}

bool kerb_report_warn(json_t *report, struct kerb_warnings *warnings, const char *what, const char *subject)
{
    kerb_warn(warnings, what, "%s", subject);
    return json_array_append_new(json_object_get(report, "warnings"),
                                 json_sprintf("%s%s%s", subject, *subject ? ": " : "", what)) == 0;
}

static void warn(struct making *making, const char *what, const char *subject)
{
    making->failed |= !kerb_report_warn(making->report, making->warnings, what, subject);
}

static const json_t *best_task(const json_t *checkpoint, size_t block)
{
    const json_t *tasks = json_object_get(checkpoint, "tasks");
    const json_t *best = json_array_get(tasks, block);
    for (size_t i = block; i < json_array_size(tasks); i += (size_t)kerb_json_number(checkpoint, "blocks"))
        if (kerb_json_number(json_array_get(tasks, i), "objective") < kerb_json_number(best, "objective"))
            best = json_array_get(tasks, i);
    return best;
}

/* Sets a parameter's value. For one that varies between agents, an even spread of that standard deviation
 * goes with it. */
static void set_value(struct making *making, const char *name, double mean, double deviation)
{
    json_t *values = json_object_get(making->report, "values");
    char spread[2 * KERB_PARAMETER_NAME_SIZE];
    (void)snprintf(spread, sizeof spread, "%s_spread", name);
    const char *const names[] = {name, spread};
    const double numbers[] = {mean, sqrt(3) * deviation};
    for (int i = 0; i < (isnan(deviation) ? 1 : 2); i++) {
        struct kerb_parameter parameter;
        struct kerb_error unused;
        if (kerb_parameter_find(names[i], &parameter, &unused))
            put(making, values, names[i],
                json_real(
                    kerb_clamp(kerb_rounded(numbers[i], isnan(deviation) ? REPORT_DIGITS : VALUE_DIGITS),
                               parameter.least, parameter.most)));
    }
}

static void add_kind(struct making *making, const json_t *fit)
{
    const char *kind_name = kerb_json_text(fit, "kind");
    json_t *copy = json_copy((json_t *)fit);
    (void)json_object_del(copy, "kind");
    put(making, json_object_get(making->report, "kinds"), kind_name, copy);
    const json_t *pace = json_object_get(fit, "desired_speed");
    enum kerb_kind kind = KERB_CAR;
    char name[KERB_PARAMETER_NAME_SIZE];
    if (json_is_object(pace) && kerb_kind_parse(kind_name, &kind)) {
        kerb_name_desired_speed(name, kind);
        set_value(making, name, kerb_json_number(pace, "mean"), kerb_json_number(pace, "deviation"));
    }
    const char *key = NULL;
    const json_t *one = NULL;
    json_object_foreach(json_object_get(fit, "parameters"), key, one)
    {
        set_value(making, key, kerb_json_number(one, "value"), NAN);
        /* A term that was off, and stays off, is no news. */
        if (json_is_true(json_object_get(one, "at_bound")) &&
            (kerb_json_number(one, "value") != 0 || kerb_json_number(one, "start") != 0))
            warn(making, "a parameter is at its bound", key);
        if (json_is_true(json_object_get(one, "undetermined")))
            warn(making, "the data cannot determine a parameter", key);
    }
    const json_t *held = json_object_get(fit, "held_out");
    if (json_is_object(held) && kerb_json_number(held, "model") > kerb_json_number(held, "constant_velocity"))
        warn(making, "on held-out agents the model does worse than constant velocity", kind_name);
}

/* Drivers for whom the parameter is undetermined have no say in its mean, unless that leaves a minority too
 * small to be more than a fluke: one who was slowing for a bend would set everybody's desired speed. */
static json_t *pool_parameter(struct making *making, const json_t *drivers, const char *name)
{
    double sums[2][3] = {{0}}; /* of powers of the values, for all drivers and for those with a say */
    int at_bound = 0;
    for (size_t i = 0; i < json_array_size(drivers); i++) {
        const json_t *one = json_object_get(json_object_get(json_array_get(drivers, i), "parameters"), name);
        at_bound += json_is_true(json_object_get(one, "at_bound"));
        for (int power = 0; one && power < 3; power++) {
            sums[0][power] += pow(kerb_json_number(one, "value"), power);
            sums[1][power] += json_is_true(json_object_get(one, "undetermined"))
                                  ? 0
                                  : pow(kerb_json_number(one, "value"), power);
        }
    }
    const double *chosen = sums[sums[1][0] >= kerb_min(QUORUM, sums[0][0] / 2)];
    double mean = chosen[1] / chosen[0];
    double deviation = sqrt(kerb_max(chosen[2] / chosen[0] - mean * mean, 0));
    set_value(making, name, mean, deviation);
    if (2 * at_bound > sums[0][0])
        warn(making, "a parameter is at its bound for most drivers", name);
    if (2 * sums[1][0] < sums[0][0])
        warn(making, "the data cannot determine a parameter for most drivers", name);
    return json_pack("{sf sf si si}", "value", kerb_rounded(mean, VALUE_DIGITS), "deviation",
                     kerb_rounded(deviation, VALUE_DIGITS), "drivers_at_bound", at_bound,
                     "drivers_undetermined", (int)(sums[0][0] - sums[1][0]));
}

/* Sums up the drivers of the kind of `first`, each with the same weight. */
static void pool_kind(struct making *making, const json_t *drivers, const json_t *first)
{
    static const char *const keys[] = {"cases", "model", "constant_velocity", "interactions_off",
                                       "starting_values"};
    double sums[KERB_COUNT_OF(keys)] = {0};
    int count = 0;
    for (size_t i = 0; i < json_array_size(drivers); i++) {
        const json_t *driver = json_array_get(drivers, i);
        if (!json_equal(json_object_get(driver, "kind"), json_object_get(first, "kind")))
            continue;
        count++;
        for (uint32_t k = 0; k < KERB_COUNT_OF(keys); k++)
            sums[k] += kerb_json_number(json_object_get(driver, "fitted"), keys[k]);
    }
    json_t *kind = json_pack("{s{si si} sn s{}}", "fitted", "agents", count, "cases", (int)sums[0],
                             "held_out", "parameters");
    for (uint32_t k = 1; k < KERB_COUNT_OF(keys); k++)
        put(making, json_object_get(kind, "fitted"), keys[k],
            json_real(kerb_rounded(sums[k] / count, ERROR_DIGITS)));
    json_t *parameters = json_object_get(first, "parameters");
    for (void *at = json_object_iter(parameters); at; at = json_object_iter_next(parameters, at))
        put(making, json_object_get(kind, "parameters"), json_object_iter_key(at),
            pool_parameter(making, drivers, json_object_iter_key(at)));
    put(making, json_object_get(making->report, "kinds"), kerb_json_text(first, "kind"), kind);
}

static void add_drivers(struct making *making, const json_t *checkpoint)
{
    json_t *drivers = json_array();
    for (size_t block = 0; block < (size_t)kerb_json_number(checkpoint, "blocks"); block++)
        append(making, drivers, json_incref(json_object_get(best_task(checkpoint, block), "fit")));
    for (size_t i = 0; i < json_array_size(drivers); i++)
        if (!json_object_get(json_object_get(making->report, "kinds"),
                             kerb_json_text(json_array_get(drivers, i), "kind")))
            pool_kind(making, drivers, json_array_get(drivers, i));
    put(making, making->report, "drivers", drivers);
}

static void add_grid(struct making *making, const json_t *tasks)
{
    json_t *parameters = json_object_get(json_object_get(json_array_get(tasks, 0), "fit"), "parameters");
    void *across = json_object_iter(parameters);
    json_t *grid =
        json_pack("{ss ss sO s[] s[]}", "x_name", json_object_iter_key(across), "y_name",
                  json_object_iter_key(json_object_iter_next(parameters, across)), "x",
                  json_object_get(json_object_get(json_array_get(tasks, 0), "row"), "x"), "y", "errors");
    for (size_t i = 0; i < json_array_size(tasks); i++) {
        const json_t *row = json_object_get(json_array_get(tasks, i), "row");
        append(making, json_object_get(grid, "y"), json_incref(json_object_get(row, "y")));
        append(making, json_object_get(grid, "errors"), json_incref(json_object_get(row, "errors")));
    }
    put(making, making->report, "grid", grid);
}

bool kerb_report_make(json_t **report, const json_t *checkpoint, struct kerb_warnings *warnings,
                      struct kerb_error *error)
{
    json_t *settings = json_object_get(checkpoint, "settings");
    const json_t *tasks = json_object_get(checkpoint, "tasks");
    bool complete = true;
    double evaluations = 0;
    for (size_t i = 0; i < json_array_size(tasks); i++) {
        complete = complete && json_is_true(json_object_get(json_array_get(tasks, i), "complete"));
        evaluations += kerb_json_number(json_array_get(tasks, i), "evaluations");
    }
    *report = json_pack("{ss sb sI sO s[] so s{}}", "model", kerb_json_text(settings, "model"), "complete",
                        complete, "evaluations", (json_int_t)evaluations, "settings", settings, "warnings",
                        "values", json_copy(json_object_get(settings, "params")), "kinds");
    struct making making = {settings, *report, warnings, *report == NULL};
    if (!complete)
        warn(&making, "the budget ran out, and this is the best so far: run again with --checkpoint to go on",
             "");
    if (json_is_true(json_object_get(settings, "per_driver")))
        add_drivers(&making, checkpoint);
    else
        for (size_t block = 0; block < (size_t)kerb_json_number(checkpoint, "blocks"); block++)
            add_kind(&making, json_object_get(best_task(checkpoint, block), "fit"));
    if (kerb_json_number(settings, "grid") > 0)
        add_grid(&making, tasks);
    return !making.failed || KERB_NO_MEMORY(error);
}

bool kerb_report_write(const json_t *report, struct kerb_output *output, struct kerb_error *error)
{
    bool written = json_dumpf(report, output->file, JSON_INDENT(2) | JSON_REAL_PRECISION(REPORT_DIGITS)) == 0;
    (void)fputc('\n', output->file);
    return kerb_output_flush(output, error) && (written || KERB_NO_MEMORY(error));
}

bool kerb_report_parameters(const json_t *report, struct kerb_parameters *parameters,
                            struct kerb_error *error)
{
    *parameters = kerb_default_parameters();
    const char *name = NULL;
    const json_t *value = NULL;
    json_object_foreach(json_object_get(report, "values"), name, value)
    {
        if (!kerb_names_a_junction(name) &&
            !kerb_parameters_set(parameters, name, json_number_value(value), error))
            return false;
    }
    return true;
}

static void write_errors(FILE *file, const char *kind_name, const json_t *kind)
{
    const json_t *held = json_object_get(kind, "held_out");
    const json_t *errors = json_is_object(held) ? held : json_object_get(kind, "fitted");
    (void)kerb_fprintf(file,
                       "# %s: error %.4f on %.0f %s agents; constant velocity %.4f, interactions off %.4f\n",
                       kind_name, kerb_json_number(errors, "model"), kerb_json_number(errors, "agents"),
                       errors == held ? "held-out" : "fitted", kerb_json_number(errors, "constant_velocity"),
                       kerb_json_number(errors, "interactions_off"));
}

static void write_uncertainty(FILE *file, const json_t *kinds, const struct kerb_parameter *parameter)
{
    for (enum kerb_kind kind = 0; kind < KERB_KIND_COUNT; kind++) {
        const json_t *one = json_object_get(
            json_object_get(json_object_get(kinds, kerb_kind_name(kind)), "parameters"), parameter->name);
        const json_t *interval = json_object_get(one, "interval");
        if (json_is_true(json_object_get(one, "undetermined")))
            (void)fputs("  # undetermined", file);
        else if (interval)
            (void)kerb_fprintf(file, "  # %g to %g%s%s%s", json_number_value(json_array_get(interval, 0)),
                               json_number_value(json_array_get(interval, 1)), *parameter->unit ? " " : "",
                               parameter->unit,
                               json_is_true(json_object_get(one, "at_bound")) ? "; at its bound" : "");
    }
}

/* No fit reads or changes them, but the file stands in for the one that it started from. */
static bool write_junction_values(FILE *file, const json_t *report, struct kerb_error *error)
{
    struct kerb_parameters parameters = kerb_default_parameters();
    const char *name = NULL;
    const json_t *value = NULL;
    bool ok = true;
    json_object_foreach(json_object_get(report, "values"), name, value)
    {
        ok = ok && (!kerb_names_a_junction(name) ||
                    kerb_parameters_set(&parameters, name, json_number_value(value), error));
    }
    kerb_junction_values_write(file, &parameters);
    kerb_parameters_free(&parameters);
    return ok;
}

bool kerb_report_write_parameters(const json_t *report, struct kerb_output *output, struct kerb_error *error)
{
    FILE *file = output->file;
    const json_t *kinds = json_object_get(report, "kinds");
    struct kerb_parameters parameters;
    if (!kerb_report_parameters(report, &parameters, error))
        return false;
    (void)fprintf(file, "# Fitted by calibrate --model %s, for simrun --params.%s\n",
                  kerb_json_text(report, "model"),
                  json_is_true(json_object_get(report, "complete")) ? "" : " The search was cut short.");
    for (enum kerb_kind kind = 0; kind < KERB_KIND_COUNT; kind++)
        if (json_object_get(kinds, kerb_kind_name(kind)))
            write_errors(file, kerb_kind_name(kind), json_object_get(kinds, kerb_kind_name(kind)));
    struct kerb_parameter last = {0};
    struct kerb_parameter parameter;
    for (uint32_t i = 0; kerb_parameter_describe(i, &parameter); i++) {
        if (!json_object_get(json_object_get(report, "values"), parameter.name))
            continue;
        size_t section = strcspn(parameter.name, ".");
        if (strncmp(parameter.name, last.name, section + 1) != 0)
            (void)fprintf(file, "\n[%.*s]\n", (int)section, parameter.name);
        (void)fprintf(file, "%s = %s", parameter.name + section + 1,
                      kerb_decimal_of(kerb_parameter_get(&parameters, &parameter)).text);
        write_uncertainty(file, kinds, &parameter);
        (void)fputc('\n', file);
        last = parameter;
    }
    return write_junction_values(file, report, error) && kerb_output_flush(output, error);
}
