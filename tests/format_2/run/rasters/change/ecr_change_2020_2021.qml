<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="-3.0" classificationMax="3.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="-3.0" maximumValue="3.0">
        <item value="-3.0" color="#2166ac" alpha="255" label="≤ −3 lifetime cases per million people"/>
        <item value="-2.0" color="#4393c3" alpha="255" label="−3 to −2 lifetime cases per million people"/>
        <item value="-1.5" color="#92c5de" alpha="255" label="−2 to −1.5 lifetime cases per million people"/>
        <item value="-1.0" color="#d1e5f0" alpha="255" label="−1.5 to −1 lifetime cases per million people"/>
        <item value="1.0" color="#f7f7f7" alpha="255" label="−1 to 1 lifetime cases per million people"/>
        <item value="1.5" color="#fddbc7" alpha="255" label="1 to 1.5 lifetime cases per million people"/>
        <item value="2.0" color="#f4a582" alpha="255" label="1.5 to 2 lifetime cases per million people"/>
        <item value="3.0" color="#d6604d" alpha="255" label="2 to 3 lifetime cases per million people"/>
        <item value="inf" color="#b2182b" alpha="255" label="&gt; 3 lifetime cases per million people"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>