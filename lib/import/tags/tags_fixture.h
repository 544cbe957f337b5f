/* Tags as short texts for tests, and the outcome of reading them or a whole map. */
#ifndef KERB_IMPORT_TAGS_TAGS_FIXTURE_H
#define KERB_IMPORT_TAGS_TAGS_FIXTURE_H

#include "import/tags/rules.h"
#include "import/tags/side.h"

#include <string.h>

/* The outcome of the latest import. Each test has a process of its own. */
struct kerb_imported {
    struct kerb_graph graph;
    enum kerb_side_source side_source;
    struct kerb_warnings warnings;
    struct kerb_error error;
};

extern struct kerb_imported imported;

void kerb_forget_import(void);

/* From "key=value, key=value". They last until the next call. */
const struct kerb_tags *kerb_tags_of(const char *text);

/* Reads a road's tags alone, with warnings to `imported`. */
struct kerb_edge kerb_edge_of(const char *tags);

uint64_t kerb_warned(const char *part);

struct pair {
    const char *key, *value;
    int key_length, value_length;
};

/* Reads one "key=value" and moves past it. False at the end of the line. */
static inline bool next_pair(const char **text, struct pair *pair)
{
    *text += strspn(*text, ":, ");
    if (**text == '\0' || **text == '\n')
        return false;
    pair->key = *text;
    pair->key_length = (int)strcspn(*text, "=");
    pair->value = pair->key + pair->key_length + 1;
    pair->value_length = (int)strcspn(pair->value, ",\n");
    *text = pair->value + pair->value_length;
    return true;
}

#endif
