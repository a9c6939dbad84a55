/**
 * Which cases of the XSLT suite apply to this engine.
 * @module
 */
import { existsSync } from "node:fs";
import type { Entry } from "../qt3/catalog.ts";

const LACKING_FEATURES = new Set(["XML_1.1"]);
const SCHEMA_AWARE = "schema_aware";

/** Whether the engine has what a dependency names. A kind that is not here is taken to be had, so its cases run. */
const HAS: Record<string, (value: string) => boolean> = {
  spec: (value) => value.split(" ").some((version) => version.endsWith("+") || version === "XSLT30"),
  feature: (value) => !LACKING_FEATURES.has(value),
  "on-multiple-match": (value) => value === "recover",
  available_documents: () => false,
  default_html_version: (value) => value === "5",
  ignore_doc_failure: () => false,
  languages_for_numbering: (value) => value === "en",
  package_version_resolution: (value) => value !== "lowest_version",
  supported_calendars_in_date_formatting_functions: (value) => value === "ISO",
  "unicode-version": () => false,
};

/** Those that an option of the engine can meet either way. */
const SWITCHES = ["dynamic_evaluation", "enable_assertions", SCHEMA_AWARE];

/** A processor that does not stream must give the same results, so the cases that ask for streaming run too. */
const STREAMING = "streaming";
/** The error that only a streaming processor looks for. */
const NOT_STREAMABLE = "XTSE3430";
const NOT_SCHEMA_AWARE = "XTSE1650";
const IMPORT_SCHEMA = /<(\w+:)?import-schema\b/;

/** Whether the dependencies ask for one of those switches to be off. */
export function isSwitchedOff(name: string, dependencies: readonly Entry[]): boolean {
  return dependencies.some((each) => (each.attribute("value") ?? each.kind) === name && !each.flag("satisfied", true));
}

/** Why a case with these dependencies and this expected result does not apply, if it does not. */
export function reasonToSkip(dependencies: readonly Entry[], expected: Entry): string | undefined {
  for (const dependency of dependencies) {
    const value = dependency.attribute("value") ?? dependency.kind;
    const has = HAS[dependency.kind]?.(value) ?? true;
    if (has === dependency.flag("satisfied", true) || SWITCHES.includes(value) || value === STREAMING) continue;
    return `${has ? "excludes" : "needs"} ${dependency.kind} ${value}`;
  }
  const isAboutStreaming = expected.kind === "error" && expected.attribute("code") === NOT_STREAMABLE;
  return isAboutStreaming ? "needs streamability analysis" : undefined;
}

export function isValidated(source: Entry): boolean {
  return (source.attribute("validation") ?? "skip") !== "skip";
}

/** Whether a case is compiled with schemas. Many environments have one that only some of their cases use. */
export function needsSchemas(dependencies: readonly Entry[], inputs: readonly Entry[], expected: Entry): boolean {
  if (isSwitchedOff(SCHEMA_AWARE, dependencies)) return false;
  if (dependencies.some((each) => each.attribute("value") === SCHEMA_AWARE)) return true;
  const importsSchema = (entry: Entry): boolean =>
    entry.kind === "stylesheet" && existsSync(entry.file!) && IMPORT_SCHEMA.test(entry.text);
  if (inputs.some(isValidated)) return true;
  const allowsRefusal = [expected, ...expected.children()].some((each) => each.attribute("code") === NOT_SCHEMA_AWARE);
  return !allowsRefusal && inputs.some(({ kind }) => kind === "schema") && inputs.some(importsSchema);
}
