/**
 * A tree as bytes that can be stored. `docs/documents.md` describes the format; what any release wrote, every later
 * one must read.
 * @module
 */
import { HEADER_SIZE_FIELD, RowKind, Section, STORED_ANY_TYPE } from "../../wasm/layout.ts";
import { fail } from "../base/error.ts";
import { NS } from "../base/qname.ts";
import { ANY_TYPE_ANNOTATION } from "../values/items.ts";
import { bytes, decode, kernel, words } from "./kernel/kernel.ts";
import { makeRoom } from "./kernel/memory.ts";
import { TreeNode } from "./node.ts";
import { columnOf, NodeTable } from "./table.ts";
import { unparsedEntities, type UnparsedEntity } from "./unparsed_entities.ts";

const VERSION = 1;
/** As in PNG, the bytes around the name are those that a transfer as text would change. */
const SIGNATURE = "\x89Xylem\r\n";

// The header's fields after the signature, each of 32 bits. The body is the table, the details, and padding.
const VERSION_FIELD = 8;
const CHECKSUM_FIELD = 12;
const TABLE_SIZE_FIELD = 16;
const DETAILS_SIZE_FIELD = 20;
const HEADER_SIZE = 32;
/** The checksum takes this many bytes at a time. */
const STRIPE = 32;

/** What belongs to a tree but is not in its table. It is stored as JSON. */
interface Details {
  /** The node that was given. */
  readonly row: number;
  readonly documentUri?: string;
  readonly baseUri?: string;
  readonly baseUris?: [row: number, uri: string | null][];
  readonly entities?: [name: string, entity: UnparsedEntity][];
}

/** The whole tree that the node is in. The same tree always gives the same bytes. */
export function writeSnapshot(node: TreeNode): Uint8Array<ArrayBuffer> {
  const top = node.root().index;
  const details = new TextEncoder().encode(JSON.stringify(detailsOf(node, top)));
  const table = kernel.extractTree(node.table.block.address, top);
  const tableSize = words[(table + HEADER_SIZE_FIELD) >> 2];
  let snapshot: Uint8Array<ArrayBuffer>;
  try {
    if (node.table.isTyped) storeAnnotations(node.table, top, table);
    snapshot = new Uint8Array(sizeOf(tableSize, details.length));
    snapshot.set(bytes.subarray(table, table + tableSize), HEADER_SIZE);
  } finally {
    kernel.release(table);
  }
  snapshot.set(details, HEADER_SIZE + tableSize);
  snapshot.set(Array.from(SIGNATURE, (character) => character.charCodeAt(0)));
  const header = new DataView(snapshot.buffer);
  header.setUint32(VERSION_FIELD, VERSION, true);
  header.setUint32(TABLE_SIZE_FIELD, tableSize, true);
  header.setUint32(DETAILS_SIZE_FIELD, details.length, true);
  return seal(snapshot);
}

/** Writes the checksum, which is of the body. */
export function seal<Bytes extends Uint8Array>(snapshot: Bytes): Bytes {
  const body = load(snapshot);
  const checksum = kernel.checksum(body, snapshot.length - HEADER_SIZE);
  kernel.release(body);
  new DataView(snapshot.buffer, snapshot.byteOffset).setInt32(CHECKSUM_FIELD, checksum, true);
  return snapshot;
}

export function readSnapshot(snapshot: Uint8Array): TreeNode {
  const field = (offset: number): number =>
    snapshot[offset] | snapshot[offset + 1] << 8 | snapshot[offset + 2] << 16 | snapshot[offset + 3] << 24;
  for (let i = 0; i < SIGNATURE.length && i < snapshot.length; i++) {
    if (snapshot[i] === SIGNATURE.charCodeAt(i)) continue;
    refuse("The bytes are not a snapshot", "restore() takes what snapshot() gave, unchanged. XML goes to parseXml().");
  }
  if (snapshot.length < HEADER_SIZE) refuse(`The snapshot is cut short: it has only ${snapshot.length} bytes`);
  const version = field(VERSION_FIELD) >>> 0;
  if (version > VERSION) {
    refuse(
      `The snapshot has format version ${version}, which is newer than the version ${VERSION} that this release reads`,
      "Upgrade Xylem, or make the snapshot again from the XML.",
    );
  }
  const [tableSize, detailsSize] = [field(TABLE_SIZE_FIELD) >>> 0, field(DETAILS_SIZE_FIELD) >>> 0];
  const size = sizeOf(tableSize, detailsSize);
  if (snapshot.length < size) refuse(`The snapshot is cut short: it has ${snapshot.length} of its ${size} bytes`);
  if (snapshot.length > size) corrupt(`it has ${snapshot.length} bytes instead of ${size}`);
  if (version === 0 || field(HEADER_SIZE - 8) !== 0 || field(HEADER_SIZE - 4) !== 0) corrupt("its header is wrong");

  makeRoom(size);
  const body = load(snapshot);
  let details: Details;
  try {
    if (kernel.checksum(body, size - HEADER_SIZE) !== field(CHECKSUM_FIELD)) corrupt("its checksum does not match");
    if (!kernel.isSound(body, tableSize)) corrupt("its rows are not a tree");
    details = parseDetails(decode(body + tableSize, body + tableSize + detailsSize));
  } catch (error) {
    kernel.release(body);
    throw error;
  }
  const isTyped = kernel.hadTypedElements();
  const node = nodeOf(new NodeTable(body), details);
  if (isTyped) restoreAnnotations(node.table);
  return node;
}

/** Of types, the format keeps only that an element has one. `copy` is the address of the tree at `top`, extracted. */
function storeAnnotations(table: NodeTable, top: number, copy: number): void {
  for (let row = top, end = table.end(top); row < end; row++) {
    if (table.kind(row) !== RowKind.Element || table.annotation(row) === undefined) continue;
    words[columnOf(copy, Section.Tags) + row - top] |= STORED_ANY_TYPE;
  }
}

/** Turns each flag that {@link storeAnnotations} set into the annotation `xs:anyType`. */
function restoreAnnotations(table: NodeTable): void {
  for (let row = 0, rows = table.rows; row < rows; row++) {
    if (table.kind(row) !== RowKind.Element || !(table.cell(Section.Tags, row) & STORED_ANY_TYPE)) continue;
    words[columnOf(table.block.address, Section.Tags) + row] &= ~STORED_ANY_TYPE;
    table.setAnnotation(row, ANY_TYPE_ANNOTATION);
  }
}

function sizeOf(tableSize: number, detailsSize: number): number {
  return HEADER_SIZE + Math.ceil((tableSize + detailsSize) / STRIPE) * STRIPE;
}

/** Copies the body into the kernel. */
function load(snapshot: Uint8Array): number {
  const body = kernel.allocate(Math.min(snapshot.length - HEADER_SIZE, 2 ** 32 - 1));
  bytes.set(snapshot.subarray(HEADER_SIZE), body);
  return body;
}

function detailsOf({ table, index }: TreeNode, top: number): Details {
  const end = table.end(top);
  const baseUris = [...table.baseUris ?? []].filter(([row]) => row > top && row < end);
  const entities = [...unparsedEntities(table)];
  return {
    row: index - top,
    documentUri: top === 0 ? table.documentUri : undefined,
    baseUri: table.baseUris?.has(top) ? table.baseUris.get(top) : table.baseUri,
    baseUris: baseUris.length === 0 ? undefined : baseUris.map(([row, uri]) => [row - top, uri ?? null]),
    entities: entities.length === 0 ? undefined : entities,
  };
}

function parseDetails(json: string): Details {
  const isText = (value: unknown): boolean => value === undefined || typeof value === "string";
  try {
    const details = JSON.parse(json) as Details;
    const { row, documentUri, baseUri, baseUris = [], entities = [] } = details;
    if (
      Number.isInteger(row) && row >= 0 && isText(documentUri) && isText(baseUri) &&
      baseUris.every(([, uri]) => isText(uri ?? undefined)) &&
      entities.every(([, { uri, publicId }]) => typeof uri === "string" && isText(publicId))
    ) return details;
  } catch {
    // Whether it is not JSON or has another shape, it is refused.
  }
  return corrupt("its details cannot be read");
}

function nodeOf(table: NodeTable, { row, documentUri, baseUri, baseUris, entities = [] }: Details): TreeNode {
  if (row >= table.rows) {
    table.dispose();
    corrupt("its node is not in its tree");
  }
  table.documentUri = documentUri;
  table.baseUri = baseUri;
  table.baseUris = baseUris && new Map(baseUris.map(([each, uri]) => [each, uri ?? undefined]));
  for (const [name, entity] of entities) unparsedEntities(table).set(name, entity);
  return new TreeNode(table, row);
}

function refuse(description: string, hint?: string): never {
  return fail("XYLM0005", description, { namespace: NS.xylem, hint });
}

function corrupt(reason: string): never {
  return refuse(`The snapshot is corrupt: ${reason}`);
}
