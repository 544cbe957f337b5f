# shellcheck shell=bash
# The shape of the source tree.

# A module may include only itself and those to its left.
MODULES=(base geom net track import design layout route models demand sim measure export assign calib public)

# The engines' folders in lib/sim, and those of their headers that may be included from outside them.
ENGINES=(lane cell space)
FRONT_HEADERS=(sim/lane/lanes.h sim/cell/cells.h sim/space/space.h sim/space/area/areas.h)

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

# list_includes TOP: "FILE HEADER" for each include in TOP/lib and TOP/cmd, tests and fixtures too. The library's
# paths are as they are included, without lib/.
list_includes() {
    (cd "$1" && grep -rE --include='*.[ch]' '^ *# *include *"' lib cmd) |
        sed -E 's,^lib/,,; s/:[^"]*"([^"]*)".*/ \1/' | LC_ALL=C sort
}

# find_circles folders|trees <INCLUDES: prints circles with the includes that make them, and fails if there are any.
# A/B/* stands for a folder's own files, and A/B/** for its whole tree. With `folders` the nodes are all of the first
# sort. With `trees` an include joins the two parts of the deepest folder that holds both of its ends.
find_circles() {
    awk -v nodes="$1" '
        function node(parts, count, shared,    depth, name, i) {
            depth = nodes == "trees" && count - 1 > shared ? shared + 1 : count - 1
            for (i = 1; i <= depth; i++)
                name = name parts[i] "/"
            return name (nodes == "trees" && depth > shared ? "**" : "*")
        }
        function report(first, last,    i, names, causes) {
            for (i = first; i < last; i++) {
                names = names trail[i] " -> "
                causes = causes includes[trail[i], trail[i + 1]]
            }
            printf "circle: %s%s\n%s", names, trail[last], causes
            found = 1
        }
        function visit(name, depth,    i) {
            trail[depth] = name
            if (name in depth_of) {
                report(depth_of[name], depth)
            } else if (!(name in visited)) {
                visited[name] = depth_of[name] = depth
                for (i = 1; i <= degree[name]; i++)
                    visit(successor[name, i], depth + 1)
                delete depth_of[name]
            }
        }
        {
            file_count = split($1, file, "/")
            header_count = split($2, header, "/")
            shared = 0
            while (shared + 1 < file_count && shared + 1 < header_count && file[shared + 1] == header[shared + 1])
                shared++
            from = starts[NR] = node(file, file_count, shared)
            to = node(header, header_count, shared)
            if (from == to)
                next
            if (!((from, to) in includes))
                successor[from, ++degree[from]] = to
            includes[from, to] = includes[from, to] "    " $1 " includes " $2 "\n"
        }
        END {
            for (line = 1; line <= NR; line++)
                visit(starts[line], 1)
            exit found
        }'
}

# find_engine_breaches <INCLUDES: prints each include that crosses an engine's bounds, and fails if there are any.
find_engine_breaches() {
    awk -v engines=" ${ENGINES[*]} " -v fronts=" ${FRONT_HEADERS[*]} " '
        function engine_of(path,    parts) {
            split(path, parts, "/")
            return parts[1] == "sim" && index(engines, " " parts[2] " ") ? parts[2] : ""
        }
        function breach(rule) {
            print $1 " includes " $2 ": " rule
            found = 1
        }
        { own = engine_of($1); other = engine_of($2) }
        own && $2 ~ /^sim\/[^\/]*$/ { breach("an engine may not know the simulation") }
        !other || other == own { next }
        own { breach("an engine may not know another"); next }
        $1 ~ /^sim\/(core|junction)\// { breach("what the engines share may know none of them"); next }
        !index(fronts, " " $2 " ") { breach("that is no front header of its engine") }
        END { exit found }'
}

test_no_folders_include_each_other_at_any_depth() {
    list_includes "$ROOT" >includes
    expect_in includes 'design/ground/profile_test.c design/ground/profile.h'
    find_circles folders <includes || fail "folders include each other"
    find_circles trees <includes || fail "whole trees include each other"
}

# Otherwise a path could hide its folder from the other tests.
test_includes_give_the_plain_path_from_lib() {
    list_includes "$ROOT" >includes
    ! grep -E ' (.*/)?\.*/' includes || fail "these paths are roundabout"
}

test_engines_know_no_other_and_show_only_their_front_headers() {
    local header
    for header in "${FRONT_HEADERS[@]}"; do
        [[ -f $ROOT/lib/$header ]] || fail "there is no front header lib/$header"
    done
    list_includes "$ROOT" | find_engine_breaches || fail "these includes cross the bounds of an engine"
}

# plant FILE HEADER...: adds includes to a copy of the source, and lists all of the copy's in the file `includes`.
plant() {
    [[ -d copy ]] || { mkdir copy && cp -r "$ROOT/lib" "$ROOT/cmd" copy; }
    mkdir -p "copy/${1%/*}"
    printf '#include "%s"\n' "${@:2}" >>"copy/$1"
    list_includes copy >includes
}

test_a_planted_circle_of_folders_is_named_with_its_includes() {
    plant lib/geom/a/a.c geom/a/b/c/c.h
    plant lib/geom/a/b/c/c.h geom/d/d.h
    expect_status 0 find_circles folders < <(grep ^geom/ includes)
    plant lib/geom/d/d_test.c geom/a/a_fixture.h
    expect_status 1 find_circles folders <includes
    expect_equal "$(grep -A 3 '^circle: geom/' stdout)" 'circle: geom/a/* -> geom/a/b/c/* -> geom/d/* -> geom/a/*
    geom/a/a.c includes geom/a/b/c/c.h
    geom/a/b/c/c.h includes geom/d/d.h
    geom/d/d_test.c includes geom/a/a_fixture.h'
}

test_a_planted_circle_that_only_whole_trees_make_is_named() {
    plant lib/geom/a/one/x.c geom/b/one/x.h
    plant lib/geom/b/two/x.c geom/a/two/x.h
    plant lib/track/x.c track/a/one/x.h
    plant lib/track/a/two/x.c track/x.h
    expect_status 0 find_circles folders < <(grep -E '^(geom|track)/' includes)
    expect_status 1 find_circles trees <includes
    expect_in stdout 'circle: geom/a/** -> geom/b/** -> geom/a/**'
    expect_in stdout 'geom/b/two/x.c includes geom/a/two/x.h'
    expect_in stdout 'circle: track/a/** -> track/* -> track/a/**'
}

test_planted_includes_across_the_bounds_of_engines_are_named() {
    local front=${FRONT_HEADERS[0]}
    plant lib/sim/space/deep/planted.c "$front" sim/x.h sim/space/x.h sim/core/x.h sim/junction/x.h
    plant lib/sim/core/planted.c "$front"
    plant lib/sim/junction/planted_test.c "$front"
    plant lib/sim/planted.c "$front" sim/cell/inner.h
    plant cmd/planted.c sim/space/deep/inner.h
    expect_status 1 find_engine_breaches <includes
    expect_equal "$(grep planted stdout)" \
        "cmd/planted.c includes sim/space/deep/inner.h: that is no front header of its engine
sim/core/planted.c includes $front: what the engines share may know none of them
sim/junction/planted_test.c includes $front: what the engines share may know none of them
sim/planted.c includes sim/cell/inner.h: that is no front header of its engine
sim/space/deep/planted.c includes $front: an engine may not know another
sim/space/deep/planted.c includes sim/x.h: an engine may not know the simulation"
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
        [[ $tool =~ /(roadexport|roadfit|shp2graph|sketch2road|tripfit)$ ]] || expect_not_in headers libshp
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
