/** The fresh process of `rules_bench.ts`. It says when it has loaded, waits for a byte, and says what it found. */
import { compileSchematron } from "../../core/rules/mod.ts";
import { INVOICE, readLocal, RULES } from "./en16931.ts";

const [rules, invoice] = [readLocal(RULES), readLocal(INVOICE)];
console.log("ready");
Deno.stdin.readSync(new Uint8Array(1));
const { valid } = compileSchematron(rules, { baseUri: RULES, resolve: readLocal }).check(invoice);
console.log(valid ? "valid" : "invalid");
