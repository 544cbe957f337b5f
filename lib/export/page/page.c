#include "export/page/page.h"

#include "export/page/payload.h"

#include <stdlib.h>

/* The build joins page.html, page.css and the scripts into these bytes. */
static const unsigned char template[] = {
#include <export/page/page.inc>
    0};
static const char data_mark[] = "<!-- data -->";

static const double megabyte = 1e6;
static const double memory_per_byte = 5;  /* frames take about so much more than it does packed */
static const double map_share = 0.5;      /* of a page that also has a run */
static const double paved_junction = 500; /* bytes that one adds, with its links */
static const double beyond_place = 1;     /* of a chosen place's height: the map is kept so far beyond it */

enum {
    WRAPPING = 400 /* bytes of the elements that hold the data, and of the note */
};

struct kerb_frames kerb_page_frames(const struct kerb_view_settings *settings)
{
    return (struct kerb_frames){.room = (size_t)(settings->megabytes * megabyte * memory_per_byte)};
}

/* Paving is slow, so it is not tried where it could not fit. */
static bool can_pave(const struct kerb_world *world, const struct kerb_box *box, double room)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < world->network.junctions.count; i++) {
        struct kerb_point at = world->network.junctions.items[i].at;
        count += kerb_boxes_meet(&(struct kerb_box){at.x, at.y, at.x, at.y}, box);
    }
    return count * paved_junction < room;
}

/* Sets `packed`, and `omitted` to what was left out for it to fit. */
static bool fit_map(const struct kerb_run_summary *summary, double room, char **packed, const char **omitted,
                    struct kerb_error *error)
{
    static const struct {
        bool buildings, surfaces;
        const char *omitted;
    } tries[] = {{true, true, ""},
                 {false, true, "buildings"},
                 {true, false, "lanes"},
                 {false, false, "buildings and lanes"}};
    const struct kerb_world *world = summary->world;
    struct kerb_box box = summary->place;
    double margin = beyond_place * (box.north - box.south);
    box = (struct kerb_box){box.west - margin / 2, box.south - margin / 4, box.east + margin / 2,
                            box.north + margin / 4};
    bool has_buildings =
        (world->backdrop.buildings.count > 0 && kerb_view_shows(summary->settings, KERB_LAYER_BUILDINGS)) ||
        world->graph.design.relief.count > 0;
    for (uint32_t i = 0; i < KERB_COUNT_OF(tries); i++) {
        if ((!tries[i].buildings && !has_buildings) ||
            (tries[i].surfaces ? !can_pave(world, &box, room) : !world->has_network))
            continue;
        struct kerb_map map = {summary, box, 0, summary->settings->layers,
                               .paved = tries[i].surfaces && world->has_network};
        map.layers &= tries[i].buildings ? ~0U : ~(1U << KERB_LAYER_BUILDINGS | 1U << KERB_LAYER_TERRAIN);
        bool ok = kerb_map_compose(&map, error) && ((*packed = kerb_pack_map(&map)) || KERB_NO_MEMORY(error));
        kerb_map_free(&map);
        *omitted = tries[i].omitted;
        if (!ok || (double)strlen(*packed) <= room)
            return ok;
        free(*packed);
        *packed = NULL;
    }
    return KERB_FAIL(error, "the map is too large for a page of %g MB: raise --max-size, or choose a place",
                     summary->settings->megabytes);
}

static bool fit_frames(const struct kerb_run_summary *summary, struct kerb_frames *frames, double room,
                       char **packed, struct kerb_error *error)
{
    for (bool thinned = true; thinned;) {
        *packed = kerb_pack_frames(frames, summary);
        if (!*packed)
            return KERB_NO_MEMORY(error);
        if ((double)strlen(*packed) <= room)
            return true;
        free(*packed);
        *packed = NULL;
        if (!kerb_frames_thin(frames, &thinned))
            return KERB_NO_MEMORY(error);
    }
    return KERB_FAIL(error, "the run is too large for a page of %g MB: raise --max-size",
                     summary->settings->megabytes);
}

bool kerb_page_write(const struct kerb_run_summary *summary, struct kerb_frames *frames,
                     struct kerb_output *output, struct kerb_warnings *warnings, struct kerb_error *error)
{
    double megabytes = summary->settings->megabytes;
    double room = megabytes * megabyte - (double)(sizeof template + WRAPPING);
    char *map = NULL;
    char *run = NULL;
    const char *omitted = "";
    bool ok =
        fit_map(summary, frames->stills.count > 0 ? map_share * room : 0.98 * room, &map, &omitted, error) &&
        fit_frames(summary, frames, room - (double)strlen(map), &run, error);
    if (ok) {
        const char *text = (const char *)template;
        const char *mark = strstr(text, data_mark);
        (void)fprintf(
            output->file,
            "%.*s<script type=\"application/json\" id=\"map-data\" data-omitted=\"%s\">%s</script>\n"
            "<script type=\"application/json\" id=\"run-data\">%s</script>%s",
            (int)(mark - text), text, omitted, map, run, mark + strlen(data_mark));
    }
    if (ok && *omitted)
        kerb_warn(warnings, "the map is simplified: raise --max-size, or choose a place",
                  "no %s, to fit %g MB", omitted, megabytes);
    if (ok && frames->frame_shift + frames->actor_shift > 0)
        kerb_warn(warnings, "the run is thinned: raise --max-size, or choose times or a place",
                  "1 frame in %llu and 1 agent in %llu, to fit %g MB", 1ULL << frames->frame_shift,
                  1ULL << frames->actor_shift, megabytes);
    free(map);
    free(run);
    return ok;
}
