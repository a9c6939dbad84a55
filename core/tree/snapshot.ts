/**
 * A tree as bytes that can be stored. `docs/documents.md` describes the format; what any release wrote, every later
 * one must read.
 * @module
 */
import { HEADER_ROWS_FIELD, HEADER_SIZE_FIELD, RowKind, Section, STORED_ANY_TYPE } from "../../wasm/layout.ts";
import { ANY_TYPE_ANNOTATION, type TypeAnnotation } from "../values/types/annotations.ts";
import { corrupt, envelope, ENVELOPE_HEADER_SIZE, openEnvelope, seal, type StoredFormat } from "./envelope.ts";
import { bytes, kernel, words } from "./kernel/kernel.ts";
import { TreeNode } from "./node.ts";
import { readAnnotation, storeAnnotations, type StoredAnnotation } from "./stored_annotations.ts";
import { columnOf, NodeTable } from "./table.ts";
import { unparsedEntities, type UnparsedEntity } from "./unparsed_entities.ts";

const SNAPSHOT: StoredFormat = {
  name: "Xylem",
  version: 2,
  noun: "snapshot",
  hint: "restore() takes what snapshot() gave, unchanged. XML goes to parseXml().",
};

/** A tree that was not validated is written as the first version has it, so that older releases can read it. */
const UNTYPED_SNAPSHOT: StoredFormat = { ...SNAPSHOT, version: 1 };

/** What belongs to a tree but is not in its table. It is stored as JSON. */
interface Details {
  /** The node that was given. */
  readonly row: number;
  readonly html?: true;
  readonly documentUri?: string;
  readonly baseUri?: string;
  readonly baseUris?: [row: number, uri: string | null][];
  readonly entities?: [name: string, entity: UnparsedEntity][];
  /** From version 2, where a column of their numbers follows the table. */
  readonly annotations?: StoredAnnotation[];
}

/** The whole tree that the node is in. The same tree always gives the same bytes. */
export function writeSnapshot(node: TreeNode): Uint8Array<ArrayBuffer> {
  const top = node.root().index;
  const details = detailsOf(node, top);
  const [annotations, column] = node.table.isValidated ? storeAnnotations(node.table, top) : [];
  const table = kernel.extractTree(node.table.block.address, top);
  const tableSize = words[(table + HEADER_SIZE_FIELD) >> 2];
  let snapshot: Uint8Array<ArrayBuffer>;
  try {
    if (node.table.isTyped && column === undefined) flagTypedElements(node.table, top, table);
    const rows = bytes.subarray(table, table + tableSize);
    snapshot = column === undefined
      ? envelope(UNTYPED_SNAPSHOT, [rows], details)
      : envelope(SNAPSHOT, [rows, column], { ...details, annotations });
  } finally {
    kernel.release(table);
  }
  return seal(snapshot);
}

export function readSnapshot(snapshot: Uint8Array): TreeNode {
  const { address: body, version, tablesSize, json } = openEnvelope(SNAPSHOT, snapshot);
  const columnSize = version === 1 ? 0 : 4 * words[(body + HEADER_ROWS_FIELD) >> 2];
  const tableSize = tablesSize - columnSize;
  let details: Details, annotations: TypeAnnotation[];
  try {
    if (columnSize < 0 || tableSize < 0 || !kernel.isSound(body, tableSize)) {
      corrupt(SNAPSHOT, "its rows are not a tree");
    }
    [details, annotations] = parseDetails(json);
  } catch (error) {
    kernel.release(body);
    throw error;
  }
  const hasFlags = kernel.hadTypedElements();
  const node = nodeOf(new NodeTable(body), details);
  if (hasFlags) annotateFlagged(node.table);
  const column = new DataView(snapshot.buffer, snapshot.byteOffset + ENVELOPE_HEADER_SIZE + tableSize, columnSize);
  for (let row = 0; 4 * row < columnSize; row++) {
    const number = column.getUint32(4 * row, true);
    if (number > annotations.length) corrupt(SNAPSHOT, "a row has a type that it does not list");
    if (number > 0) node.table.setAnnotation(row, annotations[number - 1]);
  }
  return node;
}

/** Of types, version 1 keeps only that an element has one. `copy` is the address of the tree at `top`, extracted. */
function flagTypedElements(table: NodeTable, top: number, copy: number): void {
  for (let row = top, end = table.end(top); row < end; row++) {
    if (table.kind(row) !== RowKind.Element || table.annotation(row) === undefined) continue;
    words[columnOf(copy, Section.Tags) + row - top] |= STORED_ANY_TYPE;
  }
}

/** Turns each flag that {@link flagTypedElements} set into the annotation `xs:anyType`. */
function annotateFlagged(table: NodeTable): void {
  for (let row = 0, rows = table.rows; row < rows; row++) {
    if (table.kind(row) !== RowKind.Element || !(table.cell(Section.Tags, row) & STORED_ANY_TYPE)) continue;
    words[columnOf(table.block.address, Section.Tags) + row] &= ~STORED_ANY_TYPE;
    table.setAnnotation(row, ANY_TYPE_ANNOTATION);
  }
}

function detailsOf({ table, index }: TreeNode, top: number): Details {
  const end = table.end(top);
  const baseUris = [...table.baseUris ?? []].filter(([row]) => row > top && row < end);
  const entities = [...unparsedEntities(table)];
  return {
    row: index - top,
    html: table.isHtml || undefined,
    documentUri: top === 0 ? table.documentUri : undefined,
    baseUri: table.baseUris?.has(top) ? table.baseUris.get(top) : table.baseUri,
    baseUris: baseUris.length === 0 ? undefined : baseUris.map(([row, uri]) => [row - top, uri ?? null]),
    entities: entities.length === 0 ? undefined : entities,
  };
}

function parseDetails(json: string): [Details, TypeAnnotation[]] {
  const isText = (value: unknown): boolean => value === undefined || typeof value === "string";
  try {
    const details = JSON.parse(json) as Details;
    const { row, documentUri, baseUri, baseUris = [], entities = [], annotations = [] } = details;
    if (
      Number.isInteger(row) && row >= 0 && isText(documentUri) && isText(baseUri) &&
      baseUris.every(([, uri]) => isText(uri ?? undefined)) &&
      entities.every(([, { uri, publicId }]) => typeof uri === "string" && isText(publicId))
    ) return [details, annotations.map(readAnnotation)];
  } catch {
    // Whether it is not JSON or has another shape, it is refused.
  }
  return corrupt(SNAPSHOT, "its details cannot be read");
}

function nodeOf(table: NodeTable, { row, html, documentUri, baseUri, baseUris, entities = [] }: Details): TreeNode {
  if (row >= table.rows) {
    table.dispose();
    corrupt(SNAPSHOT, "its node is not in its tree");
  }
  table.isHtml = html === true;
  table.documentUri = documentUri;
  table.baseUri = baseUri;
  table.baseUris = baseUris && new Map(baseUris.map(([each, uri]) => [each, uri ?? undefined]));
  for (const [name, entity] of entities) unparsedEntities(table).set(name, entity);
  return new TreeNode(table, row);
}
