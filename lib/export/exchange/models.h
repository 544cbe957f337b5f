/* Simple shapes for agents. Each faces +x with its middle over the origin. A body and its lights are 1 m long
 * and wide, to be scaled to the agent, and at their true height. A wheel has a radius of 1 m. */
#ifndef KERB_EXPORT_EXCHANGE_MODELS_H
#define KERB_EXPORT_EXCHANGE_MODELS_H

#include "export/exchange/mesh.h"

enum kerb_model_part {
    KERB_MODEL_BODY,
    KERB_MODEL_BRAKE_LIGHTS,
    KERB_MODEL_LEFT_INDICATORS,
    KERB_MODEL_RIGHT_INDICATORS,
    KERB_MODEL_WHEEL,
    KERB_MODEL_TRACTOR, /* the two units of an articulated body */
    KERB_MODEL_TRAILER,
    KERB_MODEL_PART_COUNT
};

struct kerb_chassis {
    double wheel_radius, wheel_width; /* m; 0 on foot */
    double axle;                      /* of the length, from the middle to each axle */
    uint32_t wheels_abreast;
    bool has_lights;
};

extern const struct kerb_chassis kerb_chassis[KERB_KIND_COUNT];

/* Adds a part to meshes, one for each material. False if memory ran out. */
bool kerb_model_build(struct kerb_mesh meshes[KERB_MATERIAL_COUNT], enum kerb_kind kind,
                      enum kerb_model_part part);

#endif
