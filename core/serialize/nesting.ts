/**
 * Walks nested maps and arrays without recursion, for the JSON and adaptive output methods.
 * @module
 */
import { checkItems, spend } from "../base/budget.ts";
import type { Value } from "../values/items.ts";

/** A map, array or sequence whose members are still to be visited. */
export interface Group {
  readonly size: number;
  /** Called once for each index, in order, so it may write what comes before the member. */
  member(index: number): Value;
  /** Called after the last member. */
  close?(): void;
}

/** Visits nested values in order, without recursion. `visit` returns a group for a value that has members. */
export function walk(root: Value, visit: (value: Value, depth: number) => Group | undefined): void {
  const stack: { readonly group: Group; next: number }[] = [{ group: { size: 1, member: () => root }, next: 0 }];
  // Maps and arrays that share their members may have far more than they have room for.
  let members = 0;
  while (stack.length > 0) {
    spend(1);
    const top = stack[stack.length - 1];
    if (top.next < top.group.size) {
      const group = visit(top.group.member(top.next++), stack.length - 1);
      if (group === undefined) continue;
      checkItems(members += group.size);
      stack.push({ group, next: 0 });
    } else stack.pop()!.group.close?.();
  }
}
