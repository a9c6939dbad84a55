/**
 * Reading the files that rules are written in.
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import { readerOptions } from "../documents.ts";
import { awaitHost } from "../hosting/host_calls.ts";
import { askResolver } from "../hosting/text_resource.ts";
import { misuse } from "../misuse.ts";
import { treeNodeOf, XmlNode, xmlNodeOf } from "../node.ts";
import type { CompileOptions, Resolver } from "../options.ts";
import { reword, XylemError } from "../../base/error.ts";
import { settle } from "../../base/retry.ts";
import { resolveAgainst } from "../../base/uri.ts";
import { trimWhitespace } from "../../base/whitespace.ts";
import type { TextResource } from "../../expr/dynamic_context.ts";
import { TreeNode } from "../../tree/node.ts";
import type { NodeTable } from "../../tree/table.ts";
import { parseDocument } from "../../xml/parse.ts";
import { SourceElement } from "../../xml/source_element.ts";

/** How rules are read. */
export interface RulesOptions extends Pick<CompileOptions, "functions" | "limits" | "optimize"> {
  /** The URI of the rule file, against which those of the files that it names are resolved. */
  readonly baseUri?: string | URL;
  /** Supplies the files that the rules include or import, with the kind `"document"`. Without it none is read. */
  readonly resolve?: Resolver;
}

const MOST_FILES = 5000;

/** The files of one compilation. Each is read once. */
export class RuleFiles {
  readonly #roots: Map<string | undefined, TreeNode | undefined>;

  /** Where the files are that came as nodes with no URI of their own. */
  readonly #uris = new Map<NodeTable, string | undefined>();

  /** It may begin with those of an earlier compilation. */
  constructor(readonly options: RulesOptions, earlier?: RuleFiles | RuleFiles["files"]) {
    this.#roots = new Map(earlier instanceof RuleFiles ? earlier.#roots : earlier);
    for (const [uri, root] of this.files) this.#uris.set(root.table, uri);
  }

  /** The outermost element of the first file. */
  get main(): TreeNode {
    return this.#roots.values().next().value!;
  }

  /** Takes a file from the caller, and returns its outermost element. */
  add(source: string | Uint8Array | XmlNode, baseUri: string | URL | undefined = this.options.baseUri): TreeNode {
    const isText = typeof source === "string" || source instanceof Uint8Array;
    if (!isText && !(source instanceof XmlNode)) misuse("The rules", "a string or a Uint8Array", source);
    const root = isText ? this.#parse(source, baseUri?.toString()) : outermost(source);
    const uri = baseUri?.toString() ?? (isText ? undefined : root.baseUri());
    this.#roots.set(uri, root);
    if (!isText && root.baseUri() === undefined) this.#uris.set(root.table, uri);
    return root;
  }

  /** The outermost elements of those that have been read, by URI, from the first on. */
  get files(): ReadonlyMap<string | undefined, TreeNode> {
    return new Map([...this.#roots].filter((file): file is [string | undefined, TreeNode] => file[1] !== undefined));
  }

  /** The outermost element of the file that `referrer` names, if `resolve` has it. */
  find(reference: string, referrer: TreeNode): TreeNode | undefined {
    const uri = this.#locationOf(reference, referrer);
    if (!this.#roots.has(uri)) {
      if (this.#roots.size >= MOST_FILES) invalidRules(referrer, `The rules are in more than ${MOST_FILES} files`);
      this.#roots.set(uri, this.#fetch(uri!));
    }
    return this.#roots.get(uri);
  }

  require(reference: string, referrer: TreeNode): TreeNode {
    return this.find(reference, referrer) ?? invalidRules(
      referrer,
      `Cannot find ${JSON.stringify(this.#locationOf(reference, referrer))}`,
      'Only what the "resolve" option supplies can be read; it is asked with the kind "document".',
    );
  }

  #fetch(uri: string): TreeNode | undefined {
    const [answer, request] = askResolver(askHost, this.options.resolve, [uri, "document"], "FODC0002");
    if (answer instanceof XmlNode) {
      const root = outermost(answer);
      if (root.baseUri() === undefined) this.#uris.set(root.table, uri);
      return root;
    }
    const text = request.text(answer, "document");
    return text === undefined ? undefined : this.#parse(text, uri);
  }

  /** Where the first file has no absolute URI, the others are named relative to it, as paths are. */
  #locationOf(reference: string, referrer: TreeNode): string | undefined {
    const base = referrer.baseUri() ?? this.#uris.get(referrer.table);
    return reference === "" ? base : resolveAgainst(reference, base);
  }

  #parse(text: TextResource, baseUri: string | undefined): TreeNode {
    const { resolve } = this.options;
    return childElements(parseDocument(text, readerOptions({ baseUri, resolve, locations: true }, askHost)))[0];
  }
}

/** An asynchronous compilation starts again after a wait, and is then given the earlier answers. */
function askHost(subject: string, call: () => unknown, code?: string): unknown {
  return settle(() => awaitHost(subject, call, code));
}

function outermost(given: XmlNode): TreeNode {
  const node = treeNodeOf(given);
  const root = node.kind === "document" ? childElements(node)[0] : node;
  return root?.kind === "element" ? root : misuse("A file of rules", "a document or an element", given);
}

export function childElements({ table, index }: TreeNode): TreeNode[] {
  const children: TreeNode[] = [];
  for (let row = index + 1, end = table.end(index); row < end; row = table.end(row)) {
    if (table.kind(row) === RowKind.Element) children.push(new TreeNode(table, row));
  }
  return children;
}

export function hasChildElement({ table, index }: TreeNode): boolean {
  for (let row = index + 1, end = table.end(index); row < end; row++) {
    if (table.kind(row) === RowKind.Element) return true;
  }
  return false;
}

/** An attribute in no namespace, without the white space around it. */
export function optionalAttribute(element: TreeNode, name: string): string | undefined {
  const value = element.attribute("", name);
  return value && trimWhitespace(value);
}

export function requiredAttribute(element: TreeNode, name: string): string {
  return optionalAttribute(element, name) ?? invalidRules(element, `<${element.name}> needs the attribute "${name}"`);
}

/** An element of a Schematron schema or an XML Schema. The two report faults in the same way. */
export abstract class RuleFileElement extends SourceElement {
  refuse(description: string, hint?: string): never {
    return invalidRules(this.node, description, hint);
  }

  protected incomplete(description: string): never {
    return this.refuse(description);
  }
}

/** Throws for rules that are wrong in something other than an expression. */
export function invalidRules(element: TreeNode, description: string, hint?: string): never {
  throw rulesError(element, description, hint);
}

export function rulesError(element: TreeNode, description: string, hint?: string): XylemError {
  const error = new XylemError("XYLM0006", description, { hint });
  const { line, column } = xmlNodeOf(element);
  const uri = element.table.baseUri;
  if (line !== undefined) {
    const place = uri === undefined ? `at line ${line}, column ${column}` : `in ${uri}:${line}:${column}`;
    reword(error, `${error.code}: ${description}\n  ${place}${hint === undefined ? "" : `\n${hint}`}`);
  }
  return Object.assign(error, { line, column, uri });
}
