/**
 * `deno task test` loads this before each test file, so that an example's `console.assert` can fail:
 *
 * ```ts
 * import assert from "node:assert/strict";
 *
 * assert.throws(() => console.assert(false));
 * ```
 * @module
 */
import assert from "node:assert/strict";

console.assert = (condition, ...data) => assert.ok(condition, ["console.assert failed", ...data].join(" "));
