<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="-5000.0" classificationMax="5000.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="-5000.0" maximumValue="5000.0">
        <item value="-5000.0" color="#2166ac" alpha="255" label="≤ −5,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="-2000.0" color="#92c5de" alpha="255" label="−5,000 to −2,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="2000.0" color="#f7f7f7" alpha="255" label="−2,000 to 2,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="5000.0" color="#f4a582" alpha="255" label="2,000 to 5,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="inf" color="#b2182b" alpha="255" label="&gt; 5,000 µg I-TEQ km⁻² yr⁻¹"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>