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
  /** That of its name. */
  readonly key: string;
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
  /** A change puts a new list here, so one that is being gone through stays as it was. */
  attributes: readonly Attribute[];
  readonly declaresNamespaces: boolean = false;
  /** By `QName.key`, where there are too many to search. */
  #byKey: Map<string, Attribute> | undefined;
  #at: Span | undefined;

  constructor(readonly node: TreeNode) {
    const { table, index } = node;
    const attributes: Attribute[] = this.attributes = [];
    this.name = table.name(index);
    for (let row = index + 1, end = table.end(index); row < end && table.kind(row) & NOT_CHILD; row++) {
      const name = table.name(row);
      if (table.kind(row) === RowKind.Namespace) this.declaresNamespaces = true;
      else attributes.push({ key: name.key, name, value: table.stringValue(row), row });
    }
  }

  attribute(key: string): Attribute | undefined {
    const MOST_SEARCHED = 16;
    const { attributes } = this;
    if (attributes.length > MOST_SEARCHED) {
      return (this.#byKey ??= new Map(attributes.map((each) => [each.key, each]))).get(key);
    }
    for (let i = 0; i < attributes.length; i++) if (attributes[i].key === key) return attributes[i];
    return undefined;
  }

  /** Drops an attribute, and puts `replacement` in place of it and of any that has the same name. */
  replace(key: string, replacement?: Attribute): void {
    const others = this.attributes.filter((each) => each.key !== key && each.key !== replacement?.key);
    this.attributes = replacement === undefined ? others : [...others, replacement];
    this.#byKey = undefined;
  }

  /** The place of the start tag. */
  get at(): Span {
    if (this.#at !== undefined) return this.#at;
    let text = startTags.get(this.name);
    if (text === undefined) startTags.set(this.name, text = `<${this.name}>`);
    return this.#at = { source: this.sourceAt(text, this.node.index), start: 0, end: text.length };
  }

  has(key: string): boolean {
    return this.attribute(key) !== undefined;
  }

  get(key: string): string | undefined {
    return this.attribute(key)?.value;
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
    const { name, row } = this.attribute(key) ?? this.#lacks(key);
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
