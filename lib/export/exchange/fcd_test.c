#include "export/exchange/exchange_fixture.h"

#include <criterion/criterion.h>

Test(fcd, has_the_front_bumper_a_compass_and_sumos_signals)
{
    KERB_EXPECT_EXPORTED(kerb_export_settings_for(KERB_FORMAT_FCD), "<timestep time=\"1\">",
                         "id=\"a\" x=\"49.75\" y=\"1.62\" z=\"2\" angle=\"90\" type=\"car\" speed=\"10\"",
                         " pos=\"49.75\" lane=\"-1_0\"",
                         "id=\"&#60;/script&#62;&#60;b&#62;&#38;&#34;=1+1\" x=\"86\"", "signals=\"10\"",
                         "id=\"7\" x=\"-3\" y=\"-0.25\" z=\"2\" angle=\"180\"", "</fcd-export>");
}
