/* The agents of a simulation, and the rows of stored trajectories, under traj2csv's names. */
#include "geom/projection.h"
#include "public/handle.h"

enum column {
    T,
    ID,
    KIND,
    X,
    Y,
    Z,
    HEADING,
    SPEED,
    ACCEL,
    LENGTH,
    WIDTH,
    LINK,
    LANE,
    JUNCTION,
    POSITION,
    LEFT_INDICATOR,
    RIGHT_INDICATOR,
    BRAKE_LIGHT,
    WHEEL_ANGLE,
    TYPE,
    ARTICULATION,
    LINK_ID,
    JUNCTION_ID,
    LANE_ROW,
    LON,
    LAT,
    TRACK_COLUMN_COUNT,
    WAITING = TRACK_COLUMN_COUNT,
    SIGNAL,
    SIGNAL_DISTANCE,
    COLUMN_COUNT
};

static const struct kerb_column columns[COLUMN_COUNT] = {{"t", 'n', true},
                                                         {"id", 't', true},
                                                         {"kind", 't', true},
                                                         {"x", 'n', true},
                                                         {"y", 'n', true},
                                                         {"z", 'n', true},
                                                         {"heading", 'n', true},
                                                         {"speed", 'n', true},
                                                         {"accel", 'n', true},
                                                         {"length", 'n', true},
                                                         {"width", 'n', true},
                                                         {"link", 'i', false},
                                                         {"lane", 'i', false},
                                                         {"junction", 'i', false},
                                                         {"position", 'n', false},
                                                         {"left_indicator", 'i', false},
                                                         {"right_indicator", 'i', false},
                                                         {"brake_light", 'i', false},
                                                         {"wheel_angle", 'n', false},
                                                         {"type", 't', false},
                                                         {"articulation", 'n', false},
                                                         {"link_id", 't', false},
                                                         {"junction_id", 't', false},
                                                         {"lane_row", 'i', false},
                                                         {"lon", 'n', false},
                                                         {"lat", 'n', false},
                                                         {"waiting", 'n', false},
                                                         {"signal", 'i', false},
                                                         {"signal_distance", 'n', false}};

enum {
    TRACK_ROWS = 1 << 16 /* at once */
};

struct row {
    union kerb_value values[COLUMN_COUNT];
    struct kerb_source_id place; /* of its link or junction */
};

static void describe_body(const struct kerb_agent *agent, const struct kerb_sample *sample,
                          union kerb_value *row)
{
    const double degrees = 1 / KERB_DEGREES(1);
    double heading = sample->heading * degrees;
    row[ID].text = agent->id;
    row[KIND].text = kerb_kind_name(agent->kind);
    row[TYPE].text = agent->type ? agent->type : row[KIND].text;
    row[X].number = sample->x;
    row[Y].number = sample->y;
    row[Z].number = sample->z;
    row[HEADING].number = heading - 2 * KERB_PI * degrees * floor(sample->heading / (2 * KERB_PI));
    row[SPEED].number = sample->speed;
    row[ACCEL].number = sample->accel;
    row[LENGTH].number = agent->length;
    row[WIDTH].number = agent->width;
    row[LEFT_INDICATOR].number = (sample->lights & KERB_LIGHT_LEFT) != 0;
    row[RIGHT_INDICATOR].number = (sample->lights & KERB_LIGHT_RIGHT) != 0;
    row[BRAKE_LIGHT].number = (sample->lights & KERB_LIGHT_BRAKE) != 0;
    row[WHEEL_ANGLE].number = sample->wheel_angle * degrees;
    row[ARTICULATION].number = agent->hitch > 0 ? sample->articulation * degrees : NAN;
}

static void describe_place(const struct kerb_tabulation *table, const struct kerb_world *world,
                           const struct kerb_sample *sample, struct row *row)
{
    const struct kerb_network *network = &world->network;
    union kerb_value *values = row->values;
    values[LINK].number = values[LANE].number = values[LANE_ROW].number = values[JUNCTION].number = -1;
    values[LINK_ID].text = values[JUNCTION_ID].text = "";
    values[POSITION].number = sample->lane == KERB_NONE ? NAN : sample->position;
    if (sample->lane < network->lanes.count) {
        uint32_t link = network->lanes.items[sample->lane].link;
        values[LINK].number = link;
        values[LANE].number = sample->lane - network->links.items[link].first_lane;
        values[LANE_ROW].number = sample->lane;
        values[LINK_ID].text = row->place.text;
        if (kerb_tabulation_wants(table, LINK_ID))
            row->place = kerb_link_id(&world->graph, network, link);
    } else if (sample->lane != KERB_NONE) {
        uint32_t lane = network->connections.items[sample->lane - network->lanes.count].from_lane;
        uint32_t junction = network->links.items[network->lanes.items[lane].link].to;
        values[JUNCTION].number = junction;
        values[JUNCTION_ID].text = row->place.text;
        if (kerb_tabulation_wants(table, JUNCTION_ID))
            row->place = kerb_junction_id(&world->graph, network, junction);
    }
}

static bool wants_lonlat(const struct kerb_tabulation *table)
{
    return kerb_tabulation_wants(table, LON) || kerb_tabulation_wants(table, LAT);
}

/* In a network in local metres there are none. */
static bool place_on_globe(struct kerb *kerb, union kerb_value *row)
{
    struct kerb_vec point = {row[X].number, row[Y].number};
    const char *crs = kerb->world.graph.crs;
    if (crs && !kerb->projection && !(kerb->projection = kerb_projection_open(crs, &kerb->error)))
        return false;
    bool placed = crs && kerb_projection_to_lonlat(kerb->projection, &point, 1);
    row[LON].number = placed ? point.x : NAN;
    row[LAT].number = placed ? point.y : NAN;
    return true;
}

static bool fill_agents(struct kerb *kerb, struct kerb_tabulation *table)
{
    const uint32_t posed = 1U << X | 1U << Y | 1U << Z | 1U << HEADING | 1U << WHEEL_ANGLE |
                           1U << ARTICULATION | 1U << LON | 1U << LAT;
    struct kerb_sim *sim = kerb->stepped->run.sim;
    struct kerb_detectors *detectors = &sim->detectors;
    if (!kerb_detectors_sample(detectors, &sim->core, table->wanted & posed))
        return KERB_NO_MEMORY(&kerb->error);
    kerb_tabulation_begin(table, detectors->samples.count);
    struct row row = {.values[T] = {sim->core.now}};
    for (uint32_t i = 0; i < detectors->samples.count; i++) {
        const struct kerb_sample *sample = &detectors->samples.items[i];
        struct kerb_agent agent = kerb_agent_of(&sim->core, sample->agent);
        describe_body(&agent, sample, row.values);
        describe_place(table, &kerb->world, sample, &row);
        if (wants_lonlat(table) && !place_on_globe(kerb, row.values))
            return false;
        row.values[WAITING].number = kerb_waited(detectors, sample->agent);
        if (kerb_tabulation_wants(table, SIGNAL) || kerb_tabulation_wants(table, SIGNAL_DISTANCE)) {
            double distance = NAN;
            uint32_t signal = kerb_next_signal(&sim->control, sample, &distance);
            row.values[SIGNAL].number = kerb_row_or_none(signal);
            row.values[SIGNAL_DISTANCE].number = signal == KERB_NONE ? NAN : distance;
        }
        kerb_tabulation_add(table, row.values);
    }
    return true;
}

/* A stream holds these in whole thousandths, so any more digits are only those of a float. */
static void round_as_stored(union kerb_value *row)
{
    const enum column rounded[] = {X, Y, Z, SPEED, ACCEL, LENGTH, WIDTH, POSITION};
    const double thousand = 1000;
    for (uint32_t i = 0; i < KERB_COUNT_OF(rounded); i++)
        row[rounded[i]].number = rint(row[rounded[i]].number * thousand) / thousand;
}

static bool fill_tracks(struct kerb *kerb, struct kerb_tabulation *table)
{
    kerb_tabulation_begin(table, TRACK_ROWS);
    struct row row = {.values[LON] = {NAN}, .values[LAT] = {NAN}};
    for (uint32_t i = 0; i < TRACK_ROWS; i++) {
        const struct kerb_sample *sample;
        if (!kerb_next_sample(kerb, &sample))
            return false;
        if (!sample)
            break;
        const struct kerb_world *world = kerb_track_world(kerb->reader);
        row.values[T].number = kerb->event.time;
        describe_body(&kerb->event.agents[sample->agent], sample, row.values);
        describe_place(table, world, sample, &row);
        round_as_stored(row.values);
        if (wants_lonlat(table) && world->graph.crs &&
            !kerb_locate_sample(kerb, sample->x, sample->y, &row.values[LON].number, &row.values[LAT].number))
            return false;
        kerb_tabulation_add(table, row.values);
    }
    return true;
}

const struct kerb_tabulator kerb_agents_form = {"agents", columns, COLUMN_COUNT, fill_agents};
const struct kerb_tabulator kerb_tracks_form = {"tracks", columns, TRACK_COLUMN_COUNT, fill_tracks};
