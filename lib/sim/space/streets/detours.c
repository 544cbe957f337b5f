/* The stretches on which a vehicle goes round obstacles. Each runs from one place where it can stand to
 * another, and is taken like a junction: in turn, and only if all of its ground is free. */
#include "sim/space/streets/passage.h"

static const double obstacle_room = 24; /* m from one, in which a bus pulls out or gets back to its side */
static const double run_out = 60;       /* m beyond a detour that the first of a platoon reserves */
static const double booking_after = 8;  /* s of waiting */
static const double booking_cycle = 40; /* s */
static const double booking_pause = 6;  /* s of each with no bookings, in case those hold one another up */

/* The nearest position, before or after this one, at which the vehicle may stand. */
static double standing_place(const struct kerb_space *space, const struct vehicle *vehicle, double position,
                             bool before)
{
    double found = before ? -INFINITY : vehicle->street.end;
    for (uint32_t segment = 0; segment < vehicle->street.segments.count; segment += 2) {
        struct kerb_stretch places = standing_places(space, vehicle, segment_at(vehicle, segment)->shape);
        double from = segment_at(vehicle, segment)->origin + places.from;
        double to = segment_at(vehicle, segment)->origin + places.to;
        if (kerb_stretch_is_empty(places))
            continue;
        if (before && from <= position)
            found = kerb_min(position, to);
        else if (!before && to >= position)
            return kerb_min(kerb_max(position, from), found);
    }
    return found;
}

/* Nobody waits for a detour near an obstacle, where it could be in the way of the very one whom it waits for.
 */
static double waiting_place(const struct kerb_space *space, const struct vehicle *vehicle, double first,
                            double position)
{
    const struct kerb_course *guide = &vehicle->line.guide;
    position = standing_place(space, vehicle, position, true);
    while (position > first && position > guide->items[0].position) {
        struct kerb_box near = KERB_EMPTY_BOX;
        kerb_box_include(&near, guide->items[kerb_line_piece(guide, position)].at,
                         obstacle_room + half_length_of(vehicle));
        uint32_t i = 0;
        while (i < space->obstructions.count && !(space->obstructions.items[i].on_lanes &&
                                                  kerb_boxes_meet(&near, &space->obstructions.items[i].box)))
            i++;
        if (i == space->obstructions.count)
            break;
        position = standing_place(space, vehicle, position - 1, true);
    }
    return kerb_max(position, first);
}

void kerb_detours_add(struct kerb_space *space, struct vehicle *vehicle, double first, double from, double to)
{
    struct passage *street = &vehicle->street;
    double lead = kerb_rig_lead(&street->rig);
    struct detour detour = {waiting_place(space, vehicle, first, from - lead - STANDING_GAP),
                            standing_place(space, vehicle, to + lead, false)};
    while (street->detours.count > 0 && detour.wait < street->detours.items[street->detours.count - 1].end)
        detour.wait = kerb_min(detour.wait, street->detours.items[--street->detours.count].wait);
    space->failed |= !KERB_PUSH(street->detours, detour);
}

double kerb_detours_room(const struct kerb_space *space, const struct vehicle *vehicle, double limit)
{
    const struct detour *detour = next_detour(vehicle);
    double end = kerb_max(kerb_min(detour->end + run_out, limit), detour->end);
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other)) {
        double ahead = other == vehicle ? NAN : position_in_file(vehicle, other);
        double committed = ahead + committed_position(other) - other->driver.position;
        if (ahead > vehicle->driver.position)
            end = kerb_min(end, committed - half_length_of(vehicle) - half_length_of(other) - LANDING_ROOM);
        else if (committed > vehicle->driver.position && other->driver.position >= other->street.detour_end)
            return -INFINITY; /* it is being passed */
    }
    return end;
}

/* Whether another has booked ground in the sweep, and was waiting first. */
static bool has_booked_first(const struct kerb_space *space, const struct vehicle *other,
                             const struct vehicle *vehicle)
{
    return has_booking(other) && other->street.detour_asked < vehicle->street.detour_asked &&
           isfinite(kerb_sweep_meeting(space, other, other->driver.position, other->line.booked_until));
}

/* Of its own file, those ahead are sure to get further than it has room for, and those behind follow. */
bool kerb_detours_is_free(struct kerb_space *space, const struct vehicle *vehicle, double end)
{
    const double seconds = 1;
    kerb_sweep_fill(space, vehicle,
                    vehicle->driver.position + stopping_distance(vehicle, KERB_HARDEST_BRAKING),
                    end + LANDING_ROOM);
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other))
        if (other != vehicle && !isfinite(position_in_file(vehicle, other)) &&
            !isfinite(position_in_file(other, vehicle)) &&
            (has_booked_first(space, other, vehicle) ||
             kerb_sweep_hinders(space, other, outline_of(vehicle)->facing, seconds)))
            return false;
    return true;
}

void kerb_detours_wait(const struct kerb_space *space, struct vehicle *vehicle, bool able)
{
    if (able)
        vehicle->street.detour_asked = kerb_min(vehicle->street.detour_asked, space->core->now);
    bool books = able && space->core->now - vehicle->street.detour_asked > booking_after &&
                 fmod(space->core->now, booking_cycle) > booking_pause;
    vehicle->line.booked_until = books ? next_detour(vehicle)->end : -INFINITY;
}

void kerb_detours_take(struct vehicle *vehicle, double end)
{
    vehicle->line.held_until = vehicle->street.detour_end = end;
    vehicle->line.booked_until = -INFINITY;
    vehicle->street.detour_asked = INFINITY;
    vehicle->street.detour++;
}
