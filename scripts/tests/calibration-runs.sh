# shellcheck shell=bash
# Tracks that simrun makes with known parameters, for the tests and the checks of calibrate.

DRIVERS=(--preset uniform --set car.headway=1.4 --set car.min_gap=3 --set car.acceleration=0.9 --set car.braking=1.8)
WALKERS=(--set pedestrian.relaxation=0.7 --set pedestrian.from_pedestrian_strength=3
    --set pedestrian.from_pedestrian_range=0.3)

# drive_town OSM MODEL TRIPS
drive_town() {
    osm2graph --side right "$1" | cellify | simrun --model "$2" --trips "$3" --set demand.period=$(($3 * 2)) "${DRIVERS[@]}"
}

# make_square [FEATURE]: square.road is 20 m across.
make_square() {
    echo '[{"type": "Feature", "properties": {"role": "area"},
            "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [20, 0], [20, 20], [0, 20], [0, 0]]]}}' "${1:+,$1}]" |
        sketch2road --metres | cellify -o square.road
}

# cross_square PEOPLE [OPTION...]: they cross it from all sides.
cross_square() {
    awk -v OFS=, -v people="$1" 'BEGIN {
        print "id,depart,kind,from_x,from_y,to_x,to_y"
        for (i = 0; i < people; i++) {
            from = 2.4 * i
            to = from + 3.14 + sin(7 * i) / 2
            print i, 0.6 * i, "pedestrian", 10 + 8 * cos(from), 10 + 8 * sin(from), 10 + 8 * cos(to), 10 + 8 * sin(to)
        }
    }' >people.csv
    simrun --demand people.csv --every 0.1 "${WALKERS[@]}" "${@:2}" square.road
}

# recovered REPORT NAME=VALUE...: prints each with what was found, and fails if one is over 10 % out.
# Words without a value are passed over.
recovered() {
    jq -r '.values as $found | $ARGS.positional[] | split("=") | select(length == 2) | [.[0], .[1], $found[.[0]]] | @tsv' \
        "$1" --args -- "${@:2}" |
        awk '{ off = 100 * ($3 / $2 - 1); printf "  %s %s found %s (%+.1f %%)\n", $1, $2, $3, off; bad += off * off > 100 }
             END { exit bad || !NR }'
}
