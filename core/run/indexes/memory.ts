/**
 * What an expression keeps while an evaluation keeps meeting the same source.
 * @module
 */
import { currentBudget } from "../../base/budget.ts";
import type { MemoryMeter } from "../../base/memory_meter.ts";
import { TreeNode } from "../../tree/node.ts";
import { isItems, lengthOf, type Value } from "../../values/items.ts";
import type { Frame } from "../code.ts";

/** What one expression knows of one source. */
export interface Memory<Kept> {
  readonly source: Value;
  /** How many times the source has been met. */
  meetings: number;
  kept: Kept | undefined;
}

/** Sources that are not the same object are compared item by item up to this length. */
const LONGEST_COMPARED = 16;
/** In rows. Searching a smaller subtree again costs little. */
const LARGE_SUBTREE = 64;
const MOST_PUT_ASIDE = 16;

/** The memories that one expression has in one evaluation, where the memory meter sees them. */
class Memories<Kept> {
  #latest: Memory<Kept> | undefined;
  /** Those that are costly to lose, the most recent last. A nested template leaves a source and comes back to it. */
  readonly #aside: Memory<Kept>[] = [];

  constructor() {
    currentBudget().keep(this);
  }

  meet(given: Value): Memory<Kept> {
    const source = isItems(given) && given.length <= 1 ? given.at(0) : given;
    let memory = this.#latest;
    if (memory === undefined || !isSameSource(memory.source, source)) {
      const known = isLarge(source) ? this.#takeBack(source) : undefined;
      if (memory !== undefined && isLarge(memory.source)) this.#putAside(memory);
      memory = this.#latest = known ?? { source, meetings: 0, kept: undefined };
    }
    memory.meetings++;
    return memory;
  }

  #takeBack(source: Value): Memory<Kept> | undefined {
    const index = this.#aside.findLastIndex((memory) => isSameSource(memory.source, source));
    return index < 0 ? undefined : this.#aside.splice(index, 1)[0];
  }

  /** A recursion may make one long sequence after another, so only one of those is held on to. */
  #putAside(memory: Memory<Kept>): void {
    const aside = this.#aside;
    const sequence = isItems(memory.source) ? aside.findIndex(({ source }) => isItems(source)) : -1;
    if (sequence >= 0 || aside.length === MOST_PUT_ASIDE) aside.splice(Math.max(sequence, 0), 1);
    aside.push(memory);
  }

  measure(meter: MemoryMeter): number {
    for (const memory of [this.#latest, ...this.#aside]) meter.add(memory?.kept);
    return 96 * (1 + this.#aside.length);
  }
}

/** Gives the memory that one expression has of a source in the running evaluation. */
export function memoryBySource<Kept>(): (frame: Frame, source: Value) => Memory<Kept> {
  const newMemories = (): Memories<Kept> => new Memories();
  return (frame, source) => frame.evaluation.state(newMemories).meet(source);
}

export function isSmallSubtree(source: Value): boolean {
  return source instanceof TreeNode && source.table.end(source.index) - source.index < LARGE_SUBTREE;
}

function isLarge(source: Value): boolean {
  return source instanceof TreeNode ? !isSmallSubtree(source) : lengthOf(source) > LONGEST_COMPARED;
}

function isSameSource(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (!isItems(a) || !isItems(b)) return a instanceof TreeNode && b instanceof TreeNode && a.isSame(b);
  if (a.length !== b.length || a.length > LONGEST_COMPARED) return false;
  // Ancestors differ at the end, if anywhere.
  for (let i = a.length - 1; i >= 0; i--) if (!isSameSource(a.at(i), b.at(i))) return false;
  return true;
}
