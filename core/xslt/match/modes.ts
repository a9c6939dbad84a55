/**
 * Modes: finding the template rule for an item, by its kind and name, and the built-in rules.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { retry } from "../../base/retry.ts";
import { laterWith, pause } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import type { Frame } from "../../run/code.ts";
import type { Content } from "../../run/construct/content.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { NodeVector, TreeNode } from "../../tree/node.ts";
import { attributesAndChildren } from "../../tree/rows.ts";
import { ArrayItem } from "../../values/array.ts";
import { isAtomic } from "../../values/atomic/atomic.ts";
import { stringValue } from "../../values/atomize.ts";
import type { Item, Items } from "../../values/items.ts";
import { concatenate } from "../../values/shared_items.ts";
import { describe } from "../../values/types/matching.ts";
import type { NodeKind } from "../../values/types/sequence_type.ts";
import { type Invocation, NO_INVOCATION } from "../compile/scope.ts";
import type { Level } from "../read/modules.ts";
import type { Calls } from "../run/calls.ts";
import { copyItem, endCopy, startCopy, writeText } from "../run/copies.ts";
import type { Supplied, Template } from "../run/template.ts";
import { checkTyping, type ModeTyping } from "../typed/modes.ts";
import { survivesAlone } from "../typed/shallow_copies.ts";
import { RulesByAttribute } from "./by_attribute.ts";
import { Dispatch } from "./dispatch.ts";
import type { Alternative } from "./patterns.ts";
import { WholeSubtrees } from "./whole_subtrees.ts";

export interface TemplateRule {
  readonly template: Template;
  readonly pattern: Alternative;
  readonly level: Level;
  readonly priority: number;
  /** The place of its template among the declarations. */
  readonly order: number;
}

/** Gives the rules of one template. In a lazy compilation, its pattern is not parsed before that. */
export type RuleSource = (mode: Mode) => readonly TemplateRule[];

/** Negative if `a` is the better rule. */
function compareRules(a: TemplateRule, b: TemplateRule): number {
  return b.level.precedence - a.level.precedence || b.priority - a.priority || b.order - a.order;
}

/** Which rules `xsl:next-match` or `xsl:apply-imports` may choose after the current one. */
export type Successors = (rule: TemplateRule, current: TemplateRule) => boolean;
export const WORSE_RULES: Successors = (rule, current) => compareRules(current, rule) < 0;
export const IMPORTED_RULES: Successors = ({ level: { precedence } }, { level }) =>
  precedence >= level.lowest && precedence < level.precedence;

/** Items that a built-in rule has yet to process, and what it must end afterwards. */
interface Pending {
  readonly items: Items;
  readonly done: number;
  readonly copied: NodeKind | undefined;
}

export class Mode {
  readonly ruleSources: RuleSource[] = [];
  #rules: readonly TemplateRule[] | undefined;
  onNoMatch = "text-only-copy";
  failsOnMultipleMatch = false;
  warnsOnNoMatch = false;
  warnsOnMultipleMatch = false;
  /** Whether it takes only nodes that have types, or only those that have none. */
  typing: ModeTyping | undefined;
  isDeclared = false;
  /** Whether a declaration or a template names it, so that a transformation can begin in it. */
  isEntry = false;
  visibility: string | undefined;
  /** The keys of the accumulators that apply to the source, if it is the initial mode. */
  accumulators: readonly string[] = [];
  /** Made on first use, like the next two. It is `null` where each node must be looked at. */
  #subtrees: WholeSubtrees | null | undefined;
  /** Both have the rules from the best to the worst. */
  #dispatch: Dispatch<TemplateRule> | undefined;
  #rulesForOtherItems: readonly TemplateRule[] | undefined;
  /** By a list of the dispatch. */
  readonly #byAttribute = new Map<readonly TemplateRule[], RulesByAttribute<TemplateRule> | null>();

  /** `shared` are the rules that all the modes of its package have. */
  constructor(readonly key: string, readonly context: StaticContext, private readonly shared: readonly RuleSource[]) {}

  get rules(): readonly TemplateRule[] {
    return this.#rules ??= [...this.ruleSources, ...this.shared].flatMap((source) => source(this));
  }

  get subtrees(): WholeSubtrees | null {
    if (this.#subtrees !== undefined) return this.#subtrees;
    return this.#subtrees = this.#takesFirstMatch && !this.warnsOnNoMatch ? new WholeSubtrees(this) : null;
  }

  get #takesFirstMatch(): boolean {
    return this.typing === undefined && !this.failsOnMultipleMatch && !this.warnsOnMultipleMatch;
  }

  /** The best rule for an item among those that are `eligible`. */
  find(
    item: Item,
    evaluation: Evaluation,
    eligible?: (rule: TemplateRule) => boolean,
  ): Resumable<TemplateRule | undefined> {
    if (item instanceof TreeNode && eligible === undefined && this.#takesFirstMatch) {
      const rules = this.rulesFor(item);
      if (rules.length === 0 || rules[0].pattern.isDecidedByName) return rules[0];
    }
    if (evaluation.budget.task === undefined) return this.#find(item, evaluation, eligible);
    return retry(this.#find.bind(this, item, evaluation, eligible));
  }

  #find(item: Item, evaluation: Evaluation, eligible?: (rule: TemplateRule) => boolean): TemplateRule | undefined {
    const node = item instanceof TreeNode ? item : undefined;
    if (this.typing !== undefined && node !== undefined) checkTyping(node, this.typing);
    const named = this.rulesFor(node);
    const rules = node === undefined || named.length < 3 ? named : this.#narrowed(named, node);
    let best: TemplateRule | undefined;
    for (let i = 0; i < rules.length; i++) {
      const rule = rules[i];
      if (best !== undefined && (rule.level !== best.level || rule.priority !== best.priority)) break;
      if (eligible?.(rule) === false) continue;
      if (rule.template === best?.template || !rule.pattern.holds(item, evaluation)) continue;
      if (!this.failsOnMultipleMatch && !this.warnsOnMultipleMatch) return rule;
      if (best === undefined) best = rule;
      else {
        const [{ at }, description] = [rule.template.element, `Two template rules match ${describe(item)}`];
        if (this.failsOnMultipleMatch) fail("XTDE0540", description, { at });
        evaluation.warn("XTDE0540", description, at);
        break;
      }
    }
    return best;
  }

  #narrowed(rules: readonly TemplateRule[], node: TreeNode): readonly TemplateRule[] {
    let table = this.#byAttribute.get(rules);
    if (table === undefined) {
      this.#byAttribute.set(
        rules,
        table = RulesByAttribute.of(rules, ({ pattern }) => pattern.requiredAttribute),
      );
    }
    return table === null ? rules : table.rulesFor(node);
  }

  /** The rules that may match a node, or any other item, from the best to the worst. */
  rulesFor(node: TreeNode | undefined): readonly TemplateRule[] {
    if (node === undefined) {
      return this.#rulesForOtherItems ??= this.rules.filter(({ pattern }) => pattern.isOpen).sort(compareRules);
    }
    this.#dispatch ??= new Dispatch(this.rules.toSorted(compareRules), ({ pattern }) => pattern);
    return this.#dispatch.forNode(node);
  }
}

/** Templates being applied to items. The built-in rules descend without recursion. */
export class Application implements Calls {
  template!: Template;
  /** Whether the items are XML that was not parsed, which a built-in rule would only echo. */
  declare isUnparsed: boolean | undefined;
  readonly #invocation: Invocation;
  #items: Items;
  #done = 0;
  #copied: NodeKind | undefined;
  #stack: Pending[] | undefined;

  /** `chosen` is the rule for the next item, where that is known already. It is `null` for a built-in rule. */
  constructor(
    private readonly mode: Mode,
    selection: Items,
    private readonly evaluation: Evaluation,
    outer: Invocation | undefined,
    private readonly parameters: Supplied | undefined,
    private chosen?: TemplateRule | null,
  ) {
    this.#invocation = (outer ?? NO_INVOCATION).inMode(mode);
    this.#items = selection;
  }

  get isLast(): boolean {
    return this.#done === this.#items.length && !this.#stack?.length;
  }

  next(content: Content): Resumable<Frame | undefined> {
    const { mode, evaluation } = this;
    const { subtrees } = mode;
    do {
      const items = this.#items;
      if (this.#done === items.length) {
        endCopy(this.#copied, content);
        if (!this.#stack?.length) return undefined;
        ({ items: this.#items, done: this.#done, copied: this.#copied } = this.#stack.pop()!);
        continue;
      }
      if (subtrees !== null && items instanceof NodeVector) {
        const count = subtrees.take(items, this.#done, content);
        this.#done += count;
        if (count > 0) continue;
      }
      spend(1);
      const item = items.at(this.#done)!;
      const rule = this.chosen === undefined ? mode.find(item, evaluation) : this.chosen ?? undefined;
      if (rule === SUSPENDED) return laterWith(this.#choose.bind(this));
      this.chosen = undefined;
      this.#done++;
      if (rule?.template.isEmpty) continue;
      // An identity template is the built-in rule `shallow-copy`, but that it passes on no parameters.
      const copies = rule !== undefined && this.parameters === undefined &&
        subtrees?.isShallowCopy(rule.template, content);
      if (rule !== undefined && !copies) {
        this.template = rule.template;
        return rule.template.frame(evaluation, this.#invocation, rule, this.parameters, item, this.#done, items.length);
      }
      const action = copies ? "shallow-copy" : mode.onNoMatch;
      const inner = this.#builtIn(action, item, content);
      if (inner === undefined) continue;
      (this.#stack ??= []).push({ items, done: this.#done, copied: this.#copied });
      this.#items = inner;
      this.#done = 0;
      this.#copied = action === "shallow-copy" && item instanceof TreeNode ? item.kind : undefined;
    } while (!content.isFull);
    return pause();
  }

  #choose(rule: TemplateRule | undefined): void {
    this.chosen = rule ?? null;
  }

  /** Begins the built-in rule (XSLT 3.0, section 6.7), and gives the items that it applies templates to. */
  #builtIn(onNoMatch: string, item: Item, content: Content): Items | undefined {
    const { mode: { context }, evaluation } = this;
    const node = item instanceof TreeNode ? item : undefined;
    const kind = node?.kind;
    const isParent = kind === "element" || kind === "document";
    if (kind === "text" && onNoMatch === "text-only-copy" && content.isInsideNode && !this.mode.warnsOnNoMatch) {
      return void content.textOf(node!);
    }
    if (onNoMatch === "fail") fail("XTDE0555", `No template rule matches ${describe(item)}`);
    if (this.isUnparsed) {
      fail("XYLM0001", "The source is XML that has not been parsed, and no template rule matches it", {
        hint: "Write transform(parseXml(xml)).",
      });
    }
    if (this.mode.warnsOnNoMatch) evaluation.warn("XTDE0555", `No template rule matches ${describe(item)}`);
    if (onNoMatch === "deep-skip") return kind === "document" ? node!.children() : undefined;
    if (onNoMatch === "deep-copy" || (onNoMatch === "shallow-copy" && !isParent)) {
      const keepsTypes = context.preserveTypes && (kind !== "attribute" || survivesAlone(node!.typeAnnotation));
      return void copyItem(item, content, evaluation, keepsTypes);
    }
    if (item instanceof ArrayItem) return concatenate(item.members());
    if (onNoMatch === "text-only-copy") {
      if (isParent) return node!.children();
      if (kind === "text" || kind === "attribute" || isAtomic(item)) writeText(stringValue(item), content, evaluation);
      return undefined;
    }
    if (!isParent) return undefined;
    if (onNoMatch === "shallow-copy") startCopy(node!, content, context);
    return new NodeVector(node!.table, attributesAndChildren(node!.table, node!.index));
  }
}
