/**
 * `xsl:for-each-group` (XSLT 3.0, section 14). A group is a record of its items and its key.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { emptySequence } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { findCollation } from "../../expr/static_context.ts";
import { atomizing } from "../../syntax/lowering.ts";
import { ArrayItem } from "../../values/array.ts";
import { type Atomic, isUntyped } from "../../values/atomic/atomic.ts";
import { type ComparisonRules, sameValue } from "../../values/compare/compare.ts";
import { arrayOf, type Item, type Items, itemsOf, mapItems, type Value } from "../../values/items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ANY_SEQUENCE, one } from "../../values/types/sequence_type.ts";
import {
  apply,
  array,
  asItem,
  computed,
  first,
  forEach,
  forEachRecord,
  sharing,
  treatAs,
} from "../compile/expressions.ts";
import { attributeTemplate, expression, type Lowerings } from "../compile/lowering.ts";
import { changed, refocused, type Scope } from "../compile/scope.ts";
import { sequenceConstructor } from "../compile/sequence_constructor.ts";
import { CompositeIndex } from "../match/keys.ts";
import { patternTestOf } from "../match/patterns.ts";
import type { StyleElement } from "../read/element.ts";
import { sorted } from "./sort.ts";

const METHODS = ["group-by", "group-adjacent", "group-starting-with", "group-ending-with"];

type Keys = Items<Atomic>;

function record(members: Item[], key?: Keys): ArrayItem {
  return ArrayItem.of([members, asItem(key && { value: key })]);
}

function groupBy(items: Items, keys: readonly Keys[], rules: ComparisonRules, isComposite: boolean): ArrayItem[] {
  const index = new CompositeIndex<Item>(rules);
  const groups: ArrayItem[] = [];
  keys.forEach((key, position) => {
    const item = items.at(position)!;
    const joined = key.length > 1 && !isComposite ? new Set<Item[]>() : undefined;
    const compared = mapItems(key, asKey);
    spend(1);
    for (let i = 0; i < (isComposite ? 1 : key.length); i++) {
      const end = isComposite ? key.length : i + 1;
      const members = index.open(compared, i, end);
      if (members.length === 0) groups.push(record(members, key.slice(i, end)));
      if (!joined?.has(members)) members.push(item);
      joined?.add(members);
    }
  });
  return groups;
}

/** Runs of items. `keys` are those of the items, if the groups have any. */
function runs(items: Items, startsRun: (position: number) => boolean, keys?: readonly Keys[]): ArrayItem[] {
  const groups: ArrayItem[] = [];
  let members: Item[] = [];
  for (let i = 0; i < items.length; i++) {
    spend(1);
    if (i === 0 || startsRun(i)) groups.push(record(members = [], keys?.[i]));
    members.push(items.at(i)!);
  }
  return groups;
}

function byPattern(element: StyleElement, method: string, population: Expr, scope: Scope): Expr {
  const lag = method === "group-ending-with" ? 1 : 0;
  const row = computed(method, ANY_SEQUENCE, (_, items: Value, verdicts: Value) => {
    const matches = itemsOf(verdicts);
    return runs(itemsOf(items), (position) => matches.at(position - lag) === true);
  });
  return apply(row, [population, forEach(population, patternTestOf(element, method, scope))], element.at);
}

function byValue(element: StyleElement, method: string, population: Expr, scope: Scope): Expr {
  const { at, context } = element;
  const isComposite = element.flag("composite") ?? false;
  const row = computed(method, ANY_SEQUENCE, ({ evaluation }, given: Value, rows: Value, uri?: string) => {
    const collation = uri === undefined ? context.collation : findCollation(context, uri);
    const rules = evaluation.rules(collation ?? fail("XTDE1110", `Unknown collation ${quote(uri!)}`));
    const keys = mapItems(itemsOf(rows), (row) => itemsOf((row as ArrayItem).members()[0]) as Keys);
    if (method === "group-by") return groupBy(itemsOf(given), keys, rules, isComposite);
    const differs = (a: Keys, b: Keys): boolean =>
      a.length !== b.length || arrayOf(a).some((value, i) => !sameValue(asKey(value), asKey(b.at(i)!), rules));
    return runs(itemsOf(given), (position) => differs(keys[position - 1], keys[position]), keys);
  });
  let key = atomizing(expression(element, method, refocused(scope)));
  if (method === "group-adjacent" && !isComposite) {
    key = treatAs(key, one(xs.anyAtomicType), "XTTE1100", "A grouping key");
  }
  const collation = attributeTemplate(element, "collation", scope) ?? emptySequence(at);
  return apply(row, [population, forEach(population, array([key], at)), collation], at);
}

/** An untyped key is compared as a string. `current-grouping-key()` still gives it untyped, as Saxon's users expect. */
function asKey(value: Atomic): Atomic {
  return isUntyped(value) ? value.value : value;
}

function forEachGroup(element: StyleElement, scope: Scope): Expr {
  const [method, other] = METHODS.filter((attribute) => element.has(attribute));
  if (method === undefined || other !== undefined) {
    element.fail("XTSE1080", `${element.name} needs just one of ${METHODS.join(", ")}`);
  }
  const usesPattern = method.endsWith("with");
  if (usesPattern && (element.has("collation") || element.has("composite"))) {
    element.fail("XTSE1090", `${method} takes neither collation nor composite`);
  }
  const [sorts, body] = element.split("sort");
  return sharing(expression(element, "select", scope), (population) => {
    const forEachOf = (groups: Expr, lower: (scope: Scope) => Expr): Expr =>
      forEachRecord(
        groups,
        population,
        (member) =>
          sharing(member(0), (group) =>
            sharing(first(member(1)), (groupingKey) =>
              lower(changed(refocused(scope), { group, groupingKey })))),
      );
    const groups = (usesPattern ? byPattern : byValue)(element, method, population, scope);
    return forEachOf(sorted(groups, sorts, scope, forEachOf), (within) => sequenceConstructor(element, within, body));
  });
}

export const groupingInstructions: Lowerings = { "for-each-group": forEachGroup };
