/**
 * The tests of libxslt: stylesheets of XSLT 1.0 and EXSLT, each with a source and the result that libxslt gives.
 * @module
 */
import { existsSync, readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { compileStylesheet } from "../../../core/xslt/mod.ts";
import { parseXml, XylemError } from "../../../mod.ts";
import { readFile } from "../qt3/environment.ts";
import { CLOCK, type Outcome, type Settings, type TestSet } from "../suites.ts";
import { firstDifference, outlineOf } from "./outline.ts";

/** The parameters that libxslt's own runner passes to every stylesheet. */
const PARAMETERS = { test: "passed_value", test2: "passed_value2" };

/** What shows that a stylesheet, or the result that it should give, is about libxslt itself. */
const ABOUT_LIBXSLT: ReadonlyMap<string, RegExp> = new Map([
  ["libxslt's test extension", /"http:\/\/xmlsoft\.org\/XSLT\/"/],
  ["libxslt's crypto module", /exslt\.org\/crypto/],
  ["libxslt's vendor name", /system-property\(\s*['"]xsl:vendor/],
]);

export function libxsltTestSets({ directory, optimize }: Settings): TestSet[] {
  const root = pathToFileURL(`${directory}/libxslt/`);
  const cases = readdirSync(root, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".xsl") && !path.startsWith("docbook"))
    .map((path) => path.slice(0, -".xsl".length).replaceAll("\\", "/"))
    .filter((name) => ["xml", "out"].every((extension) => existsSync(new URL(`${name}.${extension}`, root))))
    .sort()
    .map((name) => ({ name, run: () => run((extension) => new URL(`${name}.${extension}`, root), optimize) }));
  return [{ name: "", cases: () => cases }];
}

function run(file: (extension: string) => URL, optimize: boolean): Outcome {
  const [xsl, xml, out] = ["xsl", "xml", "out"].map((extension) => Deno.readFileSync(file(extension)));
  const text = new TextDecoder().decode(xsl);
  for (const [reason, sign] of ABOUT_LIBXSLT) if (sign.test(text)) return { verdict: "skip", reason };
  try {
    const sheet = compileStylesheet(xsl, {
      baseUri: file("xsl"),
      resolve: readFile,
      dialect: "1.0",
      lenient: true,
      optimize,
    });
    const source = parseXml(xml, { baseUri: file("xml").href, resolve: readFile });
    // libxslt's own runner names the source from its folder.
    const mapEntityUri = (uri: string): string => uri.replace(new URL(".", file("xml")).href, "");
    const result = sheet.transform(source, { ...CLOCK, resolve: readFile, variables: PARAMETERS, mapEntityUri });
    const { serialization } = result;
    const [expected, actual] = [out, result.bytes()].map((bytes) =>
      outlineOf(new TextDecoder(serialization.encoding).decode(bytes), serialization)
    );
    const reason = firstDifference(expected, actual);
    return reason === undefined ? { verdict: "pass" } : { verdict: "fail", reason };
  } catch (error) {
    if (!(error instanceof XylemError)) throw error;
    return { verdict: "fail", reason: error.message };
  }
}
