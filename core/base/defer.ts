/**
 * A function that gives the result of `work`, which is done now, or with `isDeferred`, on its first call. If that throws,
 * the next call tries again.
 */
export function deferIf<Result extends object>(isDeferred: boolean, work: () => Result): () => Result {
  let result = isDeferred ? undefined : work();
  return () => result ??= work();
}
