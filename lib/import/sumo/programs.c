/* Reads signal programs. A light may have several, of which the last that is read runs. */
#include "import/sumo/stages.h"

#include "base/limits.h"
#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>

static const double shortest_phase = 0.001; /* s */

static struct kerb_sumo_program *open_program(const struct kerb_sumo_net *net)
{
    return &net->programs.items[net->programs.count - 1];
}

static void read_type(struct kerb_sumo_net *net, const char *type, struct kerb_sumo_program *program)
{
    program->off |= type && kerb_xml_is(type, "off");
    program->given.actuated = type && !kerb_xml_is(type, "static");
    if (program->given.actuated && !program->off && !kerb_xml_is(type, "actuated"))
        kerb_sumo_omit(net->omissions, "the logic of %.20s signals, which are run as actuated", type);
}

static bool read_logic(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                       struct kerb_error *error)
{
    const char *id = kerb_sumo_required(element, "id", error);
    if (!id)
        return false;
    const char *name = kerb_xml_text(element, "programID");
    struct kerb_sumo_program program = {.given.first_phase = net->phases.count,
                                        .off = name && strcmp(name, "off") == 0};
    if (net->complete && kerb_sumo_ids_find(&net->light_ids, id, strlen(id)) == KERB_NONE)
        return KERB_FAIL(error, "the network has no traffic light \"%.*s\"", KERB_QUOTED(id));
    const char *offset = kerb_xml_text(element, "offset");
    double seconds = 0;
    if (offset && strcmp(offset, "begin") == 0)
        kerb_sumo_omit(net->omissions, "offsets of signals from the start of the run");
    else if (!kerb_sumo_time(element, "offset", -KERB_LATEST_DEPARTURE, KERB_LATEST_DEPARTURE, &seconds,
                             error))
        return false;
    program.given.offset = (float)seconds;
    read_type(net, kerb_xml_text(element, "type"), &program);
    char key[2 * KERB_LONGEST_ID];
    (void)snprintf(key, sizeof key, "%.*s\n%s", KERB_LONGEST_ID, id, name ? name : "");
    net->in_program = true;
    return (kerb_sumo_ids_add(&net->light_ids, id, &program.light) &&
            kerb_sumo_ids_add(&net->program_ids, key, &program.name) &&
            KERB_RESIZE(net->lights, net->light_ids.offsets.count) &&
            KERB_RESIZE(net->named_programs, net->program_ids.offsets.count) &&
            KERB_PUSH(net->programs, program)) ||
           KERB_NO_MEMORY(error);
}

/* A dark light leaves its junction to the rules of priority, and one for turning on red gives way. */
static bool translate_state(struct kerb_sumo_net *net, char *state, struct kerb_error *error)
{
    static const char theirs[] = "GgyYruoOs";
    static const char ours[] = "GgyyrrgGg";
    if (strchr(state, 's'))
        kerb_sumo_omit(net->omissions, "the stop before a turn on red");
    for (char *letter = state; *letter; letter++) {
        const char *known = strchr(theirs, *letter);
        if (!known)
            return KERB_FAIL(error, "letter %td of the state is none of %s", letter - state + 1, theirs);
        *letter = ours[known - theirs];
    }
    return true;
}

/* It takes the state, even if it fails. */
static bool add_phase(struct kerb_sumo_net *net, struct kerb_given_phase phase, struct kerb_error *error)
{
    if (!phase.state || !KERB_PUSH(net->phases, phase)) {
        free(phase.state);
        return KERB_NO_MEMORY(error);
    }
    open_program(net)->given.phase_count++;
    return translate_state(net, phase.state, error);
}

/* A phase of a NEMA controller has its own amber and all-red. */
static bool add_clearance(struct kerb_sumo_net *net, const struct kerb_xml_element *element, const char *name,
                          char letter, struct kerb_error *error)
{
    double seconds = 0;
    if (!kerb_sumo_time(element, name, 0, KERB_LONGEST_PHASE, &seconds, error))
        return false;
    if (seconds < shortest_phase)
        return true;
    char *state = strdup(net->phases.items[net->phases.count - 1].state);
    for (char *at = state; at && *at; at++)
        if (*at != KERB_STATE_RED)
            *at = letter;
    return add_phase(net, (struct kerb_given_phase){(float)seconds, (float)seconds, (float)seconds, state},
                     error);
}

static bool read_phase(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                       struct kerb_error *error)
{
    const double longest_unbounded = 600; /* s, of a green that has a least time and no most */
    struct kerb_given_program *program = &open_program(net)->given;
    const char *state = kerb_sumo_required(element, "state", error);
    double duration = 0;
    double least = -1;
    double most = -1;
    if (!state || !kerb_sumo_required(element, "duration", error) ||
        !kerb_sumo_time(element, "duration", shortest_phase, KERB_LATEST_END, &duration, error) ||
        !kerb_sumo_time(element, "minDur", -1, KERB_LATEST_END, &least, error) ||
        !kerb_sumo_time(element, "maxDur", -1, KERB_LATEST_END, &most, error))
        return false;
    uint32_t needed =
        program->phase_count ? program->light_count : net->lights.items[open_program(net)->light].link_count;
    if (strlen(state) < needed || (program->phase_count && strlen(state) > needed))
        return KERB_FAIL(error, "the state has %zu letters, but %s %u", strlen(state),
                         program->phase_count ? "the first phase has" : "the light's links need", needed);
    program->light_count = (uint32_t)strlen(state);
    if (kerb_xml_text(element, "next"))
        kerb_sumo_omit(net->omissions, "choices of the next phase");
    if (most < 0)
        most = least < 0 ? duration : kerb_max(duration, longest_unbounded);
    most = kerb_clamp(most, shortest_phase, KERB_LONGEST_PHASE);
    struct kerb_given_phase phase = {(float)kerb_min(duration, KERB_LONGEST_PHASE),
                                     (float)kerb_min(least < 0 ? duration : least, most), (float)most,
                                     strdup(state)};
    return add_phase(net, phase, error) && add_clearance(net, element, "yellow", KERB_STATE_AMBER, error) &&
           add_clearance(net, element, "red", KERB_STATE_RED, error);
}

bool kerb_sumo_program_open(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                            struct kerb_error *error)
{
    if (kerb_xml_is(element->name, "tlLogic"))
        return net->in_program ? KERB_FAIL(error, "a <tlLogic> is inside another")
                               : read_logic(net, element, error);
    if (net->in_program && kerb_xml_is(element->name, "phase"))
        return read_phase(net, element, error);
    if (!kerb_xml_is(element->name, "param"))
        kerb_sumo_omit(net->omissions, "<%.40s> in signal programs", element->name);
    return true;
}

/* One without phases only moves the offset of a program that has been read. */
bool kerb_sumo_program_close(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                             struct kerb_error *error)
{
    if (!net->in_program || !kerb_xml_is(element->name, "tlLogic"))
        return true;
    net->in_program = false;
    const struct kerb_sumo_program *program = open_program(net);
    uint32_t *named = &net->named_programs.items[program->name];
    if (program->given.phase_count > 0 || program->off) {
        net->lights.items[program->light].program = net->programs.count - 1;
        *named = net->programs.count;
    } else if (*named) {
        net->programs.items[*named - 1].given.offset = program->given.offset;
    } else {
        return KERB_FAIL(error, "the <tlLogic> has no <phase>, and no earlier one has its id and programID");
    }
    return true;
}

/* Moves a program into the graph, and says for each of its lights whether that is ever green. */
static bool keep_program(struct kerb_sumo_net *net, struct kerb_sumo_light *light)
{
    struct kerb_given *given = &net->world->graph.given;
    struct kerb_given_program program = net->programs.items[light->program].given;
    struct kerb_given_phase *phases = net->phases.items + program.first_phase;
    program.first_phase = given->phases.count;
    light->kept = given->programs.count;
    if (!KERB_ALLOCATE(light->served, program.light_count))
        return false;
    for (struct kerb_given_phase *phase = phases; phase < phases + program.phase_count; phase++) {
        for (uint32_t i = 0; i < program.light_count; i++)
            light->served[i] |= kerb_state_is_green(phase->state[i]);
        if (!KERB_PUSH(given->phases, *phase))
            return false;
        phase->state = NULL;
    }
    return KERB_PUSH(given->programs, program);
}

/* Until now a turn's program is the number of its light. */
bool kerb_sumo_install_programs(struct kerb_sumo_net *net, struct kerb_error *error)
{
    struct kerb_given *given = &net->world->graph.given;
    for (uint32_t i = 0; i < given->turns.count; i++) {
        struct kerb_given_turn *turn = &given->turns.items[i];
        if (turn->program == KERB_NONE)
            continue;
        struct kerb_sumo_light *light = &net->lights.items[turn->program];
        turn->program = KERB_NONE;
        if (net->programs.items[light->program].off)
            continue;
        if (!light->served && !keep_program(net, light))
            return KERB_NO_MEMORY(error);
        if (light->served[turn->light])
            turn->program = light->kept;
        else
            kerb_sumo_omit(net->omissions, "lights that are never green");
    }
    return true;
}
