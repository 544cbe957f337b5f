/* The body of pairs.h, which is compiled once for each instruction set. Those within reach are first packed
 * together, and each term then has a short loop of its own, whose rounds a processor can overlap. */
#ifndef KERB_MODELS_FORCES_PAIR_KERNELS_H
#define KERB_MODELS_FORCES_PAIR_KERNELS_H

#include "models/forces/pairs.h"

enum {
    PARTS = KERB_BLOCK / WIDE,
    BATCH = 128 /* listed neighbours that are taken at a time */
};

static const float far_away = 1e6F;     /* m */
static const float reaction = 0.3F;     /* s added to the time left, so that a dodge stays finite */
static const float side_bias = 0.05F;   /* m: it settles which way two people pass who meet exactly */
static const float ahead_cosine = 0.5F; /* beyond 60 degrees, someone is beside and not ahead */

/* Those within reach, relative to the one, and then zeros to the end of a block. Zeros exert no force. */
struct company {
    _Alignas(wide) float x[BATCH + KERB_BLOCK], y[BATCH + KERB_BLOCK], vx[BATCH + KERB_BLOCK],
        vy[BATCH + KERB_BLOCK];
    float distance[BATCH], per_distance[BATCH], cosine[BATCH]; /* that of the angle from the way ahead */
    uint32_t count;
};

struct pair {
    wide x, y, vx, vy;
};

struct totals {
    wide social[2][PARTS], contact[2][PARTS], dodge[2][PARTS];
    wide spacing; /* m to the nearest in the way, as foreseen */
};

/* 2^x, within 1e-5 of itself for x from -43 to 6 / ln 2, and constant beyond. */
static inline wide pair_exp2(wide x)
{
    const float bias = 127; /* of a float's exponent */
    const int fraction_bits = 23;
    x = wide_min(wide_max(x, wide_of(-43)), wide_of(8.65617F));
    wide_count exponent = wide_truncate(x + bias);
    wide rest = x - (wide_from_signed(exponent) - bias);
    wide square = rest * rest;
    wide power = (1.0000026F + 0.69300383F * rest) +
                 square * ((0.24144276F + 0.052011461F * rest) + 0.013534168F * square);
    return power * wide_with_bits(exponent << fraction_bits);
}

/* Returns the least square of a distance to any of the listed, from `first` to `end`. */
static inline float gather_company(const struct kerb_pair_form *form, const struct kerb_pair_query *query,
                                   uint32_t first, uint32_t end, struct company *company)
{
    const struct kerb_mark self = query->self;
    const float *marks = (const float *)query->marks;
    const uint32_t *others = query->others;
    const float lead = form->lead;
    wide reach = wide_of(form->reach * form->reach);
    wide least = wide_of(far_away * far_away);
    size_t count = 0;
    for (uint32_t i = first; i < end; i += WIDE) {
        wide other[4];
        wide_gather_fours(marks, others + i, other);
        wide x = other[0] - self.x;
        wide y = other[1] - self.y;
        if (lead > 0) {
            x += other[2] * lead;
            y += other[3] * lead;
        }
        wide square = x * x + y * y;
        least = wide_min(least, square);
        unsigned felt = wide_bits(wide_less(square, reach));
        wide_store(company->x + count, wide_pack(x, felt));
        wide_store(company->y + count, wide_pack(y, felt));
        wide_store(company->vx + count, wide_pack(other[2] - self.vx, felt));
        wide_store(company->vy + count, wide_pack(other[3] - self.vy, felt));
        count += wide_bits_set(felt);
    }
    for (size_t i = count; i < count + KERB_BLOCK; i += WIDE) {
        wide_store(company->x + i, wide_of(0));
        wide_store(company->y + i, wide_of(0));
        wide_store(company->vx + i, wide_of(0));
        wide_store(company->vy + i, wide_of(0));
    }
    company->count = (uint32_t)count;
    return wide_least(least);
}

static inline struct pair pair_at(const struct company *company, uint32_t i)
{
    return (struct pair){wide_load(company->x + i), wide_load(company->y + i), wide_load(company->vx + i),
                         wide_load(company->vy + i)};
}

static inline void add_pushes(const struct kerb_pair_form *form, const struct company *company,
                              struct totals *totals)
{
    const float halvings = form->per_range * 1.442695F; /* in a metre */
    const float beside = form->strength * (1 + form->anisotropy) / 2;
    const float ahead = form->strength * (1 - form->anisotropy) / 2;
    for (uint32_t i = 0; i < company->count; i += WIDE) {
        wide push =
            pair_exp2((form->touch - wide_load(company->distance + i)) * halvings) *
            ((beside + ahead * wide_load(company->cosine + i)) * wide_load(company->per_distance + i));
        totals->social[0][i / WIDE % PARTS] -= push * wide_load(company->x + i);
        totals->social[1][i / WIDE % PARTS] -= push * wide_load(company->y + i);
    }
}

static inline void add_contacts(const struct kerb_pair_form *form, const struct company *company,
                                struct totals *totals)
{
    for (uint32_t i = 0; i < company->count; i += WIDE) {
        struct pair pair = pair_at(company, i);
        wide nx = pair.x * wide_load(company->per_distance + i);
        wide ny = pair.y * wide_load(company->per_distance + i);
        wide overlap = wide_max(form->touch - wide_load(company->distance + i), wide_of(0));
        wide drag =
            wide_min(form->friction * overlap, wide_of(form->most_drag)) * (pair.vy * nx - pair.vx * ny);
        totals->contact[0][i / WIDE % PARTS] -= form->contact * overlap * nx + drag * ny;
        totals->contact[1][i / WIDE % PARTS] -= form->contact * overlap * ny - drag * nx;
    }
}

/* The change of velocity, along (vy, -vx), that widens the closest approach to the berth. */
static inline wide pair_dodge(const struct kerb_pair_form *form, const struct pair *pair)
{
    wide per_speed = 1.0F / wide_sqrt(pair->vx * pair->vx + pair->vy * pair->vy + 1e-4F);
    wide time = -(pair->x * pair->vx + pair->y * pair->vy) * per_speed * per_speed;
    wide miss = (pair->y * pair->vx - pair->x * pair->vy) * per_speed - side_bias * form->side;
    wide lack = wide_max(form->berth - wide_abs(miss), wide_of(0));
    wide urgency = wide_max(1.0F - time * form->per_horizon, wide_of(0)) / (wide_abs(time) + reaction);
    wide change = wide_select(wide_less(miss, wide_of(0)), -lack, lack) * urgency * per_speed;
    return wide_select(wide_less(wide_of(0), time), change, wide_of(0));
}

/* Also fills in the distances and cosines, whose roots can be awaited along with those of the dodges. */
static inline void add_dodges(const struct kerb_pair_form *form, const struct kerb_pair_query *query,
                              struct company *company, struct totals *totals)
{
    for (uint32_t i = 0; i < company->count; i += WIDE) {
        struct pair pair = pair_at(company, i);
        wide distance = wide_sqrt(pair.x * pair.x + pair.y * pair.y);
        wide inverse = 1.0F / wide_max(distance, wide_of(1e-6F));
        wide cosine = (pair.x * query->ex + pair.y * query->ey) * inverse;
        wide change = pair_dodge(form, &pair) * wide_max(cosine, wide_of(0));
        totals->dodge[0][i / WIDE % PARTS] += change * pair.vy;
        totals->dodge[1][i / WIDE % PARTS] -= change * pair.vx;
        wide_store(company->distance + i, distance);
        wide_store(company->per_distance + i, inverse);
        wide_store(company->cosine + i, cosine);
    }
}

/* Finds the nearest of those in the way. Of two who make for one point, only the further waits. */
static inline void keep_headway(const struct kerb_pair_form *form, const struct kerb_pair_query *query,
                                const struct company *company, struct totals *totals)
{
    for (uint32_t i = 0; i < company->count; i += WIDE) {
        struct pair pair = pair_at(company, i);
        wide distance = wide_load(company->distance + i);
        wide drawing_away = pair.vx * query->ex + pair.vy * query->ey;
        wide aside = wide_abs(pair.y * query->ex - pair.x * query->ey);
        wide_mask in_file = wide_less(aside, wide_of(form->file_width));
        wide_mask ahead = wide_less(wide_max(distance * query->half_per_aim, wide_of(ahead_cosine)),
                                    wide_load(company->cosine + i));
        wide spacing = wide_select(in_file, distance + form->prospect * drawing_away, wide_of(far_away));
        totals->spacing = wide_min(totals->spacing, wide_select(ahead, spacing, wide_of(far_away)));
    }
}

static void sum_pairs(const struct kerb_pair_form *form, const struct kerb_pair_query *query,
                      struct kerb_pair_sums *sums)
{
    struct totals totals = {.spacing = wide_of(far_away)};
    float nearest = far_away * far_away;
    for (uint32_t first = 0; first < query->count; first += BATCH) {
        struct company company;
        float least = gather_company(form, query, first,
                                     query->count - first < BATCH ? query->count : first + BATCH, &company);
        nearest = least < nearest ? least : nearest;
        add_dodges(form, query, &company, &totals);
        add_pushes(form, &company, &totals);
        keep_headway(form, query, &company, &totals);
        if (least < form->touch * form->touch)
            add_contacts(form, &company, &totals);
    }
    float speed = (wide_least(totals.spacing) - form->standstill) * form->per_headway;
    *sums = (struct kerb_pair_sums){{wide_total(totals.social[0]), wide_total(totals.social[1])},
                                    {wide_total(totals.contact[0]), wide_total(totals.contact[1])},
                                    {wide_total(totals.dodge[0]), wide_total(totals.dodge[1])},
                                    speed > form->shuffle ? speed : form->shuffle,
                                    sqrtf(nearest)};
}

static uint32_t scan_pairs(const struct kerb_pair_scan *scan, uint32_t *found)
{
    const struct kerb_pair_scan own = *scan;
    const float x = own.x[own.self];
    const float y = own.y[own.self];
    wide squared = wide_of(own.reach * own.reach);
    uint32_t count = 0;
    for (uint32_t i = own.first; i < own.end; i += WIDE) {
        wide dx = wide_load(own.x + i) - x;
        wide dy = wide_load(own.y + i) - y;
        wide_count slots = wide_counting_from(i);
        /* The top bit of a difference tells which is less, and that of either difference that two differ. */
        wide_count wanted = (slots - own.end) & ((slots - own.self) | (own.self - slots));
        unsigned near = wide_bits(wide_less(dx * dx + dy * dy, squared)) & wide_sign_bits(wanted);
        wide_store_count(found + count, wide_pack_count(slots, near));
        count += wide_bits_set(near);
    }
    return count;
}

#endif
