/**
 * What `xylem check` checks against: a schema, Schematron rules, or both.
 * @module
 */
import { evaluate, parseXml } from "../../mod.ts";
import { compileSchematron, restoreSchematron, type Schematron } from "../rules/mod.ts";
import type { Schema } from "../schema/mod.ts";
import { type CommandLine, usageError } from "./arguments.ts";
import { isStored, isStoredSchema, readNamed, uriOf } from "./files.ts";
import { programResolver } from "./resources.ts";
import { openSchema } from "./schemas.ts";

const XSD_NAMESPACE = "http://www.w3.org/2001/XMLSchema";
const RULES_NAME = /\.(xsd|sch|stored)$/i;
const SCHEMATRON_OPTIONS = ["phase", "svrl", "var", "string"] as const;
const SCHEMA_OPTIONS = ["xsd-version", "schema-location", "max-failures"] as const;

export interface CheckedAgainst {
  readonly schema: Schema | undefined;
  readonly schematrons: readonly Schematron[];
}

/**
 * How many of the operands are rules. Those after the first count by their names, and only where documents of another
 * name follow, since schemas and rules can be checked too.
 */
export function countRuleFiles(invocation: CommandLine): number {
  const { operands } = invocation;
  const firstDocument = operands.findIndex((path, i) => !RULES_NAME.test(path) && (i > 0 || invocation.has("schema")));
  if (firstDocument >= 0) return firstDocument;
  if (!invocation.has("schema")) invocation.subject("The file of rules");
  return Math.min(operands.length, 1);
}

/** The language of a file is told by its outermost element, whatever it is called. */
export async function openRules(paths: readonly string[], invocation: CommandLine): Promise<CheckedAgainst> {
  const resolve = programResolver(invocation);
  const files = [...invocation.values("schema"), ...paths].map((
    path,
  ): [Uint8Array, string] => [readNamed(path), uriOf(path)]);
  const isSchema = ([bytes, baseUri]: [Uint8Array, string], index: number): boolean =>
    index < invocation.values("schema").length || isStoredSchema(bytes) ||
    (!isStored(bytes) &&
      evaluate("namespace-uri(*)", parseXml(bytes, { baseUri, resolve })).string() === XSD_NAMESPACE);
  const schemas = files.filter(isSchema);
  const rules = files.filter((file) => !schemas.includes(file));
  const [misplaced] = (rules.length === 0 ? SCHEMATRON_OPTIONS : schemas.length === 0 ? SCHEMA_OPTIONS : [])
    .filter((name) => invocation.has(name));
  if (misplaced !== undefined) {
    const [wanted, given] = rules.length === 0 ? ["Schematron", "an XML Schema"] : ["an XML Schema", "Schematron"];
    usageError(`--${misplaced} applies only to ${wanted}, and this is ${given}`);
  }
  if (invocation.has("svrl") && files.length > 1) usageError("--svrl reports on one file of Schematron rules alone");
  const phase = invocation.value("phase");
  return {
    schema: schemas.length === 0 ? undefined : await openSchema(schemas, invocation),
    schematrons: rules.map(([bytes, baseUri]) => {
      if (!isStored(bytes)) return compileSchematron(bytes, { baseUri, resolve, phase });
      if (phase !== undefined) usageError("Stored rules have their phase already", "Give --phase to xylem compile.");
      return restoreSchematron(bytes);
    }),
  };
}
