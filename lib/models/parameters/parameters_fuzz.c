/* Any parameter file, assignment or list of presets is refused, or sets only values that are in range. */
#include "base/files/fuzz_fixture.h"
#include "models/parameters/parameters.h"

#include <stdlib.h>
#include <unistd.h>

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
    kerb_parameters_free(&parameters);
    free(text);
    return unlink(file.path);
}
