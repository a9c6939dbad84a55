/**
 * The compiled assertions of an XML Schema as users see them.
 * @module
 */
import { type Checkable, nodeToCheck, type Report } from "../api/checking/report.ts";
import { RuleFiles, type RulesOptions } from "../api/checking/rule_files.ts";
import { type AsyncOptions, compileWaiting } from "../api/hosting/asynchronous.ts";
import { guarded } from "../api/hosting/guarded.ts";
import { countedAsInput } from "../api/hosting/host.ts";
import type { EvaluateOptions } from "../api/options.ts";
import { compileComponents } from "../schema/compile.ts";
import { assess } from "../schema/validate/mod.ts";
import type { DomNode } from "../tree/dom/dom.ts";

type CheckOptions = Pick<EvaluateOptions, "limits" | "now" | "timezone" | "trace">;

/** The assertions and simple types of a schema, compiled. It holds no state, and can check any number of documents. */
export interface Assertions {
  /** Reports every failure, in document order. Content models and identity constraints are not checked. */
  check(document: Checkable, options?: CheckOptions): Report;
  /** The nodes of a DOM come back as themselves. */
  check(document: DomNode, options?: CheckOptions): Report<DomNode>;
}

/**
 * Reads an XSD 1.1 schema, to check documents against its `xs:assert` rules and its simple types. That is not full
 * validation: which elements and attributes may occur, in what order and how often, is not checked, nor are keys.
 */
export function compileAssertions(xsd: string | Uint8Array, options?: RulesOptions): Assertions {
  return guarded(() => readAssertions(xsd, options ?? {}));
}

/** Like {@link compileAssertions}, where `resolve` returns promises for the files that the schema includes or imports. */
export function compileAssertionsAsync(
  xsd: string | Uint8Array,
  options?: RulesOptions & AsyncOptions,
): Promise<Assertions> {
  const [text, taken] = [xsd instanceof Uint8Array ? new Uint8Array(xsd) : xsd, { ...options }];
  return compileWaiting(() => readAssertions(text, taken), taken.signal);
}

function readAssertions(xsd: string | Uint8Array, options: RulesOptions): Assertions {
  const files = new RuleFiles(options);
  const { components, begin } = compileComponents(files, [files.add(xsd)], { version: "1.1", isPartial: true });
  return {
    check(document: Checkable | DomNode, options?: CheckOptions): Report<never> {
      const { limits, now, timezone, trace } = options ?? {};
      const top = nodeToCheck(document);
      // An assertion may read no other document, so there is no `resolve`.
      const evaluation = begin({ limits, now, timezone, trace });
      const failures = evaluation.run(() => assess(countedAsInput(top), components, { evaluation, isPartial: true }));
      return { valid: failures.length === 0, failures } as Report<never>;
    },
  };
}
