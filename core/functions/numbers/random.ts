import { type Atomic, double } from "../../values/atomic/atomic.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { spend } from "../../base/budget.ts";
import { NativeFunctionItem } from "../../values/types/conversion.ts";
import { appendTo, type Item, type Value } from "../../values/items.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { MapBuilder, type MapItem } from "../../values/map.ts";
import { ANY_ITEM, ANY_SEQUENCE, one, type Signature } from "../../values/types/sequence_type.ts";
import { type Builtin, defineContextual } from "../define.ts";

const NEXT: Signature = { parameters: [], result: one({ kind: "map", key: xs.string, value: one(ANY_ITEM) }) };
const PERMUTE: Signature = { parameters: [ANY_SEQUENCE], result: ANY_SEQUENCE };

/** Random numbers (F&O 3.1, section 4.9). They are repeatable, and so of no use for secrets. */
export const randomFunctions: readonly Builtin[] = [
  defineContextual(
    "fn:random-number-generator($seed as xs:anyAtomicType? := ()) as map(xs:string, item())",
    (call, seed?: Atomic) =>
      generator(seed === undefined ? call.dynamicContext.state(chooseSeed) : hash(atomicToString(seed)), 0),
  ),
];

function chooseSeed(): number {
  return Math.floor(Math.random() * 2 ** 32);
}

function generator(seed: number, position: number): MapItem {
  const map = new MapBuilder();
  map.set("number", double(fraction(seed, position)));
  map.set("next", new NativeFunctionItem(undefined, NEXT, () => generator(seed, position + 1)));
  map.set("permute", new NativeFunctionItem(undefined, PERMUTE, ([items]) => permute(items, word(~seed, position))));
  return map.build();
}

/** The Fisher-Yates shuffle. */
function permute(value: Value, seed: number): Item[] {
  const items: Item[] = [];
  appendTo(items, value);
  for (let i = items.length - 1; i > 0; i--) {
    const j = Math.floor(fraction(seed, i) * (i + 1));
    [items[i], items[j]] = [items[j], items[i]];
  }
  return items;
}

/** 53 random bits as a number from 0 up to 1. */
function fraction(seed: number, position: number): number {
  return ((word(seed, 2 * position) >>> 11) * 2 ** 32 + word(seed, 2 * position + 1)) / 2 ** 53;
}

/** A word of the stream that `seed` names. Any position can be read directly, so a generator holds no state. */
function word(seed: number, position: number): number {
  return mix(mix(position + 1) ^ seed);
}

function hash(text: string): number {
  spend(text.length >> 4);
  let seed = text.length;
  for (let i = 0; i < text.length; i++) seed = mix(seed + text.charCodeAt(i));
  return seed;
}

/** A one-to-one scramble of 32 bits, with the constants of MurmurHash3's finalizer. */
function mix(bits: number): number {
  bits = Math.imul(bits ^ bits >>> 16, 0x85ebca6b);
  bits = Math.imul(bits ^ bits >>> 13, 0xc2b2ae35);
  return (bits ^ bits >>> 16) >>> 0;
}
