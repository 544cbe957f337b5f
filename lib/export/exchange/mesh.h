/* Triangles for 3D programs, which have y up: a mesh's x is east, its y is height and its z is south. */
#ifndef KERB_EXPORT_EXCHANGE_MESH_H
#define KERB_EXPORT_EXCHANGE_MESH_H

#include "net/world.h"

enum kerb_material {
    KERB_MATERIAL_ROAD,
    KERB_MATERIAL_MARKING,
    KERB_MATERIAL_AREA,
    KERB_MATERIAL_OBSTACLE,
    KERB_MATERIAL_BUILDING,
    KERB_MATERIAL_TERRAIN,
    KERB_MATERIAL_WALKWAY,
    KERB_MATERIAL_BUS_LANE,
    KERB_MATERIAL_CYCLE_LANE,
    KERB_SCENERY_COUNT,
    KERB_MATERIAL_BODY = KERB_SCENERY_COUNT, /* and one more for each further kind */
    KERB_MATERIAL_GLASS = KERB_MATERIAL_BODY + KERB_KIND_COUNT,
    KERB_MATERIAL_TYRE,
    KERB_MATERIAL_SPOKE,
    KERB_MATERIAL_BRAKE_LIGHT,
    KERB_MATERIAL_INDICATOR,
    KERB_MATERIAL_COUNT
};

struct kerb_finish {
    const char *name;
    double colour[3]; /* linear red, green and blue */
    bool glows;
};

extern const struct kerb_finish kerb_finishes[KERB_MATERIAL_COUNT];

struct kerb_mesh_vertex {
    float at[3]; /* m */
};

/* All zeros is empty. */
struct kerb_mesh {
    struct KERB_ARRAY(struct kerb_mesh_vertex) vertices;
    struct kerb_indices corners; /* three a triangle, anticlockwise from outside */
};

static inline struct kerb_mesh_vertex kerb_mesh_vertex_of(struct kerb_point point, struct kerb_vec origin)
{
    return (struct kerb_mesh_vertex){
        {(float)(point.x - origin.x), (float)point.z, (float)(origin.y - point.y)}};
}

/* Floats hold a millimetre only near the origin. This is 0,0 for a point near it, and otherwise the nearest
 * whole kilometres. */
struct kerb_vec kerb_mesh_origin_near(struct kerb_vec point);

/* That for the middle of the world's roads and areas. False if it has none. */
bool kerb_mesh_origin(const struct kerb_world *world, struct kerb_vec *origin);

/* A flat convex face, whose points run anticlockwise from outside. False if memory ran out. */
bool kerb_mesh_add_face(struct kerb_mesh *mesh, const struct kerb_point *points, uint32_t count,
                        struct kerb_vec origin);

/* Fills a mesh for each material of scenery. The caller frees them whatever the result. */
bool kerb_mesh_scenery(struct kerb_mesh meshes[KERB_SCENERY_COUNT], const struct kerb_world *world,
                       struct kerb_vec origin, struct kerb_warnings *warnings, struct kerb_error *error);

void kerb_mesh_free(struct kerb_mesh *mesh);

#endif
