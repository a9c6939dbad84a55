/**
 * From what a check found to what its caller gets.
 * @module
 */
import { guarded } from "../../api/hosting/guarded.ts";
import type { XmlNode } from "../../api/node.ts";
import { collapseWhitespace } from "../../base/whitespace.ts";
import { type Failure, Places, type Report, withError } from "../../api/checking/report.ts";
import type { SchematronSchema } from "./components.ts";
import { writeSvrl } from "./svrl.ts";
import type { DocumentFindings, Finding, Message } from "./validation.ts";

/** An `assert` whose test is false, or a `report` whose test is true. */
export interface SchematronFailure<Node = XmlNode> extends Failure<Node> {
  readonly kind: "assert" | "report";
  /** Like the flag, it is the assertion's own, or else its rule's. */
  readonly role: string | undefined;
  /** The `id` of its pattern. */
  readonly pattern: string | undefined;
  /** The text of each diagnostic that it names, by `id`. */
  readonly diagnostics: Record<string, string>;
  readonly properties: Record<string, string>;
}

/** The outcome of a check against Schematron rules. */
export interface SchematronReport<Node = XmlNode> extends Report<Node> {
  readonly failures: SchematronFailure<Node>[];
  /** How often a rule fired. If none did, nothing was checked, most likely because the namespaces differ. */
  readonly firedRules: number;
  /** The same in the Schematron Validation Report Language, with the patterns that were active and the rules that fired. */
  toSvrl(): string;
}

export function reportOf(schema: SchematronSchema, visits: readonly DocumentFindings[]): SchematronReport {
  const places = new Places();
  const failures = new Map(visits.flatMap(({ findings }) => findings).map((each) => [each, failureOf(each, places)]));
  const report = { valid: failures.size === 0, failures: [...failures.values()] };
  const firedRules = visits.flatMap(({ fired }) => fired).reduce((count, { rows }) => count + rows.length, 0);
  const toSvrl = (): string => guarded(() => writeSvrl(schema, visits, failures), { bytes: Infinity });
  // These are left out of copies and comparisons, so that reports of both languages look alike.
  return Object.defineProperties(report, {
    firedRules: { value: firedRules },
    toSvrl: { value: toSvrl },
  }) as SchematronReport;
}

function failureOf(finding: Finding, places: Places): SchematronFailure {
  const { element, rule, pattern, error } = finding;
  const inherited = (key: string): string | undefined => element.token(key) ?? rule?.element.token(key);
  const isReport = element.kind === "report";
  const test = element.token("test") ?? element.token("context") ?? element.token("documents") ?? "";
  const message = plain(finding) || `${collapseWhitespace(test)} is ${finding.isDecided ? isReport : "in error"}`;
  return {
    id: element.token("id"),
    flag: inherited("flag"),
    message: error === undefined ? message : withError(message, error),
    test,
    ...places.of(finding.node),
    ...error && { error },
    kind: isReport ? "report" : "assert",
    role: inherited("role"),
    pattern: pattern.element.token("id"),
    diagnostics: byId(finding.diagnostics),
    properties: byId(finding.properties),
  };
}

function plain({ text }: Message): string {
  return collapseWhitespace(typeof text === "string" ? text : text.stringValue);
}

function byId(messages: readonly Message[]): Record<string, string> {
  return Object.fromEntries(messages.map((message) => [message.element.token("id"), plain(message)]));
}
