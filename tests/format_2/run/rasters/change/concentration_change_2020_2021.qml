<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="-10.0" classificationMax="10.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="-10.0" maximumValue="10.0">
        <item value="-10.0" color="#2166ac" alpha="255" label="≤ −10 fg I-TEQ m⁻³"/>
        <item value="-7.0" color="#5da4cc" alpha="255" label="−10 to −7 fg I-TEQ m⁻³"/>
        <item value="-5.0" color="#bcdaea" alpha="255" label="−7 to −5 fg I-TEQ m⁻³"/>
        <item value="5.0" color="#f7f7f7" alpha="255" label="−5 to 5 fg I-TEQ m⁻³"/>
        <item value="7.0" color="#fac9b0" alpha="255" label="5 to 7 fg I-TEQ m⁻³"/>
        <item value="10.0" color="#e0775f" alpha="255" label="7 to 10 fg I-TEQ m⁻³"/>
        <item value="inf" color="#b2182b" alpha="255" label="&gt; 10 fg I-TEQ m⁻³"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>