/**
 * The public functions that make a stylesheet: from source, from stored bytes, and inside an expression.
 * @module
 */
import { contextOf, environmentOf } from "../api/environment.ts";
import { type AsyncOptions, runAsync } from "../api/hosting/asynchronous.ts";
import { guarded } from "../api/hosting/guarded.ts";
import { storedBytes } from "../api/hosting/stored_bytes.ts";
import { type FunctionLibrary, libraryOf } from "../api/library.ts";
import { misuse } from "../api/misuse.ts";
import { treeNodeOf, XmlNode, xmlNodeOf } from "../api/node.ts";
import type { Resolver } from "../api/options.ts";
import { fail } from "../base/error.ts";
import { retry } from "../base/retry.ts";
import { andThen } from "../base/suspension.ts";
import type { Resumable } from "../base/task.ts";
import { ExpressionCache } from "../compile/cache.ts";
import { BARE_CONTEXT, withTypes } from "../expr/static_context.ts";
import { DynamicCompiler } from "../run/dynamic/dynamic_compiler.ts";
import { Evaluation } from "../run/evaluation.ts";
import { TreeNode } from "../tree/node.ts";
import type { XmlInput } from "../xml/encoding.ts";
import type { XsltEnvironment } from "./compile/compilation.ts";
import { compileExecutable, TRANSFORM_FUNCTION } from "./compile/compile.ts";
import { transformFunction } from "./functions/transform_function.ts";
import { packageFinder } from "./packages/option.ts";
import { fetchModules } from "./read/module_documents.ts";
import type { Executable } from "./run/executable.ts";
import { readStylesheet } from "./stored/stylesheets.ts";
import { ParameterHost, refuseForeignNames, type RestoreStylesheetOptions, type StylesheetOptions } from "./options.ts";
import { type Stylesheet, stylesheetOf } from "./stylesheet.ts";

/**
 * Compiles an XSLT stylesheet. Static errors are thrown here, with their file and line.
 *
 * ```ts
 * import { parseXml } from "@xylem/xpath";
 * import { compileStylesheet } from "@xylem/xpath/xslt";
 *
 * const sheet = compileStylesheet(`<total xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
 *   <xsl:value-of select="sum(//@price)"/>
 * </total>`);
 * const shop = parseXml("<shop><item price='12'/><item price='4'/></shop>");
 * console.assert(sheet.transform(shop).serialize() === "<total>16</total>");
 * ```
 */
export function compileStylesheet(xsl: string | Uint8Array | XmlNode, options?: StylesheetOptions): Stylesheet {
  const { input, uri, environment, evaluation } = compilerInput(xsl, options ?? {});
  return stylesheetOf(evaluation.run(() => compileExecutable(input, uri, environment, evaluation)), options ?? {});
}

/** Like {@link compileStylesheet}, where `resolve` or `packages` returns promises, as with `fetch()`. */
export async function compileStylesheetAsync(
  xsl: string | Uint8Array | XmlNode,
  options?: StylesheetOptions & AsyncOptions,
): Promise<Stylesheet> {
  const taken = { ...options, staticParameters: { ...options?.staticParameters } };
  const { input, uri, environment, evaluation } = compilerInput(
    xsl instanceof Uint8Array ? new Uint8Array(xsl) : xsl,
    taken,
  );
  const compile = (): Resumable<Executable> =>
    andThen(
      fetchModules(() => input, uri, evaluation),
      () => retry(() => compileExecutable(input, uri, environment, evaluation)),
    );
  return stylesheetOf(await runAsync((work) => evaluation.run(work), compile, taken.signal), taken);
}

/**
 * Opens what {@link Stylesheet.snapshot} gave. It reads no file, and compiles each template when a run first reaches it.
 * Bytes that are cut short, corrupt or of a newer format throw `XYLM0005`.
 *
 * ```ts
 * import { compileStylesheet, restoreStylesheet } from "@xylem/xpath/xslt";
 *
 * const bytes = compileStylesheet(`<hi xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>`).snapshot();
 * console.assert(restoreStylesheet(bytes).snapshot().length === bytes.length);
 * ```
 */
export function restoreStylesheet(bytes: Uint8Array | ArrayBuffer, options?: RestoreStylesheetOptions): Stylesheet {
  const { principal, record, options: stored } = guarded(() => readStylesheet(storedBytes(bytes)));
  const { functions, collations, resolveModule, packages, optimize, limits, onWarning, schemas, loadSchema } =
    options ??
      {};
  if (stored.isSchemaAware && schemas === undefined && loadSchema === undefined) {
    fail("XTSE1650", "The stored stylesheet is schema-aware", {
      hint: "Give restoreStylesheet() the `schemas` and `loadSchema` that it was compiled with.",
    });
  }
  const dynamicEvaluation = options?.dynamicEvaluation === false ? false : stored.dynamicEvaluation;
  const resolve: Resolver = (uri, kind) => {
    const document = kind === "document" ? record.documents.get(uri) : undefined;
    return document && xmlNodeOf(document);
  };
  const given = { functions, collations, resolveModule, packages, optimize, limits, dynamicEvaluation };
  const { environment, evaluation } = compilerSetting({ ...stored, ...given, schemas, loadSchema, resolve });
  const compile = (): Executable =>
    compileExecutable(principal.node, principal.uri, { ...environment, lazy: true }, evaluation, record);
  return stylesheetOf(evaluation.run(compile), { onWarning });
}

function compilerInput(
  xsl: string | Uint8Array | XmlNode,
  options: StylesheetOptions,
): { input: XmlInput | TreeNode; uri: string | undefined; environment: XsltEnvironment; evaluation: Evaluation } {
  if (typeof xsl !== "string" && !(xsl instanceof Uint8Array) && !(xsl instanceof XmlNode)) {
    misuse("A stylesheet", "a string, a Uint8Array or an XmlNode", xsl);
  }
  refuseForeignNames(options, "staticParameters");
  const { environment, evaluation } = compilerSetting(options);
  const input = xsl instanceof XmlNode ? treeNodeOf(xsl) : xsl;
  const uri = environment.context.baseUri ?? (input instanceof TreeNode ? input.baseUri() : undefined);
  return { input, uri, environment, evaluation };
}

function compilerSetting(options: StylesheetOptions): { environment: XsltEnvironment; evaluation: Evaluation } {
  const { baseUri, functions, collations, resolveModule, dynamicEvaluation, optimize, limits, assertions } = options;
  const shared = environmentOf({ baseUri, functions, collations, resolveModule, dynamicEvaluation, optimize, limits });
  const { dialect, lenient, schemas, loadSchema, resolve } = options;
  // A stylesheet sees only the schemas that it imports.
  const scope = (schemas ?? loadSchema) === undefined
    ? undefined
    : contextOf({ schemas, loadSchema, resolve }).schemas?.unimported;
  if (![undefined, "1.0", "3.0"].includes(dialect)) misuse("The option dialect", '"1.0" or "3.0"', dialect);
  const environment = {
    ...shared,
    context: scope === undefined ? shared.context : withTypes({ ...shared.context, schemas: scope }),
    packages: packageFinder(options.packages),
    dialect,
    lenient,
    dynamicEvaluation,
    assertions,
  };
  const host = new ParameterHost({ resolve, variables: options.staticParameters }, limits);
  const evaluation = new Evaluation(host, new DynamicCompiler(environment, new ExpressionCache()));
  return { environment, evaluation };
}

/**
 * `fn:transform`, for the option `functions` of an XPath expression or a query. A stylesheet always has it.
 *
 * ```ts
 * import { evaluate, parseXml } from "@xylem/xpath";
 * import { transformLibrary } from "@xylem/xpath/xslt";
 *
 * const xsl = `<n xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xsl:expand-text="yes">{count(//*)}</n>`;
 * const result = evaluate("transform(map { 'stylesheet-text': $xsl, 'source-node': . })?output", parseXml("<a><b/></a>"), {
 *   variables: { xsl },
 *   functions: [transformLibrary],
 * });
 * console.assert(result.serialize() === "<n>2</n>");
 * ```
 */
export const transformLibrary: FunctionLibrary = libraryOf(TRANSFORM_FUNCTION, BARE_CONTEXT);

/** Like {@link transformLibrary}, with packages for `package-name` and `xsl:use-package`. */
export function transformLibraryWith(options: Pick<StylesheetOptions, "packages">): FunctionLibrary {
  return libraryOf(transformFunction(compileExecutable, packageFinder(options.packages)), BARE_CONTEXT);
}
