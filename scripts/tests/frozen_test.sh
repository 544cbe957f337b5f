# shellcheck shell=bash
# The streams in testdata/v1 are as the first release wrote them. Those in v1-additions have the tables and columns that
# came later. Every release must read them whole, so a failure here is never mended by making them again.

FROZEN=$TESTDATA/v1
STREAMS=("$FROZEN"/*.{graph,road,traj} "$FROZEN"-additions/*.road)

# The stream's text, as it was when it was frozen. Compressed and plain twins share one.
text_of() {
    local plain=${1/-compressed./.}
    if [[ -f $plain.txt.gz ]]; then zcat "$plain.txt.gz"; else cat "${plain%.*}.txt"; fi
}

test_each_opens_with_every_value_that_it_had() {
    local stream
    for stream in "${STREAMS[@]}"; do
        roadinfo --dump "$stream" | diff <(text_of "$stream") - >differences || fail "$stream: $(head differences)"
    done
}

test_between_them_they_have_rows_in_every_table() {
    local table
    grep -hoP '^#+ .\K\w+(?=\x60$)' "$ROOT"/formats/{stream,tracks}.md >tables
    expect_in tables lanes
    expect_in tables samples
    while read -r table; do
        LC_ALL=C grep -aqP "$table\x00{$((16 - ${#table}))}[\x00-\x0f]\x00{3}" "${STREAMS[@]}" ||
            fail "no frozen stream has a chunk of $table"
    done <tables
}

test_the_next_tool_takes_each() {
    local stream
    for stream in "$FROZEN"/*.graph; do
        cellify "$stream" -o lanes.road
    done
    for stream in "$FROZEN"{,-additions}/*.road; do
        simrun --trips 5 --summary - "$stream" | jq -e '.arrived == 5'
    done
    for stream in "$FROZEN"/*.traj; do
        expect_equal "$(traj2csv "$stream" | wc -l)" "$(roadinfo --json "$stream" | jq '.tracks.samples + 1')"
    done
}

test_the_first_shards_merge_and_its_checkpoint_misleads_no_search() {
    local options=(--fit area_car.relaxation --effort 2 --bootstrap 40 "$FROZEN/town.traj")
    calibrate --merge "$FROZEN"/fit-?.shard | cmp - "$FROZEN/fit.ini"
    calibrate "${options[@]}" --report whole.json -o whole.ini
    cat "$FROZEN/fit.checkpoint" >old
    calibrate "${options[@]}" --report resumed.json --checkpoint old -o resumed.ini 2>stderr
    expect_in stderr 'a release that searched differently'
    cmp resumed.json whole.json
    calibrate "${options[@]}" --shard 2/2 -o new.shard
    expect_error 1 'in its method' calibrate --merge "$FROZEN/fit-1.shard" new.shard
    expect_error 1 'in its method' calibrate --merge new.shard "$FROZEN/fit-1.shard"
}
