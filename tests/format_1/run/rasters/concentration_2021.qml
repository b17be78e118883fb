<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.0" classificationMax="10.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="0.0" maximumValue="10.0">
        <item value="0.0" color="#fafafa" alpha="255" label="0 fg I-TEQ m⁻³"/>
        <item value="3.0" color="#e0ecf4" alpha="255" label="≤ 3 fg I-TEQ m⁻³"/>
        <item value="5.0" color="#a6c2dd" alpha="255" label="3 to 5 fg I-TEQ m⁻³"/>
        <item value="7.0" color="#8c80bc" alpha="255" label="5 to 7 fg I-TEQ m⁻³"/>
        <item value="10.0" color="#863495" alpha="255" label="7 to 10 fg I-TEQ m⁻³"/>
        <item value="inf" color="#4d004b" alpha="255" label="&gt; 10 fg I-TEQ m⁻³"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>