/**
 * The documents and queries: those in `../shared` where that folder exists, and otherwise generated ones.
 * @module
 */
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { canonicalXml } from "../../tests/conformance/canonical_xml.ts";
import { Entry } from "../../tests/conformance/qt3/catalog.ts";
import type { Query } from "./engines.ts";
import { GENERATED_QUERIES, generateShop } from "./generated.ts";
import { note, SHARED } from "./targets.ts";

export interface Source {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export interface Row extends Query {
  readonly name: string;
  readonly document: Source;
  /** Absent where no answer is on record. */
  readonly isRight?: (answer: string[]) => boolean;
}

/** A row of `workload.json`. */
interface Recorded extends Query {
  readonly group: string;
  readonly document: string;
  readonly items: number;
  /** The first 16 hex digits of the hash of the items, joined by line feeds. */
  readonly sha256: string;
}

const WORKLOAD = new URL("bench/workload.json", SHARED);
const XMARK = new URL("suites/qt3/app/XMark.xml", SHARED);

const sources = new Map<string, Source>();

function sharedSource(path: string): Source {
  if (!sources.has(path)) {
    sources.set(path, { name: path.split("/").at(-1)!, bytes: Deno.readFileSync(new URL(path, SHARED)) });
  }
  return sources.get(path)!;
}

function generatedRows(group: keyof typeof GENERATED_QUERIES): Row[] {
  note(`${group}: ../shared is absent, so this runs on a generated document, and answers are checked against a peer's`);
  const orders = group === "request" ? 50 : 5000;
  const document = { name: `${orders} generated orders`, bytes: new TextEncoder().encode(generateShop(orders)) };
  const language = group === "xmark" ? "xquery" : undefined;
  return GENERATED_QUERIES[group].map((expression) => ({ name: expression, expression, language, document }));
}

export function workloadRows(group: "path" | "xpath31" | "request"): Row[] {
  if (!existsSync(WORKLOAD)) return generatedRows(group);
  const recorded: Recorded[] = JSON.parse(Deno.readTextFileSync(WORKLOAD));
  return recorded.filter((row) => row.group === group).map(({ expression, namespaces, document, items, sha256 }) => ({
    name: expression,
    expression,
    namespaces,
    document: sharedSource(document),
    isRight: (answer) =>
      answer.length === items && createHash("sha256").update(answer.join("\n")).digest("hex").startsWith(sha256),
  }));
}

/** Each document of the workload, once. */
export function workloadDocuments(): Source[] {
  const rows = [...workloadRows("path"), ...workloadRows("xpath31"), ...workloadRows("request")];
  return [...new Map(rows.map(({ document }) => [document.name, document])).values()];
}

export function xmarkDocument(): Source | undefined {
  return existsSync(XMARK) ? sharedSource("suites/qt3/app/XMark/XMarkAuction.xml") : undefined;
}

/** XMark's twenty queries, and their answers, as the QT3 suite has them. */
export function xmarkRows(): Row[] {
  if (!existsSync(XMARK)) return generatedRows("xmark");
  return Entry.read(XMARK).children("test-case").filter((it) => /Q\d+$/.test(it.attribute("name")!)).map((
    testCase,
  ) => ({
    name: testCase.attribute("name")!.replace("XMark-", ""),
    expression: testCase.children("test")[0].text,
    language: "xquery",
    document: xmarkDocument()!,
    isRight: ([xml]) => canonicalXml(xml) === canonicalXml(testCase.children("result")[0].children()[0].text.trim()),
  }));
}
