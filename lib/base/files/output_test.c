#include "base/files/output.h"

#include "base/files/memory_fixture.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char directory[] = "/tmp/kerb-output-XXXXXX";
static struct kerb_error error;

static void enter_directory(void)
{
    cr_assert(mkdtemp(directory) && chdir(directory) == 0);
}

TestSuite(output, .init = enter_directory);

/* Removes the files that a test meant to make. The directory must then be empty. */
static void expect_only(const char *first, const char *second)
{
    cr_assert(!first || unlink(first) == 0);
    cr_assert(!second || unlink(second) == 0);
    cr_assert_eq(rmdir(directory), 0, "a file was left behind");
}

static bool put(const char *path, const char *text, bool commit)
{
    struct kerb_output output;
    bool sound = kerb_output_open(&output, path, &error) &&
                 kerb_output_write(&output, text, strlen(text), &error) &&
                 (commit ? kerb_output_commit : kerb_output_flush)(&output, &error);
    kerb_output_close(&output);
    return sound;
}

static void expect_content(int descriptor, const char *expected)
{
    char text[64] = "";
    cr_assert_geq(read(descriptor, text, sizeof text - 1), 0);
    cr_assert_str_eq(text, expected);
    cr_assert_eq(close(descriptor), 0);
}

Test(output, replaces_a_file_only_on_commit_and_keeps_its_mode)
{
    kerb_expect_success(put("file", "old", true), &error);
    cr_assert_eq(chmod("file", 0640), 0);
    kerb_expect_success(put("file", "abandoned", false) && put("other", "abandoned", false), &error);
    expect_content(open("file", O_RDONLY), "old");
    kerb_expect_success(put("file", "new", true), &error);
    expect_content(open("file", O_RDONLY), "new");
    struct stat status;
    cr_assert(stat("file", &status) == 0 && (status.st_mode & 0777) == 0640);
    expect_only("file", NULL);
}

Test(output, writes_through_a_link_even_to_a_new_file)
{
    cr_assert_eq(symlink("file", "link"), 0);
    kerb_expect_success(put("./link", "first", true) && put("link", "second", true), &error);
    expect_content(open("file", O_RDONLY), "second");
    struct stat status;
    cr_assert(lstat("link", &status) == 0 && S_ISLNK(status.st_mode));
    expect_only("file", "link");
}

Test(output, writes_into_a_fifo_as_it_is)
{
    cr_assert_eq(mkfifo("fifo", 0600), 0);
    int reader = open("fifo", O_RDONLY | O_NONBLOCK);
    kerb_expect_success(put("fifo", "through", true), &error);
    expect_content(reader, "through");
    expect_only("fifo", NULL);
}

Test(output, names_the_cause_of_a_failure)
{
    cr_assert_eq(symlink("loop", "loop"), 0);
    kerb_expect_refusal(put("loop", "x", true), &error, "loop: cannot write: Too many levels");
    kerb_expect_refusal(put("no/such", "x", true), &error, "no/such: cannot write: No such file");
    kerb_expect_refusal(put(".", "x", true), &error, ".: cannot write: Is a directory");
    expect_only("loop", NULL);
}

Test(output, knows_one_target_under_two_spellings)
{
    struct kerb_output outputs[3];
    const char *paths[] = {"file", "././file", "other"};
    for (int i = 0; i < 3; i++)
        kerb_expect_success(kerb_output_open(&outputs[i], paths[i], &error), &error);
    cr_assert(kerb_output_same_target(&outputs[0], &outputs[1]));
    cr_assert_not(kerb_output_same_target(&outputs[0], &outputs[2]));
    for (int i = 0; i < 3; i++)
        kerb_output_close(&outputs[i]);
    expect_only(NULL, NULL);
}
