/**
 * Forms of the kernel's terms in which a sideways step takes linear time. Such a step remembers where its filter found
 * nothing, so all that decides should be in the filter.
 * @module
 */
import { Op } from "../../../wasm/opcodes.ts";
import { isSideways, type Sideways } from "../../tree/axes.ts";
import { countsOverWhole, type Path, type Step, type Term } from "../../tree/paths/program.ts";
import type { NodeTest } from "../../values/types/sequence_type.ts";

/** `following::a/b = 1` → `following::a[b = 1]`. `ending` makes the condition, which must hold of some node of a path. */
export function filteringSideways(path: Path, ending: (rest: Path) => Term): Term {
  const index = path.findIndex((step) =>
    isSideways(step.move) && !(step as Step & { move: Sideways }).positional?.length
  );
  if (index < 0 || countsOverWhole(path)) return ending(path);
  const step = path[index] as Step & { move: Sideways };
  const rest = filteringSideways(path.slice(index + 1), ending);
  if (rest.path?.length === 0) return ending(path);
  const filter = step.filter === undefined ? rest : { op: Op.And, operands: [step.filter, rest] };
  return { op: Op.Exists, path: [...path.slice(0, index), { ...step, filter }] };
}

/** What holds of `following::a[last()]`: there is no further `following::a`. */
export function isFarthest(move: Sideways, test: NodeTest): Term {
  return { op: Op.Not, operands: [{ op: Op.Exists, path: [{ move, test }] }] };
}
