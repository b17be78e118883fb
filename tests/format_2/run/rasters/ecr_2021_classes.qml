<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1.0" classificationMax="100.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="1.0" maximumValue="100.0">
        <item value="1.0" color="#ffffcc" alpha="255" label="negligible: ≤ 1 lifetime cases per million people"/>
        <item value="10.0" color="#feb24c" alpha="255" label="low: 1 to 10 lifetime cases per million people"/>
        <item value="100.0" color="#e31a1c" alpha="255" label="moderate: 10 to 100 lifetime cases per million people"/>
        <item value="inf" color="#4a0016" alpha="255" label="high: &gt; 100 lifetime cases per million people"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>