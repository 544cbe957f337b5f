# shellcheck shell=bash
# What every tool does alike: with bad input, bad usage, terminals, signals and outputs that fail.

mapfile -t TOOLS < <(ls "$KERB_BIN")

from_hex() {
    local bytes
    bytes=$(tr -d ' ' <<<"$*" | sed 's/../\\x&/g')
    printf '%b' "$bytes"
}

# One line from 0,0 to 100,0.
make_shapefile() {
    local zero=0000000000000000 hundred=0000000000005940
    local box="$zero $zero $hundred $zero" code="0000270a $zero $zero 00000000"
    local rest="e8030000 03000000 $box $zero $zero $zero $zero"
    from_hex "$code 0000005e $rest 00000001 00000028 03000000 $box 01000000 02000000 00000000 $box" >"$1.shp"
    from_hex "$code 00000036 $rest 00000032 00000028" >"$1.shx"
    from_hex "03640101 01000000 4100 0200 $zero $zero 00000000" \
        "4e414d45 00000000000000 43 00000000 0100 $zero 000000000000 0d 20 41 1a" >"$1.dbf"
}

# Makes a good input for a tool, and sets `input` to its name and `command` to the words that go before it.
prepare() {
    command=("$1") input=$1.input
    case $1 in
    osm2graph) cp "$TESTDATA/town.osm" "$input" ;;
    shp2graph) make_shapefile roads && command+=(--metres) input=roads.shp ;;
    sumo2graph) cp "$TESTDATA/crossroads.net.xml" "$input" ;;
    sketch2road) echo '{"type":"LineString","coordinates":[[0,0],[90,0]]}' >"$input" && command+=(--metres) ;;
    roadfit) sketch2road --metres -o "$input" <<<'[{"type":"LineString","coordinates":[[0,0],[90,0]]}]' ;;
    roadedit) osm2graph "$TESTDATA/town.osm" -o "$input" && command+=(--quiet --scheme "$TESTDATA/scheme.ini") ;;
    cellify) osm2graph "$TESTDATA/town.osm" -o "$input" ;;
    tripfit) osm2graph "$TESTDATA/town.osm" | cellify -o "$input" ;;
    simrun) osm2graph "$TESTDATA/town.osm" | cellify -o "$input" && command+=(--trips 20) ;;
    roadinfo | trajstat | traj2csv) cp "$TESTDATA/v1/street.traj" "$input" ;;
    roadview) cp "$TESTDATA/v1/street.traj" "$input" && command+=(--format png --size "200,150") ;;
    roadexport) cp "$TESTDATA/v1/street.traj" "$input" && command+=(--format geojson) ;;
    csv2traj) printf 't,id,x,y\n0,a,0,0\n1,walker,0,0\n' >"$input" ;;
    calibrate) printf 't,id,x,y\n0,a,0,0\n20,a,25,0\n' | csv2traj -o "$input" && command+=(--effort 1) ;;
    *) fail "add a good input for $1 to prepare()" ;;
    esac
    "${command[@]}" "$input" -o "$1.output"
}

for_each_tool() {
    local tool command input
    for tool in "${TOOLS[@]}"; do
        prepare "$tool"
        "$1"
    done
}

# expect_refusal FILE PATTERN: status 1, a message with the tool, the file and the cause, and no output.
expect_refusal() {
    expect_status 1 "${command[@]}" "$1" -o result
    grep -qE "^$tool: $1.*($2)" stderr || fail "$tool did not say '$2' of $1, but: $(cat stderr)"
    expect_no_file result
}

refuses_bad_input() {
    local good=$input.good
    mv "$input" "$good"
    expect_refusal "$input" 'No such file'
    mkdir "$input"
    expect_refusal "$input" 'directory'
    rmdir "$input"
    : >"$input"
    expect_refusal "$input" 'empty'
    seq 1000 >"$input"
    expect_refusal "$input" 'not (a|an|OSM|OpenStreetMap)|neither'
    head -c "$(($(wc -c <"$good") * 3 / 4))" "$good" >"$input"
    expect_refusal "$input" 'cut (off|short)'
    echo precious >kept
    expect_status 1 "${command[@]}" "$input" -o kept
    expect_equal "$(cat kept)" precious
}

test_missing_empty_wrong_and_cut_off_input() {
    for_each_tool refuses_bad_input
}

refuses_the_other_kind() {
    local other=$TESTDATA/town.osm
    [[ $tool != *2graph && $tool != sketch2road && $tool != csv2traj ]] || other=$TESTDATA/v1/street.traj
    cp "$other" "$input"
    expect_refusal "$input" 'through osm2graph|already a Kerb stream|Kerb stream, not text|not a shapefile'
}

test_another_tools_input() {
    for_each_tool refuses_the_other_kind
}

hears_of_a_failure_upstream() {
    [[ $tool != shp2graph ]] || return 0
    true | expect_error 1 'standard input: is empty' "${command[@]}" -o result
    gzip <"$input" >packed
    head -c -9 packed | expect_error 1 'cut off' "${command[@]}" -o result
    expect_no_file result
    "${command[@]}" <packed | cmp - "$tool.output"
}

test_standard_input() {
    for_each_tool hears_of_a_failure_upstream
}

explains_itself() {
    expect_status 0 "$tool" --version
    grep -qxE "$tool \(Kerb\) [0-9]+\.[0-9]+\.[0-9]+" stdout
    expect_error 2 "unknown option '--no-such-option'" "$tool" --no-such-option
    expect_status 0 "$tool" --help
    expect_in stdout 'Example:'
}

test_help_and_version() {
    for_each_tool explains_itself
}

reports_a_failed_write() {
    local said status=0
    expect_error 1 'no/such/result: cannot write: No such file' "${command[@]}" "$input" -o no/such/result
    # A limit on the size of files stands for a full disk. The message goes through a pipe, which has none.
    said=$(ulimit -f 0 && "${command[@]}" "$input" -o result 2>&1) || status=$?
    [[ $status == 1 && $said == *'result: cannot write: File too large'* ]] || fail "$tool gave $status: $said"
    expect_no_file result
}

test_an_output_that_cannot_be_written() {
    for_each_tool reports_a_failed_write
}

ends_quietly_on_a_closed_pipe() {
    local status=0
    "${command[@]}" "$input" >whole 2>usual
    mkfifo "$tool.pipe"
    # Opening the pipe both ways lets it be opened for writing; closing that leaves it without a reader.
    exec 3<>"$tool.pipe"
    exec 4>"$tool.pipe" 3<&-
    "${command[@]}" "$input" >&4 2>stderr || status=$?
    exec 4>&-
    expect_equal "$status" 141
    expect_equal "$(grep -vxFf usual stderr)" ''
}

test_a_closed_pipe() {
    for_each_tool ends_quietly_on_a_closed_pipe
}

is_the_same_in_german() {
    LC_ALL=de_DE.UTF-8 "${command[@]}" "$input" | cmp - "$tool.output"
    nm --dynamic --undefined-only "$KERB_BIN/$tool" >symbols
    expect_not_in symbols ' setlocale'
}

test_the_locale_changes_nothing() {
    for_each_tool is_the_same_in_german
}

test_a_signal_removes_the_unfinished_output() {
    local signal status
    mkfifo slow
    exec 3<>slow
    for signal in TERM INT HUP KILL; do
        env --default-signal traj2csv slow -o result &
        until has_begun_output $!; do sleep 0.01; done
        kill -s "$signal" $!
        status=0
        wait $! || status=$?
        expect_equal "$status" $((128 + $(kill -l "$signal")))
        expect_no_file result
    done
}

test_an_output_may_be_a_descriptor_or_the_input() {
    cp "$TESTDATA/v1/street.traj" run
    echo first >log
    traj2csv run -o /dev/stdout >>log
    traj2csv run -o >(cat >piped)
    wait $!
    traj2csv run -o run
    expect_equal "$(cat log)" "first"$'\n'"$(cat run)"
    cmp run piped
}

test_closed_standard_descriptors_harm_no_output() {
    osm2graph "$TESTDATA/town.osm" -o town.graph 2>&-
    expect_status 0 roadinfo town.graph
    expect_error 1 'standard output: cannot write' bash -c 'roadinfo town.graph >&-'
}

# on_terminal STATUS TEXT COMMAND
on_terminal() {
    expect_status "$1" script --quiet --return --command "$3" typescript
    expect_in stdout "$2"
}

test_a_terminal_is_neither_read_nor_sent_binary() {
    cp "$TESTDATA/town.osm" "$TESTDATA/v1/street.traj" .
    on_terminal 2 'no input: name a file, or pipe one in' roadinfo
    on_terminal 2 'will not write binary data to a terminal' 'osm2graph town.osm'
    on_terminal 0 provenance 'roadinfo street.traj'
}

test_a_message_cannot_steer_the_terminal() {
    expect_error 1 'roadinfo: a?[31m?b: cannot open' roadinfo $'a\e[31m\nb'
}
