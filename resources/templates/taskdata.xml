<?xml version="1.0" encoding="UTF-8"?>
<ISO11783_TaskData VersionMajor="3" VersionMinor="3" ManagementSoftwareManufacturer="Geostatistics for QGIS" ManagementSoftwareVersion="{{ version }}" DataTransferOrigin="1">
  <CTR A="CTR1" B="{{ names.customer }}"/>
  <FRM A="FRM1" B="{{ names.farm }}" I="CTR1"/>
  <PFD A="PFD1" C="{{ names.field }}" D="{{ square_metres }}" E="CTR1" F="FRM1">
    <PLN A="1">
{% for kind, points in rings %}
      <LSG A="{{ kind }}">
{% for east, north in points %}
        <PNT A="2" C="{{ '%.9f' % north }}" D="{{ '%.9f' % east }}"/>
{% endfor %}
      </LSG>
{% endfor %}
    </PLN>
  </PFD>
  <PDT A="PDT1" B="{{ names.product }}"/>
  <VPN A="VPN1" B="0" C="{{ scale }}" D="2" E="{{ unit }}"/>
{# The task's H, I and J are its default, lost-position and out-of-field zones. #}
  <TSK A="TSK1" B="{{ names.product }}" C="CTR1" D="FRM1" E="PFD1" G="1" H="1" I="2" J="3">
{# Zone 0 only says what the grid's integers are; its own value is not used. #}
{% for value in (0, lost, lost, outside) %}
    <TZN A="{{ loop.index0 }}">
      <PDV A="{{ ddi }}" B="{{ value }}" C="PDT1" E="VPN1"/>
    </TZN>
{% endfor %}
    <GRD A="{{ '%.9f' % grid.south }}" B="{{ '%.9f' % grid.west }}" C="{{ '%.9f' % grid.cell_north }}" D="{{ '%.9f' % grid.cell_east }}" E="{{ grid.rates.shape[1] }}" F="{{ grid.rates.shape[0] }}" G="{{ grid_file }}" H="{{ grid_bytes }}" I="2" J="0"/>
  </TSK>
</ISO11783_TaskData>
