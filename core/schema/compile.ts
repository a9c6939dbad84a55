/**
 * From the files of a schema to its components.
 * @module
 */
import { evaluations } from "../api/checking/evaluation.ts";
import type { RuleFiles } from "../api/checking/rule_files.ts";
import { contextOf } from "../api/environment.ts";
import { checkLimits, type EvaluateOptions } from "../api/options.ts";
import { withTypes } from "../expr/static_context.ts";
import type { Evaluation } from "../run/evaluation.ts";
import type { TreeNode } from "../tree/node.ts";
import type { SchemaComponents } from "./components.ts";
import { Definitions, type ReadingOptions } from "./read/definitions.ts";
import { SchemaReader } from "./read/reader.ts";

export interface SchemaCompilation {
  readonly components: SchemaComponents;
  /** Begins the evaluation of one check. */
  readonly begin: (options: EvaluateOptions) => Evaluation;
}

/** `roots` are the outermost elements of the documents that the caller gave. `read` may check what it reads. */
export function compileComponents(
  files: RuleFiles,
  roots: readonly TreeNode[],
  reading: ReadingOptions,
  read: (reader: SchemaReader) => SchemaComponents = (reader) => reader.read(),
): SchemaCompilation {
  const { functions, optimize, limits } = files.options;
  const environment = {
    context: withTypes(contextOf({ functions, optimize, dynamicEvaluation: false })),
    limits: checkLimits(limits),
  };
  return {
    components: read(new SchemaReader(new Definitions(files, roots, reading), environment)),
    begin: evaluations(environment),
  };
}
