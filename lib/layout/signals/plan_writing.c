/* Writes plans. Comments say where a controller is and what each group governs; a name from the map never
 * leaves its comment. */
#include "base/c_locale.h"
#include "base/text/decimal.h"
#include "base/text/settings_file.h"
#include "base/text/text.h"
#include "layout/plans.h"
#include "layout/signals/plan_names.h"

#include <errno.h>

#include <string.h>

static const char preface[] =
    "# Signal plans, for cellify --plans. Keep only the sections that you change. Times are in seconds.\n"
    "#   mode       actuated: a green lasts while traffic comes, from min_green to max_green\n"
    "#              fixed: every green lasts max_green\n"
    "#   offset     how far into its cycle a fixed plan is when a run starts\n"
    "#   green_start  in place of offset: the time at which the first green begins\n"
    "#   cycle      scales the greens to fit; splits = webster shares them by the demand\n"
    "#   phaseN     phases run in the order of their numbers: green, then amber, then all_red\n"
    "#   green      the groups that may go, or none\n";

struct writing {
    FILE *file;
    const struct kerb_graph *graph;
    const struct kerb_network *network;
    struct kerb_projection *projection; /* NULL in local metres */
};

static void write_in_comment(FILE *file, const char *text)
{
    while (*text) {
        size_t control = kerb_text_control_length(text);
        (void)fputc(control > 0 ? ' ' : *text, file);
        text += control > 0 ? control : 1;
    }
}

static void write_street(const struct writing *writing, const struct kerb_link *link)
{
    const char *name = kerb_graph_name(writing->graph, link->name);
    if (*name == '\0')
        (void)fprintf(writing->file, "an unnamed road (%s)", kerb_road_class_name(link->road_class));
    write_in_comment(writing->file, name);
}

/* Whether an id would be read back from a heading as it is. */
static bool fits_heading(const char *id)
{
    for (const char *at = id; *at; at++)
        if (kerb_text_control_length(at) > 0)
            return false;
    return !strchr("#;", *id) && !strpbrk(id, " ,]") && !strstr(id, KERB_NO_BREAK_SPACE) &&
           strlen("node ") + strlen(id) <= KERB_LONGEST_HEADING;
}

static void write_group(const struct writing *writing, const struct kerb_signal_group *group)
{
    static const char *const turn_names[KERB_TURN_COUNT] = {[KERB_TURN_STRAIGHT] = "straight on",
                                                            [KERB_TURN_LEFT] = "left",
                                                            [KERB_TURN_RIGHT] = "right",
                                                            [KERB_TURN_BACK] = "U-turn"};
    (void)fprintf(writing->file, "#   %-9s from the %s on ", group->name, group->side);
    write_street(writing, &writing->network->links.items[group->link]);
    const char *separator = ":";
    for (int turn = 0; turn < KERB_TURN_COUNT; turn++) {
        if (group->turns & 1U << turn) {
            (void)fprintf(writing->file, "%s %s", separator, turn_names[turn]);
            separator = ",";
        }
    }
    (void)fputc('\n', writing->file);
}

static void write_heading(const struct writing *writing, uint32_t controller)
{
    const struct kerb_network *network = writing->network;
    struct kerb_vec metres =
        kerb_plan(network->junctions.items[network->controllers.items[controller].junction].at);
    struct kerb_vec degrees = metres;
    char place[sizeof(struct kerb_error)];
    if (writing->projection && kerb_projection_to_lonlat(writing->projection, &degrees, 1))
        (void)kerb_snprintf(place, sizeof place, "lonlat %.7f %.7f", degrees.x, degrees.y);
    else
        (void)kerb_snprintf(place, sizeof place, "xy %.2f %.2f", metres.x, metres.y);
    struct kerb_source_id id =
        kerb_junction_id(writing->graph, network, network->controllers.items[controller].junction);
    if (fits_heading(id.text)) {
        (void)fprintf(writing->file, "\n[node %s]\n# At %s. Groups:\n", id.text, place);
        return;
    }
    (void)fprintf(writing->file, "\n[%s]\n# %s", place, *id.text ? "At node " : "");
    write_in_comment(writing->file, id.text);
    (void)fputs(*id.text ? ". Groups:\n" : "Groups:\n", writing->file);
}

static void write_set(FILE *file, uint32_t signals, const struct kerb_signal_group *groups)
{
    for (uint32_t i = 0; i < KERB_MAX_SIGNALS; i++)
        if (signals & 1U << i)
            (void)fprintf(file, " %s", groups[i].name);
}

static void write_phase(FILE *file, uint32_t number, const struct kerb_phase *phase,
                        const struct kerb_signal_group *groups)
{
    (void)fprintf(file, "phase%u.green =%s", number, phase->green ? "" : " none");
    write_set(file, phase->green, groups);
    if (phase->late_amber)
        (void)fprintf(file, "\nphase%u.late_amber =", number);
    write_set(file, phase->late_amber, groups);
    (void)fprintf(file, "\nphase%u.min_green = %s\n", number, kerb_decimal_of_float(phase->min_green).text);
    (void)fprintf(file, "phase%u.max_green = %s\n", number, kerb_decimal_of_float(phase->max_green).text);
    (void)fprintf(file, "phase%u.amber = %s\n", number, kerb_decimal_of_float(phase->amber).text);
    (void)fprintf(file, "phase%u.all_red = %s\n", number, kerb_decimal_of_float(phase->all_red).text);
}

static void write_plan(const struct writing *writing, uint32_t index)
{
    const struct kerb_controller *controller = &writing->network->controllers.items[index];
    struct kerb_signal_group groups[KERB_MAX_SIGNALS];
    kerb_name_groups(writing->network, controller, groups);
    write_heading(writing, index);
    for (uint32_t i = 0; i < controller->signal_count; i++)
        write_group(writing, &groups[i]);
    (void)fprintf(writing->file, "mode = %s\noffset = %s\n", controller->actuated ? "actuated" : "fixed",
                  kerb_decimal_of_float(controller->offset).text);
    for (uint32_t i = 0; i < controller->phase_count; i++)
        write_phase(writing->file, i + 1, &writing->network->phases.items[controller->first_phase + i],
                    groups);
}

bool kerb_plans_write(FILE *file, const struct kerb_graph *graph, const struct kerb_network *network,
                      struct kerb_error *error)
{
    struct writing writing = {file, graph, network, NULL};
    if (graph->crs && network->controllers.count > 0) {
        writing.projection = kerb_projection_open(graph->crs, error);
        if (!writing.projection)
            return false;
    }
    (void)fputs(preface, file);
    if (network->controllers.count == 0)
        (void)fputs("\n# This network has no signals.\n", file);
    for (uint32_t i = 0; i < network->controllers.count; i++)
        write_plan(&writing, i);
    kerb_projection_close(writing.projection);
    return (fflush(file) == 0 && !ferror(file)) ||
           KERB_FAIL(error, "cannot write the plans: %s", strerror(errno));
}
