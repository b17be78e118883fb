<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.0" classificationMax="700.0">
    <minMaxOrigin><limits>None</limits></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0" minimumValue="0.0" maximumValue="700.0">
        <item value="0.0" color="#fafafa" alpha="255" label="0 people per cell"/>
        <item value="100.0" color="#e0ecf4" alpha="255" label="≤ 100 people per cell"/>
        <item value="150.0" color="#bacfe4" alpha="255" label="100 to 150 people per cell"/>
        <item value="200.0" color="#98afd3" alpha="255" label="150 to 200 people per cell"/>
        <item value="300.0" color="#8c80bc" alpha="255" label="200 to 300 people per cell"/>
        <item value="500.0" color="#894fa4" alpha="255" label="300 to 500 people per cell"/>
        <item value="700.0" color="#821781" alpha="255" label="500 to 700 people per cell"/>
        <item value="inf" color="#4d004b" alpha="255" label="&gt; 700 people per cell"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>