/**
 * `xylem compile`.
 * @module
 */
import { resolve as absolutePath } from "node:path";
import { evaluate, parseXml } from "../../mod.ts";
import { compileSchematron } from "../rules/mod.ts";
import { type CommandLine, usageError } from "./arguments.ts";
import { writeFile } from "./destination.ts";
import { isStored } from "./files.ts";
import { programResolver, readProgram } from "./resources.ts";
import { openSchema } from "./schemas.ts";
import { ExitStatus, Refusal } from "./terminal.ts";
import { openStylesheet } from "./transform.ts";

const STYLESHEET_OPTIONS = ["package", "schema", "param", "stringparam", "var", "string"] as const;

export async function runCompile(invocation: CommandLine): Promise<ExitStatus> {
  const path = invocation.subject("The file to compile");
  if (invocation.operands.length > 1) usageError("xylem compile takes one file");
  const output = invocation.value("output") ?? usageError("xylem compile needs -o with the file to write");
  if (absolutePath(output) === absolutePath(path)) usageError(`-o would overwrite ${path}`);
  const [source, baseUri] = readProgram(path, invocation);
  if (isStored(source)) throw new Refusal(`${path} is compiled already`);
  writeFile(output, (await compiled(source, baseUri, invocation)).snapshot());
  return ExitStatus.Fine;
}

/** The language is told by the outermost element, whatever the file is called. */
async function compiled(
  source: Uint8Array,
  baseUri: string,
  invocation: CommandLine,
): Promise<{ snapshot(): Uint8Array }> {
  const resolve = programResolver(invocation);
  const root = evaluate("*", parseXml(source, { baseUri, resolve }));
  const is = (test: string): boolean => evaluate(test, root).boolean();
  const isRules = is("self::*:schema and not(@Q{http://www.w3.org/1999/XSL/Transform}version)");
  const language = is("self::xs:schema") ? "an XML Schema" : isRules ? "Schematron" : "a stylesheet";
  const misplaced = isRules ? STYLESHEET_OPTIONS.find((name) => invocation.has(name)) : undefined;
  if (misplaced !== undefined) usageError(`--${misplaced} applies only to a stylesheet, and this is ${language}`);
  if (language === "Schematron") {
    return compileSchematron(source, { baseUri, resolve, phase: invocation.value("phase") });
  }
  if (invocation.has("phase")) usageError(`--phase applies only to Schematron, and this is ${language}`);
  if (isRules) {
    return await openSchema([
      [source, baseUri],
      ...invocation.values("schema").map((path) => readProgram(path, invocation)),
    ], invocation);
  }
  return await openStylesheet(source, baseUri, invocation);
}
