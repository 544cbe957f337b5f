#include "layout/timing.h"

#include "base/text/spelling.h"
#include "base/text/text.h"
#include "layout/signals/plan_names.h"
#include "layout/signals/splits.h"
#include "layout/signals/waves.h"

#include <stdlib.h>
#include <string.h>

static const double usual_saturation_flow = 1800; /* cars an hour of green, in one lane */
static const double longest_common_cycle = 90;    /* s, unless one is given or needed */
static const double least_band = 20; /* s beyond the least greens, that a wave's cycle leaves its platoon */

struct retiming {
    const struct kerb_graph *graph;
    struct kerb_network *network;
    struct kerb_flow_source source;
    struct kerb_warnings *warnings;
    struct kerb_error *error;
    float *flows;   /* by connection, once they have been counted */
    double *ratios; /* by phase */
    /* Of the timing in hand. */
    const struct kerb_signal_timing *timing;
    struct kerb_wave signals; /* one of each controller; KERB_NONE for the first phase */
};

static struct kerb_source_id node_of(const struct retiming *work, uint32_t controller)
{
    struct kerb_source_id id =
        kerb_junction_id(work->graph, work->network, work->network->controllers.items[controller].junction);
    struct kerb_point at =
        work->network->junctions.items[work->network->controllers.items[controller].junction].at;
    struct kerb_source_id name;
    if (*id.text)
        (void)snprintf(name.text, sizeof name.text, "node %.*s", KERB_QUOTED(id.text));
    else
        (void)snprintf(name.text, sizeof name.text, "xy %.0f %.0f", at.x, at.y);
    return name;
}

static bool refuse_street(const struct retiming *work)
{
    const struct kerb_network *network = work->network;
    struct kerb_nearest_names nearest = {.word = work->timing->street};
    for (const struct kerb_link *link = network->links.items; link < KERB_END_OF(network->links); link++)
        if (network->junctions.items[link->to].controller != KERB_NONE)
            kerb_nearest_offer(&nearest, kerb_graph_name(work->graph, link->name));
    return KERB_FAIL(work->error, "no street with signals is called \"%.*s\"%s%s",
                     KERB_QUOTED(work->timing->street), nearest.count ? ": the nearest names are " : "",
                     kerb_nearest_list(&nearest));
}

static bool list_along_street(struct retiming *work)
{
    const struct kerb_network *network = work->network;
    bool *listed;
    bool ok = KERB_ALLOCATE(listed, network->controllers.count);
    for (uint32_t i = 0; ok && i < network->links.count; i++) {
        uint32_t controller = network->junctions.items[network->links.items[i].to].controller;
        if (controller == KERB_NONE || listed[controller] ||
            (*work->timing->street && !kerb_link_is_called(work->graph, network, i, work->timing->street)))
            continue;
        listed[controller] = true;
        ok = KERB_PUSH(work->signals, (struct kerb_wave_point){controller, KERB_NONE, 0});
    }
    free(listed);
    if (!ok)
        return KERB_NO_MEMORY(work->error);
    return work->signals.count > 0 ||
           (*work->timing->street ? refuse_street(work)
                                  : KERB_FAIL(work->error, "this network has no signals"));
}

static bool list_signals(struct retiming *work)
{
    const struct kerb_signal_timing *timing = work->timing;
    work->signals.count = 0;
    if (timing->controller != KERB_NONE) {
        struct kerb_wave_point own = {timing->controller, KERB_NONE, 0};
        const struct kerb_controller *controller = &work->network->controllers.items[own.controller];
        if (*timing->group) {
            struct kerb_signal_group groups[KERB_MAX_SIGNALS];
            kerb_name_groups(work->network, controller, groups);
            if (!kerb_find_group(groups, controller->signal_count, timing->group, strlen(timing->group),
                                 &own.signal, work->error))
                return false;
            own.signal += controller->first_signal;
        }
        return KERB_PUSH(work->signals, own) || KERB_NO_MEMORY(work->error);
    }
    if (!list_along_street(work))
        return false;
    if (!timing->has_wave)
        return true;
    work->signals.count = 0;
    if (!kerb_wave_trace(&work->signals, work->graph, work->network, timing->street, timing->direction,
                         timing->speed))
        return KERB_NO_MEMORY(work->error);
    return work->signals.count > 1 ||
           KERB_FAIL(work->error,
                     "traffic along \"%.*s\" meets fewer than two sets of signals in that direction",
                     KERB_QUOTED(timing->street));
}

static bool rate_demand(struct retiming *work)
{
    const struct kerb_network *network = work->network;
    if (!work->flows) {
        if (!work->source.count)
            return KERB_FAIL(work->error, "splits need a demand");
        if (!KERB_ALLOCATE(work->flows, network->connections.count) ||
            !KERB_ALLOCATE(work->ratios, network->phases.count))
            return KERB_NO_MEMORY(work->error);
        if (!work->source.count(work->source.context, work->graph, network, work->flows, work->warnings,
                                work->error))
            return false;
    }
    double saturation_flow =
        work->timing->saturation_flow > 0 ? work->timing->saturation_flow : usual_saturation_flow;
    if (!kerb_flow_ratios(network, work->flows, saturation_flow, work->ratios))
        return KERB_NO_MEMORY(work->error);
    for (uint32_t i = 0; i < work->signals.count; i++) {
        uint32_t controller = work->signals.items[i].controller;
        double ratio = kerb_critical_ratio(network, controller, work->ratios);
        if (ratio == 0)
            kerb_warn(work->warnings, "no trip passes some signals, whose greens keep their proportions",
                      "%s", node_of(work, controller).text);
        else if (ratio >= 1)
            kerb_warn(work->warnings, "some signals have more traffic than any cycle can serve",
                      "%s, whose flow ratios add up to %.2f", node_of(work, controller).text, ratio);
    }
    return true;
}

/* The cycle that a controller would have by itself. */
static double own_cycle(const struct retiming *work, uint32_t controller)
{
    const struct kerb_signal_timing *timing = work->timing;
    if (timing->cycle > 0)
        return timing->cycle;
    return timing->from_demand ? kerb_best_cycle(work->network, controller, work->ratios)
                               : kerb_cycle_of(work->network, controller);
}

/* A wave has the longest of its signals' cycles. The longest greens of actuated signals add up to more than a
 * fixed plan needs. */
static double common_cycle(const struct retiming *work)
{
    double cycle = 0;
    for (uint32_t i = 0; i < work->signals.count; i++) {
        uint32_t controller = work->signals.items[i].controller;
        double own = own_cycle(work, controller);
        double least = ceil(kerb_least_cycle(work->network, controller));
        if (work->timing->cycle == 0 && work->timing->from_demand)
            own = kerb_max(own, kerb_min(least + least_band, longest_common_cycle));
        else if (work->timing->cycle == 0 && work->network->controllers.items[controller].actuated)
            own = kerb_max(kerb_min(own, longest_common_cycle), least);
        cycle = kerb_max(cycle, own);
    }
    return cycle;
}

static bool set_cycles(const struct retiming *work)
{
    const double rounding = 0.01; /* s */
    const struct kerb_signal_timing *timing = work->timing;
    double common = timing->has_wave ? common_cycle(work) : 0;
    uint32_t tightest = work->signals.items[0].controller;
    for (uint32_t i = 1; i < work->signals.count; i++)
        if (kerb_least_cycle(work->network, work->signals.items[i].controller) >
            kerb_least_cycle(work->network, tightest))
            tightest = work->signals.items[i].controller;
    if (timing->cycle > 0 && timing->cycle + rounding < kerb_least_cycle(work->network, tightest))
        return KERB_FAIL(work->error,
                         "a cycle of %g s is too short for the least greens at %s: give %g s or more, or "
                         "shorten them in its plan",
                         timing->cycle, node_of(work, tightest).text,
                         ceil(kerb_least_cycle(work->network, tightest)));
    for (uint32_t i = 0; i < work->signals.count; i++) {
        uint32_t controller = work->signals.items[i].controller;
        double cycle = common > 0 ? common : own_cycle(work, controller);
        if (timing->from_demand || fabs(cycle - kerb_cycle_of(work->network, controller)) > rounding)
            kerb_share_cycle(work->network, controller, cycle, timing->from_demand ? work->ratios : NULL);
        if (timing->has_wave)
            kerb_widen_green(work->network, controller, work->signals.items[i].signal,
                             timing->from_demand ? work->ratios : NULL);
        if (fabs(cycle - kerb_cycle_of(work->network, controller)) > 1)
            kerb_warn(work->warnings,
                      "some signals have no green that can be lengthened, and keep their cycle", "%s",
                      node_of(work, controller).text);
    }
    return true;
}

/* Greens after a wave's first begin a little before its platoon is due, so that any queue is moving by then.
 */
static void set_offsets(const struct retiming *work)
{
    const double lead = 2; /* s */
    for (uint32_t i = 0; i < work->signals.count; i++) {
        const struct kerb_wave_point *point = &work->signals.items[i];
        double cycle = kerb_cycle_of(work->network, point->controller);
        double start = work->timing->start;
        if (work->timing->has_wave && i > 0)
            start += round(point->seconds - work->signals.items[0].seconds - lead);
        double into = point->signal == KERB_NONE
                          ? 0
                          : kerb_green_start(work->network, point->controller, point->signal);
        work->network->controllers.items[point->controller].offset =
            (float)fmod(fmod(into - start, cycle) + cycle, cycle);
    }
}

static bool apply(struct retiming *work)
{
    const struct kerb_signal_timing *timing = work->timing;
    if (!list_signals(work) || (timing->from_demand && !rate_demand(work)) || !set_cycles(work))
        return false;
    for (uint32_t i = 0; i < work->signals.count; i++)
        work->network->controllers.items[work->signals.items[i].controller].actuated = timing->actuated;
    if (timing->has_start || timing->has_wave)
        set_offsets(work);
    return true;
}

bool kerb_timings_apply(const struct kerb_timings *timings, const struct kerb_graph *graph,
                        struct kerb_network *network, struct kerb_flow_source source,
                        struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct retiming work = {graph, network, source, warnings, .error = error};
    bool ok = true;
    for (uint32_t i = 0; ok && i < timings->count; i++) {
        work.timing = &timings->items[i];
        ok = apply(&work) || KERB_FAIL_WITHIN(error, "%s", work.timing->origin);
    }
    free(work.flows);
    free(work.ratios);
    free(work.signals.items);
    return ok;
}
