#include "import/osm/map_fixture.h"

#include "net/check.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct kerb_osm_settings import_settings = {.side = KERB_SIDE_UNKNOWN};

bool kerb_import_bytes(const void *bytes, size_t size)
{
    kerb_forget_import();
    struct kerb_input *input = NULL;
    bool ok = kerb_input_open_memory(&input, "map", bytes, size, &imported.error) &&
              kerb_osm_import(input, &import_settings, &imported.graph, &imported.side_source,
                              &imported.warnings, &imported.error);
    kerb_input_close(input);
    return ok;
}

void kerb_expect_sound_graph(void)
{
    const struct kerb_graph *graph = &imported.graph;
    cr_assert(kerb_graph_check(graph, &imported.error), "%s", imported.error.message);
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_point *points = graph->points.items + graph->edges.items[i].first_point;
        for (uint32_t j = 1; j < graph->edges.items[i].point_count; j++)
            cr_assert_geq(kerb_distance(kerb_plan(points[j - 1]), kerb_plan(points[j])), 0.05);
    }
}

void kerb_import_xml(const char *xml)
{
    cr_assert(kerb_import_bytes(xml, strlen(xml)), "%s", imported.error.message);
    kerb_expect_sound_graph();
}

/* Writes one line of shorthand, and gives the next. */
static const char *write_object(FILE *xml, const char *line)
{
    char *at;
    const char *element = *line == 'w' ? "way" : "relation";
    element = *line == 'n' ? "node" : element;
    (void)fprintf(xml, "<%s id='%lld'", element, strtoll(line + 1, &at, 10));
    if (*line == 'n') {
        (void)fprintf(xml, " lon='%.7f'", strtod(at, &at) / KERB_METRES_EAST);
        (void)fprintf(xml, " lat='%.7f'", strtod(at, &at) / KERB_METRES_NORTH);
    }
    (void)fputs(">", xml);
    while (*line == 'w' && *at == ' ')
        (void)fprintf(xml, "<nd ref='%lld'/>", strtoll(at, &at, 10));
    while (*line == 'r' && *at == ' ') {
        (void)fprintf(xml, "<member type='%s'", at[1] == 'n' ? "node" : "way");
        (void)fprintf(xml, " ref='%lld'", strtoll(at + 2, &at, 10));
        int length = (int)strcspn(++at, " :");
        (void)fprintf(xml, " role='%.*s'/>", length, at);
        at += length;
    }
    line = at;
    for (struct pair pair; next_pair(&line, &pair);)
        (void)fprintf(xml, "<tag k='%.*s' v='%.*s'/>", pair.key_length, pair.key, pair.value_length,
                      pair.value);
    (void)fprintf(xml, "</%s>\n", element);
    return line + (*line == '\n');
}

void kerb_import_map(const char *shorthand)
{
    char *text = NULL;
    size_t size = 0;
    FILE *xml = open_memstream(&text, &size);
    cr_assert(xml);
    (void)fputs("<osm version='0.6'>\n", xml);
    while (*shorthand)
        shorthand = write_object(xml, shorthand);
    (void)fputs("</osm>\n", xml);
    cr_assert_eq(fclose(xml), 0);
    kerb_import_xml(text);
    free(text);
}

void kerb_expect_map_refused(const char *text, const char *cause)
{
    cr_expect_not(kerb_import_bytes(text, strlen(text)), "%s", text);
    kerb_expect_part(imported.error.message, "map: ");
    kerb_expect_part(imported.error.message, cause);
}

const struct kerb_vertex *kerb_vertex_at(int64_t node)
{
    for (uint32_t i = 0; i < imported.graph.vertices.count; i++) {
        if (imported.graph.vertices.items[i].source_id == node)
            return &imported.graph.vertices.items[i];
    }
    return NULL;
}

uint32_t kerb_arc_between(int64_t from, int64_t to)
{
    const struct kerb_graph *graph = &imported.graph;
    for (uint32_t arc = 0; arc < 2 * graph->edges.count; arc++) {
        if (graph->vertices.items[kerb_arc_tail(graph, arc)].source_id == from &&
            graph->vertices.items[kerb_arc_head(graph, arc)].source_id == to)
            return arc;
    }
    return KERB_NONE;
}

const struct kerb_direction *kerb_way_between(int64_t from, int64_t to)
{
    uint32_t arc = kerb_arc_between(from, to);
    cr_assert_neq(arc, KERB_NONE, "no edge from %lld to %lld", (long long)from, (long long)to);
    return kerb_arc_direction(&imported.graph, arc);
}

double kerb_imported_length(void)
{
    double length = 0;
    for (uint32_t i = 0; i < imported.graph.edges.count; i++)
        length += kerb_edge_length(&imported.graph, &imported.graph.edges.items[i]);
    return length;
}
