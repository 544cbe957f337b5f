#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static const char *pick(struct kerb_random *random, const char *const *choices, uint32_t count)
{
    return choices[kerb_random_below(random, count)];
}

static void write_street(FILE *map, struct kerb_random *random, int *id, struct kerb_vec *nodes, int from,
                         int to)
{
    static const char *const sorts[] = {
        "highway=residential",
        "highway=residential",
        "highway=residential, oneway=yes",
        "highway=unclassified, lanes=1",
        "highway=service",
        "highway=tertiary",
        "highway=secondary, lanes=3",
        "highway=primary, lanes=4",
        "highway=primary, oneway=yes, lanes=3",
        "highway=trunk_link, oneway=yes",
    };
    struct kerb_vec middle = kerb_between(nodes[from], nodes[to], 0.5);
    double sway = kerb_distance(nodes[from], nodes[to]) * kerb_random_unit(random) / 3;
    middle = kerb_along(middle, kerb_facing(7 * kerb_random_unit(random)), sway);
    bool reversed = kerb_random_below(random, 2);
    ++*id;
    (void)fprintf(map, "n%d %f %f\nw%d %d %d %d: %s\n", *id, middle.x, middle.y, *id,
                  1 + (reversed ? to : from), *id, 1 + (reversed ? from : to),
                  pick(random, sorts, KERB_COUNT_OF(sorts)));
}

void kerb_lay_random_town(uint64_t seed)
{
    enum {
        SIDE = 5
    };
    struct kerb_random *random = &(struct kerb_random){kerb_random_for(seed, 0, 0).state};
    static const char *const marks[] = {"",
                                        "",
                                        "",
                                        "",
                                        "highway=traffic_signals",
                                        "highway=mini_roundabout",
                                        "highway=stop",
                                        "highway=give_way"};
    char *text = NULL;
    size_t size = 0;
    FILE *map = open_memstream(&text, &size);
    double lines[2][SIDE] = {{0}};
    for (int i = 2; i < 2 * SIDE; i++)
        lines[i % 2][i / 2] = lines[i % 2][i / 2 - 1] + 15 + 220 * pow(kerb_random_unit(random), 2);
    struct kerb_vec nodes[SIDE * SIDE];
    int id = 1000;
    for (int i = 0; i < SIDE * SIDE; i++) {
        nodes[i] = kerb_along((struct kerb_vec){lines[0][i % SIDE], lines[1][i / SIDE]},
                              kerb_facing(7 * kerb_random_unit(random)), 7);
        (void)fprintf(map, "n%d %f %f: %s\n", 1 + i, nodes[i].x, nodes[i].y,
                      pick(random, marks, KERB_COUNT_OF(marks)));
        if (i % SIDE > 0 && kerb_random_below(random, 8))
            write_street(map, random, &id, nodes, i - 1, i);
        if (i >= SIDE && kerb_random_below(random, 8))
            write_street(map, random, &id, nodes, i - SIDE, i);
    }
    cr_assert_eq(fclose(map), 0);
    kerb_lay(text, (enum kerb_side)kerb_random_below(random, 2));
    free(text);
}

struct kerb_seeds kerb_town_seeds(uint64_t count)
{
    char *seeds = getenv("KERB_TOWN_SEEDS");
    uint64_t first = seeds ? strtoul(seeds, &seeds, 10) : 0;
    return (struct kerb_seeds){first,
                               first + (seeds && *seeds == ',' ? strtoul(seeds + 1, NULL, 10) : count)};
}

void kerb_for_each_town(uint64_t count, void (*visit)(uint64_t seed))
{
    for (struct kerb_seeds seeds = kerb_town_seeds(count); seeds.first < seeds.end; seeds.first++)
        visit(seeds.first);
}
