/* Any table of tracks is refused, or gives a stream that reads to its end. The input's size chooses the
 * options, and it is also tried as a homography. */
#include "base/files/fuzz_fixture.h"
#include "import/tracks/homography.h"
#include "import/tracks/tracks.h"
#include "track/reader.h"

#include <stdlib.h>
#include <unistd.h>

static struct kerb_tracks_settings choose_settings(size_t size)
{
    struct kerb_tracks_settings settings = kerb_tracks_defaults();
    settings.columns = size % 5 == 0 ? "id,frame,x,y" : NULL;
    settings.fps = size % 5 < 2 ? 10 : NAN;
    settings.sequence = size % 3 == 0;
    /* Two rows a year apart rightly give millions of samples, unless one of these holds. */
    if (size % 2)
        settings.every = 0;
    else
        settings.max_gap = 5;
    return settings;
}

static void read_back(const char *bytes, size_t size)
{
    struct kerb_error error;
    struct kerb_input *input;
    struct kerb_track_reader *reader = NULL;
    bool ok = kerb_input_open_memory(&input, "output", bytes, size, &error) &&
              kerb_track_adopt(&reader, input, KERB_NEED_TRACKS, &error);
    for (struct kerb_event event = {.type = KERB_EVENT_FRAME}; ok && event.type != KERB_EVENT_END;)
        ok = kerb_track_next(reader, &event, &error);
    kerb_fuzz_require(ok, error.message);
    kerb_track_close(reader);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct kerb_fuzz_file file = kerb_fuzz_file_of("tracks", data, size);
    const struct kerb_words paths = {(const char *[]){file.path}, 1, 1};
    const struct kerb_tracks_settings settings = choose_settings(size);
    struct kerb_warnings warnings = {0};
    struct kerb_error error = {""};
    struct kerb_output output;
    char *bytes = NULL;
    size_t made = 0;
    kerb_fuzz_require(kerb_output_open_memory(&output, &bytes, &made, &error), error.message);
    if (kerb_fuzz_judge(kerb_tracks_import(&paths, &settings, "", &output, &warnings, &error), &error))
        read_back(bytes, made);
    kerb_output_close(&output);
    free(bytes);
    struct kerb_homography homography;
    (void)kerb_fuzz_judge(kerb_homography_read(&homography, file.path, &warnings, &error), &error);
    return unlink(file.path);
}
