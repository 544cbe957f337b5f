/* Rows are composed in a buffer that always has room for one more. What is the same in all of an agent's rows
 * is composed once, at its departure. */
#include "export/track_csv.h"

#include "base/limits.h"
#include "base/table/cell.h"
#include "geom/atlas.h"

#include <stdlib.h>
#include <strings.h>

enum {
    COLUMN_COUNT = KERB_CSV_JUNCTION_ID + 1,
    FLUSH_SIZE = 1 << 16,
    ROW_ROOM = COLUMN_COUNT * KERB_NUMBER_ROOM + 3 * KERB_TEXT_ROOM(KERB_LONGEST_ID),
    USUAL_COLUMNS = KERB_CSV_WIDTH + 1,
    LOOK_AHEAD = 8, /* rows */
    SHORT_SIZE = 24,
    TIME_DECIMALS = 6,
    BODY_DECIMALS = 3,
    ANGLE_DECIMALS = 2,
    ACCEL_DECIMALS = 2,
    CENTIMETRES = 100,  /* in a metre */
    DEGREE_DECIMALS = 5 /* those of a degree that make about a metre */
};

static const char *const COLUMN_NAMES[COLUMN_COUNT] = {"t",
                                                       "id",
                                                       "kind",
                                                       "x",
                                                       "y",
                                                       "z",
                                                       "heading",
                                                       "speed",
                                                       "accel",
                                                       "length",
                                                       "width",
                                                       "link",
                                                       "lane",
                                                       "junction",
                                                       "position",
                                                       "left_indicator",
                                                       "right_indicator",
                                                       "brake_light",
                                                       "wheel_angle",
                                                       "lon",
                                                       "lat",
                                                       "type",
                                                       "articulation",
                                                       "hitch_x",
                                                       "hitch_y",
                                                       "tractor_heading",
                                                       "trailer_heading",
                                                       "link_id",
                                                       "junction_id"};

/* A cell that is copied whole, which is quicker than copying only its length. */
struct short_cell {
    char text[SHORT_SIZE - 1];
    uint8_t length;
};

struct label {
    struct short_cell id, kind, length, width;
    char *long_id; /* owned, and instead of `id` if that would not fit */
    bool selected;
};

struct kerb_track_csv {
    struct kerb_csv_selection selection;
    const char *name; /* of the input */
    const struct kerb_graph *graph;
    const struct kerb_network *network;
    struct kerb_output *output;
    struct kerb_atlas *atlas;               /* NULL unless longitude or latitude is wanted */
    int decimals;                           /* of lengths and speeds */
    struct KERB_ARRAY(struct label) labels; /* by agent */
    bool starts_as_usual;                   /* the first columns are the default ones, in their order */
    const struct kerb_agent *agents;        /* of the event in hand */
    struct short_cell time;
    uint64_t row_count;
    size_t used;
    char buffer[FLUSH_SIZE + ROW_ROOM];
};

static bool has_column(const struct kerb_csv_selection *selection, enum kerb_csv_column column)
{
    for (uint32_t i = 0; i < selection->column_count; i++)
        if (selection->columns[i] == column)
            return true;
    return false;
}

static void select_range(struct kerb_csv_selection *selection, enum kerb_csv_column first,
                         enum kerb_csv_column last)
{
    for (enum kerb_csv_column column = first; column <= last; column++)
        if (!has_column(selection, column))
            selection->columns[selection->column_count++] = column;
}

static bool select_column(struct kerb_csv_selection *selection, const char *name, struct kerb_error *error)
{
    if (strcasecmp(name, "default") == 0 || strcasecmp(name, "all") == 0) {
        select_range(selection, KERB_CSV_T,
                     strcasecmp(name, "all") == 0 ? KERB_CSV_WHEEL_ANGLE : KERB_CSV_WIDTH);
        return true;
    }
    if (strcasecmp(name, "trailer") == 0) {
        select_range(selection, KERB_CSV_ARTICULATION, KERB_CSV_TRAILER_HEADING);
        return true;
    }
    char known[COLUMN_COUNT * SHORT_SIZE];
    size_t used = 0;
    for (enum kerb_csv_column column = KERB_CSV_T; column <= KERB_CSV_JUNCTION_ID; column++) {
        if (strcasecmp(name, COLUMN_NAMES[column]) == 0) {
            select_range(selection, column, column);
            return true;
        }
        used += (size_t)snprintf(known + used, sizeof known - used, "%s, ", COLUMN_NAMES[column]);
    }
    return KERB_FAIL(error, "'%s' is not one of %sdefault, all, trailer", name, known);
}

static bool select_kind(struct kerb_csv_selection *selection, const char *name, struct kerb_error *error)
{
    enum kerb_kind kind;
    if (!kerb_kind_parse(name, &kind))
        return KERB_FAIL(error, "'%s' is not one of car, truck, bus, bicycle, pedestrian", name);
    selection->kinds |= KERB_KIND_BIT(kind);
    return true;
}

static bool select_each(struct kerb_csv_selection *selection, const char *list,
                        bool (*select)(struct kerb_csv_selection *, const char *, struct kerb_error *),
                        struct kerb_error *error)
{
    for (;; list++) {
        list += strspn(list, " ");
        char name[2 * SHORT_SIZE];
        size_t length = strcspn(list, ",");
        (void)snprintf(name, sizeof name, "%.*s", (int)length, list);
        if (!select(selection, name, error))
            return false;
        list += length;
        if (!*list)
            return true;
    }
}

bool kerb_csv_select_columns(struct kerb_csv_selection *selection, const char *list, struct kerb_error *error)
{
    return select_each(selection, list, select_column, error);
}

bool kerb_csv_select_kinds(struct kerb_csv_selection *selection, const char *list, struct kerb_error *error)
{
    return select_each(selection, list, select_kind, error);
}

static bool open_atlas(struct kerb_track_csv *csv, const char *crs, struct kerb_error *error)
{
    if (!has_column(&csv->selection, KERB_CSV_LON) && !has_column(&csv->selection, KERB_CSV_LAT))
        return true;
    if (!crs)
        return KERB_FAIL(
            error, "%s: is in local metres, with no place on the globe: leave out lon and lat (--lonlat)",
            csv->name);
    csv->atlas = kerb_atlas_open(crs, error);
    return csv->atlas || KERB_FAIL_WITHIN(error, "%s", csv->name);
}

bool kerb_track_csv_create(struct kerb_track_csv **csv, const struct kerb_track_reader *reader,
                           const struct kerb_csv_selection *selection, struct kerb_output *output,
                           struct kerb_error *error)
{
    struct kerb_track_csv *made;
    *csv = NULL;
    if (!KERB_ALLOCATE(made, 1))
        return KERB_NO_MEMORY(error);
    const struct kerb_world *world = kerb_track_world(reader);
    made->selection = *selection;
    made->name = kerb_track_name(reader);
    made->graph = &world->graph;
    made->network = &world->network;
    made->output = output;
    made->decimals = kerb_track_resolution(reader) > CENTIMETRES ? 3 : 2;
    made->starts_as_usual = selection->column_count >= USUAL_COLUMNS;
    for (uint32_t i = 0; made->starts_as_usual && i < USUAL_COLUMNS; i++)
        made->starts_as_usual = selection->columns[i] == i;
    if (!open_atlas(made, world->graph.crs, error)) {
        free(made);
        return false;
    }
    for (uint32_t i = 0; i < selection->column_count; i++)
        made->used += (size_t)snprintf(made->buffer + made->used, KERB_NUMBER_ROOM, "%s%c",
                                       COLUMN_NAMES[selection->columns[i]],
                                       i + 1 < selection->column_count ? ',' : '\n');
    *csv = made;
    return true;
}

static struct short_cell shorten(const char *start, const char *end)
{
    struct short_cell cell = {.length = (uint8_t)(end - start)};
    memcpy(cell.text, start, cell.length);
    return cell;
}

/* Without the zeros that end its decimals. */
static struct short_cell brief_number(double value, int decimals)
{
    char text[KERB_NUMBER_ROOM];
    const char *end = kerb_cell_put_number(text, value, decimals);
    while (end[-1] == '0')
        end--;
    return shorten(text, end - (end[-1] == '.'));
}

static bool add_label(struct kerb_track_csv *csv, uint32_t number, const struct kerb_agent *agent)
{
    if (number >= csv->labels.count && !KERB_RESIZE(csv->labels, (size_t)number + 1))
        return false;
    struct label *label = &csv->labels.items[number];
    free(label->long_id);
    const char *kind = kerb_kind_name(agent->kind);
    *label = (struct label){.kind = shorten(kind, kind + strlen(kind)),
                            .length = brief_number(agent->length, BODY_DECIMALS),
                            .width = brief_number(agent->width, BODY_DECIMALS),
                            .selected = csv->selection.kinds & KERB_KIND_BIT(agent->kind)};
    char id[ROW_ROOM];
    const char *end = kerb_cell_put_text(id, agent->id);
    if (end - id < SHORT_SIZE) {
        label->id = shorten(id, end);
        return true;
    }
    label->long_id = strndup(id, (size_t)(end - id));
    return label->long_id != NULL;
}

static char *put_short(char *at, const struct short_cell *cell)
{
    memcpy(at, cell, sizeof *cell);
    return at + cell->length;
}

static char *put_flag(char *at, unsigned flag)
{
    *at = flag ? '1' : '0';
    return at + 1;
}

/* A cell that does not apply where the sample is stays empty. */
static char *put_place(char *at, const struct kerb_track_csv *csv, enum kerb_csv_column column,
                       const struct kerb_sample *sample)
{
    const struct kerb_network *network = csv->network;
    bool on_lane = sample->lane < network->lanes.count;
    if (sample->lane == KERB_NONE)
        return at;
    if (column == KERB_CSV_POSITION)
        return kerb_cell_put_measure(at, sample->position, csv->decimals);
    if (on_lane == (column == KERB_CSV_JUNCTION || column == KERB_CSV_JUNCTION_ID))
        return at;
    uint32_t lane =
        on_lane ? sample->lane : network->connections.items[sample->lane - network->lanes.count].from_lane;
    uint32_t link = network->lanes.items[lane].link;
    if (column == KERB_CSV_LANE)
        return kerb_cell_put_number(at, lane - network->links.items[link].first_lane, 0);
    if (column >= KERB_CSV_LINK_ID) {
        struct kerb_source_id id = on_lane
                                       ? kerb_link_id(csv->graph, network, link)
                                       : kerb_junction_id(csv->graph, network, network->links.items[link].to);
        return kerb_cell_put_text(at, id.text);
    }
    return kerb_cell_put_number(at, on_lane ? link : network->links.items[link].to, 0);
}

/* Likewise for an agent without a trailer. */
static char *put_trailer(char *at, const struct kerb_track_csv *csv, enum kerb_csv_column column,
                         const struct kerb_sample *sample)
{
    const struct kerb_rig rig = kerb_agent_rig(&csv->agents[sample->agent]);
    if (!kerb_rig_bends(&rig))
        return at;
    if (column == KERB_CSV_ARTICULATION)
        return kerb_cell_put_number(at, sample->articulation / KERB_DEGREES(1), ANGLE_DECIMALS);
    struct kerb_stance stance = kerb_sample_stance(&rig, sample);
    struct kerb_vec hitch = kerb_rig_hitch(&rig, &stance);
    if (column == KERB_CSV_HITCH_X || column == KERB_CSV_HITCH_Y)
        return kerb_cell_put_number(at, column == KERB_CSV_HITCH_X ? hitch.x : hitch.y, csv->decimals);
    double heading = kerb_heading(column == KERB_CSV_TRACTOR_HEADING ? stance.leading : stance.trailing);
    const double least_shown = KERB_DEGREES(0.005);
    return kerb_cell_put_number(
        at, (heading < -least_shown ? heading + 2 * KERB_PI : kerb_max(heading, 0)) / KERB_DEGREES(1),
        ANGLE_DECIMALS);
}

static inline __attribute__((always_inline)) char *
put_cell(char *at, const struct kerb_track_csv *csv, const struct label *label, enum kerb_csv_column column,
         const struct kerb_sample *sample, struct kerb_vec lonlat)
{
    switch (column) {
    case KERB_CSV_T:
        return put_short(at, &csv->time);
    case KERB_CSV_ID:
        return label->long_id ? stpcpy(at, label->long_id) : put_short(at, &label->id);
    case KERB_CSV_KIND:
        return put_short(at, &label->kind);
    case KERB_CSV_X:
        return kerb_cell_put_measure(at, sample->x, csv->decimals);
    case KERB_CSV_Y:
        return kerb_cell_put_measure(at, sample->y, csv->decimals);
    case KERB_CSV_Z:
        return kerb_cell_put_measure(at, sample->z, csv->decimals);
    case KERB_CSV_HEADING:
        return kerb_cell_put_measure(at, sample->heading * (1 / KERB_DEGREES(1)), ANGLE_DECIMALS);
    case KERB_CSV_SPEED:
        return kerb_cell_put_measure(at, sample->speed, csv->decimals);
    case KERB_CSV_ACCEL:
        return kerb_cell_put_measure(at, sample->accel, ACCEL_DECIMALS);
    case KERB_CSV_LENGTH:
        return put_short(at, &label->length);
    case KERB_CSV_WIDTH:
        return put_short(at, &label->width);
    case KERB_CSV_LEFT_INDICATOR:
        return put_flag(at, sample->lights & KERB_LIGHT_LEFT);
    case KERB_CSV_RIGHT_INDICATOR:
        return put_flag(at, sample->lights & KERB_LIGHT_RIGHT);
    case KERB_CSV_BRAKE_LIGHT:
        return put_flag(at, sample->lights & KERB_LIGHT_BRAKE);
    case KERB_CSV_WHEEL_ANGLE:
        return kerb_cell_put_number(at, sample->wheel_angle * (1 / KERB_DEGREES(1)), 1);
    case KERB_CSV_LON:
        return kerb_cell_put_number(at, lonlat.x, DEGREE_DECIMALS + csv->decimals);
    case KERB_CSV_LAT:
        return kerb_cell_put_number(at, lonlat.y, DEGREE_DECIMALS + csv->decimals);
    case KERB_CSV_TYPE:
        return kerb_cell_put_text(at, csv->agents[sample->agent].type);
    default:
        return column > KERB_CSV_TYPE && column < KERB_CSV_LINK_ID ? put_trailer(at, csv, column, sample)
                                                                   : put_place(at, csv, column, sample);
    }
}

static char *put_row(char *at, const struct kerb_track_csv *csv, const struct kerb_sample *sample,
                     struct kerb_vec lonlat)
{
    const struct label *label = &csv->labels.items[sample->agent];
    uint32_t done = 0;
    if (csv->starts_as_usual) {
#pragma GCC unroll 11
        for (; done < USUAL_COLUMNS; done++) {
            at = put_cell(at, csv, label, (enum kerb_csv_column)done, sample, lonlat);
            *at++ = ',';
        }
    }
    for (; done < csv->selection.column_count; done++) {
        at = put_cell(at, csv, label, csv->selection.columns[done], sample, lonlat);
        *at++ = ',';
    }
    at[-1] = '\n';
    return at;
}

static bool flush(struct kerb_track_csv *csv, struct kerb_error *error)
{
    size_t used = csv->used;
    csv->used = 0;
    return kerb_output_write(csv->output, csv->buffer, used, error);
}

static bool add_frame(struct kerb_track_csv *csv, const struct kerb_frame *frame, struct kerb_error *error)
{
    /* Half of the last decimal shown, so that a limit means the time as it is printed. */
    const double slack = 0.5e-6;
    if (frame->time < csv->selection.from - slack || frame->time > csv->selection.to + slack)
        return true;
    csv->time = brief_number(frame->time, TIME_DECIMALS);
    for (uint32_t row = 0; row < frame->sample_count; row++) {
        const struct kerb_sample *sample = &frame->samples[row];
        if (frame->sample_count - row > LOOK_AHEAD) {
            __builtin_prefetch(&csv->labels.items[sample[LOOK_AHEAD].agent]);
            __builtin_prefetch(&csv->labels.items[sample[LOOK_AHEAD].agent].selected);
        }
        if (!csv->labels.items[sample->agent].selected)
            continue;
        struct kerb_vec lonlat = {sample->x, sample->y};
        if (csv->atlas && !kerb_atlas_to_lonlat(csv->atlas, &lonlat))
            return KERB_FAIL(error, "%s: at %g s, the point %g,%g lies outside its CRS", csv->name,
                             frame->time, sample->x, sample->y);
        csv->used = (size_t)(put_row(csv->buffer + csv->used, csv, sample, lonlat) - csv->buffer);
        csv->row_count++;
        if (csv->used >= FLUSH_SIZE && !flush(csv, error))
            return false;
    }
    return true;
}

bool kerb_track_csv_add(struct kerb_track_csv *csv, const struct kerb_event *event, struct kerb_error *error)
{
    csv->agents = event->agents;
    if (event->type == KERB_EVENT_DEPARTURE)
        return add_label(csv, event->agent, &event->agents[event->agent]) || KERB_NO_MEMORY(error);
    if (event->type == KERB_EVENT_FRAME)
        return add_frame(csv, &event->frame, error);
    return event->type != KERB_EVENT_END || flush(csv, error);
}

uint64_t kerb_track_csv_row_count(const struct kerb_track_csv *csv)
{
    return csv->row_count;
}

void kerb_track_csv_free(struct kerb_track_csv *csv)
{
    if (!csv)
        return;
    for (uint32_t i = 0; i < csv->labels.count; i++)
        free(csv->labels.items[i].long_id);
    free(csv->labels.items);
    kerb_atlas_close(csv->atlas);
    free(csv);
}
