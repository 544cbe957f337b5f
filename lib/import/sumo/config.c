/* A .sumocfg: the files that it names, and when it begins and ends. */
#include "import/sumo/scenario.h"

#include <stdlib.h>
#include <string.h>

bool kerb_sumo_is_config(const char *root)
{
    return kerb_xml_is(root, "configuration") || kerb_xml_is(root, "sumoConfiguration");
}

static bool is_one_of(const char *name, const char *full, const char *brief, const char *letter)
{
    return kerb_xml_is(name, full) || kerb_xml_is(name, brief) || kerb_xml_is(name, letter);
}

static bool add_files(struct kerb_sumo_named_files *files, const struct kerb_xml_element *element,
                      const char *list, struct kerb_error *error)
{
    static const char between[] = ",; \t\r\n";
    if (!list)
        return KERB_FAIL(error, "the <%.40s> has no value", element->name);
    for (list += strspn(list, between); *list; list += strspn(list, between)) {
        size_t length = strcspn(list, ",;");
        while (strchr(between, list[length - 1]))
            length--;
        if (files->count == KERB_MOST_SCENARIO_FILES)
            return KERB_FAIL(error, "it names more files than the limit of %d", KERB_MOST_SCENARIO_FILES);
        struct kerb_sumo_named_file file = {strndup(list, length), element->line};
        if (!file.path || !KERB_PUSH(*files, file)) {
            free(file.path);
            return KERB_NO_MEMORY(error);
        }
        list += length;
    }
    return true;
}

bool kerb_sumo_config_open(struct kerb_sumo_config *config, const struct kerb_xml_element *element,
                           struct kerb_sumo_omissions *omissions, struct kerb_error *error)
{
    const char *name = element->name;
    const char *attribute = kerb_xml_text(element, "v") ? "v" : "value";
    const char *value = kerb_xml_text(element, attribute);
    if (element->depth == 2)
        config->in_display = is_one_of(name, "output", "report", "gui_only");
    if (is_one_of(name, "net-file", "net", "n"))
        return add_files(&config->nets, element, value, error);
    if (is_one_of(name, "route-files", "routes", "r"))
        return add_files(&config->routes, element, value, error);
    if (is_one_of(name, "additional-files", "additional", "a"))
        return add_files(&config->additionals, element, value, error);
    if (!value)
        return true;
    if (kerb_xml_is(name, "begin") || kerb_xml_is(name, "b"))
        return kerb_sumo_time(element, attribute, 0, KERB_LATEST_DEPARTURE, &config->begin, error);
    if (kerb_xml_is(name, "end") || kerb_xml_is(name, "e")) {
        bool ok = kerb_sumo_time(element, attribute, -1, INFINITY, &config->end, error);
        config->end = config->end > 0 && config->end <= KERB_LATEST_END ? config->end : 0;
        return ok;
    }
    if (config->in_display || strstr(name, "output") || strstr(name, "gui-"))
        kerb_sumo_omit(omissions, "options for SUMO's outputs and display");
    else
        kerb_sumo_omit(omissions, "the option %.40s", name);
    return true;
}

void kerb_sumo_config_free(struct kerb_sumo_config *config)
{
    struct kerb_sumo_named_files *lists[] = {&config->nets, &config->additionals, &config->routes};
    for (uint32_t i = 0; i < sizeof lists / sizeof(struct kerb_sumo_named_files *); i++) {
        for (uint32_t file = 0; file < lists[i]->count; file++)
            free(lists[i]->items[file].path);
        free(lists[i]->items);
    }
}
