<!-- A keyed join to HTML: each sale, with its item, its buyer and its seller. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" indent="no"/>
  <xsl:key name="person" match="person" use="@id"/>
  <xsl:key name="item" match="item" use="@id"/>
  <xsl:key name="bids" match="bidder" use="personref/@person"/>

  <xsl:template match="/">
    <html>
      <body>
        <table>
          <xsl:apply-templates select="site/closed_auctions/closed_auction">
            <xsl:sort select="price" data-type="number" order="descending"/>
          </xsl:apply-templates>
        </table>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="closed_auction">
    <tr class="{lower-case(type)}">
      <td><xsl:value-of select="key('item', itemref/@item)/name"/></td>
      <xsl:apply-templates select="key('person', buyer/@person), key('person', seller/@person)"/>
      <td><xsl:value-of select="format-number(price, '#,##0.00')"/></td>
    </tr>
  </xsl:template>

  <xsl:template match="person">
    <td>
      <a href="{emailaddress}"><xsl:value-of select="name"/></a>
      <small><xsl:value-of select="count(key('bids', @id))"/> bids</small>
    </td>
  </xsl:template>
</xsl:stylesheet>
