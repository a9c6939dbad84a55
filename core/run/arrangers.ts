/**
 * What `order by` and `group by` do with a stream. Each takes the tuples one at a time and keeps only their members,
 * so that no object is held for a tuple.
 * @module
 */
import { checkItems, spend } from "../base/budget.ts";
import type { SortKey } from "../expr/expr.ts";
import type { Atomic } from "../values/atomic/atomic.ts";
import { isNaNValue } from "../values/atomic/numbers.ts";
import { AtomicIndex } from "../values/compare/atomic_index.ts";
import { type ComparisonRules, sortOrder } from "../values/compare/compare.ts";
import { ascending } from "../values/compare/incremental_sort.ts";
import { sortByRanks, type SortColumn } from "../values/compare/rank_sort.ts";
import { appendTo, type Item, type Value } from "../values/items.ts";
import type { Evaluation } from "./evaluation.ts";

/** The members of some tuples: a column for each variable, and in it a row for each tuple. */
export type Columns = readonly Value[][];

/** Gives the row of each tuple in its turn, and then `undefined`. */
export type NextRow = () => number | undefined;

type Comparator = (a: number, b: number) => number;

function emptyColumns(width: number): Columns {
  const columns = [];
  while (columns.length < width) columns.push([]);
  return columns;
}

/** The sort keys are the first members of a tuple. */
export class Sorter {
  readonly columns: Columns;

  constructor(
    width: number,
    private readonly keys: readonly SortKey[],
    private readonly incremental: boolean | undefined,
    private readonly evaluation: Evaluation,
  ) {
    this.columns = emptyColumns(width);
  }

  add(tuple: readonly Value[]): void {
    checkItems(this.columns[0].length + 1);
    for (let i = 0; i < tuple.length; i++) this.columns[i].push(tuple[i]);
  }

  finish(): NextRow {
    const count = this.columns[0].length;
    const columns = this.keys.map(({ descending, emptyGreatest, collation }, i) => (
      { keys: this.columns[i], rules: this.evaluation.rules(collation), descending, emptyGreatest }
    ));
    if (this.incremental) {
      const rows = ascending(count, comparing(columns));
      return () => rows.next().value;
    }
    spend(count * Math.ceil(Math.log2(count + 1)));
    const rows = sortByRanks(count, columns) ?? this.columns[0].map((_, row) => row).sort(comparing(columns));
    let taken = 0;
    return () => rows[taken++];
  }
}

function comparing(columns: readonly SortColumn[]): Comparator {
  const comparators = columns.map(({ keys, rules, descending, emptyGreatest }) => {
    const column = keys as readonly (Atomic | undefined)[];
    // The empty sequence is outermost, and NaN next to it (XQuery 3.1, section 3.12.8).
    const ranks = column.map((key) => key === undefined ? 2 : isNaNValue(key) ? 1 : 0);
    const sign = emptyGreatest ? 1 : -1;
    const compare = (a: number, b: number): number =>
      ranks[a] !== 0 || ranks[b] !== 0 ? (ranks[a] - ranks[b]) * sign : sortOrder(column[a]!, column[b]!, rules);
    return descending ? (a: number, b: number): number => compare(b, a) : compare;
  });
  return comparators.reduceRight((rest, first) => (a, b) => first(a, b) || rest(a, b));
}

/** The grouping keys are the first members of a tuple. A group is a row, whose other members are sequences. */
export class Grouper {
  readonly columns: Columns;
  /** For the groups that agree on the keys so far, their branches by the next key. After the last key comes the row. */
  readonly #root = new Branch();

  constructor(width: number, private readonly rules: readonly ComparisonRules[]) {
    this.columns = emptyColumns(width);
  }

  add(tuple: readonly Value[]): void {
    // Memory is measured after so many steps, so what takes much of it must take some of them.
    const STEPS_PER_GROUP = 2;
    const { columns, rules } = this;
    const last = rules.length - 1;
    let branch = this.#root;
    for (let i = 0; i < last; i++) {
      const key = tuple[i] as Atomic | undefined;
      branch = (branch.get(key) ?? branch.add(key, new Branch(), rules[i])) as Branch;
    }
    const key = tuple[last] as Atomic | undefined;
    let row = branch.get(key) as number | undefined;
    if (row === undefined) {
      row = branch.add(key, columns[0].length, rules[last]);
      checkItems(row + 1);
      spend(STEPS_PER_GROUP);
      for (let i = 0; i < tuple.length; i++) columns[i].push(i <= last ? tuple[i] : []);
    }
    for (let i = last + 1; i < tuple.length; i++) {
      // A string that is its own key is held once for the group.
      const isKey = typeof key === "string" && tuple[i] === key && key === columns[last][row];
      appendTo(columns[i][row] as Item[], isKey ? columns[last][row] : tuple[i]);
    }
  }

  finish(): NextRow {
    let taken = 0;
    return () => taken < this.columns[0].length ? taken++ : undefined;
  }
}

class Branch {
  #byKey: AtomicIndex<Branch | number> | undefined;
  #withoutKey: Branch | number | undefined;

  get(key: Atomic | undefined): Branch | number | undefined {
    return key === undefined ? this.#withoutKey : this.#byKey?.get(key);
  }

  add<Next extends Branch | number>(key: Atomic | undefined, next: Next, rules: ComparisonRules): Next {
    if (key === undefined) this.#withoutKey = next;
    else (this.#byKey ??= new AtomicIndex(rules)).add(key, next);
    return next;
  }
}
