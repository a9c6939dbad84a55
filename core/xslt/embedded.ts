/**
 * XSLT inside another language, as Schematron has it: patterns, `current()`, `document()`, `key()` and XSLT's other
 * functions, with `xsl:key` and `xsl:function` elements. Its expressions run in any `Evaluation`.
 * @module
 */
import { ExpressionCache } from "../compile/cache.ts";
import type { Environment } from "../compile/link.ts";
import type { GlobalVariable } from "../expr/declarations.ts";
import type { Expr } from "../expr/expr.ts";
import type { StaticContext } from "../expr/static_context.ts";
import { Evaluation } from "../run/evaluation.ts";
import { DynamicCompiler } from "../run/runtime.ts";
import type { TreeNode } from "../tree/node.ts";
import type { Source } from "../values/source.ts";
import { compileDeclarations } from "./compile.ts";
import { ModuleReader } from "./modules.ts";
import { type Alternative, alternatives, parsePattern, patternTest } from "./patterns.ts";
import { Preparer } from "./preparer.ts";
import { withCurrent } from "./scope.ts";
import { Sheet } from "./sheet.ts";

export type { Alternative };

export class EmbeddedXslt {
  readonly #sheet: Sheet;

  /**
   * `declarations` are elements of XSLT, which may use the prefixes of `environment.context` without declaring them.
   * They follow XSLT 1.0 if that context has `xpath1`.
   */
  constructor(environment: Environment, declarations: readonly TreeNode[] = []) {
    const sheet = this.#sheet = new Sheet(environment);
    const evaluation = new Evaluation({}, new DynamicCompiler(environment, new ExpressionCache()));
    const reader = new ModuleReader(new Preparer(sheet, evaluation, environment.context.namespaces));
    reader.readEmbedded(declarations);
    compileDeclarations(reader);
  }

  /** The context of the environment, with XSLT's functions and the embedded ones. Parse expressions in copies of it. */
  get context(): StaticContext {
    return this.#sheet.context;
  }

  /** The global variables that patterns and declarations see, by `QName.key`. Add to them before {@link link}. */
  get variables(): Map<string, GlobalVariable> {
    return this.#sheet.variables;
  }

  /** A parsed expression, not yet bound, in which `current()` is the context item of the whole. */
  withCurrent(expr: Expr): Expr {
    return withCurrent(expr);
  }

  /** The branches of a pattern, which can be used after {@link link}. */
  pattern(source: Source, context: StaticContext = this.context): Alternative[] {
    return alternatives(parsePattern(source, context, this.#sheet), this.#sheet);
  }

  /** A boolean expression, not yet bound: whether the context item matches a pattern. It may use local variables. */
  patternTest(source: Source, context: StaticContext = this.context): Expr {
    return patternTest(parsePattern(source, context, this.#sheet), this.#sheet);
  }

  /**
   * Binds and type-checks the declarations, and the patterns that have been made since the last call. Call it before
   * any expression that may call an embedded function is type-checked.
   */
  link(): void {
    this.#sheet.link();
  }
}
