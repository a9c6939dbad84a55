/**
 * The schema of what `fn:json-to-xml` gives, with the names that F&O 3.1 has for its types (appendix C.2).
 * @module
 */
import { NS } from "../../base/qname.ts";

const KINDS = ["map", "array", "string", "number", "boolean", "null"];
const FLAG = 'type="xs:boolean" default="false"';
const KEY = `<xs:attribute name="key" type="xs:string" use="required"/><xs:attribute name="escaped-key" ${FLAG}/>`;
const FOREIGN = '<xs:anyAttribute namespace="##other" processContents="skip"/>';

function elements(typeSuffix: string): string {
  const unique = `<xs:unique name="keyOf${typeSuffix}"><xs:selector xpath="*"/>
    <xs:field xpath="@key"/><xs:field xpath="@escaped-key"/></xs:unique>`;
  return KINDS.map((kind) =>
    `<xs:element name="${kind}" type="${kind}${typeSuffix}">${kind === "map" ? unique : ""}</xs:element>`
  )
    .join("");
}

function extension(name: string, base: string, isSimple: boolean, attributes: string): string {
  const content = isSimple ? "xs:simpleContent" : "xs:complexContent";
  return `<xs:complexType name="${name}"><${content}>
    <xs:extension base="${base}">${attributes}</xs:extension></${content}></xs:complexType>`;
}

function container(name: string, members: string): string {
  return `<xs:complexType name="${name}">
    <xs:choice minOccurs="0" maxOccurs="unbounded">${members}</xs:choice>${FOREIGN}</xs:complexType>`;
}

export function jsonSchemaText(): string {
  const isSimple = (kind: string): boolean => /string|number|boolean/.test(kind);
  return `<xs:schema xmlns:xs="${NS.xs}" xmlns="${NS.fn}" targetNamespace="${NS.fn}" elementFormDefault="qualified">
    ${elements("Type")}
    ${container("mapType", elements("WithinMapType"))}
    ${container("arrayType", KINDS.map((kind) => `<xs:element ref="${kind}"/>`).join(""))}
    ${extension("stringType", "xs:string", true, `<xs:attribute name="escaped" ${FLAG}/>${FOREIGN}`)}
    ${extension("numberType", "finiteNumberType", true, FOREIGN)}
    ${extension("booleanType", "xs:boolean", true, FOREIGN)}
    <xs:complexType name="nullType">${FOREIGN}</xs:complexType>
    <xs:simpleType name="finiteNumberType"><xs:restriction base="xs:double">
      <xs:minExclusive value="-INF"/><xs:maxExclusive value="INF"/></xs:restriction></xs:simpleType>
    ${KINDS.map((kind) => extension(`${kind}WithinMapType`, `${kind}Type`, isSimple(kind), KEY)).join("")}
  </xs:schema>`;
}
