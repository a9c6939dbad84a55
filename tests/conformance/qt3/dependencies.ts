/**
 * Which cases apply to this engine.
 * @module
 */
import type { Entry } from "./catalog.ts";

export type Language = "xpath" | "xquery";

const LACKING_FEATURES = new Set([
  "advanced-uca-fallback",
  "directory-as-collection-uri",
  "remote_http",
  "schema-location-hint",
  "schemaImport",
  "schemaValidation",
  "staticTyping",
  "typedData",
]);

/** Whether the engine has what a dependency names. A kind that is not here is taken to be had, so its cases run. */
const HAS: Record<string, (value: string, language: Language, caseName: string) => boolean> = {
  spec(value: string, language: Language): boolean {
    const [, prefix, version, orLater] = /^(\D+)(\d+)(\+?)$/.exec(value) ?? [];
    return prefix === (language === "xpath" ? "XP" : "XQ") && (orLater ? Number(version) <= 31 : version === "31");
  },
  feature: (value) => !LACKING_FEATURES.has(value),
  "xml-version": (value) => value === "1.0" || value === "1.0:5+",
  "xsd-version": (value) => value === "1.1",
  // Dates have the languages of Intl. Numbers are spelled only in English.
  language: (value, _, caseName) =>
    value === "en" ||
    (/^format-(date|time)/.test(caseName) && Intl.DateTimeFormat.supportedLocalesOf(value).length > 0),
  "default-language": (value) => value === "en",
  calendar: () => false,
  "unicode-version": () => false,
  "unicode-normalization-form": (value) => value !== "FULLY-NORMALIZED",
  revalidation: (value) => value === "skip",
  put: (value) => value === "document" || value === "element",
};

/** Why a case with these dependencies and this environment does not apply, if it does not. */
export function reasonToSkip(
  dependencies: Entry[],
  environment: Entry[],
  language: Language,
  caseName: string,
): string | undefined {
  for (const dependency of dependencies) {
    const type = dependency.attribute("type")!;
    const value = dependency.attribute("value")!;
    const has = value.trim().split(/\s+/).some((alternative) => HAS[type]?.(alternative, language, caseName) ?? true);
    if (has !== dependency.flag("satisfied", true)) return `${has ? "excludes" : "needs"} ${type} ${value}`;
  }
  const isValidated = (entry: Entry): boolean => (entry.attribute("validation") ?? "skip") !== "skip";
  return environment.some((entry) => entry.kind === "schema" || isValidated(entry)) ? "needs a schema" : undefined;
}
