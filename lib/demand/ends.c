/* Brings the ends of listed trips into the network's metres. A file that fits the map only when its columns
 * are read another way is refused, since every trip in it would be wrong. */
#include "demand/snap.h"
#include "geom/projection.h"

#include <stdlib.h>

/* m: where an end goes that the map's projection cannot hold. */
static const struct kerb_vec off_the_map = {1e9, 1e9};

struct survey {
    struct kerb_draft *draft;
    struct kerb_box map; /* with the reach of snapping around it */
    struct kerb_projection *projection;
    struct kerb_vec *ends; /* two for each trip */
    size_t end_count;
};

static struct kerb_box extent_of(const struct kerb_network *network)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < network->stations.count; i++)
        kerb_box_include(&box, (struct kerb_vec){network->stations.items[i].x, network->stations.items[i].y},
                         KERB_SNAP_REACH);
    for (uint32_t i = 0; i < network->surfaces.corners.count; i++)
        kerb_box_include(&box, network->surfaces.corners.items[i], KERB_AREA_SNAP_REACH);
    return box;
}

static struct kerb_vec end_as_listed(const struct survey *survey, size_t end)
{
    const struct kerb_trip *trip = &survey->draft->demand->trips.items[end / 2];
    return end % 2 == 0 ? trip->from : trip->to;
}

enum reading {
    AS_METRES,
    AS_LON_LAT,
    AS_LAT_LON
};

/* Fills the survey's ends, and counts those on the map. */
static size_t read_ends(const struct survey *survey, enum reading reading)
{
    for (size_t i = 0; i < survey->end_count; i++) {
        struct kerb_vec end = end_as_listed(survey, i);
        survey->ends[i] = reading == AS_LAT_LON ? (struct kerb_vec){end.y, end.x} : end;
    }
    if (reading != AS_METRES)
        (void)kerb_projection_from_lonlat(survey->projection, survey->ends, survey->end_count);
    size_t inside = 0;
    for (size_t i = 0; i < survey->end_count; i++) {
        struct kerb_vec end = survey->ends[i];
        if (!(kerb_norm(end) < kerb_norm(off_the_map)))
            survey->ends[i] = off_the_map;
        inside += kerb_boxes_meet(&survey->map, &(struct kerb_box){end.x, end.y, end.x, end.y});
    }
    return inside;
}

static bool could_be_degrees(const struct survey *survey)
{
    for (size_t i = 0; i < survey->end_count; i++) {
        struct kerb_vec end = end_as_listed(survey, i);
        if (fabs(end.x) > KERB_MOST_LONGITUDE || fabs(end.y) > KERB_MOST_LATITUDE)
            return false;
    }
    return true;
}

static void warn_of_wrong_map(const struct survey *survey, bool in_degrees)
{
    static const char what[] =
        "no trip starts or ends on this network: check that the demand is for this map";
    struct kerb_vec corners[] = {{survey->map.west, survey->map.south},
                                 {survey->map.east, survey->map.north}};
    if (in_degrees && kerb_projection_to_lonlat(survey->projection, corners, KERB_COUNT_OF(corners)))
        kerb_warn(survey->draft->warnings, what, "it spans lon %.4f to %.4f, lat %.4f to %.4f", corners[0].x,
                  corners[1].x, corners[0].y, corners[1].y);
    else
        kerb_warn(survey->draft->warnings, what, "it spans x %.0f to %.0f, y %.0f to %.0f", survey->map.west,
                  survey->map.east, survey->map.south, survey->map.north);
}

static bool locate(struct survey *survey, bool in_degrees, struct kerb_error *error)
{
    const char *crs = survey->draft->graph->crs;
    if (crs && (in_degrees || could_be_degrees(survey))) {
        survey->projection = kerb_projection_open(crs, error);
        if (!survey->projection)
            return false;
        if (!in_degrees && read_ends(survey, AS_LON_LAT) == survey->end_count)
            return KERB_FAIL(error,
                             "from_x,from_y,to_x,to_y are for metres, but these are the map's longitudes and "
                             "latitudes: name the columns from_lon,from_lat,to_lon,to_lat");
    }
    if (read_ends(survey, in_degrees ? AS_LON_LAT : AS_METRES) == 0) {
        if (in_degrees && read_ends(survey, AS_LAT_LON) > 0)
            return KERB_FAIL(error,
                             "longitude and latitude are swapped, for the trips lie on this network only the "
                             "other way round: swap the names of the _lon and _lat columns");
        warn_of_wrong_map(survey, in_degrees);
        (void)read_ends(survey, in_degrees ? AS_LON_LAT : AS_METRES);
    }
    for (size_t i = 0; i < survey->end_count; i += 2) {
        survey->draft->demand->trips.items[i / 2].from = survey->ends[i];
        survey->draft->demand->trips.items[i / 2].to = survey->ends[i + 1];
    }
    struct kerb_demand *demand = survey->draft->demand;
    if (in_degrees && demand->vias.count > 0)
        (void)kerb_projection_from_lonlat(survey->projection, demand->vias.items, demand->vias.count);
    return true;
}

bool kerb_draft_locate_ends(struct kerb_draft *draft, bool in_degrees, struct kerb_error *error)
{
    struct survey survey = {.draft = draft,
                            .map = extent_of(draft->network),
                            .end_count = 2 * (size_t)draft->demand->trips.count};
    if (!KERB_ALLOCATE(survey.ends, survey.end_count))
        return KERB_NO_MEMORY(error);
    bool ok = locate(&survey, in_degrees, error);
    kerb_projection_close(survey.projection);
    free(survey.ends);
    return ok;
}
