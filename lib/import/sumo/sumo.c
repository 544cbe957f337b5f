#include "import/sumo/sumo.h"

#include "import/sumo/net.h"

bool kerb_sumo_import(struct kerb_input *input, struct kerb_world *world,
                      struct kerb_sumo_omissions *omissions, struct kerb_error *error)
{
    struct kerb_sumo_net net = {.world = world, .omissions = omissions};
    bool ok = kerb_sumo_net_read(&net, input, error) && kerb_sumo_net_finish(&net, error);
    kerb_sumo_net_free(&net);
    return ok;
}
