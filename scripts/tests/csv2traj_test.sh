# shellcheck shell=bash
# csv2traj: each layout gives the same places, and what is in doubt gives a message.

CLEAN='t,id,kind,x,y
0,7,pedestrian,1.00,2.00
0.5,7,pedestrian,1.50,2.25
1,7,pedestrian,2.00,2.50'

places() {
    csv2traj --every 0.5 "$@" | traj2csv --columns t,id,kind,x,y
}

# reads_as_clean TEXT OPTION...
reads_as_clean() {
    printf '%b' "$1" >input
    expect_equal "$(places "${@:2}" input)" "$CLEAN"
}

# refuses TEXT MESSAGE OPTION...
refuses() {
    printf '%b' "$1" >input
    expect_error 1 "$2" csv2traj "${@:3}" input -o result
    expect_no_file result
}

test_layouts_of_trackers() {
    reads_as_clean 't,id,x,y\n1,7,2,2.5\n0,7,1,2\n'
    reads_as_clean '7 0 100 200 170\n7  16\t200 250 170\n' --columns id,frame,x,y --fps 16 --unit cm
    reads_as_clean '  0.0e+00  7.0e+00 1 9 2\n  1.5e+01  7.0e+00 2 9 2.5\n' --columns frame,id,x,-,y --fps 15
    reads_as_clean '# framerate: 25 fps\n# id frame x/cm y/cm\n7\t0\t100\t200\n7\t25\t200\t250\n'
    reads_as_clean '#framerate: 16\n#X,Y,Z: places (in metres)\n\n#ID\tFR\tX\tY\n7\t0\t1\t2\n7\t16\t2\t2.5\n'
    reads_as_clean 'id,frame,label,x_est,y_est,vx_est\n7,0,ped,1,2,0\n7,10,ped,2,2.5,0\n' --fps 10
    reads_as_clean 'track_id,timestamp_ms,X (mm),Y (mm)\n7,0,1000,2000\n7,1000,2000,2500\n'
    reads_as_clean 'when,who,east,north,x\n0,7,1,2,9\n1,7,2,2.5,9\n' --columns t=when,id=who,x=east,y=north
    reads_as_clean '"t","id","x","y","room"\n"ms","","cm","cm",""\n0,7,100,200,a\n1000,7,200,250,a\n'
    reads_as_clean 'time,id,x,y\n1970-01-01T01:00:00+01:00,7,1,2\n1970-01-01 00:00:01,7,2,2.5\n'
    reads_as_clean 't,id,x,y\n0:00:00,7,1,2\n0:00:01,7,2,2.5\n'
    reads_as_clean 'a,b,c,d\n0,7,1,2\n1,7,2,2.5\n' --columns t,id,x,y
    reads_as_clean 't,id,x,y\n0,7,3.28084,6.56168\n1,7,6.56168,8.2021\n' --unit ft
}

test_files_as_people_save_them() {
    reads_as_clean '\xef\xbb\xbfSurvey of May;;;\r\n\r\nT;ID;X;Y\r\n0;7;1;2\r\n;;;\r\n1;7;2;2,5\r\n'
    reads_as_clean '0;7;1;2,0\n1;7;2;2,5\n' --columns t,id,x,y
    reads_as_clean '0,0 7 1,0 2,0\n1,0 7 2,0 2,5\n' --columns t,id,x,y
    iconv -t UTF-16 <<<"$CLEAN" | gzip >packed
    expect_equal "$(places packed)" "$CLEAN"
}

test_what_is_in_doubt_is_refused() {
    refuses 'frame,id,x,y\n0,7,1,2\n' 'give --fps'
    refuses 't,id,x,y\n0,7,1,2\n' '--fps is for a column of frames' --fps 25
    refuses '7 0 1 2\n' 'name its columns in order'
    refuses 't,id,x/cm,y/cm\n0,7,1,2\n' 'the header says cm, and --unit says ft' --unit ft
    refuses 't,id,x/px,y/px\n0,7,1,2\n' '--homography for pixels'
    refuses 't;id;x;y\n0;7;1.200;2\n' 'could mark decimals or thousands'
    refuses 't,id,kind,x,y\n0,7,tram,1,2\n' 'line 2, column kind: "tram" is no kind'
    refuses 't,id,x,y\n0,7,1,2\n0,7,5,2\n' 'lines 2 and 3 put "7" in two places'
    refuses 't id x y\n0 7 1 2\n1 7 2\n' 'line 3: the row has 3 cells'
    refuses 't,id,x,y\n0,7,1,2\n' 'the header has no "east"' --columns x=east
    refuses 't,id,lon,lat\n0,7,15,95\n' 'column lat: 95 is beyond 90'
    expect_error 2 'x is named twice' csv2traj --columns t,id,x,x input
}

test_holes_and_repeats() {
    reads_as_clean 't,id,x,y\n0,7,1,2\n0,7,1,2\n0.5,7,NaN,\n1,7,2,2.5\n' 2>stderr
    expect_in stderr 'repeats an agent'
    expect_in stderr 'has no place'
    printf 't,id,x,y\n0,7,0,0\n0.5,7,1,0\n1,7,2,0\n4,7,8,0\n' >input
    expect_equal "$(places input 2>stderr | wc -l)" 5
    expect_in stderr 'hole longer than --max-gap'
    expect_equal "$(places --max-gap 3 input | sed -n 6p)" 2,7,pedestrian,4.00,0.00
}

test_several_files_and_clips() {
    printf 't,id,x,y\n0,7,1,2\n0.5,7,1.5,2.25\n' >early
    printf 't,id,x,y\n1,7,2,2.5\n' >late
    printf 't,id,kind,x,y\n0,7,veh,9,9\n' >cars
    expect_equal "$(places late early)" "$CLEAN"
    expect_equal "$(places early cars | sed -n 3p)" '0,7#2,car,9.00,9.00'
    expect_equal "$(places --sequence early early | tail -n 1)" '11.5,7#2,pedestrian,1.50,2.25'
    printf 'Time,leader_position(m),follower_position(m),trajectory_number\n0,20,0,1\n0,30,5,2\n' >pairs
    expect_equal "$(places pairs | tail -n 2 | xargs)" '10,2-leader,car,30.00,0.00 10,2-follower,car,5.00,0.00'
}

test_kerbs_own_csv_comes_back() {
    osm2graph "$TESTDATA/town.osm" | cellify | simrun --trips 5 --every 0.5 -o run.traj
    traj2csv --lonlat run.traj >run.csv
    csv2traj --every 0 run.csv | traj2csv | sort >again
    cut -d, -f1-11 run.csv | sort | cmp - again
    cut -d, -f1-3,12,13 run.csv | csv2traj --every 0 | traj2csv --columns t,id,lon,lat | sort >degrees
    cut -d, -f1,2,12,13 run.csv | sort | paste -d, - degrees |
        awk -F, '$1 != $5 || ($3 - $7) ^ 2 + ($4 - $8) ^ 2 > 1e-13 { exit 1 }'
}

# x = u / (1 + v / 100) and y = v / (1 + v / 100), in centimetres. The horizon is at v = -100.
test_pixels() {
    printf '1 0 0\n0 1 0\n0 0.01 1\n' >matrix
    printf 'x,y,u,v\n0,0,0,0\n100,0,100,0\n0,50,0,100\n50,50,100,100\n' >pairs
    printf 't,id,u,v\n0,a,400,300\n0,b,0,-95\n0,c,0,-200\n' >input
    for homography in matrix pairs; do
        expect_equal "$(places --unit cm --homography $homography input 2>stderr | sed 1d)" 0,a,pedestrian,1.00,0.75
        expect_in stderr 'less certain than --max-error, and is left out (input: line 3, 4 m)'
        expect_in stderr 'beyond the horizon'
    done
    printf '0,0,0,0\n1,1,1,1\n2,2,2,2\n0,1,0,1\n' >line
    expect_error 1 'no three lie on a line' csv2traj --homography line input
}
