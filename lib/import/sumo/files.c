/* Finds and opens the files of a scenario. Each lies relative to the one that names it, and none may lead
 * back to itself. */
#include "import/sumo/scenario.h"

#include "base/random.h"
#include "base/text/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    HEXADECIMAL = 16
};

static int64_t identity_of(const struct stat *status)
{
    return (int64_t)kerb_random_for(status->st_dev, status->st_ino, 0).state;
}

/* SUMO writes a space in a path as %20, and on Windows writes backslashes. */
static void undo_escapes(char *path)
{
    char *plain = path;
    for (const char *at = path; *at; at++) {
        if (*at == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2])) {
            *plain++ = (char)strtol((char[]){at[1], at[2], '\0'}, NULL, HEXADECIMAL);
            at += 2;
        } else {
            *plain++ = (char)(*at == '\\' ? '/' : *at);
        }
    }
    *plain = '\0';
}

/* The caller frees it. It is never "-", which would be standard input. NULL if memory ran out. */
static char *locate(const char *from, const char *name)
{
    const char *slash = strrchr(from, '/');
    size_t folder = *name == '/' || !slash ? 0 : (size_t)(slash + 1 - from);
    const char *here = folder == 0 && strcmp(name, "-") == 0 ? "./" : "";
    size_t size = folder + strlen(here) + strlen(name) + 1;
    char *path = malloc(size);
    if (!path)
        return NULL;
    (void)snprintf(path, size, "%.*s%s%s", (int)folder, from, here, name);
    struct stat status;
    if (stat(path, &status) != 0 && strcmp(name, "%2d") != 0 && strcmp(name, "%2D") != 0)
        undo_escapes(path + folder);
    return path;
}

/* Notes that a file is to be read. One that does not exist is left for its opening to report. */
static bool admit(struct kerb_sumo_scenario *scenario, struct kerb_sumo_file *file)
{
    struct kerb_error *error = scenario->error;
    struct stat status;
    if (stat(file->path, &status) != 0)
        return true;
    if (!S_ISREG(status.st_mode))
        return KERB_FAIL(error, "%s: is not a regular file", file->path);
    file->identity = identity_of(&status);
    for (uint32_t i = 0; i < scenario->open_count; i++)
        if (scenario->open_files[i].identity == file->identity)
            return KERB_FAIL(error,
                             "%s: names itself%s, so that reading it would never end: remove that mention",
                             file->path, i + 1 < scenario->open_count ? " by way of other files" : "");
    if (scenario->open_count == KERB_COUNT_OF(scenario->open_files))
        return KERB_FAIL(error, "files include one another more deeply than the limit of %d",
                         KERB_DEEPEST_INCLUDE);
    uint32_t first_use = scenario->file_count;
    if (!kerb_id_map_add(&scenario->known_files, file->identity, &first_use))
        return KERB_NO_MEMORY(error);
    scenario->distinct_bytes += first_use == scenario->file_count ? (uint64_t)status.st_size : 0;
    scenario->read_bytes += (uint64_t)status.st_size;
    if (++scenario->file_count > KERB_MOST_SCENARIO_FILES)
        return KERB_FAIL(error, "the scenario names more files than the limit of %d",
                         KERB_MOST_SCENARIO_FILES);
    return kerb_may_unpack(scenario->distinct_bytes, scenario->read_bytes) ||
           KERB_FAIL(error, "files are included so often that they come to over %d times their size",
                     KERB_MOST_UNPACKING);
}

static bool read_net(struct kerb_sumo_scenario *scenario, struct kerb_input *input)
{
    struct kerb_sumo_net *net = scenario->net;
    if (!kerb_sumo_net_read(net, input, scenario->error))
        return false;
    if (!KERB_ALLOCATE(scenario->graph_edges, net->world->graph.edges.count))
        return KERB_NO_MEMORY(scenario->error);
    for (uint32_t i = 0; i < net->edges.count; i++)
        if (net->edges.items[i].arc != KERB_NONE)
            scenario->graph_edges[net->edges.items[i].arc / 2] = i;
    return true;
}

/* `line` is that of the configuration which names it, or 0 if the XML reader will say where that is. */
static bool read_file(struct kerb_sumo_scenario *scenario, const char *name, int line,
                      bool (*read)(struct kerb_sumo_scenario *scenario, struct kerb_input *input))
{
    const char *from = scenario->open_files[scenario->open_count - 1].path;
    char *path = locate(from, name);
    struct kerb_sumo_file file = {path, 0};
    struct kerb_input *input = NULL;
    bool ok = (path || KERB_NO_MEMORY(scenario->error)) && admit(scenario, &file) &&
              kerb_input_open(&input, path, scenario->error);
    if (ok) {
        scenario->open_files[scenario->open_count++] = file;
        ok = read(scenario, input);
        scenario->open_count--;
    } else if (line > 0) {
        kerb_error_prefix(scenario->error, "%s: line %d", from, line);
    }
    kerb_input_close(input);
    free(path);
    return ok;
}

bool kerb_sumo_include(struct kerb_sumo_scenario *scenario, const char *path)
{
    return read_file(scenario, path, 0, kerb_sumo_read_elements);
}

static bool read_files(struct kerb_sumo_scenario *scenario, const struct kerb_sumo_named_files *files)
{
    for (uint32_t i = 0; i < files->count; i++)
        if (!read_file(scenario, files->items[i].path, files->items[i].line, kerb_sumo_read_elements))
            return false;
    return true;
}

bool kerb_sumo_scenario_read(struct kerb_sumo_scenario *scenario, const char *path)
{
    const struct kerb_sumo_config *config = scenario->config;
    if (config->nets.count != 1)
        return KERB_FAIL(scenario->error,
                         "%s: it names %s: give it one, as in <net-file value=\"city.net.xml\"/>", path,
                         config->nets.count ? "several networks" : "no network");
    struct stat status;
    scenario->open_files[scenario->open_count++] =
        (struct kerb_sumo_file){path, stat(path, &status) == 0 ? identity_of(&status) : 0};
    scenario->interval[0] = scenario->interval[1] = NAN;
    scenario->open_routes = scenario->open_route = scenario->open_types = KERB_NONE;
    scenario->demand->end = config->end;
    return read_file(scenario, config->nets.items->path, config->nets.items->line, read_net) &&
           read_files(scenario, &config->additionals) && read_files(scenario, &config->routes) &&
           kerb_sumo_part_namesakes(scenario);
}

bool kerb_sumo_check_growth(const struct kerb_sumo_scenario *scenario)
{
    const struct kerb_stored_demand *demand = scenario->demand;
    size_t bytes =
        ((size_t)demand->routes.count + scenario->members.count) * sizeof *demand->routes.items +
        ((size_t)demand->type_shares.count + scenario->shares.count) * sizeof *demand->type_shares.items +
        demand->arcs.count * sizeof *demand->arcs.items + demand->calls.count * sizeof *demand->calls.items;
    return kerb_may_unpack(scenario->distinct_bytes, bytes) ||
           KERB_FAIL(scenario->error,
                     "distributions and repeats make the demand over %d times the size of its files",
                     KERB_MOST_UNPACKING);
}

void kerb_sumo_scenario_free(struct kerb_sumo_scenario *scenario)
{
    kerb_id_map_free(&scenario->known_files);
    free(scenario->frames.items);
    kerb_sumo_ids_free(&scenario->type_ids);
    free(scenario->types.items);
    free(scenario->shares.items);
    free(scenario->class_kinds.items);
    kerb_sumo_ids_free(&scenario->route_ids);
    kerb_sumo_ids_free(&scenario->place_ids);
    free(scenario->routes.items);
    free(scenario->places.items);
    free(scenario->members.items);
    free(scenario->graph_edges);
    kerb_groups_free(&scenario->leaving);
    kerb_groups_free(&scenario->reaching);
    kerb_sumo_ids_free(&scenario->vehicle_ids);
    kerb_sumo_ids_free(&scenario->person_ids);
    free(scenario->traveller.flow.id);
    free(scenario->traveller.calls.items);
}
