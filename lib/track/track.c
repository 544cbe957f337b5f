#include "track/track.h"

#include <stdlib.h>
#include <string.h>

const char *kerb_colour_name(enum kerb_colour colour)
{
    static const char *const names[KERB_COLOUR_COUNT] = {"red", "amber", "green"};
    return names[colour];
}

bool kerb_agent_keep_names(struct kerb_agent *agent)
{
    const char *id = agent->id ? agent->id : "";
    const char *type = agent->type ? agent->type : kerb_kind_name(agent->kind);
    char *names = malloc(strlen(id) + strlen(type) + 2);
    char *second = names ? stpcpy(names, id) + 1 : NULL;
    if (second)
        (void)stpcpy(second, type);
    agent->id = names;
    agent->type = second;
    return names != NULL;
}
