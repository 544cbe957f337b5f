/* One step of motion, compiled once for each instruction set. Speed is updated first, then position. Work
 * that is skipped for a whole block would have changed nothing in it, so blocks of one give the same bits. */
#ifndef KERB_SIM_LANE_KERNEL_MOVE_H
#define KERB_SIM_LANE_KERNEL_MOVE_H

#include "sim/lane/kernel/motion.h"

enum {
    BATCH = 128 /* slots */
};

/* m to a leader that has lapsed: so far that whoever now has its slot changes no bit of the follower's speed.
 */
static const float out_of_mind = 1e9F;

/* The vehicles that are being moved. */
struct moving {
    wide_count odometer;
    wide speed, braking, unhindered;
    struct idm_leader leader; /* the first */
    wide allowed;             /* the speed that it allows */
};

/* Where they are. */
struct seats {
    struct motion_block *block;
    uint32_t seat; /* the first one's, in the block */
    uint32_t slot;
};

static inline wide metres_of(wide_count ticks)
{
    return wide_from_signed(ticks) * (1.0F / TICKS_PER_METRE);
}

FOLLOWING_INLINE struct idm_driver driver_of(struct seats at, const struct moving *own)
{
    return (struct idm_driver){
        wide_load(at.block->min_gap + at.seat), wide_load(at.block->acceleration + at.seat), own->braking,
        wide_load(at.block->headway + at.seat), wide_load(at.block->caution + at.seat)};
}

/* `leads` is negative for each leader that still is one. */
FOLLOWING_INLINE struct idm_leader look_at(const struct motion *motion, struct seats at,
                                           const struct moving *own, const struct leaders *leaders,
                                           wide_count *leads)
{
    struct wide_record ahead = wide_gather_records(motion->before, leaders->slot + at.seat);
    *leads = ahead.count - wide_load_count(leaders->until + at.seat);
    wide gap = metres_of(ahead.count - own->odometer + wide_load_count(leaders->offset + at.seat));
    return (struct idm_leader){
        wide_max(wide_select_negative(*leads, gap, wide_of(out_of_mind)), wide_of(0.01F)), ahead.numbers[0],
        ahead.numbers[1]};
}

FOLLOWING_INLINE wide speed_behind(const struct motion *motion, struct seats at, const struct moving *own,
                                   struct idm_leader leader)
{
    struct idm_driver driver = driver_of(at, own);
    return following_speed(motion->following, &driver, own->speed, own->unhindered, leader);
}

/* Few vehicles have a second leader, so one that has lapsed is struck out. */
FOLLOWING_INLINE wide mind_second_leader(const struct motion *motion, struct seats at,
                                         const struct moving *own, wide next)
{
    struct leaders *leaders = &at.block->leaders[1];
    wide_count selves = wide_counting_from(at.slot);
    wide_count distance = wide_load_count(leaders->slot + at.seat) - selves;
    wide_count others = distance | -distance;
    if (!wide_sign_bits(others))
        return next;
    wide_count leads;
    wide allowed = speed_behind(motion, at, own, look_at(motion, at, own, leaders, &leads));
    wide_store_count(leaders->slot + at.seat, selves + (distance & -(leads >> 31)));
    return wide_select_negative(others & leads, wide_min(next, allowed), next);
}

/* Drivers brake for a fixed point as late as is comfortable, and harder only if they learn of it late. */
FOLLOWING_INLINE wide mind_the_road(const struct motion *motion, struct seats at, const struct moving *own,
                                    wide next)
{
    float seconds = motion->following.seconds;
    wide braking = own->braking;
    wide speed = own->speed;
    wide to_stop = metres_of(wide_load_count(at.block->stop_at + at.seat) - own->odometer);
    wide to_slow = metres_of(wide_load_count(at.block->slow_at + at.seat) - own->odometer);
    wide_mask near = wide_less(2.0F * braking * wide_min(to_stop, to_slow),
                               next * (next + braking * (2 * seconds)) + 1.0F);
    if (!wide_bits(near))
        return next;
    to_stop = wide_max(to_stop, wide_of(0));
    wide late = speed - speed * speed * (seconds / 2) / wide_max(to_stop, wide_of(1e-3F));
    wide stopping = wide_max(stopping_speed(2.0F * braking * to_stop, braking, seconds), late);
    wide slow_to = wide_load(at.block->slow_to + at.seat);
    wide slowing = stopping_speed(2.0F * braking * to_slow + slow_to * slow_to, braking, seconds);
    slowing = wide_max(wide_max(slowing, slow_to), speed - FIRM_BRAKING * seconds);
    wide allowed = wide_min(wide_min(stopping, to_stop * (1 / seconds)), slowing);
    return wide_select(near, wide_min(next, allowed), next);
}

FOLLOWING_INLINE void raise_alarms(const struct motion *motion, struct seats at, const struct moving *own,
                                   wide_count odometer, wide speed)
{
    const struct motion_block *block = at.block;
    uint32_t seat = at.seat;
    wide to_ask = metres_of(wide_load_count(block->ask_at + seat) - odometer);
    unsigned far =
        wide_bits(wide_less(wide_of(0), beyond_notice(motion->notice, to_ask, speed, own->braking)));
    unsigned asleep = wide_sign_bits((odometer - wide_load_count(block->look_ahead_at + seat)) &
                                     (motion->step - wide_load_count(block->look_ahead_step + seat)));
    unsigned decided = wide_sign_bits((odometer - wide_load_count(block->decide_at + seat)) |
                                      (motion->step - wide_load_count(block->decide_step + seat)));
    unsigned unchanged = wide_sign_bits(odometer - wide_load_count(block->read_at + seat));
    struct alarms *alarms = &motion->alarms[at.slot / KERB_BLOCK];
    unsigned present = (unsigned)alarms->occupied >> seat & ((1U << WIDE) - 1);
    alarms->read |= (uint8_t)((present & ~unchanged) << seat);
    alarms->decide |= (uint8_t)((present & ~decided) << seat);
    alarms->look_ahead |= (uint8_t)((present & ~(far & asleep)) << seat);
}

FOLLOWING_INLINE void look(const struct motion *motion, struct seats at, struct moving *own)
{
    struct wide_record state = wide_load_records(motion->before + at.slot);
    own->odometer = state.count;
    own->speed = state.numbers[0];
    own->braking = state.numbers[2];
    struct idm_driver driver = driver_of(at, own);
    own->unhindered =
        following_free(motion->following, &driver, own->speed, wide_load(at.block->desired_speed + at.seat));
    wide_count leads;
    own->leader = look_at(motion, at, own, &at.block->leaders[0], &leads);
}

FOLLOWING_INLINE void advance(const struct motion *motion, struct seats at, const struct moving *own)
{
    float seconds = motion->following.seconds;
    wide accel = wide_min(own->unhindered, wide_load(at.block->most_accel + at.seat));
    wide next = mind_the_road(motion, at, own, own->speed + accel * seconds);
    next = mind_second_leader(motion, at, own, wide_min(next, own->allowed));
    next = wide_select(wide_less(next, wide_of(1e-4F)), wide_of(0), next);
    wide_count odometer = own->odometer + wide_truncate(next * (seconds * TICKS_PER_METRE) + 0.5F);
    wide_store_records(
        motion->now + at.slot,
        (struct wide_record){odometer, {next, (next - own->speed) * (1 / seconds), own->braking}});
    raise_alarms(motion, at, own, odometer, next);
}

static inline struct seats seats_at(const struct motion *motion, uint32_t slot)
{
    return (struct seats){&motion->blocks[slot / KERB_BLOCK], slot % KERB_BLOCK / WIDE * WIDE, slot};
}

/* In three short loops, of which a processor can overlap more turns than it could of one long one. */
FOLLOWING_INLINE void move_batch(const struct motion *motion, uint32_t first_slot, uint32_t end_slot)
{
    uint32_t slots[BATCH / WIDE] = {0};
    struct moving moving[BATCH / WIDE];
    uint32_t count = 0;
    for (uint32_t slot = first_slot; slot < end_slot; slot += WIDE) {
        struct alarms *alarms = &motion->alarms[slot / KERB_BLOCK];
        *alarms = (struct alarms){.occupied = alarms->occupied};
        slots[count] = slot;
        count += alarms->occupied >> slot % KERB_BLOCK != 0;
    }
    for (uint32_t i = 0; i < count; i++)
        look(motion, seats_at(motion, slots[i]), &moving[i]);
    for (uint32_t i = 0; i < count; i++)
        moving[i].allowed = speed_behind(motion, seats_at(motion, slots[i]), &moving[i], moving[i].leader);
    for (uint32_t i = 0; i < count; i++)
        advance(motion, seats_at(motion, slots[i]), &moving[i]);
}

FOLLOWING_INLINE void move_by(enum kerb_driver_model model, const struct motion *shared, uint32_t first_block,
                              uint32_t end_block)
{
    struct motion motion = *shared; /* so that stores cannot change it */
    motion.following.model = model;
    motion.following.form.plus = model == KERB_MODEL_IDM_PLUS;
    uint32_t end = end_block * KERB_BLOCK;
    for (uint32_t slot = first_block * KERB_BLOCK; slot < end; slot += BATCH)
        move_batch(&motion, slot, end - slot < BATCH ? end : slot + BATCH);
}

/* Each model gets a loop of its own. */
static inline void move_blocks(const struct motion *motion, uint32_t first_block, uint32_t end_block)
{
    if (motion->following.model == KERB_MODEL_IDM_PLUS)
        move_by(KERB_MODEL_IDM_PLUS, motion, first_block, end_block);
    else if (motion->following.model == KERB_MODEL_GIPPS)
        move_by(KERB_MODEL_GIPPS, motion, first_block, end_block);
    else if (motion->following.model == KERB_MODEL_STOPPING)
        move_by(KERB_MODEL_STOPPING, motion, first_block, end_block);
    else
        move_by(KERB_MODEL_IDM, motion, first_block, end_block);
}

#endif
