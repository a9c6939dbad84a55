/**
 * An index of some entries on their keys, under the code point collation: hashed for `=`, and sorted for `<` and its
 * kin. Each search gives `undefined` where only comparing each pair can tell, as when that might raise an error.
 * @module
 */
import { partitionPoint } from "../../base/binary_search.ts";
import { spend } from "../../base/budget.ts";
import type { ComparisonKind, OrderOperator } from "../../expr/expr.ts";
import { type Atomic, isUntyped, payloadOf, typeOf } from "../../values/atomic/atomic.ts";
import { castText } from "../../values/atomic/cast.ts";
import { DateTime } from "../../values/atomic/date_time.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { POWERS_OF_TEN, SAFE_DIGITS } from "../../values/atomic/integers.ts";
import { parseDouble } from "../../values/atomic/lexical.ts";
import { numberOf } from "../../values/atomic/numbers.ts";
import { xpath1NumberOf } from "../../values/atomic/xpath1_numbers.ts";
import { compareCodepoints } from "../../values/compare/codepoint_order.ts";
import type { Items } from "../../values/items.ts";
import { type AtomicType, type Family, xs } from "../../values/types/atomic_types.ts";
import { attempt } from "../errors.ts";

/** What keys are compared as. Numbers are all doubles. */
type Domain = Family;
type Key = string | number;

/** The keys of the entry with a number, from 0. */
export type KeysAt = (entry: number) => Items<Atomic>;

/** The entries in an order in which those that pass a comparison come first, whatever the probe. */
export interface Ranking {
  readonly entries: readonly number[];
  /** The key that decides for each of them: its least, or its greatest. */
  readonly keys: readonly Key[];
}

/** The keys of all entries in one domain, less NaN. `owners` has the entry of each. */
interface Table {
  readonly domain: Domain;
  readonly keys: readonly Key[];
  readonly owners: readonly number[];
  /** Whether some key is text that was converted. It would not be, to be compared with other text. */
  readonly hasConverted: boolean;
  hashed?: Map<Key, number[]>;
  ascending?: Ranking;
  descending?: Ranking;
}

const MOMENTS: Readonly<Partial<Record<Domain, AtomicType>>> = { date: xs.date, dateTime: xs.dateTime, time: xs.time };

export class ValueIndex {
  /** `undefined` where the keys are not all of the domain, or one fails. */
  readonly #tables = new Map<Domain, Table | undefined>();
  #firstKey: Atomic | null | undefined;

  constructor(
    readonly length: number,
    private readonly keysAt: KeysAt,
    private readonly rules: ComparisonKind,
    private readonly clock: { readonly timezone: number },
  ) {}

  /** Whether anything may be compared as a number, as in XPath 1.0. */
  get #isLenient(): boolean {
    return this.rules === "compatible" || this.rules === "xpath1";
  }

  /** For each probe that equals some key, the entries that have it, in order. A list is the same object each time. */
  equalTo(probes: Items<Atomic>): (readonly number[])[] | undefined {
    if (probes.length === 0) return this.#ignoresEmptyProbe() ? [] : undefined;
    const lists: (readonly number[])[] = [];
    for (let i = 0; i < probes.length; i++) {
      const probe = probes.at(i)!;
      const table = this.#tableFor(probe, false);
      const key = table && this.#keyIn(table.domain, probe);
      if (key === undefined) return undefined;
      const entries = (table!.hashed ??= hash(table!)).get(key);
      spend(1);
      if (entries !== undefined) lists.push(entries);
    }
    return lists;
  }

  /** The first `count` entries of the ranking are those for which `key operator probe` holds of some key and probe. */
  passing(operator: OrderOperator, probes: Items<Atomic>): { ranking: Ranking; count: number } | undefined {
    if (probes.length === 0) return this.#ignoresEmptyProbe() ? { ranking: NO_RANKING, count: 0 } : undefined;
    const table = this.#tableFor(probes.at(0)!, true);
    if (table === undefined || (table.domain !== "string" && table.domain !== "double" && !MOMENTS[table.domain])) {
      return undefined;
    }
    const sign = operator === "lt" || operator === "le" ? 1 : -1;
    const isStrict = operator === "lt" || operator === "gt";
    const ranking = sign > 0 ? table.ascending ??= rank(table, sign) : table.descending ??= rank(table, sign);
    if (ranking === NO_RANKING) return undefined;
    let count = 0;
    for (let i = 0; i < probes.length; i++) {
      const probe = probes.at(i)!;
      const key = this.#tableFor(probe, true) === table ? this.#keyIn(table.domain, probe) : undefined;
      if (key === undefined || !isOrdered(key, table)) return undefined;
      spend(1);
      const passes = (place: number): boolean => {
        const order = sign * compareKeys(ranking.keys[place], key);
        return isStrict ? order < 0 : order <= 0;
      };
      count = Math.max(count, partitionPoint(ranking.keys.length, passes));
    }
    return { ranking, count };
  }

  /** In XPath 1.0, an empty sequence that is compared with a boolean is false, and so may match. */
  #ignoresEmptyProbe(): boolean {
    return !this.#isLenient || (this.#table("string") ?? this.#table("double")) !== undefined;
  }

  #tableFor(probe: Atomic, isOrder: boolean): Table | undefined {
    if (this.#isLenient && isOrder) return this.#table("double");
    const table = this.#table(domainOf(probe));
    if (table !== undefined || !this.#converts(probe)) return table;
    const first = this.#firstKey ??= this.#findFirstKey();
    const other = first === null ? undefined : this.#table(domainOf(first));
    return other?.hasConverted ? undefined : other;
  }

  #findFirstKey(): Atomic | null {
    for (let entry = 0; entry < this.length; entry++) {
      const key = this.keysAt(entry).at(0);
      if (key !== undefined) return key;
    }
    return null;
  }

  #table(domain: Domain): Table | undefined {
    const known = this.#tables.get(domain);
    if (known !== undefined || this.#tables.has(domain)) return known;
    this.#tables.set(domain, this.#build(domain));
    return this.#tables.get(domain);
  }

  #build(domain: Domain): Table | undefined {
    const [keys, owners]: [Key[], number[]] = [[], []];
    let hasConverted = false;
    for (let entry = 0; entry < this.length; entry++) {
      const atomics = this.keysAt(entry);
      spend(1 + atomics.length);
      for (let i = 0; i < atomics.length; i++) {
        const atomic = atomics.at(i)!;
        const key = this.#keyIn(domain, atomic);
        if (key === undefined) return undefined;
        hasConverted ||= domain !== "string" && this.#converts(atomic);
        if (Number.isNaN(key)) continue;
        keys.push(key);
        owners.push(entry);
      }
    }
    return { domain, keys, owners, hasConverted };
  }

  /** Whether it is text that takes the type of what it is compared with. */
  #converts(atomic: Atomic): boolean {
    return this.rules === "general" ? isUntyped(atomic) : this.#isLenient && domainOf(atomic) === "string";
  }

  #keyIn(domain: Domain, atomic: Atomic): Key | undefined {
    const own = domainOf(atomic);
    const payload = payloadOf(atomic);
    if (own === "string" && domain === "string") return payload as string;
    if (this.#isLenient) {
      if (domain !== "double" || (own !== "double" && own !== "string")) return undefined;
      return this.rules === "xpath1" ? xpath1NumberOf(atomic) : numberOf(atomic);
    }
    if (own !== domain) return this.#converts(atomic) ? this.#convertedKey(domain, payload as string) : undefined;
    if (domain === "double" && typeof payload === "number") return payload;
    if (payload instanceof Decimal) return hasOwnDouble(payload) ? payload.toNumber() : undefined;
    if (!(payload instanceof DateTime)) return undefined;
    const instant = payload.toInstant(this.clock.timezone);
    return hasOwnDouble(instant) ? instant.toNumber() : instant.toString();
  }

  #convertedKey(domain: Domain, text: string): Key | undefined {
    if (domain === "double") return parseDouble(text);
    const type = MOMENTS[domain];
    const moment = type && attempt((target) => castText(text, target), type);
    return moment === undefined ? undefined : this.#keyIn(domain, moment);
  }
}

const NO_RANKING: Ranking = { entries: [], keys: [] };

function hash({ keys, owners }: Table): Map<Key, number[]> {
  const entries = new Map<Key, number[]>();
  for (let i = 0; i < keys.length; i++) {
    const found = entries.get(keys[i]);
    if (found === undefined) entries.set(keys[i], [owners[i]]);
    else if (found[found.length - 1] !== owners[i]) found.push(owners[i]);
  }
  return entries;
}

/** `sign` is 1 for the least keys first, and -1 for the greatest. */
function rank(table: Table, sign: number): Ranking {
  const { keys, owners } = table;
  if (!keys.every((key) => isOrdered(key, table))) return NO_RANKING;
  spend(keys.length);
  const order = (a: number, b: number): number => sign * compareKeys(keys[a], keys[b]);
  const deciding: number[] = [];
  for (let i = 0; i < keys.length; i++) {
    if (i === 0 || owners[i] !== owners[i - 1]) deciding.push(i);
    else if (order(i, deciding[deciding.length - 1]) < 0) deciding[deciding.length - 1] = i;
  }
  deciding.sort(order);
  return { entries: deciding.map((i) => owners[i]), keys: deciding.map((i) => keys[i]) };
}

/** An instant with too many digits for a double has a string for its key, which tells only equality. */
function isOrdered(key: Key, { domain }: Table): boolean {
  return typeof key === "number" || domain === "string";
}

/** NaN where the probe `b` is NaN. */
function compareKeys(a: Key, b: Key): number {
  return typeof a === "string" ? compareCodepoints(a, b as string) : a === b ? 0 : a - (b as number);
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
