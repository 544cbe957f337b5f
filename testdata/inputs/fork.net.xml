<net version="1.9">
    <edge id="in" from="W" to="C"><lane id="in_0" index="0" speed="13.89" length="95" shape="0,-1.6 95,-1.6"/></edge>
    <edge id="up" from="C" to="N"><lane id="up_0" index="0" speed="13.89" length="92.2" shape="106,2 176,62"/></edge>
    <edge id="down" from="C" to="S"><lane id="down_0" index="0" speed="13.89" length="92.2" shape="105,-6 175,-66"/></edge>
    <junction id="W" type="dead_end" x="0" y="0"/>
    <junction id="C" type="unregulated" x="100" y="0" incLanes="in_0"/>
    <junction id="N" type="dead_end" x="175" y="63" incLanes="up_0"/>
    <junction id="S" type="dead_end" x="176" y="-65" incLanes="down_0"/>
    <connection from="in" to="up" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from="in" to="down" fromLane="0" toLane="0" dir="r" state="M"/>
</net>
