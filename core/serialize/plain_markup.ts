/**
 * A short cut for the XML output method. Most elements and text need no escapes and declare no namespaces, so their
 * markup is put together from the bytes of their table, with no string for each. The serializer gets all the rest.
 * @module
 */
import { KIND_MASK, NAME_SHIFT, NOT_CHILD, RowKind, Section } from "../../wasm/layout.ts";
import { bytes, words } from "../tree/kernel.ts";
import { TreeNode } from "../tree/node.ts";
import { declarationsOf, sendNode } from "../tree/send.ts";
import { columnOf, type NodeTable, sectionStart } from "../tree/table.ts";
import { spend } from "../values/budget.ts";
import { type Receiver, sendUnescaped } from "../values/receiver.ts";
import { SPECIAL_IN_ATTRIBUTE, SPECIAL_IN_TEXT } from "./characters.ts";

const [IN_TEXT, IN_ATTRIBUTE] = [1, 2];
/** The first bytes of the characters beyond ASCII that may need escapes: C1 controls, U+2028, U+FFFE and U+FFFF. */
const SUSPECT_LEADS = [0xc2, 0xe2, 0xef];

/** By byte: where it is left to the serializer. It is filled on first use. */
const SPECIAL = new Uint8Array(256);

function specialAt(_: number, byte: number): number {
  if (byte >= 0x80) return SUSPECT_LEADS.includes(byte) ? IN_TEXT | IN_ATTRIBUTE : 0;
  const character = String.fromCharCode(byte);
  return (SPECIAL_IN_TEXT.test(character) ? IN_TEXT : 0) | (SPECIAL_IN_ATTRIBUTE.test(character) ? IN_ATTRIBUTE : 0);
}

const [LESS, GREATER, SLASH, SPACE, EQUALS, QUOTE] = Array.from('<>/ ="', (character) => character.charCodeAt(0));
/** A node's markup may take up to half of it. */
const buffer = new Uint8Array(2 ** 17);
const bufferView = new DataView(buffer.buffer);
const HALF = buffer.length / 2;
const FAILED = -1;
const [encoder, decoder] = [new TextEncoder(), new TextDecoder("utf-8", { ignoreBOM: true })];
/** By the number of a name. */
const newNames = (): (Uint8Array | undefined)[] => [];

/** These put bytes in the buffer from `at` on, and return where they end. */
function putName(name: Uint8Array, at: number): number {
  for (let i = 0; i < name.length; i++) buffer[at + i] = name[i];
  return at + name.length;
}

function putValue(pool: DataView, start: number, end: number, place: number, from: number): number {
  if (from + end - start > buffer.length - 2) return FAILED;
  let at = from;
  let special = 0;
  let i = start;
  for (; i + 4 <= end; i += 4, at += 4) {
    const four = pool.getInt32(i, true);
    bufferView.setInt32(at, four, true);
    special |= SPECIAL[four & 0xff] | SPECIAL[(four >> 8) & 0xff] | SPECIAL[(four >> 16) & 0xff] | SPECIAL[four >>> 24];
  }
  for (; i < end; i++) special |= SPECIAL[buffer[at++] = pool.getUint8(i)];
  return special & place ? FAILED : at;
}

/** Sends the siblings that lie from one row up to another, as children of an element that the serializer has open. */
export function sendMarkup(table: NodeTable, start: number, end: number, serializer: Receiver): void {
  if (SPECIAL[0] === 0) SPECIAL.set(SPECIAL.map(specialAt));
  const writer = new MarkupWriter(table, serializer);
  /** The rows of the elements that are open. One that the serializer has is negated, less one. */
  const open: number[] = [];
  spend(end - start);
  for (let row = start; row < end;) {
    const after = writer.end(row);
    const kind = writer.kind(row);
    if (kind === RowKind.Element) {
      let child = row + 1;
      while (child < after && writer.kind(child) & NOT_CHILD) child++;
      if (!writer.startTag(row, child, child === after)) {
        writer.sendStartTag(row, child);
        open.push(~row);
      } else if (child < after) open.push(row);
      row = child;
    } else {
      if (kind !== RowKind.Text || !writer.text(row)) writer.sendLeaf(row);
      row++;
    }
    while (open.length > 0) {
      const last = open[open.length - 1];
      if (writer.end(last < 0 ? ~last : last) !== row) break;
      open.pop();
      if (last < 0) writer.sendEndTag();
      else writer.endTag(last);
    }
  }
  writer.flush();
}

class MarkupWriter {
  readonly #names: (Uint8Array | undefined)[];
  #length = 0;
  /** Where the sections of the table are. Nothing that a serializer does moves them. */
  readonly #memory: DataView;
  readonly #tags: number;
  readonly #ends: number;
  readonly #textOffsets: number;
  readonly #valueOffsets: number;
  readonly #text: number;
  readonly #values: number;

  constructor(readonly table: NodeTable, readonly serializer: Receiver) {
    this.#names = table.derived(newNames);
    const { address } = table.block;
    this.#memory = new DataView(bytes.buffer);
    this.#tags = columnOf(address, Section.Tags);
    this.#ends = columnOf(address, Section.Ends);
    this.#textOffsets = columnOf(address, Section.TextOffsets);
    this.#valueOffsets = columnOf(address, Section.ValueOffsets);
    this.#text = sectionStart(address, Section.Text);
    this.#values = sectionStart(address, Section.Values);
  }

  kind(row: number): RowKind {
    return words[this.#tags + row] & KIND_MASK;
  }

  end(row: number): number {
    return words[this.#ends + row];
  }

  #name(row: number): Uint8Array {
    return this.#names[words[this.#tags + row] >>> NAME_SHIFT] ??= encoder.encode(this.table.name(row).toString());
  }

  /** Takes what was put in the buffer, unless that failed. */
  #commit(at: number): boolean {
    if (at === FAILED) return false;
    this.#length = at;
    if (at > HALF) this.flush();
    return true;
  }

  flush(): void {
    const length = this.#length;
    this.#length = 0;
    if (length > 0) sendUnescaped(decoder.decode(buffer.subarray(0, length)), this.serializer);
  }

  text(row: number): boolean {
    const offset = this.#textOffsets + row;
    return this.#commit(
      putValue(this.#memory, this.#text + words[offset], this.#text + words[offset + 1], IN_TEXT, this.#length),
    );
  }

  startTag(row: number, child: number, isEmpty: boolean): boolean {
    const name = this.#name(row);
    if (name.length > HALF - 4) return false;
    buffer[this.#length] = LESS;
    let at = putName(name, this.#length + 1);
    for (let attribute = row + 1; attribute < child; attribute++) {
      if (this.kind(attribute) !== RowKind.Attribute) return false;
      buffer[at] = SPACE;
      at = putName(this.#name(attribute), at + 1);
      buffer[at++] = EQUALS;
      buffer[at++] = QUOTE;
      const offset = this.#valueOffsets + attribute;
      at = putValue(this.#memory, this.#values + words[offset], this.#values + words[offset + 1], IN_ATTRIBUTE, at);
      if (at === FAILED || at > buffer.length - 3) return false;
      buffer[at++] = QUOTE;
    }
    if (isEmpty) buffer[at++] = SLASH;
    buffer[at] = GREATER;
    return this.#commit(at + 1);
  }

  endTag(row: number): void {
    buffer[this.#length] = LESS;
    buffer[this.#length + 1] = SLASH;
    const at = putName(this.#name(row), this.#length + 2);
    buffer[at] = GREATER;
    this.#commit(at + 1);
  }

  sendStartTag(row: number, child: number): void {
    const { table, serializer } = this;
    this.flush();
    serializer.startElement(table.name(row), declarationsOf(table, row));
    for (let each = row + 1; each < child; each++) {
      if (table.kind(each) === RowKind.Attribute) serializer.attribute(table.name(each), table.stringValue(each));
    }
  }

  sendEndTag(): void {
    this.flush();
    this.serializer.endElement();
  }

  sendLeaf(row: number): void {
    this.flush();
    sendNode(new TreeNode(this.table, row), this.serializer);
  }
}
