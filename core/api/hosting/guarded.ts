import { Budget, type Limits, within } from "../../base/budget.ts";

/** Does work outside an evaluation, under limits of its own. */
export function guarded<Result>(work: () => Result, limits?: Limits): Result {
  return within(new Budget(limits), work);
}
