/* Small maps for tests, in a shorthand with one object a line. Positions are metres east and north of 0, 0.
 *
 *     n1 0 0
 *     n2 100 0: highway=stop, direction=forward
 *     w1 1 2: highway=residential
 *     r1 w1@from n2@via w1@to: type=restriction, restriction=no_u_turn */
#ifndef KERB_IMPORT_OSM_MAP_FIXTURE_H
#define KERB_IMPORT_OSM_MAP_FIXTURE_H

#include "base/files/sample_fixture.h"
#include "import/osm/osm.h"
#include "import/tags/tags_fixture.h"

/* Metres in a degree at the equator. */
#define KERB_METRES_EAST 111319.49
#define KERB_METRES_NORTH 110574.28

extern struct kerb_osm_settings import_settings;

bool kerb_import_bytes(const void *bytes, size_t size);

/* Each fails the test unless the import succeeds and gives a sound graph. */
void kerb_import_xml(const char *xml);
void kerb_import_map(const char *shorthand);
void kerb_expect_sound_graph(void);

void kerb_expect_map_refused(const char *text, const char *cause);

/* By source ids. The vertex is NULL, and the arc KERB_NONE, if there is none. */
const struct kerb_vertex *kerb_vertex_at(int64_t node);
uint32_t kerb_arc_between(int64_t from, int64_t to);

/* Fails the test if there is no such arc. */
const struct kerb_direction *kerb_way_between(int64_t from, int64_t to);

double kerb_imported_length(void);

#endif
