/**
 * Sort keys (XSLT 3.0, section 13), which merge keys are like.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail, quote, XylemError } from "../../base/error.ts";
import { contextItem, emptySequence } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { findCollation } from "../../expr/static_context.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { atomizing, OPTIONAL_ATOMIC } from "../../syntax/lowering.ts";
import type { ArrayItem } from "../../values/array.ts";
import { type Atomic, double, isUntyped, Typed } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { numberOf } from "../../values/atomic/numbers.ts";
import { type Collation, standardCollation, UCA_URI } from "../../values/compare/collation.ts";
import { type ComparisonRules, sortOrder } from "../../values/compare/compare.ts";
import { inPositions, sortByRanks, type SortColumn } from "../../values/compare/rank_sort.ts";
import { arrayOf, firstOf, itemsOf, lengthOf, type Value } from "../../values/items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ANY_ITEM, one } from "../../values/types/sequence_type.ts";
import { apply, array, asItem, BOOLEAN, choice, computed, forEach, sharing, treatAs } from "../compile/expressions.ts";
import { allowing, checkedTemplate, LANGUAGE } from "../compile/lowering.ts";
import { refocused, type Scope, temporary } from "../compile/scope.ts";
import { selectOrContent } from "../compile/sequence_constructor.ts";
import { constantOf } from "../compile/value_templates.ts";
import { sortKey } from "../dialect/conversions.ts";
import type { StyleElement } from "../read/element.ts";
import { parseBoolean } from "../read/vocabulary.ts";

/** How the values of one key are compared. */
export interface Ordering {
  readonly isDescending: boolean;
  readonly dataType: string | undefined;
  readonly collation: Collation;
}

/** Compares two rows of keys, given their positions. */
export type Comparator = (a: number, b: number) => number;

/** An {@link Ordering}, from the attributes of a key. */
export function orderingOf(element: StyleElement, scope: Scope): Expr {
  const { at, context } = element;
  const collationFor = (uri?: string, lang?: string, caseOrder?: string): Collation => {
    if (uri !== undefined) return findCollation(context, uri) ?? fail("XTDE1035", `Unknown collation ${quote(uri)}`);
    if (!lang && caseOrder === undefined) return context.collation;
    const caseFirst = caseOrder === undefined ? "" : `;caseFirst=${caseOrder.replace("-first", "")}`;
    return standardCollation(`${UCA_URI}?lang=${lang || "en"}${caseFirst}`)!;
  };
  const describe = (order?: string, dataType?: string, uri?: string, lang?: string, caseOrder?: string): Value =>
    asItem({
      isDescending: order === "descending",
      dataType: dataType ?? (context.dialect1 ? "text" : undefined),
      collation: collationFor(uri, lang, caseOrder),
    });
  const attributes = [
    checkedTemplate(element, "order", scope, allowing(/^(a|de)scending$/)),
    checkedTemplate(element, "data-type", scope, allowing(/^(text|number|\S+[:}]\S+)$/)),
    checkedTemplate(element, "collation", scope, (uri) => uri),
    checkedTemplate(element, "lang", scope, allowing(LANGUAGE)),
    checkedTemplate(element, "case-order", scope, allowing(/^(upper|lower)-first$/)),
    checkedTemplate(element, "stable", scope, parseBoolean),
  ];
  if (attributes.every(({ kind }) => kind === "literal")) {
    let known: Value;
    return apply(computed("ordering", one(ANY_ITEM), () => known ??= describe(...attributes.map(constantOf))), [], at);
  }
  return apply(computed("ordering", one(ANY_ITEM), (_, ...values: string[]) => describe(...values)), attributes, at);
}

/** The keys of the context item, as an array. `code` is the error for a key with both `select` and content. */
export function keysOf(elements: readonly StyleElement[], scope: Scope, code: string): Expr {
  const keys = elements.map((element) => {
    const { at } = element;
    const isGiven = element.has("select") || element.children.length > 0;
    const key = atomizing(isGiven ? selectOrContent(element, temporary(refocused(scope), at), code) : contextItem(at));
    return element.isBackwardsCompatible
      ? sortKey(key, element)
      : treatAs(key, OPTIONAL_ATOMIC, "XTTE1020", "A sort key");
  });
  return array(keys, elements[0].at);
}

/** `code` is the error for keys that cannot be compared. */
export function comparing(
  rows: readonly ArrayItem[],
  orderings: readonly Ordering[],
  evaluation: Evaluation,
  code: string,
): Comparator {
  return comparingBy(columnsOf(rows, orderings, evaluation), code);
}

function columnsOf(rows: readonly ArrayItem[], orderings: readonly Ordering[], evaluation: Evaluation): SortColumn[] {
  return orderings.map(({ isDescending, dataType, collation }, i) => ({
    keys: rows.map((row) => comparable(firstOf(row.members()[i]) as Atomic | undefined, dataType)),
    rules: evaluation.rules(collation),
    descending: isDescending,
  }));
}

function comparingBy(columns: readonly SortColumn[], code: string): Comparator {
  const comparators = columns.map(({ keys, rules, descending }): Comparator => {
    const compare = comparatorFor(keys as (Atomic | undefined)[], rules, code);
    return descending ? (a, b) => compare(b, a) : compare;
  });
  return comparators.reduceRight((rest, leading) => (a, b) => leading(a, b) || rest(a, b));
}

function comparable(key: Atomic | undefined, dataType: string | undefined): Atomic | undefined {
  if (dataType === "number") return double(numberOf(key));
  if (dataType === "text") return key === undefined ? "" : atomicToString(key);
  return key !== undefined && isUntyped(key) ? key.value : key;
}

function comparatorFor(column: readonly (Atomic | undefined)[], rules: ComparisonRules, code: string): Comparator {
  const { compare } = rules.collation;
  if (column.every((key) => key instanceof Typed && key.type === xs.double)) {
    // NaN comes before every number.
    const numbers = (column as Typed<number>[]).map(({ value }) => value);
    return (a, b) => numbers[a] - numbers[b] || Number(numbers[a] === numbers[a]) - Number(numbers[b] === numbers[b]);
  }
  return (a, b) => {
    const left = column[a];
    const right = column[b];
    if (typeof left === "string" && typeof right === "string") return compare(left, right);
    if (left === undefined || right === undefined) return Number(right === undefined) - Number(left === undefined);
    try {
      return sortOrder(left, right, rules);
    } catch (error) {
      if (!(error instanceof XylemError) || error.code !== "XPTY0004") throw error;
      return fail(code, `The keys cannot be ordered: ${error.description}`);
    }
  };
}

/** The positions from 0 up to `count`, in a stable order. */
export function inOrder(count: number, compare: Comparator): number[] {
  spend(count * Math.ceil(Math.log2(count + 1)));
  const positions: number[] = [];
  for (let position = 0; position < count; position++) positions.push(position);
  return count > 1 ? positions.sort(compare) : positions;
}

const ARE_SEVERAL = computed("are several", BOOLEAN, (_, items: Value) => lengthOf(items) > 1, 0);

const SORT = {
  reorders: true,
  ...computed(
    "sort",
    ([items]) => items,
    ({ evaluation }, given: Value, keys: Value, ...orderings: Ordering[]) => {
      const items = itemsOf(given);
      if (items.length <= 1) return items;
      const columns = columnsOf(arrayOf(itemsOf(keys)) as ArrayItem[], orderings, evaluation);
      const positions = sortByRanks(items.length, columns) ?? inOrder(items.length, comparingBy(columns, "XTDE1030"));
      return inPositions(arrayOf(items), positions);
    },
  ),
};

/** Items in the order that `xsl:sort` elements give them. `rows` makes the keys of each, if not under its own focus. */
export function sorted(
  items: Expr,
  sorts: readonly StyleElement[],
  scope: Scope,
  rows?: (items: Expr, keys: (scope: Scope) => Expr) => Expr,
): Expr {
  if (sorts.length === 0) return items;
  sorts.find((sort, i) => i > 0 && sort.has("stable"))?.fail("XTSE1017", "Only the first sort key can have stable");
  const keys = (within: Scope): Expr => keysOf(sorts, within, "XTSE1015");
  return sharing(items, (shared) => {
    const orderings = sorts.map((sort) => orderingOf(sort, scope));
    const { at } = sorts[0];
    const all = rows?.(shared, keys) ?? forEach(shared, keys(scope));
    // One item needs no key, and a rule that sorts the children of every element mostly finds no more.
    return apply(SORT, [shared, choice(apply(ARE_SEVERAL, [shared], at), all, emptySequence(at)), ...orderings], at);
  });
}
