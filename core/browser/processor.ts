/**
 * `XSLTProcessor`, with the methods and the manners of the browser's.
 * @module
 */
import { evaluate } from "../api/evaluate.ts";
import { describeJs } from "../api/misuse.ts";
import type { Resolver } from "../api/options.ts";
import type { Input } from "../api/values.ts";
import type { Limits } from "../base/budget.ts";
import { XylemError } from "../base/error.ts";
import { type DomNode, isDomNode } from "../tree/dom/dom.ts";
import { compileStylesheet, compileStylesheetAsync, type Stylesheet } from "../xslt/mod.ts";
import { documentOfNode, type HostDocument } from "./host_dom.ts";
import { type SerializedResult, toDocument, toFragment } from "./results.ts";
import { baseUriOf, compileOptions, documentAround, runStylesheet } from "./running.ts";
import { fetchFromOrigin, requestFromOrigin } from "./same_origin.ts";

/** What the browser's `XSLTProcessor` has no need of. */
export interface ProcessorOptions {
  /** Supplies imports, and what `document()` reads, synchronously. Without it they cannot be read. */
  readonly resolve?: Resolver;
  /** Gets the error when a transformation fails and gives `null`. The default is `console.error`. It may throw. */
  readonly onError?: (error: XylemError) => void;
  /** The limits of each transformation. */
  readonly limits?: Limits;
}

function checkNode(node: DomNode, subject: string): void {
  if (!isDomNode(node)) throw new TypeError(`${subject} must be a DOM node, but is ${describeJs(node)}`);
}

function parameterKey(namespaceURI: string | null, localName: string): string {
  return namespaceURI ? `Q{${namespaceURI}}${localName}` : String(localName);
}

/** Transforms DOM nodes with an XSLT stylesheet. Every method but `importStylesheetAsync` is synchronous. */
export class XSLTProcessor {
  readonly #options: ProcessorOptions;
  readonly #parameters = new Map<string, string | DomNode>();
  /** As in a browser, the errors of a stylesheet show when it is used. */
  #stylesheet: (() => Stylesheet) | undefined;
  #resolve: Resolver | undefined;

  constructor(options: ProcessorOptions = {}) {
    this.#options = options;
  }

  /** Takes the stylesheet, as a document or an element. It is read when it is first used. */
  importStylesheet(style: DomNode): void {
    checkNode(style, "The stylesheet");
    const { resolve } = this.#options;
    let compiled: Stylesheet | undefined;
    this.#stylesheet = () =>
      compiled ??= compileStylesheet(documentAround(style), compileOptions(baseUriOf(style), resolve));
    this.#resolve = resolve;
  }

  /**
   * Like {@link importStylesheet}, but first fetches what the stylesheet imports and includes: through `resolve`, which
   * may return promises, or else from the page's own origin. It rejects if the stylesheet has an error.
   */
  async importStylesheetAsync(style: DomNode, { resolve }: { readonly resolve?: Resolver } = {}): Promise<void> {
    checkNode(style, "The stylesheet");
    const own = this.#options.resolve;
    const reader = resolve ?? (own === undefined || own === requestFromOrigin ? fetchFromOrigin : own);
    const compiled = await compileStylesheetAsync(documentAround(style), compileOptions(baseUriOf(style), reader));
    this.#stylesheet = () => compiled;
    this.#resolve = own ?? resolve;
  }

  /** The result as a fragment that belongs to `output`, or `null` if the transformation fails. */
  transformToFragment<Fragment>(
    source: DomNode,
    output: DomNode & { createDocumentFragment(): Fragment },
  ): Fragment | null {
    checkNode(output, "The output document");
    const owner = output as DomNode as HostDocument;
    const method = owner.contentType === "text/html" ? "html" : undefined;
    return this.#transform(source, method, (markup) => toFragment(markup, owner)) as Fragment | null;
  }

  /** The result as a new document of the source's DOM, or `null` if the transformation fails. */
  transformToDocument<Result extends DomNode = DomNode>(source: DomNode): Result | null {
    return this.#transform(source, undefined, (markup) => toDocument(markup, documentOfNode(source))) as Result | null;
  }

  /** Sets a parameter of the stylesheet. A node stays a node, and any other value becomes a string. */
  setParameter(namespaceURI: string | null, localName: string, value: unknown): void {
    this.#parameters.set(parameterKey(namespaceURI, localName), isDomNode(value) ? value : String(value));
  }

  /** The value that was set, or `null`. */
  getParameter(namespaceURI: string | null, localName: string): string | DomNode | null {
    return this.#parameters.get(parameterKey(namespaceURI, localName)) ?? null;
  }

  /** Gives a parameter its default again. */
  removeParameter(namespaceURI: string | null, localName: string): void {
    this.#parameters.delete(parameterKey(namespaceURI, localName));
  }

  /** Gives every parameter its default again. */
  clearParameters(): void {
    this.#parameters.clear();
  }

  /** Forgets the stylesheet and the parameters. */
  reset(): void {
    this.#stylesheet = undefined;
    this.clearParameters();
  }

  #transform(
    source: DomNode,
    method: "html" | undefined,
    build: (markup: SerializedResult) => DomNode,
  ): DomNode | null {
    checkNode(source, "The source");
    if (this.#stylesheet === undefined) return null;
    const { limits, onError = ({ message }) => console.error(message) } = this.#options;
    try {
      const stylesheet = this.#stylesheet();
      const options = { resolve: this.#resolve, limits, variables: this.#variables(stylesheet) };
      return build(runStylesheet(stylesheet, source, options, method));
    } catch (error) {
      if (!(error instanceof XylemError)) throw error;
      onError(error);
      return null;
    }
  }

  #variables({ parameterTypes }: Stylesheet): Record<string, Input> {
    // Chromium and Safari ignore the namespace, so pages pass one that the stylesheet does not have.
    const local = [...this.#parameters].map(([key, value]) => [key.replace(/^Q\{.*\}/s, ""), value] as const);
    return Object.fromEntries([...local, ...this.#parameters].map(([key, value]) => {
      // A parameter that declares a type casts the string to it.
      const isCast = typeof value === "string" && /^xs:/.test(parameterTypes[key] ?? "");
      return [key, isCast ? evaluate("xs:untypedAtomic(.)", value) : value];
    }));
  }
}

/**
 * Defines the global `XSLTProcessor` if there is none, and says whether it did. `options` are for every processor that
 * is made with it.
 */
export function install(options?: ProcessorOptions): boolean {
  if ((globalThis as { XSLTProcessor?: unknown }).XSLTProcessor !== undefined) return false;
  const value = options === undefined ? XSLTProcessor : class extends XSLTProcessor {
    constructor(own?: ProcessorOptions) {
      super({ ...options, ...own });
    }
  };
  Object.defineProperty(value, "name", { value: "XSLTProcessor" });
  Object.defineProperty(globalThis, "XSLTProcessor", { value, writable: true, configurable: true });
  return true;
}
