import { forgive, isOrdinaryError } from "../base/budget.ts";
import { locate, XylemError } from "../base/error.ts";
import type { Span } from "../base/source.ts";
import { locateLater } from "../base/suspension.ts";
import { SUSPENDED } from "../base/task.ts";
import type { Frame } from "./code.ts";

/** The closure, with `at` as the place of any error that has none. Hot closures do this in line, to save the call. */
export function located<Argument, Result>(
  at: Span,
  code: (frame: Frame, argument: Argument) => Result,
): (frame: Frame, argument?: Argument) => Result {
  return (frame, argument) => {
    try {
      const result = code(frame, argument!);
      if (result === SUSPENDED) locateLater(at);
      return result;
    } catch (error) {
      throw locate(error, at);
    }
  };
}

/** Errors of global variables, which belong to no `try`, wherever the variable happens to be needed first. */
const outOfReach = new WeakSet<XylemError>();

export function putOutOfReach<Thrown>(error: Thrown): Thrown {
  if (error instanceof XylemError) outOfReach.add(error);
  return error;
}

/** For the variables of a module that is loaded inside a `try`. */
export function putWithinReach<Thrown>(error: Thrown): Thrown {
  if (error instanceof XylemError) outOfReach.delete(error);
  return error;
}

/** Whether a query's `catch` may see what was thrown. */
export function isCatchable(error: unknown): error is XylemError {
  return isOrdinaryError(error) && !outOfReach.has(error);
}

/** The result of work that is done ahead of need, or `undefined` if it fails: the plain way then finds out if it must. */
export function attempt<Argument, Result>(
  work: (argument: Argument) => Result,
  argument: Argument,
): Result | undefined {
  try {
    return work(argument);
  } catch (error) {
    return forgive(error);
  }
}
