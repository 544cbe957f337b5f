/* The optimal string alignment distance, by dynamic programming. */
#include "base/text/spelling.h"

#include "base/text/text.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    LONGEST_WORD = 64
};

static uint32_t lesser(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static uint32_t differ(const char *a, const char *b)
{
    return strncasecmp(a, b, 1) != 0;
}

uint32_t kerb_spelling_distance(const char *a, const char *b)
{
    uint32_t a_length = (uint32_t)strnlen(a, LONGEST_WORD);
    uint32_t b_length = (uint32_t)strnlen(b, LONGEST_WORD);
    uint32_t edits[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}}; /* between each two beginnings */
    for (uint32_t j = 0; j <= b_length; j++)
        edits[0][j] = j;
    for (uint32_t i = 1; i <= a_length; i++) {
        edits[i][0] = i;
        for (uint32_t j = 1; j <= b_length; j++) {
            uint32_t least = lesser(lesser(edits[i - 1][j], edits[i][j - 1]) + 1,
                                    edits[i - 1][j - 1] + differ(a + i - 1, b + j - 1));
            if (i > 1 && j > 1 && !differ(a + i - 1, b + j - 2) && !differ(a + i - 2, b + j - 1))
                least = lesser(least, edits[i - 2][j - 2] + 1);
            edits[i][j] = least;
        }
    }
    return edits[a_length][b_length];
}

static uint32_t unlikeness(const char *name, const char *word)
{
    size_t length = strlen(word);
    for (const char *at = name; *at && length > 0; at++)
        if (strncasecmp(at, word, length) == 0)
            return 0;
    return kerb_spelling_distance(name, word);
}

void kerb_nearest_offer(struct kerb_nearest_names *nearest, const char *name)
{
    struct kerb_near_name offered = {unlikeness(name, nearest->word), ""};
    memcpy(offered.text, name, (size_t)kerb_text_clip(name, KERB_NEAREST_NAME_SIZE - 1));
    for (uint32_t i = 0; i < nearest->count; i++)
        if (strcmp(nearest->names[i].text, offered.text) == 0)
            return;
    if (!*name)
        return;
    uint32_t at = nearest->count;
    for (; at > 0 && nearest->names[at - 1].distance > offered.distance; at--)
        if (at < KERB_NEAREST_NAMES)
            nearest->names[at] = nearest->names[at - 1];
    if (at < KERB_NEAREST_NAMES)
        nearest->names[at] = offered;
    nearest->count += nearest->count < KERB_NEAREST_NAMES;
}

const char *kerb_nearest_list(struct kerb_nearest_names *nearest)
{
    char list[sizeof nearest->list] = "";
    for (uint32_t i = 0; i < nearest->count; i++)
        (void)snprintf(list + strlen(list), sizeof list - strlen(list), "%s\"%s\"", i ? ", " : "",
                       nearest->names[i].text);
    return memcpy(nearest->list, list, sizeof list);
}
