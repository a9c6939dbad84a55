/**
 * A schema, compiled.
 * @module
 */
import type { Value } from "../../values/items.ts";
import type { Branch } from "../../xslt/match/patterns.ts";
import type { RuleElement } from "./element.ts";
import type { Outline, Part } from "./outline.ts";
import type { FrameLayout, Lazy } from "./scope.ts";

export interface SchematronSchema {
  readonly outline: Outline;
  readonly layout: FrameLayout;
  readonly patterns: readonly RulePattern[];
}

export interface RulePattern {
  readonly element: RuleElement;
  readonly body: Part;
  /** The URIs of the documents that it checks instead of the one that is given. */
  readonly documents: Lazy<Value> | undefined;
  readonly rules: Rule[];
}

export interface Rule {
  readonly element: RuleElement;
  readonly pattern: RulePattern;
  /** It fires on a node that any of these matches. */
  readonly contexts: readonly Context[];
  readonly assertions: () => readonly Assertion[];
}

/** One branch of a rule's context. */
export interface Context extends Pick<Branch, "kinds" | "test"> {
  /** Local names, and pairs of them. In a document that lacks any one of them, nothing matches. */
  readonly needs: readonly string[];
  /** Gives the candidates that match. Without it, all that have the kind and pass the test do. */
  readonly filter: Lazy<Value> | undefined;
}

/** An `assert` or a `report`. */
export interface Assertion {
  readonly element: RuleElement;
  readonly test: Lazy<boolean>;
  /** Local names, and pairs of them. In a document that lacks any one of them, it is sure to hold. */
  readonly needs: readonly string[];
  /** The verdict of its test that is a failure. */
  readonly failsOn: boolean;
  readonly explanation: () => Explanation;
}

/** What an assertion has to say of a failure. */
export interface Explanation extends Wording {
  readonly subject: Lazy<Value> | undefined;
  readonly diagnostics: readonly Wording[];
  readonly properties: readonly Wording[];
}

/** An element whose content is a message. */
export interface Wording {
  readonly element: RuleElement;
  /** Makes an `svrl:text`. It is absent where the content is plain text. */
  readonly content: Lazy<Value> | undefined;
}
