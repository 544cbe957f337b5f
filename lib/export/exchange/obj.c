/* Wavefront OBJ: the scenery, as an object for each material. */
#include "base/c_locale.h"
#include "export/exchange/job.h"
#include "export/exchange/mesh.h"

#include "base/text/escape.h"

#include <string.h>

enum {
    DECIMALS = 3
};

static void print_materials(FILE *file)
{
    const double gamma = 2.2; /* an MTL file's colours are as they are shown */
    for (const struct kerb_finish *finish = kerb_finishes; finish < kerb_finishes + KERB_SCENERY_COUNT;
         finish++) {
        (void)fprintf(file, "newmtl %s\n", finish->name);
        for (int i = 0; i < 3; i++)
            kerb_print_number(file, i ? " " : "Kd ", pow(finish->colour[i], 1 / gamma), DECIMALS);
        (void)fputc('\n', file);
    }
}

/* The text is escaped, so that it cannot start a line of its own, and a space follows it, so that a backslash
 * cannot join the next one. */
static void print_line(FILE *file, const char *opening, const char *text)
{
    (void)fputs(opening, file);
    kerb_print_escaped(file, text, "");
    (void)fputs(*text && text[strlen(text) - 1] == '\\' ? " \n" : "\n", file);
}

static void print_head(const struct kerb_job *job, struct kerb_vec origin)
{
    (void)kerb_fprintf(job->file,
                       "# Metres: x east, y up, z south. The origin is at %.0f,%.0f in the network.\n",
                       origin.x, origin.y);
    if (job->world->graph.crs)
        print_line(job->file, "# CRS: ", job->world->graph.crs);
    if (*kerb_world_credit(job->world))
        print_line(job->file, "# ", kerb_world_credit(job->world));
    const struct kerb_output *materials = job->outputs[1];
    if (materials) {
        const char *slash = strrchr(materials->name, '/');
        print_line(job->file, "mtllib ", slash ? slash + 1 : materials->name);
        print_materials(materials->file);
    }
}

static void print_mesh(FILE *file, const struct kerb_mesh *mesh, const char *name, double first)
{
    (void)fprintf(file, "o %s\nusemtl %s", name, name);
    for (uint32_t i = 0; i < mesh->vertices.count; i++)
        for (int axis = 0; axis < 3; axis++)
            kerb_print_number(file, axis ? " " : "\nv ", mesh->vertices.items[i].at[axis], DECIMALS);
    for (uint32_t i = 0; i < mesh->corners.count; i++)
        kerb_print_number(file, i % 3 ? " " : "\nf ", first + mesh->corners.items[i], 0);
    (void)fputc('\n', file);
}

bool kerb_write_obj(struct kerb_job *job)
{
    struct kerb_mesh meshes[KERB_SCENERY_COUNT] = {0};
    struct kerb_vec origin;
    (void)kerb_mesh_origin(job->world, &origin);
    bool ok = kerb_mesh_scenery(meshes, job->world, origin, job->warnings, job->error);
    if (ok)
        print_head(job, origin);
    double first = 1;
    for (int i = 0; i < KERB_SCENERY_COUNT; i++) {
        if (ok && meshes[i].corners.count) {
            print_mesh(job->file, &meshes[i], kerb_finishes[i].name, first);
            first += meshes[i].vertices.count;
        }
        kerb_mesh_free(&meshes[i]);
    }
    return ok;
}
