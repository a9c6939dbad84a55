<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" expand-text="yes">
  <xsl:output method="text"/>
  <xsl:param name="order" select="'title'"/>

  <xsl:template match="library">
    <xsl:for-each select="book">
      <xsl:sort>
        <xsl:evaluate xpath="$order" context-item="."/>
      </xsl:sort>
      <xsl:text>{@year} {title}&#10;</xsl:text>
    </xsl:for-each>
  </xsl:template>
</xsl:stylesheet>
