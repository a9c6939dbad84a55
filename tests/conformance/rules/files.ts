/**
 * What the suites of rules have in common.
 * @module
 */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parseXml, type XmlNode } from "../../../mod.ts";
import type { Report } from "../../../core/rules/mod.ts";
import type { Outcome } from "../suites.ts";

export function readIfPresent(uri: string): Uint8Array | undefined {
  return uri.startsWith("file:") && existsSync(new URL(uri)) ? readFileSync(new URL(uri)) : undefined;
}

/** The URIs of a folder's files, in the order of their names. */
export function filesIn(...path: string[]): string[] {
  return readdirSync(join(...path)).sort().map((name) => pathToFileURL(join(...path, name)).href);
}

export function nameOf(uri: string): string {
  return uri.slice(uri.lastIndexOf("/") + 1, uri.lastIndexOf("."));
}

export function readXml(uri: string): XmlNode {
  return parseXml(readFileSync(new URL(uri)), { baseUri: uri });
}

export function expectValidity({ valid, failures }: Report, expected: boolean): Outcome {
  if (valid === expected) return { verdict: "pass" };
  const reason = valid ? "found no failure" : failures.map(({ path, message }) => `${path}: ${message}`).join("\n");
  return { verdict: "fail", reason };
}
