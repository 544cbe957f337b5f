<routes>
    <vType id="van" vClass="delivery" speedFactor="norm(1,0.1)"><carFollowing-Krauss accel="2" tau="1.2"/></vType>
    <vTypeDistribution id="mix" vTypes="van DEFAULT_VEHTYPE" probabilities="1 3"><vType id="rig" vClass="trailer"/></vTypeDistribution>
    <busStop id="halt" name="Fork" lane="in_0" startPos="20" endPos="-40"/>
    <parkingArea id="yard" lane="up_0" endPos="50"/>
    <route id="high" edges="in up" repeat="1" cycleTime="60"><stop busStop="halt" until="40"/></route>
    <routeDistribution id="either" routes="high"><route edges="in down" probability="2"/><route refId="high"/></routeDistribution>
    <vehicle id="a" type="mix" route="either" depart="0:02:00" departPos="10" arrivalPos="-1" departLane="0" departSpeed="3"/>
    <vehicle id="b" depart="130" departPos="stop"><route edges="in up"><stop lane="in_0" endPos="30" duration="5"/></route></vehicle>
    <trip id="c" depart="140" fromJunction="W" toJunction="N" via="up" departLane="random" departPos="random"/>
    <interval begin="0" end="400"><flow id="d" from="in" number="4"><stop parkingArea="yard" until="200"/></flow></interval>
    <flow id="e" from="in" to="down" begin="0" end="300" period="exp(0.01)" departSpeed="random" arrivalPos="center"/>
    <flow id="f" from="in" to="down" probability="0.1" number="3"/>
    <person id="a" depart="150"><stop edge="in" duration="9"/><walk edges="in up" speed="1"/><ride to="down" lines="x"/></person>
    <personFlow id="g" begin="100" end="200" personsPerHour="72"><walk from="in" busStop="halt"/><walk route="high"/></personFlow>
    <trip id="h" depart="triggered" fromTaz="x" toTaz="y"/>
</routes>
