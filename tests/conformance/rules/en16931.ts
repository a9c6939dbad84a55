/**
 * The unit tests and example invoices of the EN 16931 rules for UBL, against the rules as they are written, with their
 * includes and abstract patterns.
 * @module
 */
import { compileSchematron, type Schematron } from "../../../core/rules/mod.ts";
import { evaluate, type XmlNode } from "../../../mod.ts";
import { CLOCK, type Outcome, type Settings, type TestSet } from "../suites.ts";
import { expectValidity, filesIn, nameOf, readIfPresent, readXml } from "./files.ts";

export function en16931TestSets({ directory, optimize }: Settings): TestSet[] {
  const baseUri = filesIn(directory, "en16931", "schematron").find((uri) => nameOf(uri) === "EN16931-UBL-validation")!;
  const rules = compileSchematron(readIfPresent(baseUri)!, { baseUri, resolve: readIfPresent, optimize });
  const units = ["Invoice-unit-UBL", "CreditNote-unit-UBL"].map((name) => ({
    name,
    cases: () =>
      filesIn(directory, "en16931", "test", name).flatMap((uri) =>
        evaluate("*/*:test", readXml(uri)).nodes().map((test, i) => ({
          name: `${name}/${nameOf(uri)}/${i + 1}`,
          run: () => runUnit(test, rules),
        }))
      ),
  }));
  const examples = {
    name: "examples",
    cases: () =>
      filesIn(directory, "en16931", "examples").map((uri) => ({
        name: nameOf(uri),
        run: () => expectValidity(rules.check(readXml(uri), CLOCK), true),
      })),
  };
  return [...units, examples];
}

/** A unit test names rules that must hold, and rules that must fail as errors or warnings, perhaps so many times. */
function runUnit(test: XmlNode, rules: Schematron): Outcome {
  const { failures } = rules.check(evaluate("*[not(self::*:assert)]", test).serialize(), CLOCK);
  const expectations = evaluate("*:assert/(* except (*:description, *:scope))", test).nodes();
  if (expectations.length === 0) return { verdict: "skip", reason: "it expects nothing" };
  for (const expectation of expectations) {
    const { localName: kind } = expectation;
    const id = expectation.stringValue.trim();
    const found = failures.filter((failure) => failure.id === id);
    const number = expectation.getAttribute("number");
    const isAsExpected = kind === "success" ? found.length === 0 : (
      (number === undefined ? found.length > 0 : found.length === Number(number)) &&
      found.every(({ flag, error }) => error === undefined && flag === (kind === "warning" ? "warning" : "fatal"))
    );
    if (!isAsExpected) {
      const seen = found.map(({ flag, error }) => error?.message ?? flag).join(", ");
      return {
        verdict: "fail",
        reason: `expected ${kind} of ${id}${number ? ` ${number} times` : ""}, found [${seen}]`,
      };
    }
  }
  return { verdict: "pass" };
}
