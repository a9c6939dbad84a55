/**
 * An element of a program that is written in XML, such as a stylesheet or a schema, as its compiler reads it.
 * @module
 */
import { NOT_CHILD, RowKind } from "../../wasm/layout.ts";
import { fail } from "../base/error.ts";
import type { QName } from "../base/qname.ts";
import type { Source, Span } from "../base/source.ts";
import { splitOnWhitespace, trimWhitespace } from "../base/whitespace.ts";
import type { TreeNode } from "../tree/node.ts";
import type { NodeTable } from "../tree/table.ts";

export interface Attribute {
  readonly name: QName;
  readonly value: string;
  readonly row: number;
}

/** The elements of one name share the text that stands for their start tag. */
const startTags = new WeakMap<QName, string>();

/** A text that stands `offset` characters after the start of a row's node. */
export function sourceAt(table: NodeTable, row: number, text: string, offset: number = 0): Source {
  const uri = table.documentUri ?? table.baseUri;
  const position = table.position(row);
  return position === undefined ? { text, uri } : { text, uri, line: position.line, column: position.column + offset };
}

/** The attributes, places and errors of an element. Each language extends it with what is its own. */
export abstract class SourceElement {
  readonly name: QName;
  /** By `QName.key`. */
  readonly attributes: Map<string, Attribute> = new Map();
  readonly declaresNamespaces: boolean = false;
  #at: Span | undefined;

  constructor(readonly node: TreeNode) {
    const { table, index } = node;
    this.name = table.name(index);
    for (let row = index + 1, end = table.end(index); row < end && table.kind(row) & NOT_CHILD; row++) {
      const name = table.name(row);
      if (table.kind(row) === RowKind.Namespace) this.declaresNamespaces = true;
      else this.attributes.set(name.key, { name, value: table.stringValue(row), row });
    }
  }

  /** The place of the start tag. */
  get at(): Span {
    if (this.#at !== undefined) return this.#at;
    let text = startTags.get(this.name);
    if (text === undefined) startTags.set(this.name, text = `<${this.name}>`);
    return this.#at = { source: this.sourceAt(text, this.node.index), start: 0, end: text.length };
  }

  has(key: string): boolean {
    return this.attributes.has(key);
  }

  get(key: string): string | undefined {
    return this.attributes.get(key)?.value;
  }

  /** An attribute's value, without the white space around it. */
  token(key: string): string | undefined {
    const value = this.get(key);
    return value && trimWhitespace(value);
  }

  /** The words of an attribute's value, or none if it is absent. */
  tokens(key: string): string[] {
    return splitOnWhitespace(this.get(key) ?? "");
  }

  /** The value of an attribute that must be there, without the white space around it. */
  require(key: string): string {
    return this.token(key) ?? this.#lacks(key);
  }

  /** The value of an attribute that must be there, with its place. */
  source(key: string): Source {
    const { name, row } = this.attributes.get(key) ?? this.#lacks(key);
    return this.sourceAt(
      this.get(key)!,
      row,
      (name.prefix === "" ? 0 : name.prefix.length + 1) + name.local.length + '="'.length,
    );
  }

  /** Throws an error that shows the start tag. */
  fail(code: string, description: string, hint?: string): never {
    return fail(code, description, { at: this.at, hint });
  }

  /** Throws the language's error for an element that lacks something. */
  protected abstract incomplete(description: string): never;

  /** A text that stands `offset` characters after the start of a row's node. */
  protected sourceAt(text: string, row: number, offset: number = 0): Source {
    return sourceAt(this.node.table, row, text, offset);
  }

  #lacks(key: string): never {
    return this.incomplete(`<${this.name}> needs the attribute "${key}"`);
  }
}
