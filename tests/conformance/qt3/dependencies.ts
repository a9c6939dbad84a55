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
  "staticTyping",
]);

/** These are had where a case is given schemas, and lacking where it is not, so the cases of either kind run. */
const SCHEMA_FEATURES = ["schemaImport", "schemaValidation", "typedData"];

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
  put: (value) => value === "document" || value === "element",
};

function isAboutSchemas(dependency: Entry): boolean {
  const value = dependency.attribute("value")!;
  return SCHEMA_FEATURES.includes(value) || (dependency.attribute("type") === "revalidation" && value !== "skip");
}

/** Whether a case is compiled with schemas. A few use them without saying that they need to. */
export function needsSchemas(dependencies: Entry[], environment: Entry[], queries: Entry[]): boolean {
  const stated = dependencies.filter(isAboutSchemas);
  if (environment.some(({ kind }) => kind === "schema")) return true;
  if (stated.length > 0) return stated.some((each) => each.flag("satisfied", true));
  return queries.some(({ element }) =>
    /\bvalidate (lax ?)?\{|declare revalidation (lax|strict)/.test(element.textContent!)
  );
}

/** Why a case with these dependencies does not apply, if it does not. */
export function reasonToSkip(
  dependencies: Entry[],
  language: Language,
  hasSchemas: boolean,
  caseName: string,
): string | undefined {
  for (const dependency of dependencies) {
    const type = dependency.attribute("type")!;
    const value = dependency.attribute("value")!;
    const has = isAboutSchemas(dependency)
      ? hasSchemas
      : value.trim().split(/\s+/).some((alternative) => HAS[type]?.(alternative, language, caseName) ?? true);
    if (has !== dependency.flag("satisfied", true)) return `${has ? "excludes" : "needs"} ${type} ${value}`;
  }
  return undefined;
}
