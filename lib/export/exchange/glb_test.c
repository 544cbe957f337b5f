#include "export/exchange/glb.h"

#include "base/files/memory_fixture.h"
#include "base/limits.h"

#include <criterion/criterion.h>

Test(glb, refuses_a_part_that_would_pass_the_limit)
{
    struct kerb_error error;
    struct kerb_glb glb = {.keys.count = KERB_LARGEST_GLB_PART};
    (void)kerb_glb_add_times(&glb, &(struct kerb_floats){(float[]){0, 1}, 2, 2});
    kerb_expect_refusal(kerb_glb_check(&glb, "run.glb", &error), &error, "limit of 1024 MiB");
    kerb_glb_free(&glb);
}
