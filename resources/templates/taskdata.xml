<?xml version="1.0" encoding="UTF-8"?>
<ISO11783_TaskData VersionMajor="3" VersionMinor="3" ManagementSoftwareManufacturer="Geostatistics for QGIS" ManagementSoftwareVersion="{{ version }}" DataTransferOrigin="1">
{% for name in customers %}
  <CTR A="CTR{{ loop.index }}" B="{{ name }}"/>
{% endfor %}
{% for name, customer in farms %}
  <FRM A="FRM{{ loop.index }}" B="{{ name }}" I="CTR{{ customer }}"/>
{% endfor %}
{% for name, customer, farm, ground in fields %}
  <PFD A="PFD{{ loop.index }}" C="{{ name }}" D="{{ (ground.hectares * 10000) | round | int }}" E="CTR{{ customer }}" F="FRM{{ farm }}">
    <PLN A="1">
{% for kind, points in ground.rings %}
      <LSG A="{{ kind }}">
{% for east, north in points %}
        <PNT A="2" C="{{ '%.9f' % north }}" D="{{ '%.9f' % east }}"/>
{% endfor %}
      </LSG>
{% endfor %}
    </PLN>
  </PFD>
{% endfor %}
{% for name in products %}
  <PDT A="PDT{{ loop.index }}" B="{{ name }}"/>
{% endfor %}
{% for scale, unit in units %}
  <VPN A="VPN{{ loop.index }}" B="0" C="{{ scale }}" D="2" E="{{ unit }}"/>
{% endfor %}
{% for each in tasks %}
{# The task's H, I and J are its default, lost-position and out-of-field zones. #}
  <TSK A="TSK{{ loop.index }}" B="{{ each.title }}" C="CTR{{ each.customer }}" D="FRM{{ each.farm }}" E="PFD{{ each.field }}" G="1" H="1" I="2" J="3">
{# Zone 0 only says what the grid's integers are; its own value is not used. #}
{% for value in (0, each.task.lost, each.task.lost, each.task.outside) %}
    <TZN A="{{ loop.index0 }}">
      <PDV A="{{ each.ddi }}" B="{{ value }}" C="PDT{{ each.product }}" E="VPN{{ each.unit }}"/>
    </TZN>
{% endfor %}
{% set west, south, cell_east, cell_north, columns, rows = each.task.grid %}
    <GRD A="{{ '%.9f' % south }}" B="{{ '%.9f' % west }}" C="{{ '%.9f' % cell_north }}" D="{{ '%.9f' % cell_east }}" E="{{ columns }}" F="{{ rows }}" G="{{ each.task.grid_file }}" H="{{ 4 * columns * rows }}" I="2" J="0"/>
  </TSK>
{% endfor %}
</ISO11783_TaskData>
