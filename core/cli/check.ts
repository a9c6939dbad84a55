/**
 * `xylem check`.
 * @module
 */
import { statSync } from "node:fs";
import type { XmlNode } from "../../mod.ts";
import type { Failure, Report, SchematronReport } from "../rules/mod.ts";
import type { SchemaCheckOptions } from "../schema/mod.ts";
import { type CommandLine, usageError } from "./arguments.ts";
import { type CheckedAgainst, countRuleFiles, openRules } from "./check_rules.ts";
import { uriOf } from "./files.ts";
import { HTML_NAME } from "./input/html_input.ts";
import { contentOf, forEachInput, LARGE_INPUT, nameOf, readInputDocument, STANDARD_INPUT } from "./input/inputs.ts";
import { adviseOnNumerals, evaluateOptionsFor, variablesOf } from "./program.ts";
import { advise, ExitStatus, paint, pathFor, print, report } from "./terminal.ts";

/** What needs the whole document, or a reader with other options than a stream's. */
const NOT_STREAMED = ["strict", "recover", "load-dtd", "strip-ignorable", "xinclude", "schema-location"] as const;

export async function runCheck(invocation: CommandLine): Promise<ExitStatus> {
  const count = countRuleFiles(invocation);
  if (invocation.has("json") && invocation.has("svrl")) usageError("--json and --svrl cannot be used together");
  const maxFailures = Number(invocation.value("max-failures") ?? 100);
  if (!(maxFailures >= 1)) usageError("--max-failures takes a number, 1 or more");
  const paths = invocation.operands.slice(0, count);
  let rules: CheckedAgainst;
  try {
    rules = await openRules(paths, invocation);
  } catch (error) {
    report(error, paths.length === 1 && !invocation.has("schema") ? paths[0] : undefined);
    return ExitStatus.Error;
  }
  const options = { ...evaluateOptionsFor(invocation), variables: variablesOf(invocation) };
  const schemaOptions = {
    limits: options.limits,
    maxFailures,
    followSchemaLocation: invocation.has("schema-location"),
  };
  adviseOnNumerals(invocation);
  return await forEachInput(invocation.operands.slice(count), async (file) => {
    const format = invocation.value("input") ?? (HTML_NAME.test(file) ? "html" : "xml");
    const isStreamed = rules.schematrons.length === 0 && format === "xml" && isLarge(file) &&
      !NOT_STREAMED.some((name) => invocation.has(name));
    if (isStreamed) {
      const streamOptions: SchemaCheckOptions = {
        ...schemaOptions,
        baseUri: uriOf(file),
        encoding: invocation.value("encoding"),
      };
      return printReports([await rules.schema!.checkStream(contentOf(file), streamOptions)], file, invocation);
    }
    const document = await readInputDocument(file, invocation.with("input", format)) as XmlNode;
    const bySchema = rules.schema === undefined ? [] : [rules.schema.check(document, schemaOptions)];
    const status = printReports(
      [...bySchema, ...rules.schematrons.map((each) => each.check(document, options))],
      file,
      invocation,
    );
    document.dispose();
    return status;
  });
}

function isLarge(file: string): boolean {
  const size = file === STANDARD_INPUT ? 0 : statSync(file, { throwIfNoEntry: false })?.size ?? 0;
  return size >= (/\.gz$/i.test(file) ? LARGE_INPUT / 8 : LARGE_INPUT);
}

function printReports(reports: readonly Report[], file: string, invocation: CommandLine): ExitStatus {
  const valid = reports.every((each) => each.valid);
  const truncated = reports.some((each) => "truncated" in each) || undefined;
  if (invocation.has("svrl")) print(`${(reports[0] as SchematronReport).toSvrl()}\n`);
  else printFailures(reports.flatMap(({ failures }) => failures), { file, valid, truncated }, invocation);
  if (truncated) advise(`${nameOf(file)}: There may be more failures. --max-failures raises the number.`);
  if (reports.some((each) => "firedRules" in each && each.firedRules === 0)) {
    advise(`${nameOf(file)}: No rule applies to this document, so nothing was checked. Compare the namespaces.`);
  }
  return valid ? ExitStatus.Fine : ExitStatus.Failed;
}

function printFailures(
  found: readonly Failure[],
  outcome: { file: string; valid: boolean; truncated: true | undefined },
  invocation: CommandLine,
): void {
  const failures = found.map((failure) => placed(failure, outcome.file));
  if (invocation.has("json")) {
    return print(`${JSON.stringify({ ...outcome, file: nameOf(outcome.file), failures })}\n`);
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
