/**
 * One package while it is being compiled: what it has declared so far, its linker, and what its expressions can see.
 * @module
 */
import type { Environment } from "../../compile/link.ts";
import type { FunctionSource, GlobalVariable } from "../../expr/declarations.ts";
import type { Expr } from "../../expr/expr.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { BuiltinTable, FunctionChain } from "../../functions/library.ts";
import { FORMAT_NUMBER_1 } from "../dialect/format_number.ts";
import type { XsltLibraries } from "../functions/functions.ts";
import type { PackageFinder } from "../packages/finding.ts";
import type { CompilationRecord } from "../stored/record.ts";
import { PackageSchemas } from "../typed/package_schemas.ts";
import { Linker } from "./linker.ts";
import type { Lowering } from "./lowering.ts";
import { Package } from "./package.ts";

/** Whose rules hold where XSLT 1.0 and the backwards compatible mode of XSLT 3.0 differ. */
export type Dialect = "1.0" | "3.0";

/** What a stylesheet is compiled with. */
export interface XsltEnvironment extends Environment {
  readonly dynamicEvaluation?: boolean;
  /** Whether `xsl:assert` is checked. */
  readonly assertions?: boolean;
  readonly packages?: PackageFinder;
  readonly dialect?: Dialect;
  readonly lenient?: boolean | "1.0";
  /** Whether code may wait to be compiled even if it is not lenient, because it was checked before it was stored. */
  readonly lazy?: boolean;
}

/** XSLT's instructions and functions. They use the compiler in turn, so it is handed them and does not import them. */
export interface XsltLanguage {
  /** By the local name of the instruction, or the `QName.key` of an extension. */
  readonly instructions: ReadonlyMap<string, Lowering>;
  readonly literalResultElement: Lowering;
  /** Completes a sequence constructor that holds `xsl:on-empty` or `xsl:on-non-empty`. */
  conditionalContent(content: Expr): Expr;
  libraries(declared: Package, environment: XsltEnvironment): XsltLibraries;
}

export class Compilation {
  readonly declared: Package;
  readonly linker: Linker;
  /** The static variables that have been read so far, by `QName.key`. */
  readonly staticVariables: Map<string, GlobalVariable> = new Map();
  /** What static expressions can call, and what the target of `xsl:evaluate` can. */
  readonly staticFunctions: FunctionSource;
  readonly targetFunctions: FunctionSource;
  /** Present if the stylesheet is schema-aware. */
  readonly schemas: PackageSchemas | undefined;
  /** What an expression in the dialect "1.0" can call. */
  readonly dialectFunctions: FunctionSource;
  /** That of an expression for which the stylesheet sets nothing. */
  readonly context: StaticContext;
  readonly limits: Environment["limits"];
  /** Unless the environment gives it, it is known once the principal module has been opened. */
  dialect: Dialect | undefined;

  /** The packages of one stylesheet share a `record`. */
  constructor(
    readonly environment: XsltEnvironment,
    readonly language: XsltLanguage,
    readonly record: CompilationRecord,
  ) {
    const given = environment.context.schemas;
    const schemas = this.schemas = given && new PackageSchemas(given.unimported, record.warnings);
    const context = { ...environment.context, xslt: true, schemas };
    const { overriding, yielding, decimalFormats, variables } = this.declared = new Package(context);
    const { everywhere, reading, statically, atRunTime, inTargets } = language.libraries(this.declared, environment);
    const hosts = context.functions;
    const sources = [overriding, atRunTime, statically, reading, hosts, yielding, everywhere];
    const functions = new FunctionChain(schemas ? [...sources, schemas.constructors] : sources);
    this.linker = new Linker(variables, this);
    this.context = { ...context, functions, decimalFormats };
    this.dialectFunctions = new FunctionChain([new BuiltinTable([FORMAT_NUMBER_1]), functions]);
    this.limits = environment.limits;
    this.dialect = environment.dialect;
    this.staticFunctions = new FunctionChain([statically, hosts, everywhere]);
    this.targetFunctions = new FunctionChain([overriding, reading, hosts, yielding, everywhere, inTargets]);
  }

  /** Whether code is compiled only when a run reaches it. */
  get isLazy(): boolean {
    return this.environment.lazy === true || this.isLenient;
  }

  get isLenient(): boolean {
    const { lenient = false } = this.environment;
    return lenient === true || lenient === this.dialect;
  }
}
