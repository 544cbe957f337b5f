<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <vTypeDistribution id="cars">
        <vType id="hatchback" length="4" probability="3"/>
        <vType id="estate" length="4.8" accel="2.2" speedFactor="normc(0.95,0.05,0.8,1.1)" probability="1"/>
    </vTypeDistribution>
    <vType id="midibus" vClass="bus" length="10.5"/>
    <vType id="stroller" vClass="pedestrian" desiredMaxSpeed="1.1"/>
    <busStop id="west" name="Market Hall" lane="WC_1" startPos="60" endPos="80"/>
    <busStop id="east" name="Mill Pond" lane="TE_1" startPos="40" endPos="60"/>
</additional>
