/* Cuts streets that cannot be one link: a single track into narrows and passing places, any street that is
 * longer than a lane may be, and a long one at each bend where two large vehicles cannot pass. A lane has
 * only one stretch in which those can stand, start and stop, and such a bend would end it. The pieces of a
 * street are consecutive, and share the knot between them. */
#include "layout/layout.h"

#include "base/limits.h"

#include <stdlib.h>

static const double passing_place = 30;   /* m */
static const double end_place = 44;       /* m: the one at each end, part of which its junction takes */
static const double longest_narrow = 120; /* m */
static const double shortest_narrow = 40; /* m: with less, the whole street is wide enough to pass */
static const double beyond_bend = 75;     /* m of street that may be left to one side of such a bend */
static const double longest_piece = 0.9 * KERB_LONGEST_LANE;

/* Appends the part of `whole` from where the last piece ended to `position`. */
static bool add_piece(struct layout *layout, const struct street *whole, uint32_t *cut, double position,
                      bool narrow)
{
    double step = whole->length / (whole->knot_count - 1);
    uint32_t end = (uint32_t)kerb_min(round(position / step), whole->knot_count - 1);
    struct street piece = *whole;
    piece.first_knot += *cut;
    piece.knot_count = end - *cut + 1;
    piece.length = step * (end - *cut);
    if (!narrow)
        piece.flags &= (uint8_t)~KERB_EDGE_SINGLE_TRACK;
    if (*cut > 0) {
        piece.nodes[0] = layout->nodes.count - 1;
        piece.controls[KERB_BACKWARD] = KERB_CONTROL_NONE;
    }
    if (end + 1 < whole->knot_count) {
        const struct knot *knot = &layout->knots.items[whole->first_knot + end];
        piece.nodes[1] = layout->nodes.count;
        piece.controls[KERB_FORWARD] = KERB_CONTROL_NONE;
        if (!KERB_PUSH(layout->nodes,
                       (struct node){.at = {knot->at.x, knot->at.y, knot->z}, .vertex = KERB_NONE}))
            return false;
    }
    *cut = end;
    return KERB_PUSH(layout->streets, piece);
}

static bool cut_at_bends(struct layout *layout, const struct street *whole, uint32_t *cut)
{
    double step = whole->length / (whole->knot_count - 1);
    uint32_t least = (uint32_t)ceil(beyond_bend / step);
    for (uint32_t i = least; i + least < whole->knot_count; i++)
        if (i >= *cut + least && kerb_is_pinched(layout, whole, i) &&
            !add_piece(layout, whole, cut, i * step, false))
            return false;
    return true;
}

static bool cut_street(struct layout *layout, const struct street *whole)
{
    uint32_t cut = 0;
    bool ok = true;
    double middle = whole->length - 2 * end_place;
    if (whole->flags & KERB_EDGE_SINGLE_TRACK && is_two_way(whole) && middle >= shortest_narrow) {
        uint32_t narrows = (uint32_t)ceil((middle + passing_place) / (longest_narrow + passing_place));
        double pitch = (middle + passing_place) / narrows;
        for (uint32_t i = 0; ok && i < narrows; i++)
            ok = add_piece(layout, whole, &cut, end_place + i * pitch, false) &&
                 add_piece(layout, whole, &cut, end_place + (i + 1) * pitch - passing_place, true);
    } else if (whole->length <= longest_piece) {
        ok = whole->road_class == KERB_CYCLEWAY || whole->length < 2 * beyond_bend ||
             cut_at_bends(layout, whole, &cut);
    } else {
        uint32_t pieces = (uint32_t)ceil(whole->length / longest_piece);
        for (uint32_t i = 1; ok && i < pieces; i++)
            ok = add_piece(layout, whole, &cut, whole->length * i / pieces, false);
    }
    return ok && add_piece(layout, whole, &cut, whole->length, false);
}

bool kerb_layout_cuts(struct layout *layout)
{
    struct street *whole = layout->streets.items;
    uint32_t count = layout->streets.count;
    layout->streets.items = NULL;
    layout->streets.count = layout->streets.capacity = 0;
    bool ok = true;
    for (uint32_t i = 0; ok && i < count; i++)
        ok = cut_street(layout, &whole[i]);
    free(whole);

    return ok;
}
