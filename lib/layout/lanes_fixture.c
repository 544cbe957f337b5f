#include "layout/lanes_fixture.h"

#include "net/check.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>

struct kerb_network laid;
struct kerb_cellify_settings lay_settings = {.cell_length = 6, .threads = 1};

void kerb_forget_lanes(void)
{
    kerb_network_free(&laid);
    kerb_forget_import();
}

void kerb_lay_again(void)
{
    struct kerb_error *error = &imported.error;
    kerb_network_free(&laid);
    cr_assert(kerb_cellify(&imported.graph, &lay_settings, &laid, &imported.warnings, error), "%s",
              error->message);
    cr_assert(kerb_network_check(&laid, &imported.graph, error), "%s", error->message);
}

void kerb_lay(const char *shorthand, enum kerb_side side)
{
    import_settings.side = (int)side;
    import_settings.crs = "+proj=tmerc +lat_0=0 +lon_0=0 +datum=WGS84 +units=m";
    kerb_import_map(shorthand);
    kerb_lay_again();
}

void kerb_keep_for_buses(uint32_t arc, unsigned lanes)
{
    uint8_t *closed = imported.graph.edges.items[arc / 2].directions[arc % 2].closed_lanes;
    closed[KERB_CAR] = closed[KERB_TRUCK] = closed[KERB_BICYCLE] = (uint8_t)lanes;
}

static void renumber_run(const uint32_t *numbers, uint32_t *first, uint32_t *count)
{
    *count = numbers[*first + *count] - numbers[*first];
    *first = numbers[*first];
}

void kerb_strip_last_resorts(void)
{
    uint32_t *numbers = NULL; /* by connection, and one more: how many before it are kept */
    cr_assert(KERB_ALLOCATE(numbers, laid.connections.count + 1));
    for (uint32_t i = 0; i < laid.connections.count; i++) {
        numbers[i + 1] = numbers[i] + !(laid.connections.items[i].flags & KERB_CONNECTION_LAST_RESORT);
        laid.connections.items[numbers[i]] = laid.connections.items[i];
    }
    laid.connections.count = numbers[laid.connections.count];
    for (uint32_t i = 0; i < laid.lanes.count; i++)
        renumber_run(numbers, &laid.lanes.items[i].first_connection, &laid.lanes.items[i].connection_count);
    for (uint32_t i = 0; i < laid.junctions.count; i++)
        renumber_run(numbers, &laid.junctions.items[i].first_connection,
                     &laid.junctions.items[i].connection_count);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < laid.conflicts.count; i++) {
        laid.conflicts.items[kept] = laid.conflicts.items[i];
        uint32_t *connections = laid.conflicts.items[kept].connections;
        kept += numbers[connections[0] + 1] > numbers[connections[0]] &&
                numbers[connections[1] + 1] > numbers[connections[1]];
        connections[0] = numbers[connections[0]];
        connections[1] = numbers[connections[1]];
    }
    laid.conflicts.count = kept;
    free(numbers);
    cr_assert(kerb_network_check(&laid, &imported.graph, &imported.error), "%s", imported.error.message);
}

void kerb_lay_roundabout(double radius, int lanes, enum kerb_side side)
{
    enum {
        RING_NODES = 16
    };
    char *text = NULL;
    size_t size = 0;
    FILE *map = open_memstream(&text, &size);
    for (int i = 0; i < RING_NODES; i++) {
        struct kerb_vec outwards = kerb_facing(2 * KERB_PI * i / RING_NODES);
        (void)fprintf(map, "n%d %f %f\n", 11 + i, radius * outwards.x, radius * outwards.y);
        if (i % 4 == 0)
            (void)fprintf(map, "n%d %f %f\nw%d %d %d: highway=primary, lanes=%d, maxspeed=50\n", 1 + i / 4,
                          200 * outwards.x, 200 * outwards.y, 1 + i / 4, 1 + i / 4, 11 + i, 2 * lanes);
    }
    (void)fputs("w5", map);
    for (int i = 0; i <= RING_NODES; i++)
        (void)fprintf(map, " %d", 11 + (side == KERB_DRIVE_RIGHT ? i : RING_NODES - i) % RING_NODES);
    (void)fprintf(map, ": highway=tertiary, junction=roundabout, lanes=%d\n", lanes);
    cr_assert_eq(fclose(map), 0);
    kerb_lay(text, side);
    free(text);
}

const struct kerb_link *kerb_link_along(int64_t from, int64_t to)
{
    uint32_t arc = kerb_arc_between(from, to);
    const struct kerb_link *found = NULL;
    for (const struct kerb_link *link = laid.links.items; link < KERB_END_OF(laid.links); link++)
        for (uint32_t i = 0; i < link->arc_count; i++)
            if (laid.link_arcs.items[link->first_arc + i] == arc && (!found || found->to == link->from))
                found = link;
    cr_assert_not_null(found, "no link from %d to %d", (int)from, (int)to);
    return found;
}

const struct kerb_connection *kerb_connection_from(const struct kerb_link *entry, uint32_t lane,
                                                   const struct kerb_link *exit)
{
    const struct kerb_lane *from = &laid.lanes.items[entry->first_lane + lane];
    for (uint32_t i = from->first_connection; i < from->first_connection + from->connection_count; i++)
        if (laid.links.items + laid.lanes.items[laid.connections.items[i].to_lane].link == exit)
            return &laid.connections.items[i];
    return NULL;
}

unsigned kerb_lanes_towards(const struct kerb_link *entry, const struct kerb_link *exit)
{
    unsigned lanes = 0;
    for (uint32_t lane = 0; lane < entry->lane_count; lane++) {
        const struct kerb_connection *connection = kerb_connection_from(entry, lane, exit);
        lanes |= (unsigned)(connection && !(connection->flags & KERB_CONNECTION_LAST_RESORT)) << lane;
    }
    return lanes;
}

const struct kerb_conflict *kerb_conflict_of(const struct kerb_connection *a, const struct kerb_connection *b)
{
    cr_assert(a && b);
    for (const struct kerb_conflict *conflict = laid.conflicts.items; conflict < KERB_END_OF(laid.conflicts);
         conflict++)
        if (laid.connections.items + conflict->connections[0] == (a < b ? a : b) &&
            laid.connections.items + conflict->connections[1] == (a < b ? b : a))
            return kerb_stretch_is_empty(conflict->overlaps[KERB_SMALL].stretches[0]) ? NULL : conflict;
    return NULL;
}

bool kerb_gives_way(const struct kerb_connection *a, const struct kerb_connection *b)
{
    const struct kerb_conflict *conflict = kerb_conflict_of(a, b);
    return conflict && conflict->yielder == (a < b ? KERB_FIRST_YIELDS : KERB_SECOND_YIELDS);
}
