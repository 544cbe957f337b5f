/* Turns restriction relations into sequences of arcs. One that does not fit the roads is left out: a wrong
 * ban costs a detour, but a wrong `only` would close a road. */
#include "import/osm/extract.h"

#include "net/network.h"
#include "net/roads.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_PATH = 64,    /* arcs */
    SEARCH_BUDGET = 10000 /* arcs tried for one pair of ways */
};

struct fitting {
    struct kerb_graph *graph;
    struct kerb_groups arms;
    struct kerb_id_map way_edges;     /* each way's first edge; the rest follow it */
    struct kerb_id_map node_vertices; /* of the via nodes */
    const struct kerb_osm_restriction *restriction;
    const struct kerb_osm_member *members;
};

struct path {
    uint32_t arcs[LONGEST_PATH];
    uint32_t count;
    double misfit; /* radians between its turn and the one on the sign */
};

static int64_t way_of(const struct fitting *self, uint32_t arc)
{
    return self->graph->edges.items[arc / 2].source_id;
}

/* By those whom the restriction binds. One for all traffic is never about a contraflow cycle lane. */
static bool is_driven(const struct fitting *self, uint32_t arc)
{
    const struct kerb_direction *direction = kerb_arc_direction(self->graph, arc);
    return direction->lanes > 0 || (direction->cycle_lane && kerb_is_for_bicycles(self->restriction->kinds));
}

static bool is_via_way(const struct fitting *self, int64_t way)
{
    for (uint32_t i = 0; i < self->restriction->member_count; i++) {
        if (self->members[i].role == KERB_OSM_VIA_WAY && self->members[i].id == way)
            return true;
    }
    return false;
}

static bool passes_every_via(const struct fitting *self, const struct path *path)
{
    for (uint32_t i = 0; i < self->restriction->member_count; i++) {
        const struct kerb_osm_member *member = &self->members[i];
        bool passed = member->role != KERB_OSM_VIA_NODE && member->role != KERB_OSM_VIA_WAY;
        for (uint32_t j = 1; !passed && j < path->count; j++) {
            if (member->role == KERB_OSM_VIA_WAY)
                passed = way_of(self, path->arcs[j]) == member->id;
            else
                passed = kerb_arc_tail(self->graph, path->arcs[j]) ==
                         kerb_id_map_find(&self->node_vertices, member->id);
        }
        if (!passed)
            return false;
    }
    return true;
}

/* A way that is not split at the junction offers two arcs, and the sign's turn tells which is meant. */
static void consider(const struct fitting *self, struct path *path, struct path *best)
{
    double turn = kerb_arc_turn(self->graph, path->arcs[0], path->arcs[path->count - 1]);
    path->misfit = fabs(kerb_wrap(turn - self->restriction->turn));
    if (passes_every_via(self, path) && (best->count == 0 || path->misfit < best->misfit))
        *best = *path;
}

static bool uses_edge(const struct path *path, uint32_t arc)
{
    for (uint32_t i = 0; i < path->count; i++) {
        if (path->arcs[i] / 2 == arc / 2)
            return true;
    }
    return false;
}

/* Tries, depth first, each path from `first` along the via ways and onto the way `to`. */
static void search(const struct fitting *self, uint32_t first, int64_t to, struct path *best)
{
    struct path path = {{first}, .count = 1};
    uint32_t tried[LONGEST_PATH] = {0}; /* how many arms at the head of each arc */
    for (uint32_t budget = SEARCH_BUDGET; path.count > 0 && budget > 0; budget--) {
        uint32_t vertex = kerb_arc_head(self->graph, path.arcs[path.count - 1]);
        uint32_t arm = self->arms.first[vertex] + tried[path.count - 1]++;
        if (arm >= self->arms.first[vertex + 1] || path.count == LONGEST_PATH) {
            tried[--path.count] = 0;
            continue;
        }
        uint32_t arc = self->arms.members[arm];
        if (!is_driven(self, arc))
            continue;
        bool onward = is_via_way(self, way_of(self, arc)) && !uses_edge(&path, arc);
        path.arcs[path.count++] = arc;
        if (way_of(self, arc) == to)
            consider(self, &path, best);
        if (!onward)
            path.count--;
    }
}

static struct path find_path(const struct fitting *self, int64_t from, int64_t to)
{
    struct path best = {0};
    for (uint32_t edge = kerb_id_map_find(&self->way_edges, from);
         edge < self->graph->edges.count && self->graph->edges.items[edge].source_id == from; edge++) {
        for (uint32_t arc = kerb_arc(edge, KERB_FORWARD); arc <= kerb_arc(edge, KERB_BACKWARD); arc++) {
            if (is_driven(self, arc))
                search(self, arc, to, &best);
        }
    }
    return best;
}

static bool add_path(struct fitting *self, const struct path *path)
{
    struct kerb_graph *graph = self->graph;
    struct kerb_restriction added = {graph->restriction_arcs.count, path->count, self->restriction->kinds,
                                     self->restriction->only};
    /* Nobody is sent where they may not go. */
    for (uint32_t i = 1; added.only && i < path->count; i++)
        added.kinds &= kerb_arc_direction(graph, path->arcs[i])->access;
    if (added.kinds == 0)
        return true;
    if (!KERB_RESIZE(graph->restriction_arcs, (size_t)added.first_arc + path->count))
        return false;
    memcpy(graph->restriction_arcs.items + added.first_arc, path->arcs, path->count * sizeof *path->arcs);
    return KERB_PUSH(graph->restrictions, added);
}

/* Whether every way and node that it names is on the roads kept. */
static bool is_within_map(const struct fitting *self)
{
    for (uint32_t i = 0; i < self->restriction->member_count; i++) {
        const struct kerb_osm_member *member = &self->members[i];
        if (kerb_id_map_find(member->role == KERB_OSM_VIA_NODE ? &self->node_vertices : &self->way_edges,
                             member->id) == KERB_NONE)
            return false;
    }
    return true;
}

/* no_entry has several ways from, and no_exit several ways to. */
static bool fit_restriction(struct fitting *self, struct kerb_warnings *warnings)
{
    uint32_t count = self->restriction->member_count;
    bool fitted = false;
    for (uint32_t from = 0; from < count; from++) {
        for (uint32_t to = 0; self->members[from].role == KERB_OSM_FROM && to < count; to++) {
            if (self->members[to].role != KERB_OSM_TO || (fitted && self->restriction->only))
                continue;
            struct path path = find_path(self, self->members[from].id, self->members[to].id);
            if (path.count > 0 && !add_path(self, &path))
                return false;
            fitted = fitted || path.count > 0;
        }
    }
    if (!fitted && is_within_map(self))
        kerb_warn(warnings, "a turn restriction that no vehicle could follow or break is ignored",
                  "relation %" PRId64, self->restriction->id);
    return true;
}

static bool index_ids(struct fitting *self, const struct kerb_survey *survey)
{
    bool ok = true;
    for (uint32_t edge = 0; ok && edge < self->graph->edges.count; edge++) {
        uint32_t first = edge;
        ok = kerb_id_map_add(&self->way_edges, self->graph->edges.items[edge].source_id, &first);
    }
    for (uint32_t node = 0; ok && node < survey->nodes.count; node++) {
        uint32_t vertex = survey->nodes.items[survey->same_node[node]].vertex;
        ok = vertex == KERB_NONE ||
             kerb_id_map_add(&self->node_vertices, survey->nodes.items[node].source_id, &vertex);
    }
    return ok;
}

static int compare_restrictions(const void *left, const void *right)
{
    const struct kerb_osm_restriction *a = left;
    const struct kerb_osm_restriction *b = right;
    if (a->id != b->id)
        return a->id < b->id ? -1 : 1;
    return a->kinds - b->kinds;
}

bool kerb_osm_restrict(struct kerb_osm_extract *extract, const struct kerb_survey *survey)
{
    struct kerb_osm_restriction *restrictions = extract->restrictions.items;
    if (extract->restrictions.count == 0)
        return true;
    qsort(restrictions, extract->restrictions.count, sizeof *restrictions, compare_restrictions);
    struct fitting self = {.graph = survey->graph};
    bool ok = kerb_graph_arms(self.graph, &self.arms) && index_ids(&self, survey);
    for (uint32_t i = 0; ok && i < extract->restrictions.count; i++) {
        self.restriction = &restrictions[i];
        self.members = extract->members.items + restrictions[i].first_member;
        if (i == 0 || compare_restrictions(&restrictions[i - 1], &restrictions[i]) != 0)
            ok = fit_restriction(&self, survey->warnings);
    }
    kerb_groups_free(&self.arms);
    kerb_id_map_free(&self.way_edges);
    kerb_id_map_free(&self.node_vertices);
    return ok;
}
