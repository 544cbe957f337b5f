#include "export/view/settings.h"

#include "base/kind.h"

#include <string.h>
#include <strings.h>

const char *const kerb_view_format_names[] = {"png", "svg", "pdf", "html", NULL};
const char *const kerb_chart_names[] = {"map", "time-space", "speed", "accel", "section", "turns", NULL};
const char *const kerb_road_tint_names[] = {"class", "identity", "limit", "speed", "flow", "delay", NULL};
const char *const kerb_agent_tint_names[] = {"speed", "kind", "identity", NULL};
const char *const kerb_heat_measure_names[] = {"none", "density", "speed", NULL};
const char *const kerb_layer_names[] = {"buildings", "areas",   "roads",  "markings", "names",
                                        "paths",     "signals", "heat",   "agents",   "legend",
                                        "terrain",   "regions", "sketch", NULL};

struct kerb_view_settings kerb_view_defaults(void)
{
    return (struct kerb_view_settings){.layers =
                                           ((1U << KERB_LAYER_COUNT) - 1) & ~(1U << KERB_LAYER_CONNECTIONS),
                                       .kinds = KERB_ALL_KINDS,
                                       .size = {1600, 1200},
                                       .centre = {NAN, NAN},
                                       .lonlat = {NAN, NAN},
                                       .radius = NAN,
                                       .at = NAN,
                                       .from = -INFINITY,
                                       .to = INFINITY,
                                       .square = NAN,
                                       .megabytes = 16};
}

static int find_word(const char *const *words, const char *text, size_t length)
{
    for (int i = 0; words[i]; i++)
        if (strlen(words[i]) == length && strncasecmp(words[i], text, length) == 0)
            return i;
    return -1;
}

bool kerb_view_switch_layers(struct kerb_view_settings *settings, const char *list, bool shown,
                             struct kerb_error *error)
{
    const char *const separators = ", ";
    for (list += strspn(list, separators); *list; list += strspn(list, separators)) {
        size_t length = strcspn(list, separators);
        int layer = find_word(kerb_layer_names, list, length);
        if (layer < 0) {
            kerb_error_set(error, "there is no layer '%.*s': there are", (int)kerb_min((double)length, 60),
                           list);
            for (int i = 0; kerb_layer_names[i]; i++) {
                struct kerb_error before = *error;
                kerb_error_set(error, "%s%s %s", before.message, i ? "," : "", kerb_layer_names[i]);
            }
            return false;
        }
        settings->layers = shown ? settings->layers | 1U << layer : settings->layers & ~(1U << layer);
        list += length;
    }
    return true;
}

bool kerb_view_format_of(const char *path, int *format)
{
    const char *dot = strrchr(path, '.');
    if (!dot)
        return false;
    *format = strcasecmp(dot, ".htm") == 0 ? KERB_VIEW_HTML
                                           : find_word(kerb_view_format_names, dot + 1, strlen(dot + 1));
    return *format >= 0;
}

bool kerb_view_needs_tracks(const struct kerb_view_settings *settings)
{
    return (settings->chart != KERB_CHART_MAP && settings->chart != KERB_CHART_SECTION) ||
           settings->road_tint >= KERB_ROADS_BY_SPEED || settings->heat != KERB_HEAT_NONE ||
           settings->trails > 0;
}
