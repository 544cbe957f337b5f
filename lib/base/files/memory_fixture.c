#include "base/files/memory_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

void kerb_memory_open(struct kerb_memory *memory)
{
    struct kerb_error error;
    kerb_expect_success(kerb_output_open_memory(&memory->output, &memory->bytes, &memory->size, &error),
                        &error);
}

struct kerb_input *kerb_memory_input(struct kerb_memory *memory)
{
    struct kerb_error error;
    struct kerb_input *input = NULL;
    kerb_expect_success(kerb_output_flush(&memory->output, &error) &&
                            kerb_input_open_memory(&input, "memory", memory->bytes, memory->size, &error),
                        &error);
    return input;
}

void kerb_memory_free(struct kerb_memory *memory)
{
    kerb_output_close(&memory->output);
    free(memory->bytes);
}

void kerb_expect_success(bool succeeded, const struct kerb_error *error)
{
    if (!succeeded)
        cr_assert_fail("%s", error->message);
}

void kerb_expect_refusal(bool succeeded, const struct kerb_error *error, const char *part)
{
    cr_assert_not(succeeded, "it succeeded, where '%s' was expected", part);
    cr_assert_not_null(strstr(error->message, part), "'%s' is not in '%s'", part, error->message);
}
