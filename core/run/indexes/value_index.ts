/**
 * A hash index for `=` and `eq` under the code point collation.
 * @module
 */
import { type Atomic, isUntyped, payloadOf, typeOf } from "../../values/atomic/atomic.ts";
import type { Family } from "../../values/types/atomic_types.ts";
import { spend } from "../../base/budget.ts";
import { DateTime } from "../../values/atomic/date_time.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { POWERS_OF_TEN, SAFE_DIGITS } from "../../values/atomic/integers.ts";
import { EMPTY, type Items } from "../../values/items.ts";
import { parseDouble } from "../../values/atomic/lexical.ts";
import { attempt } from "../errors.ts";

/** What keys are compared as. Numbers are all doubles. */
type Domain = Family;
type Key = string | number;

interface Table {
  readonly positions: Map<Key, number[]>;
  readonly hasUntyped: boolean;
}

/** The keys of the entry at a position, from 0. */
export type KeysAt = (position: number) => Items<Atomic>;

export class ValueIndex {
  /** `undefined` where the keys are not all of the domain, or one fails. */
  readonly #tables = new Map<Domain, Table | undefined>();

  /** In a `general` comparison, an untyped value is cast to the type of the other. */
  constructor(readonly length: number, readonly general: boolean, readonly clock: { readonly timezone: number }) {}

  /** The positions, in order, of the entries with a key that equals a probe; `undefined` if only comparing can tell. */
  find(probes: Items<Atomic>, keysAt: KeysAt): readonly number[] | undefined {
    const lists = this.#matches(probes, keysAt);
    for (const list of lists ?? EMPTY) spend(list.length);
    return lists?.length === 1 ? lists[0] : lists && [...new Set(lists.flat())].sort((a, b) => a - b);
  }

  /** Whether {@link find} would find any. */
  has(probes: Items<Atomic>, keysAt: KeysAt): boolean | undefined {
    const lists = this.#matches(probes, keysAt);
    return lists && lists.length > 0;
  }

  /** The positions for each probe that has any. */
  #matches(probes: Items<Atomic>, keysAt: KeysAt): readonly (readonly number[])[] | undefined {
    const first = probes.at(0);
    if (first === undefined) return EMPTY;
    let domain = domainOf(first);
    let table = this.#table(domain, keysAt);
    if (table === undefined && this.general && isUntyped(first)) table = this.#table(domain = "double", keysAt);
    if (table === undefined) return undefined;
    const lists: (readonly number[])[] = [];
    for (let i = 0; i < probes.length; i++) {
      // Two untyped values are compared as strings.
      const key = this.#keyIn(domain, probes.at(i)!, this.general && !table.hasUntyped);
      if (key === undefined) return undefined;
      const positions = table.positions.get(key);
      spend(1);
      if (positions !== undefined) lists.push(positions);
    }
    return lists;
  }

  #table(domain: Domain, keysAt: KeysAt): Table | undefined {
    if (!this.#tables.has(domain)) this.#tables.set(domain, attempt(() => this.#build(domain, keysAt), undefined));
    return this.#tables.get(domain);
  }

  #build(domain: Domain, keysAt: KeysAt): Table | undefined {
    const positions = new Map<Key, number[]>();
    let hasUntyped = false;
    for (let position = 0; position < this.length; position++) {
      const keys = keysAt(position);
      spend(1 + keys.length);
      for (let i = 0; i < keys.length; i++) {
        const atomic = keys.at(i)!;
        const key = this.#keyIn(domain, atomic, this.general);
        if (key === undefined) return undefined;
        hasUntyped ||= isUntyped(atomic);
        const found = positions.get(key);
        if (found === undefined) positions.set(key, [position]);
        else if (found[found.length - 1] !== position) found.push(position);
      }
    }
    positions.delete(NaN);
    return { positions, hasUntyped };
  }

  /** With `casts`, an untyped value counts as the number that it spells. */
  #keyIn(domain: Domain, atomic: Atomic, casts: boolean): Key | undefined {
    const payload = payloadOf(atomic);
    if (domain === "double" && isUntyped(atomic)) return casts ? parseDouble(atomic.value) : undefined;
    if (domainOf(atomic) !== domain) return undefined;
    if (domain === "string" || (domain === "double" && typeof payload === "number")) return payload as Key;
    if (payload instanceof Decimal) return hasOwnDouble(payload) ? payload.toNumber() : undefined;
    return payload instanceof DateTime ? payload.toInstant(this.clock.timezone).toString() : undefined;
  }
}

function domainOf(atomic: Atomic): Domain {
  const family = typeOf(atomic).family!;
  return family === "untypedAtomic" ? "string" : family === "integer" || family === "decimal" ? "double" : family;
}

/** No two decimals as short as this round to the same double. */
function hasOwnDouble({ unscaled, scale }: Decimal): boolean {
  return typeof unscaled === "number" && Math.abs(unscaled) < POWERS_OF_TEN[SAFE_DIGITS] &&
    scale < POWERS_OF_TEN.length;
}
