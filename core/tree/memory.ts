/**
 * The kernel's memory as a cache of tables. WebAssembly has no collector and a finalizer never runs inside a
 * synchronous loop, so past a budget the least recently used tables are copied out to arrays that only their
 * documents hold, where JavaScript's collector can free them. A table is copied back when it is next used.
 * @module
 */
import { HEADER_SIZE_FIELD } from "../../wasm/layout.ts";
import { fail } from "../values/error.ts";
import { NS } from "../values/qname.ts";
import { bytes, kernel, words } from "./kernel.ts";

export const DEFAULT_MEMORY_BUDGET: number = 32 * 2 ** 20;
/** A smaller table is cheaper to copy out than to register for finalization. */
const WORTH_FINALIZING = 2 ** 18;

let budget = DEFAULT_MEMORY_BUDGET;
let residentBytes = 0;
const residents = new Set<Block>();
/** Advances with each parse and evaluation. */
let clock = 0;
/** When the outermost running evaluation began. */
let heldSince = Infinity;

const finalizer = typeof FinalizationRegistry === "undefined"
  ? undefined
  : new FinalizationRegistry((block: Block): void => block.free());

/** The bytes of one table, wherever they are now. It must not refer to the table, or that could never be collected. */
export class Block {
  /** Decoded text, which is dropped with the table's place in the kernel. */
  pages: unknown[] = [];
  size = 0;
  lastUse = clock;
  #address = 0;
  #stored: Uint8Array | undefined;
  #registered = false;

  /** Takes over a finished or growing table that the kernel made. */
  constructor(address: number) {
    this.moved(address);
  }

  /** Where the table is in the kernel's memory. It stays there until another table is made, grown or brought back. */
  get address(): number {
    this.lastUse = clock;
    return this.#address !== 0 ? this.#address : this.#bringBack();
  }

  get isFreed(): boolean {
    return this.#address === 0 && this.#stored === undefined;
  }

  /** Records the place of a table that the kernel has laid out anew. */
  moved(address: number): void {
    this.#leave();
    const size = words[(address + HEADER_SIZE_FIELD) >> 2];
    makeRoom(size);
    this.#address = address;
    this.size = size;
    residents.add(this);
    residentBytes += size;
  }

  /** Frees a large table as soon as `owner` is collected, which saves copying it out. */
  freeWith(owner: object): void {
    if (this.size < WORTH_FINALIZING || finalizer === undefined) return;
    finalizer.register(owner, this, this);
    this.#registered = true;
  }

  copyOut(): void {
    const stored = bytes.slice(this.#address, this.#address + this.size);
    this.free();
    this.#stored = stored;
  }

  /** Copies the table out now, if it is in the kernel, because it is unlikely to be used again. */
  setAside(): void {
    if (this.#address !== 0) this.copyOut();
  }

  free(): void {
    if (this.#address !== 0) kernel.release(this.#address);
    this.#leave();
    this.#stored = undefined;
    this.pages = [];
    // The registry holds a block strongly, and would keep its stored bytes alive until a finalizer could run.
    if (this.#registered) finalizer!.unregister(this);
    this.#registered = false;
  }

  #leave(): void {
    if (residents.delete(this)) residentBytes -= this.size;
    this.#address = 0;
  }

  #bringBack(): number {
    const stored = this.#stored ??
      fail("XYLM0002", "The document was disposed, so its nodes can no longer be used", { namespace: NS.xylem });
    makeRoom(stored.length);
    const address = kernel.allocate(stored.length);
    bytes.set(stored, address);
    this.#stored = undefined;
    this.moved(address);
    return address;
  }
}

/** Copies tables out until `size` more bytes fit in the budget, with a margin so that this is seldom needed. */
export function makeRoom(size: number): void {
  if (residentBytes + size <= budget) return;
  for (const block of [...residents].sort((a, b) => a.lastUse - b.lastUse)) {
    if (residentBytes + size <= budget * 0.75) return;
    // A running evaluation that alternates between large tables must not copy one at each turn.
    if (block.lastUse < heldSince || block.size < WORTH_FINALIZING) block.copyOut();
  }
}

/** Marks the start of an evaluation or parse. Give the result to {@link endUse} when it ends. */
export function beginUse(): number {
  const outer = heldSince;
  heldSince = Math.min(outer, ++clock);
  return outer;
}

export function endUse(outer: number): void {
  heldSince = outer;
}

/** Sets how many bytes of tables the kernel keeps before it copies some out. */
export function setMemoryBudget(size: number): void {
  budget = size;
  makeRoom(0);
}
