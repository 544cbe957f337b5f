/* What the parts of kerb_edit_world share. A function that is false has left the cause in the editor's error.
 * Edges are numbered anew by each cut and removal, and vertices only at the very end. Lanes are counted, and
 * sets of them have their bits, from the kerb. */
#ifndef KERB_DESIGN_SCHEME_EDITOR_H
#define KERB_DESIGN_SCHEME_EDITOR_H

#include "base/limits.h"
#include "base/text/text.h"
#include "design/scheme/edit.h"
#include "geom/projection.h"

enum key {
    /* What is picked. */
    STREET,
    WAY,
    WITHIN,
    DIRECTION,
    NODE,
    AT,
    FROM,
    TO,
    /* How a change is made. */
    CLASSES,
    EXCEPT,
    LANE,
    LENGTH,
    DIAMETER,
    MAJOR,
    /* Changes. */
    ONEWAY,
    LANES,
    BUS_LANE,
    CYCLE_LANE,
    MAXSPEED,
    CLOSED,
    CROSSING,
    CONTROL,
    BAN,
    POCKET,
    TIMING, /* any key of a signal plan */
    GAP,    /* any critical gap or follow-up time */
    KEY_COUNT
};

struct line {
    enum key key;
    char *name, *value; /* owned */
    unsigned long number;
    bool used;
};

/* A given edge, while it is edited. */
struct given_street {
    struct kerb_given_lane lanes[KERB_MAX_LANES];
    uint32_t opposite;
    uint8_t pockets[KERB_TURN_COUNT]; /* the lanes that are kept for each turn */
    bool reopened;                    /* who may use which lane has changed in this section */
    bool relaned;                     /* and which of them make which turn is to be chosen anew */
};

/* Its lanes are numbered KERB_MAX_LANES to an edge, and its foes are still those of the graph as it came. */
struct given_turn {
    struct kerb_given_turn turn;
    uint32_t origin; /* the turn of that graph whose right of way it has, or KERB_NONE */
    uint32_t serial; /* which keeps the order of those from one lane into one street */
    bool seed;       /* it only says that there is such a turn, whose lanes are yet to be chosen */
};

/* The vertices that a user sees as one junction, and the open arcs into and out of them. */
struct junction {
    uint32_t centre;
    struct kerb_indices vertices, approaches, exits;
};

struct editor {
    struct kerb_world *world;
    struct kerb_graph *graph;
    const char *path;
    const struct kerb_edit_calls *calls;
    struct kerb_warnings *warnings;
    struct kerb_error *error;
    struct kerb_projection *projection; /* opened when it is needed */
    struct kerb_groups arms;            /* by vertex, the arcs that leave it */
    bool reshaped;                      /* some edge has been cut, moved, added or removed */
    bool obstructed;                    /* some way through has been closed or banned */

    bool has_given_lanes;
    struct KERB_ARRAY(struct given_street) streets; /* by edge */
    struct KERB_ARRAY(struct given_turn) turns;
    uint32_t serials;

    /* The section in hand. */
    struct KERB_ARRAY(struct line) lines;
    char title[sizeof(struct kerb_error)], report[sizeof(struct kerb_error)];
    unsigned long title_line, blamed_line;
    uint32_t section_count, change_count;
    struct KERB_ARRAY(bool) chosen; /* by arc */
    struct junction junction;
};

#define EDIT_FAIL(editor, ...) KERB_FAIL((editor)->error, __VA_ARGS__)

static inline bool got_memory(struct editor *editor, bool allocated)
{
    return allocated || KERB_NO_MEMORY(editor->error);
}

static inline struct kerb_direction *direction_of(const struct editor *editor, uint32_t arc)
{
    return &editor->graph->edges.items[arc / 2].directions[arc % 2];
}

static inline struct kerb_edge *edge_of(const struct editor *editor, uint32_t arc)
{
    return &editor->graph->edges.items[arc / 2];
}

static inline double length_of(const struct editor *editor, uint32_t arc)
{
    return kerb_edge_length(editor->graph, edge_of(editor, arc));
}

static inline struct kerb_vec place_of(const struct editor *editor, uint32_t vertex)
{
    return kerb_plan(editor->graph->vertices.items[vertex].at);
}

/* The kinds of vehicle that may drive along an arc. */
static inline unsigned kinds_on(const struct editor *editor, uint32_t arc)
{
    const struct kerb_direction *direction = direction_of(editor, arc);
    return direction->lanes || direction->cycle_lane ? direction->access & KERB_VEHICLE_KINDS : 0;
}

/* The arc back along the same street, or KERB_NONE. */
static inline uint32_t arc_against(const struct editor *editor, uint32_t arc)
{
    if (!editor->has_given_lanes)
        return arc ^ 1;
    uint32_t opposite = editor->streets.items[arc / 2].opposite;
    return opposite == KERB_NONE ? KERB_NONE : kerb_arc(opposite, KERB_FORWARD);
}

static inline void choose_lane_use_anew(const struct editor *editor, uint32_t arc)
{
    if (editor->has_given_lanes)
        editor->streets.items[arc / 2].relaned = true;
}

/* The turn that leads across oncoming traffic. */
static inline enum kerb_turn far_turn(const struct editor *editor)
{
    return editor->graph->side == KERB_DRIVE_RIGHT ? KERB_TURN_LEFT : KERB_TURN_RIGHT;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): it declares `arm` */
#define EACH_ARM(editor, vertex, arm)                                                                        \
    for (const uint32_t *arm = (editor)->arms.members + (editor)->arms.first[vertex];                        \
         arm < (editor)->arms.members + (editor)->arms.first[(vertex) + 1]; arm++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* section.c. Whichever line was last asked for is blamed for an error. */

bool kerb_section_add(struct editor *editor, const char *name, const char *value, unsigned long number);
void kerb_section_clear(struct editor *editor);
bool kerb_section_has(const struct editor *editor, enum key key);

/* The next line with a key after `line`, which is NULL at first; NULL after the last. */
struct line *kerb_section_next(struct editor *editor, enum key key, struct line *line);

/* NULL if the section lacks the key. */
const char *kerb_section_text(struct editor *editor, enum key key);

/* Each leaves its result as it is if the section lacks the key. `words` ends with NULL, and each may have
 * other spellings after bars. */
bool kerb_section_number(struct editor *editor, enum key key, double low, double high, double *number);
bool kerb_section_word(struct editor *editor, enum key key, const char *const *words, int *index);

/* The same for one word, without an error. */
bool kerb_word_among(const char *text, const char *const *words, int *index);

/* The kinds that `classes` and `except` leave. */
bool kerb_section_kinds(struct editor *editor, unsigned *kinds);

/* Copies the next item of a list between commas. False at its end. */
bool kerb_next_item(const char **list, char item[KERB_LONGEST_SOURCE_ID + 1]);

/* Fails if a line has been of no use. */
bool kerb_section_is_spent(struct editor *editor);

/* Adds a change to the section's report, and more words to the last. */
void kerb_report_change(struct editor *editor, const char *format, ...) KERB_PRINTF(2, 3);
void kerb_report_more(struct editor *editor, const char *format, ...) KERB_PRINTF(2, 3);
void kerb_report_kinds(struct editor *editor, const char *preposition, unsigned kinds);

/* Keeps the lines with a key in the graph, under a heading. */
bool kerb_section_keep(struct editor *editor, enum key key, const char *heading);

/* road_choice.c */

/* Sets `chosen` by street, way, within and direction, and begins the report. */
bool kerb_choose_roads(struct editor *editor);

/* Sets `towards`, by arc, for the chosen edges' arcs that lead in a direction such as eastbound. */
bool kerb_arcs_towards(struct editor *editor, const char *direction, bool *towards);

/* A name, or else the source's id. */
struct kerb_source_id kerb_road_label(const struct editor *editor, uint32_t arc);

/* Longitude and latitude, or metres on a graph that has no CRS. */
bool kerb_place_point(struct editor *editor, struct kerb_vec *point);
bool kerb_read_at(struct editor *editor, struct kerb_vec *point);

/* junction_choice.c */

/* Sets `junction` by node or at, and begins the report. */
bool kerb_choose_junction(struct editor *editor);

/* Lists the junction about its centre again, after a change. */
bool kerb_survey_junction(struct editor *editor);

/* The streets for motor vehicles that meet at a vertex. */
uint32_t kerb_road_count(const struct editor *editor, uint32_t vertex);

/* A bit for each of the junction's first 32 approaches or exits that a key picks; all if there is no key. */
bool kerb_choose_arms(struct editor *editor, enum key key, const struct kerb_indices *arcs, uint32_t *set);

bool kerb_is_on_ring(const struct editor *editor, uint32_t vertex);

/* An arc's road, and the side to which it leaves its junction. */
struct kerb_source_id kerb_arm_label(const struct editor *editor, uint32_t arm);

/* The way that an arc sets out. */
struct kerb_vec kerb_heading_out(const struct editor *editor, uint32_t arc);
enum kerb_turn kerb_turn_from(const struct editor *editor, uint32_t approach, uint32_t exit);

static inline bool is_among(const struct kerb_indices *indices, uint32_t index)
{
    for (uint32_t i = 0; i < indices->count; i++)
        if (indices->items[i] == index)
            return true;
    return false;
}

/* surgery.c */

bool kerb_list_arms(struct editor *editor);

/* The m of an edge along which there are lanes. */
struct kerb_stretch kerb_paved_stretch(const struct editor *editor, uint32_t index);

/* Cuts an edge, and any given edge against it, at a new vertex so many m along it. The edge's number becomes
 * that of its first part, which the second follows. */
bool kerb_cut_edge(struct editor *editor, uint32_t *edge, double position);

/* Keeps a stretch of an edge, and leads it to two vertices. Its stops stay where they are. */
bool kerb_refit_edge(struct editor *editor, uint32_t index, struct kerb_stretch stretch, uint32_t from,
                     uint32_t to);

bool kerb_add_point(struct editor *editor, struct kerb_point point);

/* Adds an edge with the points that have been added since its `first_point`. Given lanes lie abreast. */
bool kerb_add_edge(struct editor *editor, struct kerb_edge edge);
bool kerb_remove_edges(struct editor *editor, const bool *gone);

/* Drops what the changes have left behind. */
bool kerb_tidy_graph(struct editor *editor);

/* lanes.c */

/* The new lane is like one beside it. */
bool kerb_insert_lane(struct editor *editor, uint32_t arc, uint32_t lane);
void kerb_remove_lane(struct editor *editor, uint32_t arc, uint32_t lane);

/* Sets which of an arc's lanes a kind may use. With none, the arc is closed to it. */
void kerb_open_lanes_to(struct editor *editor, uint32_t arc, enum kerb_kind kind, unsigned lanes);

/* The lanes that are only for bicycles, where others are not. */
unsigned kerb_cycle_lanes_of(const struct editor *editor, uint32_t arc);

uint8_t *kerb_arrows_of(const struct editor *editor, uint32_t arc, uint32_t lane);

/* given_lanes.c: each does nothing on a graph without them. */

bool kerb_given_unpack(struct editor *editor);
bool kerb_given_pack(struct editor *editor);

/* Makes a turn from one arc into another. */
bool kerb_given_join(struct editor *editor, uint32_t approach, uint32_t exit);

/* Chooses the lanes of the turns that a section has affected. */
bool kerb_given_reconnect(struct editor *editor);

/* Drops a vertex's signals and right of way, which then follow from its arcs. True if it had signals. */
bool kerb_given_redesign(struct editor *editor, uint32_t vertex);

/* The changes. */

bool kerb_change_roads(struct editor *editor);
bool kerb_change_direction(struct editor *editor);
bool kerb_add_crossing(struct editor *editor);
bool kerb_change_control(struct editor *editor);
bool kerb_ban_turns(struct editor *editor);
bool kerb_add_pockets(struct editor *editor);

bool kerb_has_signals(const struct editor *editor, uint32_t approach);

/* Gives the junction in hand signals, or signs on all but its main road. */
bool kerb_set_control(struct editor *editor, enum kerb_control control);

/* Each leaves the junction surveyed. The first does nothing unless it is a roundabout. */
bool kerb_remove_roundabout(struct editor *editor);
bool kerb_build_roundabout(struct editor *editor);

/* Before some edges are removed: gives their ends as points to the stored routes that would be left without.
 */
bool kerb_rescue_routes(struct editor *editor, const bool *gone);

/* Once the given lanes are packed: lets stored routes that are no longer whole find another way. */
bool kerb_mend_routes(struct editor *editor);

#endif
