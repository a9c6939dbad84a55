/**
 * David Maus's Schematron conformance suite.
 * @module
 */
import { compileSchematron, type SchematronReport } from "../../../core/rules/mod.ts";
import { evaluate, parseXml, type XmlNode, XylemError } from "../../../mod.ts";
import { CLOCK, type Outcome, type Settings, type TestSet } from "../suites.ts";
import { expectValidity, filesIn, nameOf, readXml } from "./files.ts";

const FOLDER = "file:///case/";

export function schematronTestSets({ directory, optimize }: Settings): TestSet[] {
  return ["core", "svrl"].map((name) => ({
    name,
    cases: () =>
      filesIn(directory, "schematron", name).map((uri) => ({
        name: nameOf(uri),
        run(): Outcome {
          const [testCase] = evaluate("*", readXml(uri)).nodes();
          const outcomes = schemasOf(testCase).map((schema) => run(testCase, schema, optimize));
          return outcomes.find(({ verdict }) => verdict !== "pass") ?? outcomes[0];
        },
      })),
  }));
}

/** Where a case has schemas for particular query bindings, those are run. Otherwise its schema is run under each. */
function schemasOf(testCase: XmlNode): string[] {
  const particular = evaluate("*:schemas/*[@queryBinding]", testCase).nodes();
  if (particular.length > 0) return particular.map(String);
  const general = evaluate("*:schemas/*[1]", testCase).serialize();
  const bindings = [...testCase.getAttribute("features")?.includes("xslt2") ? [] : ["xslt"], "xslt2", "xslt3"];
  return bindings.map((binding) => general.replace(/^<\S+/, `$& queryBinding="${binding}"`));
}

function run(testCase: XmlNode, schema: string, optimize: boolean): Outcome {
  const documents = new Map(
    evaluate("*:documents/*", testCase).nodes().map((each) => [
      FOLDER + each.getAttribute("filename"),
      evaluate("*", each).serialize(),
    ]),
  );
  const [[primaryUri, primary]] = documents;
  const phase = evaluate("*:schemas/@phase", testCase).strings()[0];
  const expected = testCase.getAttribute("expect");
  let report: SchematronReport;
  try {
    const options = { baseUri: `${FOLDER}schema.sch`, resolve: (uri: string) => documents.get(uri), phase, optimize };
    report = compileSchematron(schema, { ...options, strict: true }).check(
      parseXml(primary, { baseUri: primaryUri }),
      CLOCK,
    );
  } catch (error) {
    if (error instanceof XylemError && expected === "error") return { verdict: "pass" };
    throw error;
  }
  if (expected === "error") return { verdict: "fail", reason: "raised no error" };
  const raised = report.failures.find(({ error }) => error !== undefined);
  if (raised !== undefined) return { verdict: "fail", reason: raised.error!.message };
  const svrl = parseXml(report.toSvrl());
  for (const expectation of evaluate("*:expectations/*", testCase).nodes()) {
    const test = expectation.getAttribute("test")!;
    if (!evaluate(`boolean(${test})`, svrl, { namespaceContext: expectation, namespaces: { "": "" } }).boolean()) {
      return { verdict: "fail", reason: `${test} is false of ${svrl}` };
    }
  }
  return expected === undefined ? { verdict: "pass" } : expectValidity(report, expected === "valid");
}
