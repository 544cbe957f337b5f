#include "import/tags/tags_fixture.h"

#include "base/files/sample_fixture.h"

#include <criterion/criterion.h>

struct kerb_imported imported;

void kerb_forget_import(void)
{
    kerb_graph_free(&imported.graph);
    memset(&imported, 0, sizeof imported);
}

const struct kerb_tags *kerb_tags_of(const char *text)
{
    static struct kerb_tags tags;
    kerb_tags_clear(&tags);
    for (struct pair pair; next_pair(&text, &pair);)
        kerb_tags_set(&tags, kerb_key_find(pair.key, (size_t)pair.key_length), pair.value,
                      (size_t)pair.value_length);
    return &tags;
}

struct kerb_edge kerb_edge_of(const char *tags)
{
    struct kerb_tagged road = {kerb_tags_of(tags), "way", 1, .warnings = &imported.warnings};
    struct kerb_edge edge;
    kerb_forget_import();
    cr_assert(kerb_is_road(road.tags), "%s", tags);
    kerb_read_road(&road, &edge);
    return edge;
}

uint64_t kerb_warned(const char *part)
{
    return kerb_count_warnings(&imported.warnings, part);
}
