/* Finds the straight stretches of named streets, across the vertices where their edges meet. */
#include "export/view/map.h"

#include <stdlib.h>

static const double shortest = 12; /* m */

struct stretch {
    struct kerb_label label;
    double length; /* m along the street */
};

static bool end_stretch(struct kerb_map *map, const struct stretch *stretch)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, stretch->label.from, 0);
    kerb_box_include(&box, stretch->label.to, 0);
    return stretch->length < shortest || !kerb_boxes_meet(&box, &map->box) ||
           KERB_PUSH(map->labels, stretch->label);
}

static int compare_labels(const void *left, const void *right)
{
    const struct kerb_label *a = left;
    const struct kerb_label *b = right;
    const double differences[] = {a->road_class - b->road_class,
                                  kerb_distance(b->from, b->to) - kerb_distance(a->from, a->to),
                                  a->from.x - b->from.x, a->from.y - b->from.y, (double)a->name - b->name};
    for (uint32_t i = 0; i < KERB_COUNT_OF(differences); i++)
        if (differences[i] != 0)
            return differences[i] < 0 ? -1 : 1;
    return 0;
}

/* How far from its chord a line of this length can stray. */
static double bow_of(double length, double chord)
{
    return sqrt(kerb_max(length * length - chord * chord, 0)) / 2;
}

static bool add_stretches(struct kerb_map *map, double most_bow)
{
    const struct kerb_graph *graph = &map->summary->world->graph;
    struct stretch stretch = {0};
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        if (!edge->name || edge->level < 0 || edge->flags & KERB_EDGE_ROUNDABOUT)
            continue;
        float width = edge->lane_width * (float)(edge->directions[0].lanes + edge->directions[1].lanes);
        for (uint32_t k = 1; k < edge->point_count; k++) {
            struct kerb_vec from = kerb_plan(graph->points.items[edge->first_point + k - 1]);
            struct kerb_vec to = kerb_plan(graph->points.items[edge->first_point + k]);
            double step = kerb_distance(from, to);
            if (stretch.label.name != edge->name || kerb_distance(stretch.label.to, from) > 0 ||
                bow_of(stretch.length + step, kerb_distance(stretch.label.from, to)) > most_bow) {
                if (!end_stretch(map, &stretch))
                    return false;
                stretch = (struct stretch){{from, to, edge->name, width, 0, edge->road_class}, 0};
            }
            stretch.label.to = to;
            stretch.length += step;
            stretch.label.bow = (float)bow_of(stretch.length, kerb_distance(stretch.label.from, to));
        }
    }
    return end_stretch(map, &stretch);
}

bool kerb_map_add_labels(struct kerb_map *map)
{
    const double tight = 1.5; /* m: the bows of a map for any scale */
    const double loose = 10;
    if (!(map->layers >> KERB_LAYER_NAMES & 1))
        return true;
    if (map->scale > 0 ? !add_stretches(map, KERB_LABEL_BOW / map->scale)
                       : !add_stretches(map, tight) || !add_stretches(map, loose))
        return false;
    if (map->labels.count > 0)
        qsort(map->labels.items, map->labels.count, sizeof *map->labels.items, compare_labels);
    return true;
}
