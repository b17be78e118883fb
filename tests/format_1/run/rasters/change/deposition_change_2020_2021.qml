<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="-700.0" classificationMax="700.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="-700.0" maximumValue="700.0">
        <item value="-700.0" color="#2166ac" alpha="255" label="≤ −700 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="-500.0" color="#4393c3" alpha="255" label="−700 to −500 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="-300.0" color="#92c5de" alpha="255" label="−500 to −300 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="-200.0" color="#d1e5f0" alpha="255" label="−300 to −200 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="200.0" color="#f7f7f7" alpha="255" label="−200 to 200 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="300.0" color="#fddbc7" alpha="255" label="200 to 300 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="500.0" color="#f4a582" alpha="255" label="300 to 500 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="700.0" color="#d6604d" alpha="255" label="500 to 700 pg I-TEQ m⁻² yr⁻¹"/>
        <item value="inf" color="#b2182b" alpha="255" label="&gt; 700 pg I-TEQ m⁻² yr⁻¹"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>