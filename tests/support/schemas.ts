/**
 * Short ways to write schemas in tests.
 * @module
 */
import { compileSchema } from "../../core/schema/mod.ts";

export const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xs="http://www.w3.org/2001/XMLSchema"';

export const xsd = (body, attributes = "") =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${attributes}>${body}</xs:schema>`;

/** A schema whose element `r` has a complex type with this body. */
export const withModel = (body, others = "", options = undefined) =>
  compileSchema(xsd(`<xs:element name="r"><xs:complexType>${body}</xs:complexType></xs:element>${others}`), options);

export const idsOf = (schema, xml, options = undefined) => schema.check(xml, options).failures.map(({ id }) => id);
export const messagesOf = (schema, xml) => schema.check(xml).failures.map(({ message }) => message);

/** All of a report that does not depend on how the document was given. */
export const outline = ({ failures }) =>
  failures.map(({ id, message, path, line, column }) => `${line}:${column} ${path} ${id} ${message}`);

export async function* inChunks(text, size) {
  const bytes = typeof text === "string" ? new TextEncoder().encode(text) : text;
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** A seeded source of whole numbers below a bound. */
export function randomSource(seed) {
  return (bound) => (seed = (Math.imul(seed, 1103515245) + 12345) >>> 0, (seed >>> 8) % bound);
}
