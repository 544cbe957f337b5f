/* What a caller changes in a simulation. Every number and pointer that it gives is checked here. */
#include "base/limits.h"
#include "base/text/text.h"
#include "public/handle.h"

/* A negative number is larger than any count. */
static bool is_row(struct kerb *kerb, const char *what, int number, uint32_t count)
{
    if (count == 0)
        return KERB_FAIL(&kerb->error, "there is no %s %d: the network has none", what, number);
    return (uint32_t)number < count ||
           KERB_FAIL(&kerb->error, "there is no %s %d: they go from 0 to %u", what, number, count - 1);
}

static struct kerb_changes *control_of(struct kerb *kerb)
{
    return &kerb->stepped->run.sim->control;
}

/* Gives its number in the plan. */
static bool find_phase(struct kerb *kerb, int controller, int phase, uint32_t *found)
{
    const struct kerb_network *network = &kerb->world.network;
    uint32_t count = 0;
    *found = KERB_NONE;
    if (!is_row(kerb, "controller", controller, network->controllers.count))
        return false;
    const struct kerb_controller *plan = &network->controllers.items[controller];
    for (uint32_t i = 0; i < plan->phase_count && *found == KERB_NONE; i++)
        if (kerb_phase_can_be_chosen(network, plan, i) && count++ == (uint32_t)phase)
            *found = i;
    return *found != KERB_NONE || phase == -1 ||
           KERB_FAIL(&kerb->error,
                     "controller %d has no phase %d: they go from 0 to %u, and -1 is its own plan",
                     controller, phase, count - 1);
}

bool kerb_set_phase(struct kerb *kerb, int controller, int phase)
{
    uint32_t found;
    if (!kerb_has_simulation(kerb) || !find_phase(kerb, controller, phase, &found))
        return false;
    kerb_control_choose_phase(control_of(kerb), (uint32_t)controller, found);
    return true;
}

bool kerb_set_phases(struct kerb *kerb, const int *phases, size_t count)
{
    uint32_t found;
    if (!kerb_has_simulation(kerb) || (count > 0 && !kerb_is_given(kerb, phases, "phases")))
        return false;
    if (count != kerb->world.network.controllers.count)
        return KERB_FAIL(&kerb->error, "there are %u controllers, and %zu phases were given",
                         kerb->world.network.controllers.count, count);
    for (size_t i = 0; i < count; i++)
        if (!find_phase(kerb, (int)i, phases[i], &found))
            return false;
    for (size_t i = 0; i < count; i++)
        (void)kerb_set_phase(kerb, (int)i, phases[i]);
    return true;
}

static bool are_links(struct kerb *kerb, const int *links, size_t count)
{
    if (count == 0 || count > KERB_LONGEST_ROUTE)
        return KERB_FAIL(&kerb->error, "a route has from 1 to %d links, not %zu", KERB_LONGEST_ROUTE, count);
    bool ok = kerb_is_given(kerb, links, "links");
    for (size_t i = 0; ok && i < count; i++)
        ok = is_row(kerb, "link", links[i], kerb->world.network.links.count);
    return ok;
}

static bool can_name_trip(struct kerb *kerb, const char *id)
{
    return kerb_has_simulation(kerb) && kerb_is_given(kerb, id, "the id");
}

static bool add_trip(struct kerb *kerb, struct kerb_trip_order order)
{
    kerb_enter(kerb);
    return kerb_leave_simulation(
        kerb, kerb_sim_add_road_trip(kerb->stepped->run.sim, &order, &kerb->error) ||
                  KERB_FAIL_WITHIN(&kerb->error, "cannot add \"%.*s\"", KERB_QUOTED(order.id)));
}

bool kerb_add_trip(struct kerb *kerb, const char *id, const char *type, double depart, const double ends[4])
{
    return can_name_trip(kerb, id) && kerb_is_given(kerb, ends, "ends") &&
           add_trip(kerb,
                    (struct kerb_trip_order){id, type, depart, {ends[0], ends[1]}, .to = {ends[2], ends[3]}});
}

bool kerb_add_trip_over(struct kerb *kerb, const char *id, const char *type, double depart, const int *links,
                        size_t count)
{
    return can_name_trip(kerb, id) && are_links(kerb, links, count) &&
           add_trip(kerb, (struct kerb_trip_order){id, type, depart, .links = (const uint32_t *)links,
                                                   .link_count = (uint32_t)count});
}

bool kerb_set_route(struct kerb *kerb, const char *id, const int *links, size_t count)
{
    kerb_enter(kerb);
    return kerb_leave_simulation(kerb,
                                 can_name_trip(kerb, id) && are_links(kerb, links, count) &&
                                     kerb_control_set_route(control_of(kerb), id, (const uint32_t *)links,
                                                            (uint32_t)count, &kerb->error));
}

bool kerb_set_desired_speed(struct kerb *kerb, const char *id, double speed)
{
    kerb_enter(kerb);
    return kerb_leave_simulation(
        kerb,
        can_name_trip(kerb, id) && kerb_control_set_desired_speed(control_of(kerb), id, speed, &kerb->error));
}

static bool is_lane(struct kerb *kerb, int lane)
{
    return kerb_has_simulation(kerb) && is_row(kerb, "lane", lane, kerb->world.network.lanes.count);
}

bool kerb_set_limit(struct kerb *kerb, int lane, double speed)
{
    kerb_enter(kerb);
    return kerb_leave_simulation(
        kerb,
        is_lane(kerb, lane) && kerb_control_set_limit(control_of(kerb), (uint32_t)lane, speed, &kerb->error));
}

bool kerb_set_closed(struct kerb *kerb, int lane, bool closed)
{
    kerb_enter(kerb);
    bool ok = is_lane(kerb, lane);
    if (ok)
        kerb_control_close_lane(control_of(kerb), (uint32_t)lane, closed);
    return kerb_leave_simulation(kerb, ok);
}
