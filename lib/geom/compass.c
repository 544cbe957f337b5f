#include "geom/compass.h"

#include <string.h>
#include <strings.h>

enum {
    POINT_COUNT = 8
};

/* Anticlockwise from +x. */
static const struct point {
    const char *letters, *word;
} points[POINT_COUNT] = {{"E", "east"}, {"NE", "north-east"}, {"N", "north"}, {"NW", "north-west"},
                         {"W", "west"}, {"SW", "south-west"}, {"S", "south"}, {"SE", "south-east"}};

/* Hyphens and blanks do not count. */
static bool is_word(const char *text, const char *word)
{
    for (;; text++, word++) {
        text += strspn(text, "- ");
        word += *word == '-';
        if (!*word || strncasecmp(text, word, 1) != 0)
            return !*word && (!*text || strcasecmp(text, "bound") == 0);
    }
}

bool kerb_compass_parse(const char *text, struct kerb_vec *direction)
{
    for (int i = 0; i < POINT_COUNT; i++) {
        if (strcasecmp(text, points[i].letters) == 0 || is_word(text, points[i].word)) {
            *direction = kerb_facing(2 * KERB_PI * i / POINT_COUNT);
            return true;
        }
    }
    return false;
}

static const struct point *nearest_point(struct kerb_vec direction)
{
    return &points[lround(kerb_heading(direction) / (2 * KERB_PI) * POINT_COUNT + POINT_COUNT) % POINT_COUNT];
}

const char *kerb_compass_word(struct kerb_vec direction)
{
    return nearest_point(direction)->word;
}

const char *kerb_compass_letters(struct kerb_vec direction)
{
    return nearest_point(direction)->letters;
}
