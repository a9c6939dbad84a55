/**
 * `xylem EXPRESSION`, `xylem query` and `xylem explain`.
 * @module
 */
import { evaluate, type Expression, records, type Sequence, XmlNode, XylemError } from "../../mod.ts";
import { type CommandLine, usageError } from "./arguments.ts";
import { queryText, readNamed, uriOf } from "./files.ts";
import { contentOf, forEachInput, type InputDocument, nameOf, parseOptionsFor, readInputDocument } from "./inputs.ts";
import { printItems, printStream } from "./items.ts";
import { ANY_SIZE, CompiledCommand } from "./program.ts";
import { advise, ExitStatus, onTerminal, print, STDIN } from "./terminal.ts";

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
    const document = await readInputDocument(file, invocation, (namespaces) => program.expressionsFor(namespaces));
    await this.answer(document, file);
    if (document instanceof XmlNode) document.dispose();
    return ExitStatus.Fine;
  }

  async answer(context?: InputDocument, file?: string, mayAdvise: boolean = true): Promise<void> {
    const { program, invocation } = this;
    const expression = program.expressionFor(context);
    if (declaresOutput(expression) && !expression.updating && !invocation.has("json") && !invocation.has("text")) {
      const serialization = invocation.has("indent") ? { indent: true } : {};
      this.hasFound = true;
      return await printStream(expression.stream(context, { ...program.optionsFor(expression), serialization }));
    }
    const result = expression.updating ? this.#updated(expression, context) : program.evaluate(context, expression);
    printItems(result, invocation, file !== undefined && invocation.has("with-filename") ? nameOf(file) : undefined);
    this.hasFound ||= result.length > 1 || (result.first() ?? false) !== false;
    this.#hasAdvised ||= mayAdvise && program.adviseOnNamespace(context, result, optionsForDefault);
  }

  async #answerRecords(file: string, path: string): Promise<ExitStatus> {
    const namespaces = Object.fromEntries(this.invocation.pairs("ns"));
    let count = 0;
    for await (
      const record of records(contentOf(file), path, { ...parseOptionsFor(file, this.invocation), namespaces })
    ) {
      await this.answer(record.children[0], file, count++ < RECORDS_ADVISED_ON);
      record.dispose();
    }
    if (count === 0) {
      advise(
        `${nameOf(file)}: No element matches ${path}\nIts names are in the root's default namespace; *:name is in any.`,
      );
    }
    return ExitStatus.Fine;
  }

  /** Like `sed`, an update prints its input even if it changes nothing. */
  #updated(expression: Expression, context: InputDocument | undefined): Sequence {
    const changed = expression.update(context, this.program.optionsFor(expression));
    const variables = { documents: changed.length > 0 ? changed : context };
    return evaluate("$documents", undefined, { variables, limits: ANY_SIZE });
  }
}

export async function query(invocation: CommandLine): Promise<ExitStatus> {
  const program = invocation.command === "query"
    ? programInFile(invocation.subject("The query's file"), invocation)
    : new CompiledCommand(invocation.subject("The expression"), invocation);
  const files = invocation.operands.slice(1);
  // A mistake in the expression is reported once, and before any input is waited for.
  const alone = program.alone();
  if (files.length === 0 && alone instanceof XylemError && onTerminal(STDIN)) throw alone;
  const run = new Run(program, invocation);
  let status: ExitStatus = ExitStatus.Fine;
  if (files.length > 0 || invocation.has("records") || alone instanceof XylemError || needsInput(alone)) {
    status = await forEachInput(files, (file) => run.answerFile(file));
  } else await run.answer();
  return status === ExitStatus.Fine && invocation.has("exit-status") && !run.hasFound ? ExitStatus.Failed : status;
}

export async function explain(invocation: CommandLine): Promise<ExitStatus> {
  const program = new CompiledCommand(invocation.subject("The expression"), invocation);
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

function programInFile(path: string, invocation: CommandLine): CompiledCommand {
  return new CompiledCommand(queryText(readNamed(path)), invocation, uriOf(path));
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
