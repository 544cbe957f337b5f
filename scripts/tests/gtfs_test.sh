# tripfit --gtfs, from a feed to the calls that its buses make.
# shellcheck shell=bash

make_town() {
    osm2graph --side "${1:-right}" "$TESTDATA/town.osm" 2>/dev/null | cellify -o town.road
    cp -r "$TESTDATA/gtfs" feed
    chmod -R u+w feed
}

# buses OPTION...: the buses' ids, in order of departure.
buses() {
    tripfit town.road --gtfs "${FEED:-feed}" --write-trips - "$@" 2>stderr | tail -n +2 | cut -d, -f 1 | xargs
}

# put FILE ROW...: replaces a table's rows.
put() {
    { head -n 1 "$TESTDATA/gtfs/$1.txt" && printf '%s\n' "${@:2}"; } >"feed/$1.txt"
}

# line X,Y...: leaves the feed one trip, with no shape, by stops at those metres of the town, two minutes apart.
line() {
    rm -f feed/frequencies.txt
    put trips 1,daily,a,
    mapfile -t stops < <(printf '%s\n' "$@" | awk -F, '{ printf "s%d,,%.6f,%.6f\n", NR, 49.9997 + $2 / 111229, 10 + $1 / 71696 }')
    mapfile -t times < <(seq $# | awk '{ printf "a,,08:%02d:00,s%d,%d\n", 2 * $1, $1, $1 }')
    put stops "${stops[@]}"
    put stop_times "${times[@]}"
}

# run: leaves report.json and calls.csv, and fails unless every bus arrives.
run() {
    tripfit town.road --gtfs feed --date 2027-03-01 --from 8:00 --to 8:10 --report report.json 2>stderr |
        simrun --calls calls.csv --summary - | jq -e '.arrived == .trips'
}

# pack FILE...: prints a zip file. gzip's output holds the deflated bytes and their checksum.
pack() {
    node - "$@" <<'END'
const word = (value, size) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer, 0, size);
let members = Buffer.alloc(0), index = members;
for (const name of process.argv.slice(2)) {
    const gzip = require("zlib").gzipSync(require("fs").readFileSync(name));
    const head = Buffer.concat([word(20, 4), word(8, 6), gzip.subarray(-8, -4), word(gzip.length - 18, 4),
        gzip.subarray(-4), word(name.length, 4)]);
    index = Buffer.concat([index, word(0x1402014b50, 6), head, Buffer.alloc(10), word(members.length, 4), Buffer.from(name)]);
    members = Buffer.concat([members, word(0x04034b50, 4), head, Buffer.from(name), gzip.subarray(10, -8)]);
}
const count = word(process.argv.length - 2, 2);
process.stdout.write(Buffer.concat([members, index, word(0x06054b50, 8), count, count, word(index.length, 4), word(members.length, 6)]));
END
}

test_calendars_frequencies_and_times_past_midnight() {
    make_town
    expect_equal "$(buses --date 2027-03-01 --from 8:00 --to 8:40)" '2-circle@08:00:00 1-east 2-circle@08:20:00 1-west'
    expect_in stderr 'other modes than the bus are left out (1 by rail)'
    local day
    for day in 2027-03-06 2027-03-29; do
        expect_equal "$(buses --date $day --from 8:01 --to 8:40)" '2-circle@08:20:00'
    done
    expect_equal "$(buses --date 2027-03-01 --from 19:30 --to 30:10)" '2-circle@19:40:00 1-night 2-circle@30:00:00'
    expect_equal "$(buses --date 2027-03-06 --to 6:00)" '1-night@00:15:00'
    expect_equal "$(buses --date 2027-03-01 | wc -w)" 44
    expect_error 1 'no bus sets off on 2027-03-01' tripfit town.road --gtfs feed --date 2027-03-01 --to 6:00 -o out
    expect_error 1 'runs from 2027-01-01 to 2027-12-31' tripfit town.road --gtfs feed --date 2026-03-01 -o out
    rm feed/calendar.txt
    put calendar_dates weekday,20280229.0,1
    expect_equal "$(buses --date 2028-02-29)" '1-east 1-west'
}

test_buses_call_on_their_own_side_and_keep_the_timetable() {
    make_town
    run
    expect_equal "$(jq -c '.gtfs | [.departures.bus, .buses, (.lines[] | [.by_shape, .stops_served])]' report.json)" \
        '[2,2,[false,3],[true,5]]'
    # The market has no time, and is 456 m along the 727 m that take 180 s.
    expect_equal "$(awk -F, '$1 == "1-east" { print $2, $6 + 0 }' calls.csv | xargs)" \
        'ford-e 29280 market-e 29393 works-e 29460'
    awk -F, 'NR > 1 && ($5 < $6 || $2 != "station" && $5 - $4 < 20) { exit 1 }' calls.csv
    tripfit town.road --gtfs feed --date 2027-03-01 | roadexport --format geojson --layer stops | jq -e \
        '[.features[].properties | {(.id): ((.heading + 90) % 360 < 180)}] | add | .["market-e"] and (.["market-w"] | not)'
    sed -i '1s/$/,timepoint,pickup_type,drop_off_type/; /east.*ford/s/$/,,1,1/; /east.*market/s/$/,0,0,1/' feed/stop_times.txt
    run
    expect_equal "$(awk -F, '$1 == "1-east" { print $2 "@" $6 }' calls.csv | xargs)" 'market-e@ works-e@29460.00'
}

test_badly_placed_stops_cost_no_loop() {
    local side
    for side in right left; do
        make_town $side
        # Along the High Street: on both sides of it, and 45 m up School Street.
        line -400,96 -250,140 108,192 320,151
        run
        jq -e '.gtfs.lines[0] | .parts == 1 and .stops_served == 4 and .length_m < 740' report.json
        rm -r feed
    done
}

test_a_stop_far_from_any_road_is_named() {
    make_town
    line -400,96 -290,-10 320,151
    run
    expect_in stderr 'is left out ("s2" is 1'
    jq -e '.gtfs | .lines[0].stops_served == 2 and .missed_stops.s2.distance_m > 100' report.json
}

test_a_line_that_leaves_the_map_and_returns_has_two_buses() {
    make_town
    line 50,138 1500,400 1500,-300 420,-110 -30,-115
    run
    expect_equal "$(tail -n +2 calls.csv | cut -d, -f 1,2 | xargs)" 'a,s1 a/2,s4 a/2,s5'
    tripfit town.road --gtfs feed --date 2027-03-01 --write-trips - |
        awk -F, '$1 == "a" && $5 > 10.007 || $1 == "a/2" && $3 > 10.007 && $2 > 29250 && $2 < 29280 { n++ } END { exit n != 2 }'
}

test_a_shape_decides_the_way_unless_it_misses_the_stops() {
    make_town
    put stop_times 2-circle,,06:00:00,station,1 2-circle,,06:05:00,bakers,2
    put trips 2,daily,2-circle,circle
    run
    jq -e '.gtfs.lines[0] | .by_shape and .length_m > 1350' report.json
    sed -i 's/^circle,[0-9]*/circle,48/' feed/shapes.txt
    run
    expect_in stderr 'so the way goes by the stops'
    jq -e '.gtfs.lines[0] | (.by_shape | not) and .length_m < 900' report.json
}

test_zipped_and_untidy_feeds_give_the_same_buses() {
    make_town
    local fit=(tripfit town.road --date 2027-03-01 --write-trips - --gtfs) table
    "${fit[@]}" feed >clean
    for table in feed/*.txt; do
        { printf '\xef\xbb\xbf' && head -n 1 "$table" && tail -n +2 "$table" | tac; } | sed 's/$/\r/' >saved
        mv saved "$table"
    done
    sed -i 's/,24:16:00/,0:16:00/g' feed/stop_times.txt
    pack feed/* >nested.zip
    (cd feed && pack [a-z]*) >flat.zip
    "${fit[@]}" nested.zip | cmp - clean
    "${fit[@]}" - < <(cat flat.zip) | cmp - clean
    head -c 900 flat.zip >cut.zip
    expect_error 1 'cut.zip: this is no zip file, or it is cut off' "${fit[@]}" cut.zip
    cp -r feed other
    pack feed/* other/* >two.zip
    expect_error 1 'more than one feed' "${fit[@]}" two.zip
}

test_faults_are_named() {
    make_town
    local fit=(tripfit town.road --gtfs feed --date 2027-03-01 -o out.road) table edit cause
    while IFS='|' read -r table edit cause; do
        sed "$edit" "$TESTDATA/gtfs/$table.txt" >"feed/$table.txt"
        expect_error 1 "$cause" "${fit[@]}"
        expect_no_file out.road
        cat "$TESTDATA/gtfs/$table.txt" >"feed/$table.txt"
    done <<'END'
stop_times|2s/08:05/8.05/|feed/stop_times.txt: line 2, column arrival_time: "8.05:00" is not a time
stops|1s/stop_lat/lat/|there is no column stop_lat
stops|2s/,49/,549/|is no longitude and latitude
calendar|2s/20271231/31.12.2027/|"31.12.2027" is not a date
frequencies|2s/1200/0/|give 1 s or more
routes|d|routes.txt is missing or empty
END
    sed -i '/^ford-e/d' feed/stops.txt
    expect_status 0 "${fit[@]}"
    expect_in stderr 'a stop is not in the feed, or has no place there, and is left out ("ford-e", on line 3 of stop_times.txt)'
    expect_error 2 'give a day that exists' tripfit town.road --gtfs feed --date 2027-02-30
    expect_error 2 'at most 7 days' "${fit[@]}" --to 200:00
}
