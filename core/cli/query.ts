/**
 * `xylem EXPRESSION`, `xylem query` and `xylem explain`.
 * @module
 */
import { type Expression, XmlNode, XylemError } from "../../mod.ts";
import { queryOf } from "../api/expression.ts";
import type { Invocation } from "./arguments.ts";
import { queryText, readNamed, uriOf } from "./files.ts";
import { type Document, forEachInput, nameOf, readDocument } from "./inputs.ts";
import { printItems } from "./items.ts";
import { Program } from "./program.ts";
import { onTerminal, print, Status, STDIN, STDOUT } from "./terminal.ts";

export async function query(invocation: Invocation): Promise<Status> {
  const program = invocation.command === "query"
    ? programInFile(invocation.subject("The query's file"), invocation)
    : new Program(invocation.subject("The expression"), invocation);
  const files = invocation.operands.slice(1);
  // A mistake in the expression is reported once, and before any input is waited for.
  const alone = program.alone();
  let hasFound = false;
  let hasAdvised = false;

  async function answer(document?: Document, file?: string): Promise<Status> {
    const expression = program.expressionFor(document);
    if (declaresOutput(expression) && !invocation.has("json") && !invocation.has("text")) {
      const serialization = invocation.has("indent") ? { indent: true } : {};
      await printStream(expression.stream(document, { ...program.optionsFor(expression), serialization }));
      hasFound = true;
    } else {
      const result = program.evaluate(document);
      printItems(result, invocation, file !== undefined && invocation.has("with-filename") ? nameOf(file) : undefined);
      hasFound ||= invocation.has("exit-status") && (result.length > 1 || (result.first() ?? false) !== false);
      hasAdvised ||= program.adviseOnNamespace(document, result);
    }
    if (document instanceof XmlNode) document.dispose();
    return Status.Fine;
  }

  if (files.length === 0 && alone instanceof XylemError && onTerminal(STDIN)) throw alone;
  const status = files.length === 0 && !(alone instanceof XylemError) && !needsInput(alone)
    ? await answer()
    : await forEachInput(files, async (file) => await answer(await readDocument(file, invocation), file));
  return status === Status.Fine && invocation.has("exit-status") && !hasFound ? Status.Failed : status;
}

export async function explain(invocation: Invocation): Promise<Status> {
  const program = new Program(invocation.subject("The expression"), invocation);
  const [, file] = invocation.operands;
  const expression = program.expressionFor(file === undefined ? undefined : await readDocument(file, invocation));
  print(`${expression.explain()}\n\ntype: ${expression.type}\n`);
  return Status.Fine;
}

function programInFile(path: string, invocation: Invocation): Program {
  return new Program(queryText(readNamed(path)), invocation, uriOf(path));
}

function needsInput(expression: Expression): boolean {
  return expression.dependencies.focus && queryOf(expression).linked.contextItems[0]?.value === undefined;
}

function declaresOutput(expression: Expression): boolean {
  return queryOf(expression).linked.module.output.length > 0;
}

/** Prints a serialized result. Only on a terminal is anything added: the end of its last line. */
export async function printStream(stream: ReadableStream<Uint8Array>): Promise<void> {
  let last: number | undefined;
  for await (const chunk of stream) {
    print(chunk);
    last = chunk.at(-1);
  }
  if (onTerminal(STDOUT) && last !== undefined && last !== 0x0a) print("\n");
}
