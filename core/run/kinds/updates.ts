/**
 * The expressions of XQuery Update. One that updates adds to the evaluation's pending update list, and has no value.
 * @module
 */
import { fail } from "../../base/error.ts";
import { andThen, repeat } from "../../base/suspension.ts";
import type { ExprOf } from "../../expr/expr.ts";
import type { Primitive } from "../../expr/pending_updates.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Item } from "../../values/items.ts";
import { type Frame, inEveryForm, type Kinds } from "../code.ts";
import { located } from "../errors.ts";
import type { Evaluation } from "../evaluation.ts";
import { copyNode, revalidated } from "../update/apply.ts";
import { Changes } from "../update/changes.ts";
import { addPrimitives } from "../update/primitives.ts";

export const updateKinds: Kinds<"update" | "modify"> = {
  update: {
    value(expr, compiler) {
      const source = expr.source && compiler.value(expr.source);
      const target = compiler.value(expr.target);
      return located(expr.at, (frame) => void addPrimitives(expr, source?.(frame), target(frame), frame.evaluation));
    },
  },
  modify: inEveryForm((expr, outer, operand) => {
    let compiler = outer;
    const copies = expr.variables.map((variable, i) => {
      const source = compiler.resumable("item", expr.sources[i]);
      compiler = compiler.bind(variable);
      return { source, slot: compiler.slotOf(variable) };
    });
    const change = compiler.resumable("value", expr.change);
    const body = operand(compiler, expr.body);
    const apply = ({ evaluation, slots }: Frame, primitives: readonly Primitive[]): void => {
      const roots = copies.map(({ slot }) => slots[slot] as TreeNode);
      for (const { operation, target, at } of primitives) {
        if (operation === "put") fail("XUDY0037", "A modify clause cannot call put()", { at });
        if (roots.some((root) => root.contains(target))) continue;
        fail("XUDY0014", "A modify clause can change only the copies that its copy clause made", { at });
      }
      const changes = new Changes(primitives);
      roots.forEach((root, i) => {
        if (changes.roots.some((each) => each.isSame(root))) {
          slots[copies[i].slot] = revalidated(copy(root, expr, evaluation, changes), expr.context);
        }
      });
    };
    const modify = located(expr.at, (frame) => {
      const { evaluation, slots } = frame;
      const keep = (node: Item | undefined, i: number): unknown =>
        slots[copies[i].slot] = copy(node as TreeNode, expr, evaluation);
      const copied = repeat(copies.length, (i) => copies[i].source(frame), keep);
      const primitives = andThen(copied, () => evaluation.collectUpdates(() => change(frame)));
      return andThen(primitives, (all) => apply(frame, all));
    });
    return (frame, argument) => andThen(modify(frame), () => body(frame, argument));
  }),
};

function copy(node: TreeNode, { context }: ExprOf<"modify">, evaluation: Evaluation, changes?: Changes): TreeNode {
  const builder = evaluation.takeBuilder(node);
  const result = copyNode(node, builder, context, changes);
  evaluation.giveBack(builder);
  return result;
}
