/**
 * The schema of what `fn:json-to-xml` and `fn:analyze-string` give, with the names that F&O 3.1 has (appendix C).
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

/** An element of the result of `fn:analyze-string`. */
function analysis(name: string, children: readonly string[], attributes: string = ""): string {
  return `<xs:element name="${name}" type="${name}-type"/><xs:complexType name="${name}-type" mixed="true">
    <xs:choice minOccurs="0" maxOccurs="unbounded">${references(children)}</xs:choice>${attributes}</xs:complexType>`;
}

function references(names: readonly string[]): string {
  return names.map((name) => `<xs:element ref="${name}"/>`).join("");
}

export function functionSchemaText(): string {
  const isSimple = (kind: string): boolean => /string|number|boolean/.test(kind);
  const extended = KINDS.filter((kind) => kind !== "null");
  return `<xs:schema xmlns:xs="${NS.xs}" xmlns="${NS.fn}" targetNamespace="${NS.fn}" elementFormDefault="qualified">
    ${elements("Type")}
    ${container("mapType", elements("WithinMapType"))}
    ${container("arrayType", references(KINDS))}
    ${extension("stringType", "xs:string", true, `<xs:attribute name="escaped" ${FLAG}/>${FOREIGN}`)}
    ${extension("numberType", "finiteNumberType", true, FOREIGN)}
    ${extension("booleanType", "xs:boolean", true, FOREIGN)}
    <xs:complexType name="nullType">${FOREIGN}</xs:complexType>
    <xs:simpleType name="finiteNumberType"><xs:restriction base="xs:double">
      <xs:minExclusive value="-INF"/><xs:maxExclusive value="INF"/></xs:restriction></xs:simpleType>
    <xs:complexType name="nullWithinMapType">${KEY}</xs:complexType>
    ${extended.map((kind) => extension(`${kind}WithinMapType`, `${kind}Type`, isSimple(kind), KEY)).join("")}
    ${analysis("analyze-string-result", ["match", "non-match"])}
    ${analysis("match", ["group"])}
    ${analysis("group", ["group"], '<xs:attribute name="nr" type="xs:positiveInteger"/>')}
    <xs:element name="non-match" type="xs:string"/>
  </xs:schema>`;
}
