// All that a reader knows between two calls. The reader at work lies at a fixed address, where a field costs no more
// than a global; the others wait in their own blocks.

import { ParseError } from "../../parse_status";
import { allocate, reallocate } from "../heap";
import { fail } from "../host";
import { releaseBuffer } from "../path/strings";
import { releaseVectors } from "../path/vectors";
import { Symbol } from "./symbols";

/** A growable array of records. */
@unmanaged
export class Vector {
  start: usize;
  length: u32;
  capacity: u32;
}


@unmanaged
export class Reader {
  // The table, and the addresses of its sections.
  table: usize;
  tags: usize;
  parents: usize;
  ends: usize;
  textOffsets: usize;
  valueOffsets: usize;
  text: usize;
  values: usize;
  rows: i32;
  rowCapacity: i32;
  textLength: u32;
  /** The text from here to `textLength` has no row yet, because more of it may follow. */
  textStart: u32;
  valuesLength: u32;
  /** The room in each pool that the text being read may count on. */
  reserved: u32;
  /** How many bytes of input are known to come in all, at least, and how many have come. */
  expected: f64;
  accepted: f64;

  // The document's buffer. A zero byte, which is no XML character, follows all input.
  input: usize;
  inputEnd: usize;
  inputCapacity: u32;
  /** The first byte of the buffer that is not read yet. */
  unread: usize;
  /** The last tag of the buffer, if its end has yet to come. */
  unfinishedTag: usize;
  afterCarriageReturn: bool;

  // The text being read, which is the buffer or an entity's replacement text.
  end: usize;
  /** Nothing will be added after `end`. */
  isComplete: bool;
  inEntity: bool;
  /** The depth at which the text began. It may close no element that is further out. */
  floor: i32;
  /** Where reading paused, and the entity that is referred to there. */
  position: usize;
  entity: Symbol;

  /** The place in the buffer that has this line and column. */
  located: usize;
  line: i32;
  column: i32;
  /** The same for warnings. One in a start tag comes before the rows of that tag are located. */
  warnedAt: usize;
  warnedLine: i32;
  warnedColumn: i32;

  parent: i32;
  depth: i32;
  root: Symbol | null;
  /** The field of a symbol that says which element followed the last tag when that was met before. */
  forecast: usize;
  /** Numbers the start tags, so that marks on symbols need no clearing. */
  tagNumber: u32;
  attributeCount: u32;
  /** The row for the last start tag that had attributes, and where its values begin. */
  tagRow: i32;
  tagValueOffset: u32;

  // The fields of two vectors: the open elements with their bindings, and the attributes of one tag.
  scopes: usize;
  scopesLength: u32;
  scopesCapacity: u32;
  attributes: usize;
  attributesLength: u32;
  attributesCapacity: u32;

  // The symbols: a chained hash table, over a list of arenas.
  buckets: usize;
  bucketMask: u32;
  symbolCount: u32;
  arena: usize;
  arenaNext: usize;
  arenaEnd: usize;
  empty: Symbol;
  xml: Symbol;
  xmlns: Symbol;
  xmlId: Symbol;
  xmlNamespace: Symbol;
  xmlnsNamespace: Symbol;

  // The sieve, if there is one: the first row that it has not seen, the host's answers, and the fields of three vectors.
  sifted: i32;
  /** The host sees each row before the sieve does, so text that has no row yet must stay. */
  isWatched: bool;
  judgements: usize;
  frames: usize;
  framesLength: u32;
  framesCapacity: u32;
  /** The rows of the namespace declarations of the elements in `frames`. */
  declarations: usize;
  declarationsLength: u32;
  declarationsCapacity: u32;
  /** The tables of the records that are complete. */
  records: usize;
  recordsLength: u32;
  recordsCapacity: u32;
  recordsTaken: u32;

  isFragment: bool;
  hasLocations: bool;
  /** A reference that is wrong is reported, and is no error. */
  recovers: bool;
  isXml11: bool;
  depthLimit: u32;
  attributeLimit: u32;
  /** How many more bytes entities and default values may add. */
  allowance: f64;
}


@inline
export const reader = changetype<Reader>(memory.data(offsetof<Reader>(), 16));

/** The block of the reader at work. */
let current: usize = 0;

/**
 * Frees what paths keep between runs. It may lie just above the place of an earlier table, where it, or a block of the
 * reader's beside it, would keep a new table from growing.
 */
export function clearTheWay(): void {
  releaseVectors();
  releaseBuffer();
}

/** Makes a reader that owns nothing yet, and returns its handle. */
export function openReader(): usize {
  clearTheWay();
  const handle = allocate(offsetof<Reader>());
  memory.fill(handle, 0, offsetof<Reader>());
  return handle;
}

/** Makes this reader the one that the other functions act on, or with 0, none. */
export function resumeReader(handle: usize): void {
  if (handle == current) return;
  if (current != 0) memory.copy(current, changetype<usize>(reader), offsetof<Reader>());
  if (handle != 0) memory.copy(changetype<usize>(reader), handle, offsetof<Reader>());
  current = handle;
}

export function refuse(reason: ParseError, at: usize, subject: Symbol | null = null): void {
  fail(reason, <i32>at, changetype<i32>(subject));
  unreachable();
}

/** Counts bytes that are not in the document itself. A negative number raises the allowance. `at` may be 0. */
export function chargeExpansion(bytes: f64, at: usize): void {
  reader.allowance -= bytes;
  if (reader.allowance < 0) refuse(ParseError.TooMuchExpansion, at);
}

/** Adds a record to the vector whose fields begin at this offset in the reader, and returns its address. */
@inline
export function push(field: usize, size: u32): usize {
  const vector = changetype<Vector>(changetype<usize>(reader) + field);
  const length = vector.length;
  if (length + size > vector.capacity) enlarge(vector);
  vector.length = length + size;
  return vector.start + length;
}

function enlarge(vector: Vector): void {
  const capacity = 2 * vector.capacity + 512;
  vector.start = reallocate(vector.start, vector.length, capacity);
  vector.capacity = capacity;
}
