/* Brings roads and their nodes together from the spools. Only the roads that are kept, and their nodes, come
 * into memory, and the result does not depend on the order of the file. */
#include "import/osm/extract.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Degrees round the box in which a node makes its way worth keeping: a long stretch may cross the box and
 * have no node inside. */
#define BOX_MARGIN 0.02
/* Degrees: an end on the very edge of the file's bounds counts as beyond them. */
#define BOUNDS_MARGIN 1e-5

enum {
    PLACE_WORDS = sizeof(struct kerb_osm_place) / sizeof(int64_t),
    HEAD_WORDS = sizeof(struct kerb_osm_road) / sizeof(int64_t)
};

/* A node that a road refers to. */
struct wanted {
    struct kerb_osm_place place;
    uint32_t node; /* in the survey, or KERB_NONE */
    uint16_t marks;
    uint8_t barred;
    bool found;
};

struct kept_road {
    int64_t id;
    uint32_t record; /* offset in `records` */
};

struct gathering {
    struct kerb_osm_extract *extract;
    struct kerb_survey *survey;
    const struct kerb_box *box;
    struct kerb_vec centre, half; /* of the box, degrees */
    struct kerb_id_map wanted_ids;
    struct KERB_ARRAY(struct wanted) wanted;
    struct kerb_osm_words records; /* as spooled, but with each node's index in `wanted` for its id */
    struct KERB_ARRAY(struct kept_road) roads;
};

static struct kerb_vec degrees_of(struct kerb_osm_place place)
{
    return (struct kerb_vec){place.lon / KERB_OSM_UNITS_PER_DEGREE, place.lat / KERB_OSM_UNITS_PER_DEGREE};
}

/* a - b, the short way round. */
static struct kerb_vec degrees_from(struct kerb_vec a, struct kerb_vec b)
{
    return (struct kerb_vec){fabs(a.x - b.x) > 180 ? remainder(a.x - b.x, 360) : a.x - b.x, a.y - b.y};
}

static bool in_box(const struct gathering *self, struct kerb_osm_place place, double margin)
{
    if (!self->box)
        return true;
    struct kerb_vec offset = degrees_from(degrees_of(place), self->centre);
    return fabs(offset.x) <= self->half.x + margin && fabs(offset.y) <= self->half.y + margin;
}

static bool note_near_box(void *context, const int64_t *words, uint32_t count, struct kerb_error *error)
{
    struct gathering *self = context;
    for (uint32_t i = 0; i < count; i += PLACE_WORDS) {
        struct kerb_osm_place place;
        memcpy(&place, words + i, sizeof place);
        uint32_t unused = 0;
        if (in_box(self, place, BOX_MARGIN) && !kerb_id_map_add(&self->extract->near_box, place.id, &unused))
            return KERB_NO_MEMORY(error);
    }
    return true;
}

static bool keep_road(struct gathering *self, const int64_t *record, struct kerb_osm_road road, uint32_t size)
{
    if (!kerb_osm_is_near(self->extract, self->box, record + HEAD_WORDS, road.node_count))
        return true;
    uint32_t start = self->records.count;
    if (!KERB_RESIZE(self->records, (size_t)start + size) ||
        !KERB_PUSH(self->roads, (struct kept_road){road.id, start}))
        return false;
    int64_t *copy = memcpy(self->records.items + start, record, size * sizeof *record);
    for (int64_t *id = copy + HEAD_WORDS; id < copy + HEAD_WORDS + road.node_count; id++) {
        uint32_t index = self->wanted.count;
        if (!kerb_id_map_add(&self->wanted_ids, *id, &index) ||
            (index == self->wanted.count &&
             !KERB_PUSH(self->wanted, (struct wanted){{.id = *id}, .node = KERB_NONE})))
            return false;
        *id = index;
    }
    return true;
}

static bool keep_roads(void *context, const int64_t *words, uint32_t count, struct kerb_error *error)
{
    for (uint32_t at = 0; at < count;) {
        struct kerb_osm_road road;
        memcpy(&road, words + at, sizeof road);
        uint32_t size =
            HEAD_WORDS + road.node_count + (uint32_t)((road.tags_size + sizeof *words - 1) / sizeof *words);
        if (!keep_road(context, words + at, road, size))
            return KERB_NO_MEMORY(error);
        at += size;
    }
    return true;
}

static bool locate_nodes(void *context, const int64_t *words, uint32_t count, struct kerb_error *error)
{
    (void)error;
    struct gathering *self = context;
    for (uint32_t i = 0; i < count; i += PLACE_WORDS) {
        uint32_t index = kerb_id_map_find(&self->wanted_ids, words[i]);
        if (index == KERB_NONE)
            continue;
        memcpy(&self->wanted.items[index].place, words + i, sizeof(struct kerb_osm_place));
        self->wanted.items[index].found = true;
    }
    return true;
}

static void mark_nodes(struct gathering *self)
{
    for (uint32_t i = 0; i < self->extract->marked.count; i++) {
        const struct kerb_osm_marked *marked = &self->extract->marked.items[i];
        uint32_t index = kerb_id_map_find(&self->wanted_ids, marked->id);
        if (index != KERB_NONE) {
            self->wanted.items[index].marks |= marked->marks;
            self->wanted.items[index].barred |= marked->barred;
        }
    }
}

static bool visit_node(struct gathering *self, struct wanted *wanted, bool cut)
{
    struct kerb_survey *survey = self->survey;
    if (wanted->node == KERB_NONE) {
        const struct kerb_box *bounds = &self->extract->bounds;
        struct kerb_vec at = degrees_of(wanted->place);
        struct kerb_node node = {
            {at.x, at.y, 0}, wanted->place.id, .marks = wanted->marks, .barred = wanted->barred};
        if (bounds->west < bounds->east &&
            (at.x < bounds->west + BOUNDS_MARGIN || at.x > bounds->east - BOUNDS_MARGIN ||
             at.y < bounds->south + BOUNDS_MARGIN || at.y > bounds->north - BOUNDS_MARGIN))
            node.marks |= KERB_MARK_OUTSIDE;
        wanted->node = survey->nodes.count;
        if (!KERB_PUSH(survey->nodes, node))
            return false;
    }
    if (cut)
        survey->nodes.items[wanted->node].marks |= KERB_MARK_CUT;
    return KERB_PUSH(survey->visits, wanted->node);
}

/* Narrows [shares[0], shares[1]] to where start + share * span is within `half` of zero. */
static void clip_axis(double start, double span, double half, double *shares)
{
    if (span == 0) {
        shares[1] = fabs(start) <= half ? shares[1] : -1;
        return;
    }
    shares[0] = kerb_max(shares[0], (-copysign(half, span) - start) / span);
    shares[1] = kerb_min(shares[1], (copysign(half, span) - start) / span);
}

/* Visits a new node where the stretch from a to b enters the box, and one where it leaves, which ends the
 * line. */
static bool cross_box(struct gathering *self, struct kerb_osm_place a, struct kerb_osm_place b,
                      const struct kerb_edge *line)
{
    struct kerb_survey *survey = self->survey;
    const bool inside[] = {in_box(self, a, 0), in_box(self, b, 0)};
    if (inside[0] && inside[1])
        return true;
    struct kerb_vec start = degrees_from(degrees_of(a), self->centre);
    struct kerb_vec span = degrees_from(degrees_of(b), degrees_of(a));
    double shares[] = {0, 1};
    clip_axis(start.x, span.x, self->half.x, shares);
    clip_axis(start.y, span.y, self->half.y, shares);
    if (!inside[0] && !inside[1] && shares[0] >= shares[1])
        return true;
    for (int end = 0; end < 2; end++) {
        struct kerb_vec at = kerb_along(degrees_of(a), span, kerb_clamp(shares[end], 0, 1));
        struct kerb_node node = {{remainder(at.x, 360), at.y, 0}, .marks = KERB_MARK_CUT};
        if (!inside[end] &&
            (!KERB_PUSH(survey->visits, survey->nodes.count) || !KERB_PUSH(survey->nodes, node)))
            return false;
    }
    return inside[1] || kerb_survey_end_line(survey, line);
}

static struct kerb_osm_road unpack(const int64_t *record, struct kerb_tags *tags)
{
    struct kerb_osm_road road;
    memcpy(&road, record, sizeof road);
    kerb_tags_restore(tags, record + HEAD_WORDS + road.node_count, road.tags_size);
    return road;
}

/* The full turns that traffic makes round a way, if that is part of a roundabout. */
static double count_ring_turns(const struct gathering *self, const int64_t *record)
{
    struct kerb_tags tags;
    struct kerb_osm_road road = unpack(record, &tags);
    if (!kerb_tag_among(&tags, KERB_KEY_JUNCTION, "roundabout"))
        return 0;
    struct kerb_edge line;
    kerb_read_road(&(struct kerb_tagged){&tags, "way", road.id, .warnings = NULL}, &line);
    double angle = 0;
    for (uint32_t i = 2; line.flags & KERB_EDGE_ROUNDABOUT && i < road.node_count; i++) {
        struct kerb_vec at[3];
        bool found = true;
        for (uint32_t k = 0; k < 3; k++) {
            const struct wanted *wanted = &self->wanted.items[record[HEAD_WORDS + i - 2 + k]];
            at[k] = degrees_of(wanted->place);
            found &= wanted->found && in_box(self, wanted->place, 0);
        }
        angle += found ? kerb_turn_between(degrees_from(at[1], at[0]), degrees_from(at[2], at[1])) : 0;
    }
    return (line.directions[KERB_FORWARD].lanes ? angle : -angle) / (2 * KERB_PI);
}

/* It comes before the roads are read, since their tags speak of left and right. */
static void choose_side(const struct gathering *self)
{
    struct kerb_osm_extract *extract = self->extract;
    struct kerb_side_votes *votes = &extract->votes;
    for (uint32_t i = 0; i < self->roads.count; i++)
        votes->ring_turns += count_ring_turns(self, self->records.items + self->roads.items[i].record);
    for (const struct wanted *node = self->wanted.items; node < KERB_END_OF(self->wanted); node++) {
        if (node->marks & KERB_MARK_MINI_ROUNDABOUT && in_box(self, node->place, 0)) {
            votes->mini_roundabouts[KERB_DRIVE_LEFT] += (node->marks & KERB_MARK_CLOCKWISE) != 0;
            votes->mini_roundabouts[KERB_DRIVE_RIGHT] += (node->marks & KERB_MARK_ANTICLOCKWISE) != 0;
        }
    }
    extract->side_source =
        kerb_choose_side(self->survey->graph, extract->given_side, votes, self->survey->warnings);
}

static bool add_road(struct gathering *self, const int64_t *record)
{
    struct kerb_survey *survey = self->survey;
    struct kerb_tags tags;
    struct kerb_edge line;
    const int64_t *nodes = record + HEAD_WORDS;
    struct kerb_osm_road road = unpack(record, &tags);
    const struct kerb_tagged tagged = {&tags, "way", road.id, survey->warnings, .side = survey->graph->side};
    if (kerb_tag_among(&tags, KERB_KEY_DRIVING_SIDE, kerb_side_names[!tagged.side]))
        kerb_doubt(&tagged, KERB_KEY_DRIVING_SIDE,
                   "a road on which traffic keeps to the other side is laid like the rest");
    bool ok = kerb_survey_describe(survey, &tagged, &line);
    bool complete = true;
    for (uint32_t i = 0; ok && i < road.node_count; i++) {
        struct wanted *here = &self->wanted.items[nodes[i]];
        const struct wanted *before = i > 0 ? &self->wanted.items[nodes[i - 1]] : NULL;
        const struct wanted *after = i + 1 < road.node_count ? &self->wanted.items[nodes[i + 1]] : NULL;
        complete = complete && here->found;
        if (!here->found)
            ok = kerb_survey_end_line(survey, &line);
        else if (before && before->found)
            ok = cross_box(self, before->place, here->place, &line);
        if (ok && here->found && in_box(self, here->place, 0))
            ok = visit_node(self, here, (before && !before->found) || (after && !after->found));
    }
    if (!complete)
        kerb_warn(survey->warnings, "a road is cut where the file lacks its nodes", "way %" PRId64, road.id);
    return ok && kerb_survey_end_line(survey, &line);
}

static int compare_roads(const void *left, const void *right)
{
    const struct kept_road *a = left;
    const struct kept_road *b = right;
    if (a->id != b->id)
        return a->id < b->id ? -1 : 1;
    return a->record < b->record ? -1 : 1;
}

/* Of a way that the file repeats, the last counts. */
static bool add_roads(struct gathering *self)
{
    const struct kept_road *roads = self->roads.items;
    if (self->roads.count > 0)
        qsort(self->roads.items, self->roads.count, sizeof *roads, compare_roads);
    choose_side(self);
    for (uint32_t i = 0; i < self->roads.count; i++) {
        bool repeated = i + 1 < self->roads.count && roads[i + 1].id == roads[i].id;
        if (!repeated && !add_road(self, self->records.items + roads[i].record))
            return false;
    }
    return true;
}

static struct gathering begin(struct kerb_osm_extract *extract, const struct kerb_box *box)
{
    struct gathering self = {.extract = extract, .box = box};
    if (box) {
        double width = box->east - box->west + (box->west > box->east ? 360 : 0);
        self.half = (struct kerb_vec){width / 2, (box->north - box->south) / 2};
        self.centre = (struct kerb_vec){box->west + self.half.x, box->south + self.half.y};
    }
    return self;
}

bool kerb_osm_find_near(struct kerb_osm_extract *extract, const struct kerb_box *box,
                        struct kerb_error *error)
{
    struct gathering self = begin(extract, box);
    return !box || kerb_spool_replay(&extract->nodes, note_near_box, &self, error);
}

bool kerb_osm_is_near(const struct kerb_osm_extract *extract, const struct kerb_box *box,
                      const int64_t *nodes, uint32_t count)
{
    bool near = !box;
    for (uint32_t i = 0; !near && i < count; i++)
        near = kerb_id_map_find(&extract->near_box, nodes[i]) != KERB_NONE;
    return near;
}

bool kerb_osm_gather(struct kerb_osm_extract *extract, const struct kerb_box *box, struct kerb_survey *survey,
                     struct kerb_error *error)
{
    struct gathering self = begin(extract, box);
    self.survey = survey;
    bool ok = kerb_spool_replay(&extract->roads, keep_roads, &self, error) &&
              kerb_spool_replay(&extract->nodes, locate_nodes, &self, error);
    mark_nodes(&self);
    kerb_spool_free(&extract->roads);
    kerb_id_map_free(&self.wanted_ids);
    ok = ok && (add_roads(&self) || KERB_NO_MEMORY(error));
    free(self.wanted.items);
    free(self.records.items);
    free(self.roads.items);
    return ok;
}
