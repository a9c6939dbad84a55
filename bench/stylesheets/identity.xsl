<!-- The identity transform, with a few edits. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="xml" omit-xml-declaration="yes"/>

  <xsl:template match="@* | node()">
    <xsl:copy>
      <xsl:apply-templates select="@* | node()"/>
    </xsl:copy>
  </xsl:template>

  <xsl:template match="creditcard"/>

  <xsl:template match="person/emailaddress">
    <email href="{.}"/>
  </xsl:template>

  <xsl:template match="keyword">
    <strong><xsl:apply-templates/></strong>
  </xsl:template>

  <xsl:template match="item[quantity > 1]/@id">
    <xsl:attribute name="id" select="concat('lot-', .)"/>
  </xsl:template>
</xsl:stylesheet>
