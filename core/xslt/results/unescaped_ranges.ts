/**
 * A tree holds text with `disable-output-escaping` like any other, so where that text lies is noted beside the tree.
 * @module
 */
import { TreeBuilder } from "../../tree/builder.ts";
import { TreeNode } from "../../tree/node.ts";
import { sendNode } from "../../tree/send.ts";
import { type Receiver, sendUnescaped } from "../../values/receiver.ts";

/** The ranges of a tree's text that are not to be escaped. */
export class UnescapedRanges {
  /** The start and end of each, counted over all the text of the tree. */
  readonly #borders: number[] = [];
  #length = 0;

  get isEmpty(): boolean {
    return this.#borders.length === 0;
  }

  /** Takes the next text of the tree. */
  add(text: string, isUnescaped: boolean): this {
    if (isUnescaped && text !== "") this.#borders.push(this.#length, this.#length + text.length);
    this.#length += text.length;
    return this;
  }

  /** Sends the tree, with those ranges as unescaped text. */
  send(root: TreeNode, receiver: Receiver): void {
    const borders = this.#borders;
    let [passed, offset] = [0, 0];
    const text = (whole: string): void => {
      for (let rest = whole; rest !== "";) {
        while (borders[passed] <= offset) passed++;
        const piece = rest.slice(0, (borders[passed] ?? Infinity) - offset);
        if (passed % 2 === 1) sendUnescaped(piece, receiver);
        else receiver.text(piece);
        offset += piece.length;
        rest = rest.slice(piece.length);
      }
    };
    sendNode(root, { ...relayTo(receiver), text });
  }
}

/** A node with unescaped text in it, on its way to a final result. */
export class MarkedNode extends TreeNode {
  private constructor({ table, index }: TreeNode, readonly marks: UnescapedRanges) {
    super(table, index);
  }

  static of(root: TreeNode, marks: UnescapedRanges): TreeNode {
    return marks.isEmpty ? root : new MarkedNode(root, marks);
  }
}

/** A receiver whose events can be replaced one by one. */
export function relayTo(receiver: Receiver): Receiver {
  return {
    startDocument: () => receiver.startDocument(),
    endDocument: () => receiver.endDocument(),
    startElement: (name, declarations) => receiver.startElement(name, declarations),
    endElement: () => receiver.endElement(),
    attribute: (name, value) => receiver.attribute(name, value),
    text: (text) => receiver.text(text),
    comment: (text) => receiver.comment(text),
    processingInstruction: (target, data) => receiver.processingInstruction(target, data),
  };
}

/** For a stylesheet that disables output escaping. */
export class MarkingBuilder extends TreeBuilder {
  readonly marks: UnescapedRanges = new UnescapedRanges();

  override text(text: string): void {
    this.marks.add(text, false);
    super.text(text);
  }

  unescapedText(text: string): void {
    this.marks.add(text, true);
    super.text(text);
  }
}
