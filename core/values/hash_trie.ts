/**
 * A persistent hash table: a change copies one path of a 16-way tree and shares the rest. Maps and arrays use it to
 * record how they differ from the flat storage that they share.
 * @module
 */
import { spend } from "../base/budget.ts";
import type { MemoryMeter } from "../base/memory_meter.ts";
import { hashOf } from "./compare/key_numbers.ts";
import type { KeyIdentity } from "./compare/same_key.ts";

/** An entry, and the others that have the same hash. */
interface Leaf<Held> {
  readonly hash: number;
  readonly key: KeyIdentity;
  readonly value: Held;
  readonly next: Leaf<Held> | undefined;
}

/** `undefined` is the empty table. */
export type HashTrie<Held> = Leaf<Held> | HashTrie<Held>[] | undefined;

const BITS = 4;
const WIDTH = 1 << BITS;
const MASK = WIDTH - 1;

const BRANCH_SIZE = 48 + 8 * WIDTH;
const LEAF_SIZE = 56;
const STEPS_OF_A_CHANGE = 4;

/** Integers are their own hashes, so the positions of an array fill the branches and never collide. */
function pathOf(key: KeyIdentity): number {
  return typeof key === "number" && (key | 0) === key ? key | 0 : hashOf(key);
}

export function trieGet<Held>(trie: HashTrie<Held>, key: KeyIdentity): Leaf<Held> | undefined {
  if (trie === undefined) return undefined;
  for (let bits = pathOf(key); Array.isArray(trie); bits >>>= BITS) trie = trie[bits & MASK];
  while (trie !== undefined && trie.key !== key) trie = trie.next;
  return trie;
}

export function triePut<Held>(trie: HashTrie<Held>, key: KeyIdentity, value: Held): HashTrie<Held> {
  const hash = pathOf(key);
  spend(STEPS_OF_A_CHANGE);
  return update(trie, hash, 0, (chain) => ({ hash, key, value, next: without(chain, key) }));
}

export function trieRemove<Held>(trie: HashTrie<Held>, key: KeyIdentity): HashTrie<Held> {
  return update(trie, pathOf(key), 0, (chain) => without(chain, key));
}

/** Visits the values in no particular order. */
export function trieForEach<Held>(trie: HashTrie<Held>, visit: (value: Held) => void): void {
  if (Array.isArray(trie)) { for (const child of trie) trieForEach(child, visit); }
  else for (let leaf = trie; leaf !== undefined; leaf = leaf.next) visit(leaf.value);
}

/** Measures a table, but for the branches that it shares with one already measured. `measure` sizes a value. */
export function measureTrie<Held>(trie: HashTrie<Held>, meter: MemoryMeter, measure: (value: Held) => number): void {
  if (Array.isArray(trie)) {
    if (!meter.isNew(trie)) return;
    meter.addBytes(BRANCH_SIZE);
    for (let i = 0; i < WIDTH; i++) if (trie[i] !== undefined) measureTrie(trie[i], meter, measure);
  } else for (let leaf = trie; leaf !== undefined; leaf = leaf.next) meter.addBytes(LEAF_SIZE + measure(leaf.value));
}

/** Replaces the chain of the leaves that have this hash. */
function update<Held>(
  trie: HashTrie<Held>,
  hash: number,
  shift: number,
  replace: (chain: Leaf<Held> | undefined) => Leaf<Held> | undefined,
): HashTrie<Held> {
  let children: HashTrie<Held>[];
  if (Array.isArray(trie)) children = trie.slice();
  else if (trie === undefined || trie.hash === hash) return replace(trie);
  else {
    children = new Array(WIDTH);
    children[trie.hash >>> shift & MASK] = trie;
  }
  const slot = hash >>> shift & MASK;
  children[slot] = update(children[slot], hash, shift + BITS, replace);
  return children[slot] !== undefined || children.some((child) => child !== undefined) ? children : undefined;
}

function without<Held>(chain: Leaf<Held> | undefined, key: KeyIdentity): Leaf<Held> | undefined {
  if (chain === undefined) return undefined;
  return chain.key === key ? chain.next : { ...chain, next: without(chain.next, key) };
}
