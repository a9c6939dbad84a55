/**
 * Compiled Schematron rules as users see them.
 * @module
 */
import { contextOf } from "../../api/environment.ts";
import { type AsyncOptions, compileWaiting } from "../../api/hosting/asynchronous.ts";
import { guarded } from "../../api/hosting/guarded.ts";
import { countedAsInput } from "../../api/hosting/host.ts";
import { storedBytes } from "../../api/hosting/stored_bytes.ts";
import { checkLimits, type CompileOptions, type EvaluateOptions, type Resolver } from "../../api/options.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import type { DomNode } from "../../tree/dom/dom.ts";
import { withoutTypes } from "../../tree/rows.ts";
import { CompilationRecord } from "../../xslt/stored/record.ts";
import { evaluations, focusOn } from "../../api/checking/evaluation.ts";
import { type Checkable, nodeToCheck } from "../../api/checking/report.ts";
import { RuleFiles, type RulesOptions } from "../../api/checking/rule_files.ts";
import { QueryBinding } from "./binding.ts";
import { compileRules } from "./compile.ts";
import type { SchematronSchema } from "./components.ts";
import { RuleElement } from "./element.ts";
import { readOutline } from "./outline.ts";
import { reportOf, type SchematronReport } from "./report.ts";
import { readRules, type SchematronSources, writeRules } from "./stored.ts";
import { validator } from "./validation.ts";

/** How Schematron rules are read. */
export interface SchematronOptions extends RulesOptions, Pick<CompileOptions, "dynamicEvaluation"> {
  /** The `id` of a phase, `"#ALL"` for every pattern, or by default the schema's `defaultPhase`. */
  readonly phase?: string;
  /** Throws for what only the ISO skeleton allows: its undeclared prefixes, and `extends` across patterns. */
  readonly strict?: boolean;
}

/** What stored bytes cannot hold. `resolve` serves `document()` and its kin. `dynamicEvaluation` can only be turned off. */
export type RestoreSchematronOptions = Pick<
  SchematronOptions,
  "functions" | "limits" | "optimize" | "resolve" | "dynamicEvaluation"
>;

type CheckOptions = Omit<EvaluateOptions, "serialization">;

/** Schematron rules, compiled. They hold no state, and can check any number of documents. */
export interface Schematron {
  /**
   * Reports every failure, in document order. `variables` replace the values of the schema's top-level `let` elements.
   * `resolve` serves `document()` and its kin, and is by default the one that the rules were compiled with.
   */
  check(document: Checkable, options?: CheckOptions): SchematronReport;
  /** The nodes of a DOM come back as themselves. */
  check(document: DomNode, options?: CheckOptions): SchematronReport<DomNode>;
  /** The rules with all the files that they include, as bytes for {@link restoreSchematron} of any later release. */
  snapshot(): Uint8Array<ArrayBuffer>;
}

/** Reads ISO Schematron rules. Errors of syntax and unknown names in the patterns of the phase are thrown here. */
export function compileSchematron(sch: string | Uint8Array, options?: SchematronOptions): Schematron {
  return guarded(compiling(sch, options ?? {}));
}

/** Like {@link compileSchematron}, where `resolve` returns promises for the files that the rules include. */
export async function compileSchematronAsync(
  sch: string | Uint8Array,
  options?: SchematronOptions & AsyncOptions,
): Promise<Schematron> {
  return await compileWaiting(
    compiling(sch instanceof Uint8Array ? new Uint8Array(sch) : sch, { ...options }),
    options?.signal,
  );
}

/**
 * Opens what {@link Schematron.snapshot} gave. It reads no file, and compiles each rule when a document first reaches
 * it. Bytes that are cut short, corrupt or of a newer format throw `XYLM0005`.
 */
export function restoreSchematron(bytes: Uint8Array | ArrayBuffer, options?: RestoreSchematronOptions): Schematron {
  return guarded(() => {
    const stored = readRules(storedBytes(bytes));
    const { functions, optimize, limits, resolve } = options ?? {};
    const dynamicEvaluation = options?.dynamicEvaluation === false ? false : stored.options.dynamicEvaluation;
    return compiling(
      undefined,
      { ...stored.options, functions, optimize, limits, resolve, dynamicEvaluation },
      stored,
    )();
  });
}

function compiling(
  sch: string | Uint8Array | undefined,
  options: SchematronOptions,
  stored?: SchematronSources,
): () => Schematron {
  const { functions, optimize, dynamicEvaluation, limits, strict, resolve } = options;
  const phase = options.phase?.toString();
  const environment = { context: contextOf({ functions, optimize, dynamicEvaluation }), limits: checkLimits(limits) };
  const begin = evaluations(environment);
  const evaluation = begin({ resolve });
  return () => {
    const ruleFiles = new RuleFiles(options, stored?.files);
    if (stored === undefined) ruleFiles.add(sch!);
    const record = stored?.record ?? new CompilationRecord();
    const outline = readOutline(RuleElement.outermost(ruleFiles), phase, strict);
    const binding = new QueryBinding(outline, { ...environment, dynamicEvaluation }, evaluation, record);
    const schema = compileRules(outline, binding, record.isRestored);
    const { files } = ruleFiles;
    for (const root of files.values()) binding.xslt.addDocument(root.root());
    return schematronOf(schema, { options: { phase, strict, dynamicEvaluation }, files, record }, begin, resolve);
  };
}

function schematronOf(
  schema: SchematronSchema,
  sources: SchematronSources,
  begin: (options: EvaluateOptions) => Evaluation,
  resolve: Resolver | undefined,
): Schematron {
  const validate = validator(schema);
  return {
    snapshot: () => guarded(() => writeRules(sources)),
    check(document: Checkable | DomNode, options?: CheckOptions): SchematronReport<never> {
      const top = withoutTypes(nodeToCheck(document));
      const evaluation = begin({ ...options, resolve: options?.resolve ?? resolve });
      evaluation.focus = focusOn(top.root());
      return evaluation.run(() => reportOf(schema, validate(countedAsInput(top), evaluation))) as SchematronReport<
        never
      >;
    },
  };
}
