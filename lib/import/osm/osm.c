#include "import/osm/osm.h"

#include "geom/projection.h"
#include "import/osm/extract.h"
#include "import/towns.h"
#include "import/xml.h"

#include <inttypes.h>
#include <omp.h>
#include <string.h>

static bool starts_with(const unsigned char *bytes, size_t size, const char *magic, size_t magic_size)
{
    return size >= magic_size && memcmp(bytes, magic, magic_size) == 0;
}

static bool read_xml(struct kerb_input *input, struct kerb_osm_extract *extract, struct kerb_error *error)
{
    bool ok = false;
#pragma omp parallel num_threads(2) if (extract->threads > 1)
    if (omp_get_thread_num() == 0)
        ok = kerb_osm_read_xml(input, extract, error);
    else
        kerb_projection_preload();
    return ok;
}

static bool read_extract(struct kerb_input *input, struct kerb_osm_extract *extract, struct kerb_error *error)
{
    /* After the size of the first label comes its type. */
    static const char pbf_type[] = "\x0A\x09OSMHeader";
    const size_t size_bytes = 4;
    size_t size;
    const unsigned char *bytes = kerb_input_peek(input, &size);
    if (size > size_bytes && starts_with(bytes + size_bytes, size - size_bytes, pbf_type, strlen(pbf_type)))
        return kerb_osm_read_pbf(input, extract, error);
    static const char o5m_type[] = "\xFF\xE0\4o5";
    const char *other = kerb_xml_other_format(input, starts_with(bytes, size, o5m_type, strlen(o5m_type))
                                                         ? "this is o5m: turn it into PBF with `osmium cat`"
                                                     : kerb_xml_first_letter(input) == '{'
                                                         ? "this is JSON: ask Overpass for [out:xml]"
                                                         : "this is neither OpenStreetMap XML nor PBF");
    return other ? KERB_FAIL(error, "%s: %s", kerb_input_name(input), other)
                 : read_xml(input, extract, error);
}

static bool explain_no_roads(const struct kerb_osm_extract *extract, bool boxed, struct kerb_error *error)
{
    if (extract->way_count == 0)
        return KERB_FAIL(error, "no roads: it holds no ways: download ways as well as nodes");
    if (extract->road_count == 0)
        return KERB_FAIL(error,
                         "no roads: of its %" PRIu64
                         " ways none has a highway tag for motor traffic, with its key in lower case",
                         extract->way_count);
    if (boxed && extract->node_count > 0)
        return KERB_FAIL(error, "no roads inside --bbox: check that it is west,south,east,north");
    return KERB_FAIL(error, "no roads: the nodes of its ways are missing: in Overpass, end the query with "
                            "`(._;>;); out;` or `out geom;`");
}

struct import {
    struct kerb_osm_extract *extract;
    const struct kerb_osm_settings *settings;
    struct kerb_survey *survey;
};

typedef bool stage(const struct import *import, struct kerb_error *error);

/* Runs two stages, neither of which touches what the other writes. The first one's error comes first. */
static bool run_both(const struct import *import, stage *first, stage *second, struct kerb_error *error)
{
    struct kerb_error second_error;
    bool first_ok = false;
    bool second_ok = false;
#pragma omp parallel sections num_threads(2) if (import->extract->threads > 1)
    {
#pragma omp section
        first_ok = first(import, error);
#pragma omp section
        second_ok = second(import, &second_error);
    }
    if (first_ok && !second_ok)
        *error = second_error;
    return first_ok && second_ok;
}

static bool gather_roads(const struct import *import, struct kerb_error *error)
{
    return kerb_osm_gather(import->extract, import->settings->box, import->survey, error);
}

static bool gather_surroundings(const struct import *import, struct kerb_error *error)
{
    const struct kerb_osm_settings *settings = import->settings;
    return (!settings->buildings ||
            kerb_osm_gather_buildings(import->extract, settings->box, settings->buildings, error)) &&
           (!settings->footways || kerb_osm_gather_footways(import->extract, settings->box, error));
}

static bool project_surroundings(const struct import *import, struct kerb_error *error)
{
    const struct kerb_osm_settings *settings = import->settings;
    struct kerb_graph *graph = import->survey->graph;
    return (!settings->footways || kerb_osm_project_footways(settings->footways, graph->crs, error)) &&
           (!settings->buildings ||
            (kerb_osm_project_buildings(settings->buildings, graph->crs, error) &&
             (kerb_osm_sort_backdrop(import->extract, settings->buildings, &graph->scene) ||
              KERB_NO_MEMORY(error))));
}

static bool assemble_roads(const struct import *import, struct kerb_error *error)
{
    struct kerb_survey *survey = import->survey;
    if (!import->settings->box && import->extract->bounds.west > import->extract->bounds.east)
        kerb_survey_mark_rim(survey);
    if (!kerb_survey_link(survey))
        return KERB_NO_MEMORY(error);
    if (survey->lines.count == 0)
        return KERB_FAIL(error, "no roads: none of them has any length");
    kerb_survey_place_controls(survey);
    return (kerb_survey_assemble(survey) && kerb_osm_restrict(import->extract, survey) &&
            kerb_slow_town_roads(survey->graph)) ||
           KERB_NO_MEMORY(error);
}

static bool build_graph(struct kerb_osm_extract *extract, const struct kerb_osm_settings *settings,
                        struct kerb_survey *survey, struct kerb_error *error)
{
    const struct import import = {extract, settings, survey};
    if (!kerb_osm_find_near(extract, settings->box, error) ||
        !run_both(&import, gather_roads, gather_surroundings, error))
        return false;
    kerb_spool_free(&extract->nodes);
    kerb_id_map_free(&extract->near_box);
    struct kerb_vec square;
    if (survey->lines.count == 0 && kerb_osm_find_square(settings->buildings, &square))
        return (KERB_PUSH(survey->nodes, (struct kerb_node){.at = {square.x, square.y, 0}}) ||
                KERB_NO_MEMORY(error)) &&
               kerb_survey_project(survey, settings->crs, error) && project_surroundings(&import, error);
    if (survey->lines.count == 0)
        return explain_no_roads(extract, settings->box != NULL, error);
    return kerb_survey_project(survey, settings->crs, error) &&
           run_both(&import, assemble_roads, project_surroundings, error);
}

bool kerb_osm_import(struct kerb_input *input, const struct kerb_osm_settings *settings,
                     struct kerb_graph *graph, enum kerb_side_source *side_source,
                     struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct kerb_osm_extract extract = {.bounds = KERB_EMPTY_BOX,
                                       .wants_buildings = settings->buildings != NULL,
                                       .footways = settings->footways,
                                       .given_side = settings->side,
                                       .warnings = warnings,
                                       .threads =
                                           settings->threads > 0 ? settings->threads : omp_get_max_threads(),
                                       .progress = settings->progress,
                                       .progress_context = settings->progress_context};
    struct kerb_survey survey = {.graph = graph, .warnings = warnings};
    bool ok = read_extract(input, &extract, error) && (build_graph(&extract, settings, &survey, error) ||
                                                       KERB_FAIL_WITHIN(error, "%s", kerb_input_name(input)));
    if (ok)
        *side_source = extract.side_source;
    ok = ok && kerb_osm_place_stops(&extract, settings->box, graph, error);
    if (ok && settings->credit) {
        *settings->credit = strdup(extract.credit ? extract.credit : KERB_OSM_CREDIT);
        ok = *settings->credit || KERB_NO_MEMORY(error);
    }
    kerb_survey_free(&survey);
    kerb_osm_extract_free(&extract);
    return ok;
}

bool kerb_osm_import_land(struct kerb_input *input, const char *crs, struct kerb_backdrop *land,
                          struct kerb_error *error)
{
    struct kerb_osm_extract extract = {
        .bounds = KERB_EMPTY_BOX, .wants_buildings = true, .wants_land = true, .threads = 1};
    bool ok = read_extract(input, &extract, error) &&
              kerb_osm_gather_buildings(&extract, NULL, land, error) &&
              kerb_osm_project_buildings(land, crs, error);
    kerb_osm_extract_free(&extract);
    return ok;
}
