/**
 * XSLT inside another language, as Schematron has it: patterns, `current()`, `document()`, `key()` and XSLT's other
 * functions, with its declarations and instructions. The expressions are not yet bound, and run in any `Evaluation`.
 * @module
 */
import type { Source } from "../../base/source.ts";
import type { GlobalVariable } from "../../expr/declarations.ts";
import type { Expr } from "../../expr/expr.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { parseExpression } from "../../syntax/mod.ts";
import type { TreeNode } from "../../tree/node.ts";
import { type Branch, branchesOf } from "../match/patterns.ts";
import { StyleElement } from "../read/element.ts";
import { ModuleReader } from "../read/modules.ts";
import { Preprocessor } from "../read/preprocessor.ts";
import type { CompilationRecord } from "../stored/record.ts";
import { Compilation, type XsltEnvironment } from "./compilation.ts";
import { compileDeclarations, XSLT } from "./compile.ts";
import { Linker } from "./linker.ts";
import { adapted } from "./lowering.ts";
import type { Scope } from "./scope.ts";
import { sequenceConstructor, variableValue } from "./sequence_constructor.ts";

export class EmbeddedXslt {
  readonly #compilation: Compilation;
  readonly #preprocessor: Preprocessor;
  readonly #linkers: readonly Linker[];

  /**
   * `declarations` are elements of XSLT, which may use the prefixes of `environment.context` without declaring them.
   * They follow XSLT 1.0 if that context has `xpath1`. `evaluation` finds the modules that they include.
   */
  constructor(
    environment: XsltEnvironment,
    declarations: readonly TreeNode[],
    evaluation: Evaluation,
    record: CompilationRecord,
  ) {
    this.#compilation = new Compilation({ dialect: "3.0", ...environment }, XSLT, record);
    this.#preprocessor = new Preprocessor(this.#compilation, evaluation, environment.context.namespaces);
    const reader = new ModuleReader(this.#preprocessor);
    reader.readEmbedded(declarations);
    this.#linkers = compileDeclarations(reader).map(({ linker }) => linker);
  }

  /** The context of the environment, with XSLT's functions and the embedded ones. */
  get context(): StaticContext {
    return this.#compilation.context;
  }

  /** The global variables that the declarations see, by `QName.key`. Add to them before {@link link}. */
  get variables(): Map<string, GlobalVariable> {
    return this.#compilation.declared.variables;
  }

  /** Lets `document()` find a document without `resolve`, as it finds the modules of a stylesheet. */
  addDocument(document: TreeNode): void {
    this.#compilation.declared.modules.set(document.baseUri() ?? "", document);
  }

  expression(source: Source, context: StaticContext): Expr {
    const compilation = this.#compilation;
    return adapted(parseExpression(source, context, compilation.limits), source, context, { compilation });
  }

  pattern(source: Source, context: StaticContext): Branch[] {
    return branchesOf(source, context, this.#compilation);
  }

  /** The value of an element that is written like `xsl:variable`. */
  variable(element: TreeNode, lowerForeign: Scope["lowerForeign"]): Expr {
    return variableValue(this.#prepare(element, false), { compilation: this.#compilation, lowerForeign }, "XTTE0570");
  }

  /** What an element holds, as a sequence constructor in which white space counts. */
  content(element: TreeNode, lowerForeign: Scope["lowerForeign"]): Expr {
    return sequenceConstructor(this.#prepare(element, true), { compilation: this.#compilation, lowerForeign });
  }

  /**
   * Binds and type-checks the declarations, and whatever has been added to them since the last call. Call it before
   * any expression that may call an embedded function is type-checked.
   */
  link(): void {
    Linker.linkTogether(this.#linkers);
  }

  #prepare(node: TreeNode, preserveSpace: boolean): StyleElement {
    const element = new StyleElement(node, undefined);
    const { outermost, implied } = this.#preprocessor;
    const excluded = new Set([...outermost.excluded, ...implied.values()]);
    this.#preprocessor.open(element, { ...outermost, excluded, preserveSpace });
    this.#preprocessor.finish(element);
    return element;
  }
}
