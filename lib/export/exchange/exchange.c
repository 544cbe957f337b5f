/* Chooses the writer, and reads the input to its end whatever the writer needed of it, so that a failure
 * upstream is never taken for success. */
#include "export/exchange/job.h"

#include "base/c_locale.h"
#include "base/table/cell.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const double TIME_SLACK = 0.5e-6; /* s: times are multiples of a step, with rounding */
static const double LARGEST_PLAIN = 1e9; /* a cell holds any smaller number, with all its decimals */

const char *const kerb_format_names[KERB_FORMAT_COUNT + 1] = {"geojson", "shp", "xodr", "glb",
                                                              "obj",     "fcd", "csv"};
const char *const kerb_export_layer_names[KERB_EXPORT_COUNT + 1] = {
    "roads", "lanes", "junctions", "walkways", "areas", "buildings", "stops", "tracks", "points"};

bool kerb_format_of_path(const char *path, enum kerb_format *format)
{
    static const char *const aliases[KERB_FORMAT_COUNT] = {
        [KERB_FORMAT_GEOJSON] = "json", [KERB_FORMAT_FCD] = "xml"};
    const char *dot = strrchr(path, '.');
    for (enum kerb_format i = 0; dot && i < KERB_FORMAT_COUNT; i++) {
        if (strcasecmp(dot + 1, kerb_format_names[i]) == 0 ||
            (aliases[i] && strcasecmp(dot + 1, aliases[i]) == 0)) {
            *format = i;
            return true;
        }
    }
    return false;
}

const char *const *kerb_format_companions(enum kerb_format format)
{
    static const char *const companions[KERB_FORMAT_COUNT][KERB_MOST_FILES] = {
        [KERB_FORMAT_SHP] = {"shx", "dbf", "prj", "cpg"}, [KERB_FORMAT_OBJ] = {"mtl"}};
    return companions[format];
}

static bool has_layers(enum kerb_format format)
{
    return format == KERB_FORMAT_GEOJSON || format == KERB_FORMAT_SHP;
}

enum kerb_need kerb_export_need(const struct kerb_export_settings *settings)
{
    static const enum kerb_need of_formats[KERB_FORMAT_COUNT] = {[KERB_FORMAT_XODR] = KERB_NEED_NETWORK,
                                                                 [KERB_FORMAT_OBJ] = KERB_NEED_NETWORK,
                                                                 [KERB_FORMAT_FCD] = KERB_NEED_TRACKS,
                                                                 [KERB_FORMAT_CSV] = KERB_NEED_GRAPH};
    static const enum kerb_need of_layers[KERB_EXPORT_COUNT] = {
        [KERB_EXPORT_ROADS] = KERB_NEED_GRAPH,       [KERB_EXPORT_LANES] = KERB_NEED_NETWORK,
        [KERB_EXPORT_JUNCTIONS] = KERB_NEED_NETWORK, [KERB_EXPORT_WALKWAYS] = KERB_NEED_NETWORK,
        [KERB_EXPORT_TRACKS] = KERB_NEED_TRACKS,     [KERB_EXPORT_POINTS] = KERB_NEED_TRACKS};
    return has_layers(settings->format) && settings->layer != KERB_EXPORT_USUAL
               ? of_layers[settings->layer]
               : of_formats[settings->format];
}

static bool keeps_frame(struct kerb_job *job, double time)
{
    if (job->settings->progress)
        job->settings->progress(job->settings->progress_context, time);
    if (time < job->next_frame - TIME_SLACK || time > job->settings->to + TIME_SLACK)
        return false;
    job->next_frame = time + job->settings->every;
    return true;
}

bool kerb_job_next(struct kerb_job *job, struct kerb_event *event)
{
    do {
        if (!kerb_track_next(job->reader, event, job->error))
            return false;
    } while (event->type == KERB_EVENT_FRAME && !keeps_frame(job, event->time));
    job->ended = event->type == KERB_EVENT_END;
    if (job->ended && job->sample_count == 0 && kerb_track_resolution(job->reader))
        kerb_warn(job->warnings, "there are no agents", "%s",
                  kerb_track_interval(job->reader) > 0 ? "none of these kinds is abroad at these times"
                                                       : "the run has no frames: give simrun --every 1");
    if (event->type != KERB_EVENT_FRAME)
        return true;
    job->samples.count = 0;
    for (uint32_t i = 0; i < event->frame.sample_count; i++) {
        const struct kerb_sample *sample = &event->frame.samples[i];
        if (job->settings->kinds & KERB_KIND_BIT(event->agents[sample->agent].kind) &&
            !KERB_PUSH(job->samples, *sample))
            return KERB_NO_MEMORY(job->error);
    }
    event->frame.samples = job->samples.items;
    event->frame.sample_count = job->samples.count;
    job->sample_count += job->samples.count;
    return kerb_job_can_write(job);
}

bool kerb_job_place(struct kerb_job *job, struct kerb_vec *point)
{
    struct kerb_vec metres = *point;
    return !job->atlas || kerb_atlas_to_lonlat(job->atlas, point) ||
           KERB_FAIL(job->error, "%s: the point %g,%g lies outside its CRS", job->name, metres.x, metres.y);
}

bool kerb_job_can_write(struct kerb_job *job)
{
    return !ferror(job->file) || kerb_output_flush(job->outputs[0], job->error);
}

void kerb_print_number(FILE *file, const char *before, double number, int decimals)
{
    (void)fputs(before, file);
    if (!(fabs(number) < LARGEST_PLAIN)) {
        (void)kerb_fprintf(file, "%.17g", number);
        return;
    }
    char text[KERB_NUMBER_ROOM];
    const char *end = kerb_cell_put_number(text, number, decimals);
    while (decimals > 0 && end[-1] == '0')
        end--;
    (void)fwrite(text, 1, (size_t)(end - text) - (end[-1] == '.'), file);
}

void kerb_print_xml(FILE *file, const char *text)
{
    for (; *text; text++) {
        bool noncharacter = strncmp(text, "\xef\xbf\xbe", 3) == 0 || strncmp(text, "\xef\xbf\xbf", 3) == 0;
        if (strchr("<>&\"\t\n\r", *text))
            (void)fprintf(file, "&#%d;", *text);
        else if ((unsigned char)*text < ' ' || noncharacter)
            (void)fputs("\xef\xbf\xbd", file);
        else
            (void)fputc(*text, file);
        text += noncharacter ? 2 : 0;
    }
}

void kerb_print_text_attribute(FILE *file, const char *name, const char *text)
{
    (void)fprintf(file, " %s=\"", name);
    kerb_print_xml(file, text);
    (void)fputc('"', file);
}

void kerb_print_attribute(FILE *file, const char *name, double number, int decimals)
{
    (void)fputc(' ', file);
    (void)fputs(name, file);
    kerb_print_number(file, "=\"", number, decimals);
    (void)fputc('"', file);
}

static bool open_atlas(struct kerb_job *job)
{
    const struct kerb_export_settings *settings = job->settings;
    const char *crs = job->world->graph.crs;
    if (!settings->lonlat && (!has_layers(settings->format) || settings->metres))
        return true;
    if (!crs && settings->lonlat)
        return KERB_FAIL(job->error, "%s: is in local metres, with no place on the globe: leave out --lonlat",
                         job->name);
    if (!crs) {
        kerb_warn(job->warnings, "coordinates are local metres, with no place on the globe", "%s", job->name);
        return true;
    }
    job->atlas = kerb_atlas_open(crs, job->error);
    return job->atlas || KERB_FAIL_WITHIN(job->error, "%s", job->name);
}

bool kerb_export(struct kerb_track_reader *reader, const struct kerb_export_settings *settings,
                 struct kerb_output *const outputs[KERB_MOST_FILES], struct kerb_warnings *warnings,
                 struct kerb_error *error)
{
    static bool (*const writers[KERB_FORMAT_COUNT])(struct kerb_job *) = {
        kerb_write_geojson, kerb_write_shapefile, kerb_write_opendrive,   kerb_write_gltf,
        kerb_write_obj,     kerb_write_fcd,       kerb_write_centre_lines};
    struct kerb_job job = {reader,
                           kerb_track_world(reader),
                           kerb_track_name(reader),
                           settings,
                           outputs,
                           outputs[0]->file,
                           warnings,
                           error,
                           .next_frame = settings->from};
    bool ok = open_atlas(&job) && writers[settings->format](&job);
    while (ok && !job.ended) {
        struct kerb_event event;
        ok = kerb_track_next(reader, &event, error);
        job.ended = ok && event.type == KERB_EVENT_END;
    }
    kerb_atlas_close(job.atlas);
    free(job.samples.items);
    return ok;
}
