/**
 * `xylem repl`: expressions typed one after another, on a document that is parsed once.
 * @module
 */
import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import type { Sequence } from "../../mod.ts";
import { type CommandLine, usageError } from "./arguments.ts";
import { completer } from "./completion.ts";
import { type InputDocument, readInputDocument, STANDARD_INPUT } from "./inputs.ts";
import { printItems } from "./items.ts";
import { CompiledCommand } from "./program.ts";
import { explanationOf } from "./query.ts";
import {
  ClosedOutput,
  ExitStatus,
  flush,
  isAllowed,
  onTerminal,
  paint,
  print,
  Refusal,
  report,
  STDIN,
  STDOUT,
} from "./terminal.ts";

const HISTORY_SIZE = 1000;

const HELP = `Type an expression, or:
  :load FILE             make a file the context
  :let NAME := EXPR      keep a result as $NAME
  :ns PREFIX=URI         bind a prefix; =URI sets the default namespace
  :explain EXPR          show how an expression would run
  :quit                  leave, as Ctrl-D does
Tab completes the names of elements, attributes, functions and variables.
`;
const COMMANDS = [":help", ...HELP.match(/(?<=^ {2}):\w+/gm)!];

class Session {
  document: InputDocument | undefined;
  readonly variables = new Map<string, Sequence>();

  constructor(private invocation: CommandLine) {}

  async load(file: string): Promise<void> {
    if (file === STANDARD_INPUT || file === "") {
      usageError("The REPL needs the name of a file", "It reads expressions from standard input.");
    }
    try {
      this.document = await readInputDocument(file, this.invocation);
    } catch (error) {
      (error as Error).message = `${file}: ${(error as Error).message}`;
      throw error;
    }
  }

  async run(line: string): Promise<void> {
    const [, command, rest] = /^(:\w*)?\s*(.*)$/s.exec(line)!;
    switch (command) {
      case undefined:
        return this.#show(this.#program(rest));
      case ":load":
        return await this.load(rest);
      case ":let": {
        const [, name, source] = /^\$?([^\s:=]+)\s*:?=(.+)$/s.exec(rest) ??
          usageError("Write :let NAME := EXPR", "See :help.");
        // A name that no expression could use is refused before it is kept.
        new CompiledCommand("1", this.invocation, undefined, { [name]: null }).alone();
        return void this.variables.set(name, this.#program(source).evaluate(this.document));
      }
      case ":ns": {
        const invocation = this.invocation.with("ns", rest);
        invocation.pairs("ns");
        return void (this.invocation = invocation);
      }
      case ":explain":
        return print(explanationOf(this.#program(rest).expressionFor(this.document)));
      case ":help":
        return print(HELP);
      default:
        throw new Refusal(`Unknown command ${command}\nSee :help.`);
    }
  }

  #program(source: string): CompiledCommand {
    return new CompiledCommand(source, this.invocation, undefined, Object.fromEntries(this.variables));
  }

  #show(program: CompiledCommand): void {
    const result = program.evaluate(this.document);
    printItems(result, this.invocation);
    if (result.length === 0 && onTerminal(STDOUT)) print(`${paint("dim", "()")}\n`);
    program.adviseOnNamespace(this.document, result, (uri) => `Type :ns =${uri}`);
  }
}

/** Fed from a pipe it shows no prompt, and its status says whether any line failed. */
export async function repl(invocation: CommandLine): Promise<ExitStatus> {
  const session = new Session(invocation);
  const [file, extra] = invocation.operands;
  if (extra !== undefined) usageError("xylem repl takes one file at most");
  if (file !== undefined) await session.load(file);
  const terminal = onTerminal(STDIN) && onTerminal(STDOUT);
  const history = terminal ? historyFile() : undefined;
  const lines = createInterface({
    input: process.stdin,
    output: terminal ? process.stdout : undefined,
    terminal,
    prompt: "xylem> ",
    history: readHistory(history),
    historySize: HISTORY_SIZE,
    completer: completer(session, COMMANDS),
  });
  let isOpen = true;
  lines.on("close", () => isOpen = false);
  const prompt = (): void => {
    flush();
    if (!terminal || !isOpen) return;
    process.stdin.setRawMode(true);
    lines.prompt();
  };
  let status: ExitStatus = ExitStatus.Fine;
  if (terminal) print(paint("dim", "Type an expression, or :help.\n"));
  prompt();
  for await (const typed of lines) {
    const line = typed.trim();
    if (line === ":quit") break;
    // Out of raw mode, Ctrl-C can end an evaluation that would not end by itself.
    if (terminal && isOpen) process.stdin.setRawMode(false);
    try {
      if (line !== "") remember(history, line);
      if (line !== "") await session.run(line);
    } catch (error) {
      if (error instanceof ClosedOutput) break;
      report(error);
      if (!terminal) status = ExitStatus.Error;
    }
    prompt();
  }
  lines.close();
  return status;
}

/** Under Deno there is none unless it can be had without a prompt for permission. */
function historyFile(): string | undefined {
  if (!isAllowed({ name: "env" }) || !isAllowed({ name: "write" })) return undefined;
  const home = process.env.HOME ?? process.env.USERPROFILE;
  return (process.env.XYLEM_HISTORY ?? (home && join(home, ".xylem_history"))) || undefined;
}

/** Newest first. */
function readHistory(file: string | undefined): string[] {
  try {
    return file === undefined
      ? []
      : readFileSync(file, "utf8").split("\n").filter(Boolean).slice(-HISTORY_SIZE).reverse();
  } catch {
    return [];
  }
}

function remember(file: string | undefined, line: string): void {
  try {
    if (file !== undefined) appendFileSync(file, `${line}\n`, { mode: 0o600 });
  } catch {
    // A history that cannot be written is no reason to stop.
  }
}
