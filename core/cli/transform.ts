/**
 * `xylem transform`.
 * @module
 */
import { isAbsolute, posix } from "node:path";
import { compile, evaluate, type Expression, type Input, parseXml, type XmlNode, XylemError } from "../../mod.ts";
import { compileStylesheet, restoreStylesheet, type Stylesheet, type TransformOptions } from "../xslt/mod.ts";
import { type CommandLine, usageError } from "./arguments.ts";
import { Destination } from "./destination.ts";
import { isStored, resolveModule, workingUri } from "./files.ts";
import { forEachInput, type InputDocument, readInputDocument, STANDARD_INPUT } from "./input/inputs.ts";
import { htmlFunctions, loadHtmlFunctions } from "./input/html_input.ts";
import { packagesAt } from "./packages.ts";
import { adviseOnNumerals, ANY_SIZE, evaluateOptionsFor, variablesOf } from "./program.ts";
import { programResolver, readProgram } from "./resources.ts";
import { loadSchemas, requireSchemas, schemaOptions, validated } from "./schemas.ts";
import { ExitStatus, tell, warn, withPaths } from "./terminal.ts";

/** Whether a document names a stylesheet, and is not one itself. */
const NAMES_STYLESHEET = `processing-instruction(xml-stylesheet)[matches(., 'type\\s*=\\s*.[^"'']*(xsl|xml)')]
  and not(*/(self::Q{http://www.w3.org/1999/XSL/Transform}* | @Q{http://www.w3.org/1999/XSL/Transform}version))`;

const NEEDS_SCHEMAS = ["XTSE1650", "XTSE1660"];

const DEPTH_HINT = "\nIf the recursion is meant to go so deep, raise the limit with --maxdepth.";

export async function transform(invocation: CommandLine): Promise<ExitStatus> {
  const path = invocation.subject("The stylesheet's file");
  const files = invocation.operands.slice(1);
  const destination = new Destination(invocation);
  if (destination.file !== undefined && files.length > 1) usageError("-o FILE takes the result of one input only");
  const [bytes, baseUri] = path === STANDARD_INPUT ? [undefined, workingUri()] : readProgram(path, invocation);
  const own = bytes === undefined || (files.length === 0 && namesStylesheet(bytes, baseUri, invocation))
    ? await readInputDocument(path, invocation.with("input", "xml").without("schema")) as XmlNode
    : undefined;
  await loadHtmlFunctions(bytes ?? String(own));
  const stylesheet = await openStylesheet(own ?? bytes!, baseUri, invocation);
  const options = transformOptions(invocation, destination);
  const run = async (source?: InputDocument, name: string = path): Promise<ExitStatus> => {
    const variables = parametersOf(invocation, stylesheet, source);
    const mapEntityUri = stylesheet.dialect === "1.0" ? (uri: string) => asPath(uri, name) : undefined;
    try {
      await destination.writePrincipal(stylesheet.stream(source, { ...options, variables, mapEntityUri }));
    } catch (error) {
      if (error instanceof XylemError && error.description.includes('the limit "depth"')) error.message += DEPTH_HINT;
      throw error;
    }
    return ExitStatus.Fine;
  };
  if (own !== undefined && files.length === 0 && evaluate(NAMES_STYLESHEET, own).boolean()) {
    return await run(await validated(own, invocation, false));
  }
  const needsNoInput = invocation.has("template") || (stylesheet.hasInitialTemplate && !invocation.has("mode"));
  if (files.length === 0 && needsNoInput) return await run();
  return await forEachInput(files, async (name) => run(await readInputDocument(name, invocation), name));
}

/** Compiles a stylesheet, or restores one that `xylem compile` stored. */
export async function openStylesheet(
  program: Uint8Array | XmlNode,
  baseUri: string,
  invocation: CommandLine,
): Promise<Stylesheet> {
  await loadSchemas(invocation);
  try {
    return compileOrRestore(program, baseUri, invocation);
  } catch (error) {
    // Any of its modules may be the one that needs the validator.
    if (!(error instanceof XylemError) || !NEEDS_SCHEMAS.includes(error.code) || schemaOptions.schemas) throw error;
    await requireSchemas(invocation);
    return compileOrRestore(program, baseUri, invocation);
  }
}

function compileOrRestore(program: Uint8Array | XmlNode, baseUri: string, invocation: CommandLine): Stylesheet {
  const packages = packagesAt(invocation.values("package"));
  const options = { ...schemaOptions, resolveModule, packages, functions: [...htmlFunctions], onWarning: warn };
  if (program instanceof Uint8Array && isStored(program)) return restoreStylesheet(program, options);
  const [resolve, staticParameters] = [programResolver(invocation), parametersOf(invocation)];
  return compileStylesheet(program, { ...options, baseUri, resolve, staticParameters, lenient: "1.0" });
}

/** A file that cannot be parsed is taken for a stylesheet, whose compiler then says what is wrong. */
function namesStylesheet(bytes: Uint8Array, baseUri: string, invocation: CommandLine): boolean {
  // Until it is known to be a stylesheet, its entities are read only to find that out, and nothing is said of them.
  const resolve = programResolver(invocation.with("novalid", ""));
  try {
    return evaluate(NAMES_STYLESHEET, parseXml(bytes, { baseUri, resolve })).boolean();
  } catch (error) {
    if (error instanceof XylemError) return false;
    throw error;
  }
}

function transformOptions(invocation: CommandLine, destination: Destination): TransformOptions {
  const depth = invocation.value("maxdepth");
  if (depth !== undefined && !/^\d+$/.test(depth)) usageError(`--maxdepth takes a number, not "${depth}"`);
  return {
    ...evaluateOptionsFor(invocation),
    limits: { ...ANY_SIZE, depth: depth === undefined ? undefined : Number(depth) },
    initialTemplate: invocation.value("template"),
    initialMode: invocation.value("mode"),
    baseOutputUri: destination.baseUri,
    serialization: invocation.has("indent") ? { indent: true } : {},
    onMessage: (message) =>
      tell(message.children.every(({ kind }) => kind === "text") ? message.stringValue : `${message}`),
    onWarning: warn,
    onDocument: (uri, document) => destination.saveDocument(uri, document.bytes()),
  };
}

/** xsltproc gives a local entity as a path, which is relative if the source was named by a relative one. */
function asPath(uri: string, source: string): string {
  if (!uri.startsWith("file:///")) return uri;
  const { pathname } = new URL(uri);
  return isAbsolute(source) ? pathname : posix.relative(new URL(".", workingUri()).pathname, pathname);
}

/** Before there is a stylesheet, these are the static parameters, which cannot depend on the source. */
function parametersOf(invocation: CommandLine, stylesheet?: Stylesheet, source?: InputDocument): Record<string, Input> {
  const types = stylesheet?.parameterTypes ?? {};
  if (stylesheet !== undefined) adviseOnNumerals(invocation, types);
  // The prefix of a name is the stylesheet's, so only its local part can be compared.
  const keyOf = (name: string): string =>
    (/^[^{]+:/.test(name) && Object.keys(types).find((key) => key.endsWith(`}${name.split(":")[1]}`))) || name;
  const parameters = variablesOf(invocation, types);
  for (const [name, text] of invocation.couples("stringparam")) {
    parameters[keyOf(name)] = /^xs:(?!string)/.test(types[keyOf(name)]) ? evaluate("xs:untypedAtomic(.)", text) : text;
  }
  for (const [name, text] of invocation.couples("param")) {
    const expression = parameterExpression(name, text, stylesheet?.dialect === "1.0");
    if (source === undefined && expression.dependencies.focus && stylesheet === undefined) continue;
    parameters[keyOf(name)] = expression.evaluate(source, evaluateOptionsFor(invocation));
  }
  return parameters;
}

function parameterExpression(name: string, text: string, xpath1: boolean): Expression {
  try {
    return compile(text, { xpath1, baseUri: workingUri() });
  } catch (error) {
    if (!(error instanceof XylemError)) throw error;
    return usageError(`--param ${name}: ${withPaths(error.message)}`, "It takes XPath. For text, use --stringparam.");
  }
}
