# shellcheck shell=bash
# Past each limit of kerb-limits(7), and at any damage to a stream, the refusal is clear and takes little.

SANITIZED=$(grep -c __asan_init "$KERB_BIN/roadinfo" || true)

# From here on no process may take over 1 GB or 5 s of a processor. The sanitizers reserve terabytes and are several
# times slower, so they have their own measure.
ration() {
    if ((SANITIZED)); then
        export ASAN_OPTIONS=${ASAN_OPTIONS:-}:max_allocation_size_mb=1000
    else
        ulimit -v 1000000 -t 5
    fi
    export OMP_NUM_THREADS=2
}

# refused CAUSE COMMAND...
refused() {
    (ration && expect_error 1 "$1" "${@:2}" -o result)
    expect_no_file result
    cat >/dev/null # what is left of the input, so that its writer ends well
}

# repeat COUNT TEXT
repeat() {
    { yes -- "$2" || true; } | head -n "$1" | tr -d '\n'
}

# blanks BYTES
blanks() {
    head -c "$1" /dev/zero | tr '\0' ' '
}

# stroke X,Y: from the origin.
stroke() {
    echo "{\"type\":\"LineString\",\"coordinates\":[[0,0],[$1]]}"
}

# square SIDE PROPERTIES
square() {
    echo "{\"properties\":{$2},\"geometry\":{\"type\":\"Polygon\",\"coordinates\":[[[0,0],[$1,0],[$1,$1],[0,0]]]}}"
}

# grid SIDE CELL: the header of a square ASCII grid, and four heights.
grid() {
    printf 'ncols %s\nnrows %s\nxllcorner 0\nyllcorner 0\ncellsize %s\n1 2 3 4\n' "$1" "$1" "$2"
}

slow_test_sizes_of_text() {
    blanks $((17 << 20)) >large
    cat large large large large | refused 'line 1: it is longer than the limit of 64 MiB' simrun --list-params --params -
    { printf 't,id,x,y\n0,"a\n' && for _ in 1 2 3 4; do cat large && echo .; done; } |
        refused 'line 2: the row is longer than the limit of 64 MiB' csv2traj
    refused 'large: is larger than the limit of 16 MiB' csv2traj --homography large "$TESTDATA/inputs/tracks.csv"
    cp "$TESTDATA"/town.{shp,shx,dbf} . && mv large town.prj
    refused 'town.prj: is larger than the limit of 16 MiB' shp2graph town.shp
}

test_tables() {
    { printf 't,id,x,y\n0,a,0,0\n' && repeat 100000 0, && echo 0; } | refused 'more cells than the limit of 100000' csv2traj
    { seq -f 'Title %g' 199 && cat "$TESTDATA/inputs/tracks.csv"; } >titled.csv
    csv2traj titled.csv -o titled.traj
    { echo Title && cat titled.csv; } | refused 'header' csv2traj
    printf 't,id,x,y\n0,%s,0,0\n' "$(repeat 401 a)" | refused 'an id needs 1 to 400 bytes' csv2traj
    printf 'id,depart,from_x,from_y,to_x,to_y\n%s,0,0,0,9,9\n' "$(repeat 1001 a)" |
        refused 'at most 1000 bytes' simrun "$TESTDATA/v1/street.traj" --demand -
}

test_nesting() {
    { echo '<osm version="0.6">' && repeat 256 '<a>'; } | refused 'more deeply than the limit of 256' osm2graph
    { echo '<svg>' && repeat 300 '<g>'; } | refused 'more deeply than the limit of 256' sketch2road
    echo '<svg><g id="a"><use href="#a"/></g></svg>' | refused 'a clone of itself' sketch2road
    repeat 2049 '[' | refused 'more deeply than the limit of 2048' sketch2road
}

# clones LEVELS PADDING SHAPE: ten to the power of LEVELS of it, in a file that is longer by PADDING bytes.
clones() {
    local level
    echo "<svg><defs><g id=\"0\">$3</g>"
    for ((level = 1; level <= $1; level++)); do
        echo "<g id=\"$level\">$(repeat 10 "<use href=\"#$((level - 1))\"/>")</g>"
    done
    echo "</defs>$(blanks "$2")<use href=\"#$1\"/></svg>"
}

slow_test_clones_and_entities() {
    local level
    clones 9 0 '' | refused 'expand to over 1000 times its size' sketch2road
    clones 2 200000 "$(repeat 50000 '<!---->')" | refused 'more shapes than the limit of 4194304' sketch2road
    clones 6 200000 '<circle r="1e5"/>' | refused 'limit of 16777216' sketch2road
    {
        echo '<!DOCTYPE osm [<!ENTITY e0 "ha">'
        for level in {1..9}; do echo "<!ENTITY e$level \"$(repeat 10 "&e$((level - 1));")\">"; done
        echo ']>'
    } >entities
    { cat entities && echo '<osm version="0.6"><node id="&e9;"/></osm>'; } | refused 'line' osm2graph
    { cat entities && echo '<svg><path d="&e9;"/></svg>'; } | refused 'line' sketch2road
}

# pbf BLOCKS COUNT HEX: a map whose blocks each hold one group, of COUNT times those bytes.
pbf() {
    node - "$@" <<'END'
const [blocks, count, hex] = process.argv.slice(2);
const number = n => n < 128 ? [n] : [n & 127 | 128, ...number(n >> 7)];
const field = (key, bytes) => Buffer.concat([Buffer.from([key * 8 + 2, ...number(bytes.length)]), bytes]);
function frame(type, raw) {
    const blob = Buffer.concat([Buffer.from([16, ...number(raw.length)]), field(3, require("zlib").deflateSync(raw))]);
    const label = Buffer.concat([field(1, Buffer.from(type)), Buffer.from([24, ...number(blob.length)])]);
    return Buffer.concat([Buffer.from([0, 0, 0, label.length]), label, blob]);
}
const group = Buffer.alloc(count * hex.length / 2, hex, "hex");
const data = frame("OSMData", Buffer.concat([field(1, Buffer.from([10, 0])), field(hex === "00" ? 15 : 2, group)]));
process.stdout.write(Buffer.concat([frame("OSMHeader", field(4, Buffer.from("OsmSchema-V0.6"))), ...Array(+blocks).fill(data)]));
END
}

slow_test_unpacking() {
    local members=()
    echo '<osm version="0.6">' | gzip >start.gz
    blanks $((4 << 20)) | gzip >blanks.gz
    for _ in {1..100}; do members+=(blanks.gz); done
    cat start.gz "${members[@]}" >bomb.gz
    refused 'unpacks to over 200 times its size' osm2graph bomb.gz
    pbf 400 $((1 << 20)) 00 >bomb.pbf
    refused 'unpacks to over 200 times its size' osm2graph bomb.pbf
    pbf 1 6000000 1a020801 >ways.pbf
    refused 'decodes to over the 512 MiB allowed' osm2graph ways.pbf
}

# tiff TAG:VALUE...: a TIFF file that has only these tags, each of one short number.
tiff() {
    local tag
    shorts() { for tag; do printf '%b' "$(printf '\\x%02x\\x%02x' $((tag % 256)) $((tag / 256)))"; done; }
    printf II && shorts 42 8 0 $#
    for tag; do shorts "${tag%:*}" 3 1 0 "${tag#*:}" 0; done
    shorts 0 0
}

test_grids() {
    stroke 4000,4000 | sketch2road --metres -o road.graph
    grid 10000001 1 >long.asc
    refused 'more rows or columns than the limit of 10000000' roadfit road.graph --dem long.asc
    grid 40000 0.1 >fine.asc
    refused 'of its cells, and the limit is 1000000000' roadfit road.graph --dem fine.asc
    grid 20000 0.2 >hollow.asc
    refused 'expand to over 1000 times its size' roadfit road.graph --dem hollow.asc
    grid 2 4000 >coarse.asc
    refused 'cells, and the limit is 1000000000' roadfit road.graph --dem coarse.asc --terrain out.tif --terrain-cell 0.1
    tiff 256:2 257:2 258:16 259:8 322:32768 323:32768 324:8 325:1 >tiled.tif
    refused 'larger than the limit of 1024 MiB' roadfit road.graph --dem tiled.tif
    printf 'II*\0\0\0\0\0' >bare.tif
    refused 'its image is missing' roadfit road.graph --dem bare.tif
    expect_error 2 16000 roadview road.graph --size 16001,100
}

# meridians DEGREES COUNT: a map of roads that run so far north from the equator.
meridians() {
    echo '<osm version="0.6">'
    seq 1000 $((999 + $2)) | sed 's|.*|<node id="1&" lat="0" lon="0.&"/><node id="2&" lat="'"$1"'" lon="0.&"/>|'
    seq 1000 $((999 + $2)) | sed 's|.*|<way id="&"><nd ref="1&"/><nd ref="2&"/><tag k="highway" v="primary"/></way>|'
    echo '</osm>'
}

test_lengths() {
    stroke 201000,0 | refused 'a stroke may have 200' sketch2road --metres
    stroke 2e9,0 | refused 'too far away' sketch2road --metres
    square 101000 '"role":"area"' | refused 'a polygon may be 100' sketch2road --metres
    meridians 19 1 | osm2graph --side left | refused 'the limit is 2000 km' cellify
    meridians 17 5400 | osm2graph --side left | refused 'the limit is 10000000 km' cellify
}

test_counts_and_times() {
    local road=$TESTDATA/v1/street.traj
    expect_error 2 50000000 simrun --trips 50000001 "$road"
    expect_error 2 1024 simrun --threads 1025 "$road"
    expect_error 2 1000000000 simrun --end 2e9 "$road"
    refused 'a run can have 50000000' simrun --trips 30000000 --walkers 30000000 "$road"
    refused 'a run can have 50000000' simrun --inflow 1e6 --end 1e9 "$road"
    printf 'id,depart,from_x,from_y,to_x,to_y\na,100000001,0,0,9,9\n' | refused '0 to 100000000' simrun "$road" --demand -
    square 9 '"role":"source","group_size":101' | refused 'group_size' sketch2road --metres
    printf 't,id,x,y\n0,a,0,0\n1e9,a,1,0\n' >years.csv
    refused 'over 200000000 samples' csv2traj years.csv
    csv2traj --every 0 years.csv -o years.traj
    refused 'limit of 100000000 poses' calibrate years.traj
    refused 'more intervals than the limit of 10000000' trajstat --line 0,-1,0,1 --interval 1 years.traj
    printf 't,id,x,y\n0,a,0,0\n0,b,0,9\n1,a,0,0\n1,b,9000,9\n' | csv2traj | refused 'more bins than the limit of 1000000' trajstat --bin 0.001
}

test_the_page_states_every_limit() {
    local name
    while read -r name; do
        grep -qw "$name" "$ROOT/man/kerb-limits.7" || fail "kerb-limits.7 has no row marked $name"
    done < <(grep -oP '^#define KERB_\K(?!MEBIBYTE|BASE_)\w+' "$ROOT/lib/base/limits.h")
}

# damage FILE STRIDE: fills the folder damaged with the file cut at, and with a bit flipped in, every STRIDEth byte
# from its last.
damage() {
    rm -rf damaged && mkdir damaged
    node - "$@" <<'END'
const fs = require("fs");
const bytes = fs.readFileSync(process.argv[2]);
for (let at = bytes.length - 1; at >= 0; at -= +process.argv[3]) {
    fs.writeFileSync(`damaged/cut-${at}`, bytes.subarray(0, at));
    fs.writeFileSync(`damaged/flip-${at}`, bytes.map((byte, i) => i === at ? byte ^ 1 << at % 8 : byte));
}
END
}

# all_refuse FILE COMMAND...: each command takes the file, and none of its damaged copies.
all_refuse() {
    local command copy status said
    damage "$1" "${KERB_DAMAGE_STRIDE:-401}"
    for command in "${@:2}"; do
        read -ra command <<<"$command"
        "${command[@]}" "$1" >stdout
        for copy in damaged/*; do
            status=0
            (ration && exec "${command[@]}" "$copy") >stdout 2>stderr || status=$?
            said=$(<stderr)
            [[ $status == 1 && $said == *"${command[0]}: $copy: "* ]] || fail "${command[*]} $copy gave $status: $said"
        done
    done
}

# The library's tests try every byte. So does this one with KERB_DAMAGE_STRIDE=1 KERB_TEST_SECONDS=1800.
slow_test_every_tool_refuses_a_damaged_stream() {
    stroke 30,0 >line.geojson
    sketch2road --metres line.geojson -o line.graph
    cellify --compress line.graph -o line.road
    printf 't,id,x,y\n0,a,0,0\n6,a,7,0\n' | csv2traj --every 0.5 -o walk.traj
    all_refuse line.graph cellify roadfit 'sketch2road --metres line.geojson --into'
    all_refuse line.road 'simrun --trips 0'
    all_refuse walk.traj roadinfo traj2csv trajstat 'roadview --format html' 'roadexport --format fcd' 'calibrate --evaluate'
}
