# shellcheck shell=bash
# A full disk, a closed pipe, SIGTERM and a dying upstream tool, for each tool and each file that it can write.

# A job is an input and a command, which runs in the folder out. It writes standard output unless it has -o.
JOBS=(
    'village.osm osm2graph --side right -o a.graph'
    'town.shp shp2graph --side right -o a.graph'
    'crossroads.net.xml sumo2graph -o a.graph'
    'roads.geojson sketch2road --metres -o a.graph'
    'roads.graph roadfit --dem ../hill.asc --report a.json'
    'roads.graph roadfit --dem ../hill.asc --terrain-cell 20 --terrain a.tif'
    'village.graph roadedit --quiet --scheme ../scheme.ini -o a.graph'
    'village.graph cellify --write-plans a.ini'
    'village.road tripfit --demand ../trips.csv --write-trips a.csv'
    'village.road simrun --trips 5 --summary a.json'
    'tracks.csv csv2traj -o a.traj'
    'street.traj traj2csv -o a.csv'
    'street.traj trajstat -o a.csv'
    'street.traj roadinfo --dump -o a.txt'
    'street.traj roadview --size 200,150 -o a.png'
    'street.traj roadexport -o a.obj'
    'walk.traj calibrate --effort 1 --bootstrap 40 --fit pedestrian.relaxation '{'-o a.ini','--report a.json'}
    'walk.traj calibrate --evaluate --predictions a.csv'
)
[[ -z ${KERB_SLOW_TESTS:-} ]] || JOBS+=(
    'roads.graph roadfit -o a.graph'
    'town.graph roadfit --dem ../hills.asc --terrain-cell 100 --terrain a.asc'
    'village.graph cellify -o a.road'
    'village.road tripfit --demand ../trips.csv --assign 2 --report a.json'
    'village.road simrun --trips 5 -o a.traj'
    'street.traj roadview --size 200,150 -o a.'{svg,pdf,html}
    'street.traj roadexport -o a.'{geojson,shp,xodr,glb,fcd,csv}
    'walk.traj calibrate --evaluate --validate a.svg'
    'walk.traj calibrate --grid 2 --fit pedestrian.relaxation,pedestrian.radius --heat-map a.svg'
)

make_inputs() {
    cp "$TESTDATA"/inputs/* "$TESTDATA"/town.* "$TESTDATA"/{hills.*,crossroads.net.xml} "$TESTDATA/v1/street.traj" .
    osm2graph --side right village.osm | tee village.graph | cellify -o village.road
    [[ ${JOBS[*]} != *town.graph* ]] || osm2graph --side right town.osm -o town.graph
    sketch2road --metres roads.geojson -o roads.graph
    printf 't,id,x,y\n0,a,0,0\n20,a,25,0\n' | csv2traj -o walk.traj
    mkdir out
}

# for_each_job FUNCTION: calls it in the empty folder out, with `input` and `command` set.
for_each_job() {
    local job input command
    make_inputs
    cd out || exit
    for job in "${JOBS[@]}"; do
        echo "$job"
        read -ra command <<<"$job"
        input=../${command[0]} command=("${command[@]:1}")
        "$1"
    done
}

names_its_output() { [[ $job == *' -o '* ]]; }

expect_nothing_left() {
    if compgen -G '*' || compgen -G '.kerb*'; then
        fail "these were left behind"
    fi
}

# What went to standard output, if it is a stream, must not pass for a whole one.
expect_no_whole_stream() {
    [[ ! -s ../piped ]] || ! roadinfo ../piped >../said 2>&1 || fail "it wrote a stream that looks complete"
}

test_every_tool_has_a_job() {
    local tool
    for tool in "$KERB_BIN"/*; do
        [[ ${JOBS[*]} == *" ${tool##*/} "* ]] || fail "add a job for $tool"
    done
}

# A limit on the size of files stands for the disk. It does not hold for pipes. The margin is for the times in a
# summary, whose length varies.
meets_a_full_disk() {
    local size sizes status margin=1
    [[ $job != *--summary* ]] || margin=40
    "${command[@]}" "$input" >../piped 2>../said
    sizes=$(stat --format=%s a.* | sort -nu)
    rm a.*
    for size in $sizes; do
        status=0
        { prlimit --fsize=$((size - margin)) "${command[@]}" "$input" | cat >../piped; } 2>&1 | cat >../said || status=$?
        expect_equal "$status" 1
        grep -qE "^${command[0]}: a\.[a-z]+: cannot write" ../said || fail "it said: $(cat ../said)"
        expect_nothing_left
        expect_no_whole_stream
    done
}

test_a_disk_that_fills_just_before_the_end() {
    for_each_job meets_a_full_disk
}

meets_a_closed_pipe() {
    local status=0
    ! names_its_output || return 0
    "${command[@]}" "$input" >&4 2>../said || status=$?
    expect_equal "$status" 141
    expect_nothing_left
}

test_a_closed_pipe_takes_the_side_outputs_with_it() {
    exec 4> >(true)
    wait $!
    for_each_job meets_a_closed_pipe
    expect_status 141 simrun --trips 5 ../village.road -o a.traj --summary /dev/fd/4
    expect_no_file a.traj
}

# is_held_up PID: asleep, with a file open. calibrate opens each only when it has written the one before.
is_held_up() {
    [[ $(<"/proc/$1/stat") == *"(${command[0]}) S "* ]] &&
        { [[ $job == *calibrate* ]] || has_begun_output "$1"; }
}

# The tool is held up until the signal: by a pipe that is full, or else by one that is empty.
meets_sigterm() {
    local status=0
    if [[ $job == *calibrate*' -o '* ]]; then
        command+=(--report -)
    elif names_its_output; then
        input=../empty.${input##*.}
        [[ -p $input ]] || mkfifo "$input"
    fi
    "${command[@]}" "$input" >&3 2>../said &
    until is_held_up $!; do
        kill -0 $! || fail "it ended too soon: $(cat ../said)"
        sleep 0.01
    done
    kill -s TERM $!
    wait $! || status=$?
    expect_equal "$status" 143
    # A lock's file may outlast its holder.
    rm -f a.ini.lock
    expect_nothing_left
}

test_sigterm() {
    mkfifo full
    exec 3<>full
    ! dd if=/dev/zero of=full oflag=nonblock bs=4096 2>stderr || fail "the pipe never filled"
    for_each_job meets_sigterm
}

meets_a_dying_upstream() {
    local status=0
    [[ $input != *.shp ]] || return 0
    # A table has no end of its own to miss, unless it is compressed.
    if [[ $input == *.csv ]]; then gzip <"$input"; else cat "$input"; fi >../whole
    head -c -2 ../whole | "${command[@]}" >../piped 2>../said || status=$?
    expect_equal "$status" 1
    grep -qE "^${command[0]}: standard input: .*cut (off|short)" ../said || fail "it said: $(cat ../said)"
    expect_nothing_left
    expect_no_whole_stream
}

test_an_upstream_tool_that_dies() {
    for_each_job meets_a_dying_upstream
}

test_a_killed_run_fails_the_pipe_and_spares_the_last_result() {
    local signal status
    make_inputs
    mkfifo pipe
    for signal in TERM KILL; do
        echo precious >tracks.csv
        simrun --inflow 100 --end 1e6 village.road >pipe &
        status=0
        { head -c 50000 && kill -s "$signal" $! && cat; } <pipe | traj2csv -o tracks.csv 2>said || status=$?
        expect_equal "$status" 1
        expect_in said 'is cut off'
        expect_equal "$(cat tracks.csv)" precious
    done
}

test_a_checkpoint_survives_a_full_disk() {
    local said fit=(calibrate --effort 1 --bootstrap 40 --fit pedestrian.relaxation --checkpoint progress walk.traj)
    make_inputs
    "${fit[@]}" --budget 0 >early.ini
    cp progress before
    ! said=$(prlimit --fsize=$(($(wc -c <before) - 1)) "${fit[@]}" 2>&1) || fail "it succeeded"
    [[ $said == *'progress: cannot write'* ]] || fail "it said: $said"
    cmp progress before
    expect_no_file progress.lock
}
