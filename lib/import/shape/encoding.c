#include "import/shape/encoding.h"

#include "base/array.h"
#include "base/text/text.h"
#include "import/tags/tags.h"

#include <ctype.h>
#include <limits.h>
#include <string.h>
#include <strings.h>

/* The iconv name for what a .cpg file or the table's language byte says; empty if that says nothing. */
static void name_encoding(const char *code_page, char *name, size_t size)
{
    static const struct {
        const char *declared, *name;
    } aliases[] = {{"65001", "UTF-8"},     {"LDID/1", "CP437"},    {"LDID/2", "CP850"},
                   {"LDID/3", "CP1252"},   {"LDID/19", "CP932"},   {"LDID/77", "CP936"},
                   {"LDID/78", "CP949"},   {"LDID/79", "CP950"},   {"LDID/100", "CP852"},
                   {"LDID/101", "CP866"},  {"LDID/200", "CP1250"}, {"LDID/201", "CP1251"},
                   {"LDID/202", "CP1254"}, {"LDID/203", "CP1253"}};
    while (*code_page && !isalnum((unsigned char)*code_page))
        code_page++;
    if (strncasecmp(code_page, "ANSI ", strlen("ANSI ")) == 0 ||
        strncasecmp(code_page, "OEM ", strlen("OEM ")) == 0)
        code_page = strchr(code_page, ' ') + 1;
    int length = (int)strcspn(code_page, " \t\r\n");
    for (uint32_t i = 0; i < KERB_COUNT_OF(aliases); i++) {
        if (kerb_value_among(code_page, (size_t)length, aliases[i].declared)) {
            (void)snprintf(name, size, "%s", aliases[i].name);
            return;
        }
    }
    const int iso = (int)strlen("8859");
    if (strncmp(code_page, "8859", (size_t)iso) == 0) {
        int skipped = iso + (code_page[iso] == '-' || code_page[iso] == '_');
        (void)snprintf(name, size, "ISO-8859-%.*s", length - skipped, code_page + skipped);
    } else if (strncmp(code_page, "LDID/", strlen("LDID/")) == 0 ||
               kerb_value_among(code_page, (size_t)length, "System ANSI")) {
        *name = '\0';
    } else {
        (void)snprintf(name, size, "%s%.*s", isdigit((unsigned char)*code_page) ? "CP" : "", length,
                       code_page);
    }
}

bool kerb_table_encoding_open(struct kerb_table_encoding *encoding, DBFHandle table,
                              struct kerb_warnings *warnings, struct kerb_error *error)
{
    const char *code_page = table ? DBFGetCodePage(table) : NULL;
    char name[64];
    name_encoding(code_page ? code_page : "", name, sizeof name);
    *encoding = (struct kerb_table_encoding){*name != '\0', .warnings = warnings};
    encoding->converter = iconv_open("UTF-8", encoding->declared ? name : "CP1252");
    encoding->is_open = (intptr_t)encoding->converter != -1;
    return encoding->is_open ||
           KERB_FAIL(error,
                     "its .cpg file names the unknown encoding \"%s\": write one there that `iconv -l` lists",
                     name);
}

void kerb_table_encoding_close(struct kerb_table_encoding *encoding)
{
    if (encoding->is_open)
        (void)iconv_close(encoding->converter);
    encoding->is_open = false;
}

static bool is_utf8(const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        size_t length = *at <= SCHAR_MAX ? 1 : kerb_text_sequence_length(at);
        if (length == 0)
            return false;
        at += length;
    }
    return true;
}

void kerb_table_decode(const struct kerb_table_encoding *encoding, int record, const char *raw, char *text,
                       size_t size)
{
    if (!encoding->declared && is_utf8(raw)) {
        (void)snprintf(text, size, "%.*s", kerb_text_clip(raw, (int)size - 1), raw);
        return;
    }
    if (!encoding->declared)
        kerb_warn(encoding->warnings,
                  "text that is not UTF-8 is read as Windows-1252: name its encoding in a .cpg file",
                  "record %d", record + 1);
    char *from = (char *)raw;
    size_t length = strlen(raw);
    size_t room = size - 1;
    while (iconv(encoding->converter, &from, &length, &text, &room) == (size_t)-1 && length > 0 && room > 0) {
        kerb_warn(encoding->warnings, "text that is not in the declared encoding has a ? for each bad byte",
                  "record %d", record + 1);
        from++, length--;
        *text++ = '?', room--;
    }
    *text = '\0';
}
