/**
 * Searching a list of items by several criteria. An equality leads to a smaller list, which is kept, with indexes of
 * its own for the criteria that remain.
 * @module
 */
import { partitionPoint } from "../../base/binary_search.ts";
import { spend } from "../../base/budget.ts";
import { getOrCreate } from "../../base/lru.ts";
import type { MemoryMeter } from "../../base/memory_meter.ts";
import type { Criterion, OrderOperator } from "../../expr/expr.ts";
import { NodeVector } from "../../tree/node.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { EMPTY, type Items, itemsOf, type Value } from "../../values/items.ts";
import { sizeOfWindow, type Window, WindowItems } from "./axis_window.ts";
import { MinimumTree } from "./minimum_tree.ts";
import { type Ranking, ValueIndex } from "./value_index.ts";

/** The items of an `indexed` expression. `keys[i][position]` is for its key number `i`. */
export interface Keyed {
  readonly items: Items;
  readonly keys: readonly (readonly Value[])[];
  readonly clock: { readonly timezone: number };
}

/** A window on the members of a list. */
export interface Matches extends Window {
  readonly list: Searchable;
}

/** One search. `probes[i]` is for key number `i`. */
export interface SearchRequest {
  readonly probes: readonly Value[];
  /** The positions, among all the items, to which it is confined. */
  readonly window: Window | undefined;
  /** How many matches are enough, counted from the last if `backwards`. It may find more. */
  readonly enough: number;
  readonly backwards: boolean;
}

interface Passing {
  readonly ranking: Ranking;
  readonly count: number;
}

const BYTES_PER_POSITION = 8;
const BYTES_PER_INDEXED_KEY = 120;

/** Some of the items, by their positions in ascending order. They are its members, and the entries of its indexes. */
export class Searchable {
  #items: Items | undefined;
  #indexes: ValueIndex[] | undefined;
  #narrowed: Map<readonly number[], Searchable> | undefined;
  /** By the two arguments of `#tree`. */
  #trees: Map<Ranking, Map<Ranking | undefined, MinimumTree>> | undefined;

  constructor(readonly all: Keyed, readonly positions: readonly number[]) {}

  get items(): Items {
    const { all: { items }, positions } = this;
    if (positions.length === items.length) return items;
    if (this.#items !== undefined) return this.#items;
    spend(positions.length);
    if (positions.length === 0) return EMPTY;
    return this.#items = items instanceof NodeVector
      ? new NodeVector(items.table, positions.map((position) => items.rowAt(position)))
      : positions.map((position) => items.at(position)!);
  }

  /** For the list of all the items, with an allowance for its indexes and the lists that they lead to. */
  measure(meter: MemoryMeter): number {
    const { items, keys } = this.all;
    meter.add(items);
    meter.add(keys);
    return items.length * (BYTES_PER_POSITION + BYTES_PER_INDEXED_KEY * keys.length);
  }

  /** The members that meet all the criteria of any alternative; `undefined` if only comparing each can tell. */
  find(alternatives: readonly (readonly Criterion[])[], request: SearchRequest): Matches | undefined {
    if (alternatives.length === 1) return this.#findAll(alternatives[0], request);
    const lists: (readonly number[])[] = [];
    for (const criteria of alternatives) {
      const matches = this.#findAll(criteria, request);
      if (matches === undefined) return undefined;
      lists.push(positionsOf(matches, request.enough, request.backwards));
    }
    return whole(new Searchable(this.all, merged(lists)));
  }

  /** How many {@link find} would give. One comparison of order needs no list of them. */
  count(alternatives: readonly (readonly Criterion[])[], request: SearchRequest): number | undefined {
    const [criteria] = alternatives;
    const last = criteria.at(-1);
    if (alternatives.length === 1 && request.window === undefined && criteria.filter(isOrder).length === 1) {
      const list = this.#equalTo(criteria, request);
      return list && list.#passing(last!, request)?.count;
    }
    const matches = this.find(alternatives, request);
    return matches && sizeOfWindow(matches);
  }

  /** The equalities come first among the criteria, and two comparisons of order at most after them. */
  #findAll(criteria: readonly Criterion[], request: SearchRequest): Matches | undefined {
    const list = this.#equalTo(criteria, request);
    if (list === undefined) return undefined;
    const matches = list.#within(request.window);
    if (criteria.length === 0 || !isOrder(criteria[criteria.length - 1])) return matches;
    const orders = criteria.filter(isOrder).map((criterion) => list.#passing(criterion, request));
    return orders.includes(undefined) ? undefined : whole(list.#inOrder(orders as Passing[], matches, request));
  }

  #indexFor({ key, rules }: Criterion): ValueIndex {
    const { all: { keys, clock }, positions } = this;
    return (this.#indexes ??= [])[key] ??= new ValueIndex(
      positions.length,
      (member) => itemsOf(keys[key][positions[member]]) as Items<Atomic>,
      rules,
      clock,
    );
  }

  #equalTo(criteria: readonly Criterion[], request: SearchRequest, from: number = 0): Searchable | undefined {
    const criterion = criteria.at(from);
    if (criterion === undefined || isOrder(criterion) || this.positions.length === 0) return this;
    const lists = this.#indexFor(criterion).equalTo(itemsOf(request.probes[criterion.key]) as Items<Atomic>);
    if (lists === undefined) return undefined;
    const narrowed = lists.length === 1 ? this.#kept(lists[0]) : this.#subset(merged(lists));
    return narrowed.#equalTo(criteria, request, from + 1);
  }

  #kept(members: readonly number[]): Searchable {
    let list = (this.#narrowed ??= new Map()).get(members);
    if (list === undefined) this.#narrowed.set(members, list = this.#subset(members));
    return list;
  }

  #subset(members: readonly number[]): Searchable {
    const { all, positions } = this;
    return new Searchable(all, positions.length === all.items.length ? members : members.map((i) => positions[i]));
  }

  #passing(criterion: Criterion, { probes }: SearchRequest): Passing | undefined {
    const operator = criterion.operator as OrderOperator;
    return this.#indexFor(criterion).passing(operator, itemsOf(probes[criterion.key]) as Items<Atomic>);
  }

  #within(window: Window | undefined): Matches {
    if (window === undefined) return whole(this);
    const { positions } = this;
    const countBefore = (position: number): number => partitionPoint(positions.length, (i) => positions[i] < position);
    const holes = window.holes.filter((hole) => positions[countBefore(hole)] === hole).map(countBefore);
    return { list: this, from: countBefore(window.from), to: countBefore(window.to), holes };
  }

  /** The members in a window that pass one or two comparisons of order. */
  #inOrder([first, second]: Passing[], { from, to, holes }: Window, request: SearchRequest): Searchable {
    const members: number[] = [];
    const take = (member: number): boolean => {
      spend(1);
      if (member >= from && member < to && !holes.includes(member)) members.push(member);
      return second === undefined && members.length >= request.enough;
    };
    if (first.count === 0 || second?.count === 0) return this.#subset(members);
    if (second === undefined) {
      this.#tree(first.ranking, undefined).visitBelow(first.count, from, to, request.backwards, take);
      return this.#subset(request.backwards ? members.reverse() : members);
    }
    const { entries } = first.ranking;
    this.#tree(second.ranking, first.ranking).visitBelow(second.count, 0, first.count, false, (i) => take(entries[i]));
    return this.#subset(members.sort((a, b) => a - b));
  }

  /** The place that each member has in `ranking`, listed in the order of another ranking, or else of the members. */
  #tree(ranking: Ranking, order: Ranking | undefined): MinimumTree {
    return getOrCreate(getOrCreate(this.#trees ??= new Map(), ranking, () => new Map()), order, () => {
      const { length } = this.positions;
      spend(length);
      const places = new Int32Array(length).fill(length);
      ranking.entries.forEach((member, place) => places[member] = place);
      return new MinimumTree(order === undefined ? places : Int32Array.from(order.entries, (member) => places[member]));
    });
  }
}

function isOrder({ operator }: Criterion): boolean {
  return operator !== "eq";
}

function whole(list: Searchable): Matches {
  return { list, from: 0, to: list.positions.length, holes: EMPTY };
}

/** The positions of the matches: all, or the first or last that are `enough`. */
export function positionsOf(matches: Matches, enough: number = Infinity, backwards: boolean = false): number[] {
  return [...new WindowItems(matches.list.positions, matches, backwards).slice(0, enough)] as number[];
}

function merged(lists: readonly (readonly number[])[]): number[] {
  for (const list of lists) spend(list.length);
  return lists.length === 0 ? [] : [...new Set(lists.flat())].sort((a, b) => a - b);
}
