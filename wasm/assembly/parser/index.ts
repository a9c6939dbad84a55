// A reader from start to finish, as `core/xml/reader.ts` drives it. But for the three functions that take or give a
// handle, all act on the reader that was last resumed.

import { HEADER_SIZE_FIELD } from "../../layout";
import { ParseError, Pause, ReaderField } from "../../parse_status";
import { release } from "../heap";
import { readContent } from "./content";
import { findUnfinishedTag, reserveInput } from "./input";
import { internReservedNames, pushScope, topScope } from "./names";
import { beginTable, endTable } from "./rows";
import { releaseRecords } from "./sieve";
import { reader, refuse, resumeReader } from "./state";
import { bytesOf, growBuckets, Symbol } from "./symbols";

export { declareAttribute } from "./attributes";
export { acceptInput, exchangePlaces, locateInput, reserveInput } from "./input";
export { copyTable } from "./rows";
export { beginSieve, sift, takeRecord } from "./sieve";
export { chargeExpansion, openReader, resumeReader } from "./state";
export { intern, seedSymbols } from "./symbols";

/** `size` is a guess at the length of the document, and `window` is how much of it comes at a time. */
export function beginDocument(
  size: u32,
  window: u32,
  isFragment: bool,
  hasLocations: bool,
  recovers: bool,
  depthLimit: u32,
  attributeLimit: u32,
): void {
  reader.isFragment = isFragment;
  reader.hasLocations = hasLocations;
  reader.recovers = recovers;
  reader.depthLimit = depthLimit;
  reader.attributeLimit = attributeLimit;
  reader.line = reader.column = 1;
  // The table is allocated last, so that what it gives back in the end can rejoin the free memory above it.
  reserveInput(window);
  growBuckets();
  internReservedNames();
  pushScope(reader.empty, false, 0);
  reader.forecast = changetype<usize>(reader.empty) + offsetof<Symbol>("firstChild");
  beginTable(size, window);
}

/** Allows references to control characters, and the undeclaring of prefixes. The host normalizes the line ends. */
export function beginXml11(): void {
  reader.isXml11 = true;
}

/** Call before reading what has been accepted. `isLast` says that no more will come. */
export function sealInput(isLast: bool): void {
  reader.unfinishedTag = isLast ? 0 : findUnfinishedTag();
}

/** Reads the document on, after skipping the bytes that the host has dealt with. */
export function readInput(skipped: u32, isLast: bool): Pause {
  reader.end = reader.inputEnd;
  reader.isComplete = isLast;
  reader.inEntity = false;
  reader.floor = 0;
  const pause = readContent(reader.unread + skipped);
  reader.unread = reader.position;
  return pause;
}

/** Reads an entity's replacement text on from an offset. `floor` is the depth at the reference to it. */
export function readEntity(text: Symbol, offset: u32, floor: i32): Pause {
  reader.end = bytesOf(text) + text.length;
  reader.isComplete = reader.inEntity = true;
  reader.floor = floor;
  const pause = readContent(bytesOf(text) + offset);
  if (pause == Pause.Drained) checkClosed();
  return pause;
}

/** Returns the finished table, which is then the caller's. */
export function endDocument(): usize {
  checkClosed();
  if (!reader.root && !reader.isFragment) refuse(ParseError.NoRoot, reader.end);
  return endTable();
}

function checkClosed(): void {
  if (reader.depth != reader.floor) refuse(ParseError.UnclosedElement, reader.end, topScope().symbol);
}

/** Frees all that a reader owns, in whatever state it was left. */
export function closeReader(handle: usize): void {
  resumeReader(handle);
  releaseAny(reader.table);
  releaseAny(reader.input);
  releaseAny(reader.buckets);
  releaseAny(reader.scopes);
  releaseAny(reader.attributes);
  releaseRecords();
  releaseAny(reader.judgements);
  releaseAny(reader.frames);
  releaseAny(reader.declarations);
  releaseAny(reader.records);
  for (let arena = reader.arena; arena != 0;) {
    const previous = load<usize>(arena);
    release(arena);
    arena = previous;
  }
  resumeReader(0);
  release(handle);
}

function releaseAny(pointer: usize): void {
  if (pointer != 0) release(pointer);
}

export function readerField(field: ReaderField): usize {
  switch (field) {
    case ReaderField.Position:
      return reader.position;
    case ReaderField.Entity:
      return changetype<usize>(reader.entity);
    case ReaderField.Depth:
      return reader.depth;
    case ReaderField.Rows:
      return reader.rows;
    case ReaderField.Sifted:
      return reader.sifted;
    case ReaderField.Parent:
      return reader.parent;
    case ReaderField.TableSize:
      return load<u32>(reader.table, HEADER_SIZE_FIELD);
    case ReaderField.Root:
      return changetype<usize>(reader.root);
    case ReaderField.InputStart:
      return reader.input;
    case ReaderField.InputEnd:
      return reader.inputEnd;
    case ReaderField.Line:
      return reader.line;
    default:
      return reader.column;
  }
}
