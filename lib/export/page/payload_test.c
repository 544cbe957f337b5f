#include "export/page/payload.h"

#include <criterion/criterion.h>
#include <stdlib.h>

Test(payload, text_cannot_end_its_element)
{
    struct kerb_payload payload = {0};
    kerb_payload_set(&payload, "name", kerb_json_text("</script><!--\""));
    kerb_payload_column(&payload, "n", 2, true);
    kerb_payload_number(&payload, 100);
    kerb_payload_number(&payload, 99);
    cr_expect_arr_eq(payload.bytes.items, "\xc8\x01\x01", 3);
    char *json = kerb_payload_close(&payload);
    cr_expect_null(strchr(json, '<'));
    json_t *read = json_loads(json, 0, NULL);
    cr_expect_str_eq(json_string_value(json_object_get(read, "name")), "</script><!--\"");
    json_decref(read);
    free(json);
}
