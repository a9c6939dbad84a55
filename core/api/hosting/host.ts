/**
 * From a context and {@link EvaluateOptions} to what an evaluation takes.
 * @module
 */
import { currentBudget, type Limits } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { andThen, resultOf, withOutcome } from "../../base/suspension.ts";
import type { Outcome, Resumable } from "../../base/task.ts";
import type { GlobalVariable } from "../../expr/declarations.ts";
import type { Focus, Resources, TextResource } from "../../expr/dynamic_context.ts";
import type { Host } from "../../run/evaluation.ts";
import { NodeVector, TreeNode } from "../../tree/node.ts";
import { parseTimezone } from "../../values/atomic/date_time_lexical.ts";
import { firstOf, type Items, itemsOf, lengthOf, type Value } from "../../values/items.ts";
import { typeError } from "../../values/types/conversion.ts";
import { describe } from "../../values/types/matching.ts";
import { ANY_ARRAY, ANY_SEQUENCE, type ItemType } from "../../values/types/sequence_type.ts";
import { fromDom } from "../dom.ts";
import { misuse } from "../misuse.ts";
import { treeNodeOf, XmlNode } from "../node.ts";
import { checkLimits, type EvaluateOptions, mergeLimits } from "../options.ts";
import { sequenceOf } from "../sequence.ts";
import { convertInput, fromInput, type Input } from "../values.ts";
import { awaitHost, informHost } from "./host_calls.ts";
import { HostRequest } from "./text_resource.ts";
import { admitted } from "./typed_input.ts";

export class OptionsHost implements Host {
  readonly limits: Limits | undefined;
  readonly now: Date | undefined;
  readonly timezone: number | undefined;

  /** The variables as they were at the call, where the run outlasts it. */
  #taken: Map<GlobalVariable, Outcome> | undefined;

  /** `defaultLimits` are those that the expression was compiled with. */
  constructor(readonly options: EvaluateOptions, defaultLimits?: Limits) {
    const { limits, now, timezone } = options;
    this.limits = mergeLimits(defaultLimits, checkLimits(limits));
    this.now = now === undefined || (now instanceof Date && !Number.isNaN(now.getTime()))
      ? now
      : misuse("The option now", "a valid Date", now);
    this.timezone = timezone === undefined
      ? undefined
      : parseTimezone(String(timezone)) ?? misuse("The option timezone", 'like "+01:00" or "Z"', timezone);
  }

  get environment(): ReadonlyMap<string, string> {
    return new Map(Object.entries(this.options.environment ?? {}));
  }

  /**
   * Reads the variables now, because the caller is free to change them once the call has returned. A value that does
   * not fit is still an error only where it is used.
   */
  takeVariables(declarations: Iterable<GlobalVariable>): void {
    const taken = new Map<GlobalVariable, Outcome>();
    for (const declaration of this.options.variables ? declarations : []) {
      if (declaration.external) {
        withOutcome(() => this.#read(declaration), (outcome) => taken.set(declaration, outcome));
      }
    }
    this.#taken = taken;
  }

  variable(declaration: GlobalVariable): { value: Value } | undefined {
    const taken = this.#taken?.get(declaration);
    return taken === undefined ? this.#read(declaration) : resultOf(taken) as { value: Value } | undefined;
  }

  #read({ name, declared = ANY_SEQUENCE }: GlobalVariable): { value: Value } | undefined {
    const { variables } = this.options;
    if (!variables) return undefined;
    const key = Object.hasOwn(variables, name.key) ? name.key : `Q{}${name.key}`;
    if (!Object.hasOwn(variables, key)) return undefined;
    const purpose = typeError(`The value of $${name.display}`);
    return { value: countedAsInput(convertInput(variables[key], declared, purpose)) };
  }

  resolve<Kind extends keyof Resources>(
    uri: string,
    kind: Kind,
    publicId?: string,
  ): Resumable<Resources[Kind] | undefined> {
    const { resolve } = this.options;
    if (resolve === undefined) return undefined;
    const request = new HostRequest(publicId);
    const answer = awaitHost("resolve", () => resolve(uri, kind, request), kind === "text" ? "FOUT1170" : "FODC0002");
    return andThen(answer, (resource) => this.#resourceFrom(resource, kind, request));
  }

  #resourceFrom<Kind extends keyof Resources>(
    answer: unknown,
    kind: Kind,
    request: HostRequest,
  ): Resources[Kind] | undefined {
    if (answer === undefined || answer === null) return undefined;
    if (kind === "collection" || kind === "uri-collection") {
      return itemsOf(countedAsInput(fromInput(answer))) as Resources[Kind];
    }
    const node = kind !== "document" ? undefined : answer instanceof XmlNode ? treeNodeOf(answer) : fromDom(answer);
    return countedAsInput(node ?? request.text(answer, kind)) as Resources[Kind];
  }

  trace(value: Items, label: string): Resumable<void> {
    const { trace } = this.options;
    return trace && informHost("trace", () => trace(sequenceOf(value), label));
  }
}

/** The options as they are now, for a run that outlasts its call. */
export function copyOfOptions<Options extends EvaluateOptions>(options: Options | undefined): Options {
  const copy: Record<string, unknown> = {};
  for (const name in options) copy[name] = options[name];
  for (const name of ["variables", "environment", "limits", "serialization"]) {
    copy[name] &&= { ...copy[name] as object };
  }
  if (copy.now instanceof Date) copy.now = new Date(copy.now);
  return copy as Options;
}

/**
 * Lets the default limits grow with the documents and texts in an input. The results of host functions are not input:
 * a query could pass its own values through one to raise its limits.
 */
export function countedAsInput<Given extends Value | TextResource>(input: Given): Given {
  if (input instanceof TreeNode || input instanceof NodeVector) input.table.countAsInput();
  else if (typeof input === "string" || input instanceof Uint8Array) currentBudget().addInput(input.length);
  else if (Array.isArray(input)) input.forEach(countedAsInput);
  else if (typeof input === "object" && "bytes" in input) countedAsInput(input.bytes);
  return admitted(input);
}

/** The context is one item, so an array is an XDM array here. */
export function focusOf(context: Input, expected?: ItemType): Focus | undefined {
  const value = context instanceof XmlNode
    ? treeNodeOf(context)
    : fromInput(context, Array.isArray(context) ? ANY_ARRAY : expected);
  if (lengthOf(value) > 1) {
    fail("XPTY0004", `The context must be one item, but is ${describe(value)}`, {
      hint: "Pass a sequence as a variable.",
    });
  }
  const item = countedAsInput(firstOf(value));
  return item === undefined ? undefined : { item, position: 1, size: 1 };
}
