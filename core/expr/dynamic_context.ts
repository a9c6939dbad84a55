/**
 * The dynamic context: the focus, and all that an evaluation may ask of its host.
 * @module
 */
import { fail, quote } from "../base/error.ts";
import type { Span } from "../base/source.ts";
import type { Resumable } from "../base/task.ts";
import type { TreeNode } from "../tree/node.ts";
import type { DateTime } from "../values/atomic/date_time.ts";
import type { ComparisonRules } from "../values/compare/compare.ts";
import type { Item, Items } from "../values/items.ts";
import type { Receiver } from "../values/receiver.ts";
import type { Primitive } from "./pending_updates.ts";
import type { Runtime } from "./runtime.ts";
import { findCollation, type StaticContext } from "./static_context.ts";

/** Text as the host supplies it: decoded already, or bytes, whose encoding it may know. */
export type TextResource = string | Uint8Array | {
  readonly bytes: Uint8Array;
  readonly encoding?: string;
  readonly baseUri?: string;
};

/** What the host's `resolve` gives for each kind of resource. */
export interface Resources {
  document: TextResource | TreeNode;
  text: TextResource;
  entity: TextResource;
  collection: Items;
  "uri-collection": Items;
}

/** What one evaluation knows of the world. Nothing outside is reached in any other way. */
export interface DynamicContext {
  /** The same throughout the evaluation, in the implicit timezone. */
  readonly now: DateTime;
  /** The implicit timezone, in minutes east of UTC. */
  readonly timezone: number;
  readonly environment: ReadonlyMap<string, string>;
  /** The compiler, for the functions that need it at run time. */
  readonly runtime: Runtime;
  /** The pending update list, where there is one. */
  readonly updates?: Primitive[];
  /**
   * Asks the host, once for each URI and kind; `undefined` means not found. Call it under `retry`, as a
   * function with the trait `waits` is, and let anything but a `XylemError` pass: a wait interrupts the attempt.
   */
  resolve<Kind extends keyof Resources>(uri: string, kind: Kind, publicId?: string): Resources[Kind] | undefined;
  /** The one small tree that `write` sends. It shares a table with others, which costs far less than one of its own. */
  construct(write: (receiver: Receiver) => void): TreeNode;
  trace(value: Items, label: string): Resumable<void>;
  /** State that lasts as long as the evaluation. `create` makes it on first use, and is also its key. */
  state<State>(create: () => State): State;
}

export interface Focus {
  readonly item: Item;
  readonly position: number;
  readonly size: number;
}

/** What a contextual function knows of the place and time of its call. */
export class Call {
  constructor(
    readonly staticContext: StaticContext,
    readonly dynamicContext: DynamicContext,
    readonly at: Span,
    /** Given only to a function with the trait `focus`, and only where there is one. */
    readonly focus?: Focus,
  ) {}

  /** How to compare under the named collation, or the default one. */
  rules(collationUri?: string): ComparisonRules {
    const collation = collationUri === undefined
      ? this.staticContext.collation
      : findCollation(this.staticContext, collationUri) ?? fail("FOCH0002", `Unknown collation ${quote(collationUri)}`);
    return { collation, timezone: this.dynamicContext.timezone };
  }
}
