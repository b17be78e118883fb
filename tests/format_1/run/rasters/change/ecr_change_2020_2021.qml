<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="-1.5" classificationMax="1.5">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="-1.5" maximumValue="1.5">
        <item value="-1.5" color="#2166ac" alpha="255" label="≤ −1.5 lifetime cases per million people"/>
        <item value="-1.0" color="#4393c3" alpha="255" label="−1.5 to −1 lifetime cases per million people"/>
        <item value="-0.7" color="#92c5de" alpha="255" label="−1 to −0.7 lifetime cases per million people"/>
        <item value="-0.5" color="#d1e5f0" alpha="255" label="−0.7 to −0.5 lifetime cases per million people"/>
        <item value="0.5" color="#f7f7f7" alpha="255" label="−0.5 to 0.5 lifetime cases per million people"/>
        <item value="0.7" color="#fddbc7" alpha="255" label="0.5 to 0.7 lifetime cases per million people"/>
        <item value="1.0" color="#f4a582" alpha="255" label="0.7 to 1 lifetime cases per million people"/>
        <item value="1.5" color="#d6604d" alpha="255" label="1 to 1.5 lifetime cases per million people"/>
        <item value="inf" color="#b2182b" alpha="255" label="&gt; 1.5 lifetime cases per million people"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>