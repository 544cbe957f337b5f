/* Points on one spot, and loose ends near other ends, are gathered into clusters, and each cluster is parted
 * by level. What is still loose then looks for a line's side. Only loose ends ever reach out, so lines that
 * already meet keep their shape however short they are. */
#include "import/shape/joints.h"

#include "base/algorithms/sets.h"
#include "geom/grid.h"

#include <stdlib.h>

#define SPOTS_PER_METRE 100.0
#define HEADROOM 2.5        /* m of height that part two lines */
#define STRAIGHT_COSINE 0.7 /* two ends that face each other this well are one road going on */
#define CELL_SIZE 40.0      /* m */
#define OWN_LINE_SNAPS 3.0  /* along its own line, an end is not near what is within this many snaps */

/* A node put into the stretch that follows a visit. */
struct insertion {
    uint32_t visit, node;
    double share;
};

struct joining {
    struct kerb_survey *survey;
    double snap;
    uint32_t count;  /* of visits */
    uint32_t *lines; /* of each visit */
    uint32_t *clusters;
    bool *loose;                /* for each visit: it is an end with nothing else on its spot */
    struct kerb_box *stretches; /* from each visit to the next; for a line's last, its own spot */
    struct kerb_grid grid;
    struct kerb_indices found;
    struct KERB_ARRAY(struct insertion) insertions;
};

static const struct kerb_edge *line_of(const struct joining *self, uint32_t visit)
{
    return &self->survey->lines.items[self->lines[visit]];
}

static bool is_first(const struct joining *self, uint32_t visit)
{
    return visit == line_of(self, visit)->first_point;
}

static bool is_last(const struct joining *self, uint32_t visit)
{
    return visit + 1 == line_of(self, visit)->first_point + line_of(self, visit)->point_count;
}

static bool is_end(const struct joining *self, uint32_t visit)
{
    return is_first(self, visit) || is_last(self, visit);
}

static struct kerb_point *point_of(const struct joining *self, uint32_t visit)
{
    return &self->survey->nodes.items[self->survey->visits.items[visit]].at;
}

static struct kerb_vec place_of(const struct joining *self, uint32_t visit)
{
    return kerb_plan(*point_of(self, visit));
}

static bool find_near(struct joining *self, uint32_t visit)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, place_of(self, visit), self->snap);
    return kerb_grid_find(&self->grid, &box, &self->found);
}

static bool index_stretches(struct joining *self)
{
    for (uint32_t line = 0; line < self->survey->lines.count; line++) {
        for (uint32_t i = 0; i < self->survey->lines.items[line].point_count; i++)
            self->lines[self->survey->lines.items[line].first_point + i] = line;
    }
    for (uint32_t visit = 0; visit < self->count; visit++) {
        self->stretches[visit] = KERB_EMPTY_BOX;
        kerb_box_include(&self->stretches[visit], place_of(self, visit), 0);
        kerb_box_include(&self->stretches[visit], place_of(self, visit + !is_last(self, visit)), 0);
    }
    return kerb_grid_build(&self->grid, self->stretches, self->count, CELL_SIZE);
}

static bool cluster_by_spot(struct joining *self, bool ends_only)
{
    struct kerb_id_map spots = {0};
    bool ok = true;
    for (uint32_t visit = 0; ok && visit < self->count; visit++) {
        if (ends_only && !is_end(self, visit))
            continue;
        struct kerb_vec at = place_of(self, visit);
        uint64_t spot =
            (uint64_t)llrint(at.x * SPOTS_PER_METRE) << 32 | (uint32_t)llrint(at.y * SPOTS_PER_METRE);
        uint32_t first = visit;
        ok = kerb_id_map_add(&spots, (int64_t)spot, &first);
        self->clusters[visit] = first;
        self->loose[first] = first == visit && is_end(self, visit);
    }
    kerb_id_map_free(&spots);
    return ok;
}

static double line_length(const struct joining *self, const struct kerb_edge *line)
{
    double length = 0;
    for (uint32_t visit = line->first_point + 1; visit < line->first_point + line->point_count; visit++)
        length += kerb_distance(place_of(self, visit - 1), place_of(self, visit));
    return length;
}

static bool cluster_loose_ends(struct joining *self)
{
    for (uint32_t end = 0; end < self->count; end++) {
        /* A stub is near what it hangs from. */
        self->loose[end] = self->loose[end] && line_length(self, line_of(self, end)) > self->snap;
        if (!self->loose[end])
            continue;
        if (!find_near(self, end))
            return false;
        for (uint32_t i = 0; i < self->found.count; i++) {
            uint32_t other = self->found.items[i];
            if (is_end(self, other) &&
                kerb_distance(place_of(self, end), place_of(self, other)) <= self->snap)
                kerb_sets_join(self->clusters, end, other);
        }
    }
    return true;
}

/* 0 for two visits on one level, and more the farther apart their levels are. */
static double level_gap(const struct joining *self, uint32_t a, uint32_t b)
{
    double height = fabs(self->survey->nodes.items[a].at.z - self->survey->nodes.items[b].at.z);
    return abs(line_of(self, a)->level - line_of(self, b)->level) + floor(height / HEADROOM);
}

static struct kerb_vec inwards(const struct joining *self, uint32_t end)
{
    const struct kerb_node *nodes = self->survey->nodes.items;
    return kerb_unit(
        kerb_minus(kerb_plan(nodes[is_first(self, end) ? end + 1 : end - 1].at), kerb_plan(nodes[end].at)));
}

/* Whether a road goes on through the cluster on the level of `visit`. */
static bool passes_through(const struct joining *self, uint32_t visit, const uint32_t *members,
                           uint32_t count)
{
    bool passes = !is_end(self, visit);
    for (uint32_t i = 0; !passes && i < count; i++) {
        passes = is_end(self, members[i]) && level_gap(self, visit, members[i]) == 0 &&
                 kerb_dot(inwards(self, visit), inwards(self, members[i])) < -STRAIGHT_COSINE;
    }
    return passes;
}

/* Each level on which a road passes through is a node. Any other end, such as a bridge's, joins the nearest.
 */
static bool part_cluster(struct joining *self, const uint32_t *members, uint32_t count)
{
    struct kerb_indices *through = &self->found;
    through->count = 0;
    bool loose = true;
    for (uint32_t i = 0; i < count; i++) {
        loose = loose && self->loose[members[i]];
        if (passes_through(self, members[i], members, count) && !KERB_PUSH(*through, members[i]))
            return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        uint32_t best = through->count ? through->items[0] : members[0];
        for (uint32_t j = 1; j < through->count; j++) {
            if (level_gap(self, members[i], through->items[j]) < level_gap(self, members[i], best))
                best = through->items[j];
        }
        struct kerb_node *nodes = self->survey->nodes.items;
        nodes[best].source_id = nodes[best].source_id ? nodes[best].source_id : nodes[members[i]].source_id;
        self->survey->visits.items[members[i]] = best;
        self->loose[members[i]] = loose;
    }
    return true;
}

/* Leaves in `clusters`, for each visit that stands for a node, how many visits that node has. */
static bool part_clusters(struct joining *self)
{
    for (uint32_t visit = 0; visit < self->count; visit++)
        self->clusters[visit] = kerb_sets_find(self->clusters, visit);
    struct kerb_groups groups = {0};
    bool ok = kerb_groups_build(&groups, self->clusters, self->count, self->count);
    for (uint32_t i = 0; ok && i < self->count; i++) {
        self->clusters[i] = 0;
        if (groups.first[i + 1] - groups.first[i] > 1)
            ok = part_cluster(self, groups.members + groups.first[i], groups.first[i + 1] - groups.first[i]);
    }
    for (uint32_t visit = 0; ok && visit < self->count; visit++)
        self->clusters[self->survey->visits.items[visit]]++;
    kerb_groups_free(&groups);
    return ok;
}

/* Whether a short walk along the line from the stretch after `visit` comes to `node`. */
static bool leads_to(const struct joining *self, uint32_t visit, double share, uint32_t node)
{
    struct kerb_vec start = kerb_between(place_of(self, visit), place_of(self, visit + 1), share);
    for (int direction = -1; direction <= 1; direction += 2) {
        struct kerb_vec at = start;
        double left = OWN_LINE_SNAPS * self->snap;
        for (uint32_t next = visit + (direction > 0);; next += (uint32_t)direction) {
            left -= kerb_distance(at, place_of(self, next));
            at = place_of(self, next);
            if (left >= 0 && self->survey->visits.items[next] == node)
                return true;
            if (left < 0 || is_end(self, next))
                break;
        }
    }
    return false;
}

/* A bridge or tunnel may end on a road on the ground, but a road on the ground ends on neither. */
static bool may_meet(const struct joining *self, uint32_t end, uint32_t visit, double share)
{
    double height =
        point_of(self, visit)->z + share * (point_of(self, visit + 1)->z - point_of(self, visit)->z);
    bool lands = line_of(self, visit)->level == 0 && self->clusters[end] == 1;
    return (lands || line_of(self, visit)->level == line_of(self, end)->level) &&
           fabs(height - point_of(self, end)->z) < HEADROOM && !leads_to(self, visit, share, end);
}

static bool snap_to_side(struct joining *self, uint32_t end)
{
    if (!find_near(self, end))
        return false;
    struct insertion best = {.visit = KERB_NONE, .node = end};
    struct kerb_vec best_place = {0};
    double least = self->snap;
    for (uint32_t i = 0; i < self->found.count; i++) {
        uint32_t visit = self->found.items[i];
        if (is_last(self, visit))
            continue;
        double share =
            kerb_nearest_share(place_of(self, visit), place_of(self, visit + 1), place_of(self, end));
        struct kerb_vec place = kerb_between(place_of(self, visit), place_of(self, visit + 1), share);
        double distance = kerb_distance(place, place_of(self, end));
        if (distance <= least && may_meet(self, end, visit, share)) {
            least = distance;
            best = (struct insertion){visit, end, share};
            best_place = place;
        }
    }
    if (best.visit == KERB_NONE)
        return true;
    /* On a point of the line, the two nodes are merged when the survey is linked. */
    for (uint32_t visit = best.visit; visit <= best.visit + 1; visit++) {
        if (kerb_distance(best_place, place_of(self, visit)) < self->snap / 2) {
            best_place = place_of(self, visit);
            best.share = visit - best.visit;
            break;
        }
    }
    *point_of(self, end) = (struct kerb_point){best_place.x, best_place.y, point_of(self, end)->z};
    return KERB_PUSH(self->insertions, best);
}

static int compare_insertions(const void *left, const void *right)
{
    const struct insertion *a = left;
    const struct insertion *b = right;
    if (a->visit != b->visit)
        return a->visit < b->visit ? -1 : 1;
    if (a->share != b->share)
        return a->share < b->share ? -1 : 1;
    return a->node < b->node ? -1 : 1;
}

static bool insert_nodes(struct joining *self)
{
    struct kerb_survey *survey = self->survey;
    struct kerb_indices visits = {0};
    if (self->insertions.count == 0)
        return true;
    if (!KERB_RESERVE(visits, (size_t)self->count + self->insertions.count) || !visits.items)
        return false;
    qsort(self->insertions.items, self->insertions.count, sizeof *self->insertions.items, compare_insertions);
    uint32_t next = 0;
    for (struct kerb_edge *line = survey->lines.items; line < KERB_END_OF(survey->lines); line++) {
        uint32_t first = visits.count;
        for (uint32_t visit = line->first_point; visit < line->first_point + line->point_count; visit++) {
            visits.items[visits.count++] = survey->visits.items[visit];
            for (; next < self->insertions.count && self->insertions.items[next].visit == visit; next++)
                visits.items[visits.count++] = self->insertions.items[next].node;
        }
        line->first_point = first;
        line->point_count = visits.count - first;
    }
    free(survey->visits.items);
    survey->visits = visits;
    return true;
}

bool kerb_survey_join(struct kerb_survey *survey, double snap, bool ends_only)
{
    struct joining self = {survey, snap, survey->visits.count,
                           .clusters = kerb_sets_new(survey->visits.count)};
    bool ok = self.clusters && KERB_ALLOCATE(self.lines, self.count) &&
              KERB_ALLOCATE(self.loose, self.count) && KERB_ALLOCATE(self.stretches, self.count) &&
              index_stretches(&self) && cluster_by_spot(&self, ends_only) && cluster_loose_ends(&self) &&
              part_clusters(&self);
    for (uint32_t end = 0; ok && !ends_only && end < self.count; end++) {
        if (self.loose[end] && survey->visits.items[end] == end)
            ok = snap_to_side(&self, end);
    }
    ok = ok && insert_nodes(&self);
    free(self.clusters);
    free(self.lines);
    free(self.loose);
    free(self.stretches);
    kerb_grid_free(&self.grid);
    free(self.found.items);
    free(self.insertions.items);
    return ok;
}
