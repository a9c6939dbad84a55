/**
 * `xylem transform`.
 * @module
 */
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type { Input } from "../../mod.ts";
import { compileStylesheet, type ResultDocument, type TransformOptions } from "../xslt/mod.ts";
import { type CommandLine, usageError } from "./arguments.ts";
import { readNamed, reasonOf, resolveModule, uriOf } from "./files.ts";
import { forEachInput, readInputDocument } from "./inputs.ts";
import { printStream } from "./items.ts";
import { packagesAt } from "./packages.ts";
import { evaluateOptionsFor, variablesOf } from "./program.ts";
import { advise, ExitStatus, Refusal, tell } from "./terminal.ts";

export async function transform(invocation: CommandLine): Promise<ExitStatus> {
  const path = invocation.subject("The stylesheet's file");
  const [, file, extra] = invocation.operands;
  if (extra !== undefined) usageError("xylem transform takes one input at most");
  const shared = evaluateOptionsFor(invocation);
  const stylesheet = compileStylesheet(readNamed(path), {
    baseUri: uriOf(path),
    resolve: shared.resolve,
    resolveModule,
    packages: packagesAt(invocation.values("package")),
    staticParameters: variablesOf(invocation),
  });
  const directory = invocation.value("output-dir");
  const folder = directory === undefined ? undefined : uriOf(`${directory}/`);
  const options: TransformOptions = {
    ...shared,
    variables: variablesOf(invocation, stylesheet.parameterTypes),
    initialTemplate: invocation.value("template"),
    initialMode: invocation.value("mode"),
    baseOutputUri: folder,
    serialization: invocation.has("indent") ? { indent: true } : {},
    onMessage: (message) =>
      tell(message.children.every(({ kind }) => kind === "text") ? message.stringValue : `${message}`),
    onWarning: ({ message }) => advise(message),
    onDocument: (uri, document) => save(uri, document, folder),
  };
  const run = async (source?: Input): Promise<ExitStatus> => {
    await printStream(stylesheet.stream(source, options));
    return ExitStatus.Fine;
  };
  const needsNoInput = invocation.has("template") || (stylesheet.hasInitialTemplate && !invocation.has("mode"));
  if (file === undefined && needsNoInput) return await run();
  return await forEachInput(
    invocation.operands.slice(1),
    async (name) => run(await readInputDocument(name, invocation)),
  );
}

/** A stylesheet may write only where the user has said that it may. */
function save(uri: string, document: ResultDocument, folder: string | undefined): void {
  if (folder === undefined) {
    throw new Refusal(`To write the result document ${uri}, name a directory with --output-dir`);
  }
  const url = new URL(uri, folder);
  if (!url.href.startsWith(folder)) throw new Refusal(`The result document ${uri} is outside the output directory`);
  const [path, bytes] = [fileURLToPath(url), document.bytes()];
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, bytes);
  } catch (error) {
    throw new Refusal(`${path}: ${reasonOf(error)}`);
  }
}
