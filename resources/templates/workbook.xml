<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% set root = "http://schemas.openxmlformats.org" %}
{% set link = root ~ "/officeDocument/2006/relationships" %}
{% set kind = "application/vnd.openxmlformats-officedocument.spreadsheetml" %}
{% if part == "types" %}
<Types xmlns="{{ root }}/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>
<Override PartName="/xl/workbook.xml" ContentType="{{ kind }}.sheet.main+xml"/>
<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{{ kind }}.worksheet+xml"/>
<Override PartName="/xl/styles.xml" ContentType="{{ kind }}.styles+xml"/>
</Types>
{% elif part == "package" %}
<Relationships xmlns="{{ root }}/package/2006/relationships">
<Relationship Id="rId1" Type="{{ link }}/officeDocument" Target="xl/workbook.xml"/>
</Relationships>
{% elif part == "links" %}
<Relationships xmlns="{{ root }}/package/2006/relationships">
<Relationship Id="rId1" Type="{{ link }}/worksheet" Target="worksheets/sheet1.xml"/>
<Relationship Id="rId2" Type="{{ link }}/styles" Target="styles.xml"/>
</Relationships>
{% elif part == "workbook" %}
<workbook xmlns="{{ root }}/spreadsheetml/2006/main" xmlns:r="{{ link }}">
<sheets><sheet name="{{ name }}" sheetId="1" r:id="rId1"/></sheets>
</workbook>
{% elif part == "styles" %}
<styleSheet xmlns="{{ root }}/spreadsheetml/2006/main">
<numFmts count="{{ formats | length }}">
{% for code in formats %}
<numFmt numFmtId="{{ 164 + loop.index0 }}" formatCode="{{ code }}"/>
{% endfor %}
</numFmts>
<fonts count="2"><font><sz val="10"/><name val="Arial"/></font><font><b/><sz val="10"/><name val="Arial"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="2">
<border><left/><right/><top/><bottom/><diagonal/></border>
<border><left/><right/><top style="thin"/><bottom style="thin"/><diagonal/></border>
</borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="{{ 2 + formats | length }}">
<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="0" fontId="1" fillId="0" borderId="1" xfId="0" applyFont="1" applyBorder="1" applyAlignment="1"><alignment wrapText="1"/></xf>
{% for code in formats %}
<xf numFmtId="{{ 164 + loop.index0 }}" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
{% endfor %}
</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>
{% else %}
<worksheet xmlns="{{ root }}/spreadsheetml/2006/main">
<cols>
{% for width in widths %}
<col min="{{ loop.index }}" max="{{ loop.index }}" width="{{ width }}" customWidth="1"/>
{% endfor %}
</cols>
<sheetData>
{% for row in rows %}
<row r="{{ loop.index }}">
{% for address, style, content in row %}
{% if style < 2 %}
<c r="{{ address }}" s="{{ style }}" t="inlineStr"><is><t xml:space="preserve">{{ content }}</t></is></c>
{% else %}
<c r="{{ address }}" s="{{ style }}"><v>{{ content }}</v></c>
{% endif %}
{% endfor %}
</row>
{% endfor %}
</sheetData>
</worksheet>
{% endif %}
