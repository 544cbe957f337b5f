/* Storage and conflicts among long vehicles are judged against true bodies, placed along random drives. */
#include "layout/sweeps/long_sweeps.h"

#include "base/random.h"
#include "geom/rig_fixture.h"
#include "layout/lanes_fixture.h"
#include "net/towing.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

static const struct kerb_rig rigs[] = {{.length = KERB_SMALL_LENGTH, .width = KERB_SMALL_WIDTH},
                                       {.length = KERB_LARGE_LENGTH, .width = KERB_LARGE_WIDTH},
                                       {16.5, 2.55, 4.5, 1.6, 7.7, KERB_DEGREES(80)},
                                       {18.75, 2.55, 10.5, 0, 4.6, KERB_DEGREES(55)},
                                       {.length = 14, .width = 2.55}};

enum {
    DRIVE_SHAPES = 9
};

struct drive {
    uint32_t shapes[DRIVE_SHAPES];
    double starts[DRIVE_SHAPES + 1]; /* m */
    uint32_t count;
};

/* One rig at one moment. */
struct moment {
    struct kerb_rectangle parts[3]; /* the outline first */
    struct drive drive;
    double driven;   /* m from the drive's start to the middle */
    double position; /* m on the lane with the storage, or on the sweep */
    uint32_t rig;
    uint32_t lane, connection; /* whose storage or sweep it is on; the other is KERB_NONE */
};

static struct kerb_long_sweeps sweeps;
static struct KERB_ARRAY(struct moment) moments;

static void tear_down(void)
{
    kerb_long_sweeps_free(&sweeps);
    free(moments.items);
    kerb_forget_lanes();
}

TestSuite(long_sweeps, .fini = tear_down);

static void sweep(struct kerb_long_sweeps *found, int threads)
{
    for (uint32_t rig = KERB_LONG; rig < KERB_COUNT_OF(rigs); rig++)
        cr_assert(kerb_long_rigs_add(&found->rigs, rigs[rig], KERB_TRUCK));
    cr_assert(kerb_long_sweeps_find(found, &laid, threads));
}

static struct kerb_stretch storage_for(uint32_t rig, uint32_t lane)
{
    return sweeps.storage[lane][rig < KERB_LONG ? rig : KERB_LONG];
}

static struct drive draw_drive(uint32_t lane, struct kerb_random *random)
{
    struct drive drive = {{lane}, {0}, 1};
    while (drive.count < DRIVE_SHAPES && laid.lanes.items[lane].connection_count > 0) {
        uint32_t connection = laid.lanes.items[lane].first_connection +
                              kerb_random_below(random, laid.lanes.items[lane].connection_count);
        drive.shapes[drive.count++] = laid.lanes.count + connection;
        drive.shapes[drive.count++] = lane = laid.connections.items[connection].to_lane;
    }
    for (uint32_t i = 0; i < drive.count; i++)
        drive.starts[i + 1] = drive.starts[i] + kerb_shape_numbered(&laid, drive.shapes[i])->length;
    return drive;
}

/* False if the drive is over. */
static bool place(struct moment *moment)
{
    const struct drive *drive = &moment->drive;
    const struct kerb_rig *rig = &rigs[moment->rig];
    uint32_t at = 0;
    while (at + 1 < drive->count && drive->starts[at + 1] < moment->driven + kerb_rig_lead(rig))
        at++;
    moment->lane = moment->connection = KERB_NONE;
    if (at % 2 == 0) {
        struct kerb_stretch storage = storage_for(moment->rig, drive->shapes[at]);
        double position = moment->driven - drive->starts[at];
        if (at + 1 == drive->count &&
            moment->driven >
                (kerb_stretch_is_empty(storage) ? drive->starts[at + 1] : drive->starts[at] + storage.to))
            return false;
        at =
            kerb_stretch_is_empty(storage) || position < storage.from ? at - 1 : at + (position > storage.to);
    }
    if (at % 2 == 0)
        moment->lane = drive->shapes[at];
    else
        moment->connection = drive->shapes[at] - laid.lanes.count;
    moment->position = moment->driven - drive->starts[at];
    struct kerb_stance stance =
        kerb_stance_along(&laid, rig, drive->shapes, drive->count, 0, moment->driven, NULL);
    moment->parts[0] = kerb_rig_outline(rig, &stance);
    moment->parts[1] = kerb_rig_leader(rig, &stance);
    moment->parts[2] = kerb_rig_bends(rig) ? kerb_rig_trailer(rig, &stance) : moment->parts[1];
    return true;
}

static bool touch(const struct moment *a, const struct moment *b)
{
    for (int i = 0; i < 3 * 3; i++)
        if (kerb_rectangles_touch(&a->parts[i / 3], &b->parts[i % 3]))
            return true;
    return false;
}

/* Whether the other is so near it along its own lane that no queue would let both be there. */
static bool too_near_in_queue(const struct moment *standing, const struct moment *other)
{
    double spacing = (rigs[standing->rig].length + rigs[other->rig].length) / 2 + KERB_LEAST_GAP;
    for (uint32_t i = 0; i < other->drive.count; i++)
        if (other->drive.shapes[i] == standing->lane &&
            fabs(other->driven - other->drive.starts[i] - standing->position) < spacing)
            return true;
    return false;
}

static bool are_kept_apart(const struct moment *a, const struct moment *b)
{
    if (a->lane != KERB_NONE || b->lane != KERB_NONE)
        return too_near_in_queue(a, b) || too_near_in_queue(b, a);
    if (a->connection == b->connection &&
        fabs(a->position - b->position) < (rigs[a->rig].length + rigs[b->rig].length) / 2 + KERB_LEAST_GAP)
        return true;
    const struct moment *pair[2] = {a->connection < b->connection ? a : b,
                                    a->connection < b->connection ? b : a};
    for (uint32_t i = 0; i < sweeps.conflicts.count; i++) {
        const struct kerb_long_conflict *conflict = &sweeps.conflicts.items[i];
        bool covers = true;
        for (int k = 0; k < 2 && covers; k++)
            covers = conflict->connections[k] == pair[k]->connection &&
                     pair[k]->position >= conflict->overlap.stretches[k].from &&
                     pair[k]->position <= conflict->overlap.stretches[k].to &&
                     pair[k]->position - pair[1 - k]->position <= conflict->overlap.leads[k];
        if (covers)
            return true;
    }
    return false;
}

static void judge(uint32_t wanted)
{
    sweep(&sweeps, 2);
    struct kerb_random random = {1};
    while (moments.count < wanted) {
        struct moment moment = {.drive = draw_drive(kerb_random_below(&random, laid.lanes.count), &random),
                                .rig = kerb_random_below(&random, KERB_COUNT_OF(rigs))};
        struct kerb_stretch storage = storage_for(moment.rig, moment.drive.shapes[0]);
        for (moment.driven = storage.from; !kerb_stretch_is_empty(storage) && place(&moment);) {
            cr_assert(KERB_PUSH(moments, moment));
            bool inside =
                moment.lane != KERB_NONE && moment.position < storage_for(moment.rig, moment.lane).to - 20;
            moment.driven += kerb_random_unit(&random) * (inside ? 20 : 6);
        }
    }
    uint32_t contacts = 0;
    for (const struct moment *a = moments.items; a < KERB_END_OF(moments); a++) {
        for (const struct moment *b = moments.items; a->rig >= KERB_LONG && b < KERB_END_OF(moments); b++) {
            struct kerb_vec apart = kerb_minus(a->parts->centre, b->parts->centre);
            if (b->rig > a->rig || kerb_dot(apart, apart) > 20 * 20 || !touch(a, b))
                continue;
            contacts++;
            if (!are_kept_apart(a, b))
                cr_assert_fail(
                    "rig %u on lane %d, path %d, at %.2f touches rig %u on lane %d, path %d, at %.2f", a->rig,
                    (int)a->lane, (int)a->connection, a->position, b->rig, (int)b->lane, (int)b->connection,
                    b->position);
        }
    }
    cr_expect_gt(contacts, wanted);
}

Test(long_sweeps, miss_no_contact_at_awkward_junctions)
{
    kerb_lay(
        "n1 -150 0\nn2 0 0\nn3 30 6\nn4 -60 -120\nn5 9 22\nn6 90 24\nn7 95 45\nn8 -60 60\nn9 120 -100\nn10 "
        "190 20\n"
        "w1 1 2 3: highway=primary\nw2 4 2 5 6 7 8: highway=residential\nw3 9 3 10: highway=residential\n",
        KERB_DRIVE_RIGHT);
    judge(5000);
}

Test(long_sweeps, miss_no_contact_where_divided_roads_cross)
{
    kerb_lay(KERB_DIVIDED_CROSSING(""), KERB_DRIVE_RIGHT);
    judge(5000);
}

Test(long_sweeps, miss_no_contact_on_a_roundabout)
{
    kerb_lay_roundabout(16, 2, KERB_DRIVE_LEFT);
    judge(5000);
}

Test(long_sweeps, leave_most_of_a_plain_street_to_stand_on)
{
    kerb_lay(KERB_CROSSROADS("", "highway=primary", "highway=primary"), KERB_DRIVE_RIGHT);
    sweep(&sweeps, 1);
    uint32_t index = kerb_link_along(1, 5)->first_lane;
    const struct kerb_lane *lane = &laid.lanes.items[index];
    const struct kerb_stretch *storage = sweeps.storage[index];
    cr_expect_leq(storage[KERB_SMALL].to, lane->storage[KERB_STORAGE_SMALL_AMONG_LARGE].to);
    cr_expect_gt(storage[KERB_SMALL].to, lane->shape.length - 25);
    cr_expect(storage[KERB_LONG].to < storage[KERB_LARGE].to &&
              storage[KERB_LARGE].to < storage[KERB_SMALL].to);
    cr_expect_gt(storage[KERB_LONG].to - storage[KERB_LONG].from, 120);
}

Test(long_sweeps, keep_every_stored_conflict_and_do_not_depend_on_threads)
{
    kerb_lay_roundabout(16, 2, KERB_DRIVE_RIGHT);
    struct kerb_long_sweeps other = {0};
    sweep(&sweeps, 1);
    sweep(&other, 7);
    cr_expect_arr_eq(other.storage, sweeps.storage, laid.lanes.count * sizeof *sweeps.storage);
    cr_expect_eq(other.conflicts.count, sweeps.conflicts.count);
    kerb_long_sweeps_free(&other);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < laid.conflicts.count; i++)
        for (uint32_t j = 0; j < sweeps.conflicts.count; j++)
            kept += memcmp(laid.conflicts.items[i].connections, sweeps.conflicts.items[j].connections,
                           sizeof laid.conflicts.items->connections) == 0 &&
                    laid.conflicts.items[i].yielder == sweeps.conflicts.items[j].yielder;
    cr_expect_eq(kept, laid.conflicts.count);
}
