<?xml version="1.0" encoding="UTF-8"?>
<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <title>Library rules</title>
  <pattern id="books">
    <rule context="book">
      <assert id="unique-id" flag="fatal" test="count(/library/book[@id = current()/@id]) = 1">Each book needs an id of its own.</assert>
      <assert id="has-author" flag="fatal" test="author">"<value-of select="title"/>" has no author.</assert>
      <report id="too-old" flag="warning" test="@year &lt; 1700">A book of <value-of select="@year"/> may not be lent.</report>
    </rule>
  </pattern>
</schema>
