<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="-1000.0" classificationMax="1000.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="-1000.0" maximumValue="1000.0">
        <item value="-1000.0" color="#2166ac" alpha="255" label="≤ −1,000 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="-700.0" color="#5da4cc" alpha="255" label="−1,000 to −700 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="-500.0" color="#bcdaea" alpha="255" label="−700 to −500 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="500.0" color="#f7f7f7" alpha="255" label="−500 to 500 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="700.0" color="#fac9b0" alpha="255" label="500 to 700 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="1000.0" color="#e0775f" alpha="255" label="700 to 1,000 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="inf" color="#b2182b" alpha="255" label="&gt; 1,000 pg I-TEQ m⁻² yr⁻¹"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>