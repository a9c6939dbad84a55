/**
 * Checks documents against an XML Schema, of version 1.0 or 1.1.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { compileSchema } from "@xylem/xpath/schema";
 *
 * const schema = compileSchema(`
 *   <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
 *     <xs:element name="quantity" type="xs:positiveInteger"/>
 *   </xs:schema>`);
 * assert.ok(schema.check("<quantity>3</quantity>").valid);
 * assert.equal(schema.check("<quantity>three</quantity>").failures[0].id, "cvc-datatype-valid");
 * ```
 * @module
 */
import { RuleFiles } from "../api/checking/rule_files.ts";
import { type AsyncOptions, compileWaiting } from "../api/hosting/asynchronous.ts";
import { guarded } from "../api/hosting/guarded.ts";
import { storedBytes } from "../api/hosting/stored_bytes.ts";
import { misuse } from "../api/misuse.ts";
import { XmlNode } from "../api/node.ts";
import { checkLimits } from "../api/options.ts";

import { Schema, type SchemaOptions } from "./schema.ts";
import { readStoredSchema } from "./stored.ts";

export type { Checkable, Failure, Report } from "../api/checking/report.ts";
export type { Schema, SchemaCheckOptions, SchemaFailure, SchemaOptions, SchemaReport } from "./schema.ts";

/** A schema document: its text, or its node. */
export type SchemaSource = string | Uint8Array | XmlNode;

/** One document, or several that make a schema together. */
export type SchemaInput =
  | SchemaSource
  | readonly (SchemaSource | { readonly source: SchemaSource; readonly baseUri?: string | URL })[];

/** Reads an XML Schema. One that is not valid throws `XYLM0006`, with the place of the fault. */
export function compileSchema(xsd: SchemaInput, options?: SchemaOptions): Schema {
  return guarded(() => readSchema(xsd, options ?? {}), checkLimits(options?.limits));
}

/** Like {@link compileSchema}, where `resolve` returns promises for the files that the schema includes or imports. */
export async function compileSchemaAsync(xsd: SchemaInput, options?: SchemaOptions & AsyncOptions): Promise<Schema> {
  const taken = { ...options };
  const keep = (source: SchemaSource): SchemaSource => source instanceof Uint8Array ? new Uint8Array(source) : source;
  const documents = documentsOf(xsd, taken).map(({ source, baseUri }) => ({ source: keep(source), baseUri }));
  return await compileWaiting(() => readSchema(documents, taken), taken.signal, checkLimits(taken.limits));
}

/**
 * Opens what {@link Schema.snapshot} gave. It reads no file, and does not check the schema again. Bytes that are cut
 * short, corrupt or of a newer format throw `XYLM0005`.
 */
export function restoreSchema(
  bytes: Uint8Array | ArrayBuffer,
  options?: Pick<SchemaOptions, "functions" | "limits" | "optimize">,
): Schema {
  return guarded(() => {
    const { version, files, roots } = readStoredSchema(storedBytes(bytes));
    const { functions, limits, optimize } = options ?? {};
    // A file that is not among those stored was not found when they were.
    const resolve = (): undefined => undefined;
    return new Schema(new RuleFiles({ functions, limits, optimize, resolve }, files), roots, version, true);
  });
}

function readSchema(xsd: SchemaInput, options: SchemaOptions): Schema {
  const { version = "1.1" } = options;
  if (version !== "1.0" && version !== "1.1") misuse("The option version", '"1.0" or "1.1"', version);
  const files = new RuleFiles(options);
  return new Schema(files, documentsOf(xsd, options).map(({ source, baseUri }) => files.add(source, baseUri)), version);
}

function documentsOf(xsd: SchemaInput, { baseUri }: SchemaOptions): { source: SchemaSource; baseUri?: string | URL }[] {
  return (Array.isArray(xsd) ? xsd : [xsd]).map((each) => {
    const document = Array.isArray(xsd) && "source" in Object(each) ? each : { source: each, baseUri };
    const { source } = document;
    const isSource = typeof source === "string" || source instanceof Uint8Array || source instanceof XmlNode;
    return isSource ? document : misuse("A schema", "a string, a Uint8Array or an XmlNode", source);
  });
}
