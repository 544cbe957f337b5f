/* Small maps for tests, in a shorthand with one object a line. Positions are metres east and north of 0, 0.
 *
 *     n1 0 0
 *     n2 100 0: highway=stop, direction=forward
 *     w1 1 2: highway=residential
 *     r1 w1@from n2@via w1@to: type=restriction, restriction=no_u_turn */
#ifndef KERB_IMPORT_MAP_FIXTURE_H
#define KERB_IMPORT_MAP_FIXTURE_H

#include "base/files/sample_fixture.h"
#include "import/osm/osm.h"
#include "import/tags/rules.h"

/* Metres in a degree at the equator. */
#define KERB_METRES_EAST 111319.49
#define KERB_METRES_NORTH 110574.28

/* The outcome of the latest import. Each test has a process of its own. */
struct kerb_imported {
    struct kerb_graph graph;
    enum kerb_side_source side_source;
    struct kerb_warnings warnings;
    struct kerb_error error;
};

extern struct kerb_imported imported;
extern struct kerb_osm_settings import_settings;

void kerb_forget_import(void);

/* From "key=value, key=value". They last until the next call. */
const struct kerb_tags *kerb_tags_of(const char *text);

/* Reads a road's tags alone, with warnings to `imported`. */
struct kerb_edge kerb_edge_of(const char *tags);

bool kerb_import_bytes(const void *bytes, size_t size);

/* Each fails the test unless the import succeeds and gives a sound graph. */
void kerb_import_xml(const char *xml);
void kerb_import_map(const char *shorthand);
void kerb_expect_sound_graph(void);

void kerb_expect_map_refused(const char *text, const char *cause);
uint64_t kerb_warned(const char *part);

/* By source ids. The vertex is NULL, and the arc KERB_NONE, if there is none. */
const struct kerb_vertex *kerb_vertex_at(int64_t node);
uint32_t kerb_arc_between(int64_t from, int64_t to);

/* Fails the test if there is no such arc. */
const struct kerb_direction *kerb_way_between(int64_t from, int64_t to);

double kerb_imported_length(void);

#endif
