# shellcheck shell=bash
# roadview: pictures, charts, and the page in a browser.

ODD='</script><b>&"=1+1'

make_town() {
    osm2graph "$TESTDATA/town.osm" -o town.graph
    cellify town.graph -o town.road
    simrun --trips 400 --end 300 town.road -o town.traj
}

# One car, whose id is the odd name, on a street of that name.
make_odd_run() {
    cat >odd.osm <<'END'
<osm version="0.6"><node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="0.004"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/>
<tag k="name" v="&lt;/script&gt;&lt;b&gt;&amp;&quot;=1+1"/></way></osm>
END
    printf 'id,depart,from_x,from_y,to_x,to_y\n"%s",0,-150,-2,150,-2\n' "${ODD//\"/\"\"}" >odd.csv
    osm2graph odd.osm | cellify | simrun --demand odd.csv -o odd.traj
}

# From 8:00 the car "anna" drives east through a building, and "ben" walks. Two streets far apart have one name.
make_passage_run() {
    cat >passage.osm <<'END'
<osm version="0.6" copyright="Invented">
<node id="1" lat="0" lon="-0.003"/><node id="2" lat="0" lon="-0.001"/><node id="3" lat="0" lon="-0.00015"/>
<node id="4" lat="0" lon="0.00015"/><node id="5" lat="0" lon="0.001"/><node id="6" lat="0" lon="0.003"/>
<node id="7" lat="0.0002" lon="-0.00015"/><node id="8" lat="0.0002" lon="0.00015"/>
<node id="9" lat="-0.0002" lon="0.00015"/><node id="10" lat="-0.0002" lon="-0.00015"/>
<node id="11" lat="0.0005" lon="-0.003"/><node id="12" lat="-0.0005" lon="0.003"/>
<way id="1"><nd ref="11"/><nd ref="1"/><tag k="highway" v="tertiary"/><tag k="name" v="Mill Lane"/></way>
<way id="2"><nd ref="1"/><nd ref="2"/><tag k="highway" v="tertiary"/></way>
<way id="3"><nd ref="2"/><nd ref="3"/><tag k="highway" v="tertiary"/><tag k="name" v="Rue de l'Église"/></way>
<way id="4"><nd ref="3"/><nd ref="4"/><tag k="highway" v="tertiary"/><tag k="tunnel" v="building_passage"/></way>
<way id="5"><nd ref="4"/><nd ref="5"/><nd ref="6"/><tag k="highway" v="tertiary"/></way>
<way id="6"><nd ref="6"/><nd ref="12"/><tag k="highway" v="tertiary"/><tag k="name" v="Mill Lane"/></way>
<way id="7"><nd ref="7"/><nd ref="8"/><nd ref="9"/><nd ref="10"/><nd ref="7"/><tag k="building" v="yes"/></way>
</osm>
END
    printf '%s\n' id,depart,from_x,from_y,to_x,to_y,kind anna,8:00,-100,-2,150,-2,car ben,8:00,-200,4,-60,4,pedestrian \
        >passage.csv
    osm2graph passage.osm | cellify | simrun --demand passage.csv --end 8:01:10 -o passage.traj
    indoors=$(traj2csv --columns t,id,x passage.traj | awk -F, '$2 == "anna" && $3 ^ 2 < 100 { t = $1 } END { print t }')
}

draw() {
    roadview --size 320,240 "$@"
}

test_every_stream_is_drawn_in_every_format_and_repeatably() {
    make_town
    local stream format
    for stream in graph road traj; do
        for format in png svg pdf html; do
            draw "town.$stream" -o "$stream.$format"
            draw --format "$format" <"town.$stream" | cmp - "$stream.$format"
        done
        expect_equal "$(od -An -tu1 -j16 -N8 "$stream.png" | xargs)" '0 0 1 64 0 0 0 240'
        expect_equal "$(head -c 4 "$stream.pdf")" %PDF
        expect_in "$stream.svg" '<desc>A town invented for Kerb</desc>'
        expect_in "$stream.html" 'A town invented for Kerb'
    done
}

test_each_option_changes_the_picture() {
    make_town
    local options count=0
    while read -ra options; do
        roadview --size 480,360 --street 'high street' --radius 80 "${options[@]}" town.traj -o "$((++count)).png"
    done < <(printf '%s\n' '--title x' '--at 100' '--at 100.5' '--trails 20' '--kind bus' '--show paths' \
        '--roads '{class,identity,limit,speed,flow} '--roads flow --from 200' '--agents '{kind,identity} \
        '--heat '{density,speed} '--heat speed --cell 20' '--hide '{buildings,roads,markings,names,agents,legend} \
        '--chart '{speed,accel,time-space} '--chart time-space --reverse')
    expect_equal "$(cksum ./*.png | cut -d' ' -f1 | sort -u | wc -l)" "$count"
}

test_a_place_is_the_same_in_degrees_and_metres() {
    draw --lonlat 10,50 --radius 30 "$TESTDATA/v1/street.traj" -o degrees.png
    draw --centre 0,0 --radius 30 "$TESTDATA/v1/street.traj" | cmp - degrees.png
}

test_buildings_can_be_left_out_of_the_stream() {
    osm2graph "$TESTDATA/town.osm" | cellify | draw --hide buildings -o hidden.png
    osm2graph --no-buildings "$TESTDATA/town.osm" | cellify | draw | cmp - hidden.png
}

test_a_credit_stays_text() {
    shp2graph --credit "$ODD" "$TESTDATA/town.shp" -o graph
    draw graph -o map.svg
    expect_in map.svg '<desc>&#60;/script&#62;&#60;b&#62;&#38;"=1+1</desc>'
    draw graph --title $'\xff\xef\xbf\xbe\n'"$ODD" -o map.html
    expect_not_in map.html '<b>'
    draw graph --title $'\xff\xef\xbf\xbe\n'"$ODD" -o map.pdf
}

test_mistakes_are_explained() {
    make_town
    expect_error 2 'must end in .png, .svg, .pdf or .html' roadview town.road -o map.jpg
    expect_error 2 "no layer 'trees'" roadview --hide roads,trees town.road -o map.png
    expect_error 2 'only one of' roadview --centre 0,0 --street x town.road -o map.png
    expect_error 2 'only the map' roadview --chart speed town.traj -o map.html
    expect_error 1 "did you mean 'High Street'" roadview --street High town.road -o map.png
    expect_error 1 'town.road: --centre is off the map' roadview --centre 9000,0 town.road -o map.png
    expect_error 1 'give longitude first' roadview --lonlat 3,3 town.road -o map.png
    expect_error 1 'pipe it through simrun' roadview --roads flow town.road -o map.png
    expect_error 1 'to 300 s' roadview --at 400 town.traj -o map.png
    simrun --trips 5 --every 0 town.road -o bare.traj
    expect_error 1 'give simrun --every 1' roadview --heat speed bare.traj -o map.png
    expect_no_file map.png
}

test_pictures_set_walkers_apart_and_show_who_is_indoors() {
    local indoors walker='rgb(69.019608%' faint='fill-opacity.\{1,2\}0.3[45]'
    make_passage_run
    draw --at "$indoors" passage.traj -o indoors.svg
    expect_in indoors.svg "$walker"
    expect_equal "$(grep -c "$faint" indoors.svg)" 1
    draw --at $((indoors + 4)) passage.traj -o outdoors.svg
    ! grep "$faint" outdoors.svg || fail "the car is faint out of doors"
    draw --at "$indoors" --kind pedestrian passage.traj -o alone.svg
    expect_not_in alone.svg "$walker"
}

test_the_page_plays_in_a_browser() {
    local street=$TESTDATA/v1/street.traj indoors
    make_town
    make_passage_run
    make_odd_run
    traj2csv --columns t,id,x,y "$street" -o tracks.csv
    roadview --at 5 --centre "$(sed -n 's/^5,a,//p' tracks.csv)" --radius 25 --size 1200,600 "$street" -o run.html
    roadview --at 5 --centre "$(traj2csv --from 5 --to 5 --columns x,y odd.traj | tail -n 1)" --title "$ODD" \
        odd.traj -o odd.html
    roadview --from 8:00 --at 8:00:02 passage.traj -o passage.html
    expect_error 0 'the run is thinned' roadview --at 9 --max-size 0.11 town.traj -o thinned.html
    (($(wc -c <thinned.html) <= 110000)) || fail "the page is over its size"
    node "$ROOT/scripts/tests/drive_page.js" "$ODD" "$indoors"
    # The stroke starts in the middle of the page, which is the origin of the town's CRS.
    sketch2road --snap 0 --into town.traj drawn.geojson | roadfit --regions drawn.geojson | roadinfo --dump >drawn.txt
    expect_equal "$(jq -c '[.features[].geometry.coordinates | length]' drawn.geojson)" '[3,2]'
    grep -A 2 -F '[stroke_marks]' drawn.txt | tail -n 1 | awk '{ exit !($2 ^ 2 + $3 ^ 2 < 25) }'
    expect_in drawn.txt '[regions]'
}
