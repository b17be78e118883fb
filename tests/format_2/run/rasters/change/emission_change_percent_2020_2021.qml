<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="-75.0" classificationMax="100.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="-75.0" maximumValue="100.0">
        <item value="-75.0" color="#2166ac" alpha="255" label="≤ −75 %"/>
        <item value="-50.0" color="#4393c3" alpha="255" label="−75 to −50 %"/>
        <item value="-25.0" color="#92c5de" alpha="255" label="−50 to −25 %"/>
        <item value="-5.0" color="#d1e5f0" alpha="255" label="−25 to −5 %"/>
        <item value="5.0" color="#f7f7f7" alpha="255" label="−5 to 5 %"/>
        <item value="25.0" color="#fddbc7" alpha="255" label="5 to 25 %"/>
        <item value="50.0" color="#f4a582" alpha="255" label="25 to 50 %"/>
        <item value="100.0" color="#d6604d" alpha="255" label="50 to 100 %"/>
        <item value="inf" color="#b2182b" alpha="255" label="&gt; 100 %"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>