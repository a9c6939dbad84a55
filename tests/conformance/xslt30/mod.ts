/**
 * The W3C suite for XSLT 3.0.
 * @module
 */
import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { filesOfCollection } from "../../../core/cli/input/collections.ts";
import { compileSchema, type Schema } from "../../../core/schema/mod.ts";
import { compileStylesheet, type TransformOptions } from "../../../core/xslt/mod.ts";
import { evaluate, parseXml, type Resolver, type Sequence, type XmlNode } from "../../../mod.ts";
import { attempt, type Result } from "../qt3/assertions.ts";
import { Entry } from "../qt3/catalog.ts";
import { compareCaseBlind, readFile } from "../qt3/environment.ts";
import { brief, catalogSet, expectation, show } from "../qt3/mod.ts";
import { CLOCK, type Outcome, type Settings, type TestSet } from "../suites.ts";
import { type Extras, holdsOfTransformation } from "./assertions.ts";
import { isSwitchedOff, isValidated, needsSchemas, reasonToSkip } from "./dependencies.ts";

const CASE_BLIND = "http://www.w3.org/xslts/collation/caseblind";
const UNLOCATED_IMPORTS = `doc($uri)/*/*:import-schema[not(*)]
  [not(resolve-uri(@schema-location, $uri)[doc-available(.)] ! doc(.)/*/string(@targetNamespace) = string(@namespace))]
  /string(@namespace)`;

/** The documents of an environment are one schema, since they may import each other without saying from where. */
function schemaOf(entries: readonly Entry[]): Schema {
  const sources = entries.map(({ file }) => ({ source: Deno.readFileSync(file!), baseUri: file }));
  return compileSchema(sources, { resolve: readFile });
}

/** The suite does not expect the names of entities to be checked, as `Schema.validate` does and XQuery does not. */
function typed(document: XmlNode, schema: Schema): XmlNode {
  if (schema.check(document).valid) return schema.validate(document);
  const query = `import schema "${evaluate("namespace-uri(*)", document).string()}"; validate { . }`;
  return evaluate(query, document, { language: "xquery", schemas: [schema] }).at(0) as XmlNode;
}

export function xsltTestSets({ directory, optimize }: Settings): TestSet[] {
  const catalog = Entry.read(pathToFileURL(`${directory}/xslt30/catalog.xml`));
  return catalog.children("test-set").map((entry) =>
    catalogSet(entry.attribute("name")!, entry.file!, (set) => {
      const environments = [set, catalog].flatMap((each) => each.children("environment"));
      const shared = dependenciesOf(set);
      return (testCase) => run(testCase, environments, [...shared, ...dependenciesOf(testCase)], optimize);
    })
  );
}

function dependenciesOf(entry: Entry): Entry[] {
  return entry.children("dependencies").flatMap((each) => each.children());
}

function run(testCase: Entry, environments: readonly Entry[], dependencies: Entry[], optimize: boolean): Outcome {
  const [declared] = testCase.children("environment");
  const reference = declared?.attribute("ref");
  const environment = reference === undefined
    ? declared
    : environments.find((it) => it.attribute("name") === reference);
  const parts = [...testCase.children("test")[0].children(), ...environment?.children() ?? []];
  const [assertion] = testCase.children("result")[0].children();
  const reason = reasonToSkip(dependencies, assertion);
  if (reason !== undefined) return { verdict: "skip", reason };
  const inputs = [...parts.filter(({ kind }) => kind !== "output"), assertion, ...assertion.descendants()];
  const absent = inputs.find(({ file }) => file !== undefined && !existsSync(file));
  if (absent !== undefined) return { verdict: "absent", reason: absent.file!.href };
  const modules = parts.filter(({ kind }) => kind === "stylesheet" || kind === "package");

  const baseOutputUri = parts.find(({ kind }) => kind === "output")?.attribute("file") ?? "results/output.xml";
  const extras: Extras = {
    baseOutputUri: new URL(baseOutputUri, testCase.base).href,
    documents: new Map(),
    messages: [],
    warnings: [],
    schemas: () => [schemaOf(parts.filter(({ kind }) => kind === "schema"))],
  };
  const principal = modules.find((module) => module.attribute("role") !== "secondary") ??
    parts.find((part) => part.flag("defines-stylesheet"))!;
  const transformation = new Run(parts, dependencies, optimize, needsSchemas(dependencies, parts, assertion));
  const result = transformation.result(principal, extras, baseOutputUri === "#absent");
  let fault = "";
  try {
    if (holdsOfTransformation(assertion, result, extras)) return { verdict: "pass" };
  } catch (error) {
    if (error !== result) fault = `\nchecking: ${brief(String(error))}`;
  }
  if (transformation.lacking !== undefined) return { verdict: "absent", reason: transformation.lacking };
  const actual = "serialize" in result ? attempt(() => result.serialize()) : result;
  return {
    verdict: "fail",
    reason: `sheet:    ${principal.file!.pathname}\nexpected: ${brief(expectation(assertion))}\n` +
      `actual:   ${brief(typeof actual === "string" ? actual : show(actual))}${fault}`,
  };
}

/** The transformation that the children of a case's `test` and `environment` describe. */
class Run {
  /** A file that the stylesheet read, in a folder that this copy of the suite leaves out. */
  lacking: string | undefined;
  readonly #documents = new Map<string, XmlNode>();
  readonly #validated = new Map<Entry, XmlNode>();

  constructor(
    readonly parts: readonly Entry[],
    readonly dependencies: readonly Entry[],
    readonly optimize: boolean,
    readonly hasSchemas: boolean,
  ) {}

  result(principal: Entry, extras: Extras, lacksOutputUri: boolean): Result {
    // An error in the environment is outside `attempt`, so that it cannot pass for the one that the case expects.
    const entry = this.#all("source").find((source) => source.attribute("role") === ".");
    const source = entry && this.#select(entry, this.#document(entry));
    const [[template], [mode], [call]] = ["template", "mode", "function"].map((kind) => this.#all(`initial-${kind}`));
    const start = (template ?? mode)?.children("param") ?? [];
    const parameters = this.#all("param");
    const [output] = this.#all("output");
    const serializes = output?.flag("serialize") ?? false;
    const options: TransformOptions = {
      ...CLOCK,
      resolve: this.#resolve,
      variables: this.#values(parameters.filter((parameter) => !parameter.flag("static"))),
      initialTemplate: template?.expand(
        template.attribute("name") ?? "Q{http://www.w3.org/1999/XSL/Transform}initial-template",
      ),
      initialMode: mode?.expand(mode.attribute("name")!),
      initialSelection: mode?.attribute("select") && this.#select(mode, source),
      templateParameters: this.#values(start.filter((parameter) => !parameter.flag("tunnel"))),
      tunnelParameters: this.#values(start.filter((parameter) => parameter.flag("tunnel"))),
      baseOutputUri: lacksOutputUri ? undefined : extras.baseOutputUri,
      buildTree: serializes && output.attribute("tree") === undefined ? undefined : output?.flag("tree", true) ?? true,
      onMessage: (message) => extras.messages.push(message),
      onWarning: (warning) => extras.warnings.push(warning.message),
      onDocument: (uri, document) => extras.documents.set(uri, document),
    };
    const args = call?.children("param").map((parameter) => this.#select(parameter));
    const staticParameters = this.#values(parameters.filter((parameter) => parameter.flag("static")));
    const schemas = this.hasSchemas ? { schemas: this.#unlocatedSchemas(), loadSchema: compileSchema } : {};
    return attempt(() => {
      const sheet = compileStylesheet(Deno.readFileSync(principal.file!), {
        baseUri: principal.file,
        resolve: this.#resolve,
        resolveModule: (namespace) => this.#all("resource").find((it) => it.attribute("uri") === namespace)?.text,
        packages: this.#all("package").filter((entry) => entry !== principal)
          .map(({ file }) => ({ source: Deno.readFileSync(file!), baseUri: file })),
        staticParameters,
        ...schemas,
        dialect: "3.0",
        collations: { [CASE_BLIND]: compareCaseBlind },
        dynamicEvaluation: !isSwitchedOff("dynamic_evaluation", this.dependencies),
        assertions: !isSwitchedOff("enable_assertions", this.dependencies),
        optimize: this.optimize,
      });
      const result = call
        ? sheet.call(call.expand(call.attribute("name")!), args, options)
        : sheet.transform(source, options);
      if (serializes) result.serialize();
      return result;
    });
  }

  #all(kind: string): Entry[] {
    return this.parts.filter((part) => part.kind === kind);
  }

  /** Those of the environment's schemas that a stylesheet imports without saying truly where they are. */
  #unlocatedSchemas(): Schema[] {
    const wanted = [...this.#all("stylesheet"), ...this.#all("package")].flatMap(({ file }) =>
      evaluate(UNLOCATED_IMPORTS, undefined, { variables: { uri: file!.href }, resolve: readFile })
        .map(String)
    );
    const entries = this.#all("schema").filter(({ file }) =>
      wanted.includes(evaluate("string(*/@targetNamespace)", parseXml(Deno.readFileSync(file!))).string())
    );
    return entries.length === 0 ? [] : [schemaOf(entries)];
  }

  #select(entry: Entry, context?: XmlNode | Sequence): Sequence {
    const options = { namespaces: entry.namespaces(), baseUri: entry.base, resolve: this.#resolve, ...CLOCK };
    return evaluate(entry.attribute("select") ?? ".", context, options);
  }

  #values(parameters: readonly Entry[]): Record<string, Sequence> {
    return Object.fromEntries(parameters.map((each) => [each.expand(each.attribute("name")!), this.#value(each)]));
  }

  /** A parameter that names an atomic type is supplied as a value of that type. */
  #value(parameter: Entry): Sequence {
    const [value, type] = [this.#select(parameter), parameter.attribute("as") ?? ""];
    return /^xs:\w+$/.test(type) ? evaluate(`$value cast as ${type}`, null, { variables: { value } }) : value;
  }

  /** A member of a collection, which may be the element that a fragment identifier names. */
  #member(source: Entry): XmlNode | Sequence | undefined {
    const [document, id] = [this.#document(source), source.file?.hash.slice(1)];
    return id ? evaluate("id($id)", document, { variables: { id } }) : document;
  }

  #document(source: Entry): XmlNode | undefined {
    const document = this.#parsed(source);
    const all = this.#all("schema").filter((entry) => entry.attribute("role") !== "secondary");
    const own = all.filter((entry) => entry.attribute("role") === "source-reference");
    const isImplied = own.length > 0 && source.attribute("role") === "." && !source.attribute("validation");
    if (document === undefined || !this.hasSchemas || !(isValidated(source) || isImplied)) return document;
    if (!this.#validated.has(source)) {
      this.#validated.set(source, typed(document, schemaOf(own.length > 0 ? own : all)));
    }
    return this.#validated.get(source);
  }

  #parsed(source: Entry): XmlNode | undefined {
    const { file, base } = source;
    const [content] = source.children("content");
    const options = { resolve: readFile, stripIgnorableWhitespace: true, xinclude: source.flag("xinclude") };
    if (file === undefined) return content && parseXml(content.text, { ...options, baseUri: base.href });
    const known = this.#documents.get(file.href) ??
      parseXml(Deno.readFileSync(file), { ...options, baseUri: file.href });
    this.#documents.set(file.href, known);
    return known;
  }

  readonly #resolve: Resolver = (uri, kind) => {
    const isNamed = (entry: Entry): boolean => {
      const written = entry.attribute("uri");
      return written !== undefined && (written === uri || URL.parse(written, entry.base)?.href === uri);
    };
    if (kind.endsWith("collection")) {
      const sources = this.#all("collection").find(isNamed)?.children("source");
      // A directory with a query is answered as the command line answers it.
      if (sources === undefined && kind === "uri-collection" && uri.includes("?")) return filesOfCollection(uri, "*");
      return sources?.map((source) => kind === "collection" ? this.#member(source) : source.file!.href);
    }
    const entry = [...this.#all("source"), ...this.#all("resource")].find(isNamed);
    if (/\/strm\//.test(uri) && !existsSync(new URL(".", uri))) this.lacking = uri;
    if (entry?.file === undefined || (kind === "document" && isValidated(entry))) {
      return entry === undefined ? readFile(uri) : this.#document(entry);
    }
    const [bytes, encoding] = [Deno.readFileSync(entry.file), entry.attribute("encoding")];
    return encoding === undefined ? bytes : { bytes, encoding };
  };
}
