#include "import/tags/tags_fixture.h"

#include <criterion/criterion.h>
#include <string.h>

Test(tags, every_key_is_found_and_no_near_miss)
{
    for (enum kerb_key key = 0; key < KERB_KEY_COUNT; key++)
        cr_expect_eq(kerb_key_find(kerb_key_name(key), strlen(kerb_key_name(key))), key, "%s",
                     kerb_key_name(key));
    cr_expect_eq(kerb_key_find("highway", 4), KERB_KEY_COUNT);
    cr_expect_eq(kerb_key_find("name:en", 7), KERB_KEY_COUNT);
    cr_expect_eq(kerb_key_find("name\0x", 6), KERB_KEY_COUNT);
}

Test(tags, each_directed_key_is_reached_from_its_plain_one)
{
    for (enum kerb_key key = 0; key < KERB_KEY_COUNT; key++) {
        const char *name = kerb_key_name(key);
        const char *suffix = strrchr(name, ':');
        if (suffix && strstr(suffix, "ward"))
            cr_expect_eq(kerb_key_towards(kerb_key_find(name, (size_t)(suffix - name)),
                                          suffix[1] == 'f' ? KERB_FORWARD : KERB_BACKWARD),
                         key, "%s", name);
    }
}

Test(tags, values_are_trimmed_and_made_valid_text)
{
    const struct kerb_tags *tags = kerb_tags_of("name= Stra\xC3\x9F\x65\t\xFF\x1B[1m , ref= ");
    cr_expect_str_eq(kerb_tag(tags, KERB_KEY_NAME), "Stra\xC3\x9F\x65 ? [1m");
    cr_expect_not(kerb_tag_exists(tags, KERB_KEY_REF));
}

Test(tags, values_beyond_the_room_are_left_out)
{
    static struct kerb_tags tags;
    char value[2 * KERB_MAX_TAG_LENGTH];
    memset(value, 'x', sizeof value);
    for (enum kerb_key key = 0; key < KERB_KEY_COUNT; key++)
        kerb_tags_set(&tags, key, value, sizeof value);
    cr_expect_eq(strlen(kerb_tag(&tags, KERB_KEY_ACCESS)), KERB_MAX_TAG_LENGTH);
    cr_expect_not(kerb_tag_exists(&tags, KERB_KEY_WIDTH));
}

Test(tags, any_part_of_a_list_matches_a_whole_word)
{
    cr_expect(kerb_tag_among(kerb_tags_of("except=bicycle; PSV"), KERB_KEY_EXCEPT, "bus psv"));
    cr_expect_not(kerb_tag_among(kerb_tags_of("except=minibus;bu"), KERB_KEY_EXCEPT, "bus psv"));
}
