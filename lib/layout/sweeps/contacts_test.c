/* Storage and conflicts are judged against true bodies, placed every few centimetres. */
#include "geom/rig_fixture.h"
#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(contacts, .fini = kerb_forget_lanes);

/* A skew crossing, a tight corner, a hairpin, a bend, a short link and dead ends. */
static const char awkward[] =
    "n1 -50 0\nn2 0 0\nn3 45 8\nn4 -18 -35\nn5 9 22\nn6 30 24\nn7 31 33\nn8 -6 38\n"
    "n9 60 -20\nn10 70 20\nw1 1 2 3: highway=primary\nw2 4 2 5 6 7 8: highway=residential\n"
    "w3 9 3 10: highway=service\n";

static const double step = 0.23; /* m */

static struct kerb_rectangle body_on(const struct kerb_shape *shape, double position, enum kerb_size size)
{
    struct kerb_station station = kerb_shape_at(&laid, shape, position);
    return (struct kerb_rectangle){{station.x, station.y},
                                   kerb_facing(station.heading),
                                   (size == KERB_SMALL ? KERB_SMALL_LENGTH : KERB_LARGE_LENGTH) / 2,
                                   (size == KERB_SMALL ? KERB_SMALL_WIDTH : KERB_LARGE_WIDTH) / 2};
}

enum {
    MOST_BODIES = 512
};

struct row {
    struct kerb_rectangle bodies[MOST_BODIES];
    int count;
};

static void line_up(struct row *row, const struct kerb_shape *shape, enum kerb_size size)
{
    for (row->count = 0; row->count < MOST_BODIES && row->count * step <= shape->length; row->count++)
        row->bodies[row->count] = body_on(shape, row->count * step, size);
}

static struct kerb_overlap overlap_of(uint32_t a, uint32_t b, enum kerb_size size)
{
    for (uint32_t i = 0; i < laid.conflicts.count; i++)
        if (laid.conflicts.items[i].connections[0] == a && laid.conflicts.items[i].connections[1] == b)
            return laid.conflicts.items[i].overlaps[size];
    return (struct kerb_overlap){{KERB_EMPTY_STRETCH, KERB_EMPTY_STRETCH}, {0, 0}};
}

static bool contains(struct kerb_stretch stretch, double position)
{
    return stretch.from <= position && position <= stretch.to;
}

/* Returns how many contacts there are, and adds those outside the conflict to `missed`. */
static int count_contacts(uint32_t a, uint32_t b, enum kerb_size size, int *missed)
{
    struct row rows[2];
    line_up(&rows[0], &laid.connections.items[a].shape, size);
    line_up(&rows[1], &laid.connections.items[b].shape, size);
    struct kerb_overlap overlap = overlap_of(a, b, size);
    int count = 0;
    for (int i = 0; i < rows[0].count; i++) {
        for (int j = 0; j < rows[1].count; j++) {
            double lead = (i - j) * step;
            if ((a == b && fabs(lead) < 2 * rows[0].bodies[0].half_length + KERB_LEAST_GAP) ||
                !kerb_rectangles_touch(&rows[0].bodies[i], &rows[1].bodies[j]))
                continue;
            count++;
            *missed += !contains(overlap.stretches[0], i * step) ||
                       !contains(overlap.stretches[1], j * step) || lead > overlap.leads[0] ||
                       -lead > overlap.leads[1];
        }
    }
    return count;
}

Test(contacts, bodies_on_connections_touch_only_within_their_conflict)
{
    kerb_lay(awkward, KERB_DRIVE_RIGHT);
    int count = 0;
    int missed = 0;
    for (uint32_t a = 0; a < laid.connections.count; a++)
        for (uint32_t b = a; b < laid.connections.count; b++)
            for (enum kerb_size size = 0; size < KERB_STORED_SIZES; size++)
                count += count_contacts(a, b, size, &missed);
    cr_expect_gt(count, 10000);
    cr_expect_eq(missed, 0, "%d", missed);
}

/* Whether a body on a lane touches one on a connection that neither leaves nor enters it, or is too far along
 * to be next in its queue. */
static bool is_hit(uint32_t lane, double position, enum kerb_size size,
                   const struct kerb_connection *connection, const struct row *row)
{
    const struct kerb_shape *shape = &laid.lanes.items[lane].shape;
    struct kerb_rectangle own = body_on(shape, position, size);
    double reach = own.half_length + row->bodies[0].half_length + KERB_LEAST_GAP;
    for (int i = 0; i < row->count; i++) {
        bool queued = (connection->from_lane == lane && shape->length + i * step - position < reach) ||
                      (connection->to_lane == lane && position + connection->shape.length - i * step < reach);
        if (!queued && kerb_rectangles_touch(&own, &row->bodies[i]))
            return true;
    }
    return false;
}

Test(contacts, a_body_in_storage_touches_none_on_a_connection_but_the_next_in_its_queue)
{
    kerb_lay(awkward, KERB_DRIVE_RIGHT);
    int tried = 0;
    int hit = 0;
    for (int storage_case = 0; storage_case < KERB_STORAGE_CASE_COUNT; storage_case++) {
        for (const struct kerb_connection *connection = laid.connections.items;
             connection < KERB_END_OF(laid.connections); connection++) {
            struct row row = {0};
            line_up(&row, &connection->shape,
                    storage_case == KERB_STORAGE_SMALL_ALONE ? KERB_SMALL : KERB_LARGE);
            for (uint32_t lane = 0; lane < laid.lanes.count; lane++) {
                struct kerb_stretch stretch = laid.lanes.items[lane].storage[storage_case];
                for (int i = 0; i <= 20 && !kerb_stretch_is_empty(stretch); i++, tried++)
                    hit += is_hit(lane, stretch.from + (stretch.to - stretch.from) * (i / 20.0),
                                  storage_case == KERB_STORAGE_LARGE ? KERB_LARGE : KERB_SMALL, connection,
                                  &row);
            }
        }
    }
    cr_expect_gt(tried, 10000);
    cr_expect_eq(hit, 0, "%d", hit);
}

/* A sum that any change to a lane's storage or to a conflict changes. */
static double lay_and_sum(bool plain, int threads)
{
    lay_settings.plain = plain;
    lay_settings.threads = threads;
    kerb_lay(awkward, KERB_DRIVE_LEFT);
    double sum = 0;
    for (uint32_t i = 0; i < laid.lanes.count; i++)
        for (int storage_case = 0; storage_case < KERB_STORAGE_CASE_COUNT; storage_case++)
            sum += laid.lanes.items[i].storage[storage_case].from +
                   2.0 * laid.lanes.items[i].storage[storage_case].to;
    for (uint32_t i = 0; i < laid.conflicts.count; i++) {
        for (int k = 0; k < 2 * KERB_STORED_SIZES; k++) {
            const struct kerb_overlap *overlap = &laid.conflicts.items[i].overlaps[k / 2];
            sum += overlap->stretches[k % 2].from + 2.0 * overlap->stretches[k % 2].to +
                   3.0 * overlap->leads[k % 2];
        }
    }
    return sum;
}

Test(contacts, both_instruction_sets_agree)
{
    cr_expect_eq(lay_and_sum(true, 1), lay_and_sum(false, 3));
}
