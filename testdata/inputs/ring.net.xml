<net version="1.9">
    <location netOffset="-500000,-5300000" projParameter="+proj=utm +zone=32 +ellps=WGS84 +datum=WGS84 +units=m +no_defs"/>
    <edge id=":A_0" function="internal"><lane speed="9" length="12" shape="-6,0 0,0.5 6,0"/></edge>
    <edge id=":A_c0" function="crossing"><lane allow="pedestrian" speed="1" length="6" shape="-4,-3 -4,3"/></edge>
    <edge id="Mühlweg" from="B" to="A" name="Mühlweg" type="highway.secondary">
        <lane allow="pedestrian" speed="2" length="171" width="2" shape="6,62.6 -62.6,62.6 -62.6,-2.6 -6,-2.6"/>
        <lane speed="13.89" length="171" shape="6,60 -60,60 -60,0 -6,0"/>
    </edge>
    <edge id="out" from="A" to="B">
        <lane allow="bus" speed="8" length="160" changeLeft="bus" shape="6,-3.2 63.2,-3.2 63.2,63.2 18,63.2"/>
        <lane speed="13.89" length="160" shape="6,0 60,0 60,60 18,60"/>
    </edge>
    <edge id="across" from="B" to="A"><lane speed="8" length="48" shape="10,54 0,30 0,6"/></edge>
    <edge id="path" from="A" to="P"><lane allow="pedestrian" speed="2" length="30" shape="0,-8 0,-38"/></edge>
    <tlLogic id="A" type="actuated" programID="0" offset="5">
        <phase duration="20" minDur="5" maxDur="40" state="GGg"/>
        <phase duration="2" state="yyg"/>
        <phase duration="2" state="yry"/>
        <phase duration="8" state="rrG"/>
        <phase duration="3" state="rry"/>
    </tlLogic>
    <junction id="A" type="traffic_light" x="0" y="0" incLanes="Mühlweg_0 Mühlweg_1 across_0">
        <request index="0" response="000"/>
        <request index="1" response="000"/>
        <request index="2" response="011"/>
    </junction>
    <junction id="B" type="priority_stop" x="12" y="60" incLanes="out_0 out_1">
        <request index="0" response="010"/>
        <request index="1" response="000"/>
        <request index="2" response="000"/>
    </junction>
    <junction id="P" type="dead_end" x="0" y="-38"/>
    <connection from="Mühlweg" to="out" fromLane="1" toLane="1" via=":A_0_0" tl="A" linkIndex="0" dir="s" state="O"/>
    <connection from="Mühlweg" to="out" fromLane="1" toLane="0" tl="A" linkIndex="1" dir="s" state="O"/>
    <connection from="across" to="out" fromLane="0" toLane="1" tl="A" linkIndex="2" dir="l" state="o"/>
    <connection from="out" to="Mühlweg" fromLane="0" toLane="1" dir="s" state="s"/>
    <connection from="out" to="Mühlweg" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from="out" to="across" fromLane="1" toLane="0" dir="l" state="M"/>
    <connection from=":A_0" to="out" fromLane="0" toLane="1" dir="s" state="M"/>
</net>
