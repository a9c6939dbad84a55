/**
 * The instance tests in the assertion sets of the W3C's XML Schema suite.
 * @module
 */
import { compileAssertions } from "../../../core/rules/mod.ts";
import { evaluate, type XmlNode } from "../../../mod.ts";
import { CLOCK, type Outcome, type Settings, type TestSet } from "../suites.ts";
import { expectValidity, filesIn, nameOf, readIfPresent, readXml } from "./files.ts";

export function xsdAssertTestSets({ directory, optimize }: Settings): TestSet[] {
  return ["saxonMeta", "ibmMeta"].flatMap((folder) =>
    filesIn(directory, "xsd-assert", folder).map((uri) => ({
      name: `${folder}/${nameOf(uri)}`,
      cases: () =>
        evaluate("//*:instanceTest", readXml(uri)).nodes().map((test) => ({
          name: `${test.parent!.getAttribute("name")}/${test.getAttribute("name")}`,
          run: () => run(test, optimize),
        })),
    }))
  );
}

function run(test: XmlNode, optimize: boolean): Outcome {
  const locate = (path: string): string =>
    evaluate(`(${path})[1]/resolve-uri(@*:href, base-uri())`, test).strings().join();
  const [baseUri, instanceUri] = [locate("../*:schemaTest/*:schemaDocument"), locate("*:instanceDocument")];
  const [schema, instance] = [readIfPresent(baseUri), readIfPresent(instanceUri)];
  if (schema === undefined || instance === undefined) return { verdict: "absent" };
  const expected = evaluate("*:expected[not(@version) or tokenize(@version) = '1.1'][1]/@validity", test).string();
  if (expected !== "valid" && expected !== "invalid") return { verdict: "skip", reason: "no verdict for XSD 1.1" };
  const assertions = compileAssertions(schema, { baseUri, resolve: readIfPresent, optimize });
  return expectValidity(assertions.check(readXml(instanceUri), CLOCK), expected === "valid");
}
