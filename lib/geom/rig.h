/* The body of a vehicle that may be articulated: a leading unit, and a trailer that follows its hitch. */
#ifndef KERB_GEOM_RIG_H
#define KERB_GEOM_RIG_H

#include "geom/plane.h"

#include <stdbool.h>

/* Lengths are in metres, along the vehicle when it is straight. */
struct kerb_rig {
    double length, width;
    double hitch;     /* from the front to the pivot; 0 if the body is rigid */
    double overhang;  /* by which each unit reaches past the pivot, as a semi-trailer does over its tractor */
    double wheelbase; /* from the pivot to the trailer's axle */
    double most_bend; /* rad between the units, below a right angle */
};

struct kerb_rectangle {
    struct kerb_vec centre, facing;
    double half_length, half_width; /* m */
};

/* Where a rig is. The directions are unit vectors, and are the same if it is rigid. */
struct kerb_stance {
    struct kerb_vec centre; /* of the leading unit */
    struct kerb_vec leading, trailing;
};

static inline bool kerb_rig_bends(const struct kerb_rig *rig)
{
    return rig->hitch > 0;
}

/* m from the middle of the whole length forwards to the centre of the leading unit. */
static inline double kerb_rig_lead(const struct kerb_rig *rig)
{
    return kerb_rig_bends(rig) ? (rig->length - rig->hitch - rig->overhang) / 2 : 0;
}

static inline struct kerb_vec kerb_rig_hitch(const struct kerb_rig *rig, const struct kerb_stance *stance)
{
    return kerb_along(stance->centre, stance->leading, (rig->overhang - rig->hitch) / 2);
}

static inline struct kerb_rectangle kerb_rig_leader(const struct kerb_rig *rig,
                                                    const struct kerb_stance *stance)
{
    return (struct kerb_rectangle){stance->centre, stance->leading, rig->length / 2 - kerb_rig_lead(rig),
                                   rig->width / 2};
}

/* Only of a rig that bends. */
static inline struct kerb_rectangle kerb_rig_trailer(const struct kerb_rig *rig,
                                                     const struct kerb_stance *stance)
{
    double half_length = (rig->length - rig->hitch + rig->overhang) / 2;
    return (struct kerb_rectangle){
        kerb_along(kerb_rig_hitch(rig, stance), stance->trailing, rig->overhang - half_length),
        stance->trailing, half_length, rig->width / 2};
}

/* The straight body of the whole length that is nearest to the bent one, by least squares along its spine. */
struct kerb_rectangle kerb_rig_outline(const struct kerb_rig *rig, const struct kerb_stance *stance);

/* The stance that has this outline, and whose leading unit points `bend` rad to the left of its trailer. */
struct kerb_stance kerb_rig_stance(const struct kerb_rig *rig, struct kerb_vec centre, double heading,
                                   double bend);

static inline double kerb_stance_bend(const struct kerb_stance *stance)
{
    return kerb_turn_between(stance->trailing, stance->leading);
}

/* Eases a rig from its stance in one lane to that in the next along a cubic, when a share `done` of a change
 * over `length` m is made. The trailer lags as it would, but is across by the end. */
struct kerb_stance kerb_rig_change(const struct kerb_rig *rig, const struct kerb_stance *from,
                                   const struct kerb_stance *to, double done, double length);

/* Moves the leading unit, so little that the hitch goes straight. The trailer's axle follows along a
 * tractrix, without side slip, until the joint is at its stop. */
void kerb_rig_tow(const struct kerb_rig *rig, struct kerb_stance *stance, struct kerb_vec centre,
                  struct kerb_vec leading);

#endif
