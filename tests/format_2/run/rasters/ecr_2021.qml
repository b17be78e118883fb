<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.0" classificationMax="5.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="0.0" maximumValue="5.0">
        <item value="0.0" color="#fafafa" alpha="255" label="0 lifetime cases per million people"/>
        <item value="1.5" color="#fde0dd" alpha="255" label="≤ 1.5 lifetime cases per million people"/>
        <item value="2.0" color="#faa8b8" alpha="255" label="1.5 to 2 lifetime cases per million people"/>
        <item value="3.0" color="#ea4e9c" alpha="255" label="2 to 3 lifetime cases per million people"/>
        <item value="5.0" color="#a1017c" alpha="255" label="3 to 5 lifetime cases per million people"/>
        <item value="inf" color="#49006a" alpha="255" label="&gt; 5 lifetime cases per million people"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>