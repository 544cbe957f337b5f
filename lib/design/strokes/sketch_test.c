#include "design/strokes/sketch.h"

#include "base/files/memory_fixture.h"
#include "design/strokes/sketch_fixture.h"

#include <criterion/criterion.h>

Test(sketch, refuses_properties_that_make_no_road)
{
    static const char *const cases[][2] = {
        {KERB_LINE("\"lanes\":0", "[0,0],[90,0]"), "feature 1: lanes is \"0\""},
        {KERB_LINE("\"maxspeed\":\"brisk\"", "[0,0],[90,0]"), "maxspeed=brisk"},
        {KERB_LINE("\"oneway\":\"maybe\"", "[0,0],[90,0]"), "oneway=maybe"},
        {KERB_LINE("\"class\":\"canal\"", "[0,0],[90,0]"), "no class of road"},
        {KERB_LINE("", "[0,0],[9e5,0]"), "900 km long"},
        {KERB_LINE("", "[0,0],[9]"), "a position is not two numbers"}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        struct kerb_graph graph = {0};
        struct kerb_error error;
        kerb_expect_refusal(kerb_try_sketch(&graph, cases[i][0], 0, &error), &error, cases[i][1]);
        kerb_graph_free(&graph);
    }
}
