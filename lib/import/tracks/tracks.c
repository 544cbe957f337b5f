/* The stages from rows to a stream: read, put on the ground, arrange, resample and write. */
#include "import/tracks/fixes.h"

#include "geom/projection.h"
#include "import/tracks/homography.h"
#include "track/writer.h"

#include <stdlib.h>
#include <string.h>

/* m: the length and width of a body that was not measured. */
static const float usual_bodies[KERB_KIND_COUNT][2] = {
    {4.5F, 1.8F}, {10, 2.5F}, {12, 2.55F}, {1.8F, 0.65F}, {0.4F, 0.4F}};

struct kerb_tracks_settings kerb_tracks_defaults(void)
{
    return (struct kerb_tracks_settings){.fps = NAN,
                                         .unit = KERB_UNIT_UNSTATED,
                                         .kind = -1,
                                         .pixel_error = 1,
                                         .max_error = 0.5,
                                         .every = 0.1,
                                         .max_gap = NAN};
}

/* A matrix may have either sign, so the ground is taken to be the side of the horizon where most fixes are.
 */
static bool from_pixels(struct kerb_fixes *fixes, const struct kerb_homography *homography,
                        const struct kerb_tracks_settings *settings, struct kerb_warnings *warnings,
                        struct kerb_error *error)
{
    double side = 0.5;
    for (uint32_t i = 0; i < fixes->all.count; i++)
        side += copysign(1, kerb_homography_depth(homography, fixes->all.items[i].at));
    uint32_t kept = 0;
    for (uint32_t i = 0; i < fixes->all.count; i++) {
        struct kerb_fix fix = fixes->all.items[i];
        const char *file = fixes->files.items[fixes->subjects.items[fix.subject].file];
        bool on_ground = side * kerb_homography_depth(homography, fix.at) > 0;
        double spread = 0;
        fix.at = kerb_along((struct kerb_vec){0}, kerb_homography_apply(homography, fix.at, &spread),
                            fixes->metres);
        spread *= settings->pixel_error * fixes->metres;
        if (!on_ground)
            kerb_warn(warnings, "a pixel lies beyond the horizon, and is left out", "%s: line %u", file,
                      fix.line);
        else if (spread <= settings->max_error)
            fixes->all.items[kept++] = fix;
        else
            kerb_warn(warnings, "a place is less certain than --max-error, and is left out",
                      "%s: line %u, %.2g m", file, fix.line, spread);
    }
    fixes->all.count = kept;
    return kept > 0 ||
           KERB_FAIL(error, "%s: no place is certain to %g m: check the homography, or raise --max-error",
                     fixes->files.items[0], settings->max_error);
}

static bool choose_crs(const struct kerb_fixes *fixes, const char *asked, char **crs)
{
    if (asked)
        return (*crs = strdup(asked)) != NULL;
    struct kerb_vec *points = NULL;
    if (!KERB_ALLOCATE(points, fixes->all.count))
        return false;
    for (uint32_t i = 0; i < fixes->all.count; i++)
        points[i] = fixes->all.items[i].at;
    *crs = kerb_crs_centred_on(kerb_lonlat_centre(points, fixes->all.count));
    free(points);
    return *crs != NULL;
}

static bool project(struct kerb_fixes *fixes, const char *asked, char **crs, struct kerb_error *error)
{
    if (!fixes->lonlat && !asked)
        return true;
    if (!choose_crs(fixes, asked, crs))
        return KERB_NO_MEMORY(error);
    struct kerb_projection *projection = kerb_projection_open(*crs, error);
    if (!projection)
        return KERB_FAIL_WITHIN(error, "--crs");
    bool ok = true;
    for (struct kerb_fix *fix = fixes->all.items; ok && fixes->lonlat && fix < KERB_END_OF(fixes->all); fix++)
        ok = kerb_projection_from_lonlat(projection, &fix->at, 1) ||
             KERB_FAIL(error,
                       "%s: line %u: the place is outside the CRS: check that lon and lat are not swapped",
                       fixes->files.items[fixes->subjects.items[fix->subject].file], fix->line);
    kerb_projection_close(projection);
    return ok;
}

/* A fix, with what orders it in its frame. */
struct entry {
    const struct kerb_fix *fix;
    const char *id;
};

/* Shorter ids come first, which puts numbers in order. */
static int compare_entries(const void *left, const void *right)
{
    const struct entry *a = left;
    const struct entry *b = right;
    if (a->fix->time != b->fix->time)
        return a->fix->time < b->fix->time ? -1 : 1;
    size_t lengths[] = {strlen(a->id), strlen(b->id)};
    return lengths[0] != lengths[1] ? (lengths[0] > lengths[1]) - (lengths[0] < lengths[1])
                                    : strcmp(a->id, b->id);
}

struct writing {
    const struct kerb_fixes *fixes;
    struct kerb_track_writer *writer;
    uint32_t *numbers;           /* for each subject */
    struct kerb_sample *samples; /* room for one of each */
};

static bool write_frame(const struct writing *writing, const struct entry *entries, uint32_t count,
                        struct kerb_error *error)
{
    const struct kerb_fixes *fixes = writing->fixes;
    double time = entries->fix->time;
    for (uint32_t i = 0; i < count; i++) {
        const struct kerb_fix *fix = entries[i].fix;
        const struct kerb_subject *subject = &fixes->subjects.items[fix->subject];
        const float *usual = usual_bodies[subject->kind];
        struct kerb_agent agent = {subject->id,
                                   time,
                                   0,
                                   subject->length > 0 ? subject->length : usual[0],
                                   subject->width > 0 ? subject->width : usual[1],
                                   .kind = subject->kind};
        if (fix == fixes->all.items + subject->first &&
            !kerb_track_depart(writing->writer, &agent, &writing->numbers[fix->subject], error))
            return false;
        writing->samples[i] = (struct kerb_sample){fix->at.x,
                                                   fix->at.y,
                                                   fix->z,
                                                   fix->heading,
                                                   fix->speed,
                                                   fix->accel,
                                                   .lane = KERB_NONE,
                                                   .agent = writing->numbers[fix->subject]};
    }
    if (!kerb_track_write_frame(writing->writer, &(struct kerb_frame){time, writing->samples, count, NULL},
                                error))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        const struct kerb_subject *subject = &fixes->subjects.items[entries[i].fix->subject];
        const struct kerb_fix *first = fixes->all.items + subject->first;
        if (entries[i].fix != first + subject->count - 1)
            continue;
        double distance = 0;
        for (const struct kerb_fix *fix = first; fix < entries[i].fix; fix++)
            distance += kerb_distance(fix->at, fix[1].at);
        if (!kerb_track_arrive(writing->writer, writing->samples[i].agent, time, distance, error))
            return false;
    }
    return true;
}

static bool write_tracks(const struct kerb_fixes *fixes, const struct kerb_world *world,
                         struct kerb_track_settings settings, struct kerb_output *output,
                         struct kerb_error *error)
{
    struct writing writing = {.fixes = fixes};
    struct entry *entries = NULL;
    uint32_t count = fixes->all.count;
    bool ok = (KERB_ALLOCATE(entries, count) && KERB_ALLOCATE(writing.numbers, fixes->subjects.count) &&
               KERB_ALLOCATE(writing.samples, fixes->subjects.count)) ||
              KERB_NO_MEMORY(error);
    for (uint32_t i = 0; ok && i < count; i++)
        entries[i] =
            (struct entry){&fixes->all.items[i], fixes->subjects.items[fixes->all.items[i].subject].id};
    if (ok)
        qsort(entries, count, sizeof *entries, compare_entries);
    ok = ok && kerb_track_create(&writing.writer, world, output, settings, error);
    for (uint32_t start = 0, end = 1; ok && end <= count; end++)
        if (end == count || entries[end].fix->time != entries[start].fix->time) {
            ok = write_frame(&writing, entries + start, end - start, error);
            start = end;
        }
    ok = ok && kerb_track_finish(writing.writer, error);
    kerb_track_writer_free(writing.writer);
    free(writing.numbers);
    free(writing.samples);
    free(entries);
    return ok;
}

static bool read_files(struct kerb_fixes *fixes, const struct kerb_words *paths,
                       const struct kerb_tracks_settings *settings, struct kerb_warnings *warnings,
                       struct kerb_error *error)
{
    struct kerb_track_layout layout;
    struct kerb_homography homography = {0};
    bool ok =
        kerb_track_layout_parse(&layout, settings->columns, error) &&
        (!settings->homography || kerb_homography_read(&homography, settings->homography, warnings, error));
    for (uint32_t i = 0; ok && (i == 0 || i < paths->count); i++)
        ok =
            kerb_fixes_read(fixes, paths->count ? paths->items[i] : NULL, &layout, settings, warnings, error);
    kerb_track_layout_free(&layout);
    return ok &&
           (fixes->all.count > 0 ||
            KERB_FAIL(error, "%s: there is no row with a place", fixes->files.items[0])) &&
           (!settings->homography || from_pixels(fixes, &homography, settings, warnings, error));
}

bool kerb_tracks_import(const struct kerb_words *paths, const struct kerb_tracks_settings *settings,
                        const char *provenance, struct kerb_output *output, struct kerb_warnings *warnings,
                        struct kerb_error *error)
{
    struct kerb_fixes fixes = {0};
    struct kerb_world world = {0};
    double max_gap = settings->max_gap;
    double interval = 0;
    bool ok = read_files(&fixes, paths, settings, warnings, error) &&
              project(&fixes, settings->crs, &world.graph.crs, error) &&
              kerb_fixes_arrange(&fixes, &max_gap, &interval, warnings, error) &&
              kerb_fixes_resample(&fixes, settings->every, max_gap, warnings, error) &&
              kerb_world_record(&world, "csv2traj", provenance, error);
    if (settings->every > 0 || interval == 0)
        interval = settings->every > 0 ? settings->every : 1;
    ok = ok && write_tracks(&fixes, &world, (struct kerb_track_settings){interval, settings->compress},
                            output, error);
    kerb_world_free(&world);
    for (uint32_t i = 0; i < fixes.subjects.count; i++)
        free(fixes.subjects.items[i].id);
    for (uint32_t i = 0; i < fixes.files.count; i++)
        free(fixes.files.items[i]);
    free(fixes.subjects.items);
    free(fixes.files.items);
    free(fixes.all.items);
    return ok;
}
