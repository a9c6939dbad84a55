/**
 * What all of Xylem's stored bytes have in common: a header with a signature, a version and a checksum, and a body of
 * tables, details in JSON, and padding. `docs/documents.md` describes it.
 * @module
 */
import { fail } from "../base/error.ts";
import { bytes, decode, kernel } from "./kernel/kernel.ts";
import { makeRoom } from "./kernel/memory.ts";

/** One kind of stored bytes. */
export interface StoredFormat {
  /** Five letters in the signature. */
  readonly name: string;
  readonly version: number;
  /** What messages call it, and how they help someone who has other bytes. */
  readonly noun: string;
  readonly hint: string;
}

// The header's fields after the signature, each of 32 bits.
const VERSION_FIELD = 8;
const CHECKSUM_FIELD = 12;
const TABLES_SIZE_FIELD = 16;
const DETAILS_SIZE_FIELD = 20;
export const ENVELOPE_HEADER_SIZE = 32;

/** As in PNG, the bytes around the name are those that a transfer as text would change. */
function signatureOf({ name }: StoredFormat): number[] {
  return Array.from(`\x89${name}\r\n`, (character) => character.charCodeAt(0));
}

/** The stored bytes, not yet sealed. */
export function envelope(
  format: StoredFormat,
  tables: readonly Uint8Array[],
  details: object,
): Uint8Array<ArrayBuffer> {
  const json = new TextEncoder().encode(JSON.stringify(details));
  const tablesSize = tables.reduce((size, { length }) => size + length, 0);
  const stored = new Uint8Array(sizeOf(tablesSize, json.length));
  stored.set(signatureOf(format));
  const header = new DataView(stored.buffer);
  header.setUint32(VERSION_FIELD, format.version, true);
  header.setUint32(TABLES_SIZE_FIELD, tablesSize, true);
  header.setUint32(DETAILS_SIZE_FIELD, json.length, true);
  let offset = ENVELOPE_HEADER_SIZE;
  for (const part of [...tables, json]) {
    stored.set(part, offset);
    offset += part.length;
  }
  return stored;
}

/** Writes the checksum, which is of the body. */
export function seal<Bytes extends Uint8Array>(stored: Bytes): Bytes {
  const body = load(stored);
  const checksum = kernel.checksum(body, stored.length - ENVELOPE_HEADER_SIZE);
  kernel.release(body);
  new DataView(stored.buffer, stored.byteOffset).setInt32(CHECKSUM_FIELD, checksum, true);
  return stored;
}

/** The body of stored bytes, in a block of the kernel that its receiver must release or take over. */
export interface OpenedEnvelope {
  readonly address: number;
  readonly version: number;
  readonly tablesSize: number;
  readonly json: string;
}

/** Checks the header and the checksum. */
export function openEnvelope(format: StoredFormat, stored: Uint8Array): OpenedEnvelope {
  const { noun } = format;
  const field = (offset: number): number =>
    (stored[offset] | stored[offset + 1] << 8 | stored[offset + 2] << 16 | stored[offset + 3] << 24) >>> 0;
  if (signatureOf(format).some((byte, i) => i < stored.length && stored[i] !== byte)) {
    refuse(`The bytes are not a ${noun}`, format.hint);
  }
  if (stored.length < ENVELOPE_HEADER_SIZE) refuse(`The ${noun} is cut short: it has only ${stored.length} bytes`);
  const version = field(VERSION_FIELD);
  if (version > format.version) {
    refuse(
      `The ${noun} has format version ${version}, which is newer than the version ${format.version} that this release reads`,
      `Upgrade Xylem, or make the ${noun} again from the XML.`,
    );
  }
  const tablesSize = field(TABLES_SIZE_FIELD);
  const detailsSize = field(DETAILS_SIZE_FIELD);
  const size = sizeOf(tablesSize, detailsSize);
  if (stored.length < size) refuse(`The ${noun} is cut short: it has ${stored.length} of its ${size} bytes`);
  if (stored.length > size) corrupt(format, `it has ${stored.length} bytes instead of ${size}`);
  if (version === 0 || field(ENVELOPE_HEADER_SIZE - 8) !== 0 || field(ENVELOPE_HEADER_SIZE - 4) !== 0) {
    corrupt(format, "its header is wrong");
  }
  makeRoom(size);
  const address = load(stored);
  if (kernel.checksum(address, size - ENVELOPE_HEADER_SIZE) >>> 0 !== field(CHECKSUM_FIELD)) {
    kernel.release(address);
    corrupt(format, "its checksum does not match");
  }
  return { address, version, tablesSize, json: decode(address + tablesSize, address + tablesSize + detailsSize) };
}

function sizeOf(tablesSize: number, detailsSize: number): number {
  // The checksum takes this many bytes at a time.
  const STRIPE = 32;
  return ENVELOPE_HEADER_SIZE + Math.ceil((tablesSize + detailsSize) / STRIPE) * STRIPE;
}

/** Copies the body into the kernel. */
function load(stored: Uint8Array): number {
  const body = kernel.allocate(Math.min(stored.length - ENVELOPE_HEADER_SIZE, 2 ** 32 - 1));
  bytes.set(stored.subarray(ENVELOPE_HEADER_SIZE), body);
  return body;
}

function refuse(description: string, hint?: string): never {
  return fail("XYLM0005", description, { hint });
}

export function corrupt({ noun }: StoredFormat, reason: string): never {
  return refuse(`The ${noun} is corrupt: ${reason}`);
}
