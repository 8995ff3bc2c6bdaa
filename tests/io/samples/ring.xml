<network xmlns="http://sndlib.zib.de/network" version="1.0"><networkStructure>
 <nodes coordinatesType="geographical">
  <node id="North"><coordinates><x>10.5</x><y>60.25</y></coordinates></node>
  <node id="East"><coordinates><x>12</x><y>59</y></coordinates></node>
  <node id="South"/>
 </nodes><links>
  <link id="L1"><source>North</source><target>East</target><routingCost>1</routingCost>
   <preInstalledModule><capacity>40</capacity><cost>0</cost></preInstalledModule></link>
  <link id="L2"><source>East</source><target>South</target><routingCost>1</routingCost></link>
  <link id="L3"><source>South</source><target>North</target><routingCost>1</routingCost></link>
 </links></networkStructure><demands>
  <demand id="D1"><source>North</source><target>South</target><demandValue>5</demandValue></demand>
  <demand id="D2"><source>North</source><target>East</target><demandValue>2</demandValue></demand>
</demands></network>
