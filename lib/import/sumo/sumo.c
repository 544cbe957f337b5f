#include "import/sumo/sumo.h"

#include "import/sumo/scenario.h"

/* The first file, which is a network or a configuration, as its root tells. */
struct opening {
    struct kerb_sumo_net net;
    struct kerb_sumo_config config;
    bool is_config;
    struct kerb_error *error;
};

static bool on_open(void *context, const struct kerb_xml_element *element)
{
    struct opening *self = context;
    if (element->depth == 1) {
        self->is_config = kerb_sumo_is_config(element->name);
        if (kerb_xml_is(element->name, "routes") || kerb_xml_is(element->name, "additional"))
            return KERB_FAIL(self->error, "this file needs its network: give the .sumocfg that names both");
    }
    return self->is_config ? kerb_sumo_config_open(&self->config, element, self->net.omissions, self->error)
                           : kerb_sumo_net_open(&self->net, element, self->error);
}

static bool on_close(void *context, const struct kerb_xml_element *element)
{
    struct opening *self = context;
    return self->is_config || kerb_sumo_net_close(&self->net, element, self->error);
}

static bool read_scenario(struct opening *self, const char *path)
{
    struct kerb_sumo_scenario scenario = {&self->net, &self->net.world->graph.demand, &self->config,
                                          .error = self->error};
    bool ok = kerb_sumo_scenario_read(&scenario, path);
    kerb_sumo_scenario_free(&scenario);
    return ok;
}

/* Tracks would only crowd the roads of a scenario without trains, so one that turns out to have some is read
 * again. */
bool kerb_sumo_import(struct kerb_input *input, struct kerb_world *world,
                      struct kerb_sumo_omissions *omissions, struct kerb_error *error)
{
    struct opening self = {.net = {.world = world, .omissions = omissions}, .error = error};
    const struct kerb_xml_handler handler = {on_open, on_close, .context = &self,
                                             .if_cut = "copy or make it again", .texts = true};
    bool ok = kerb_xml_read(input, &handler, error);
    const struct kerb_sumo_omissions of_config = *omissions;
    ok = ok && (!self.is_config || read_scenario(&self, kerb_input_name(input)));
    if (ok && self.net.wants_tracks) {
        kerb_sumo_net_free(&self.net);
        kerb_world_free(world);
        *omissions = of_config;
        kerb_sumo_omit(omissions, "the length and signalling of trains and trams, which run as buses");
        self.net = (struct kerb_sumo_net){.world = world, .omissions = omissions, .tracks = true};
        ok = read_scenario(&self, kerb_input_name(input));
    }
    ok = ok && kerb_sumo_net_finish(&self.net, error);
    kerb_sumo_config_free(&self.config);
    kerb_sumo_net_free(&self.net);
    return ok;
}
