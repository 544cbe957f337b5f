/* A new network is made apart from the handle's, which it replaces only once it is whole. */
#include "geom/projection.h"
#include "import/osm/osm.h"
#include "layout/cellify.h"
#include "layout/surfaces.h"
#include "public/handle.h"

#include <string.h>

static bool lay_lanes(struct kerb *kerb, struct kerb_world *world)
{
    struct kerb_cellify_settings settings = KERB_CELLIFY_DEFAULTS;
    settings.threads = kerb->settings.threads > 0 ? (int)kerb->settings.threads : 0;
    world->has_network = true;
    return kerb_cellify(&world->graph, &settings, &world->network, &kerb->warnings, &kerb->error) &&
           kerb_lay_surfaces(world, &kerb->warnings, &kerb->error) &&
           kerb_world_record(world, "libkerb", "cellify", &kerb->error);
}

/* Takes the world, whether or not it was `read`. */
static bool adopt(struct kerb *kerb, struct kerb_world *world, bool read)
{
    bool ok = read && (world->has_network || lay_lanes(kerb, world));
    if (ok) {
        kerb_stop(kerb);
        kerb_projection_close(kerb->projection);
        kerb->projection = NULL;
    }
    kerb_world_free(ok ? &kerb->world : world);
    if (ok)
        kerb->world = *world;
    return ok;
}

bool kerb_import_osm(struct kerb *kerb, const char *path, const char *side)
{
    kerb_enter(kerb);
    struct kerb_world world = {0};
    struct kerb_osm_settings settings = {.side = KERB_SIDE_UNKNOWN,
                                         .buildings = &world.backdrop,
                                         .footways = &world.footways,
                                         .credit = &world.backdrop.credit};
    struct kerb_input *input = NULL;
    enum kerb_side_source source;
    bool ok = (!side || kerb_choose_name("side", kerb_side_names, side, &settings.side, &kerb->error)) &&
              kerb_input_open(&input, path, &kerb->error) &&
              kerb_osm_import(input, &settings, &world.graph, &source, &kerb->warnings, &kerb->error) &&
              kerb_world_record(&world, "libkerb", "osm2graph", &kerb->error);
    kerb_input_close(input);
    if (ok && source == KERB_SIDE_ASSUMED)
        kerb_warn(&kerb->warnings, "the map does not tell the driving side", "traffic keeps right");
    return kerb_leave(kerb, adopt(kerb, &world, ok));
}

bool kerb_read_network(struct kerb *kerb, const char *path)
{
    kerb_enter(kerb);
    struct kerb_world world = {0};
    return kerb_leave(kerb,
                      adopt(kerb, &world, kerb_world_read(&world, path, KERB_NEED_GRAPH, &kerb->error)));
}

bool kerb_write_network(struct kerb *kerb, const char *path)
{
    kerb_enter(kerb);
    struct kerb_output output = {0};
    bool ok = kerb_has_network(kerb) && kerb_output_open(&output, path, &kerb->error) &&
              kerb_world_write(&kerb->world, &output, false, &kerb->error) &&
              kerb_output_commit(&output, &kerb->error);
    kerb_output_close(&output);
    return kerb_leave(kerb, ok);
}

bool kerb_from_lonlat(struct kerb *kerb, double lon, double lat, double *x, double *y)
{
    kerb_enter(kerb);
    struct kerb_vec point = {lon, lat};
    const char *crs = kerb->world.graph.crs;
    bool ok =
        kerb_has_network(kerb) &&
        (crs || KERB_FAIL(&kerb->error, "the network is in local metres, with no place on the globe")) &&
        (kerb->projection || (kerb->projection = kerb_projection_open(crs, &kerb->error))) &&
        ((isfinite(lon) && isfinite(lat) && kerb_projection_from_lonlat(kerb->projection, &point, 1)) ||
         KERB_FAIL(&kerb->error, "%g, %g is beyond the reach of the network's CRS", lon, lat));
    *x = ok ? point.x : NAN;
    *y = ok ? point.y : NAN;
    return kerb_leave(kerb, ok);
}
