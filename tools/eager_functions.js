/**
 * Has V8 compile, along with a bundle, the functions that nearly every program goes on to call.
 *
 * V8 skims a function when it loads a module, and parses and compiles it on its first call. That is most of the time of
 * a first query, and Deno's code cache does not save it, since the cache is written before anything has run. A function
 * in parentheses is compiled with its module, and so is in the cache. Any that is never called only slows the import.
 * @module
 */
import { readFileSync, realpathSync, writeFileSync } from "node:fs";
import { Session } from "node:inspector/promises";
import { dirname } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

/** The plainest use of the library. What it calls, almost any other use calls too. */
function commonUse({ evaluate, parseXml }) {
  const list = parseXml(`<?xml version="1.0"?><list><entry id="a" n="1">One</entry><entry id="b" n="2"/></list>`);
  evaluate("/list/entry[@id = 'a']", list).strings();
  evaluate("count(//entry[@n < 2])", list).number();
}

/** For each file of the bundle, V8's record of the functions in it. */
async function coverageOf(entry) {
  const session = new Session();
  session.connect();
  try {
    await session.post("Profiler.enable");
    await session.post("Profiler.startPreciseCoverage", { callCount: true });
    commonUse(await import(pathToFileURL(realpathSync(entry)).href));
    const { result } = await session.post("Profiler.takePreciseCoverage");
    await session.post("Profiler.stopPreciseCoverage");
    return result.filter(({ url }) => url.startsWith(`${pathToFileURL(dirname(realpathSync(entry)))}/`));
  } finally {
    session.disconnect();
  }
}

/** The text of a range, with parentheses around each arrow function in it that was called. */
function withEagerArrows(code, from, to, arrows) {
  let [text, copied] = ["", from];
  for (const arrow of arrows) {
    if (arrow.start < copied || arrow.end > to) continue;
    const others = arrows.filter((each) => each !== arrow);
    text += `${code.slice(copied, arrow.start)}(${withEagerArrows(code, arrow.start, arrow.end, others)})`;
    copied = arrow.end;
  }
  return text + code.slice(copied, to);
}

/** Each declaration at the top level that was called becomes a constant, and goes first, as hoisting would have it. */
function withEagerFunctions(code, functions) {
  // The first is the module itself. The others are in the order of the text, each before those inside it.
  const ranges = functions.slice(1).map(({ ranges: [{ startOffset: start, endOffset: end, count }] }) => (
    { start, end, count, text: code.slice(start, end) }
  ));
  const arrows = ranges.filter(({ count, text }) => count > 0 && /^(\(|[\w$]+=>)/.test(text));
  const [hoisted, rest] = [[], []];
  let [copied, outerEnd] = [0, 0];
  for (const { start, end, count, text } of ranges) {
    if (start < outerEnd) continue;
    outerEnd = end;
    const [head, name] = /^function\s([\w$]+)(?=\()/.exec(text) ?? [];
    const isStatement = /(^|[;}])\s*$/.test(code.slice(Math.max(0, start - 8), start));
    if (count === 0 || name === undefined || !isStatement) continue;
    hoisted.push(`const ${name}=(function${withEagerArrows(code, start + head.length, end, arrows)});\n`);
    rest.push(withEagerArrows(code, copied, start, arrows));
    copied = end;
  }
  return [...hoisted, ...rest, withEagerArrows(code, copied, code.length, arrows)].join("");
}

/** Rewrites the files that `entry`, a bundle of mod.ts, is made of. */
export async function compileCommonFunctionsEagerly(entry) {
  for (const { url, functions } of await coverageOf(entry)) {
    const file = fileURLToPath(url);
    writeFileSync(file, withEagerFunctions(readFileSync(file, "utf8"), functions));
  }
}
