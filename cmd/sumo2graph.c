/* sumo2graph: from a SUMO network or scenario to a road graph. */
#include "import/sumo/sumo.h"
#include "shared/heap.h"
#include "shared/tool.h"

static bool run(struct tool *tool)
{
    struct kerb_output *output = tool_open(tool, tool->output, TOOL_BINARY);
    struct kerb_input *input = NULL;
    struct kerb_world world = {0};
    struct kerb_sumo_omissions omissions = {0};
    bool ok = output && kerb_input_open(&input, tool->input, &tool->error) &&
              kerb_sumo_import(input, &world, &omissions, &tool->error) &&
              kerb_world_record(&world, "sumo2graph", tool->settings, &tool->error) &&
              kerb_world_write(&world, output, false, &tool->error);
    if (ok && omissions.count > 0) {
        char text[2 * sizeof omissions];
        kerb_sumo_describe_omissions(&omissions, text, sizeof text);
        tool_say(tool, "warning: %s", text);
    }
    kerb_world_free(&world);
    kerb_input_close(input);
    return ok;
}

int main(int argc, char **argv)
{
    const struct kerb_command command = {
        "sumo2graph", "Reads a SUMO network, or a configuration with all the files that it names.",
        "sumo2graph city.sumocfg | cellify | simrun -o city.traj", NULL, .option_count = 0};
    struct tool tool;
    tool_start(&tool, &command, argc, argv);
    tool_prepare_heap();
    return tool_finish(&tool, run(&tool));
}
