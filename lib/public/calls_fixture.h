/* Makes the calls of kerb.h that some bytes ask for, in any order and with good and bad arguments. */
#ifndef KERB_PUBLIC_CALLS_FIXTURE_H
#define KERB_PUBLIC_CALLS_FIXTURE_H

#include "public/kerb.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct kerb_caller {
    struct kerb *kerb;
    const uint8_t *next, *end;
    uint8_t *state; /* the last that was saved */
    size_t state_size;
    char id[16];
    unsigned succeeded; /* a bit for each sort of call that has */
};

static inline int draw_below(struct kerb_caller *caller, size_t bound)
{
    size_t value = 0;
    for (size_t left = bound; left > 0 && caller->next < caller->end; left >>= 8)
        value = value << 8 | *caller->next++;
    return (int)(value % bound);
}

/* A row of a table, or one just beyond either end. */
static inline int draw_row(struct kerb_caller *caller, const char *table)
{
    const struct kerb_column_set *columns = kerb_table(caller->kerb, table, NULL);
    return draw_below(caller, (columns ? columns->row_count : 0) + 2) - 1;
}

static inline double draw_number(struct kerb_caller *caller, double usual_most)
{
    const double odd[] = {0, -1, NAN, -INFINITY, 1e-300};
    int drawn = draw_below(caller, 40);
    return drawn < 5 ? odd[drawn] : usual_most * drawn / 40;
}

/* Mostly that of an agent that is abroad. */
static inline const char *draw_id(struct kerb_caller *caller)
{
    const struct kerb_column_set *agents = kerb_table(caller->kerb, "agents", "id");
    int row = draw_below(caller, (agents ? agents->row_count : 0) + 4) - 4;
    if (row >= 0)
        (void)snprintf(caller->id, sizeof caller->id, "%s", kerb_texts(agents, "id")[row]);
    else
        (void)snprintf(caller->id, sizeof caller->id, "%d", draw_below(caller, 200));
    return row == -1 ? NULL : caller->id;
}

static inline bool call_add_trip(struct kerb_caller *caller)
{
    const char *const types[] = {NULL, "car", "bus", "bicycle", "articulated_bus", "pedestrian"};
    const char *type = types[draw_below(caller, 6)];
    double depart = kerb_time(caller->kerb) + draw_number(caller, 30);
    char id[16];
    (void)snprintf(id, sizeof id, "new %d", draw_below(caller, 250));
    const int links[] = {draw_row(caller, "links"), draw_row(caller, "links")};
    const struct kerb_column_set *agents = kerb_table(caller->kerb, "agents", "x,y");
    if (!agents || agents->row_count == 0 || draw_below(caller, 2))
        return kerb_add_trip_over(caller->kerb, id, type, depart, links, (size_t)draw_below(caller, 3));
    const double *x = kerb_numbers(agents, "x");
    const double *y = kerb_numbers(agents, "y");
    int other = draw_below(caller, agents->row_count);
    return kerb_add_trip(caller->kerb, id, type, depart,
                         (const double[]){x[0], y[0] + draw_number(caller, 9), x[other], y[other]});
}

static inline bool call_set_route(struct kerb_caller *caller)
{
    const int links[] = {draw_row(caller, "links"), draw_row(caller, "links")};
    size_t count = (size_t)draw_below(caller, 3);
    return kerb_set_route(caller->kerb, draw_id(caller), links, count) &&
           kerb_route(caller->kerb, caller->id);
}

static inline bool call_set_speed(struct kerb_caller *caller)
{
    const char *id = draw_id(caller);
    return kerb_set_desired_speed(caller->kerb, id, draw_number(caller, 30));
}

static inline bool call_set_limit(struct kerb_caller *caller)
{
    int lane = draw_row(caller, "lanes");
    return kerb_set_limit(caller->kerb, lane, draw_number(caller, 30));
}

static inline bool call_set_closed(struct kerb_caller *caller)
{
    int lane = draw_row(caller, "lanes");
    return kerb_set_closed(caller->kerb, lane, draw_below(caller, 3) == 0);
}

static inline bool call_set_phase(struct kerb_caller *caller)
{
    int controller = draw_row(caller, "controllers");
    return kerb_set_phase(caller->kerb, controller, draw_below(caller, 6) - 2);
}

static inline bool call_table(struct kerb_caller *caller)
{
    const char *const tables[] = {"agents",      "lanes",  "signals", "controllers", "links",
                                  "connections", "phases", "greens",  "tracks",      "",
                                  NULL};
    const char *const names[] = {NULL, "default,default", "speed, queue", "id,signal,waiting,link_id",
                                 ",",  "closed"};
    const char *table = tables[draw_below(caller, 11)];
    return kerb_table(caller->kerb, table, names[draw_below(caller, 6)]) != NULL;
}

static inline bool call_step(struct kerb_caller *caller)
{
    return kerb_step(caller->kerb, draw_number(caller, 8));
}

static inline bool call_save(struct kerb_caller *caller)
{
    const void *bytes;
    size_t size;
    uint8_t *copy = kerb_save(caller->kerb, &bytes, &size) ? malloc(size) : NULL;
    if (!copy)
        return false;
    free(caller->state);
    caller->state = memcpy(copy, bytes, caller->state_size = size);
    return true;
}

/* Now and then the state is damaged, or cut off. */
static inline bool call_restore(struct kerb_caller *caller)
{
    int at = draw_below(caller, caller->state_size + 1);
    int harm = (size_t)at < caller->state_size ? draw_below(caller, 4) : 0;
    if (harm == 1)
        caller->state[at] ^= 1;
    bool ok = kerb_restore(caller->kerb, caller->state, harm == 2 ? (size_t)at : caller->state_size);
    if (harm == 1)
        caller->state[at] ^= 1;
    if (ok && (harm == 1 || harm == 2))
        abort();
    return ok;
}

static inline bool call_seldom(struct kerb_caller *caller)
{
    switch (draw_below(caller, 16)) {
    case 0:
        return kerb_restart(caller->kerb);
    case 1:
        return kerb_set_number(caller->kerb, "seed", draw_below(caller, 2)) &&
               kerb_start(caller->kerb, draw_below(caller, 2));
    case 2:
        return kerb_write_tracks(caller->kerb, "/dev/null");
    case 3:
        return kerb_summarize(caller->kerb);
    case 4:
    case 5:
        return call_save(caller);
    case 6:
    case 7:
        return call_restore(caller);
    default:
        return call_table(caller);
    }
}

enum {
    KERB_SORTS_OF_CALL = 9
};

/* Returns a bit for each sort of call that has succeeded. */
static inline unsigned kerb_make_calls(struct kerb *kerb, const uint8_t *bytes, size_t size)
{
    bool (*const calls[KERB_SORTS_OF_CALL])(struct kerb_caller *) = {
        call_step,      call_step,       call_add_trip,  call_set_route, call_set_speed,
        call_set_limit, call_set_closed, call_set_phase, call_seldom};
    struct kerb_caller caller = {kerb, bytes, .end = bytes + size};
    while (caller.next < caller.end) {
        int sort = draw_below(&caller, KERB_SORTS_OF_CALL);
        if (calls[sort](&caller))
            caller.succeeded |= 1U << sort;
        else if (!*kerb_failure(kerb) || strstr(kerb_failure(kerb), "out of memory"))
            abort();
    }
    free(caller.state);
    return caller.succeeded;
}

#endif
