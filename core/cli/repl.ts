/**
 * `xylem repl`: expressions typed one after another, on a document that is parsed once.
 * @module
 */
import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { compile, Sequence, XylemError } from "../../mod.ts";
import { type CommandLine, usageError } from "./arguments.ts";
import { completer } from "./completion.ts";
import { loadHtmlFunctions } from "./input/html_input.ts";
import { loadSchemas } from "./schemas.ts";
import { type InputDocument, readInputDocument, STANDARD_INPUT } from "./input/inputs.ts";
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
  :quit                  leave, as exit and Ctrl-D do
An unfinished expression goes on in the next line. Ctrl-C drops what has been typed.
Tab completes the names of elements, attributes, functions and variables.
`;
const COMMANDS = [":help", ...HELP.match(/(?<=^ {2}):\w+/gm)!];

/** Alone on a line these are commands. An element of such a name is ./help. */
const WORDS: ReadonlyMap<string, string> = new Map([["help", ":help"], ["exit", ":quit"], ["quit", ":quit"]]);
const ENDS_TOO_SOON = /found the end of the text$|is never closed$/;
const PROMPT = "xylem> ";
const CONTINUED_PROMPT = "   ... ";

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

  /** Whether the text is the start of an expression: its only fault is that it ends too soon. */
  isUnfinished(text: string): boolean {
    const source = text.replace(/^:(?:explain|let[^=]*=)/, "");
    if (source.startsWith(":")) return false;
    try {
      compile(source, { language: this.invocation.has("xquery") ? "xquery" : "xpath" });
      return false;
    } catch (error) {
      return error instanceof XylemError && error.code === "XPST0003" && ENDS_TOO_SOON.test(error.description);
    }
  }

  async run(line: string): Promise<void> {
    await loadHtmlFunctions(line);
    await loadSchemas(this.invocation, line);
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
    printItems(result, this.invocation, undefined, this.document instanceof Sequence);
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

    history: readHistory(history),
    historySize: HISTORY_SIZE,
    completer: completer(session, COMMANDS),
  });
  let isOpen = true;
  lines.on("close", () => isOpen = false);
  /** The lines so far of an expression that is unfinished. */
  let pending = "";
  const prompt = (): void => {
    flush();
    if (!terminal || !isOpen) return;
    process.stdin.setRawMode(true);
    lines.setPrompt(pending === "" ? PROMPT : CONTINUED_PROMPT);
    lines.prompt();
  };
  lines.on("SIGINT", () => {
    const wasEmpty = pending === "" && lines.line === "";
    pending = "";
    lines.write(null, { ctrl: true, name: "e" });
    lines.write(null, { ctrl: true, name: "u" });
    print(wasEmpty ? paint("dim", "\nTo leave, type exit or press Ctrl-D.\n") : "\n");
    prompt();
  });
  let status: ExitStatus = ExitStatus.Fine;
  if (terminal) print(paint("dim", "Type an expression, or :help.\n"));
  /** Returns whether to go on. */
  const run = async (text: string): Promise<boolean> => {
    if (text === ":quit") return false;
    // Out of raw mode, Ctrl-C can end an evaluation that would not end by itself.
    if (terminal && isOpen) process.stdin.setRawMode(false);
    try {
      remember(history, text.replaceAll("\n", " "));
      await session.run(text);
    } catch (error) {
      if (error instanceof ClosedOutput) return false;
      report(error);
      if (!terminal) status = ExitStatus.Error;
    }
    return true;
  };
  prompt();
  for await (const line of lines) {
    const text = (pending + line).trim();
    // A blank line ends an expression, finished or not.
    pending = line.trim() !== "" && session.isUnfinished(text) ? `${pending}${line}\n` : "";
    if (pending === "" && text !== "" && !await run(WORDS.get(text) ?? text)) break;
    prompt();
  }
  if (pending !== "") await run(pending.trim());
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
