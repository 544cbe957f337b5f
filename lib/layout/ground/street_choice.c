/* Finds the links that a user means by names, ways and polygons. */
#include "layout/shared_street.h"

#include "base/text/spelling.h"
#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct work {
    const struct kerb_world *world;
    const struct kerb_network *network;
    bool *chosen; /* by link */
};

static const struct kerb_edge *edge_of(const struct work *work, const struct kerb_link *link, uint32_t arc)
{
    return &work->world->graph.edges.items[work->network->link_arcs.items[link->first_arc + arc] / 2];
}

static bool choose(struct work *work, uint32_t index)
{
    const struct kerb_link *link = &work->network->links.items[index];
    if (link->road_class == KERB_MOTORWAY)
        return false;
    work->chosen[index] = true;
    if (link->opposite != KERB_NONE)
        work->chosen[link->opposite] = true;
    return true;
}

/* By `name` unless that is NULL, and else by `id`. */
static bool choose_matches(struct work *work, const char *name, const char *id)
{
    bool found = false;
    for (uint32_t i = 0; i < work->network->links.count; i++) {
        const struct kerb_link *link = &work->network->links.items[i];
        for (uint32_t arc = 0; arc < link->arc_count; arc++) {
            const struct kerb_edge *edge = edge_of(work, link, arc);
            if (name ? edge->name && strcasecmp(kerb_graph_name(&work->world->graph, edge->name), name) == 0
                     : kerb_source_id_is(&work->world->graph.ids.edges, edge->source_id, id))
                found |= choose(work, i);
        }
    }
    return found;
}

static bool refuse_name(const struct work *work, const char *word, struct kerb_error *error)
{
    struct kerb_nearest_names nearest = {.word = word};
    for (uint32_t i = 0; i < work->network->links.count; i++)
        if (work->network->links.items[i].road_class != KERB_MOTORWAY)
            kerb_nearest_offer(&nearest,
                               kerb_graph_name(&work->world->graph, work->network->links.items[i].name));
    if (nearest.count == 0)
        return KERB_FAIL(error,
                         "no street is called \"%.*s\", for none has a name: give a way's id or a polygon",
                         KERB_QUOTED(word));
    return KERB_FAIL(
        error, "no street with lanes, other than a motorway, is called \"%.*s\": the nearest names are %s",
        KERB_QUOTED(word), kerb_nearest_list(&nearest));
}

static bool choose_by_word(struct work *work, const char *word, struct kerb_error *error)
{
    const char *id = word + (strncasecmp(word, "way/", strlen("way/")) == 0 ? strlen("way/") : 0);
    if (choose_matches(work, word, NULL) || choose_matches(work, NULL, word) ||
        choose_matches(work, NULL, id))
        return true;
    int64_t number = 0;
    bool is_id = id != word || kerb_source_id_number(id, &number);
    const struct kerb_text_ids *ids = &work->world->graph.ids.edges;
    for (uint32_t i = 0; !is_id && i < ids->count; i++)
        is_id = strcmp(ids->items[i].text, id) == 0;
    if (!is_id)
        return refuse_name(work, word, error);
    return KERB_FAIL(error, "way %.*s is not in the map, has no lanes, or is a motorway: check its id",
                     KERB_QUOTED(id));
}

static bool choose_by_polygon(struct work *work, const struct kerb_scene *scene, uint32_t zone,
                              struct kerb_error *error)
{
    bool found = false;
    for (uint32_t i = 0; i < work->network->links.count; i++) {
        const struct kerb_shape *shape =
            &work->network->lanes.items[work->network->links.items[i].first_lane].shape;
        struct kerb_station middle = kerb_shape_at(work->network, shape, shape->length / 2);
        if (kerb_zone_contains(scene, &scene->zones.items[zone], (struct kerb_vec){middle.x, middle.y}))
            found |= choose(work, i);
    }
    return found ||
           KERB_FAIL(error, "polygon %u holds the middle of no street: draw it from junction to junction",
                     zone + 1);
}

bool *kerb_choose_streets(const struct kerb_world *world, const struct kerb_street_choice *choice,
                          struct kerb_error *error)
{
    struct work work = {world, .network = &world->network};
    bool ok = KERB_ALLOCATE(work.chosen, world->network.links.count) || KERB_NO_MEMORY(error);
    for (uint32_t i = 0; ok && i < choice->word_count; i++)
        ok = choose_by_word(&work, choice->words[i], error);
    for (uint32_t i = 0; ok && choice->polygons && i < choice->polygons->zones.count; i++)
        ok = choose_by_polygon(&work, choice->polygons, i, error);
    if (ok)
        return work.chosen;
    free(work.chosen);
    return NULL;
}
