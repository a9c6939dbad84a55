/** A function that does `work` on its first call, and then gives the same result. If that throws, the next tries again. */
export function once<Result extends object>(work: () => Result): () => Result {
  let result: Result | undefined;
  return () => result ??= work();
}
