<?xml version="1.0" encoding="UTF-8"?>
<net version="1.9" junctionCornerDetail="5" walkingareas="true" limitTurnSpeed="5.50">
    <location netOffset="0.00,0.00" convBoundary="-150.00,-120.00,240.00,120.00" origBoundary="-150.00,-120.00,240.00,120.00" projParameter="!"/>
    <edge id=":C_0" function="internal">
        <lane id=":C_0_0" index="0" disallow="pedestrian" speed="6.51" length="4.75" shape="-1.60,7.20 -1.95,4.75 -3.00,3.00 -3.20,2.88"/>
    </edge>
    <edge id=":C_1" function="internal">
        <lane id=":C_1_0" index="0" disallow="pedestrian" speed="13.89" length="17.60" shape="-1.60,7.20 -1.60,-10.40"/>
    </edge>
    <edge id=":C_2" function="internal">
        <lane id=":C_2_0" index="0" disallow="pedestrian" speed="8.00" length="4.07" shape="-1.60,7.20 -1.05,3.35 -0.96,3.20"/>
    </edge>
    <edge id=":C_12" function="internal">
        <lane id=":C_12_0" index="0" disallow="pedestrian" speed="6.51" length="4.28" shape="-3.20,2.88 -4.75,1.95 -7.20,1.60"/>
    </edge>
    <edge id=":C_13" function="internal">
        <lane id=":C_13_0" index="0" disallow="pedestrian" speed="8.00" length="10.13" shape="-0.96,3.20 0.60,0.60 3.35,-1.05 7.20,-1.60"/>
    </edge>
    <edge id=":C_3" function="internal">
        <lane id=":C_3_0" index="0" disallow="pedestrian" speed="6.51" length="4.75" shape="7.20,1.60 4.75,1.95 3.00,3.00 2.88,3.20"/>
    </edge>
    <edge id=":C_4" function="internal">
        <lane id=":C_4_0" index="0" disallow="pedestrian" speed="13.89" length="14.40" shape="7.20,1.60 -7.20,1.60"/>
    </edge>
    <edge id=":C_5" function="internal">
        <lane id=":C_5_0" index="0" disallow="pedestrian" speed="8.67" length="3.71" shape="7.20,1.60 3.56,0.89"/>
    </edge>
    <edge id=":C_14" function="internal">
        <lane id=":C_14_0" index="0" disallow="pedestrian" speed="6.51" length="4.28" shape="2.88,3.20 1.95,4.75 1.60,7.20"/>
    </edge>
    <edge id=":C_15" function="internal">
        <lane id=":C_15_0" index="0" disallow="pedestrian" speed="8.67" length="13.14" shape="3.56,0.89 3.35,0.85 0.60,-1.40 -1.05,-5.15 -1.60,-10.40"/>
    </edge>
    <edge id=":C_6" function="internal">
        <lane id=":C_6_0" index="0" disallow="pedestrian" speed="7.33" length="7.08" shape="1.60,-10.40 1.95,-6.55 3.00,-3.80 3.20,-3.61"/>
    </edge>
    <edge id=":C_7" function="internal">
        <lane id=":C_7_0" index="0" disallow="pedestrian" speed="13.89" length="17.60" shape="1.60,-10.40 1.60,7.20"/>
    </edge>
    <edge id=":C_8" function="internal">
        <lane id=":C_8_0" index="0" disallow="pedestrian" speed="8.67" length="5.56" shape="1.60,-10.40 1.05,-5.15 0.94,-4.89"/>
    </edge>
    <edge id=":C_16" function="internal">
        <lane id=":C_16_0" index="0" disallow="pedestrian" speed="7.33" length="4.64" shape="3.20,-3.61 4.75,-2.15 7.20,-1.60"/>
    </edge>
    <edge id=":C_17" function="internal">
        <lane id=":C_17_0" index="0" disallow="pedestrian" speed="8.67" length="11.29" shape="0.94,-4.89 -0.60,-1.40 -3.35,0.85 -7.20,1.60"/>
    </edge>
    <edge id=":C_9" function="internal">
        <lane id=":C_9_0" index="0" disallow="pedestrian" speed="7.33" length="7.70" shape="-7.20,-1.60 -4.75,-2.15 -3.00,-3.80 -2.01,-6.40"/>
    </edge>
    <edge id=":C_10" function="internal">
        <lane id=":C_10_0" index="0" disallow="pedestrian" speed="13.89" length="14.40" shape="-7.20,-1.60 7.20,-1.60"/>
    </edge>
    <edge id=":C_11" function="internal">
        <lane id=":C_11_0" index="0" disallow="pedestrian" speed="8.00" length="4.07" shape="-7.20,-1.60 -3.35,-1.05 -3.20,-0.96"/>
    </edge>
    <edge id=":C_18" function="internal">
        <lane id=":C_18_0" index="0" disallow="pedestrian" speed="7.33" length="4.03" shape="-2.01,-6.40 -1.95,-6.55 -1.60,-10.40"/>
    </edge>
    <edge id=":C_19" function="internal">
        <lane id=":C_19_0" index="0" disallow="pedestrian" speed="8.00" length="10.13" shape="-3.20,-0.96 -0.60,0.60 1.05,3.35 1.60,7.20"/>
    </edge>
    <edge id=":C_c0" function="crossing" crossingEdges="CN NC">
        <lane id=":C_c0_0" index="0" allow="pedestrian" speed="1.00" length="6.40" width="4.00" shape="3.20,5.20 -3.20,5.20"/>
    </edge>
    <edge id=":C_c1" function="crossing" crossingEdges="CT TC">
        <lane id=":C_c1_0" index="0" allow="pedestrian" speed="1.00" length="6.40" width="4.00" shape="5.20,-3.20 5.20,3.20"/>
    </edge>
    <edge id=":C_c2" function="crossing" crossingEdges="CS SC">
        <lane id=":C_c2_0" index="0" allow="pedestrian" speed="1.00" length="6.40" width="4.00" shape="-3.20,-8.40 3.20,-8.40"/>
    </edge>
    <edge id=":C_c3" function="crossing" crossingEdges="CW WC">
        <lane id=":C_c3_0" index="0" allow="pedestrian" speed="1.00" length="9.60" width="4.00" shape="-5.20,3.20 -5.20,-6.40"/>
    </edge>
    <edge id=":C_w0" function="walkingarea">
        <lane id=":C_w0_0" index="0" allow="pedestrian" speed="1.00" length="3.30" width="4.00" shape="-7.20,3.20 -7.20,5.20 -5.20,7.20 -3.20,7.20 -3.31,5.98 -3.64,4.98 -4.20,4.20 -4.98,3.64 -5.98,3.31"/>
    </edge>
    <edge id=":C_w1" function="walkingarea">
        <lane id=":C_w1_0" index="0" allow="pedestrian" speed="1.00" length="3.30" width="4.00" shape="3.20,7.20 5.20,7.20 7.20,5.20 7.20,3.20 5.98,3.31 4.98,3.64 4.20,4.20 3.64,4.98 3.31,5.98"/>
    </edge>
    <edge id=":C_w2" function="walkingarea">
        <lane id=":C_w2_0" index="0" allow="pedestrian" speed="1.00" length="5.00" width="4.00" shape="7.20,-3.20 7.20,-5.20 5.20,-10.40 3.20,-10.40 3.31,-8.20 3.64,-6.40 4.20,-5.00 4.98,-4.00 5.98,-3.40"/>
    </edge>
    <edge id=":C_w3" function="walkingarea">
        <lane id=":C_w3_0" index="0" allow="pedestrian" speed="1.00" length="3.30" width="4.00" shape="-3.20,-10.40 -5.20,-10.40 -7.20,-8.40 -7.20,-6.40 -5.98,-6.51 -4.98,-6.84 -4.20,-7.40 -3.64,-8.18 -3.31,-9.18"/>
    </edge>
    <edge id=":E_0" function="internal">
        <lane id=":E_0_0" index="0" disallow="pedestrian" speed="3.65" length="4.67" shape="240.00,-1.60 241.20,-0.80 241.60,0.00 241.20,0.80 240.00,1.60"/>
    </edge>
    <edge id=":E_w0" function="walkingarea">
        <lane id=":E_w0_0" index="0" allow="pedestrian" speed="1.00" length="8.40" width="2.00" shape="240.00,3.20 240.00,5.20 240.00,-5.20 240.00,-3.20"/>
    </edge>
    <edge id=":L_0" function="internal">
        <lane id=":L_0_0" index="0" disallow="pedestrian" speed="3.65" length="4.67" shape="118.40,-100.00 119.20,-101.20 120.00,-101.60 120.80,-101.20 121.60,-100.00"/>
    </edge>
    <edge id=":L_w0" function="walkingarea">
        <lane id=":L_w0_0" index="0" allow="pedestrian" speed="1.00" length="8.40" width="2.00" shape="123.20,-100.00 125.20,-100.00 114.80,-100.00 116.80,-100.00"/>
    </edge>
    <edge id=":N_0" function="internal">
        <lane id=":N_0_0" index="0" disallow="pedestrian" speed="3.65" length="4.67" shape="1.60,120.00 0.80,121.20 0.00,121.60 -0.80,121.20 -1.60,120.00"/>
    </edge>
    <edge id=":N_w0" function="walkingarea">
        <lane id=":N_w0_0" index="0" allow="pedestrian" speed="1.00" length="8.40" width="2.00" shape="-3.20,120.00 -5.20,120.00 5.20,120.00 3.20,120.00"/>
    </edge>
    <edge id=":S_0" function="internal">
        <lane id=":S_0_0" index="0" disallow="pedestrian" speed="3.65" length="4.67" shape="-1.60,-120.00 -0.80,-121.20 0.00,-121.60 0.80,-121.20 1.60,-120.00"/>
    </edge>
    <edge id=":S_w0" function="walkingarea">
        <lane id=":S_w0_0" index="0" allow="pedestrian" speed="1.00" length="8.40" width="2.00" shape="3.20,-120.00 5.20,-120.00 -5.20,-120.00 -3.20,-120.00"/>
    </edge>
    <edge id=":T_0" function="internal">
        <lane id=":T_0_0" index="0" disallow="pedestrian" speed="13.89" length="14.40" shape="127.20,1.60 112.80,1.60"/>
    </edge>
    <edge id=":T_1" function="internal">
        <lane id=":T_1_0" index="0" disallow="pedestrian" speed="8.00" length="4.07" shape="127.20,1.60 123.35,1.05 123.20,0.96"/>
    </edge>
    <edge id=":T_2" function="internal">
        <lane id=":T_2_0" index="0" disallow="pedestrian" speed="3.65" length="1.44" shape="127.20,1.60 126.00,0.80"/>
    </edge>
    <edge id=":T_9" function="internal">
        <lane id=":T_9_0" index="0" disallow="pedestrian" speed="8.00" length="10.13" shape="123.20,0.96 120.60,-0.60 118.95,-3.35 118.40,-7.20"/>
    </edge>
    <edge id=":T_10" function="internal">
        <lane id=":T_10_0" index="0" disallow="pedestrian" speed="3.65" length="3.23" shape="126.00,0.80 125.60,0.00 126.00,-0.80 127.20,-1.60"/>
    </edge>
    <edge id=":T_3" function="internal">
        <lane id=":T_3_0" index="0" disallow="pedestrian" speed="6.51" length="9.03" shape="121.60,-7.20 121.95,-4.75 123.00,-3.00 124.75,-1.95 127.20,-1.60"/>
    </edge>
    <edge id=":T_4" function="internal">
        <lane id=":T_4_0" index="0" disallow="pedestrian" speed="8.00" length="14.19" shape="121.60,-7.20 121.05,-3.35 119.40,-0.60 116.65,1.05 112.80,1.60"/>
    </edge>
    <edge id=":T_5" function="internal">
        <lane id=":T_5_0" index="0" disallow="pedestrian" speed="3.65" length="4.67" shape="121.60,-7.20 120.80,-6.00 120.00,-5.60 119.20,-6.00 118.40,-7.20"/>
    </edge>
    <edge id=":T_6" function="internal">
        <lane id=":T_6_0" index="0" disallow="pedestrian" speed="6.51" length="4.75" shape="112.80,-1.60 115.25,-1.95 117.00,-3.00 117.12,-3.20"/>
    </edge>
    <edge id=":T_7" function="internal">
        <lane id=":T_7_0" index="0" disallow="pedestrian" speed="13.89" length="14.40" shape="112.80,-1.60 127.20,-1.60"/>
    </edge>
    <edge id=":T_8" function="internal">
        <lane id=":T_8_0" index="0" disallow="pedestrian" speed="3.65" length="1.44" shape="112.80,-1.60 114.00,-0.80"/>
    </edge>
    <edge id=":T_11" function="internal">
        <lane id=":T_11_0" index="0" disallow="pedestrian" speed="6.51" length="4.28" shape="117.12,-3.20 118.05,-4.75 118.40,-7.20"/>
    </edge>
    <edge id=":T_12" function="internal">
        <lane id=":T_12_0" index="0" disallow="pedestrian" speed="3.65" length="3.23" shape="114.00,-0.80 114.40,0.00 114.00,0.80 112.80,1.60"/>
    </edge>
    <edge id=":T_c0" function="crossing" crossingEdges="TE ET">
        <lane id=":T_c0_0" index="0" allow="pedestrian" speed="1.00" length="6.40" width="4.00" shape="125.20,-3.20 125.20,3.20"/>
    </edge>
    <edge id=":T_c1" function="crossing" crossingEdges="TL LT">
        <lane id=":T_c1_0" index="0" allow="pedestrian" speed="1.00" length="6.40" width="4.00" shape="116.80,-5.20 123.20,-5.20"/>
    </edge>
    <edge id=":T_c2" function="crossing" crossingEdges="TC CT">
        <lane id=":T_c2_0" index="0" allow="pedestrian" speed="1.00" length="6.40" width="4.00" shape="114.80,3.20 114.80,-3.20"/>
    </edge>
    <edge id=":T_w0" function="walkingarea">
        <lane id=":T_w0_0" index="0" allow="pedestrian" speed="1.00" length="9.03" width="4.00" shape="116.80,3.20 112.80,3.20 112.80,5.20 127.20,5.20 127.20,3.20 123.20,3.20"/>
    </edge>
    <edge id=":T_w1" function="walkingarea">
        <lane id=":T_w1_0" index="0" allow="pedestrian" speed="1.00" length="3.30" width="4.00" shape="127.20,-3.20 127.20,-5.20 125.20,-7.20 123.20,-7.20 123.31,-5.98 123.64,-4.98 124.20,-4.20 124.98,-3.64 125.98,-3.31"/>
    </edge>
    <edge id=":T_w2" function="walkingarea">
        <lane id=":T_w2_0" index="0" allow="pedestrian" speed="1.00" length="3.30" width="4.00" shape="116.80,-7.20 114.80,-7.20 112.80,-5.20 112.80,-3.20 114.02,-3.31 115.02,-3.64 115.80,-4.20 116.36,-4.98 116.69,-5.98"/>
    </edge>
    <edge id=":W_0" function="internal">
        <lane id=":W_0_0" index="0" disallow="pedestrian" speed="3.65" length="4.67" shape="-150.00,1.60 -151.20,0.80 -151.60,0.00 -151.20,-0.80 -150.00,-1.60"/>
    </edge>
    <edge id=":W_w0" function="walkingarea">
        <lane id=":W_w0_0" index="0" allow="pedestrian" speed="1.00" length="11.60" width="2.00" shape="-150.00,-6.40 -150.00,-8.40 -150.00,5.20 -150.00,3.20"/>
    </edge>
    <edge id="CN" from="C" to="N" name="Mill Lane" priority="2">
        <lane id="CN_0" index="0" allow="pedestrian" speed="13.89" length="112.80" width="2.00" shape="4.20,7.20 4.20,120.00"/>
        <lane id="CN_1" index="1" disallow="pedestrian" speed="13.89" length="112.80" shape="1.60,7.20 1.60,120.00"/>
    </edge>
    <edge id="CS" from="C" to="S" name="Mill Lane" priority="2">
        <lane id="CS_0" index="0" allow="pedestrian" speed="13.89" length="109.60" width="2.00" shape="-4.20,-10.40 -4.20,-120.00"/>
        <lane id="CS_1" index="1" disallow="pedestrian" speed="13.89" length="109.60" shape="-1.60,-10.40 -1.60,-120.00"/>
    </edge>
    <edge id="CT" from="C" to="T" name="High Street" priority="3">
        <lane id="CT_0" index="0" allow="pedestrian" speed="13.89" length="105.60" width="2.00" shape="7.20,-4.20 112.80,-4.20"/>
        <lane id="CT_1" index="1" disallow="pedestrian" speed="13.89" length="105.60" shape="7.20,-1.60 112.80,-1.60"/>
    </edge>
    <edge id="CW" from="C" to="W" name="High Street" priority="3">
        <lane id="CW_0" index="0" allow="pedestrian" speed="13.89" length="142.80" width="2.00" shape="-7.20,4.20 -150.00,4.20"/>
        <lane id="CW_1" index="1" disallow="pedestrian" speed="13.89" length="142.80" shape="-7.20,1.60 -150.00,1.60"/>
    </edge>
    <edge id="ET" from="E" to="T" name="High Street" priority="3">
        <lane id="ET_0" index="0" allow="pedestrian" speed="13.89" length="112.80" width="2.00" shape="240.00,4.20 127.20,4.20"/>
        <lane id="ET_1" index="1" disallow="pedestrian" speed="13.89" length="112.80" shape="240.00,1.60 127.20,1.60"/>
    </edge>
    <edge id="LT" from="L" to="T" name="Yard" priority="1">
        <lane id="LT_0" index="0" allow="pedestrian" speed="13.89" length="92.80" width="2.00" shape="124.20,-100.00 124.20,-7.20"/>
        <lane id="LT_1" index="1" disallow="pedestrian" speed="13.89" length="92.80" shape="121.60,-100.00 121.60,-7.20"/>
    </edge>
    <edge id="NC" from="N" to="C" name="Mill Lane" priority="2">
        <lane id="NC_0" index="0" allow="pedestrian" speed="13.89" length="112.80" width="2.00" shape="-4.20,120.00 -4.20,7.20"/>
        <lane id="NC_1" index="1" disallow="pedestrian" speed="13.89" length="112.80" shape="-1.60,120.00 -1.60,7.20"/>
    </edge>
    <edge id="SC" from="S" to="C" name="Mill Lane" priority="2">
        <lane id="SC_0" index="0" allow="pedestrian" speed="13.89" length="109.60" width="2.00" shape="4.20,-120.00 4.20,-10.40"/>
        <lane id="SC_1" index="1" disallow="pedestrian" speed="13.89" length="109.60" shape="1.60,-120.00 1.60,-10.40"/>
    </edge>
    <edge id="TC" from="T" to="C" name="High Street" priority="3">
        <lane id="TC_0" index="0" allow="pedestrian" speed="13.89" length="105.60" width="2.00" shape="112.80,4.20 7.20,4.20"/>
        <lane id="TC_1" index="1" disallow="pedestrian" speed="13.89" length="105.60" shape="112.80,1.60 7.20,1.60"/>
    </edge>
    <edge id="TE" from="T" to="E" name="High Street" priority="3">
        <lane id="TE_0" index="0" allow="pedestrian" speed="13.89" length="112.80" width="2.00" shape="127.20,-4.20 240.00,-4.20"/>
        <lane id="TE_1" index="1" disallow="pedestrian" speed="13.89" length="112.80" shape="127.20,-1.60 240.00,-1.60"/>
    </edge>
    <edge id="TL" from="T" to="L" name="Yard" priority="1">
        <lane id="TL_0" index="0" allow="pedestrian" speed="13.89" length="92.80" width="2.00" shape="115.80,-7.20 115.80,-100.00"/>
        <lane id="TL_1" index="1" disallow="pedestrian" speed="13.89" length="92.80" shape="118.40,-7.20 118.40,-100.00"/>
    </edge>
    <edge id="WC" from="W" to="C" name="High Street" priority="3">
        <lane id="WC_0" index="0" allow="pedestrian" speed="13.89" length="142.80" width="2.00" shape="-150.00,-7.40 -7.20,-7.40"/>
        <lane id="WC_1" index="1" allow="bus" speed="13.89" length="142.80" shape="-150.00,-4.80 -7.20,-4.80"/>
        <lane id="WC_2" index="2" disallow="pedestrian" speed="13.89" length="142.80" shape="-150.00,-1.60 -7.20,-1.60"/>
    </edge>
    <tlLogic id="C" type="static" programID="0" offset="0">
        <phase duration="37" state="rrrgGgrrrgGgGrGr"/>
        <phase duration="5"  state="rrrgGgrrrgGgrrrr"/>
        <phase duration="3"  state="rrryyyrrryyyrrrr"/>
        <phase duration="37" state="gGgrrrgGgrrrrGrG"/>
        <phase duration="5"  state="gGgrrrgGgrrrrrrr"/>
        <phase duration="3"  state="yyyrrryyyrrrrrrr"/>
    </tlLogic>
    <junction id="C" type="traffic_light" x="0.00" y="0.00" incLanes="NC_0 NC_1 TC_0 TC_1 SC_0 SC_1 WC_0 WC_1 WC_2 :C_w1_0 :C_w2_0 :C_w3_0 :C_w0_0" intLanes=":C_12_0 :C_1_0 :C_13_0 :C_14_0 :C_4_0 :C_15_0 :C_16_0 :C_7_0 :C_17_0 :C_18_0 :C_10_0 :C_19_0 :C_c0_0 :C_c1_0 :C_c2_0 :C_c3_0" shape="-5.20,7.20 5.20,7.20 5.42,6.09 5.70,5.70 6.09,5.42 6.59,5.26 7.20,5.20 7.20,-5.20 6.09,-5.78 5.70,-6.50 5.42,-7.51 5.26,-8.81 5.20,-10.40 -5.20,-10.40 -5.42,-9.29 -5.70,-8.90 -6.09,-8.62 -6.59,-8.46 -7.20,-8.40 -7.20,5.20 -6.09,5.42 -5.70,5.70 -5.42,6.09 -5.26,6.59">
        <request index="0"  response="1001000000010000" foes="1001000100010000" cont="1"/>
        <request index="1"  response="0101111000110000" foes="0101111100110000" cont="0"/>
        <request index="2"  response="0011110111110000" foes="0011110111110000" cont="1"/>
        <request index="3"  response="0011000000000000" foes="0011100010000000" cont="1"/>
        <request index="4"  response="1010000100000101" foes="1010100110000111" cont="0"/>
        <request index="5"  response="0110111100000100" foes="0110111110000110" cont="1"/>
        <request index="6"  response="0110010000000000" foes="0110010000000100" cont="1"/>
        <request index="7"  response="0101110000111000" foes="0101110000111100" cont="0"/>
        <request index="8"  response="1100110000110011" foes="1100110000110111" cont="1"/>
        <request index="9"  response="1100000000000000" foes="1100000000100010" cont="1"/>
        <request index="10" response="1010000101000100" foes="1010000111100110" cont="0"/>
        <request index="11" response="1001000100011100" foes="1001000110111110" cont="1"/>
        <request index="12" response="0000000000000000" foes="0000100010001111" cont="0"/>
        <request index="13" response="0000000000000000" foes="0000010001111100" cont="0"/>
        <request index="14" response="0000000000000000" foes="0000001111100010" cont="0"/>
        <request index="15" response="0000000000000000" foes="0000111100010001" cont="0"/>
    </junction>
    <junction id="E" type="priority" x="240.00" y="0.00" incLanes="TE_0 TE_1" intLanes=":E_0_0" shape="240.00,0.00 240.00,-5.20 240.00,0.00">
        <request index="0" response="0" foes="0" cont="0"/>
    </junction>
    <junction id="L" type="priority" x="120.00" y="-100.00" incLanes="TL_0 TL_1" intLanes=":L_0_0" shape="120.00,-100.00 114.80,-100.00 120.00,-100.00">
        <request index="0" response="0" foes="0" cont="0"/>
    </junction>
    <junction id="N" type="priority" x="0.00" y="120.00" incLanes="CN_0 CN_1" intLanes=":N_0_0" shape="0.00,120.00 5.20,120.00 0.00,120.00">
        <request index="0" response="0" foes="0" cont="0"/>
    </junction>
    <junction id="S" type="priority" x="0.00" y="-120.00" incLanes="CS_0 CS_1" intLanes=":S_0_0" shape="0.00,-120.00 -5.20,-120.00 0.00,-120.00">
        <request index="0" response="0" foes="0" cont="0"/>
    </junction>
    <junction id="T" type="priority_stop" x="120.00" y="0.00" incLanes="ET_0 ET_1 LT_0 LT_1 CT_0 CT_1 :T_w1_0 :T_w2_0 :T_w0_0" intLanes=":T_0_0 :T_9_0 :T_10_0 :T_3_0 :T_4_0 :T_5_0 :T_11_0 :T_7_0 :T_12_0 :T_c0_0 :T_c1_0 :T_c2_0" shape="127.20,5.20 127.20,-5.20 126.09,-5.42 125.70,-5.70 125.42,-6.09 125.26,-6.59 125.20,-7.20 114.80,-7.20 114.58,-6.09 114.30,-5.70 113.91,-5.42 113.41,-5.26 112.80,-5.20 112.80,5.20">
        <request index="0"  response="000000000000" foes="101100010000" cont="0"/>
        <request index="1"  response="010011000000" foes="011011110000" cont="1"/>
        <request index="2"  response="000010001000" foes="001010001000" cont="1"/>
        <request index="3"  response="001010000000" foes="011010000100" cont="0"/>
        <request index="4"  response="100010000011" foes="110110000011" cont="0"/>
        <request index="5"  response="000001000010" foes="010001000010" cont="0"/>
        <request index="6"  response="010000000000" foes="110000100010" cont="1"/>
        <request index="7"  response="000000000000" foes="101000011110" cont="0"/>
        <request index="8"  response="000000010001" foes="100000010001" cont="1"/>
        <request index="9"  response="000010000111" foes="000010001111" cont="0"/>
        <request index="10" response="000000111000" foes="000001111010" cont="0"/>
        <request index="11" response="000111000001" foes="000111010001" cont="0"/>
    </junction>
    <junction id="W" type="priority" x="-150.00" y="0.00" incLanes="CW_0 CW_1" intLanes=":W_0_0" shape="-150.00,0.00 -150.00,5.20 -150.00,0.00">
        <request index="0" response="0" foes="0" cont="0"/>
    </junction>
    <junction id=":C_12_0" type="internal" x="-3.20" y="2.88" incLanes=":C_0_0" intLanes=":C_4_0 :C_8_0 :C_c0_0 :C_c3_0"/>
    <junction id=":C_13_0" type="internal" x="-0.96" y="3.20" incLanes=":C_2_0 SC_1" intLanes=":C_4_0 :C_5_0 :C_6_0 :C_7_0 :C_10_0 :C_11_0 :C_c0_0 :C_c1_0"/>
    <junction id=":C_14_0" type="internal" x="2.88" y="3.20" incLanes=":C_3_0" intLanes=":C_7_0 :C_11_0 :C_c0_0 :C_c1_0"/>
    <junction id=":C_15_0" type="internal" x="3.56" y="0.89" incLanes=":C_5_0 WC_2" intLanes=":C_1_0 :C_2_0 :C_7_0 :C_8_0 :C_9_0 :C_10_0 :C_c1_0 :C_c2_0"/>
    <junction id=":C_16_0" type="internal" x="3.20" y="-3.61" incLanes=":C_6_0" intLanes=":C_2_0 :C_10_0 :C_c1_0 :C_c2_0"/>
    <junction id=":C_17_0" type="internal" x="0.94" y="-4.89" incLanes=":C_8_0 NC_1" intLanes=":C_0_0 :C_1_0 :C_4_0 :C_5_0 :C_10_0 :C_11_0 :C_c2_0 :C_c3_0"/>
    <junction id=":C_18_0" type="internal" x="-2.01" y="-6.40" incLanes=":C_9_0" intLanes=":C_1_0 :C_5_0 :C_c2_0 :C_c3_0"/>
    <junction id=":C_19_0" type="internal" x="-3.20" y="-0.96" incLanes=":C_11_0 TC_1" intLanes=":C_1_0 :C_2_0 :C_3_0 :C_4_0 :C_7_0 :C_8_0 :C_c0_0 :C_c3_0"/>
    <junction id=":T_9_0" type="internal" x="123.20" y="0.96" incLanes=":T_1_0 CT_1" intLanes=":T_4_0 :T_5_0 :T_6_0 :T_7_0 :T_c0_0 :T_c1_0"/>
    <junction id=":T_10_0" type="internal" x="126.00" y="0.80" incLanes=":T_2_0 CT_1 LT_1" intLanes=":T_3_0 :T_7_0 :T_c0_0 :T_c0_0"/>
    <junction id=":T_11_0" type="internal" x="117.12" y="-3.20" incLanes=":T_6_0" intLanes=":T_1_0 :T_5_0 :T_c1_0 :T_c2_0"/>
    <junction id=":T_12_0" type="internal" x="114.00" y="-0.80" incLanes=":T_8_0 ET_1 LT_1" intLanes=":T_0_0 :T_4_0 :T_c2_0 :T_c2_0"/>
    <connection from="CN" to="NC" fromLane="1" toLane="1" via=":N_0_0" dir="t" state="M"/>
    <connection from="CS" to="SC" fromLane="1" toLane="1" via=":S_0_0" dir="t" state="M"/>
    <connection from="CT" to="TL" fromLane="1" toLane="1" via=":T_6_0" dir="r" state="s"/>
    <connection from="CT" to="TE" fromLane="1" toLane="1" via=":T_7_0" dir="s" state="M"/>
    <connection from="CT" to="TC" fromLane="1" toLane="1" via=":T_8_0" dir="t" state="s"/>
    <connection from="CW" to="WC" fromLane="1" toLane="2" via=":W_0_0" dir="t" state="M"/>
    <connection from="ET" to="TC" fromLane="1" toLane="1" via=":T_0_0" dir="s" state="M"/>
    <connection from="ET" to="TL" fromLane="1" toLane="1" via=":T_1_0" dir="l" state="s"/>
    <connection from="ET" to="TE" fromLane="1" toLane="1" via=":T_2_0" dir="t" state="s"/>
    <connection from="LT" to="TE" fromLane="1" toLane="1" via=":T_3_0" dir="r" state="s"/>
    <connection from="LT" to="TC" fromLane="1" toLane="1" via=":T_4_0" dir="l" state="s"/>
    <connection from="LT" to="TL" fromLane="1" toLane="1" via=":T_5_0" dir="t" state="s"/>
    <connection from="NC" to="CW" fromLane="1" toLane="1" via=":C_0_0" tl="C" linkIndex="0" dir="r" state="o"/>
    <connection from="NC" to="CS" fromLane="1" toLane="1" via=":C_1_0" tl="C" linkIndex="1" dir="s" state="o"/>
    <connection from="NC" to="CT" fromLane="1" toLane="1" via=":C_2_0" tl="C" linkIndex="2" dir="l" state="o"/>
    <connection from="SC" to="CT" fromLane="1" toLane="1" via=":C_6_0" tl="C" linkIndex="6" dir="r" state="o"/>
    <connection from="SC" to="CN" fromLane="1" toLane="1" via=":C_7_0" tl="C" linkIndex="7" dir="s" state="o"/>
    <connection from="SC" to="CW" fromLane="1" toLane="1" via=":C_8_0" tl="C" linkIndex="8" dir="l" state="o"/>
    <connection from="TC" to="CN" fromLane="1" toLane="1" via=":C_3_0" tl="C" linkIndex="3" dir="r" state="o"/>
    <connection from="TC" to="CW" fromLane="1" toLane="1" via=":C_4_0" tl="C" linkIndex="4" dir="s" state="o"/>
    <connection from="TC" to="CS" fromLane="1" toLane="1" via=":C_5_0" tl="C" linkIndex="5" dir="l" state="o"/>
    <connection from="TE" to="ET" fromLane="1" toLane="1" via=":E_0_0" dir="t" state="M"/>
    <connection from="TL" to="LT" fromLane="1" toLane="1" via=":L_0_0" dir="t" state="M"/>
    <connection from="WC" to="CS" fromLane="2" toLane="1" via=":C_9_0" tl="C" linkIndex="9" dir="r" state="o"/>
    <connection from="WC" to="CT" fromLane="2" toLane="1" via=":C_10_0" tl="C" linkIndex="10" dir="s" state="o"/>
    <connection from="WC" to="CN" fromLane="2" toLane="1" via=":C_11_0" tl="C" linkIndex="11" dir="l" state="o"/>
    <connection from=":C_0" to="CW" fromLane="0" toLane="1" via=":C_12_0" dir="r" state="m"/>
    <connection from=":C_12" to="CW" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":C_1" to="CS" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":C_2" to="CT" fromLane="0" toLane="1" via=":C_13_0" dir="l" state="m"/>
    <connection from=":C_13" to="CT" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":C_3" to="CN" fromLane="0" toLane="1" via=":C_14_0" dir="r" state="m"/>
    <connection from=":C_14" to="CN" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":C_4" to="CW" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":C_5" to="CS" fromLane="0" toLane="1" via=":C_15_0" dir="l" state="m"/>
    <connection from=":C_15" to="CS" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":C_6" to="CT" fromLane="0" toLane="1" via=":C_16_0" dir="r" state="m"/>
    <connection from=":C_16" to="CT" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":C_7" to="CN" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":C_8" to="CW" fromLane="0" toLane="1" via=":C_17_0" dir="l" state="m"/>
    <connection from=":C_17" to="CW" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":C_9" to="CS" fromLane="0" toLane="1" via=":C_18_0" dir="r" state="m"/>
    <connection from=":C_18" to="CS" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":C_10" to="CT" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":C_11" to="CN" fromLane="0" toLane="1" via=":C_19_0" dir="l" state="m"/>
    <connection from=":C_19" to="CN" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":E_0" to="ET" fromLane="0" toLane="1" dir="t" state="M"/>
    <connection from=":L_0" to="LT" fromLane="0" toLane="1" dir="t" state="M"/>
    <connection from=":N_0" to="NC" fromLane="0" toLane="1" dir="t" state="M"/>
    <connection from=":S_0" to="SC" fromLane="0" toLane="1" dir="t" state="M"/>
    <connection from=":T_0" to="TC" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":T_1" to="TL" fromLane="0" toLane="1" via=":T_9_0" dir="l" state="m"/>
    <connection from=":T_9" to="TL" fromLane="0" toLane="1" dir="l" state="m"/>
    <connection from=":T_2" to="TE" fromLane="0" toLane="1" via=":T_10_0" dir="t" state="m"/>
    <connection from=":T_10" to="TE" fromLane="0" toLane="1" dir="t" state="m"/>
    <connection from=":T_3" to="TE" fromLane="0" toLane="1" dir="r" state="M"/>
    <connection from=":T_4" to="TC" fromLane="0" toLane="1" dir="l" state="M"/>
    <connection from=":T_5" to="TL" fromLane="0" toLane="1" dir="t" state="M"/>
    <connection from=":T_6" to="TL" fromLane="0" toLane="1" via=":T_11_0" dir="r" state="m"/>
    <connection from=":T_11" to="TL" fromLane="0" toLane="1" dir="r" state="m"/>
    <connection from=":T_7" to="TE" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":T_8" to="TC" fromLane="0" toLane="1" via=":T_12_0" dir="t" state="m"/>
    <connection from=":T_12" to="TC" fromLane="0" toLane="1" dir="t" state="m"/>
    <connection from=":W_0" to="WC" fromLane="0" toLane="2" dir="t" state="M"/>
    <connection from=":C_c0" to=":C_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_c1" to=":C_w1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_c2" to=":C_w2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_c3" to=":C_w3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_w0" to=":C_c3" fromLane="0" toLane="0" tl="C" linkIndex="15" dir="s" state="M"/>
    <connection from=":C_w0" to="CW" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="NC" to=":C_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_w1" to=":C_c0" fromLane="0" toLane="0" tl="C" linkIndex="12" dir="s" state="M"/>
    <connection from=":C_w1" to="CN" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="TC" to=":C_w1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_w2" to=":C_c1" fromLane="0" toLane="0" tl="C" linkIndex="13" dir="s" state="M"/>
    <connection from=":C_w2" to="CT" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="SC" to=":C_w2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_w3" to=":C_c2" fromLane="0" toLane="0" tl="C" linkIndex="14" dir="s" state="M"/>
    <connection from=":C_w3" to="CS" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="WC" to=":C_w3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":E_w0" to="ET" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="TE" to=":E_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":L_w0" to="LT" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="TL" to=":L_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":N_w0" to="NC" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="CN" to=":N_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":S_w0" to="SC" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="CS" to=":S_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":T_c0" to=":T_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":T_c1" to=":T_w1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":T_c2" to=":T_w2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":T_w0" to=":T_c2" fromLane="0" toLane="0" dir="s" state="m"/>
    <connection from=":T_w0" to="TC" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="ET" to=":T_w0" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":T_w1" to=":T_c0" fromLane="0" toLane="0" dir="s" state="m"/>
    <connection from=":T_w1" to="TE" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="LT" to=":T_w1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":T_w2" to=":T_c1" fromLane="0" toLane="0" dir="s" state="m"/>
    <connection from=":T_w2" to="TL" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="CT" to=":T_w2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":W_w0" to="WC" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from="CW" to=":W_w0" fromLane="0" toLane="0" dir="s" state="M"/>
</net>
