/* traj2csv: trajectories to CSV. */
#include "export/track_csv.h"
#include "shared/tool.h"

#include <inttypes.h>

static bool convert(struct tool *tool, const struct kerb_csv_selection *selection)
{
    struct kerb_output *output = tool_open(tool, tool->output, TOOL_TEXT);
    struct kerb_track_reader *reader = NULL;
    struct kerb_track_csv *csv = NULL;
    bool sound = output && kerb_track_open(&reader, tool->input, KERB_NEED_TRACKS, &tool->error) &&
                 kerb_track_csv_create(&csv, reader, selection, output, &tool->error);
    for (bool more = sound; more;) {
        struct kerb_event event;
        sound =
            kerb_track_next(reader, &event, &tool->error) && kerb_track_csv_add(csv, &event, &tool->error);
        more = sound && event.type != KERB_EVENT_END;
        /* In a pipe, the tool upstream has the line. */
        if (more && event.type == KERB_EVENT_FRAME && tool->input)
            tool_progress(tool, "%.0f s, %" PRIu64 " rows", event.time, kerb_track_csv_row_count(csv));
    }
    if (sound && kerb_track_csv_row_count(csv) == 0)
        kerb_warn(&tool->warnings, "there are no rows", "%s",
                  kerb_track_interval(reader) > 0 ? "no agent of these kinds is abroad at these times"
                                                  : "the run has no frames: give simrun --every 1");
    kerb_track_csv_free(csv);
    kerb_track_close(reader);
    return sound;
}

int main(int argc, char **argv)
{
    struct kerb_csv_selection selection = {.from = -INFINITY, .to = INFINITY};
    const char *columns = "t,id,kind,x,y,z,heading,speed,accel,length,width";
    bool lonlat = false;
    struct kerb_words kinds = {0};
    const struct kerb_option options[] = {
        {"lonlat", NULL, "add the columns lon and lat, in WGS 84", .flag = &lonlat},
        {"columns", "LIST",
         "the columns, in order; there are also link, lane, junction, position, left_indicator, "
         "right_indicator, brake_light, wheel_angle, lon, lat, type, articulation, hitch_x, hitch_y, "
         "tractor_heading and trailer_heading, and the groups default, all and trailer",
         .text = &columns},
        {"from", "TIME", "leave out earlier frames", .number = &selection.from, .low = -INFINITY,
         .high = INFINITY, .clock = true},
        {"to", "TIME", "leave out later frames", .number = &selection.to, .low = -INFINITY, .high = INFINITY,
         .clock = true},
        {"kind", "LIST", "keep only these of car, truck, bus, bicycle and pedestrian", .list = &kinds},
    };
    const struct kerb_command command = {"traj2csv",
                                         "Writes trajectories as CSV, a row for each agent in each frame.",
                                         "simrun --trips 200 town.road | traj2csv --lonlat > tracks.csv\n"
                                         "traj2csv --kind bus --from 600 --columns t,id,speed,link run.traj",
                                         options, .option_count = KERB_COUNT_OF(options)};
    struct tool tool;
    tool_start(&tool, &command, argc, argv);

    if (!kerb_csv_select_columns(&selection, columns, &tool.error) ||
        (lonlat && !kerb_csv_select_columns(&selection, "lon,lat", &tool.error)))
        tool_misuse(&tool, "--columns: %s", tool.error.message);
    selection.kinds = kinds.count ? 0 : KERB_ALL_KINDS;
    for (uint32_t i = 0; i < kinds.count; i++)
        if (!kerb_csv_select_kinds(&selection, kinds.items[i], &tool.error))
            tool_misuse(&tool, "--kind: %s", tool.error.message);
    if (selection.from > selection.to)
        tool_misuse(&tool, "--from %g is later than --to %g", selection.from, selection.to);
    return tool_finish(&tool, convert(&tool, &selection));
}
