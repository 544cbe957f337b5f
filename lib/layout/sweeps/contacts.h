/* Where sliding bodies touch, by the separating-axis test, compiled once for each instruction set. One pose
 * is compared with all those of a piece at once. Along each of the four axes the bodies' distance is linear
 * in their two positions, so the positions of a contact are found without stepping. */
#ifndef KERB_LAYOUT_SWEEPS_CONTACTS_H
#define KERB_LAYOUT_SWEEPS_CONTACTS_H

#include "base/wide.h"
#include "layout/bodies.h"

#include <string.h>

#define INLINED static inline __attribute__((always_inline))

static const float far_away = 1e9F;  /* m */
static const float rounding = 0.01F; /* m */
static const float level_apart = 0.5F;

INLINED void find_facing(wide heading, wide *cosine, wide *sine)
{
    const float whole = 0x1.8p23F; /* adding it rounds to a whole number */
    wide turns = (heading * (float)(0.5 / KERB_PI) + whole) - whole;
    wide half = heading * 0.5F - turns * (float)KERB_PI;
    wide square = half * half;
    /* Taylor's series of the half angle, which is within a right angle. */
    wide odd = wide_of(1);
    wide even = wide_of(1);
#pragma GCC unroll 6
    for (int power = 12; power > 0; power -= 2) {
        odd = 1.0F - odd * (square * (1 / (float)(power * (power + 1))));
        even = 1.0F - even * (square * (1 / (float)(power * (power - 1))));
    }
    odd = odd * half;
    *cosine = even * even - odd * odd;
    *sine = 2.0F * odd * even;
}

INLINED void finish_bodies(const struct draft *draft, struct piece *piece, enum kerb_size size)
{
    struct bodies *bodies = &piece->sizes[size];
    float half_length = draft->bicycles ? (float)KERB_CYCLE_LENGTH / 2 : half_length_of(size);
    float half_width = draft->bicycles ? (float)KERB_CYCLE_WIDTH / 2 : half_width_of(size);
    wide edges[4] = {wide_of(INFINITY), wide_of(INFINITY), wide_of(INFINITY), wide_of(INFINITY)};
    for (uint32_t i = 0; i < PIECE_POSES; i += WIDE) {
        wide cos = wide_load(piece->cos + i);
        wide sin = wide_load(piece->sin + i);
        wide middle = wide_load(draft->position + i);
        wide slide = wide_load(draft->slide + i);
        /* The centre's true run is not quite along the heading, least of all where lanes are cramped. */
        wide run_x = wide_load(draft->run_x + i);
        wide run_y = wide_load(draft->run_y + i);
        wide swing = wide_load(draft->swing + i);
        wide along =
            wide_abs(run_x * cos + run_y * sin - slide) + swing * half_width + (half_length + rounding);
        wide across = wide_abs(run_y * cos - run_x * sin) + swing * half_length + (half_width + rounding);
        wide from = wide_max(-slide, draft->ranges[size].from - middle);
        wide to = wide_min(slide, draft->ranges[size].to - middle);
        wide unused = wide_from_signed(wide_counting_from(i + 1)) - (float)draft->count;
        wide_mask absent = wide_less(wide_of(0), wide_max(unused, from - to));
        wide shift = (from + to) * 0.5F;
        slide = wide_max((to - from) * 0.5F, wide_of(0));
        wide x = wide_select(absent, wide_of(far_away), wide_load(draft->x + i) + shift * cos);
        wide y = wide_select(absent, wide_of(far_away), wide_load(draft->y + i) + shift * sin);
        wide reach_x = (along + slide) * wide_abs(cos) + across * wide_abs(sin);
        wide reach_y = (along + slide) * wide_abs(sin) + across * wide_abs(cos);
        wide_store(bodies->x + i, x);
        wide_store(bodies->y + i, y);
        wide_store(bodies->position + i, middle + shift);
        wide_store(bodies->slide + i, slide);
        wide_store(bodies->along + i, along);
        wide_store(bodies->across + i, across);
        wide_store(bodies->reach_x + i, reach_x);
        wide_store(bodies->reach_y + i, reach_y);
        edges[0] = wide_min(edges[0], x - reach_x);
        edges[1] = wide_min(edges[1], y - reach_y);
        edges[2] = wide_min(edges[2], wide_select(absent, x, -x - reach_x));
        edges[3] = wide_min(edges[3], wide_select(absent, y, -y - reach_y));
    }
    bodies->box =
        (struct kerb_box){draft->origin.x + wide_least(edges[0]), draft->origin.y + wide_least(edges[1]),
                          draft->origin.x - wide_least(edges[2]), draft->origin.y - wide_least(edges[3])};
}

static void finish_piece(const struct draft *draft, struct piece *piece)
{
    wide curvature = wide_of(0);
    wide slip = wide_of(0);
    for (uint32_t i = 0; i < PIECE_POSES; i += WIDE) {
        wide cos;
        wide sin;
        find_facing(wide_load(draft->heading + i), &cos, &sin);
        wide_store(piece->cos + i, cos);
        wide_store(piece->sin + i, sin);
        wide_mask used = wide_less(wide_from_signed(wide_counting_from(i)), wide_of((float)draft->count));
        wide per_metre = wide_select(used, 1.0F / (wide_load(draft->slide + i) + rounding), wide_of(0));
        curvature = wide_max(curvature, wide_load(draft->swing + i) * per_metre);
        slip =
            wide_max(slip, wide_abs(wide_load(draft->run_y + i) * cos - wide_load(draft->run_x + i) * sin) *
                               per_metre);
    }
    piece->curvature = -wide_least(-curvature);
    piece->slip = -wide_least(-slip);
    memcpy(piece->level, draft->level, sizeof piece->level);
    memcpy(piece->junction, draft->junction, sizeof piece->junction);
    piece->origin = draft->origin;
    piece->count = draft->count;
    piece->owner = draft->owner;
    finish_bodies(draft, piece, KERB_SMALL);
    finish_bodies(draft, piece, KERB_LARGE);
}

/* A bit for each pose whose bodies reach into a box. */
INLINED unsigned poses_within(const struct piece *piece, enum kerb_size size, const struct kerb_box *box)
{
    const struct bodies *bodies = &piece->sizes[size];
    unsigned poses = 0;
    for (uint32_t i = 0; i < PIECE_POSES; i += WIDE) {
        wide east =
            wide_abs(wide_load(bodies->x + i) - (float)((box->west + box->east) / 2 - piece->origin.x)) -
            (float)((box->east - box->west) / 2);
        wide north =
            wide_abs(wide_load(bodies->y + i) - (float)((box->south + box->north) / 2 - piece->origin.y)) -
            (float)((box->north - box->south) / 2);
        wide apart = wide_max(east - wide_load(bodies->reach_x + i), north - wide_load(bodies->reach_y + i));
        poses |= wide_bits(wide_less(apart, wide_of(0))) << i;
    }
    return poses;
}

/* How two poses lie to each other. In each pair, 0 is the first pose's and 1 the second's. */
struct bearing {
    wide cos, sin;              /* of the turn from the first's heading to the second's */
    wide ahead[2], aside[2];    /* m from the first's middle to the second's, along and across each heading */
    wide lengths[2], widths[2]; /* m: how far apart along those axes the centres of touching bodies can be */
    wide slides[2];
    wide apart; /* below 0 if they touch anywhere */
};

struct pose_pair {
    const struct piece *pieces[2];
    uint32_t first, second; /* a pose of each; the second with those after it that fill a wide */
    float east, north;      /* m from the first's origin to the second's */
};

INLINED struct pose_pair pair_of(const struct piece *first, const struct piece *second)
{
    return (struct pose_pair){{first, second},
                              .east = (float)(second->origin.x - first->origin.x),
                              .north = (float)(second->origin.y - first->origin.y)};
}

INLINED struct bearing bearing_of(const struct pose_pair *pair, enum kerb_size first_size,
                                  enum kerb_size second_size)
{
    const struct bodies *own = &pair->pieces[0]->sizes[first_size];
    const struct bodies *other = &pair->pieces[1]->sizes[second_size];
    uint32_t i = pair->first;
    uint32_t j = pair->second;
    wide east = wide_load(other->x + j) + pair->east - own->x[i];
    wide north = wide_load(other->y + j) + pair->north - own->y[i];
    wide cos[2] = {wide_of(pair->pieces[0]->cos[i]), wide_load(pair->pieces[1]->cos + j)};
    wide sin[2] = {wide_of(pair->pieces[0]->sin[i]), wide_load(pair->pieces[1]->sin + j)};
    wide along[2] = {wide_of(own->along[i]), wide_load(other->along + j)};
    wide across[2] = {wide_of(own->across[i]), wide_load(other->across + j)};
    struct bearing bearing;
    bearing.cos = cos[0] * cos[1] + sin[0] * sin[1];
    bearing.sin = cos[0] * sin[1] - sin[0] * cos[1];
    bearing.slides[0] = wide_of(own->slide[i]);
    bearing.slides[1] = wide_load(other->slide + j);
    /* Roads that meet are on one level there, however steeply their bridges ramp. */
    wide_mask meet = wide_less(
        wide_abs(wide_load(pair->pieces[1]->junction + j) - pair->pieces[0]->junction[i]), wide_of(1));
    bearing.apart = wide_select(meet, wide_of(-1),
                                wide_abs(wide_load(pair->pieces[1]->level + j) - pair->pieces[0]->level[i]) -
                                    level_apart);
    wide aligned = wide_abs(bearing.cos);
    wide skew = wide_abs(bearing.sin);
#pragma GCC unroll 2
    for (int k = 0; k < 2; k++) {
        bearing.ahead[k] = east * cos[k] + north * sin[k];
        bearing.aside[k] = north * cos[k] - east * sin[k];
        bearing.lengths[k] = along[k] + along[1 - k] * aligned + across[1 - k] * skew;
        bearing.widths[k] = across[k] + along[1 - k] * skew + across[1 - k] * aligned;
        wide lengthwise = wide_abs(bearing.ahead[k]) - bearing.slides[k] -
                          (bearing.lengths[k] + bearing.slides[1 - k] * aligned);
        wide sideways = wide_abs(bearing.aside[k]) - (bearing.widths[k] + bearing.slides[1 - k] * skew);
        bearing.apart = wide_max(bearing.apart, wide_max(lengthwise, sideways));
    }
    return bearing;
}

INLINED unsigned touching(const struct bearing *bearing)
{
    return wide_bits(wide_less(bearing->apart, wide_of(0)));
}

/* Where two poses touch, m from each one's middle, and the most by which each position then exceeds the
 * other. */
struct contact {
    wide from[2], to[2], leads[2];
};

INLINED wide inverse_of(wide value)
{
    const wide least = wide_of(1e-5F);
    return 1.0F / wide_select(wide_less(wide_abs(value), least), least, value);
}

INLINED struct contact contact_of(const struct bearing *bearing)
{
    struct contact contact;
    wide secant = inverse_of(bearing->cos);
    wide cosecant = inverse_of(bearing->sin);
    const wide ahead[2] = {bearing->ahead[0], -bearing->ahead[1]}; /* to the other, from each */
#pragma GCC unroll 2
    for (int k = 0; k < 2; k++) {
        /* The other's side and end, and its own end, each leave a stretch: a middle and a reach about it. */
        wide by_side = -bearing->aside[1 - k] * cosecant;
        wide side_reach = bearing->widths[1 - k] * wide_abs(cosecant);
        wide by_end = -ahead[1 - k] * secant;
        wide end_reach = (bearing->lengths[1 - k] + bearing->slides[1 - k]) * wide_abs(secant);
        wide own_reach = bearing->lengths[k] + bearing->slides[1 - k] * wide_abs(bearing->cos);
        contact.from[k] = wide_max(wide_max(-bearing->slides[k], ahead[k] - own_reach),
                                   wide_max(by_side - side_reach, by_end - end_reach));
        contact.to[k] = wide_min(wide_min(bearing->slides[k], ahead[k] + own_reach),
                                 wide_min(by_side + side_reach, by_end + end_reach));
    }
    /* A lead is bounded by the two stretches, by either body's end, and by both ends at once. */
    wide versine = 1.0F - bearing->cos;
    wide per_sum = 1.0F / wide_max(1.0F + bearing->cos, wide_of(1));
#pragma GCC unroll 2
    for (int k = 0; k < 2; k++) {
        wide own_end = bearing->lengths[k] + ahead[k];
        wide other_end = bearing->lengths[1 - k] - ahead[1 - k];
        wide both = wide_select(wide_less(wide_of(0), bearing->cos), (own_end + other_end) * per_sum,
                                wide_of(INFINITY));
        contact.leads[k] =
            wide_min(wide_min(contact.to[k] - contact.from[1 - k], both),
                     wide_min(own_end - contact.from[1 - k] * versine, other_end + contact.to[k] * versine));
    }
    return contact;
}

/* Widens `extent`, whose positions are along the shapes, by the contacts of two pieces. */
INLINED void widen(struct contact *extent, const struct piece *first, const struct piece *second,
                   enum kerb_size size, float least_lead, unsigned wanted)
{
    struct pose_pair pair = pair_of(first, second);
    const struct bodies *own = &first->sizes[size];
    float start = second->sizes[size].position[0] - second->sizes[size].slide[0];
    for (unsigned poses = wanted & poses_within(first, size, &second->sizes[size].box); poses;
         poses &= poses - 1) {
        pair.first = (uint32_t)__builtin_ctz(poses);
        if (own->position[pair.first] + own->slide[pair.first] - start <= least_lead)
            continue;
        for (pair.second = 0; pair.second < PIECE_POSES; pair.second += WIDE) {
            struct bearing bearing = bearing_of(&pair, size, size);
            if (!touching(&bearing))
                continue;
            struct contact contact = contact_of(&bearing);
            const wide middles[2] = {wide_of(first->sizes[size].position[pair.first]),
                                     wide_load(second->sizes[size].position + pair.second)};
            const wide leads[2] = {contact.leads[0] + (middles[0] - middles[1]),
                                   contact.leads[1] - (middles[0] - middles[1])};
            wide veto = wide_select(wide_less(wide_max(bearing.apart, least_lead - leads[0]), wide_of(0)),
                                    wide_of(0), wide_of(INFINITY));
#pragma GCC unroll 2
            for (int k = 0; k < 2; k++) {
                extent->from[k] = wide_min(extent->from[k], contact.from[k] + middles[k] + veto);
                extent->to[k] = wide_max(extent->to[k], contact.to[k] + middles[k] - veto);
                extent->leads[k] = wide_max(extent->leads[k], leads[k] - veto);
            }
        }
    }
}

INLINED struct kerb_overlap overlap_of(const struct contact *extent)
{
    struct kerb_overlap overlap;
    for (int k = 0; k < 2; k++) {
        overlap.stretches[k] = (struct kerb_stretch){wide_least(extent->from[k]) - CLEARANCE,
                                                     CLEARANCE - wide_least(-extent->to[k])};
        overlap.leads[k] = 2 * CLEARANCE - wide_least(-extent->leads[k]);
    }
    return overlap;
}

static bool find_overlap(struct piece_run first, struct piece_run second, enum kerb_size size,
                         float least_lead, struct kerb_overlap *overlap)
{
    const wide most = wide_of(INFINITY);
    struct contact extent = {{most, most}, {-most, -most}, {-most, -most}};
    for (const struct piece *a = first.first; a < first.end; a++)
        for (const struct piece *b = second.first; b < second.end; b++)
            if ((least_lead < 0 || b <= a) && kerb_boxes_meet(&a->sizes[size].box, &b->sizes[size].box))
                widen(&extent, a, b, size, least_lead, UINT8_MAX);
    if (!wide_bits(wide_less(extent.from[0], most)))
        return false;
    *overlap = overlap_of(&extent);
    return true;
}

/* A bit for each pose of the first piece whose contacts with the second could lie outside an overlap. */
INLINED unsigned poses_beyond(const struct kerb_overlap *overlap, const struct piece *first,
                              const struct piece *second)
{
    const struct bodies *own = &first->sizes[KERB_LARGE];
    const struct bodies *other = &second->sizes[KERB_LARGE];
    float from = other->position[0] - other->slide[0] - CLEARANCE;
    float to = other->position[second->count - 1] + other->slide[second->count - 1] + CLEARANCE;
    if (from < overlap->stretches[1].from || to > overlap->stretches[1].to)
        return UINT8_MAX;
    float least = overlap->stretches[0].from > to - overlap->leads[1] ? overlap->stretches[0].from
                                                                      : to - overlap->leads[1];
    float most = overlap->stretches[0].to < from + overlap->leads[0] ? overlap->stretches[0].to
                                                                     : from + overlap->leads[0];
    unsigned poses = 0;
    for (uint32_t i = 0; i < PIECE_POSES; i += WIDE) {
        wide middle = wide_load(own->position + i);
        poses |= wide_bits(wide_less(wide_min(middle - least, most - middle),
                                     wide_load(own->slide + i) + CLEARANCE))
                 << i;
    }
    return poses;
}

/* From both ends inwards, so that the overlap is soon wide enough to hold most contacts unseen. */
INLINED const struct piece *outermost(struct piece_run run, ptrdiff_t turn)
{
    return turn % 2 ? run.end - 1 - turn / 2 : run.first + turn / 2;
}

static void extend_overlap(struct piece_run first, struct piece_run second, float least_lead,
                           struct kerb_overlap *overlap)
{
    const wide most = wide_of(INFINITY);
    for (ptrdiff_t i = 0; i < first.end - first.first; i++) {
        const struct piece *a = outermost(first, i);
        for (ptrdiff_t j = 0; j < second.end - second.first; j++) {
            const struct piece *b = outermost(second, j);
            unsigned poses = kerb_boxes_meet(&a->sizes[KERB_LARGE].box, &b->sizes[KERB_LARGE].box)
                                 ? poses_beyond(overlap, a, b)
                                 : 0;
            if (!poses)
                continue;
            struct contact extent = {{most, most}, {-most, -most}, {-most, -most}};
            widen(&extent, a, b, KERB_LARGE, least_lead, poses);
            if (wide_bits(wide_less(extent.from[0], most))) {
                struct kerb_overlap found = overlap_of(&extent);
                join_overlaps(overlap, &found);
            }
        }
    }
}

/* How far the second pose's middle is ahead of the first's in their queue, m. A shape can be related twice,
 * as on a ring, and then the nearer relation counts. */
INLINED wide queue_distance(const struct pose_pair *pair, const struct kinship *kinship)
{
    wide apart = wide_load(pair->pieces[1]->sizes[KERB_LARGE].position + pair->second) -
                 pair->pieces[0]->sizes[KERB_LARGE].position[pair->first];
    wide nearest = wide_of(far_away);
    for (uint32_t k = 0; k < kinship->count; k++) {
        wide distance = apart + kinship->offsets[k];
        nearest = wide_select(wide_less(wide_abs(distance), wide_abs(nearest)), distance, nearest);
    }
    return nearest;
}

/* Whether the queue bends too much, where bodies touch, for its gap to keep any two sizes apart. */
INLINED bool may_block(const struct pose_pair *pair, const struct bearing *bearing, wide distance)
{
    const struct bodies *other = &pair->pieces[1]->sizes[KERB_LARGE];
    wide growth = wide_load(other->along + pair->second) +
                  (pair->pieces[0]->sizes[KERB_LARGE].along[pair->first] - (float)KERB_LARGE_LENGTH);
    wide excess = growth + wide_load(other->across + pair->second) * wide_abs(bearing->sin) +
                  wide_abs(bearing->ahead[0] - distance) + bearing->slides[1] * (1.0F - bearing->cos);
    return wide_bits(wide_less(wide_max(bearing->apart, (float)KERB_LEAST_GAP - excess), wide_of(0))) != 0;
}

/* One piece's comparison with another, for storage. */
struct blocking {
    struct pose_pair pair;
    const struct kinship *kinship;
    struct undecided undecided;
    struct block *next;
};

/* The positions of the first pose, m from its middle, at which it touches a second that is `reach` m or more
 * from it in their queue. */
struct intrusion {
    wide from, to;
    unsigned hits;
};

INLINED struct intrusion intrusion_of(const struct bearing *bearing, wide distance, float reach)
{
    struct contact contact = contact_of(bearing);
    /* By how much a body that it touches can be further ahead, or behind, than the next in a queue is. */
    wide ahead = contact.leads[1] + distance - reach;
    wide behind = contact.leads[0] - distance - reach;
    wide harm = wide_max(bearing->apart, -wide_max(ahead, behind));
    return (struct intrusion){wide_select(wide_less(wide_of(0), ahead), contact.from[0],
                                          wide_max(contact.from[0], contact.from[1] + distance + reach)),
                              wide_select(wide_less(wide_of(0), behind), contact.to[0],
                                          wide_min(contact.to[0], contact.to[1] + distance - reach)),
                              wide_bits(wide_less(harm, wide_of(0)))};
}

/* Lists the hits, or only one if that blocks the whole pose. True if it does. */
INLINED bool list_blocks(struct blocking *work, const struct bearing *bearing, struct intrusion intrusion,
                         uint32_t storage_case)
{
    unsigned partial = wide_bits(wide_less(
        wide_min(-bearing->slides[0] - intrusion.from, intrusion.to - bearing->slides[0]), wide_of(0)));
    unsigned whole = intrusion.hits & ~partial;
    float middle = work->pair.pieces[0]->sizes[KERB_LARGE].position[work->pair.first];
    float ends[2][WIDE];
    wide_store(ends[0], intrusion.from + (middle - CLEARANCE));
    wide_store(ends[1], intrusion.to + (middle + CLEARANCE));
    for (unsigned hits = whole ? whole & (0 - whole) : intrusion.hits; hits; hits &= hits - 1)
        *work->next++ =
            (struct block){{ends[0][__builtin_ctz(hits)], ends[1][__builtin_ctz(hits)]}, storage_case};
    return whole != 0;
}

/* False if no smaller bodies can block the pose either. */
INLINED bool add_blocks(struct blocking *work, enum kerb_storage_case storage_case)
{
    const struct pose_pair *pair = &work->pair;
    if (!(work->undecided.poses[storage_case] >> pair->first & 1))
        return true;
    enum kerb_size own = storage_case == KERB_STORAGE_LARGE ? KERB_LARGE : KERB_SMALL;
    enum kerb_size other = storage_case == KERB_STORAGE_SMALL_ALONE ? KERB_SMALL : KERB_LARGE;
    struct bearing bearing = bearing_of(pair, own, other);
    if (!touching(&bearing))
        return false;
    wide distance = queue_distance(pair, work->kinship);
    if (!may_block(pair, &bearing, distance))
        return false;
    float reach = half_length_of(own) + half_length_of(other) + (float)KERB_LEAST_GAP;
    if (list_blocks(work, &bearing, intrusion_of(&bearing, distance, reach), storage_case))
        work->undecided.poses[storage_case] &= (uint8_t) ~(1U << pair->first);
    return true;
}

static uint32_t find_blocks(const struct piece *own, const struct piece *other, const struct kinship *kinship,
                            struct undecided *undecided, struct block *blocks)
{
    struct blocking work = {pair_of(own, other), kinship, *undecided, blocks};
    const struct kerb_box *box = &other->sizes[KERB_LARGE].box;
    work.undecided.poses[KERB_STORAGE_LARGE] &= (uint8_t)poses_within(own, KERB_LARGE, box);
    work.undecided.poses[KERB_STORAGE_SMALL_AMONG_LARGE] &= (uint8_t)poses_within(own, KERB_SMALL, box);
    work.undecided.poses[KERB_STORAGE_SMALL_ALONE] &=
        (uint8_t)poses_within(own, KERB_SMALL, &other->sizes[KERB_SMALL].box);
    const struct undecided near = work.undecided;
    for (unsigned poses = near.poses[0] | near.poses[1] | near.poses[2]; poses; poses &= poses - 1) {
        work.pair.first = (uint32_t)__builtin_ctz(poses);
        for (work.pair.second = 0; work.pair.second < PIECE_POSES; work.pair.second += WIDE)
            (void)(add_blocks(&work, KERB_STORAGE_LARGE) &&
                   add_blocks(&work, KERB_STORAGE_SMALL_AMONG_LARGE) &&
                   add_blocks(&work, KERB_STORAGE_SMALL_ALONE));
    }
    for (int storage_case = 0; storage_case < KERB_STORAGE_CASE_COUNT; storage_case++)
        undecided->poses[storage_case] ^= near.poses[storage_case] ^ work.undecided.poses[storage_case];
    return (uint32_t)(work.next - blocks);
}

static uint32_t find_any_blocks(const struct piece *own, const struct piece *other,
                                const struct kinship *kinship, float spacing, struct kerb_stretch open,
                                struct block *blocks)
{
    struct blocking work = {pair_of(own, other), kinship, .next = blocks};
    const struct bodies *bodies = &own->sizes[KERB_LARGE];
    for (unsigned poses = poses_within(own, KERB_LARGE, &other->sizes[KERB_LARGE].box); poses;
         poses &= poses - 1) {
        uint32_t i = work.pair.first = (uint32_t)__builtin_ctz(poses);
        if (bodies->position[i] + bodies->slide[i] + CLEARANCE <= open.from ||
            bodies->position[i] - bodies->slide[i] - CLEARANCE >= open.to)
            continue;
        for (work.pair.second = 0; work.pair.second < PIECE_POSES; work.pair.second += WIDE) {
            struct bearing bearing = bearing_of(&work.pair, KERB_LARGE, KERB_LARGE);
            if (touching(&bearing))
                (void)list_blocks(&work, &bearing,
                                  intrusion_of(&bearing, queue_distance(&work.pair, kinship), spacing), 0);
        }
    }
    return (uint32_t)(work.next - blocks);
}

#endif
