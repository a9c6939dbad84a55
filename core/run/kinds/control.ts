/**
 * `if`, `let` and `try`.
 * @module
 */
import { forgive } from "../../base/budget.ts";
import type { XylemError } from "../../base/error.ts";
import { NS, QName } from "../../base/qname.ts";
import { andThen, catching, laterWith } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { isEmptyLiteral } from "../../expr/recognize.ts";
import { Typed } from "../../values/atomic/atomic.ts";
import { itemsOf, type Value } from "../../values/items.ts";
import { RaisedError } from "../../values/raised_error.ts";
import { xs } from "../../values/types/atomic_types.ts";
import type { NodeTest } from "../../values/types/sequence_type.ts";
import { type AnyCode, type Frame, inEveryForm, type Kinds, type ResumableCodes, visitItems } from "../code.ts";
import { type Compiler, formFor } from "../compiler.ts";
import { Content } from "../construct/content.ts";
import { isCatchable, located } from "../errors.ts";
import { Operand } from "../operand.ts";

/** In the slot of a lazy variable until it is first read. */
const NOT_YET: Value = [];

export const controlKinds: Kinds<"if" | "let" | "try"> = {
  if: inEveryForm((expr, compiler, operand, form) => {
    const condition = compiler.boolean(expr.condition);
    // A branch is compiled when it is first taken. Many never are, and so cost neither time nor slots.
    if (expr.otherwise.kind === "if" && !compiler.mayWait(expr)) {
      // The branches of a long choice are tried in one loop, not by a closure inside another.
      const conditions = [condition];
      const branches = [expr.then];
      let rest: Expr = expr.otherwise;
      for (; rest.kind === "if"; rest = rest.otherwise) {
        conditions.push(compiler.boolean(rest.condition));
        branches.push(rest.then);
      }
      branches.push(rest);
      const codes = branches.map((): AnyCode | undefined => undefined);
      return (frame, argument) => {
        let i = 0;
        while (i < conditions.length && !conditions[i](frame)) i++;
        return (codes[i] ??= operand(compiler, branches[i]))(frame, argument);
      };
    }
    let then: AnyCode | undefined, otherwise: AnyCode | undefined;
    const hasOneBranch = isEmptyLiteral(expr.otherwise) && (form === "write" || form === "item");
    return (frame, argument) => {
      if (condition(frame)) return (then ??= operand(compiler, expr.then))(frame, argument);
      return hasOneBranch ? undefined : (otherwise ??= operand(compiler, expr.otherwise))(frame, argument);
    };
  }),
  let: inEveryForm((expr, compiler, operand) => {
    // A run of variables is set in one loop, not by a closure inside another.
    const [slots, values]: [number[], Operand[]] = [[], []];
    let [rest, scope]: [Expr, Compiler] = [expr, compiler];
    do {
      const { variable, value, strategy } = rest as ExprOf<"let">;
      const slot = compiler.routine.allocate();
      const form = formFor(variable.type);
      const code = strategy === "at once" ? undefined : scope.resumable(form, value);
      if (strategy !== "lazily") {
        slots.push(slot);
        values.push(code === undefined ? Operand.of(value, scope, form) : Operand.constant(NOT_YET));
      }
      const read = code && (strategy === "lazily" ? code : remembering(code, slot));
      scope = scope.bind(variable, slot, read, code && scope.mayWait(value));
      rest = (rest as ExprOf<"let">).body;
    } while (rest.kind === "let" && !compiler.mayWait(expr));
    const body = operand(scope, rest);
    if (slots.length === 0) return body;
    return (frame, argument) => {
      for (let i = 0; i < slots.length; i++) frame.slots[slots[i]] = values[i].read(frame);
      return body(frame, argument);
    };
  }),
  try: {
    value: (expr, compiler) => compileTry(expr, compiler),
    write(expr, compiler) {
      if (!expr.checksPlace) return undefined;
      const value = compileTry(expr, compiler);
      return located(
        expr.at,
        (frame, content: Content) =>
          andThen(
            value(frame, content),
            (result) => andThen(visitItems(itemsOf(result), (item) => content.pacedItem(item)), () => {}),
          ),
      );
    },
  },
};

/** What the value depends on lies in outer scopes, whose slots do not change meanwhile, so no thunk is needed. */
function remembering(value: ResumableCodes["value"], slot: number): ResumableCodes["value"] {
  const keep = (computed: Value, frame: Frame): Value => frame.slots[slot] = computed;
  return (frame) => {
    const known = frame.slots[slot];
    if (known !== NOT_YET) return known;
    const computed = value(frame);
    return computed === SUSPENDED ? laterWith(keep, frame) : frame.slots[slot] = computed;
  };
}

/** `content` is where the result is going, if its place is to be checked. */
function compileTry(
  { body, codes, handlers, variables }: ExprOf<"try">,
  compiler: Compiler,
): (frame: Frame, content?: Content) => Resumable<Value> {
  const attempt = compiler.resumable("value", body);
  const inner = compiler.bindAll(variables);
  const slots = variables.map((variable) => inner.slotOf(variable));
  const recoveries = handlers.map((handler) => inner.resumable("value", handler));
  const placed = (frame: Frame, content: Content): Resumable<Value> =>
    andThen(attempt(frame), (value) => (content.checkPlace(itemsOf(value)), value));
  return (frame, content) => {
    const { updates } = frame.evaluation;
    const pending = updates?.length ?? 0;
    return catching(() => content instanceof Content ? placed(frame, content) : attempt(frame), (error) => {
      if (!isCatchable(error)) throw error;
      const index = codes.findIndex((tests) => tests.some((test) => catches(test, error)));
      if (index < 0) throw error;
      forgive(error);
      if (updates !== undefined) updates.length = pending;
      errorValues(error).forEach((value, i) => frame.slots[slots[i]] = value);
      return recoveries[index](frame);
    });
  };
}

function catches({ uri, local }: NodeTest, error: XylemError): boolean {
  return (uri === undefined || uri === error.namespace) && (local === undefined || local === error.code);
}

/** In the order of `ERROR_VARIABLES`. */
function errorValues(error: XylemError): Value[] {
  const raised = error instanceof RaisedError ? error : undefined;
  const code = raised?.qname ?? new QName(error.namespace, error.code, error.namespace === NS.err ? "err" : "");
  return [new Typed(xs.QName, code), error.description, raised?.items, error.uri, error.line, error.column, undefined];
}
