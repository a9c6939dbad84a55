/** Runs cases until it is told to stop. It shares its progress, so that a case that never ends can be named. */
import { caseOf, TARGETS } from "./targets.ts";

export interface Order {
  readonly first: number;
  /** The distance between cases. */
  readonly stride: number;
  readonly until: number;
  /** The case that is running, then for each target how many were run and how many were accepted. */
  readonly progress: Float64Array;
}

addEventListener("message", async (event) => {
  const { first, stride, until, progress } = (event as MessageEvent<Order>).data;
  const report = (message: unknown): void => (self as unknown as Worker).postMessage(message);
  for (let number = first; number === first || Date.now() < until; number += stride) {
    const counts = 1 + 2 * (number % TARGETS.length);
    progress[0] = number;
    progress[counts]++;
    try {
      if (await caseOf(number).run()) progress[counts + 1]++;
    } catch (error) {
      report({ number, fault: String((error as Error).stack ?? error) });
    }
  }
  report(null);
});
