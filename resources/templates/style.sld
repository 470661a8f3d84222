<?xml version="1.0" encoding="UTF-8"?>
<StyledLayerDescriptor version="1.0.0" xmlns="http://www.opengis.net/sld">
  <NamedLayer>
    <Name>{{ title }}</Name>
    <UserStyle>
      <Title>{{ title }}</Title>
      <FeatureTypeStyle>
        <Rule>
          <RasterSymbolizer>
            <ColorMap type="{{ 'values' if is_coded else 'ramp' }}">
{% for value, color, label in entries %}
              <ColorMapEntry color="{{ color }}" quantity="{{ value }}" label="{{ label }}"/>
{% endfor %}
            </ColorMap>
          </RasterSymbolizer>
        </Rule>
      </FeatureTypeStyle>
    </UserStyle>
  </NamedLayer>
</StyledLayerDescriptor>
