/* The pose of a body that keeps to the middle of its lane or connection, which follows from its position
 * there. */
#ifndef KERB_TRACK_POSE_H
#define KERB_TRACK_POSE_H

#include "track/track.h"

/* Fills in a sample's x, y, z and heading. Returns the curvature there, 1/m and positive to the left. */
double kerb_pose_on_line(const struct kerb_network *network, struct kerb_sample *sample);

/* Gives a sample the x, y, heading and articulation of a rig. */
void kerb_pose_rig(const struct kerb_rig *rig, const struct kerb_stance *stance, struct kerb_sample *sample);

/* The angle of the front wheels, rad, of a vehicle `length` m long on a curve. */
float kerb_wheel_angle(double length, double curvature);

/* Fills in the poses of those samples that are `unposed`, and leaves that set. `agents` is by number. */
void kerb_poses_fill(const struct kerb_network *network, const struct kerb_agent *agents,
                     struct kerb_sample *samples, uint32_t count);

#endif
