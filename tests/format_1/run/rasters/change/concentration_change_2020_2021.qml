<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="-7.0" classificationMax="7.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="-7.0" maximumValue="7.0">
        <item value="-7.0" color="#2166ac" alpha="255" label="≤ −7 fg I-TEQ m⁻³"/>
        <item value="-5.0" color="#4393c3" alpha="255" label="−7 to −5 fg I-TEQ m⁻³"/>
        <item value="-3.0" color="#92c5de" alpha="255" label="−5 to −3 fg I-TEQ m⁻³"/>
        <item value="-2.0" color="#d1e5f0" alpha="255" label="−3 to −2 fg I-TEQ m⁻³"/>
        <item value="2.0" color="#f7f7f7" alpha="255" label="−2 to 2 fg I-TEQ m⁻³"/>
        <item value="3.0" color="#fddbc7" alpha="255" label="2 to 3 fg I-TEQ m⁻³"/>
        <item value="5.0" color="#f4a582" alpha="255" label="3 to 5 fg I-TEQ m⁻³"/>
        <item value="7.0" color="#d6604d" alpha="255" label="5 to 7 fg I-TEQ m⁻³"/>
        <item value="inf" color="#b2182b" alpha="255" label="&gt; 7 fg I-TEQ m⁻³"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>