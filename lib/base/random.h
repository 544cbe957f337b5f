/* Random numbers without shared state: each draw is a function of a seed, an agent and a purpose, so the
 * order in which threads ask changes nothing. */
#ifndef KERB_BASE_RANDOM_H
#define KERB_BASE_RANDOM_H

#include <stdint.h>

struct kerb_random {
    uint64_t state;
};

/* The next 64 bits, by the SplitMix64 generator. */
static inline uint64_t kerb_random_bits(struct kerb_random *random)
{
    uint64_t bits = random->state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

/* A sequence of its own for each seed, agent and occasion (a step, or a purpose). */
static inline struct kerb_random kerb_random_for(uint64_t seed, uint64_t agent, uint64_t occasion)
{
    struct kerb_random random = {seed};
    random.state = kerb_random_bits(&random) ^ agent;
    random.state = kerb_random_bits(&random) ^ occasion;
    return random;
}

/* The agent that a text names, by the FNV-1a hash. */
static inline uint64_t kerb_random_key(const char *name)
{
    uint64_t key = UINT64_C(0xcbf29ce484222325);
    for (; *name; name++)
        key = (key ^ (uint8_t)*name) * UINT64_C(0x100000001b3);
    return key;
}

/* Uniform in [0, 1). */
static inline double kerb_random_unit(struct kerb_random *random)
{
    return (double)(kerb_random_bits(random) >> 11) * 0x1p-53;
}

/* Uniform over 0 to count - 1. */
static inline uint32_t kerb_random_below(struct kerb_random *random, uint32_t count)
{
    return (uint32_t)(((kerb_random_bits(random) >> 32) * count) >> 32);
}

#endif
