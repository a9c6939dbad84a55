<!-- A grouping report: the items of each country, and the bids of each year. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" expand-text="yes">
  <xsl:output method="xml" omit-xml-declaration="yes"/>

  <xsl:template match="/">
    <report>
      <xsl:for-each-group select="site/regions/*/item" group-by="location">
        <xsl:sort select="current-grouping-key()"/>
        <country name="{current-grouping-key()}" items="{count(current-group())}">
          <xsl:for-each-group select="current-group()" group-by="incategory/@category">
            <xsl:sort select="current-grouping-key()"/>
            <category id="{current-grouping-key()}" quantity="{sum(current-group()/quantity)}">
              <xsl:for-each select="current-group()">
                <item id="{@id}">{normalize-space(name)}</item>
              </xsl:for-each>
            </category>
          </xsl:for-each-group>
        </country>
      </xsl:for-each-group>
      <xsl:for-each-group select="//bidder" group-by="substring(date, 7)">
        <xsl:sort select="current-grouping-key()"/>
        <year number="{current-grouping-key()}" bids="{count(current-group())}" most="{max(current-group()/increase)}"/>
      </xsl:for-each-group>
    </report>
  </xsl:template>
</xsl:stylesheet>
