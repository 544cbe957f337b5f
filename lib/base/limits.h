/* Every limit past which Kerb refuses an input or an option. man/kerb-limits.7 states each of them. */
#ifndef KERB_BASE_LIMITS_H
#define KERB_BASE_LIMITS_H

#include <stdbool.h>
#include <stdint.h>

#define KERB_MEBIBYTE (1 << 20)

/* Compressed input, in gzip, bzip2 or PBF, may unpack to so many bytes and so many times its size. */
#define KERB_FREE_UNPACKING (256 << 20)
#define KERB_MOST_UNPACKING 200

/* The same for the memory that a stream, a file of heights or SVG's clones ask for. */
#define KERB_FREE_EXPANSION (64 << 20)
#define KERB_MOST_EXPANSION 1000

static inline bool kerb_may_unpack(uint64_t size, uint64_t unpacked)
{
    return unpacked <= KERB_FREE_UNPACKING + KERB_MOST_UNPACKING * size;
}

static inline bool kerb_may_expand(uint64_t size, double expanded)
{
    return expanded <= KERB_FREE_EXPANSION + KERB_MOST_EXPANSION * (double)size;
}

/* Sizes, in bytes. */
#define KERB_LONGEST_LINE (64 << 20)      /* or row of CSV, or all the titles above its header */
#define KERB_LARGEST_DOCUMENT (1 << 30)   /* GeoJSON, SVG or a checkpoint, which are read whole */
#define KERB_LARGEST_SIDE_FILE (16 << 20) /* a .prj file or a homography */
#define KERB_LARGEST_CHUNK (64 << 20)     /* of a stream, deflated or not */
#define KERB_LARGEST_PBF_LABEL (64 << 10)
#define KERB_LARGEST_PBF_PAYLOAD (32 << 20)
#define KERB_LARGEST_PBF_BLOCK (512 << 20) /* once it is decoded */
#define KERB_LARGEST_TIFF_BLOCK (1 << 30)  /* a strip or a tile, unpacked */
#define KERB_LARGEST_GLB_PART (1 << 30)    /* text, geometry or keys: the file's size must fit in 32 bits */
#define KERB_LONGEST_ID 1000
#define KERB_LONGEST_FLOW_ID (KERB_LONGEST_ID - 10) /* which leaves room to number its trips */
#define KERB_LONGEST_ZONE_ID 400                    /* so that two and a number fit in an id */
#define KERB_LONGEST_FEED_ID 900                    /* in GTFS, which leaves room for a time and a number */
#define KERB_LONGEST_TYPE_NAME 40
#define KERB_LONGEST_TRACK_NAME 400 /* a measured id or clip, so that both and a number fit in an id */

/* Nesting. */
#define KERB_DEEPEST_XML 256
#define KERB_DEEPEST_INCLUDE 16

/* Counts. */
#define KERB_MOST_CSV_CELLS 100000     /* in a row */
#define KERB_MOST_TITLE_LINES 200      /* the header among them */
#define KERB_MOST_SVG_NODES (1 << 22)  /* visited, as clones of clones multiply */
#define KERB_MOST_SVG_POINTS (1 << 24) /* once curves are lines */
#define KERB_MOST_CHUNK_ROWS 65536
#define KERB_MOST_SPARE_ROWS (1 << 20) /* of a block, beyond those that its agents and signals could fill */
#define KERB_MOST_ROADS (1 << 28)
#define KERB_MOST_LANE_CELLS (1 << 24)
#define KERB_MOST_TRIPS 50000000
#define KERB_MOST_CALLS 50000000  /* at stops, by all the trips of a run */
#define KERB_LONGEST_ROUTE 100000 /* roads, waypoints or calls */
#define KERB_MOST_ROUTE_ENDS 64   /* roads on any one of which a trip may begin, or end */
#define KERB_MOST_TYPE_VALUES 64
#define KERB_MOST_STORED_RIGS 32 /* different hitches and wheelbases among the types of a stream */
#define KERB_MOST_SCENARIO_FILES 10000
#define KERB_MOST_ZONES 100000
#define KERB_MOST_MATRIX_CELLS 10000000 /* that have trips */
#define KERB_MOST_FEED_ROWS 100000000   /* of one table of GTFS */
#define KERB_MOST_FEED_DEPARTURES 5000000
#define KERB_MOST_LINE_STOPS 1000
#define KERB_MOST_TIMETABLE_DAYS 7
#define KERB_LARGEST_GROUP 100
#define KERB_MOST_MEASURED_SAMPLES 200000000
#define KERB_MOST_POSES 100000000        /* that a calibration holds */
#define KERB_MOST_JUNCTION_VALUES 100000 /* parameters that are set for one junction each */
#define KERB_MOST_COUNTS 5000000
#define KERB_MOST_COUNT_SITES 100000
#define KERB_MOST_COUNTED_DAYS 7       /* from the first count to the last, in one fit */
#define KERB_MOST_SCHEME_SECTIONS 1000 /* each looks at the whole map, as does a plan's for a street */
#define KERB_MOST_SECTION_LINES 1000
#define KERB_MOST_INTERVALS 10000000
#define KERB_MOST_BINS 1000000
#define KERB_MOST_THREADS 1024

/* Grids. */
#define KERB_LONGEST_GRID_SIDE 10000000    /* cells of an ASCII grid */
#define KERB_MOST_TERRAIN_CELLS 1000000000 /* of one file under the roads, or written */
#define KERB_MOST_HEAT_SQUARES 100000000   /* that anyone has been in */
#define KERB_LONGEST_PICTURE_SIDE 16000    /* pixels */

/* Lengths, in metres. */
#define KERB_FARTHEST 1e9 /* the size of any coordinate */
#define KERB_LONGEST_NETWORK 1e10
#define KERB_LONGEST_EDGE 2e6
#define KERB_LONGEST_LANE 250000.0
#define KERB_LONGEST_STROKE 2e5
#define KERB_WIDEST_AREA 1e5
#define KERB_WIDEST_ROAD 200

#define KERB_FASTEST 1e4                /* m/s: a speed limit, or a speed in a trajectory */
#define KERB_LATEST_DEPARTURE 100000000 /* s: three years, and far short of any date as Unix time */
#define KERB_LONGEST_PHASE 1e6          /* s */
#define KERB_LATEST_END 1e9             /* s */

#endif
