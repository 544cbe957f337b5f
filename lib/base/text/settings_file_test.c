#include "base/files/sample_fixture.h"
#include "base/text/settings_file.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

struct transcript {
    char text[2048];
};

static bool note(void *context, const struct kerb_setting *setting, struct kerb_error *error)
{
    struct transcript *transcript = context;
    size_t used = strlen(transcript->text);
    (void)snprintf(transcript->text + used, sizeof transcript->text - used, "%lu[%s]%lu:%s=%s|",
                   setting->section_line, setting->section, setting->line, setting->key, setting->value);
    return strcmp(setting->key, "bad") != 0 || KERB_FAIL(error, "refused");
}

/* The settings, or the error. */
static struct transcript read_settings(const char *text)
{
    struct transcript transcript = {""};
    struct kerb_error error;
    struct kerb_specimen sample = kerb_specimen_of(text);
    if (!kerb_settings_read(sample.path, note, &transcript, NULL, &error)) {
        kerb_expect_part(error.message, sample.path);
        (void)snprintf(transcript.text, sizeof transcript.text, "%s", error.message);
    }
    kerb_specimen_remove(&sample);
    return transcript;
}

Test(settings_file, ignores_comments_indents_and_quotes)
{
    cr_expect_str_eq(
        read_settings("top=1\r\n# c\r\n[ one ] ; c\r\na = 2 # c\r\n   b: \"x y\"\r\nc =\r\n").text,
        "0[]1:top=1|3[one]4:a=2|3[one]5:b=x y|3[one]6:c=|");
}

Test(settings_file, a_no_break_space_is_a_space)
{
    cr_expect_str_eq(read_settings("a = x\xc2\xa0y\xc2\xa0# c").text, "0[]1:a=x  y|");
}

Test(settings_file, a_comment_may_be_long_but_not_a_value)
{
    char text[600];
    (void)snprintf(text, sizeof text, "a=1 # %0500d\nb=2", 0);
    cr_expect_str_eq(read_settings(text).text, "0[]1:a=1|0[]2:b=2|");
    (void)snprintf(text, sizeof text, "\na=%0500d", 0);
    kerb_expect_part(read_settings(text).text, "line 2: without its comment");
    (void)snprintf(text, sizeof text, "[%050d]", 0);
    kerb_expect_part(read_settings(text).text, "line 1: a heading may have at most");
}

Test(settings_file, reports_the_first_fault)
{
    kerb_expect_part(read_settings("a=1\nbad=2\nnonsense\n").text, "line 2: refused");
    kerb_expect_part(read_settings("a=1\nnonsense\nbad=2\n").text, "line 2: expected KEY = VALUE");
    kerb_expect_part(read_settings("[car\na=1\n").text, "line 1: a heading stands alone");
    kerb_expect_part(read_settings("[car] a=1\n").text, "line 1: a heading stands alone");
}
