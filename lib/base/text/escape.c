#include "base/text/escape.h"

enum {
    DELETE = 0x7f,
    C1_LEAD = 0xc2, /* the second set of controls is c2 80 to c2 9f */
    C1_FIRST = 0x80,
    C1_LAST = 0x9f
};

size_t kerb_control_length(const char *text)
{
    const unsigned char *at = (const unsigned char *)text;
    if (at[0] == C1_LEAD && at[1] >= C1_FIRST && at[1] <= C1_LAST)
        return 2;
    return at[0] < ' ' || at[0] == DELETE;
}

void kerb_print_escaped(FILE *file, const char *text, const char *quote)
{
    (void)fputs(quote, file);
    while (text && *text) {
        size_t control = kerb_control_length(text);
        if (control == 0) {
            (void)fprintf(file, "%s%c", *quote && (*text == *quote || *text == '\\') ? "\\" : "", *text);
            text++;
        }
        for (; control > 0; control--)
            (void)fprintf(file, "\\%03o", (unsigned char)*text++);
    }
    (void)fputs(quote, file);
}
