/* Checkpoints as files. Each carries a digest of itself, so one that was damaged is never taken for a
 * result. */
#include "calib/checkpoint.h"

#include "base/files/input.h"
#include "base/limits.h"
#include "base/version.h"
#include "calib/site.h"
#include "models/parameters/junction_values.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char format[] = "kerb-calibration-ledger";

enum {
    /* A trail means something only to the search that left it. Count this up with any change to the search or
     * to the errors. The first method's files have no number. */
    METHOD = 2,
    DIGEST_SIZE = 17
};

static json_t *digest_text(uint64_t digest)
{
    char text[DIGEST_SIZE];
    (void)snprintf(text, sizeof text, "%016" PRIx64, digest);
    return json_string(text);
}

static uint64_t digest_of_fit_parameters(const struct kerb_plan *plan)
{
    uint64_t digest = 0;
    for (int kind = 0; kind < KERB_KIND_COUNT; kind++)
        for (uint32_t i = 0; i < plan->fit_parameters[kind].count; i++) {
            const struct kerb_fit_parameter *fit_parameter = &plan->fit_parameters[kind].items[i];
            const double scale[] = {fit_parameter->low, fit_parameter->high, fit_parameter->knee};
            digest = kerb_digest(kerb_digest(digest, scale, sizeof scale), fit_parameter->parameter.name,
                                 strlen(fit_parameter->parameter.name));
        }
    return digest;
}

static uint64_t digest_of_scene(const struct kerb_replay *replay)
{
    const struct kerb_world *world = replay->settings.scene;
    const struct kerb_scene *scenes[] = {&world->network.surfaces, &world->graph.scene};
    uint64_t digest = 0;
    for (int i = 0; i < 2; i++) {
        digest =
            kerb_digest(digest, scenes[i]->corners.items, scenes[i]->corners.count * sizeof(struct kerb_vec));
        for (uint32_t zone = 0; zone < scenes[i]->zones.count; zone++) {
            const double facts[] = {scenes[i]->zones.items[zone].kinds, scenes[i]->zones.items[zone].speed};
            digest = kerb_digest(digest, facts, sizeof facts);
        }
    }
    for (uint32_t i = 0; i < world->network.speed_limits.count; i++)
        digest = kerb_digest(digest, &world->network.speed_limits.items[i].speed_limit, sizeof(float));
    return digest;
}

static json_t *describe_start(const struct kerb_parameters *start)
{
    json_t *changes = json_object();
    struct kerb_parameter parameter;
    for (uint32_t i = 0; changes && kerb_parameter_describe(i, &parameter); i++) {
        double value = kerb_parameter_get(start, &parameter);
        if (value != parameter.initial &&
            json_object_set_new(changes, parameter.name, json_real(value)) != 0) {
            json_decref(changes);
            return NULL;
        }
    }
    for (struct kerb_junction_value own = {0}; changes && kerb_junction_value_next(start, &own);) {
        if (json_object_set_new(changes, own.name, json_real(own.value)) != 0) {
            json_decref(changes);
            return NULL;
        }
    }
    return changes;
}

static json_t *describe_settings(const struct kerb_plan *plan)
{
    const struct kerb_replay_settings *replay = &plan->replay->settings;
    const struct kerb_fit_settings *own = &plan->settings;
    return json_pack(
        "{ss ss so so so so ss ss sf sf sb sb sf sI sI sI sI sI sI si}", "version", KERB_VERSION, "model",
        kerb_fitted_model_names[replay->model], "tracks", digest_text(plan->replay->recording->digest),
        "scene", digest_text(digest_of_scene(plan->replay)), "fit",
        digest_text(digest_of_fit_parameters(plan)), "params", describe_start(&plan->start), "desired_speed",
        kerb_pace_rule_names[replay->pace], "side", replay->side == KERB_DRIVE_LEFT ? "left" : "right",
        "velocity_span", replay->velocity_span, "step", replay->step, "evaluate", own->evaluate, "per_driver",
        own->per_driver, "holdout", own->holdout, "sample", (json_int_t)own->sample, "starts",
        (json_int_t)own->starts, "effort", (json_int_t)own->effort, "grid", (json_int_t)own->grid,
        "bootstrap", (json_int_t)own->bootstrap, "seed", (json_int_t)own->seed, "method", METHOD);
}

json_t *kerb_checkpoint_start(const struct kerb_plan *plan, uint32_t shard, uint32_t shard_count)
{
    json_t *checkpoint =
        json_pack("{ss so so si si si s[]}", "format", format, "settings", describe_settings(plan), "site",
                  kerb_recorded_site_describe(plan), "shard", (int)shard + 1, "shards", (int)shard_count,
                  "blocks", (int)plan->blocks.count, "tasks");
    for (uint32_t i = 0; checkpoint && i < plan->blocks.count * plan->rounds; i++)
        if (json_array_append_new(json_object_get(checkpoint, "tasks"), json_null()) != 0) {
            json_decref(checkpoint);
            return NULL;
        }
    return checkpoint;
}

static int digest_bytes(const char *bytes, size_t size, void *digest)
{
    *(uint64_t *)digest = kerb_digest(*(uint64_t *)digest, bytes, size);
    return 0;
}

static json_t *digest_of(const json_t *checkpoint)
{
    uint64_t digest = 0;
    return json_dump_callback(checkpoint, digest_bytes, &digest, JSON_COMPACT) == 0 ? digest_text(digest)
                                                                                    : NULL;
}

bool kerb_checkpoint_write(const json_t *checkpoint, struct kerb_output *output, struct kerb_error *error)
{
    json_t *sealed = json_copy((json_t *)checkpoint);
    bool ok = json_object_set_new(sealed, "digest", digest_of(checkpoint)) == 0;
    bool written = ok && json_dumpf(sealed, output->file, JSON_COMPACT) == 0;
    json_decref(sealed);
    (void)fputc('\n', output->file);
    return kerb_output_flush(output, error) && (written || KERB_NO_MEMORY(error));
}

static bool check_checkpoint(json_t *checkpoint, bool cut_off, struct kerb_error *error)
{
    if (cut_off)
        return KERB_FAIL(error, "it is cut off: make it again");
    if (strcmp(kerb_json_text(checkpoint, "format"), format) != 0)
        return KERB_FAIL(error, "this is not a shard or a checkpoint of calibrate");
    json_t *stated = json_incref(json_object_get(checkpoint, "digest"));
    (void)json_object_del(checkpoint, "digest");
    json_t *found = digest_of(checkpoint);
    bool sound = json_equal(stated, found);
    json_decref(stated);
    json_decref(found);
    double blocks = kerb_json_number(checkpoint, "blocks");
    double shard = kerb_json_number(checkpoint, "shard");
    return (sound && blocks >= 1 && blocks <= (double)json_array_size(json_object_get(checkpoint, "tasks")) &&
            shard >= 1 && shard <= kerb_json_number(checkpoint, "shards") &&
            kerb_json_number(checkpoint, "shards") < INT32_MAX) ||
           KERB_FAIL(error, "it is damaged: make it again");
}

bool kerb_checkpoint_read(json_t **checkpoint, const char *path, struct kerb_error *error)
{
    struct kerb_input *input = NULL;
    char *bytes = NULL;
    size_t size = 0;
    *checkpoint = NULL;
    bool ok = kerb_input_open(&input, path, error) &&
              kerb_input_read_all(input, KERB_LARGEST_DOCUMENT, &bytes, &size, error);
    if (ok) {
        *checkpoint = json_loadb(bytes, size, 0, NULL);
        ok = check_checkpoint(*checkpoint, !*checkpoint && strstr(bytes, format), error) ||
             KERB_FAIL_WITHIN(error, "%s", kerb_input_name(input));
    }
    if (!ok) {
        json_decref(*checkpoint);
        *checkpoint = NULL;
    }
    free(bytes);
    kerb_input_close(input);
    return ok;
}

const char *kerb_checkpoint_difference(const json_t *a, const json_t *b)
{
    if (kerb_json_number(json_object_get(a, "settings"), "method") !=
        kerb_json_number(json_object_get(b, "settings"), "method"))
        return "method";
    const char *key = NULL;
    const json_t *value = NULL;
    json_object_foreach(json_object_get(a, "settings"), key, value)
    {
        if (!json_equal(value, json_object_get(json_object_get(b, "settings"), key)))
            return key;
    }
    if (!json_equal(json_object_get(a, "shards"), json_object_get(b, "shards")))
        return "number of shards";
    return json_array_size(json_object_get(a, "tasks")) == json_array_size(json_object_get(b, "tasks"))
               ? NULL
               : "number of tasks";
}

/* `seen` has the name of the file that brought each shard, by its number. */
static bool add_shard(json_t *merged, const json_t *shard, const char *name, const char *first, json_t *seen,
                      struct kerb_error *error)
{
    const char *difference = kerb_checkpoint_difference(merged, shard);
    if (difference)
        return KERB_FAIL(
            error,
            "%s: it differs from %s in its %s: run every shard with the same release, tracks and options",
            name, first, difference);
    size_t number = (size_t)kerb_json_number(shard, "shard");
    size_t count = (size_t)kerb_json_number(shard, "shards");
    char key[DIGEST_SIZE];
    (void)snprintf(key, sizeof key, "%zu", number);
    if (json_object_get(seen, key))
        return KERB_FAIL(error, "%s: it is shard %zu/%zu, and so is %s: give each once", name, number, count,
                         kerb_json_text(seen, key));
    json_t *tasks = json_object_get(shard, "tasks");
    for (size_t i = number - 1; i < json_array_size(tasks); i += count) {
        if (!json_object_get(json_array_get(tasks, i), "fit"))
            return KERB_FAIL(
                error, "%s: it is the checkpoint of a shard that has not finished: run that again", name);
        if (json_array_set(json_object_get(merged, "tasks"), i, json_array_get(tasks, i)) != 0)
            return KERB_NO_MEMORY(error);
    }
    return json_object_set_new(seen, key, json_string_nocheck(name)) == 0 || KERB_NO_MEMORY(error);
}

static bool check_all_seen(const json_t *merged, const json_t *seen, const char *first,
                           struct kerb_error *error)
{
    size_t count = (size_t)kerb_json_number(merged, "shards");
    for (size_t number = 1; number <= count; number++) {
        char key[2 * DIGEST_SIZE];
        (void)snprintf(key, sizeof key, "%zu", number);
        if (!json_object_get(seen, key))
            return KERB_FAIL(error,
                             "%s: shard %zu/%zu is missing, of %zu that are: run it, and name them all",
                             first, number, count, count - json_object_size(seen));
    }
    return true;
}

bool kerb_checkpoint_merge(json_t **checkpoint, const struct kerb_words *paths, struct kerb_error *error)
{
    const char *first = paths->count ? paths->items[0] : "standard input";
    json_t *seen = json_object();
    bool ok = kerb_checkpoint_read(checkpoint, paths->count ? first : NULL, error) &&
              add_shard(*checkpoint, *checkpoint, first, first, seen, error);
    for (uint32_t i = 1; ok && i < paths->count; i++) {
        json_t *shard = NULL;
        ok = kerb_checkpoint_read(&shard, paths->items[i], error) &&
             add_shard(*checkpoint, shard, paths->items[i], first, seen, error);
        json_decref(shard);
    }
    ok = ok && check_all_seen(*checkpoint, seen, first, error);
    json_decref(seen);
    return ok;
}
