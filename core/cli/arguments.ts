/**
 * The command line's options, and its parser. The help is made from the same table.
 * @module
 */
import { compile, XylemError } from "../../mod.ts";
import { Refusal } from "./terminal.ts";

const SUBCOMMANDS = ["query", "check", "transform", "compile", "explain", "repl"] as const;
export type Command = "evaluate" | typeof SUBCOMMANDS[number];

export interface Option {
  readonly short?: string;
  /** What the help calls its value, if it takes one, or with a space between them its two. */
  readonly value?: string;
  readonly help: string;
  /** The commands that take it. */
  readonly commands: readonly Command[];
}

const EVALUATING: readonly Command[] = ["evaluate", "query"];
const COMPILING: readonly Command[] = [...EVALUATING, "explain", "repl"];
const PRINTING: readonly Command[] = [...EVALUATING, "repl"];
const WITH_VARIABLES: readonly Command[] = [...COMPILING, "check", "transform", "compile"];
const WITH_STYLESHEET: readonly Command[] = ["transform", "compile"];
const ALL: readonly Command[] = ["evaluate", ...SUBCOMMANDS];

const INPUT_FORMATS: readonly string[] = ["xml", "html", "json", "jsonl"];

export const OPTIONS = {
  "ns": {
    short: "n",
    value: "PREFIX=URI",
    help: "bind a prefix; =URI sets the default namespace",
    commands: COMPILING,
  },
  "default-ns": { short: "d", help: "take the default namespace from the root element too", commands: COMPILING },
  "var": { short: "v", value: "NAME=VALUE", help: "set $NAME; a numeral is a number", commands: WITH_VARIABLES },
  "string": { value: "NAME=VALUE", help: "set $NAME to a string, whatever it looks like", commands: WITH_VARIABLES },
  "xquery": { short: "q", help: "the expression is XQuery", commands: COMPILING },
  "xpath1": { help: "XPath 1.0 compatibility mode", commands: COMPILING },
  "schema": {
    value: "FILE",
    help: "validate the input by an XML Schema, and use its types",
    commands: [...COMPILING, "check", ...WITH_STYLESHEET],
  },
  "xsd-version": { value: "1.0|1.1", help: "read schemas as this version; the default is 1.1", commands: ALL },
  "lenient": { help: "accept a schema's ambiguous content models and invalid restrictions", commands: ALL },
  "schema-location": { help: "also use the local schemas that xsi:schemaLocation names", commands: ["check"] },
  "max-failures": { value: "N", help: "end a schema's check of a file there; the default is 100", commands: ["check"] },
  "input": {
    value: "FORMAT",
    help: `${INPUT_FORMATS.join(", ")}; by default it is detected`,
    commands: [...COMPILING, "transform", "check"],
  },
  "encoding": { value: "NAME", help: "the encoding of the input, whatever it declares", commands: ALL },
  "records": {
    short: "r",
    value: "PATH",
    help: "run on each element at PATH, in constant memory",
    commands: EVALUATING,
  },
  "strict": { help: "reject the mistakes in XML that are accepted by default", commands: ALL },
  "recover": { help: "accept a bare &, HTML's entities and control characters", commands: ALL },
  "load-dtd": { help: "read external DTDs and entities from local files", commands: ALL },
  "strip-ignorable": { help: "drop white space where the DTD allows only elements", commands: ALL },
  "xinclude": { help: "process XInclude in the documents", commands: ALL },
  "catalog": { value: "FILE", help: "map URIs and public identifiers by an XML catalog", commands: ALL },
  "text": { short: "t", help: "print the text of nodes, not their XML", commands: PRINTING },
  "json": { short: "j", help: "print JSON, one value a line", commands: [...PRINTING, "check"] },
  "indent": { short: "i", help: "indent XML and JSON", commands: [...PRINTING, "transform"] },
  "with-filename": { short: "H", help: "put the file's name before each item", commands: EVALUATING },
  "null": { short: "0", help: "end each item with NUL, for xargs -0", commands: EVALUATING },
  "exit-status": { short: "e", help: "exit with 1 if every result is empty or false", commands: EVALUATING },
  "phase": { value: "ID", help: "check only the patterns of a Schematron phase", commands: ["check", "compile"] },
  "svrl": { help: "print the report of a Schematron check as SVRL", commands: ["check"] },
  "template": { value: "NAME", help: "begin a transformation with this template", commands: ["transform"] },
  "mode": { value: "NAME", help: "begin a transformation in this mode", commands: ["transform"] },
  "package": { value: "PATH", help: "offer an XSLT package, or those of a directory", commands: WITH_STYLESHEET },
  "stringparam": { value: "NAME VALUE", help: "set a stylesheet's parameter to a string", commands: WITH_STYLESHEET },
  "param": { value: "NAME XPATH", help: "set it to the value of an expression", commands: WITH_STYLESHEET },
  "output": {
    short: "o",
    value: "FILE|DIR/",
    help: "write the result there, if all goes well",
    commands: [...EVALUATING, ...WITH_STYLESHEET],
  },
  "in-place": { help: "write each updated or indented document back to its file", commands: EVALUATING },
  "output-dir": { value: "DIR", help: "write a stylesheet's result documents there", commands: ["transform"] },
  "maxdepth": { value: "N", help: "let templates nest so deep", commands: ["transform"] },
  "novalid": { help: "say nothing of a DTD that is not read", commands: ["transform"] },
  "nonet": { help: "fetch nothing, which always holds", commands: ALL },
  "help": { short: "h", help: "show this help", commands: ALL },
  "version": { short: "V", help: "show the version", commands: ALL },
} as const satisfies Record<string, Option>;

export type OptionName = keyof typeof OPTIONS;

const BY_NAME = new Map(Object.entries(OPTIONS) as [OptionName, Option][]);
const SEE_HELP = "See xylem --help.";

/** What was asked for. */
export class CommandLine {
  constructor(
    readonly command: Command,
    /** The arguments that are neither the subcommand nor options. */
    readonly operands: readonly string[],
    private readonly options: ReadonlyMap<OptionName, readonly string[]>,
  ) {}

  has(name: OptionName): boolean {
    return this.options.has(name);
  }

  /** The value that was given last. */
  value(name: OptionName): string | undefined {
    return this.options.get(name)?.at(-1);
  }

  /** Each value that was given. */
  values(name: OptionName): readonly string[] {
    return this.options.get(name) ?? [];
  }

  /** The values of an option that takes two. */
  couples(name: OptionName): [string, string][] {
    const values = this.values(name);
    return values.flatMap((value, i) => i % 2 === 0 ? [[value, values[i + 1]]] : []);
  }

  /** Each `KEY=VALUE` that was given for an option. A key may be `Q{uri}local`, whose URI may hold a `=`. */
  pairs(name: OptionName): [string, string][] {
    return (this.options.get(name) ?? []).map((pair) => {
      const [, key, value] = /^((?:Q\{[^}]*\})?[^=]*)=(.*)$/s.exec(pair) ??
        usageError(`--${name} takes ${BY_NAME.get(name)!.value}, but was given "${pair}"`);
      return [key, value];
    });
  }

  with(name: OptionName, value: string): CommandLine {
    return new CommandLine(
      this.command,
      this.operands,
      new Map(this.options).set(name, [...this.options.get(name) ?? [], value]),
    );
  }

  without(name: OptionName): CommandLine {
    return new CommandLine(this.command, this.operands, new Map([...this.options].filter(([key]) => key !== name)));
  }

  /** The first operand, which the command cannot do without. */
  subject(what: string): string {
    return this.operands[0] ?? usageError(`${what} is missing`);
  }
}

export function usageError(message: string, hint: string = SEE_HELP): never {
  throw new Refusal(`${message}\n${hint}`);
}

export function parseArguments(args: readonly string[]): CommandLine {
  const operands: string[] = [];
  const options = new Map<OptionName, string[]>();
  const rest = [...args];
  let command: Command | undefined;
  const take = (name: OptionName, attached?: string): void => {
    const { value } = BY_NAME.get(name)!;
    if (value === undefined && attached !== undefined) usageError(`--${name} takes no value`);
    if (attached !== undefined) rest.unshift(attached);
    const given = value?.split(" ").map(() => rest.shift() ?? usageError(`--${name} needs ${value}`)) ?? [""];
    options.set(name, [...options.get(name) ?? [], ...given]);
  };
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    const long = /^--([a-z][\w-]*)(?:=(.*))?$/s.exec(arg);
    if (arg === "--") operands.push(...rest.splice(0));
    else if (long !== null) take(longOption(long[1]), long[2]);
    // Anything else that begins with a minus sign is an expression, such as `-1` or `-sum(//@debt)`.
    else if (/^-(0|0?[a-zA-Z][a-zA-Z0]*)$/.test(arg)) [...arg.slice(1)].forEach((letter) => take(shortOption(letter)));
    else if (command === undefined && operands.length === 0 && isSubcommand(arg)) command = arg;
    else operands.push(arg);
  }
  command ??= "evaluate";
  for (const name of options.keys()) {
    if (BY_NAME.get(name)!.commands.includes(command)) continue;
    usageError(`--${name} does not apply to ${command === "evaluate" ? "an expression" : `xylem ${command}`}`);
  }
  const format = options.get("input")?.at(-1) ?? "xml";
  if (!INPUT_FORMATS.includes(format)) usageError(`--input is one of ${INPUT_FORMATS.join(", ")}, not "${format}"`);
  for (const name of ["output", "records", "json", "text"] as const) {
    if (options.has(name) && options.has("in-place")) usageError(`--${name} and --in-place cannot be used together`);
  }
  if (format.startsWith("json") && command === "check") usageError("xylem check reads only XML and HTML");
  if (format !== "xml" && options.has("records")) usageError("--records reads only XML");
  for (const name of ["xinclude", "strip-ignorable"] as const) {
    if (options.has(name) && options.has("records")) usageError(`--${name} and --records cannot be used together`);
  }
  return new CommandLine(command, operands, options);
}

function isSubcommand(word: string): word is typeof SUBCOMMANDS[number] {
  return (SUBCOMMANDS as readonly string[]).includes(word);
}

function longOption(name: string): OptionName {
  if (BY_NAME.has(name as OptionName)) return name as OptionName;
  if (name === "xpath") usageError("Unknown option --xpath", "The expression needs no option: xylem EXPRESSION FILE");
  const likely = nearestOption(name);
  return usageError(`Unknown option --${name}`, likely && `Did you mean --${likely}?`);
}

/** The compiler suggests the nearest name for an unknown variable, so it is asked with the options as variables. */
function nearestOption(written: string): string | undefined {
  const variableTypes = Object.fromEntries([...BY_NAME.keys()].map((name) => [name, "item()*"]));
  try {
    compile(`$${written.replace(/^[^a-z]|[^\w-]/gi, "_")}`, { variableTypes });
  } catch (error) {
    return error instanceof XylemError ? error.suggestion : undefined;
  }
}

function shortOption(letter: string): OptionName {
  return [...BY_NAME].find(([, { short }]) => short === letter)?.[0] ??
    usageError(`Unknown option -${letter}`, `Put -- before an expression that begins with a minus sign. ${SEE_HELP}`);
}
