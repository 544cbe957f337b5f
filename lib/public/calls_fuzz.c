/* On the network that KERB_FUZZ_NETWORK names, any sequence of calls succeeds or names a cause, and a damaged
 * state is refused. The input is also offered as a state. */
#include "base/files/fuzz_fixture.h"
#include "public/calls_fixture.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *network = getenv("KERB_FUZZ_NETWORK");
    kerb_fuzz_require(network != NULL, "KERB_FUZZ_NETWORK is not set");
    struct kerb *kerb = kerb_create();
    kerb_fuzz_require(
        kerb && kerb_read_network(kerb, network) && kerb_set_number(kerb, "trips", 30) &&
            kerb_set_number(kerb, "demand.period", 60) && kerb_set_text(kerb, "expect", "bus,bicycle") &&
            kerb_set_text(kerb, "model", size % 4 ? "idm-plus" : "nasch") && kerb_start(kerb, size % 2),
        "the simulation does not start");
    kerb_fuzz_require(!kerb_restore(kerb, data, size), "the input is taken for a state");
    (void)kerb_make_calls(kerb, data, size);
    kerb_free(kerb);
    return 0;
}
