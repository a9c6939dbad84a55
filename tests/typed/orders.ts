/** One small schema and a document for it, which the tests of schema-aware processing share. */
import { compileSchema } from "../../core/schema/mod.ts";

export const XSD = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns="urn:o" targetNamespace="urn:o"
    elementFormDefault="qualified">
  <xs:simpleType name="sku"><xs:restriction base="xs:token"><xs:pattern value="[A-Z]\\d+"/></xs:restriction></xs:simpleType>
  <xs:simpleType name="money"><xs:restriction base="xs:decimal"><xs:minInclusive value="0"/></xs:restriction></xs:simpleType>
  <xs:simpleType name="flag"><xs:restriction base="xs:boolean"/></xs:simpleType>
  <xs:simpleType name="ratio"><xs:restriction base="xs:float"/></xs:simpleType>
  <xs:simpleType name="wait"><xs:restriction base="xs:dayTimeDuration"/></xs:simpleType>
  <xs:simpleType name="even"><xs:restriction base="xs:int"><xs:assertion test="$value mod 2 = 0"/></xs:restriction></xs:simpleType>
  <xs:simpleType name="size"><xs:union memberTypes="xs:int sku"/></xs:simpleType>
  <xs:simpleType name="sizes"><xs:list itemType="size"/></xs:simpleType>
  <xs:complexType name="line">
    <xs:sequence><xs:element ref="note" minOccurs="0" maxOccurs="unbounded"/></xs:sequence>
    <xs:attribute name="id" type="xs:ID"/>
    <xs:attribute name="after" type="xs:IDREFS"/>
    <xs:attribute name="sku" type="sku"/>
    <xs:attribute name="price" type="money"/>
    <xs:attribute name="count" type="xs:int" default="1"/>
    <xs:attribute name="gift" type="flag"/>
    <xs:attribute name="sizes" type="sizes"/>
  </xs:complexType>
  <xs:complexType name="rushLine"><xs:complexContent><xs:extension base="line">
    <xs:attribute name="within" type="wait"/>
  </xs:extension></xs:complexContent></xs:complexType>
  <xs:element name="note" type="xs:string"/>
  <xs:element name="warning" type="xs:token" substitutionGroup="note"/>
  <xs:element name="line" type="line"/>
  <xs:attribute name="code" type="sku"/>
  <xs:element name="order"><xs:complexType><xs:sequence>
    <xs:element name="number" type="xs:ID" minOccurs="0"/>
    <xs:element name="due" type="xs:date" nillable="true" minOccurs="0" maxOccurs="2"/>
    <xs:element name="kind" type="xs:QName" minOccurs="0"/>
    <xs:element ref="line" minOccurs="0" maxOccurs="unbounded"/>
  </xs:sequence></xs:complexType></xs:element>
</xs:schema>`;

export const XML = `<order xmlns="urn:o" xmlns:k="urn:k" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <number>n7</number><due> 2030-01-31 </due><due xsi:nil="true"/><kind>k:retail</kind>
  <line id="a" sku=" A1 " price="0.10" count="3" gift="0" sizes="1 B2 3"><note>Fragile</note></line>
  <line id="b" after="a n7" sku="B2" price="10.20" xsi:type="rushLine" within="PT36H"><warning>Wet</warning></line>
</order>`;

export const schema = compileSchema(XSD);
export const order = schema.validate(XML);
export const XPATH = { schemas: [schema], namespaces: { "": "urn:o", o: "urn:o" } };
export const XQUERY = { schemas: [schema], language: "xquery" };
export const IMPORT = 'import schema default element namespace "urn:o";';
