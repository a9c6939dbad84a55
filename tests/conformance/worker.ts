/**
 * Runs a suite's cases from a given position. It announces each before it starts, so that the main thread knows which
 * one hung or crashed, and where the next worker is to go on.
 * @module
 */
import { type Outcome, type Settings, SUITES, type TestCase } from "./suites.ts";

export interface Position {
  readonly set: number;
  readonly index: number;
}

export interface Job {
  readonly suite: string;
  readonly settings: Settings;
  /** A case runs if its name, or its test set's, contains any of these. With none, all run. */
  readonly filters: readonly string[];
  readonly from: Position;
}

export type Progress =
  | { readonly kind: "start"; readonly name: string; readonly position: Position }
  | { readonly kind: "outcome"; readonly outcome: Outcome }
  | { readonly kind: "done" };

const scope = self as unknown as { onmessage(event: MessageEvent<Job>): void; postMessage(progress: Progress): void };

function outcomeOf(testCase: TestCase): Outcome {
  try {
    return testCase.run();
  } catch (error) {
    return { verdict: "fail", reason: `threw ${error instanceof Error ? error.stack : error}` };
  }
}

scope.onmessage = async ({ data: { suite, settings, filters, from } }) => {
  const isNamed = (name: string): boolean => filters.some((filter) => name.includes(filter));
  for (const [set, testSet] of (await SUITES.get(suite)!.testSets(settings)).entries()) {
    if (set < from.set) continue;
    const takesAll = filters.length === 0 || isNamed(testSet.name);
    if (!takesAll && !filters.some((filter) => testSet.mayName?.(filter) ?? true)) continue;
    for (const [index, testCase] of testSet.cases().entries()) {
      if (set === from.set && index < from.index || !takesAll && !isNamed(testCase.name)) continue;
      scope.postMessage({ kind: "start", name: testCase.name, position: { set, index } });
      scope.postMessage({ kind: "outcome", outcome: outcomeOf(testCase) });
    }
  }
  scope.postMessage({ kind: "done" });
};
