/**
 * Final results: building one, or serializing it as it comes.
 * @module
 */
import { checkItems } from "../../base/budget.ts";
import type { Namespaces, QName } from "../../base/qname.ts";
import { andThen, fillResumably } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { isWhitespace } from "../../base/whitespace.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { Content } from "../../run/construct/content.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { type Sender, sendItem } from "../../serialize/mod.ts";
import type { SerializationParameters } from "../../serialize/parameters.ts";
import type { Serializer } from "../../serialize/serializer.ts";
import { CopyingBuilder } from "../../tree/copying_builder.ts";
import { TreeNode } from "../../tree/node.ts";
import { TreeWalk } from "../../tree/send.ts";
import type { NodeTable } from "../../tree/table.ts";
import { arrayOf, type Item, type Items } from "../../values/items.ts";
import { sendUnescaped } from "../../values/receiver.ts";
import { collect } from "../compile/expressions.ts";
import { buildsTree, type OutputDefinition, parametersFor } from "./output.ts";

/** The principal result, or a result document. */
export interface FinalResult {
  readonly items: Items;
  readonly parameters: SerializationParameters;
  /** Present if some of its text may be unescaped. */
  readonly send?: Sender;
}

export function isEmptyResult({ items }: FinalResult): boolean {
  return arrayOf(items).every((item) =>
    item instanceof TreeNode && item.kind === "document" && item.children().length === 0
  );
}

function firstElementOf(items: Items): QName | undefined {
  for (const item of items) {
    if (!(item instanceof TreeNode)) return undefined;
    if (item.kind === "document") return firstElementOf(item.children());
    if (item.kind === "element") return item.name;
    if (item.kind === "text" && !isWhitespace(item.stringValue)) return undefined;
  }
}

/** The result that `write` sends: one document, unless the definition asks for the items as they are. */
export function buildResult(
  definition: OutputDefinition,
  baseUri: string | undefined,
  evaluation: Evaluation,
  context: StaticContext,
  write: (content: Content) => Resumable<void>,
): Resumable<FinalResult> {
  if (!buildsTree(definition)) {
    return andThen(
      collect(evaluation, write),
      (items) => ({ items, parameters: parametersFor(definition, firstElementOf(items)) }),
    );
  }
  const builder = new CopyingBuilder();
  const content = new Content(builder);
  const separator = definition["item-separator"];
  content.isResult = true;
  content.startDocument(context);
  const writeSeparated = (items: Item[]): void =>
    items.forEach((item, i) => {
      if (i > 0) content.text(separator!);
      content.item(item);
    });
  const fill = (): Resumable<void> =>
    separator === undefined ? write(content) : andThen(collect(evaluation, write), writeSeparated);
  return andThen(fillResumably(builder.table, fill), () => {
    content.endDocument();
    const items = [builder.finishLast(baseUri)];
    const send: Sender | undefined = builder.table.unescaped &&
      ((item, serializer) => new TreeWalk(item as TreeNode).keepingUnescaped().send(serializer, Infinity));
    return { items, parameters: parametersFor(definition, firstElementOf(items)), send };
  });
}

/** Holds events back until the first element or text shows which output method applies. */
export class LateSerializer implements Serializer {
  #serializer: Serializer | undefined;
  readonly #held: ((serializer: Serializer) => void)[] = [];

  constructor(
    private readonly definition: OutputDefinition,
    private readonly open: (parameters: SerializationParameters) => Serializer,
  ) {}

  /** Whether it has had no node but for a document. */
  get isEmpty(): boolean {
    return this.#serializer === undefined && this.#held.length <= 2;
  }

  /** Writes a result in the place of the empty one that it was sent. */
  replace({ items, parameters, send = sendItem }: FinalResult, over: SerializationParameters): void {
    const serializer = this.#serializer = this.open({ ...parameters, ...over });
    for (const item of items) send(item, serializer);
  }

  #opened(first?: QName): Serializer {
    const serializer = this.#serializer = this.open(parametersFor(this.definition, first));
    for (const send of this.#held.splice(0)) send(serializer);
    return serializer;
  }

  #hold(send: (serializer: Serializer) => void): void {
    if (this.#serializer === undefined) checkItems(this.#held.push(send));
    else send(this.#serializer);
  }

  item(item: Item): void {
    (this.#serializer ?? this.#opened(firstElementOf([item]))).item(item);
  }

  startDocument(): void {
    this.#hold((serializer) => serializer.startDocument());
  }

  endDocument(): void {
    this.#hold((serializer) => serializer.endDocument());
  }

  startElement(name: QName, declarations: Namespaces): void {
    (this.#serializer ?? this.#opened(name)).startElement(name, declarations);
  }

  attribute(name: QName, value: string): void {
    this.#serializer!.attribute(name, value);
  }

  endElement(): void {
    this.#serializer!.endElement();
  }

  text(text: string): void {
    if (this.#serializer === undefined && isWhitespace(text)) this.#hold((serializer) => serializer.text(text));
    else (this.#serializer ?? this.#opened()).text(text);
  }

  copyRows(table: NodeTable, start: number, end: number, keepsFlags: boolean): boolean {
    return this.#serializer!.copyRows?.(table, start, end, keepsFlags) ?? false;
  }

  unescapedText(text: string): void {
    sendUnescaped(text, this.#serializer ?? this.#opened());
  }

  comment(text: string): void {
    this.#hold((serializer) => serializer.comment(text));
  }

  processingInstruction(target: string, data: string): void {
    this.#hold((serializer) => serializer.processingInstruction(target, data));
  }

  end(): void {
    (this.#serializer ?? this.#opened()).end();
  }
}
