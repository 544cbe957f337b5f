/* Writes a stream in another program's format. roadexport(1) says what each format holds. */
#ifndef KERB_EXPORT_EXCHANGE_EXCHANGE_H
#define KERB_EXPORT_EXCHANGE_EXCHANGE_H

#include "track/reader.h"

enum kerb_format {
    KERB_FORMAT_GEOJSON,
    KERB_FORMAT_SHP,
    KERB_FORMAT_XODR,
    KERB_FORMAT_GLB,
    KERB_FORMAT_OBJ,
    KERB_FORMAT_FCD,
    KERB_FORMAT_CSV,
    KERB_FORMAT_COUNT
};

/* What GeoJSON or a shapefile holds. */
enum kerb_export_layer {
    KERB_EXPORT_ROADS,
    KERB_EXPORT_LANES,
    KERB_EXPORT_JUNCTIONS,
    KERB_EXPORT_WALKWAYS,
    KERB_EXPORT_AREAS,
    KERB_EXPORT_BUILDINGS,
    KERB_EXPORT_STOPS,
    KERB_EXPORT_TRACKS,
    KERB_EXPORT_POINTS,
    KERB_EXPORT_COUNT,
    KERB_EXPORT_USUAL =
        -1 /* tracks if there are frames, and otherwise roads, or areas if there are only those */
};

/* Each is ended by NULL. */
extern const char *const kerb_format_names[KERB_FORMAT_COUNT + 1];
extern const char *const kerb_export_layer_names[KERB_EXPORT_COUNT + 1];

/* By the path's extension, in any letter case. False if that names none. */
bool kerb_format_of_path(const char *path, enum kerb_format *format);

enum {
    KERB_MOST_FILES = 5
};

/* The extensions of the files that go beside a format's main one, ended by NULL. */
const char *const *kerb_format_companions(enum kerb_format format);

struct kerb_export_settings {
    enum kerb_format format;
    enum kerb_export_layer layer;
    double from, to; /* s, inclusive; either may be infinite */
    double every;    /* s: the least time between the frames that are kept */
    unsigned kinds;  /* a set */
    bool lonlat;     /* FCD and CSV in degrees */
    bool metres;     /* GeoJSON and shapefiles in the network's CRS */
    bool lht;        /* OpenDRIVE's rule for left-hand traffic, where the network has that */
    void (*progress)(void *context, double time); /* or NULL */
    void *progress_context;
};

/* What a stream must hold for these settings. */
enum kerb_need kerb_export_need(const struct kerb_export_settings *settings);

/* Reads `reader` to its end. `outputs` are the main file and then its companions. A shapefile's must all be
 * regular files; OBJ's companion may be NULL. */
bool kerb_export(struct kerb_track_reader *reader, const struct kerb_export_settings *settings,
                 struct kerb_output *const outputs[KERB_MOST_FILES], struct kerb_warnings *warnings,
                 struct kerb_error *error);

#endif
