/**
 * The W3C's XML Schema suite, once for each version. A case is named by its version, contributor, set and group; in a
 * group of several, the schema is number 0.
 * @module
 */
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { compileSchema, type Schema } from "../../../core/schema/mod.ts";
import { evaluate, type XmlNode, XylemError } from "../../../mod.ts";
import { CLOCK, type Outcome, type Settings, type TestCase, type TestSet } from "../suites.ts";
import { expectValidity, nameOf, readIfPresent, readXml } from "./files.ts";

type Version = "1.0" | "1.1";

const EITHER = ["XML-1.0", "XML-1.0-5e", "Unicode_6.0.0"];
const TOKENS = { "1.0": ["1.0", "1.0-2e", ...EITHER], "1.1": ["1.1", "full-xpath-in-CTA", ...EITHER] };

export function xsdTestSets({ directory, optimize }: Settings): TestSet[] {
  const catalog = readXml(pathToFileURL(join(directory, "xsd", "suite.xml")).href);
  const uris = linksOf(catalog, "*/*:testSetRef").filter((uri) => !/\/common\/|PDecimal|precisionDecimal/.test(uri));
  return (["1.0", "1.1"] as const).flatMap((version) =>
    [...new Set(uris)].map((uri) => {
      const contributor = uri.split("/").at(-2)!.replace("Meta", "");
      const name = `${version}/${contributor}${contributor === "nist" ? "" : `/${nameOf(uri).replace("_w3c", "")}`}`;
      return { name, cases: () => casesOf(name, uri, version, optimize) };
    })
  );
}

function linksOf(node: XmlNode, path: string): string[] {
  return evaluate(`${path}/resolve-uri(@*:href, base-uri())`, node).strings();
}

const childrenOf = (node: XmlNode, local: string): XmlNode[] =>
  node.children.filter((child) => child.localName === local);
const tokensOf = (node: XmlNode): string[] => node.getAttribute("version")?.match(/\S+/g) ?? [];

function applies(node: XmlNode, version: Version): boolean {
  const tokens = tokensOf(node);
  return tokens.length === 0 || tokens.some((token) => TOKENS[version].includes(token));
}

/** `undefined` where the test does not apply, is in dispute, or has no verdict. */
function isExpectedValid(test: XmlNode, version: Version): boolean | undefined {
  const status = childrenOf(test, "current")[0]?.getAttribute("status") ?? "accepted";
  if (!applies(test, version) || (status !== "accepted" && status !== "stable")) return undefined;
  const validity = childrenOf(test, "expected")
    .filter((expected) => tokensOf(expected).every((token) => TOKENS[version].includes(token)))
    .sort((a, b) => tokensOf(b).length - tokensOf(a).length)[0]?.getAttribute("validity");
  return validity === "valid" ? true : validity === "invalid" ? false : undefined;
}

function casesOf(prefix: string, uri: string, version: Version, optimize: boolean): TestCase[] {
  if (readIfPresent(uri) === undefined) return [{ name: "", run: () => ({ verdict: "absent", isTestSet: true }) }];
  const set = readXml(uri).documentElement!;
  const groups = applies(set, version) ? childrenOf(set, "testGroup").filter((group) => applies(group, version)) : [];
  const seen = new Map<string, number>();
  return groups.flatMap((group) => {
    const [schemaTest] = childrenOf(group, "schemaTest");
    let schema: Schema | undefined;
    const compile = (files: SuiteFile[]): Schema =>
      schema ??= compileSchema(files, { version, resolve: readIfPresent, optimize });
    const hasValidSchema = schemaTest === undefined || isExpectedValid(schemaTest, version) === true;
    const tests = [...schemaTest ? [schemaTest] : [], ...hasValidSchema ? childrenOf(group, "instanceTest") : []];
    return tests.flatMap((test, index) => {
      const expected = isExpectedValid(test, version);
      if (expected === undefined) return [];
      // The lists of names are short where they end in numbers that follow each other.
      const name = tests.length > 2
        ? `${prefix}/${group.getAttribute("name")}/${index}`
        : `${prefix}/${test === schemaTest ? "schema" : "instance"}/${group.getAttribute("name")}`;
      seen.set(name, (seen.get(name) ?? 0) + 1);
      const run = (): Outcome => {
        const files = filesOf(schemaTest, "*:schemaDocument");
        const instances = test === schemaTest ? [] : filesOf(test, "*:instanceDocument");
        if ([...files, ...instances].some(({ source }) => source === undefined)) return { verdict: "absent" };
        if ([...files, ...instances].some(isXml11)) return { verdict: "skip", reason: "XML 1.1" };
        return test === schemaTest
          ? runSchemaTest(() => compile(files), expected)
          : runInstanceTest(compile(files), instances[0], expected);
      };
      return [{ name: seen.get(name) === 1 ? name : `${name}#${seen.get(name)}`, run }];
    });
  });
}

interface SuiteFile {
  readonly source: Uint8Array;
  readonly baseUri: string;
}

function filesOf(test: XmlNode | undefined, path: string): SuiteFile[] {
  return (test ? linksOf(test, path) : []).map((baseUri) => ({ source: readIfPresent(baseUri)!, baseUri }));
}

function isXml11({ source }: SuiteFile): boolean {
  return /^\W*xml\s+version\s*=\s*["']1\.1/.test(new TextDecoder().decode(source.subarray(0, 40)));
}

function runSchemaTest(compile: () => Schema, expected: boolean): Outcome {
  try {
    compile();
    return expected ? { verdict: "pass" } : { verdict: "fail", reason: "accepted the schema" };
  } catch (error) {
    if (expected || !(error instanceof XylemError) || error.code === "XPDY0130") throw error;
    return { verdict: "pass" };
  }
}

function runInstanceTest(schema: Schema, { source, baseUri }: SuiteFile, expected: boolean): Outcome {
  try {
    return expectValidity(schema.check(source, { ...CLOCK, baseUri, followSchemaLocation: true }), expected);
  } catch (error) {
    // The document is not well-formed, or names a schema that is not valid.
    if (expected || !(error instanceof XylemError) || !["FODC0006", "XYLM0006"].includes(error.code)) throw error;
    return { verdict: "pass" };
  }
}
