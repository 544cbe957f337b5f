/* That the interface agrees with the tools is tested where it is installed, in scripts/tests. */
#include "base/files/sample_fixture.h"
#include "public/kerb.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

static struct kerb *kerb;
static struct kerb_specimen map, stream;

static void set_up(void)
{
    kerb = kerb_create();
    map = kerb_specimen_of("<osm version='0.6'><node id='1' lon='10' lat='50'/>"
                           "<node id='2' lon='10.01' lat='50'/><way id='1'><nd ref='1'/><nd ref='2'/>"
                           "<tag k='highway' v='primary'/></way></osm>");
    stream = kerb_specimen_of("");
}

static void tear_down(void)
{
    kerb_specimen_remove(&map);
    kerb_specimen_remove(&stream);
    kerb_free(kerb);
}

TestSuite(public, .init = set_up, .fini = tear_down);

static void succeeds(bool result)
{
    cr_assert(result, "%s", kerb_failure(kerb));
}

static void fails(bool result, const char *part)
{
    cr_assert_not(result);
    kerb_expect_part(kerb_failure(kerb), part);
}

Test(public, a_network_brings_its_own_demand)
{
    succeeds(kerb_read_network(kerb, "testdata/v1-additions/timetable.road") && kerb_simulate(kerb, NULL));
    cr_expect(kerb_result(kerb, "trips") > 50 && kerb_result(kerb, "arrived") == kerb_result(kerb, "trips"));
}

Test(public, a_listed_trip_comes_back_as_rows)
{
    struct kerb_specimen trips =
        kerb_specimen_of("id,depart,kind,from_lon,from_lat,to_lon,to_lat\nanna,5,bus,10.008,50,10.002,50\n");
    succeeds(kerb_import_osm(kerb, map.path, "left") && kerb_set_text(kerb, "demand", trips.path) &&
             kerb_simulate(kerb, stream.path) && kerb_open_tracks(kerb, stream.path));
    kerb_specimen_remove(&trips);
    cr_expect_eq(kerb_result(kerb, "arrived"), 1);
    cr_expect(isnan(kerb_result(kerb, "worst_places")));
    kerb_expect_part(kerb_summary(kerb), "\"trips\": 1");

    const struct kerb_row *row;
    double lon = 0;
    double lat = 0;
    succeeds(kerb_next_row(kerb, &row) && kerb_to_lonlat(kerb, row->x, row->y, &lon, &lat));
    cr_expect_str_eq(row->id, "anna");
    cr_expect_str_eq(row->kind, "bus");
    cr_expect(row->t == 5 && row->length == 12 && fabs(row->heading - 180) < 0.2);
    cr_expect(fabs(lon - 10.008) < 2e-4 && lat < 50 && lat > 49.9999);
    fails(kerb_to_lonlat(kerb, NAN, 0, &lon, &lat), "beyond the reach");
    int count = 0;
    for (; row; count++)
        succeeds(kerb_next_row(kerb, &row));
    cr_expect_float_eq((double)count, kerb_result(kerb, "mean_trip_seconds"), 1);
    succeeds(kerb_next_row(kerb, &row));
    cr_expect_null(row);
}

Test(public, a_failure_leaves_the_network_and_the_settings)
{
    succeeds(kerb_import_osm(kerb, map.path, "right") && kerb_set_number(kerb, "trips", 3));
    fails(kerb_import_osm(kerb, map.path, "middle"), "give one of right, left");
    fails(kerb_import_osm(kerb, stream.path, NULL), stream.path);
    fails(kerb_read_network(kerb, map.path), map.path);
    fails(kerb_set_number(kerb, "trips", 2.5), "a whole number from 0");
    fails(kerb_set_number(kerb, "step", NAN), "0.01 to 1");
    fails(kerb_set_number(kerb, "trip", 1), "no number \"trip\"");
    fails(kerb_set_number(kerb, "car.hedway", 1), "the nearest is car.headway");
    fails(kerb_set_text(kerb, "model", "krauss"), "idm, idm-relaxed");
    fails(kerb_set_text(kerb, "model", NULL), "needs a value");
    fails(kerb_set_text(kerb, "colour", "red"), "no setting \"colour\"");
    succeeds(kerb_simulate(kerb, NULL));
    double before = kerb_result(kerb, "mean_trip_seconds");
    fails(kerb_set_text(kerb, "preset", "animation,rush"), "rush");
    succeeds(kerb_simulate(kerb, NULL));
    cr_expect(kerb_result(kerb, "trips") == 3 && kerb_result(kerb, "mean_trip_seconds") == before);

    succeeds(kerb_set_number(kerb, "junction.node.987654.follow_up.roundabout", 3));
    fails(kerb_simulate(kerb, NULL), "no junction at node 987654");
    succeeds(kerb_set_text(kerb, "preset", "default"));

    succeeds(kerb_set_text(kerb, "demand", stream.path));
    fails(kerb_simulate(kerb, NULL), stream.path);
    cr_expect(!kerb_summary(kerb) && isnan(kerb_result(kerb, "trips")));
    succeeds(kerb_set_text(kerb, "demand", NULL) && kerb_simulate(kerb, NULL));
}

Test(public, calls_out_of_order_say_what_is_missing)
{
    const struct kerb_row *row;
    double degrees;
    cr_expect_str_empty(kerb_failure(kerb));
    fails(kerb_simulate(kerb, NULL), "kerb_import_osm");
    fails(kerb_write_network(kerb, stream.path), "kerb_import_osm");
    fails(kerb_next_row(kerb, &row), "kerb_open_tracks");
    fails(kerb_to_lonlat(kerb, 0, 0, &degrees, &degrees), "kerb_open_tracks");
}

static off_t stream_size(void)
{
    struct stat status;
    cr_assert_eq(stat(stream.path, &status), 0);
    return status.st_size;
}

Test(public, a_run_does_not_change_the_network)
{
    succeeds(kerb_import_osm(kerb, map.path, "right") && kerb_write_network(kerb, stream.path));
    off_t size = stream_size();
    succeeds(kerb_read_network(kerb, stream.path) && kerb_simulate(kerb, NULL) &&
             kerb_write_network(kerb, stream.path));
    cr_expect_eq(stream_size(), size);
    cr_expect_geq(kerb_result(kerb, "arrived"), 20);
}

Test(public, a_cut_stream_never_ends_well)
{
    succeeds(kerb_import_osm(kerb, map.path, "right") && kerb_simulate(kerb, stream.path));
    cr_assert_eq(truncate(stream.path, stream_size() - 1), 0);
    succeeds(kerb_open_tracks(kerb, stream.path));
    const struct kerb_row *row;
    while (kerb_next_row(kerb, &row))
        cr_assert_not_null(row);
    kerb_expect_part(kerb_failure(kerb), stream.path);
    cr_expect_not(kerb_next_row(kerb, &row));
}

static bool reads_every_row(const char *path)
{
    const struct kerb_row *row = NULL;
    bool sound = kerb_open_tracks(kerb, path);
    while (sound && (sound = kerb_next_row(kerb, &row)) && row)
        continue;
    return sound;
}

static void expect_both_readers_to_refuse(long at)
{
    cr_assert_not(kerb_read_network(kerb, stream.path), "at byte %ld", at);
    cr_assert_not(reads_every_row(stream.path), "at byte %ld", at);
}

/* A reader that wants only the network must notice damage to the trajectories after it too. */
Test(public, every_cut_and_a_flipped_bit_in_every_byte_are_refused)
{
    succeeds(kerb_import_osm(kerb, map.path, "right") && kerb_set_number(kerb, "trips", 1) &&
             kerb_set_number(kerb, "every", 20) && kerb_simulate(kerb, stream.path) &&
             kerb_read_network(kerb, stream.path) && reads_every_row(stream.path));
    int file = open(stream.path, O_RDWR);
    for (off_t at = stream_size() - 1; at >= 0; at--) {
        unsigned char bytes[2];
        cr_assert_eq(pread(file, bytes, 1, at), 1);
        bytes[1] = (unsigned char)(bytes[0] ^ 1U << at % 8);
        cr_assert_eq(pwrite(file, &bytes[1], 1, at), 1);
        expect_both_readers_to_refuse(at);
        cr_assert_eq(pwrite(file, &bytes[0], 1, at), 1);
    }
    for (off_t at = stream_size() - 1; at >= 0; at--) {
        cr_assert_eq(ftruncate(file, at), 0);
        expect_both_readers_to_refuse(at);
    }
    cr_assert_eq(close(file), 0);
}

Test(public, a_warning_is_taken_once)
{
    succeeds(kerb_import_osm(kerb, map.path, NULL));
    kerb_expect_part(kerb_next_warning(kerb), "driving side");
    cr_expect_null(kerb_next_warning(kerb));
}
