/**
 * Which cases of the XSLT suite apply to this engine.
 * @module
 */
import type { Entry } from "../qt3/catalog.ts";

const LACKING_FEATURES = new Set(["schema_aware", "streaming", "XML_1.1"]);

/** Whether the engine has what a dependency names. A kind that is not here is taken to be had, so its cases run. */
const HAS: Record<string, (value: string) => boolean> = {
  spec: (value) => value.split(" ").some((version) => version.endsWith("+") || version === "XSLT30"),
  feature: (value) => !LACKING_FEATURES.has(value),
  "on-multiple-match": (value) => value === "recover",
  available_documents: () => false,
  default_html_version: (value) => value === "5",
  ignore_doc_failure: () => false,
  languages_for_numbering: (value) => value === "en",
  supported_calendars_in_date_formatting_functions: () => false,
  "unicode-version": () => false,
};

/** Those that an option of the engine can meet either way. */
const SWITCHES = ["dynamic_evaluation", "enable_assertions"];

/** Whether the dependencies ask for one of those switches to be off. */
export function isSwitchedOff(name: string, dependencies: readonly Entry[]): boolean {
  return dependencies.some((each) => (each.attribute("value") ?? each.kind) === name && !each.flag("satisfied", true));
}

/** Why a case with these dependencies and this environment does not apply, if it does not. */
export function reasonToSkip(dependencies: readonly Entry[], environment: readonly Entry[]): string | undefined {
  for (const dependency of dependencies) {
    const value = dependency.attribute("value") ?? dependency.kind;
    const has = HAS[dependency.kind]?.(value) ?? true;
    if (has === dependency.flag("satisfied", true) || SWITCHES.includes(value)) continue;
    return `${has ? "excludes" : "needs"} ${dependency.kind} ${value}`;
  }
  const isValidated = (entry: Entry): boolean => (entry.attribute("validation") ?? "skip") !== "skip";
  return environment.some((entry) => entry.kind === "schema" || isValidated(entry)) ? "needs a schema" : undefined;
}
