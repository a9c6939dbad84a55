/**
 * The FLWOR clauses that see more than one tuple: `order by`, `group by`, `count` and windows.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { andThen, laterWith } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import type { ExprOf, SortKey, Variable } from "../../expr/expr.ts";
import { ArrayItem } from "../../values/array.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { isNaNValue } from "../../values/atomic/numbers.ts";
import { AtomicIndex } from "../../values/compare/atomic_index.ts";
import type { Collation } from "../../values/compare/collation.ts";
import { sortOrder } from "../../values/compare/compare.ts";
import { ascending } from "../../values/compare/incremental_sort.ts";
import { appendTo, arrayOf, firstOf, type Item, type Items, itemsOf, type Value } from "../../values/items.ts";
import { subsequence } from "../../values/shared_items.ts";
import { checkValue } from "../../values/types/conversion.ts";
import { MANY } from "../../values/types/sequence_type.ts";
import type { Frame, Kinds, ResumableCodes } from "../code.ts";
import type { Compiler } from "../compiler.ts";
import { located } from "../errors.ts";
import type { Evaluation } from "../evaluation.ts";
import { type Cursor, cursorLoop, type Loop, loopOverItems, repeating } from "./loops.ts";

type Tuple = readonly Value[];

export const tupleKinds: Kinds<"tuple" | "tuples" | "window"> = {
  tuple: {
    item({ members }, compiler) {
      const codes = members.map((member) => compiler.value(member));
      return (frame) => ArrayItem.of(codes.map((code) => code(frame)));
    },
  },
  tuples: repeating(tupleLoop),
  window: repeating(windowLoop),
};

function tupleLoop({ operation, stream, variables, position, at }: ExprOf<"tuples">, compiler: Compiler): Loop {
  const inner = compiler.bindAll(position === undefined ? variables : [...variables, position]);
  const slots = variables.map((variable) => inner.slotOf(variable));
  const single = variables.map(({ type }) => !(type.occurs & MANY));
  const counter = position === undefined ? compiler.routine.allocate() : inner.slotOf(position);
  const setSlots = (frame: Frame, tuple: ArrayItem): void => {
    const members = tuple.members();
    for (let i = 0; i < slots.length; i++) frame.slots[slots[i]] = single[i] ? firstOf(members[i]) : members[i];
  };
  if (operation.kind === "count") {
    const item = compiler.routine.allocate();
    const loop = loopOverItems(stream, compiler, inner, { item, position: counter });
    const around: Loop["around"] = (turn, input) =>
      loop.around(
        (frame, argument) => (setSlots(frame, frame.slots[item] as ArrayItem), turn(frame, argument)),
        input === "lazily" && compiler.isPaced ? input : "first",
      );
    return { inner, around };
  }
  return cursorLoop(inner, () => {
    const input = compiler.value(stream);
    const arrange = located(at, (frame): Iterable<ArrayItem> => {
      const tuples = arrayOf(itemsOf(input(frame))) as readonly ArrayItem[];
      if (operation.kind === "group") return group(tuples, operation.collations, frame.evaluation);
      const compare = comparing(tuples, operation.keys, frame.evaluation);
      return operation.incremental ? orderIncrementally(tuples, compare) : order(tuples, compare);
    });
    return (frame) => {
      const iterator = arrange(frame)[Symbol.iterator]();
      let count = 0;
      return () => {
        const next = iterator.next();
        if (next.done) return false;
        spend(1);
        setSlots(frame, next.value);
        frame.slots[counter] = ++count;
        return true;
      };
    };
  });
}

type Comparator = (a: number, b: number) => number;

function order(tuples: readonly ArrayItem[], compare: Comparator): ArrayItem[] {
  spend(tuples.length * Math.ceil(Math.log2(tuples.length + 1)));
  return tuples.map((_, position) => position).sort(compare).map((position) => tuples[position]);
}

function* orderIncrementally(tuples: readonly ArrayItem[], compare: Comparator): Iterable<ArrayItem> {
  for (const position of ascending(tuples.length, compare)) yield tuples[position];
}

/** Compares two tuples, given their positions. */
function comparing(tuples: readonly ArrayItem[], keys: readonly SortKey[], evaluation: Evaluation): Comparator {
  const comparators = keys.map(({ descending, emptyGreatest, collation }, i) => {
    const column = tuples.map((tuple) => tuple.members()[i] as Atomic | undefined);
    const rules = evaluation.rules(collation);
    // The empty sequence is outermost, and NaN next to it (XQuery 3.1, section 3.12.8).
    const ranks = column.map((key) => (key === undefined ? 2 : isNaNValue(key) ? 1 : 0) * (emptyGreatest ? 1 : -1));
    const compare = (a: number, b: number): number =>
      ranks[a] !== 0 || ranks[b] !== 0 ? ranks[a] - ranks[b] : sortOrder(column[a]!, column[b]!, rules);
    return descending ? (a: number, b: number): number => compare(b, a) : compare;
  });
  return comparators.reduceRight((rest, first) => (a, b) => first(a, b) || rest(a, b));
}

/** The groups that agree on the keys so far: by the next key, or after the last, the group itself. */
interface Branch {
  byKey?: AtomicIndex<Branch>;
  withoutKey?: Branch;
  members?: Value[];
}

function group(tuples: readonly ArrayItem[], collations: readonly Collation[], evaluation: Evaluation): ArrayItem[] {
  const rules = collations.map((collation) => evaluation.rules(collation));
  const root: Branch = {};
  const groups: Value[][] = [];
  for (const tuple of tuples) {
    const members: Tuple = tuple.members();
    let branch = root;
    rules.forEach((keyRules, i) => {
      const key = members[i] as Atomic | undefined;
      if (key === undefined) return branch = branch.withoutKey ??= {};
      const index = branch.byKey ??= new AtomicIndex(keyRules);
      const known = index.get(key);
      branch = known ?? {};
      if (known === undefined) index.set(key, branch);
    });
    if (branch.members === undefined) {
      groups.push(branch.members = members.map((member, i) => i < rules.length ? member : []));
    }
    for (let i = rules.length; i < members.length; i++) appendTo(branch.members[i] as Item[], members[i]);
  }
  return groups.map((members) => ArrayItem.of(members));
}

function windowLoop(expr: ExprOf<"window">, compiler: Compiler): Loop {
  const { variable, sliding, onlyEnd } = expr;
  const inner = compiler.bindAll([...expr.first, ...expr.last, variable]);
  const pointAt = (variables: readonly Variable[]): (frame: Frame, items: Items, index: number) => void => {
    const [item, position, previous, next] = variables.map((each) => inner.slotOf(each));
    return ({ slots }, items, index) => {
      spend(1);
      slots[item] = items.at(index);
      slots[position] = index + 1;
      slots[previous] = index === 0 ? undefined : items.at(index - 1);
      slots[next] = items.at(index + 1);
    };
  };
  const [setFirst, setLast] = [pointAt(expr.first), expr.last.length === 0 ? undefined : pointAt(expr.last)];
  const base = compiler.value(expr.base);
  const [start, end] = [inner.resumable("boolean", expr.start), expr.end && inner.resumable("boolean", expr.end)];
  const slot = inner.slotOf(variable);
  const purpose = { code: "XPTY0004", subject: "The window" };
  const open = (frame: Frame): Cursor => {
    const items = itemsOf(base(frame));
    let from = 0;
    let isStart = false;
    const next = (): Resumable<boolean> =>
      andThen(isStart ? from : search(frame, items, from, setFirst, start), (first) => {
        if (first >= items.length) return false;
        const bound = end === undefined
          ? search(frame, items, first + 1, setFirst, start)
          : search(frame, items, first, setLast!, end);
        return andThen(bound, (found) => {
          const last = end === undefined ? found - 1 : found;
          isStart = end === undefined;
          from = sliding ? first + 1 : last + 1;
          if (last === items.length && onlyEnd) return isUnfinished = true;
          setFirst(frame, items, first);
          const window = subsequence(items, first, last + 1);
          frame.slots[slot] = located(expr.at, () => checkValue(window, variable.type, purpose))(frame);
          return true;
        });
      });
    // With `only end`, a window that runs off the end is passed over.
    let isUnfinished = false;
    const skipUnfinished = (hasTurn: Resumable<boolean>): Resumable<boolean> => {
      for (; hasTurn === true && isUnfinished; hasTurn = next()) isUnfinished = false;
      return hasTurn === SUSPENDED ? laterWith(skipUnfinished) : hasTurn;
    };
    return () => skipUnfinished(next());
  };
  return cursorLoop(inner, () => open);
}

/** The first index from `from` on at which a window's condition holds, or else the length. */
function search(
  frame: Frame,
  items: Items,
  from: number,
  pointAt: (frame: Frame, items: Items, index: number) => void,
  condition: ResumableCodes["boolean"],
): Resumable<number> {
  for (let index = from; index < items.length; index++) {
    pointAt(frame, items, index);
    const holds = condition(frame);
    if (holds === true) return index;
    if (holds === false) continue;
    return laterWith((holds: boolean) => holds ? index : search(frame, items, index + 1, pointAt, condition));
  }
  return Math.max(from, items.length);
}
