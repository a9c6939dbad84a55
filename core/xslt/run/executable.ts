/**
 * What a transformation needs of a compiled stylesheet.
 * @module
 */
import type { Span } from "../../base/source.ts";
import type { FunctionSource, GlobalVariable } from "../../expr/declarations.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import type { Dialect, XsltEnvironment } from "../compile/compilation.ts";
import type { Mode } from "../match/modes.ts";
import type { OutputDefinition } from "../results/output.ts";
import type { CompilationRecord, FoundModule } from "../stored/record.ts";
import type { FocusRule, Template } from "./template.ts";
import type { SpaceStripper } from "./whitespace.ts";

/** A stylesheet that is ready to run. It is immutable. Components are found by `QName.key`. */
export interface Executable {
  readonly environment: XsltEnvironment;
  /** That of the outermost element, in which the names that a caller gives are read. */
  readonly context: StaticContext;
  readonly at: Span;
  readonly version: number;
  readonly dialect: Dialect;
  /** What it was compiled from. */
  readonly principal: FoundModule;
  readonly record: CompilationRecord;

  // Where a transformation may begin.
  readonly templates: ReadonlyMap<string, Template>;
  readonly modes: ReadonlyMap<string, Mode>;
  readonly defaultMode: Mode;
  readonly functions: FunctionSource;

  // What it takes.
  readonly variables: ReadonlyMap<string, GlobalVariable>;
  readonly requiredParameters: readonly GlobalVariable[];
  readonly globalFocus: FocusRule | undefined;
  readonly stripper: SpaceStripper | undefined;

  // What it gives. The unnamed output definition is `""`.
  readonly outputs: ReadonlyMap<string, OutputDefinition>;
}
