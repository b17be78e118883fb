<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.0" classificationMax="3.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="0.0" maximumValue="3.0">
        <item value="0.0" color="#fafafa" alpha="255" label="0 lifetime cases per million people"/>
        <item value="0.7" color="#fde0dd" alpha="255" label="≤ 0.7 lifetime cases per million people"/>
        <item value="1.0" color="#fbb6bc" alpha="255" label="0.7 to 1 lifetime cases per million people"/>
        <item value="1.5" color="#f873a5" alpha="255" label="1 to 1.5 lifetime cases per million people"/>
        <item value="2.0" color="#d42a92" alpha="255" label="1.5 to 2 lifetime cases per million people"/>
        <item value="3.0" color="#8f017a" alpha="255" label="2 to 3 lifetime cases per million people"/>
        <item value="inf" color="#49006a" alpha="255" label="&gt; 3 lifetime cases per million people"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>