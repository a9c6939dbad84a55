/**
 * What the tests of the two edge examples share: a server in a process of its own, and requests with known answers.
 * @module
 */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

/** Starts a server that prints its port, which `pattern` finds, and runs `use` with its origin. */
export async function withServer(
  [command, ...args]: string[],
  pattern: RegExp,
  use: (origin: string, pid: number) => Promise<void>,
): Promise<void> {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"] });
  const closed = once(child, "close");
  const log: string[] = [];
  const port = new Promise<string>((resolve) => {
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on("line", (line) => {
        log.push(line);
        const match = pattern.exec(line);
        if (match !== null) resolve(match[1]);
      });
    }
  });
  try {
    const found = await Promise.race([port, closed]);
    assert.equal(typeof found, "string", `The server did not start:\n${log.join("\n")}`);
    await use(`http://127.0.0.1:${found}`, child.pid!);
  } finally {
    child.kill("SIGKILL");
    await closed;
  }
}

export function post(origin: string, body: string, q: string): Promise<Response> {
  return fetch(`${origin}/?${new URLSearchParams({ q })}`, { method: "POST", body });
}

const FILLER = "<note kind='filler'>Some text that makes the document as large as a real one.</note>".repeat(150);
const order = (n: number): string => `<order id="${n}"><line${n} qty="${n}"/><line qty="2">é</line>${FILLER}</order>`;

/** Each takes a number that makes its document and expression unlike any other. A pattern stands for a refusal. */
export const REQUESTS: readonly ((n: number) => [body: string, q: string, expected: string | RegExp])[] = [
  (n) => [order(n), `sum(//@qty) + ${n}`, `${2 * n + 2}`],
  (n) => [order(n), `//line${n}, //line`, `<line${n} qty="${n}"/>\n<line qty="2">é</line>`],
  (n) => [order(n), "/order/@id/string(), count(//note)", `${n}\n150`],
  (n) => [order(n), "//missing", ""],
  (n) => [order(n).slice(0, -1), "1", /^FODC0006/],
  (n) => [order(n), `//line[${n}`, /^XPST0003/],
  (n) => [order(n), "1, xs:integer(//line)", /^FORG0001/],
  (n) => [order(n), `doc('orders/${n}.xml')`, /^FODC0002/],
  (n) => [order(n), "let $f := function($f) { 1 + $f($f) } return $f($f)", /^XPDY0130.*depth/],
  (n) => ["<a>".repeat(600), `${n}`, /^XPDY0130.*depth/],
];

export async function check(origin: string, [body, q, expected]: ReturnType<typeof REQUESTS[0]>): Promise<void> {
  const response = await post(origin, body, q);
  const text = await response.text();
  if (typeof expected === "string") assert.equal(text, expected);
  else assert.match(text, expected);
  assert.equal(response.status, typeof expected === "string" ? 200 : 400);
}

/** What `scrape.ts` promises. */
export async function checkScraper(origin: string): Promise<void> {
  const send = (page: string, type: string = "text/html"): Promise<Response> => {
    const body = Uint8Array.from(page, (character) => character.charCodeAt(0));
    return fetch(`${origin}/?url=https://example.com/a/`, { method: "POST", body, headers: { "content-type": type } });
  };
  const found = await send(
    "<title>\xc1</title><h1>A &amp;\n B</h1><a href=../b>C</a><a>D",
    "text/html; charset=koi8-r",
  );
  assert.deepEqual(await found.json(), {
    title: "\u0430",
    headings: ["A & B"],
    links: [{ text: "C", href: "https://example.com/b" }],
  });
  assert.deepEqual(await (await send("")).json(), { title: "", headings: [], links: [] });
  for (
    const [page, limit] of [["<div>".repeat(600), /^XPDY0130.*depth/], [
      "x".repeat(500_001),
      /^XPDY0130.*bytes/,
    ]] as const
  ) {
    const refused = await send(page);
    assert.match(await refused.text(), limit);
    assert.equal(refused.status, 400);
  }
}

/** What both examples promise. */
export async function checkExample(origin: string): Promise<void> {
  for (const request of REQUESTS) await check(origin, request(7));
  await check(origin, ["", "1", /^FODC0006/]);
  await check(origin, ["<a/>", "", /^XPST0003/]);
  await check(origin, ["<a/>", "(1 to 1000000000)[string() = 'x']", /^XPDY0130.*steps/]);
  await check(origin, ["<a/>", "1 to 100000", Array.from({ length: 100_000 }, (_, i) => i + 1).join("\n")]);
  const json = await fetch(`${origin}/?method=json&q=map{'n':name(*)}`, { method: "POST", body: "<a/>" });
  assert.deepEqual(await json.json(), { n: "a" });
}
