#include "import/sumo/net_fixture.h"

#include "net/check.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

struct kerb_sumo_reading sumo_reading;

void kerb_forget_sumo_net(void)
{
    kerb_sumo_net_free(&sumo_reading.net);
    kerb_world_free(&sumo_reading.world);
    sumo_reading = (struct kerb_sumo_reading){0};
}

static bool on_open(void *context, const struct kerb_xml_element *element)
{
    return kerb_sumo_program_open(context, element, &sumo_reading.error);
}

static bool on_close(void *context, const struct kerb_xml_element *element)
{
    return kerb_sumo_program_close(context, element, &sumo_reading.error);
}

bool kerb_try_sumo_net(const char *body, const char *programs)
{
    static char text[1 << 16];
    struct kerb_sumo_net *net = &sumo_reading.net;
    struct kerb_error *error = &sumo_reading.error;
    kerb_forget_sumo_net();
    *net = (struct kerb_sumo_net){.world = &sumo_reading.world, .omissions = &sumo_reading.omissions};
    (void)snprintf(text, sizeof text, "<net%s%s</net>", *body == ' ' ? "" : ">", body);
    struct kerb_input *inputs[2] = {NULL, NULL};
    const struct kerb_xml_handler handler = {on_open, on_close, .context = net, .if_cut = "", .texts = true};
    bool ok = kerb_input_open_memory(&inputs[0], "town.net.xml", text, strlen(text), error) &&
              kerb_sumo_net_read(net, inputs[0], error) &&
              (!programs ||
               (kerb_input_open_memory(&inputs[1], "lights.add.xml", programs, strlen(programs), error) &&
                kerb_xml_read(inputs[1], &handler, error))) &&
              kerb_sumo_net_finish(net, error);
    kerb_input_close(inputs[0]);
    kerb_input_close(inputs[1]);
    return ok;
}

void kerb_read_sumo_net(const char *body, const char *programs)
{
    struct kerb_error *error = &sumo_reading.error;
    cr_assert(kerb_try_sumo_net(body, programs) && kerb_graph_check(&sumo_reading.world.graph, error) &&
                  kerb_given_check(&sumo_reading.world.graph, error) &&
                  kerb_footways_check(&sumo_reading.world.footways, error),
              "%s", error->message);
}
