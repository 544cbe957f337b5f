/* Filling a survey, and readying it for the later stages. Each line's visits follow those of the line before.
 */
#include "import/survey.h"

#include "base/algorithms/sets.h"
#include "geom/grid.h"
#include "geom/projection.h"

#include <stdlib.h>
#include <string.h>

#define SHORTEST_STEP 0.05 /* m */

void kerb_survey_free(struct kerb_survey *survey)
{
    free(survey->nodes.items);
    free(survey->lines.items);
    free(survey->visits.items);
    kerb_id_map_free(&survey->names);
    free(survey->same_node);
    free(survey->visit_lines);
    kerb_groups_free(&survey->arms);
    free(survey->controls);
    *survey = (struct kerb_survey){0};
}

/* FNV-1a */
static int64_t hash_name(const char *name)
{
    uint64_t hash = 0xCBF29CE484222325U;
    for (; *name; name++)
        hash = (hash ^ (unsigned char)*name) * 0x100000001B3U;
    return (int64_t)(hash >> 1);
}

static bool store_name(struct kerb_survey *survey, const char *name, uint32_t *offset)
{
    struct kerb_graph *graph = survey->graph;
    if (graph->names.count == 0 && !KERB_PUSH(graph->names, '\0'))
        return false;
    *offset = 0;
    if (!*name)
        return true;
    uint32_t end = graph->names.count;
    *offset = end;
    if (!kerb_id_map_add(&survey->names, hash_name(name), offset))
        return false;
    if (*offset != end && strcmp(graph->names.items + *offset, name) == 0)
        return true;
    *offset = end;
    size_t size = strlen(name) + 1;
    if (!KERB_RESIZE(graph->names, end + size))
        return false;
    memcpy(graph->names.items + end, name, size);
    return true;
}

bool kerb_survey_describe(struct kerb_survey *survey, const struct kerb_tagged *road, struct kerb_edge *line)
{
    kerb_read_road(road, line);
    return store_name(survey, kerb_road_name(road->tags), &line->name);
}

bool kerb_survey_end_line(struct kerb_survey *survey, const struct kerb_edge *line)
{
    struct kerb_edge added = *line;
    added.first_point = 0;
    if (survey->lines.count > 0) {
        const struct kerb_edge *last = &survey->lines.items[survey->lines.count - 1];
        added.first_point = last->first_point + last->point_count;
    }
    added.point_count = survey->visits.count - added.first_point;
    if (added.point_count >= 2)
        return KERB_PUSH(survey->lines, added);
    survey->visits.count = added.first_point;
    return true;
}

/* Speeds and gaps are reckoned in the CRS's units, so those must be metres on the ground. */
static bool check_scale(struct kerb_survey *survey, struct kerb_projection *projection,
                        struct kerb_vec centre, struct kerb_error *error)
{
    const double tolerance = 0.01;
    double scale = kerb_projection_scale(projection, centre);
    if (!isfinite(scale) || scale <= 0)
        return KERB_FAIL(error, "CRS \"%.60s\" %s: choose another, or leave out --crs", survey->graph->crs,
                         scale <= 0 ? "mirrors the ground" : "does not reach these roads");
    if (fabs(scale - 1) > tolerance)
        kerb_warn(survey->warnings,
                  "the CRS distorts lengths by over 1 % here: leave out --crs for true metres",
                  "a metre becomes %.3f", scale);
    return true;
}

static bool project_points(struct kerb_survey *survey, const char *crs, struct kerb_vec centre,
                           struct kerb_vec *points, struct kerb_error *error)
{
    const double widest = 1e6; /* m from the meridian, where the default is 1 % out */
    survey->graph->crs = crs ? strdup(crs) : kerb_crs_centred_on(centre);
    if (!survey->graph->crs)
        return KERB_NO_MEMORY(error);
    struct kerb_projection *projection = kerb_projection_open(survey->graph->crs, error);
    bool ok = projection && check_scale(survey, projection, centre, error);
    if (ok && !kerb_projection_from_lonlat(projection, points, survey->nodes.count))
        ok = KERB_FAIL(error, "the roads are too far apart for one flat map: import one region at a time");
    for (uint32_t i = 0; ok && !crs && i < survey->nodes.count; i++) {
        if (fabs(points[i].x) > widest) {
            kerb_warn(survey->warnings, "the map is so wide that lengths at its sides are over 1 % out",
                      "%.0f km from its middle", fabs(points[i].x) / 1000);
            break;
        }
    }
    kerb_projection_close(projection);
    return ok;
}

/* Where a map lies is a matter for its roads, and not its cycleways. Returns how many visits they make, and
 * lists the places of those unless `places` is NULL. */
static uint32_t list_road_places(const struct kerb_survey *survey, struct kerb_vec *places,
                                 struct kerb_box *extent)
{
    uint32_t count = 0;
    for (uint32_t k = 0; k < survey->lines.count; k++) {
        const struct kerb_edge *line = &survey->lines.items[k];
        for (uint32_t i = 0; line->road_class != KERB_CYCLEWAY && i < line->point_count; i++, count++) {
            struct kerb_vec at =
                kerb_plan(survey->nodes.items[survey->visits.items[line->first_point + i]].at);
            kerb_box_include(extent, at, 0);
            if (places)
                places[count] = at;
        }
    }
    return count;
}

bool kerb_survey_project(struct kerb_survey *survey, const char *crs, struct kerb_error *error)
{
    struct kerb_node *nodes = survey->nodes.items;
    struct kerb_vec *points;
    if (!KERB_ALLOCATE(points, (size_t)kerb_max(survey->nodes.count, survey->visits.count)))
        return KERB_NO_MEMORY(error);
    uint32_t count = list_road_places(survey, points, &(struct kerb_box){0});
    struct kerb_vec centre = count > 0 ? kerb_lonlat_centre(points, count) : kerb_plan(nodes->at);
    for (uint32_t i = 0; i < survey->nodes.count; i++)
        points[i] = kerb_plan(nodes[i].at);
    bool ok = project_points(survey, crs, centre, points, error);
    for (uint32_t i = 0; i < survey->nodes.count; i++)
        nodes[i].at = (struct kerb_point){points[i].x, points[i].y, nodes[i].at.z};
    free(points);
    return ok;
}

void kerb_survey_mark_rim(struct kerb_survey *survey)
{
    const double rim_share = 0.02;
    struct kerb_box extent = KERB_EMPTY_BOX;
    if (list_road_places(survey, NULL, &extent) == 0)
        return;
    double rim = rim_share * kerb_min(extent.east - extent.west, extent.north - extent.south);
    for (uint32_t i = 0; i < survey->nodes.count; i++) {
        struct kerb_point at = survey->nodes.items[i].at;
        if (at.x <= extent.west + rim || at.x >= extent.east - rim || at.y <= extent.south + rim ||
            at.y >= extent.north - rim)
            survey->nodes.items[i].marks |= KERB_MARK_OUTSIDE;
    }
}

/* True if it merged any. */
static bool merge_near_neighbours(struct kerb_survey *survey)
{
    struct kerb_node *nodes = survey->nodes.items;
    bool merged = false;
    for (uint32_t line = 0; line < survey->lines.count; line++) {
        const uint32_t *visits = survey->visits.items + survey->lines.items[line].first_point;
        for (uint32_t i = 1; i < survey->lines.items[line].point_count; i++) {
            uint32_t a = kerb_sets_find(survey->same_node, visits[i - 1]);
            uint32_t b = kerb_sets_find(survey->same_node, visits[i]);
            if (a == b || kerb_distance(kerb_plan(nodes[a].at), kerb_plan(nodes[b].at)) >= SHORTEST_STEP)
                continue;
            nodes[a].marks = nodes[b].marks = nodes[a].marks | nodes[b].marks;
            nodes[a].barred = nodes[b].barred = nodes[a].barred | nodes[b].barred;
            kerb_sets_join(survey->same_node, a, b);
            merged = true;
        }
    }
    return merged;
}

static void drop_repeated_visits(struct kerb_survey *survey)
{
    uint32_t *visits = survey->visits.items;
    uint32_t visit_count = 0;
    uint32_t line_count = 0;
    for (uint32_t i = 0; i < survey->lines.count; i++) {
        struct kerb_edge line = survey->lines.items[i];
        uint32_t first = visit_count;
        for (uint32_t visit = line.first_point; visit < line.first_point + line.point_count; visit++) {
            uint32_t node = survey->same_node[visits[visit]];
            if (visit_count == first || visits[visit_count - 1] != node)
                visits[visit_count++] = node;
        }
        line.first_point = first;
        line.point_count = visit_count - first;
        if (line.point_count >= 2)
            survey->lines.items[line_count++] = line;
        else
            visit_count = first;
    }
    survey->visits.count = visit_count;
    survey->lines.count = line_count;
}

static void put_cycleways_last(struct kerb_survey *survey, uint32_t node)
{
    uint32_t *arms = survey->arms.members;
    for (uint32_t i = survey->arms.first[node], roads = i; i < survey->arms.first[node + 1]; i++) {
        uint32_t arm = arms[i];
        if (kerb_step_line(survey, arm)->road_class != KERB_CYCLEWAY) {
            arms[i] = arms[roads];
            arms[roads++] = arm;
        }
    }
}

static bool find_arms(struct kerb_survey *survey)
{
    size_t step_count = 2 * (size_t)survey->visits.count;
    uint32_t *tails;
    if (step_count >= KERB_NONE || !KERB_ALLOCATE(survey->visit_lines, survey->visits.count) ||
        !KERB_ALLOCATE(survey->controls, step_count) || !KERB_ALLOCATE(tails, step_count))
        return false;
    for (uint32_t line = 0; line < survey->lines.count; line++) {
        uint32_t first = survey->lines.items[line].first_point;
        uint32_t last = first + survey->lines.items[line].point_count - 1;
        for (uint32_t visit = first; visit <= last; visit++) {
            survey->visit_lines[visit] = line;
            tails[2 * visit + KERB_FORWARD] = visit < last ? survey->visits.items[visit] : KERB_NONE;
            tails[2 * visit + KERB_BACKWARD] = visit > first ? survey->visits.items[visit] : KERB_NONE;
        }
    }
    bool ok = kerb_groups_build(&survey->arms, tails, (uint32_t)step_count, survey->nodes.count);
    for (uint32_t node = 0; ok && node < survey->nodes.count; node++)
        put_cycleways_last(survey, node);
    free(tails);
    return ok;
}

bool kerb_survey_link(struct kerb_survey *survey)
{
    survey->same_node = kerb_sets_new(survey->nodes.count);
    if (!survey->same_node)
        return false;
    /* A merge moves a node, which can bring it too near its other neighbour. */
    while (merge_near_neighbours(survey))
        continue;
    for (uint32_t node = 0; node < survey->nodes.count; node++)
        survey->same_node[node] = kerb_sets_find(survey->same_node, node);
    drop_repeated_visits(survey);
    return find_arms(survey);
}
