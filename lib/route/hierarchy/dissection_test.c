#include "route/hierarchy/dissection.h"

#include <criterion/criterion.h>

/* Two square towns side by side, with a two-way bridge between them, whose links have the first two names. */
enum {
    SIDE = 6,
    JUNCTIONS = 2 * SIDE * SIDE
};

static struct kerb_vec places[JUNCTIONS];
static struct kerb_plan_link links[4 * JUNCTIONS];
static uint32_t link_count;

static void join(uint32_t a, uint32_t b)
{
    links[link_count] = (struct kerb_plan_link){a, b, link_count};
    links[link_count + 1] = (struct kerb_plan_link){b, a, link_count + 1};
    link_count += 2;
}

static void set_up(void)
{
    join(SIDE * SIDE - 2, SIDE * SIDE + SIDE - 2);
    for (uint32_t x = 0; x < 2 * SIDE; x++) {
        for (uint32_t y = 0; y < SIDE; y++) {
            places[x * SIDE + y] = (struct kerb_vec){100 * x, 100 * y};
            if (y > 0)
                join(x * SIDE + y - 1, x * SIDE + y);
            if (x % SIDE > 0)
                join((x - 1) * SIDE + y, x * SIDE + y);
        }
    }
}

TestSuite(dissection, .init = set_up);

Test(dissection, the_only_bridge_comes_last_and_every_link_once)
{
    cr_assert(kerb_dissect(links, link_count, places, JUNCTIONS, 100));
    cr_expect_eq(links[link_count - 1].name + links[link_count - 2].name, 1);
    bool seen[KERB_COUNT_OF(links)] = {false};
    for (uint32_t i = 0; i < link_count; i++) {
        cr_assert_not(seen[links[i].name]);
        seen[links[i].name] = true;
    }
}

Test(dissection, it_gives_up_where_every_cut_is_too_wide)
{
    cr_expect_not(kerb_dissect(links, link_count, places, JUNCTIONS, SIDE));
}
