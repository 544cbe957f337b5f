#include "export/exchange/models.h"

enum {
    MOST_BLOCKS = 4,
    WHEEL_SIDES = 12,
    SPOKE_EVERY = 4 /* sides */
};

static const struct kerb_vec NO_SHIFT = {0, 0};

const struct kerb_chassis kerb_chassis[KERB_KIND_COUNT] = {[KERB_CAR] = {0.32, 0.22, 0.3, 2, true},
                                                           [KERB_TRUCK] = {0.5, 0.35, 0.3, 2, true},
                                                           [KERB_BUS] = {0.48, 0.3, 0.3, 2, true},
                                                           [KERB_BICYCLE] = {0.34, 0.05, 0.3, 1, false}};

struct block {
    double back, front, right, left; /* of the length and the width */
    double bottom, top;              /* m */
    double rake;                     /* of the length, by which each end of the top is set in */
    bool glass;
};

static const struct block BODIES[KERB_KIND_COUNT][MOST_BLOCKS] = {
    [KERB_CAR] = {{-0.5, 0.5, -0.48, 0.48, 0.25, 0.9, 0, false},
                  {-0.42, 0.24, -0.44, 0.44, 0.9, 1.4, 0.1, true},
                  {-0.32, 0.14, -0.44, 0.44, 1.4, 1.45, 0, false}},
    [KERB_TRUCK] = {{-0.5, 0.5, -0.48, 0.48, 0.5, 1.7, 0, false},
                    {-0.5, 0.28, -0.48, 0.48, 1.7, 3.6, 0, false},
                    {0.31, 0.5, -0.46, 0.46, 1.7, 2.6, 0.01, true},
                    {0.32, 0.49, -0.46, 0.46, 2.6, 2.8, 0, false}},
    [KERB_BUS] = {{-0.5, 0.5, -0.48, 0.48, 0.35, 1.4, 0, false},
                  {-0.5, 0.5, -0.47, 0.47, 1.4, 2.6, 0, true},
                  {-0.5, 0.5, -0.48, 0.48, 2.6, 3.1, 0, false}},
    [KERB_BICYCLE] = {{-0.3, 0.3, -0.06, 0.06, 0.4, 0.9, 0.05, false},
                      {-0.18, 0.05, -0.35, 0.35, 0.9, 1.5, 0.03, false},
                      {-0.09, 0.03, -0.15, 0.15, 1.5, 1.75, 0, true}},
    [KERB_PEDESTRIAN] = {{-0.2, 0.2, -0.3, 0.3, 0, 0.85, 0, true},
                         {-0.25, 0.25, -0.5, 0.5, 0.85, 1.48, 0, false},
                         {-0.15, 0.25, -0.18, 0.18, 1.48, 1.72, 0, true}}};

/* The units of other kinds look like their rigid bodies. */
static const struct block TRUCK_UNITS[2][MOST_BLOCKS] = {
    {{-0.5, 0.5, -0.44, 0.44, 0.5, 1.1, 0, false},
     {0.12, 0.5, -0.48, 0.48, 1.1, 2, 0, false},
     {0.12, 0.5, -0.46, 0.46, 2, 2.9, 0.01, true},
     {0.13, 0.49, -0.46, 0.46, 2.9, 3.4, 0, false}},
    {{-0.5, 0.5, -0.48, 0.48, 1.15, 1.7, 0, false}, {-0.5, 0.5, -0.48, 0.48, 1.7, 4, 0, false}}};

static const struct block *blocks_of(enum kerb_kind kind, enum kerb_model_part part)
{
    return kind == KERB_TRUCK && part != KERB_MODEL_BODY ? TRUCK_UNITS[part == KERB_MODEL_TRAILER]
                                                         : BODIES[kind];
}

static bool add_block(struct kerb_mesh *mesh, struct block block)
{
    static const int faces[][4] = {{3, 2, 1, 0}, {4, 5, 6, 7}, {0, 1, 5, 4},
                                   {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};
    struct kerb_point corners[8];
    for (int i = 0; i < 8; i++) {
        double rake = i < 4 ? 0 : block.rake;
        bool front = i % 4 == 1 || i % 4 == 2;
        corners[i] =
            (struct kerb_point){front ? block.front - rake : block.back + rake,
                                i % 4 < 2 ? block.right : block.left, i < 4 ? block.bottom : block.top};
    }
    bool ok = true;
    for (uint32_t i = 0; ok && i < KERB_COUNT_OF(faces); i++) {
        const struct kerb_point face[] = {corners[faces[i][0]], corners[faces[i][1]], corners[faces[i][2]],
                                          corners[faces[i][3]]};
        ok = kerb_mesh_add_face(mesh, face, KERB_COUNT_OF(face), NO_SHIFT);
    }
    return ok;
}

/* A lamp that stands a little proud of the top of the lowest block, at its front (`end` 1) or back (-1). */
static bool add_lamp(struct kerb_mesh *mesh, enum kerb_kind kind, double end, double right, double left)
{
    double top = BODIES[kind][0].top;
    return add_block(mesh, (struct block){0.49 * end - 0.015, 0.49 * end + 0.015, right, left, top - 0.2,
                                          top + 0.01, 0, false});
}

/* Some sectors are light, so that the turning shows. */
static bool add_wheel(struct kerb_mesh *meshes)
{
    bool ok = true;
    for (int i = 0; ok && i < WHEEL_SIDES; i++) {
        struct kerb_vec a = kerb_facing(2 * KERB_PI * i / WHEEL_SIDES);
        struct kerb_vec b = kerb_facing(2 * KERB_PI * (i + 1) / WHEEL_SIDES);
        const struct kerb_point tread[] = {
            {a.x, -0.5, a.y}, {a.x, 0.5, a.y}, {b.x, 0.5, b.y}, {b.x, -0.5, b.y}};
        const struct kerb_point right[] = {{0, -0.5, 0}, tread[0], tread[3]};
        const struct kerb_point left[] = {{0, 0.5, 0}, tread[2], tread[1]};
        struct kerb_mesh *side = &meshes[i % SPOKE_EVERY ? KERB_MATERIAL_TYRE : KERB_MATERIAL_SPOKE];
        ok = kerb_mesh_add_face(&meshes[KERB_MATERIAL_TYRE], tread, KERB_COUNT_OF(tread), NO_SHIFT) &&
             kerb_mesh_add_face(side, right, KERB_COUNT_OF(right), NO_SHIFT) &&
             kerb_mesh_add_face(side, left, KERB_COUNT_OF(left), NO_SHIFT);
    }
    return ok;
}

bool kerb_model_build(struct kerb_mesh meshes[KERB_MATERIAL_COUNT], enum kerb_kind kind,
                      enum kerb_model_part part)
{
    struct kerb_mesh *brake = &meshes[KERB_MATERIAL_BRAKE_LIGHT];
    struct kerb_mesh *indicator = &meshes[KERB_MATERIAL_INDICATOR];
    switch (part) {
    case KERB_MODEL_BRAKE_LIGHTS:
        return add_lamp(brake, kind, -1, -0.36, -0.16) && add_lamp(brake, kind, -1, 0.16, 0.36);
    case KERB_MODEL_LEFT_INDICATORS:
        return add_lamp(indicator, kind, -1, 0.37, 0.5) && add_lamp(indicator, kind, 1, 0.37, 0.5);
    case KERB_MODEL_RIGHT_INDICATORS:
        return add_lamp(indicator, kind, -1, -0.5, -0.37) && add_lamp(indicator, kind, 1, -0.5, -0.37);
    case KERB_MODEL_WHEEL:
        return add_wheel(meshes);
    default:
        for (const struct block *block = blocks_of(kind, part);
             block < blocks_of(kind, part) + MOST_BLOCKS && block->top > 0; block++)
            if (!add_block(&meshes[block->glass ? KERB_MATERIAL_GLASS : KERB_MATERIAL_BODY + kind], *block))
                return false;
        return true;
    }
}
