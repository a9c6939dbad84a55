/** Checking e-invoices against all the EN 16931 rules. libxml2-wasm cannot do that, so it only parses, as a yardstick. */
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { compileSchematron } from "../../core/rules/mod.ts";
import { parseXml } from "../../mod.ts";
import { INVOICE, invoiceOf, readLocal, RULES, SUITES } from "../support/en16931.ts";
import { libxml2, xylem } from "../support/engines.ts";
import { note } from "../support/targets.ts";

function yardstick(group: string, bytes: Uint8Array): void {
  Deno.bench({ group, name: libxml2.name, baseline: true, fn: () => libxml2.free!(libxml2.parse(bytes)) });
}

/** Times the work of `first_check.ts`, but not its start. */
async function firstCheck(timer: Deno.BenchContext): Promise<void> {
  const args = ["run", "-R", "--no-check", fileURLToPath(new URL("../support/first_check.ts", import.meta.url))];
  const child = new Deno.Command(Deno.execPath(), { args, stdin: "piped", stdout: "piped" }).spawn();
  const [input, output] = [child.stdin.getWriter(), child.stdout.pipeThrough(new TextDecoderStream()).getReader()];
  assert.equal((await output.read()).value, "ready\n");
  timer.start();
  await input.write(new Uint8Array(1));
  const { value } = await output.read();
  timer.end();
  assert.equal(value, "valid\n");
  await Promise.all([input.close(), child.status]);
}

function register(): void {
  const rules = compileSchematron(readLocal(RULES), { baseUri: RULES, resolve: readLocal });
  const checking = (bytes: Uint8Array) => (): void => {
    using invoice = parseXml(bytes);
    assert.ok(rules.check(invoice).valid);
  };

  const warm = "rules: parse and check a 20 KB invoice, beside parsing it";
  yardstick(warm, readLocal(INVOICE));
  Deno.bench({ group: warm, name: xylem.name, fn: checking(readLocal(INVOICE)) });

  const cold = "rules: compile and first check in a fresh process, beside parsing XMark";
  yardstick(cold, readLocal(new URL("qt3/app/XMark/XMarkAuction.xml", SUITES)));
  Deno.bench({ group: cold, name: xylem.name, n: 10, warmup: 0, fn: firstCheck });

  for (const lines of [1000, 10_000]) {
    const name = `${lines.toLocaleString("en")} lines`;
    Deno.bench({ group: "invoice length", name, baseline: lines === 1000, fn: checking(invoiceOf(lines)) });
  }
}

if (existsSync(RULES)) register();
else note("rules: ../shared is absent, so there are no rules to time");
