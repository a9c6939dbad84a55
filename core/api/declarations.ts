/**
 * What a query or a stylesheet declares, as users see it.
 * @module
 */
import type { LinkedModule } from "../compile/link.ts";
import type { GlobalVariable } from "../expr/declarations.ts";
import { ANY_SEQUENCE, formatType } from "../values/types/sequence_type.ts";

/** What the prolog of a query declares. An XPath expression has no prolog, and declares nothing. */
export interface Prolog {
  /** The sequence type of each external variable, by `local` or `Q{uri}local`. */
  readonly variableTypes: Readonly<Record<string, string>>;
  /** Whether `declare context item` gives a value, so that the query can run without a context. */
  readonly hasDefaultContext: boolean;
  /** The text of each `output:` option, by its local name. */
  readonly output: Readonly<Record<string, string>>;
}

export function describeProlog({ module, contextItems }: LinkedModule): Prolog {
  return {
    variableTypes: externalTypes(module.variables),
    hasDefaultContext: contextItems[0]?.value !== undefined,
    output: Object.fromEntries(module.output.map(({ name, value }) => [name, value])),
  };
}

/** The types of those variables that the host may give a value. */
export function externalTypes(variables: Iterable<GlobalVariable>): Record<string, string> {
  return Object.fromEntries(
    [...variables].filter(({ external }) => external)
      .map(({ name, declared }) => [name.key, formatType(declared ?? ANY_SEQUENCE)]),
  );
}
