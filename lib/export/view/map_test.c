#include "export/view/map.h"
#include "export/view/run_summary_fixture.h"

#include <criterion/criterion.h>

TestSuite(map, .init = kerb_default_summary, .fini = kerb_forget_summary);

static uint32_t count_figures(double scale, enum kerb_ink_name ink)
{
    struct kerb_map map = {&studied.summary, studied.summary.place, scale, studied.settings.layers,
                           .paved = true};
    cr_assert(kerb_map_compose(&map, &studied.error));
    uint32_t count = 0;
    for (uint32_t i = 0; i < map.figures.count; i++)
        count += map.figures.items[i].ink == ink;
    kerb_map_free(&map);
    return count;
}

Test(map, roads_are_surfaces_only_from_near_by)
{
    cr_assert(kerb_summarise_sample_run());
    cr_expect_eq(count_figures(1, KERB_INK_ASPHALT), 0);
    cr_expect_gt(count_figures(1, KERB_INK_STREET), 0);
    cr_expect_eq(count_figures(5, KERB_INK_ASPHALT), 3);
    cr_expect_eq(count_figures(5, KERB_INK_STREET), 0);
    cr_expect_eq(count_figures(5, KERB_INK_CONNECTION), 0);
}

Test(map, text_is_cleaned_and_cut_between_characters)
{
    char clean[8];
    kerb_clean_text(clean, sizeof clean, "a\xff\x1b\xef\xbf\xbf<b\xc3\xa9");
    cr_expect_str_eq(clean, "a   <b");
}
