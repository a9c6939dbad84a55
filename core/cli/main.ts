/**
 * The `xylem` command. Importing this module runs it.
 * @module
 */
import process from "node:process";
import { type Command, type CommandLine, parseArguments } from "./arguments.ts";
import { HELP, VERSION } from "./help.ts";
import { explain, query } from "./query.ts";
import { ClosedOutput, ExitStatus, flush, print, report } from "./terminal.ts";

const COMMANDS: Readonly<Record<Command, (invocation: CommandLine) => Promise<ExitStatus>>> = {
  evaluate: query,
  query,
  check: async (invocation) => (await import("./check.ts")).runCheck(invocation),
  transform: async (invocation) => (await import("./transform.ts")).transform(invocation),
  compile: async (invocation) => (await import("./compile.ts")).runCompile(invocation),
  explain,
  repl: async (invocation) => (await import("./repl.ts")).repl(invocation),
};

async function run(args: readonly string[]): Promise<ExitStatus> {
  const invocation = parseArguments(args);
  if (!invocation.has("help") && !invocation.has("version")) return await COMMANDS[invocation.command](invocation);
  print(invocation.has("help") ? HELP : `xylem ${VERSION}\n`);
  return ExitStatus.Fine;
}

async function main(args: readonly string[]): Promise<ExitStatus> {
  try {
    const status = await run(args);
    flush();
    return status;
  } catch (error) {
    if (error instanceof ClosedOutput) return ExitStatus.Fine;
    report(error);
    return ExitStatus.Error;
  }
}

// All output has been written by now, and standard input, if it is still open, would keep the process alive.
main(process.argv.slice(2)).then((status) => process.exit(status));
