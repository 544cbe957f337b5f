# shellcheck shell=bash
# The shape of the source tree.

# A module may include only itself and those to its left.
MODULES=(base geom net track import design layout route models demand sim measure export calib public)

test_modules_depend_only_leftwards() {
    local -A rank
    local index file include count=0
    for index in "${!MODULES[@]}"; do
        rank[${MODULES[index]}]=$index
    done
    cd "$ROOT/lib" || exit
    while IFS=: read -r file include; do
        include=${include#*\"}
        [[ -v rank[${file%%/*}] ]] || fail "lib/$file is in no known module"
        [[ -v rank[${include%%/*}] ]] || fail "lib/$file includes \"$include, which does not begin with a module"
        ((rank[${include%%/*}] <= rank[${file%%/*}])) || fail "lib/$file includes \"$include, from its right"
        count=$((count + 1))
    done < <(grep -r --include='*.[ch]' '^ *# *include "' -- *)
    ((count > 0)) || fail "found no includes"
}

test_the_library_neither_prints_nor_exits() {
    nm --undefined-only --print-file-name "$KERB_BIN/../libkerb.a" >symbols
    expect_in symbols ' U free'
    if grep -E ' U (_?exit|abort|(__)?v?printf(_chk)?|puts|putchar|perror|stdout|stderr|setlocale)$' symbols; then
        fail "only cmd/ may use these"
    fi
}

test_tools_link_only_what_they_use() {
    local tool
    for tool in "$KERB_BIN"/*; do
        objdump -p "$tool" >headers
        expect_in headers libc.so
        expect_not_in headers libproj
        [[ $tool == */osm2graph || $tool == */roadfit ]] || expect_not_in headers libprotobuf
        [[ $tool =~ /(roadexport|roadfit|shp2graph|sketch2road)$ ]] || expect_not_in headers libshp
        [[ $tool == */roadfit ]] || expect_not_in headers tiff
    done
}

# The linker would take the first of two without a word.
test_no_name_is_defined_twice() {
    nm --defined-only --extern-only "$KERB_BIN/../libkerb.a" | awk '$3 ~ /^kerb_/ { print $3 }' | sort >names
    expect_in names kerb_world_read
    expect_equal "$(uniq -d names)" ''
}

test_no_two_headers_define_one_type() {
    grep -rhoE --include='*.h' '^(struct|enum) kerb_\w+ (\{|KERB_ARRAY)' "$ROOT/lib" | cut -d ' ' -f 2 | sort >types
    expect_in types kerb_network
    expect_equal "$(uniq -d types | xargs)" ''
}
