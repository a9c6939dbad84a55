/**
 * The schema that an import of the namespace `xml` gets when it is given no other.
 * @module
 */
import { NS } from "../../base/qname.ts";

const among = (base: string, ...values: string[]): string =>
  `<simpleType><restriction base="${base}">${
    values.map((value) => `<enumeration value="${value}"/>`).join("")
  }</restriction></simpleType>`;

export const XML_SCHEMA_TEXT: string = `<schema xmlns="${NS.xs}" targetNamespace="${NS.xml}">
<attribute name="base" type="anyURI"/>
<attribute name="id" type="ID"/>
<attribute name="lang"><simpleType><union memberTypes="language">${among("string", "")}</union></simpleType></attribute>
<attribute name="space">${among("NCName", "default", "preserve")}</attribute>
</schema>`;
