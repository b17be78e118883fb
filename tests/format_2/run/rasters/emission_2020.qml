<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.0" classificationMax="30000.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="0.0" maximumValue="30000.0">
        <item value="0.0" color="#fafafa" alpha="255" label="0 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="3000.0" color="#ffffcc" alpha="255" label="≤ 3,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="5000.0" color="#ffe794" alpha="255" label="3,000 to 5,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="7000.0" color="#fec35e" alpha="255" label="5,000 to 7,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="10000.0" color="#fd923e" alpha="255" label="7,000 to 10,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="15000.0" color="#f84728" alpha="255" label="10,000 to 15,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="20000.0" color="#d30f20" alpha="255" label="15,000 to 20,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="30000.0" color="#910026" alpha="255" label="20,000 to 30,000 µg I-TEQ km⁻² yr⁻¹"/>
        <item value="inf" color="#4a0016" alpha="255" label="&gt; 30,000 µg I-TEQ km⁻² yr⁻¹"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>