/* The models that vehicles can be driven by. */
#ifndef KERB_MODELS_FOLLOWING_CHOICE_H
#define KERB_MODELS_FOLLOWING_CHOICE_H

enum kerb_driver_model {
    KERB_MODEL_IDM_PLUS,
    KERB_MODEL_IDM,
    KERB_MODEL_IDM_RELAXED,
    KERB_MODEL_GIPPS,
    KERB_MODEL_STOPPING,
    KERB_MODEL_NASCH /* in cells; the others follow a leader in lanes */
};

#endif
