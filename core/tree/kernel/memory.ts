/**
 * The kernel's memory as a cache of tables. WebAssembly has no collector and a finalizer never runs inside a
 * synchronous loop, so past a budget the least recently used tables are copied out to arrays that only their
 * documents hold, where JavaScript's collector can free them. A table is copied back when it is next used.
 * @module
 */
import {
  HEADER_SECTIONS,
  HEADER_SIZE_FIELD,
  MEMORY_CEILING,
  Section,
  SECTION_OFFSET,
  SECTION_RECORD_SIZE,
} from "../../../wasm/layout.ts";
import { fail } from "../../base/error.ts";
import { bytes, kernel, words } from "./kernel.ts";

export const DEFAULT_MEMORY_BUDGET: number = 32 * 2 ** 20;
/** A smaller table is cheap to copy: cheaper than to register it for finalization. */
const LARGE = 2 ** 18;
/** Past this, tables leave the kernel too little room to work, or a new table too little to grow. */
const CROWDED = 0.85 * MEMORY_CEILING;

let budget = DEFAULT_MEMORY_BUDGET;
let residentBytes = 0;
/**
 * In no order. It is not a `Set`, because the old copies that V8 leaves of one as it changes would keep every block that
 * passed through alive until a full collection.
 */
const residents: Block[] = [];
/** Counts the bytes of the tables that have been made, so a table's age is how much was made since its last use. */
let clock = 0;
/** How much of `residentBytes` was spared when room was last made, and the time until which all that is. */
let sparedBytes = 0;
let sparedUntil = 0;

const finalizer = typeof FinalizationRegistry === "undefined"
  ? undefined
  : new FinalizationRegistry((block: Block): void => block.free());

/** The bytes of one table, wherever they are now. It must not refer to the table, or that could never be collected. */
export class Block {
  /** Decoded text, which is dropped with the table's place in the kernel. */
  pages: unknown[] = [undefined, undefined];
  /** Whether a builder may still add trees to it. */
  isGrowing = false;
  size = 0;
  lastUse = clock;
  /** Where the columns begin in `words`, and the pools in `bytes`. They hold after {@link resident}, as its address does. */
  tags = 0;
  parents = 0;
  ends = 0;
  textOffsets = 0;
  valueOffsets = 0;
  text = 0;
  values = 0;
  #address = 0;
  #nameIndex = 0;
  #stored: Uint8Array | undefined;
  #registered = false;
  /** Its index in `residents`, or -1. */
  #residentIndex = -1;

  /** Takes over a finished or growing table that the kernel made. */
  constructor(address: number) {
    this.#arrive(address, true);
  }

  /** Where the table is in the kernel's memory. It stays there until another table is made, grown or brought back. */
  get address(): number {
    this.lastUse = clock;
    return this.#address !== 0 ? this.#address : this.#bringBack();
  }

  /** Itself, once it is in the kernel's memory. */
  get resident(): this {
    this.lastUse = clock;
    if (this.#address === 0) this.#bringBack();
    return this;
  }

  /** Where the kernel keeps its index by name, or 0 for a small table. It too goes with the table's place there. */
  get nameIndex(): number {
    return this.#nameIndex !== 0 || this.size < LARGE
      ? this.#nameIndex
      : this.#nameIndex = kernel.newNameIndex(this.address);
  }

  get isResident(): boolean {
    return this.#address !== 0;
  }

  get isFreed(): boolean {
    return this.#address === 0 && this.#stored === undefined;
  }

  /** Lets `layOut` move the table to a larger block. However it fails, the old address is not released twice. */
  grow(layOut: (address: number) => number): void {
    let address = this.address;
    this.#leave();
    try {
      address = layOut(address);
    } finally {
      this.#arrive(address, true);
    }
  }

  /** Frees a large table as soon as `owner` is collected, which saves copying it out. */
  freeWith(owner: object): void {
    if (this.size < LARGE || finalizer === undefined) return;
    finalizer.register(owner, this, this);
    this.#registered = true;
  }

  copyOut(): void {
    this.#stored = bytes.slice(this.#address, this.#address + this.size);
    this.#release();
  }

  /** Copies the table out now, if it is in the kernel, because it is unlikely to be used again. */
  setAside(): void {
    if (this.#address !== 0) this.copyOut();
  }

  free(): void {
    this.#stored = undefined;
    this.#release();
  }

  #release(): void {
    const address = this.#address;
    this.#leave();
    if (address !== 0) kernel.release(address);
    this.pages = [undefined, undefined];
    // The registry holds a block strongly, and would keep its stored bytes alive until a finalizer could run.
    if (this.#registered) finalizer!.unregister(this);
    this.#registered = false;
  }

  #arrive(address: number, isNew: boolean): void {
    const size = words[(address + HEADER_SIZE_FIELD) >> 2];
    this.#address = address;
    const startOf = (section: Section): number =>
      address + words[(address + HEADER_SECTIONS + section * SECTION_RECORD_SIZE + SECTION_OFFSET) >> 2];
    this.tags = startOf(Section.Tags) >> 2;
    this.parents = startOf(Section.Parents) >> 2;
    this.ends = startOf(Section.Ends) >> 2;
    this.textOffsets = startOf(Section.TextOffsets) >> 2;
    this.valueOffsets = startOf(Section.ValueOffsets) >> 2;
    this.text = startOf(Section.Text);
    this.values = startOf(Section.Values);
    this.#stored = undefined;
    if (isNew) clock += size - this.size;
    this.lastUse = clock;
    this.size = size;
    try {
      makeRoom(size, 0);
    } finally {
      this.#residentIndex = residents.push(this) - 1;
      residentBytes += size;
    }
  }

  #leave(): void {
    if (this.#residentIndex >= 0) {
      const last = residents.pop()!;
      if (last !== this) residents[last.#residentIndex = this.#residentIndex] = last;
      this.#residentIndex = -1;
      residentBytes -= this.size;
    }
    if (this.size >= LARGE) sparedUntil = 0;
    if (this.#nameIndex !== 0) kernel.releaseNameIndex(this.#nameIndex);
    this.#nameIndex = 0;
    this.#address = 0;
  }

  #bringBack(): number {
    const stored = this.#stored ??
      fail("XYLM0002", "The document was disposed, so its nodes can no longer be used");
    makeRoom(stored.length, 0);
    const address = kernel.allocate(stored.length);
    bytes.set(stored, address);
    this.#arrive(address, false);
    return address;
  }
}

/**
 * Copies tables out until `size` more bytes fit in the budget, with a margin so that this is seldom needed. A large
 * table is spared until as much as its own size has been made without its being used, of which `coming` is about to
 * be. So copying never costs more than making did, and a query can alternate between tables that exceed the budget.
 * Near the ceiling of the kernel's memory none is spared.
 */
export function makeRoom(size: number, coming: number = size): void {
  const now = clock + coming;
  const isCrowded = residentBytes + size > CROWDED;
  if (!isCrowded && residentBytes + size <= budget + (now < sparedUntil ? sparedBytes : 0)) return;
  sparedBytes = 0;
  sparedUntil = Infinity;
  const candidates: Block[] = [];
  for (const block of residents) {
    const until = block.lastUse + block.size;
    if (isCrowded || block.size < LARGE || until <= now) candidates.push(block);
    else {
      sparedBytes += block.size;
      sparedUntil = Math.min(sparedUntil, until);
    }
  }
  for (const block of candidates.sort((a, b) => a.lastUse - b.lastUse)) {
    if (residentBytes - sparedBytes + size <= Math.min(budget * 0.75, CROWDED)) return;
    block.copyOut();
  }
}

/** Sets how many bytes of tables the kernel keeps before it copies some out. */
export function setKernelBudget(size: number): void {
  budget = size;
  makeRoom(0);
}
