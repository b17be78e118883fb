<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.0" classificationMax="2000.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="0.0" maximumValue="2000.0">
        <item value="0.0" color="#fafafa" alpha="255" label="0 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="500.0" color="#ffffd9" alpha="255" label="≤ 500 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="700.0" color="#d6efb3" alpha="255" label="500 to 700 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="1000.0" color="#73c8bd" alpha="255" label="700 to 1,000 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="1500.0" color="#2498c1" alpha="255" label="1,000 to 1,500 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="2000.0" color="#234da0" alpha="255" label="1,500 to 2,000 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="inf" color="#081d58" alpha="255" label="&gt; 2,000 pg I-TEQ m⁻² yr⁻¹"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>