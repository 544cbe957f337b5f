# shellcheck shell=bash
# What batch-parallel and batch-slurm share. A batch is COUNT parts, each of which leaves one file
# in FOLDER, whole or not at all. Every machine must see FOLDER, the inputs and Kerb at the same paths.
#
#   calibrate  part I is `calibrate --shard I/COUNT`; they are merged into FOLDER/result.ini and report.json
#              and any --heat-map is drawn of the merged scan
#   simrun     part I is `simrun --seed I`, into FOLDER/seed-I.traj; FOLDER/summaries.csv has a row for each

batch_usage() {
    echo "usage: ${0##*/} [OPTION-OF-$1...] calibrate|simrun COUNT FOLDER INPUT [OPTION-OF-THE-TOOL...]" >&2
    exit 2
}

# batch_parse RUNNER ARGUMENT...: sets runner_options, and batch to the words that describe the batch to a part.
batch_parse() {
    local runner=$1 program
    shift
    runner_options=()
    while (($# > 0)) && [[ $1 != calibrate && $1 != simrun ]]; do
        runner_options+=("$1")
        shift
    done
    [[ $# -ge 4 && $2 =~ ^[1-9][0-9]*$ ]] || batch_usage "$runner"
    if ! program=$(command -v "$1") || [[ ! -f $4 ]]; then
        echo "${0##*/}: $1 must be on PATH, and $4 must be a file" >&2
        exit 1
    fi
    mkdir -p -- "$3"
    count=$2 folder=$(realpath -- "$3")
    # shellcheck disable=SC2034 # the caller reads it
    batch=("$PWD" "$(realpath -- "$program")" "$count" "$folder" "${@:4}")
}

# batch_share OPTION...: sets for_merge to those of calibrate that need all the shards, and for_parts to the rest.
batch_share() {
    for_parts=() for_merge=()
    while (($# > 0)); do
        case $1 in
        --heat-map=*) for_merge+=("$1") ;;
        --heat-map) for_merge+=("$1" "${2:-}") && (($# > 1)) && shift ;;
        *) for_parts+=("$1") ;;
        esac
        shift
    done
}

# batch_part NUMBER DIRECTORY PROGRAM COUNT FOLDER INPUT OPTION...
# A shard that is run again resumes from its checkpoint.
batch_part() {
    local number=$1 program=$3 count=$4 folder=$5 for_parts for_merge
    cd -- "$2" || exit
    if [[ $program == */calibrate ]]; then
        batch_share "${@:7}"
        "$program" "${for_parts[@]}" --shard "$number/$count" --checkpoint "$folder/shard-$number.checkpoint" \
            -o "$folder/shard-$number.json" -- "$6"
    else
        "$program" "${@:7}" --seed "$number" --summary "$folder/seed-$number.json" -o "$folder/seed-$number.traj" -- "$6"
    fi
}

# batch_gather DIRECTORY PROGRAM COUNT FOLDER ...
batch_gather() {
    local program=$2 count=$3 folder=$4 number shards=() for_parts for_merge
    if [[ $program == */calibrate ]]; then
        for ((number = 1; number <= count; number++)); do
            shards+=("$folder/shard-$number.json")
        done
        batch_share "${@:6}"
        "$program" --merge "${for_merge[@]}" --report "$folder/report.json" -o "$folder/result.ini" "${shards[@]}"
        return
    fi
    local columns=unroutable,departed,arrived,running,waiting,mean_trip_seconds
    echo "seed,$columns" >"$folder/summaries.part"
    for ((number = 1; number <= count; number++)); do
        jq -r "[$number, .${columns//,/, .}] | @csv" "$folder/seed-$number.json" >>"$folder/summaries.part"
    done
    mv "$folder/summaries.part" "$folder/summaries.csv"
}
