/**
 * `--schema`, and the schemas that a program imports. The validator is loaded only for a command that needs it.
 * @module
 */
import { Buffer } from "node:buffer";
import type { CompileOptions, XmlNode } from "../../mod.ts";
import type { Schema } from "../schema/mod.ts";
import { type CommandLine, usageError } from "./arguments.ts";
import { isStored } from "./files.ts";
import { programResolver, readProgram } from "./resources.ts";
import { warn } from "./terminal.ts";

const USES_SCHEMAS = /import[-\s]+schema|\bvalidate\s*(\{|lax|strict|type)|declare\s+revalidation\s+(lax|strict)/;

let schema: Schema | undefined;

/** Those of every program: none, until {@link loadSchemas} has found a use for them. */
export const schemaOptions: Pick<CompileOptions, "schemas" | "loadSchema" | "resolve" | "onWarning"> = {};

/** Loads them if there is `--schema`, or if the text of a query seems to use them. */
export async function loadSchemas(invocation: CommandLine, program: string | Uint8Array = ""): Promise<void> {
  if (invocation.has("schema") || USES_SCHEMAS.test(Buffer.from(program).toString())) await requireSchemas(invocation);
}

/** The files of `--schema` are compiled as one schema. */
export async function requireSchemas(invocation: CommandLine): Promise<void> {
  if (schemaOptions.schemas) return;
  const paths = invocation.values("schema");
  if (paths.length > 0 && invocation.has("in-place")) {
    usageError("--in-place cannot be used with --schema, which adds defaults and drops white space");
  }
  const { compileSchema } = await import("../schema/mod.ts");
  const resolve = programResolver(invocation);
  schema = paths.length === 0
    ? undefined
    : await openSchema(paths.map((path) => readProgram(path, invocation)), invocation);
  Object.assign(schemaOptions, {
    schemas: schema ? [schema] : [],
    loadSchema: compileSchema,
    resolve,
    onWarning: warnOnce,
  });
}

/** One schema from the bytes and URIs of its documents, or from a stored one. */
export async function openSchema(files: readonly [Uint8Array, string][], invocation: CommandLine): Promise<Schema> {
  const { compileSchema, restoreSchema } = await import("../schema/mod.ts");
  const version = invocation.value("xsd-version");
  if (version !== undefined && version !== "1.0" && version !== "1.1") usageError("--xsd-version is 1.0 or 1.1");
  if (!files.some(([bytes]) => isStored(bytes))) {
    const sources = files.map(([source, baseUri]) => ({ source, baseUri }));
    return compileSchema(sources, {
      resolve: programResolver(invocation),
      version,
      lenient: invocation.has("lenient"),
      onWarning: warn,
    });
  }
  if (files.length > 1) usageError("A stored schema cannot be joined with another", "Compile them together.");
  if (version !== undefined) {
    usageError("A stored schema has its version already", "Give --xsd-version to xylem compile.");
  }
  return restoreSchema(files[0][0]);
}

const warned = new Set<string>();

/** An expression is compiled again for each input that has other namespaces. */
const warnOnce: CompileOptions["onWarning"] = (warning) => {
  if (!warned.has(warning.message)) warn(warning);
  warned.add(warning.message);
};

/** A typed copy of an input, if there is `--schema`, or else the input. */
export async function validated(
  document: XmlNode,
  invocation: CommandLine,
  disposes: boolean = true,
): Promise<XmlNode> {
  await loadSchemas(invocation);
  if (schema === undefined) return document;
  const typed = schema.validate(document);
  if (disposes) document.dispose();
  return typed;
}
