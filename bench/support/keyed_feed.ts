/** A feed of items that refer to each other, with its schema. */

export const KEYED_SCHEMA = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="feed">
  <xs:complexType><xs:sequence>
    <xs:element name="item" maxOccurs="unbounded"><xs:complexType>
      <xs:sequence>
        <xs:element name="title" type="xs:string"/>
        <xs:element name="price" type="xs:decimal"/>
        <xs:element name="added" type="xs:date"/>
        <xs:element name="related" type="xs:integer" minOccurs="0"/>
      </xs:sequence>
      <xs:attribute name="id" type="xs:integer" use="required"/>
    </xs:complexType></xs:element>
  </xs:sequence></xs:complexType>
  <xs:key name="id"><xs:selector xpath="item"/><xs:field xpath="@id"/></xs:key>
  <xs:keyref name="related" refer="id"><xs:selector xpath="item"/><xs:field xpath="related"/></xs:keyref>
</xs:element></xs:schema>`;

/** Half of the references point ahead. */
function feedItem(id: number, count: number): string {
  return `<item id="${id}"><title>Item number ${id}</title><price>${id % 997}.50</price><added>2020-06-15</added>` +
    `<related>${count - 1 - id}</related></item>\n`;
}

export function keyedDocument(count: number): Uint8Array {
  return new TextEncoder().encode(
    `<feed>${Array.from({ length: count }, (_, id) => feedItem(id, count)).join("")}</feed>`,
  );
}
