<?xml version="1.0" encoding="UTF-8"?>
<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <title>Invoice rules</title>
  <pattern>
    <rule context="invoice">
      <let name="sum" value="sum(line/(xs:decimal(@quantity) * xs:decimal(@price)))"/>
      <assert id="has-buyer" test="buyer">An invoice names its buyer.</assert>
      <assert id="total" test="xs:decimal(total) = $sum">The lines add up to <value-of select="$sum"/>.</assert>
    </rule>
  </pattern>
</schema>
