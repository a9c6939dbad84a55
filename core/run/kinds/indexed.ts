/**
 * `base[key = probe]` from a hash index, which makes a join in a loop linear. The index lasts as long as the evaluation
 * keeps meeting the same source, and is built only when it meets it a second time.
 * @module
 */
import type { ExprOf } from "../../expr/expr.ts";
import { NodeVector, TreeNode } from "../../tree/node.ts";
import { type Atomic, payloadOf, typeOf } from "../../values/atomic.ts";
import { currentBudget, spend } from "../../values/budget.ts";
import { parseDouble } from "../../values/lexical.ts";
import { EMPTY, type Items, itemsOf, type Value } from "../../values/items.ts";
import type { Frame } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { attempt } from "../errors.ts";
import type { Kinds } from "./mod.ts";

/** How keys are compared: as strings, or as numbers that doubles hold exactly. */
type Domain = "text" | "number";

/** Positions in the base, from 0, by key. `null` where the keys are not all of the domain. */
type Index = Map<string | number, number[]> | null;

interface Memory {
  /** The replay in which it was filled, if it was. Each replay must make the same calls, so none inherits an index. */
  filledIn?: number;
  source: Value;
  base?: Items;
  text?: Index;
  number?: Index;
}

export const indexedKinds: Kinds<"indexed"> = {
  indexed: {
    value(expr, compiler) {
      const [source, probe] = [compiler.value(expr.source), compiler.value(expr.probe)];
      const scope = compiler.bind(expr.variable);
      const slot = scope.slotOf(expr.variable);
      const [base, plain] = [scope.value(expr.base), scope.value(expr.plain)];
      const buildIndex = compileIndexing(expr, compiler);
      const newMemory = (): Memory => ({ filledIn: undefined, source: undefined });
      const lookUp = (frame: Frame): Items | undefined => {
        const memory = frame.evaluation.state(newMemory);
        const items = memory.base ??= itemsOf(base(frame));
        if (items.length === 0) return items;
        const probes = itemsOf(probe(frame)) as Items<Atomic>;
        if (probes.length === 0) return EMPTY;
        const domain = keyIn("text", probes.at(0)!, false) === undefined ? "number" : "text";
        const index = memory[domain] === undefined ? memory[domain] = buildIndex(frame, items, domain) : memory[domain];
        const positions = index && find(index, probes, domain);
        return positions ? pick(items, positions) : undefined;
      };
      return (frame) => {
        const current = frame.slots[slot] = source(frame);
        const memory = frame.evaluation.state(newMemory);
        const filledIn = currentBudget().journal?.replays ?? 0;
        if (memory.filledIn === filledIn && isSameSource(memory.source, current)) {
          return attempt(lookUp, frame) ?? plain(frame);
        }
        Object.assign(memory, { filledIn, source: current, base: undefined, text: undefined, number: undefined });
        return plain(frame);
      };
    },
  },
};

function isSameSource(a: Value, b: Value): boolean {
  return a === b || (a instanceof TreeNode && b instanceof TreeNode && a.isSame(b));
}

/** With `casts`, an untyped value counts as the number that it spells, as it does in a general comparison. */
function keyIn(domain: Domain, atomic: Atomic, casts: boolean): string | number | undefined {
  const [payload, { family }] = [payloadOf(atomic), typeOf(atomic)];
  if (domain === "text") return family === "string" || family === "untypedAtomic" ? payload as string : undefined;
  if (family === "untypedAtomic") return casts ? parseDouble(payload as string) : undefined;
  return typeof payload === "number" && family !== "float" ? payload : undefined;
}

function compileIndexing(
  { key, general }: ExprOf<"indexed">,
  compiler: Compiler,
): (frame: Frame, items: Items, domain: Domain) => Index {
  const inner = compiler.withFocus();
  const [keysOf, slot] = [inner.value(key), inner.focus!];
  const build = (frame: Frame, items: Items, domain: Domain): Index => {
    const index = new Map<string | number, number[]>();
    spend(items.length);
    for (let position = 0; position < items.length; position++) {
      frame.slots[slot] = items.at(position);
      const keys = itemsOf(keysOf(frame)) as Items<Atomic>;
      for (let i = 0; i < keys.length; i++) {
        const found = keyIn(domain, keys.at(i)!, general);
        if (found === undefined) return null;
        const positions = index.get(found);
        if (positions === undefined) index.set(found, [position]);
        else if (positions[positions.length - 1] !== position) positions.push(position);
      }
    }
    index.delete(NaN);
    return index;
  };
  return (frame, items, domain) => attempt(() => build(frame, items, domain), undefined) ?? null;
}

function find(index: NonNullable<Index>, probes: Items<Atomic>, domain: Domain): readonly number[] | undefined {
  const lists: (readonly number[])[] = [];
  for (let i = 0; i < probes.length; i++) {
    const key = keyIn(domain, probes.at(i)!, false);
    if (key === undefined) return undefined;
    const positions = index.get(key) ?? EMPTY;
    spend(1 + positions.length);
    lists.push(positions);
  }
  return lists.length === 1 ? lists[0] : [...new Set(lists.flat())].sort((a, b) => a - b);
}

function pick(items: Items, positions: readonly number[]): Items {
  if (!(items instanceof NodeVector)) return positions.map((position) => items.at(position)!);
  return new NodeVector(items.table, positions.map((position) => items.rowAt(position)));
}
