/* Whole worlds for tests, from the shorthand of import/osm/map_fixture.h. */
#ifndef KERB_LAYOUT_SHARED_STREET_FIXTURE_H
#define KERB_LAYOUT_SHARED_STREET_FIXTURE_H

#include "layout/lanes_fixture.h"
#include "net/world.h"

/* It borrows its graph and lanes from the other fixtures. */
extern struct kerb_world test_town;

/* With its footways and buildings. */
void kerb_lay_town(const char *shorthand);

/* As if it had been sketched into the town. */
void kerb_add_obstacle(struct kerb_box box);

/* False, with the cause in imported.error, if it cannot. */
bool kerb_share_street(const char *word);

void kerb_forget_town(void);

#endif
