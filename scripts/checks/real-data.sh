# shellcheck shell=bash
# What the scripts that use real maps share. KERB_DATA is the folder that holds maps/. KERB_CHECKS is that of the
# judges, which use no code of Kerb's and see only what its tools write.

: "${KERB_DATA:?set it to the folder that holds maps/}"
KERB_DATA=$(realpath "$KERB_DATA")
KERB_CHECKS=$(realpath "${KERB_CHECKS:-$(dirname "${BASH_SOURCE[0]}")/judges}")
export KERB_DATA PYTHONDONTWRITEBYTECODE=1

# The file, driving side, number of trips and seconds to run, for each map of the suite.
declare -A SUITE=(
    [krems]='krems.osm.bz2 right 600 2700'
    [leeds]='leeds-ringroad.osm.gz left 300 2700'
    [bayreuth]='bayreuth-north.osm.gz right 800 2700'
    [monaco]='monaco.osm.pbf right 800 2700'
    [baltimore]='baltimore.osm.pbf right 2000 2700'
    [newport]='newport-uk.osm.pbf left 3000 2700'
    [malta]='malta.osm.pbf left 6000 3600'
    [porto]='porto.osm.pbf right 20000 3600'
)

# versus MAP OPTION...: prints the JSON of versus-sumo
versus() {
    local file side trips end
    read -r file side trips end <<<"${SUITE[$1]}"
    "$KERB_CHECKS/versus-sumo" "$KERB_DATA/maps/$file" --side "$side" --trips "$trips" --end "$end" "${@:2}"
}
