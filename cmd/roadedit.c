/* roadedit: changes a road graph as a scheme says. */
#include "base/files/input.h"
#include "design/scheme/edit.h"
#include "layout/plans.h"
#include "models/parameters/junction_values.h"
#include "shared/tool.h"

struct settings {
    struct kerb_words schemes;
    bool quiet, compress;
};

struct job {
    struct tool *tool;
    const struct settings *settings;
};

static void report(void *context, const char *line)
{
    const struct job *job = context;
    if (!job->settings->quiet)
        tool_say(job->tool, "%s", line);
}

static bool check(const struct kerb_junction_setting *setting, struct kerb_error *error)
{
    struct kerb_gap_values values;
    return setting->use == KERB_FOR_PLANS
               ? kerb_plan_setting_check(setting, error)
               : kerb_gap_values_parse(&values, setting->key, setting->value, error);
}

static bool run(struct tool *tool, const struct settings *settings)
{
    struct kerb_output *output = tool_open(tool, tool->output, TOOL_BINARY);
    struct kerb_world world = {0};
    struct job job = {tool, settings};
    const struct kerb_edit_calls calls = {report, check, &job};
    bool ok = output && kerb_world_read(&world, tool->input, KERB_NEED_GRAPH, &tool->error);
    for (uint32_t i = 0; ok && i < settings->schemes.count; i++)
        ok = kerb_edit_world(&world, settings->schemes.items[i], &calls, &tool->warnings, &tool->error);
    ok = ok && kerb_world_record(&world, "roadedit", tool->settings, &tool->error) &&
         kerb_world_write(&world, output, settings->compress, &tool->error);
    kerb_world_free(&world);
    return ok;
}

int main(int argc, char **argv)
{
    struct settings settings = {0};
    const struct kerb_option options[] = {
        {"scheme", "FILE", "make the changes in this INI file", .list = &settings.schemes},
        {"quiet", NULL, "do not say what each section has changed", .flag = &settings.quiet,
         .incidental = true},
        {"compress", NULL, "deflate the stream", .flag = &settings.compress, .incidental = true},
    };
    const struct kerb_command command = {
        "roadedit", "Changes a road graph by a scheme: closures, limits, lanes, junctions and signals.",
        "roadedit --scheme scheme.ini town.graph | cellify -o after.road", options,
        .option_count = KERB_COUNT_OF(options)};
    struct tool tool;
    tool_start(&tool, &command, argc, argv);
    if (settings.schemes.count == 0)
        tool_misuse(&tool, "give the changes with --scheme FILE.ini");
    for (uint32_t i = 0; i < settings.schemes.count; i++)
        if (kerb_path_is_standard(settings.schemes.items[i]) && kerb_path_is_standard(tool.input))
            tool_misuse(&tool, "the graph and --scheme cannot both come from standard input");
    return tool_finish(&tool, run(&tool, &settings));
}
