/**
 * `xylem EXPRESSION`, `xylem query` and `xylem explain`.
 * @module
 */
import { Buffer } from "node:buffer";
import { existsSync } from "node:fs";
import { type Expression, records, Sequence, XmlNode, XylemError } from "../../mod.ts";
import { type CommandLine, usageError } from "./arguments.ts";
import { writeFile } from "./destination.ts";
import { editedDocument, Editor } from "./edit/editor.ts";
import { hintForFileName } from "./hints.ts";
import { loadHtmlFunctions } from "./input/html_input.ts";
import { queryText, readNamed, uriOf } from "./files.ts";
import {
  contentOf,
  forEachInput,
  type InputDocument,
  nameOf,
  parseOptionsFor,
  readInput,
  readInputDocument,
  STANDARD_INPUT,
} from "./input/inputs.ts";
import { printItems, printStream } from "./items.ts";
import { CompiledCommand } from "./program.ts";
import { loadSchemas, validated } from "./schemas.ts";
import { advise, captureOutput, ExitStatus, flush, onTerminal, print, Refusal, STDIN } from "./terminal.ts";

/** Of an input's records, only so many are searched for a default namespace to give advice on. */
const RECORDS_ADVISED_ON = 100;

/** One run of a program over all its inputs. */
class Run {
  /** Whether any result was more than nothing or `false`. */
  hasFound = false;
  #hasAdvised = false;

  constructor(readonly program: CompiledCommand, readonly invocation: CommandLine) {}

  async answerFile(file: string): Promise<ExitStatus> {
    const { program, invocation } = this;
    const path = invocation.value("records");
    if (path !== undefined) return await this.#answerRecords(file, path);
    const input = await readInput(file, invocation, (namespaces) => program.expressionsFor(namespaces));
    if (input instanceof XmlNode || input instanceof Sequence) await this.answer(input, file);
    else for await (const line of input) await this.answer(line, file);
    if (input instanceof XmlNode) input.dispose();
    return ExitStatus.Fine;
  }

  async answer(context?: InputDocument, file?: string, mayAdvise: boolean = true): Promise<void> {
    const { program, invocation } = this;
    const expression = program.expressionFor(context);
    const label = file !== undefined && invocation.has("with-filename") ? nameOf(file) : undefined;
    if (expression.updating) return await this.#update(expression, context, file, label, mayAdvise);
    if (declaresOutput(expression) && !(["json", "text", "in-place"] as const).some((name) => invocation.has(name))) {
      const serialization = invocation.has("indent") ? { indent: true } : {};
      this.hasFound = true;
      return await printStream(expression.stream(context, { ...program.optionsFor(expression), serialization }));
    }
    const result = program.evaluate(context, expression);
    const edited = editedDocument(result, context, invocation);
    if (edited !== undefined) await new Editor(invocation, context, file).writeInput(edited, label);
    else printItems(result, invocation, label, context instanceof Sequence);
    this.hasFound ||= result.length > 1 || (result.first() ?? false) !== false;
    this.#hasAdvised ||= mayAdvise && program.adviseOnNamespace(context, result, optionsForDefault);
  }

  async #answerRecords(file: string, path: string): Promise<ExitStatus> {
    const namespaces = Object.fromEntries(this.invocation.pairs("ns"));
    let count = 0;
    for await (
      const record of records(contentOf(file), path, { ...parseOptionsFor(file, this.invocation), namespaces })
    ) {
      const document = await validated(record, this.invocation);
      await this.answer(document.children[0], file, count++ < RECORDS_ADVISED_ON);
      document.dispose();
    }
    if (count === 0) {
      advise(
        `${nameOf(file)}: No element matches ${path}\nIts names are in the root's default namespace; *:name is in any.`,
      );
    }
    return ExitStatus.Fine;
  }

  async #update(
    expression: Expression,
    context: InputDocument | undefined,
    file: string | undefined,
    label: string | undefined,
    mayAdvise: boolean,
  ): Promise<void> {
    const { program, invocation } = this;
    let changed: XmlNode[] = [];
    try {
      changed = expression.update(context, program.optionsFor(expression));
      await new Editor(invocation, context, file).writeUpdated(changed, expression, label);
      this.hasFound ||= changed.length > 0 || context !== undefined;
    } finally {
      // For most updates a target that is missing is an error, which needs the advice too.
      this.#hasAdvised ||= mayAdvise && changed.length === 0 &&
        program.adviseOnNamespace(context, undefined, optionsForDefault);
    }
  }
}

/** The file of `-o` is written only once every input has been answered. */
export async function query(invocation: CommandLine): Promise<ExitStatus> {
  const output = invocation.value("output") ?? "-";
  if (output === "-") return await answerAll(invocation);
  const chunks = captureOutput();
  const status = await answerAll(invocation);
  flush();
  if (status !== ExitStatus.Error) writeFile(output, Buffer.concat(chunks));
  return status;
}

async function answerAll(invocation: CommandLine): Promise<ExitStatus> {
  const { command, operands } = invocation;
  const hint = command === "evaluate" && operands.length > 0 ? hintForFileName(operands) : undefined;
  if (hint !== undefined && existsSync(operands[0])) throw new Refusal(hint);
  const program = invocation.command === "query"
    ? await programInFile(invocation.subject("The query's file"), invocation)
    : await programOf(invocation.subject("The expression"), invocation);
  const files = invocation.operands.slice(1);
  if (invocation.has("in-place") && (files.length === 0 || files.includes(STANDARD_INPUT))) {
    usageError("--in-place needs the names of the files to change");
  }
  // A mistake in the expression is reported once, and before any input is waited for.
  const alone = program.alone();
  if (files.length === 0 && alone instanceof XylemError && onTerminal(STDIN)) throw alone;
  const run = new Run(program, invocation);
  let status: ExitStatus = ExitStatus.Fine;
  if (files.length > 0 || invocation.has("records") || alone instanceof XylemError || needsInput(alone)) {
    status = await forEachInput(files, (file) => run.answerFile(file));
  } else await run.answer();
  if (hint !== undefined && !run.hasFound) advise(`There is no file ${operands[0]}, and as a path it matched nothing.`);
  return status === ExitStatus.Fine && invocation.has("exit-status") && !run.hasFound ? ExitStatus.Failed : status;
}

export async function explain(invocation: CommandLine): Promise<ExitStatus> {
  const program = await programOf(invocation.subject("The expression"), invocation);
  const [, file, extra] = invocation.operands;
  if (extra !== undefined) usageError("xylem explain takes one file at most");
  if (file === undefined) print(explanationOf(program.expressionFor(undefined)));
  return file === undefined ? ExitStatus.Fine : await forEachInput([file], async () => {
    print(explanationOf(program.expressionFor(await readInputDocument(file, invocation))));
    return ExitStatus.Fine;
  });
}

export function explanationOf(expression: Expression): string {
  return `${expression.explain()}\n\ntype: ${expression.type}\n`;
}

async function programOf(source: string, invocation: CommandLine, uri?: string): Promise<CompiledCommand> {
  await loadHtmlFunctions(source);
  await loadSchemas(invocation, source);
  return new CompiledCommand(source, invocation, uri);
}

function programInFile(path: string, invocation: CommandLine): Promise<CompiledCommand> {
  return programOf(queryText(readNamed(path)), invocation, uriOf(path));
}

function needsInput(expression: Expression): boolean {
  return expression.dependencies.focus && !expression.prolog.hasDefaultContext;
}

function declaresOutput(expression: Expression): boolean {
  return Object.keys(expression.prolog.output).length > 0;
}

function optionsForDefault(uri: string, isRoots: boolean): string {
  return `Add ${isRoots ? "--default-ns or " : ""}--ns '=${uri.replaceAll("'", "'\\''")}'`;
}
