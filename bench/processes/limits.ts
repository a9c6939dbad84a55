/**
 * `deno task limits [TITLE]` runs each query of tests/support/hostile.ts at full size in a process of its own, and prints what
 * it took to refuse it. It marks what took more than a second or 256 MB, and fails if the wrong limit refused one.
 * @module
 */
import { measure } from "../../tests/support/child.ts";
import { hostileQueries } from "../../tests/support/hostile.ts";

const [filter = ""] = Deno.args;
for (const [title, hostile] of Object.entries(hostileQueries(0))) {
  if (!title.includes(filter)) continue;
  const { result, milliseconds, megabytes } = await measure("return hostile.refusalOf(input, 0)", hostile);
  const figures = `${milliseconds} ms`.padStart(8) + `${megabytes} MB`.padStart(8);
  console.log(`${title.padEnd(48)}${figures} ${milliseconds > 1000 || megabytes > 256 ? "!" : " "} ${result}`);
  if (result !== hostile[0]) Deno.exitCode = 1;
}
