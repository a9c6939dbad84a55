/**
 * The W3C XML conformance suite, as it applies to a namespace-aware, non-validating parser of XML 1.0, fifth edition,
 * that reads external entities.
 * @module
 */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { TreeNode } from "../../core/tree/node.ts";
import { parseDocument } from "../../core/xml/parse.ts";
import { XylemError } from "../../core/base/error.ts";
import { canonicalXml } from "./xmlconf_canonical.ts";

interface Outcome {
  verdict: "pass" | "fail" | "skip" | "absent";
  reason?: string;
}

/**
 * The second canonical form begins with the DTD's processing instructions and notations, for which the data model has
 * no place. Instructions before the DTD cannot be told from those in it, so none before the notations is compared.
 */
const NOTATIONS = /^(?:<\?.*?\?>)*<!DOCTYPE [^[]*\[\n.*?\n\]>\n/s;

export function xmlconfCases(suitesDirectory: string): { name: string; run(): Outcome }[] {
  const uri = pathToFileURL(join(suitesDirectory, "xmlconf", "xmlconf.xml")).href;
  // The catalog names those of XML 1.1 too, which a copy of the suite may leave out.
  const catalog = parseDocument(readFileSync(new URL(uri)), { baseUri: uri, resolveEntity: (uri) => read(uri) ?? "" });
  return testsIn(catalog).map((test) => ({ name: test.attribute("", "ID")!, run: () => run(test) }));
}

function read(uri: string): Uint8Array | undefined {
  return uri.startsWith("file:") && existsSync(new URL(uri)) ? readFileSync(new URL(uri)) : undefined;
}

function testsIn(node: TreeNode): TreeNode[] {
  return node.name?.local === "TEST" ? [node] : [...node.children()].flatMap(testsIn);
}

function reasonToSkip(test: TreeNode): string | undefined {
  const allows = (name: string, value: string): boolean => test.attribute("", name)?.split(" ").includes(value) ?? true;
  if (!allows("VERSION", "1.0") || test.attribute("", "RECOMMENDATION")?.endsWith("1.1")) return "XML 1.1";
  if (!allows("EDITION", "5")) return "an earlier edition of XML 1.0";
  if (!allows("NAMESPACE", "yes")) return "for parsers without namespaces";
  if (test.attribute("", "TYPE") === "error") return "an error that a parser may report or not";
}

function run(test: TreeNode): Outcome {
  const reason = reasonToSkip(test);
  if (reason !== undefined) return { verdict: "skip", reason };
  const uri = new URL(test.attribute("", "URI")!, test.baseUri()).href;
  const input = read(uri);
  if (input === undefined) return { verdict: "absent" };
  const isWellFormed = test.attribute("", "TYPE") !== "not-wf";
  let actual: string;
  try {
    const document = parseDocument(input, { baseUri: uri, strict: true, resolveEntity: read });
    actual = canonicalXml(document);
    document.table.dispose();
  } catch (error) {
    // A missing file says nothing of whether the document is well-formed.
    const isRefusal = error instanceof XylemError && error.code === "FODC0006" &&
      !error.description.includes("could not be read");
    return isRefusal && !isWellFormed ? { verdict: "pass" } : { verdict: "fail", reason: String(error) };
  }
  if (!isWellFormed) return { verdict: "fail", reason: "accepted a document that is not well-formed" };
  const output = test.attribute("", "OUTPUT");
  if (output === undefined) return { verdict: "pass" };
  const canonical = read(new URL(output, test.baseUri()).href);
  if (canonical === undefined) return { verdict: "absent" };
  const expected = new TextDecoder().decode(canonical).replace(NOTATIONS, "");
  return actual === expected ? { verdict: "pass" } : { verdict: "fail", reason: `expected ${expected}, got ${actual}` };
}
