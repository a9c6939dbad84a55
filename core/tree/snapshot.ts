/**
 * A tree as bytes that can be stored. `docs/documents.md` describes the format; what any release wrote, every later
 * one must read.
 * @module
 */
import { HEADER_SIZE_FIELD, RowKind, Section, STORED_ANY_TYPE } from "../../wasm/layout.ts";
import { ANY_TYPE_ANNOTATION } from "../values/items.ts";
import { corrupt, envelope, openEnvelope, seal, type StoredFormat } from "./envelope.ts";
import { bytes, kernel, words } from "./kernel/kernel.ts";
import { TreeNode } from "./node.ts";
import { columnOf, NodeTable } from "./table.ts";
import { unparsedEntities, type UnparsedEntity } from "./unparsed_entities.ts";

const SNAPSHOT: StoredFormat = {
  name: "Xylem",
  version: 1,
  noun: "snapshot",
  hint: "restore() takes what snapshot() gave, unchanged. XML goes to parseXml().",
};

/** What belongs to a tree but is not in its table. It is stored as JSON. */
interface Details {
  /** The node that was given. */
  readonly row: number;
  readonly html?: true;
  readonly documentUri?: string;
  readonly baseUri?: string;
  readonly baseUris?: [row: number, uri: string | null][];
  readonly entities?: [name: string, entity: UnparsedEntity][];
}

/** The whole tree that the node is in. The same tree always gives the same bytes. */
export function writeSnapshot(node: TreeNode): Uint8Array<ArrayBuffer> {
  const top = node.root().index;
  const details = detailsOf(node, top);
  const table = kernel.extractTree(node.table.block.address, top);
  const tableSize = words[(table + HEADER_SIZE_FIELD) >> 2];
  let snapshot: Uint8Array<ArrayBuffer>;
  try {
    if (node.table.isTyped) storeAnnotations(node.table, top, table);
    snapshot = envelope(SNAPSHOT, [bytes.subarray(table, table + tableSize)], details);
  } finally {
    kernel.release(table);
  }
  return seal(snapshot);
}

export function readSnapshot(snapshot: Uint8Array): TreeNode {
  const { address: body, tablesSize, json } = openEnvelope(SNAPSHOT, snapshot);
  let details: Details;
  try {
    if (!kernel.isSound(body, tablesSize)) corrupt(SNAPSHOT, "its rows are not a tree");
    details = parseDetails(json);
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
