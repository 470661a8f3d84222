<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
{% if is_coded %}
    <rasterrenderer type="paletted" band="1" opacity="1" alphaBand="-1">
      <colorPalette>
{% for value, color, label in entries %}
        <paletteEntry value="{{ value }}" color="{{ color }}" alpha="255" label="{{ label }}"/>
{% endfor %}
      </colorPalette>
    </rasterrenderer>
{% else %}
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="{{ entries[0][0] }}" classificationMax="{{ entries[-1][0] }}">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" clip="0" minimumValue="{{ entries[0][0] }}" maximumValue="{{ entries[-1][0] }}">
{% for value, color, label in entries %}
          <item value="{{ value }}" color="{{ color }}" alpha="255" label="{{ label }}"/>
{% endfor %}
          <rampLegendSettings useContinuousLegend="0"/>
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
{% endif %}
  </pipe>
</qgis>
