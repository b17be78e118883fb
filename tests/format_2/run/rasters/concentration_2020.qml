<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.0" classificationMax="20.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="0.0" maximumValue="20.0">
        <item value="0.0" color="#fafafa" alpha="255" label="0 fg I-TEQ m⁻³"/>
        <item value="5.0" color="#e0ecf4" alpha="255" label="≤ 5 fg I-TEQ m⁻³"/>
        <item value="7.0" color="#b2cae1" alpha="255" label="5 to 7 fg I-TEQ m⁻³"/>
        <item value="10.0" color="#909eca" alpha="255" label="7 to 10 fg I-TEQ m⁻³"/>
        <item value="15.0" color="#8b63ad" alpha="255" label="10 to 15 fg I-TEQ m⁻³"/>
        <item value="20.0" color="#842389" alpha="255" label="15 to 20 fg I-TEQ m⁻³"/>
        <item value="inf" color="#4d004b" alpha="255" label="&gt; 20 fg I-TEQ m⁻³"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>