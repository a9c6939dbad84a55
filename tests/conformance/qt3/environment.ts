import { existsSync } from "node:fs";
import {
  type CompileOptions,
  evaluate,
  type EvaluateOptions,
  parseXml,
  type Sequence,
  type XmlNode,
} from "../../../mod.ts";
import { compileSchema, type Schema } from "../../../core/schema/mod.ts";
import type { Entry } from "./catalog.ts";
import { CLOCK } from "../suites.ts";

type Resolve = NonNullable<EvaluateOptions["resolve"]>;

const CASE_BLIND = "http://www.w3.org/2010/09/qt-fots-catalog/collation/caseblind";

export function compareCaseBlind(a: string, b: string): number {
  const [left, right] = [a.toLowerCase(), b.toLowerCase()];
  return left < right ? -1 : left > right ? 1 : 0;
}

export function readFile(uri: string): Uint8Array | undefined {
  const file = uri.startsWith("file:///") ? URL.parse(uri) : null;
  return file !== null && existsSync(file) && Deno.statSync(file).isFile ? Deno.readFileSync(file) : undefined;
}

/** Documents are immutable, so cases share them. */
const parsed = new Map<string, XmlNode>();
const compiled = new Map<string, Schema>();

/** The static and dynamic context that a case's `environment` and `module` elements describe. */
export class Environment {
  readonly #entries: readonly Entry[];
  readonly #baseUri: string | undefined;
  /** What the updates so far have made, by URI. */
  readonly #updated = new Map<string, XmlNode>();

  /** `entries` are the modules and the children of the environment; `query` is the file that the query is in. */
  constructor(entries: readonly Entry[], query: URL, readonly hasSchemas: boolean = false) {
    this.#entries = entries;
    const baseUri = this.#all("static-base-uri")[0]?.attribute("uri") ?? query.href;
    this.#baseUri = baseUri === "#UNDEFINED" ? undefined : baseUri;
  }

  /** What the query shares with the expressions in its parameters and assertions. */
  get sharedOptions(): CompileOptions & EvaluateOptions {
    const bindings = this.#all("namespace").map((entry) => [entry.attribute("prefix"), entry.attribute("uri")]);
    const schemas = this.hasSchemas ? this.#schemas() : undefined;
    return {
      baseUri: this.#baseUri,
      namespaces: Object.fromEntries(bindings),
      resolve: this.resolve,
      schemas,
      ...CLOCK,
    };
  }

  /** A case that is written for XPath too has no prolog, and expects the schemas of its environment to be in scope. */
  withImports(query: string, language: "xpath" | "xquery"): string {
    if (language === "xpath" || /\b(import|xquery|module)\s/.test(query)) return query;
    const namespaces = new Set(this.#all("schema").map((entry) => entry.attribute("uri") ?? ""));
    return [...namespaces].map((uri) => `import schema "${uri}"; `).join("") + query;
  }

  /** The documents of an environment are one schema, since they may import each other without saying from where. */
  #schemas(): Schema[] {
    const files = this.#all("schema").flatMap(({ file }) => file?.href ?? []);
    if (files.length === 0) return [];
    const key = files.join(" ");
    if (!compiled.has(key)) {
      compiled.set(
        key,
        compileSchema(files.map((baseUri) => ({ source: readFile(baseUri)!, baseUri })), { resolve: readFile }),
      );
    }
    return [compiled.get(key)!];
  }

  compileOptions(language: "xpath" | "xquery"): CompileOptions {
    const { baseUri, namespaces, schemas, resolve } = this.sharedOptions;
    const undeclared = this.#variables().filter(([, entry]) => language === "xpath" || !entry.flag("declared"));
    return {
      language,
      baseUri,
      namespaces,
      ...schemas && { schemas, loadSchema: compileSchema, resolve },
      variableTypes: Object.fromEntries(undeclared.map(([name, entry]) => [name, entry.attribute("as") ?? "item()*"])),
      collations: { [CASE_BLIND]: compareCaseBlind },
      defaultCollation: this.#all("collation").find((entry) => entry.flag("default"))?.attribute("uri"),
      decimalFormats: Object.fromEntries(this.#all("decimal-format").map(decimalFormat)),
      resolveModule: (namespace, hints) => this.#modules(namespace, hints),
    };
  }

  evaluateOptions(): EvaluateOptions {
    const variables = Object.fromEntries(this.#variables().map(([name, entry]) => [name, this.#valueOf(entry)]));
    return { variables, resolve: this.resolve, ...CLOCK };
  }

  /** In the update suite, the queries after the first have the mutable document as their context item. */
  contextItem(isFirstQuery: boolean): XmlNode | Sequence | undefined {
    const sources = this.#all("source");
    const entry = this.#all("context-item")[0] ?? sources.find((source) => source.attribute("role") === ".") ??
      (isFirstQuery ? undefined : sources.find((source) => source.flag("mutable")));
    return entry && this.#valueOf(entry);
  }

  /** Makes changed and stored documents the ones that later queries see. */
  commit(documents: readonly XmlNode[]): void {
    for (const document of documents) if (document.documentUri) this.#updated.set(document.documentUri, document);
  }

  readonly resolve: Resolve = (uri, kind) => {
    if (kind === "collection" || kind === "uri-collection") return this.#collection(uri, kind === "uri-collection");
    if (kind === "document" && this.#updated.has(uri)) return this.#updated.get(uri);
    const members = this.#all("collection").flatMap((collection) => collection.children("source"));
    const entry = [...this.#all("resource"), ...this.#all("source"), ...members].find((it) => this.#uriOf(it) === uri);
    if (entry === undefined) return readFile(uri);
    // A source that the query gets in some other way too must be the same node. Any other may be ill-formed on purpose.
    const isShared = entry.attribute("role") !== undefined || members.includes(entry) || isValidated(entry);
    if (kind === "document" && isShared) return this.#document(entry);
    const bytes = Deno.readFileSync(entry.file!);
    const encoding = entry.attribute("encoding");
    return encoding === undefined ? bytes : { bytes, encoding };
  };

  #all(kind: string): Entry[] {
    return this.#entries.filter((entry) => entry.kind === kind);
  }

  #variables(): [name: string, entry: Entry][] {
    return this.#entries.flatMap((entry) => {
      const name = entry.kind === "param" ? entry.attribute("name") : entry.attribute("role")?.match(/^\$(.+)/)?.[1];
      return name === undefined ? [] : [[entry.expand(name), entry]];
    });
  }

  #valueOf(entry: Entry): XmlNode | Sequence {
    return entry.kind === "source"
      ? this.#document(entry)
      : evaluate(entry.attribute("select")!, undefined, this.sharedOptions);
  }

  #uriOf(entry: Entry): string {
    const uri = entry.attribute("uri") ?? entry.file!.href;
    return uri === "" || URL.canParse(uri) ? uri : URL.parse(uri, this.#baseUri)?.href ?? uri;
  }

  #document(source: Entry): XmlNode {
    const baseUri = this.#uriOf(source);
    const schemaFiles = isValidated(source) ? this.#all("schema").map(({ file }) => file) : [];
    const key = `${source.file} ${baseUri} ${schemaFiles}`;
    if (!parsed.has(key)) {
      const document = parseXml(Deno.readFileSync(source.file!), { baseUri, resolve: readFile });
      parsed.set(key, schemaFiles.length > 0 ? this.#schemas()[0].validate(document) : document);
    }
    return this.#updated.get(baseUri) ?? parsed.get(key)!;
  }

  #collection(uri: string, wantsUris: boolean): string[] | XmlNode[] | Sequence | undefined {
    const collection = this.#all("collection").find((entry) => this.#uriOf(entry) === uri);
    if (collection === undefined) return undefined;
    const sources = collection.children("source");
    const queries = collection.children("query");
    if (wantsUris) {
      return [...sources, ...queries.filter((query) => query.attribute("uri"))].map((entry) => this.#uriOf(entry));
    }
    if (queries.length === 0) return sources.map((source) => this.#document(source));
    const options = { ...this.sharedOptions, baseUri: collection.base.href };
    return evaluate(queries.map((query) => `(${query.text})`).join(","), undefined, options);
  }

  #modules(namespace: string, hints: readonly string[]): { source: string; baseUri: string }[] | undefined {
    const modules = this.#all("module").filter((entry) => entry.attribute("uri") === namespace)
      .map((entry) => ({ source: entry.text, baseUri: entry.attribute("location") ?? entry.file!.href }));
    const hinted = modules.filter(({ baseUri }) => hints.includes(baseUri));
    return hinted.length > 0 ? hinted : modules.length > 0 ? modules : undefined;
  }
}

function isValidated(source: Entry): boolean {
  return (source.attribute("validation") ?? "skip") !== "skip";
}

function decimalFormat(entry: Entry): [name: string, properties: Record<string, string>] {
  const properties = entry.element.attributes.filter(({ name, namespaceURI }) => name !== "name" && !namespaceURI);
  return [entry.expand(entry.attribute("name") ?? ""), Object.fromEntries(properties.map((it) => [it.name, it.value]))];
}
