/**
 * The characters and names of XML 1.0, fifth edition, and of Namespaces in XML.
 * @module
 */

/** `NameStartChar` without the colon, as the body of a character class for the `u` or `v` flag. */
export const NAME_START = "A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C\\u200D" +
  "\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}";

/** `NameChar` without the colon, in the same form. */
export const NAME_CHARACTER = `${NAME_START}\\-.0-9\\xB7\\u0300-\\u036F\\u203F\\u2040`;

// These look for a fault, because matching a whole name would need backtracking space for each of its characters.
const NCNAME_FAULT = new RegExp(`^[^${NAME_START}]|[^${NAME_CHARACTER}]`, "u");
const NMTOKEN_FAULT = new RegExp(`[^:${NAME_CHARACTER}]`, "u");

/** A short name in ASCII, as most are, is told without compiling or running the large classes. */
const PLAIN_NCNAME = /^[A-Za-z_][\w.-]{0,99}$/;

export function isNCName(text: string): boolean {
  return PLAIN_NCNAME.test(text) || (text !== "" && !NCNAME_FAULT.test(text));
}

export function isName(text: string): boolean {
  return isNCName(text.replaceAll(":", "_"));
}

export function isNmtoken(text: string): boolean {
  return text !== "" && !NMTOKEN_FAULT.test(text);
}

export function isXmlCharacter(codePoint: number): boolean {
  if (codePoint < 0x20) return codePoint === 0x09 || codePoint === 0x0a || codePoint === 0x0d;
  return codePoint <= 0xd7ff || (codePoint >= 0xe000 && codePoint <= 0xfffd) ||
    (codePoint >= 0x10000 && codePoint <= 0x10ffff);
}

/** The parts of a lexical QName, or `undefined` if the text is not one. No prefix is `""`. */
export function splitQName(text: string): [prefix: string, local: string] | undefined {
  const colon = text.indexOf(":");
  const prefix = colon < 0 ? "" : text.slice(0, colon);
  const local = text.slice(colon + 1);
  return (colon < 0 || isNCName(prefix)) && isNCName(local) ? [prefix, local] : undefined;
}
