import { type CompileOptions, evaluate, type EvaluateOptions, type Sequence, XylemError } from "../../../mod.ts";
import { canonicalXml } from "../canonical_xml.ts";
import type { Entry } from "./catalog.ts";

const ERRORS = "http://www.w3.org/2005/xqt-errors";

/** What a query gave. Anything else that it throws is a failure, whatever was expected. */
export type Result = Sequence | XylemError;

type Options = CompileOptions & EvaluateOptions;

/** Decides the assertions that a suite has of its own, and gives `undefined` for any other. */
export type Extension = (assertion: Entry, result: Result) => boolean | undefined;

/** Whether an assertion holds. Throws where that cannot be told, so that `not` never turns a fault into a pass. */
export function holds(assertion: Entry, result: Result, options: Options, extension?: Extension): boolean {
  const verdict = extension?.(assertion, result);
  if (verdict !== undefined) return verdict;
  const parts = assertion.children();
  const partHolds = (part: Entry): boolean => holds(part, result, options, extension);
  switch (assertion.kind) {
    case "all-of":
      return parts.every(partHolds);
    case "any-of":
      return anyHolds(parts, partHolds);
    case "not":
      return !partHolds(parts[0]);
    case "error":
      return hasCode(result, assertion);
    case "assert-serialization-error":
      return hasCode(result instanceof XylemError ? result : attempt(() => result.serialize()), assertion);
  }
  if (result instanceof XylemError) throw result;
  return holdsOfValue(assertion, result, options);
}

export function anyHolds<Part>(parts: readonly Part[], partHolds: (part: Part) => boolean): boolean {
  const faults: unknown[] = [];
  for (const part of parts) {
    try {
      if (partHolds(part)) return true;
    } catch (fault) {
      faults.push(fault);
    }
  }
  if (faults.length > 0) throw faults[0];
  return false;
}

function holdsOfValue(assertion: Entry, result: Sequence, options: Options): boolean {
  const { kind, text } = assertion;
  const test = (expression: string, variables: Record<string, string> = {}, context?: Sequence): boolean =>
    evaluate(expression, context, { ...options, variables: { result, ...variables } }).boolean();
  switch (kind) {
    case "assert-true":
    case "assert-false":
      return result.length === 1 && result.first() === (kind === "assert-true");
    case "assert-empty":
      return result.length === 0;
    case "assert-count":
      return result.length === Number(text);
    case "assert-string-value": {
      const normalize = assertion.flag("normalize-space") ? normalizeSpace : String;
      return normalize(result.strings().join(" ")) === normalize(text);
    }
    case "assert":
      return test(text, {}, result.length === 1 ? result : undefined);
    case "assert-type":
      return test(`$result instance of ${text}`);
    case "assert-eq":
      return result.length === 1 &&
        test(`let $expected := (${text}) return $result eq $expected or $result ne $result and $expected ne $expected`);
    case "assert-deep-eq":
      return test(`deep-equal($result, (${text}))`);
    case "assert-permutation":
      return test(`let $expected := (${text}) return count($result) eq count($expected) and
        (every $item in $expected satisfies count($result[deep-equal(., $item)]) eq count($expected[deep-equal(., $item)]))`);
    case "assert-xml": {
      const ignorePrefixes = assertion.flag("ignore-prefixes");
      const actual = canonicalXml(withoutParameters(result).serialize(), ignorePrefixes);
      // White space after the last tag is often only the layout of the catalog.
      return [text, text.replace(/>\s+$/, ">")].some((expected) => canonicalXml(expected, ignorePrefixes) === actual);
    }
    case "serialization-matches":
      return test("matches($output, $pattern, $flags)", {
        output: result.serialize(),
        pattern: text,
        flags: assertion.attribute("flags") ?? "",
      });
    default:
      throw new Error(`The assertion ${kind} is not understood`);
  }
}

/** The same items, free of the output declarations of the query that gave them. */
export function withoutParameters(result: Sequence): Sequence {
  return evaluate("$result", undefined, { variables: { result } });
}

/** The value, or the {@link XylemError} that was thrown in its place. */
export function attempt<Value>(compute: () => Value): Value | XylemError {
  try {
    return compute();
  } catch (error) {
    if (error instanceof XylemError) return error;
    throw error;
  }
}

function hasCode(outcome: unknown, assertion: Entry): boolean {
  if (!(outcome instanceof XylemError)) return false;
  const code = assertion.expand(assertion.attribute("code")!);
  return code === "*" ||
    `Q{${outcome.namespace}}${outcome.code}` === (code.startsWith("Q{") ? code : `Q{${ERRORS}}${code}`);
}

function normalizeSpace(text: string): string {
  return text.replace(/[ \t\r\n]+/g, " ").replace(/^ | $/g, "");
}
