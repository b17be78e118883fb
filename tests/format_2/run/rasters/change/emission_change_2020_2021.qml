<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="-10000.0" classificationMax="10000.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="-10000.0" maximumValue="10000.0">
        <item value="-10000.0" color="#2166ac" alpha="255" label="≤ −10,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="-5000.0" color="#5da4cc" alpha="255" label="−10,000 to −5,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="-2000.0" color="#bcdaea" alpha="255" label="−5,000 to −2,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="2000.0" color="#f7f7f7" alpha="255" label="−2,000 to 2,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="5000.0" color="#fac9b0" alpha="255" label="2,000 to 5,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="10000.0" color="#e0775f" alpha="255" label="5,000 to 10,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="inf" color="#b2182b" alpha="255" label="&gt; 10,000 µg I-TEQ km⁻² yr⁻¹"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>