/* Any parameter file, assignment or list of presets is refused, or sets only values that are in range.
 * What it sets for single junctions reads back from what is written. */
#include "base/files/fuzz_fixture.h"
#include "models/parameters/junction_values.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void require_reading_back(const struct kerb_parameters *parameters)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    kerb_junction_values_write(stream, parameters);
    (void)fclose(stream);
    struct kerb_fuzz_file file = kerb_fuzz_file_of("written", (const uint8_t *)text, size);
    struct kerb_parameters read = kerb_default_parameters();
    struct kerb_error error = {""};
    kerb_fuzz_require(kerb_parameters_read(&read, file.path, NULL, &error), error.message);
    struct kerb_junction_value again = {0};
    for (struct kerb_junction_value own = {0}; kerb_junction_value_next(parameters, &own);)
        kerb_fuzz_require(kerb_parameter_allows(&own.parameter, own.value, &error) &&
                              kerb_junction_value_next(&read, &again) && again.value == own.value &&
                              strcmp(again.name, own.name) == 0,
                          own.name);
    kerb_parameters_free(&read);
    (void)unlink(file.path);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct kerb_fuzz_file file = kerb_fuzz_file_of("parameters", data, size);
    char *text = kerb_fuzz_text(data, size);
    struct kerb_parameters parameters = kerb_default_parameters();
    struct kerb_warnings warnings = {0};
    struct kerb_error error = {""};
    bool changed = kerb_fuzz_judge(kerb_parameters_read(&parameters, file.path, &warnings, &error), &error);
    changed |= kerb_fuzz_judge(kerb_parameters_assign(&parameters, text, &error), &error);
    changed |= kerb_fuzz_judge(kerb_parameters_apply_presets(&parameters, text, &error), &error);
    struct kerb_parameter parameter;
    for (uint32_t i = 0; changed && kerb_parameters_describe(&parameters, i, &parameter); i++) {
        double value = kerb_parameter_get(&parameters, &parameter);
        kerb_fuzz_require(value >= parameter.least && value <= parameter.most, parameter.name);
    }
    if (parameters.junction_values)
        require_reading_back(&parameters);
    kerb_parameters_free(&parameters);
    free(text);
    return unlink(file.path);
}
