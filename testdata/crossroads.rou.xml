<?xml version="1.0" encoding="UTF-8"?>
<routes>
    <route id="line4" edges="WC CT TE">
        <stop busStop="west" duration="15"/>
        <stop busStop="east" duration="10" until="120" parking="true"/>
    </route>
    <routeDistribution id="north">
        <route id="ahead" edges="NC CS" probability="2"/>
        <route id="left" edges="NC CT TE" probability="1"/>
    </routeDistribution>
    <flow id="bus" type="midibus" route="line4" begin="8:00:00" end="8:10:00" period="300"/>
    <flow id="north" type="cars" route="north" begin="8:00:00" end="8:10:00" number="30"/>
    <flow id="east" type="cars" from="ET" to="CW" begin="8:00:00" end="8:10:00" period="exp(0.05)" departSpeed="max"/>
    <personFlow id="shopper" type="stroller" begin="8:00:00" end="8:10:00" number="4">
        <walk from="NC" to="CT" arrivalPos="50"/>
    </personFlow>
    <trip id="parcels" depart="8:01:00" from="SC" to="TL" departPos="20" arrivalPos="-30">
        <stop lane="CT_1" endPos="50" duration="30" parking="true"/>
    </trip>
</routes>
