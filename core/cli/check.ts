/**
 * `xylem check`.
 * @module
 */
import { evaluate, parseXml, type XmlNode } from "../../mod.ts";
import {
  compileAssertions,
  compileSchematron,
  type Failure,
  type Report,
  restoreSchematron,
  type SchematronReport,
} from "../rules/mod.ts";
import { type CommandLine, usageError } from "./arguments.ts";
import { isStored, readNamed, uriOf } from "./files.ts";
import { HTML_NAME } from "./html_input.ts";
import { forEachInput, nameOf, readInputDocument } from "./inputs.ts";
import { adviseOnNumerals, evaluateOptionsFor, variablesOf } from "./program.ts";
import { programResolver } from "./resources.ts";
import { advise, ExitStatus, paint, pathFor, print, report } from "./terminal.ts";

type Checker = (document: XmlNode) => Report | SchematronReport;

const XSD_NAMESPACE = "http://www.w3.org/2001/XMLSchema";
const SCHEMATRON_OPTIONS = ["phase", "svrl", "var", "string"] as const;

export async function runCheck(invocation: CommandLine): Promise<ExitStatus> {
  const path = invocation.subject("The file of rules");
  if (invocation.has("json") && invocation.has("svrl")) usageError("--json and --svrl cannot be used together");
  const rules = readNamed(path);
  let checker: Checker;
  try {
    checker = compileRules(rules, uriOf(path), invocation);
  } catch (error) {
    report(error, path);
    return ExitStatus.Error;
  }
  return await forEachInput(invocation.operands.slice(1), async (file) => {
    const format = invocation.value("input") ?? (HTML_NAME.test(file) ? "html" : "xml");
    const document = await readInputDocument(file, invocation.with("input", format)) as XmlNode;
    const outcome = checker(document);
    printReport(outcome, file, invocation);
    if ("firedRules" in outcome && outcome.firedRules === 0) {
      advise(`${nameOf(file)}: No rule applies to this document, so nothing was checked. Compare the namespaces.`);
    }
    document.dispose();
    return outcome.valid ? ExitStatus.Fine : ExitStatus.Failed;
  });
}

/** The language is told by the outermost element, whatever the file is called. */
function compileRules(rules: Uint8Array, baseUri: string, invocation: CommandLine): Checker {
  const options = evaluateOptionsFor(invocation);
  const resolve = programResolver(invocation);
  const phase = invocation.value("phase");
  if (isStored(rules) && phase !== undefined) {
    usageError("Stored rules have their phase already", "Give --phase to xylem compile.");
  }
  if (
    isStored(rules) || evaluate("namespace-uri(*)", parseXml(rules, { baseUri, resolve })).string() !== XSD_NAMESPACE
  ) {
    const schematron = isStored(rules)
      ? restoreSchematron(rules)
      : compileSchematron(rules, { baseUri, resolve, phase });
    const variables = variablesOf(invocation);
    adviseOnNumerals(invocation);
    return (document) => schematron.check(document, { ...options, variables });
  }
  const misplaced = SCHEMATRON_OPTIONS.find((name) => invocation.has(name));
  if (misplaced !== undefined) usageError(`--${misplaced} applies only to Schematron, and this is an XML Schema`);
  const assertions = compileAssertions(rules, { baseUri, resolve });
  advise("Checking assertions and simple types only. Content models and identity constraints are not checked.");
  return (document) => assertions.check(document, options);
}

function printReport(outcome: Report, file: string, invocation: CommandLine): void {
  if (invocation.has("svrl")) return print(`${(outcome as SchematronReport).toSvrl()}\n`);
  const failures = outcome.failures.map((failure) => placed(failure, file));
  if (invocation.has("json")) {
    return print(`${JSON.stringify({ file: nameOf(file), valid: outcome.valid, failures })}\n`);
  }
  for (const { file, line = 1, column = 1, role, flag = role ?? "error", id = "-", message } of failures) {
    const colour = /^(warn|info)/i.test(flag) ? "yellow" : "red";
    print(`${paint("bold", `${file}:${line}:${column}:`)} ${paint(colour, flag)} ${id} ${message}\n`);
  }
}

type PlacedFailure = Omit<Failure, "node" | "error"> & Pick<XmlNode, "line" | "column"> & {
  readonly file: string;
  readonly role?: string;
  /** The code of the error. */
  readonly error: string | undefined;
};

/** A pattern may check another document than the one that was named. */
function placed({ node, error, ...rest }: Failure, input: string): PlacedFailure {
  let root = node;
  while (root.parent !== undefined) root = root.parent;
  const uri = root.documentUri;
  const file = uri === undefined || uri === uriOf(input) ? nameOf(input) : pathFor(uri);
  return { file, line: node.line, column: node.column, ...rest, error: error?.code };
}
