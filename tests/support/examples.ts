import assert from "node:assert/strict";
import { type CompileOptions, evaluate, type EvaluateOptions, type Input, XylemError } from "../../mod.ts";

/** The tag of a template that holds examples. Backslashes in it stand for themselves. */
export type Table = (strings: TemplateStringsArray, ...inserted: string[]) => void;

/**
 * Tests a table of examples, with the optimizer and without. An example is `expression → result`, and may begin on
 * earlier lines. The result is an error's code, `()`, or the items in the adaptive output method with commas between.
 */
export function examples(title: string, options: CompileOptions & EvaluateOptions, context?: Input): Table {
  return (strings, ...inserted) =>
    Deno.test(title, () => {
      const table = String.raw(strings, ...inserted);
      const rows = [...table.matchAll(/([^→]+)→(.*)/g)];
      assert.ok(rows.length > 0 && table.trimEnd().endsWith(rows.at(-1)![0]), "The table must end with a result");
      const faults = rows.flatMap(([, source, expected]) =>
        [true, false].flatMap((optimize) => {
          const actual = outcome(source, context, { ...options, optimize });
          const mode = optimize ? "" : " without the optimizer";
          return actual === expected.trim() ? [] : `${source.trim()}\n  gave ${actual}${mode}, not ${expected.trim()}`;
        })
      );
      assert.ok(faults.length === 0, faults.join("\n"));
    });
}

function outcome(source: string, context: Input, options: CompileOptions & EvaluateOptions): string {
  try {
    const result = evaluate(source, context, options);
    return result.length === 0 ? "()" : result.serialize({ method: "adaptive", "item-separator": ", " });
  } catch (error) {
    return error instanceof XylemError ? error.code : String(error);
  }
}
