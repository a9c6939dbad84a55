/**
 * Projection: which parts of a document some expressions can see (after Marian and Siméon, "Projecting XML Documents").
 * An expression is run on places instead of nodes. A step wants the nodes that it reaches, and whatever reads a node's
 * content wants its subtree. Where nodes go somewhere that cannot be followed, the whole document is wanted.
 * @module
 */
import { Verdict } from "../../../wasm/parse_status.ts";
import { NS } from "../../base/qname.ts";
import type { GlobalVariable, NativeFunction, UserFunction } from "../../expr/declarations.ts";
import type { Expr, ExprOf, Kind, Variable } from "../../expr/expr.ts";
import { ATOMIZED, FOCUS, forEachOperand, PASSED, TESTED } from "../../expr/operands.ts";
import { staticType } from "../../expr/properties.ts";
import { BUILT_IN_FUNCTIONS } from "../../functions/mod.ts";
import type { Axis } from "../../tree/axes.ts";
import { ANY_NODE, type NodeTest } from "../../values/types/sequence_type.ts";
import { PathNode } from "../../xml/sieve.ts";
import { checkDeclaration } from "../check/type_check.ts";

/** Where the nodes of a value may be, those inside its maps, arrays and functions too. */
type Places = readonly PathNode[];

/** What is done with the nodes of an operand of which the operand table says only that it is evaluated. */
type Use = "identify" | "pass" | "read" | "bind";

/** A kind that is not here, and has no case of its own, gives up the projection when it meets nodes. */
const KIND_USES: { readonly [K in Kind]?: Use } = {
  let: "bind",
  for: "bind",
  quantified: "bind",
  window: "bind",
  map: "bind",
  nodeComparison: "identify",
  instanceOf: "identify",
  convert: "pass",
  mapConstructor: "pass",
  arrayConstructor: "pass",
  lookup: "pass",
  element: "read",
  document: "read",
};

/** The same for the `fn:` functions. */
const FUNCTION_USES: readonly (readonly [Use, RegExp])[] = [
  ["identify", /^(count|exists|empty|boolean|not|(local-|node-)?name|namespace-uri(-for-prefix)?|nilled)$/],
  ["identify", /^(generate-id|document-uri|in-scope-prefixes|resolve-QName)$/],
  ["pass", /^(head|tail|reverse|subsequence|remove|insert-before|unordered|innermost|outermost)$/],
  ["pass", /^(zero-or-one|one-or-more|exactly-one)$/],
  ["read", /^(string|data|deep-equal|serialize|xml-to-json)$/],
];

/** The `map:` and `array:` functions that only hold items, or hand them back. */
const HOLDS_ITEMS = /^(get|put|entry|merge|find|append|insert-before|remove|head|tail|reverse|subarray|join|flatten)$/;
/** The functions that run code which is not in the expression. */
const RUNS_CODE = /^(evaluate|function-lookup|load-xquery-module|transform)$/;

const NOWHERE: Places = [];
/** Bounds on the analysis itself, since a function's body is run once for each call. */
const MOST_WORK = 200_000;
const DEEPEST = 400;

/** Ends the analysis: everything is wanted. */
class Unknowable {}

/**
 * The document's place with all that the expressions want beneath it, or `undefined` if that may be everything.
 * The document may reach them as the context, in an external variable, or from `doc()` or a host function.
 */
export function project(results: readonly Expr[]): PathNode | undefined {
  const analysis = new Analysis();
  try {
    for (const expr of results) read(analysis.visit(expr, analysis.anywhere));
  } catch (error) {
    if (error instanceof Unknowable) return undefined;
    throw error;
  }
  const { document } = analysis;
  return document.verdict === Verdict.Whole || document.subtree!.verdict === Verdict.Whole ? undefined : document;
}

class Analysis {
  readonly document = new PathNode();
  readonly anywhere: Places = [this.document.descendantsOrSelf()];
  readonly #values = new Map<Variable | GlobalVariable, Places>();
  readonly #running = new Set<UserFunction>();
  readonly #generalized = new Set<UserFunction>();
  /** The members of the stream of tuples that is being visited. */
  #members: Places[] = [];
  #work = 0;
  #depth = 0;

  /** With `isPassage`, the nodes matter only for what lies inside them, so the last step need not want them. */
  visit(expr: Expr, focus: Places, isPassage: boolean = false): Places {
    if (++this.#depth > DEEPEST) throw new Unknowable();
    const places = this.#reach(expr, focus, isPassage);
    this.#depth--;
    if ((this.#work += 1 + places.length) > MOST_WORK) throw new Unknowable();
    return isAtomic(expr) ? NOWHERE : [...new Set(places)];
  }

  #reach(expr: Expr, focus: Places, isPassage: boolean): Places {
    switch (expr.kind) {
      case "contextItem":
        return focus;
      case "variable":
        return this.#values.get(expr.variable) ?? giveUp();
      case "global":
        return this.#global(expr.declaration);
      case "root":
        return this.#rootOf(this.visit(expr.origin, focus));
      case "step":
        return this.#step(expr, focus, isPassage);
      case "path":
        return this.visit(expr.body, this.visit(expr.base, focus, looksInside(expr.body)), isPassage);
      case "result":
        return expr.type.item.kind === "atomic"
          ? read(this.visit(expr.operand, focus))
          : this.visit(expr.operand, focus);
      case "tuple":
        expr.members.map((member) => this.visit(member, focus))
          .forEach((places, i) => this.#members[i] = [...this.#members[i] ?? NOWHERE, ...places]);
        return NOWHERE;
      case "tuples":
        return this.#tuples(expr, focus);
      case "call": {
        const args = expr.args.map((arg) => this.visit(arg, focus));
        return expr.definition.kind === "user"
          ? this.#call(expr.definition, args)
          : this.#native(expr.definition, args);
      }
      case "function":
        // Passing nodes to a function item gives up, so its parameters hold none. Coercion may atomize its result.
        for (const parameter of expr.parameters) this.#values.set(parameter, NOWHERE);
        return wantAll(this.visit(expr.body, expr.name === undefined ? NOWHERE : focus), Verdict.Whole);
      case "dynamicCall": {
        const target = this.visit(expr.target, focus);
        const isLookup = /map|array/.test(staticType(expr.target).item.kind);
        for (const arg of expr.args) (isLookup ? read : escape)(this.visit(arg, focus));
        return isLookup ? target : wantAll(target, Verdict.Whole);
      }
      case "instruction":
        return giveUp();
      default:
        return this.#byOperands(expr, focus);
    }
  }

  /** The operand table lists what is bound, or becomes the focus, before the operands that see it. */
  #byOperands(expr: Expr, focus: Places): Places {
    let source: Places | undefined;
    let result = NOWHERE;
    forEachOperand(expr, (operand, usage, bound) => {
      for (const variable of bound) this.#values.set(variable, source ?? NOWHERE);
      const places = this.visit(operand, usage & FOCUS ? source ?? giveUp() : focus);
      const use = usage & ATOMIZED
        ? "read"
        : usage & PASSED
        ? "pass"
        : usage & TESTED
        ? "identify"
        : KIND_USES[expr.kind];
      if (use === "bind" || expr.kind === "filter") source ??= places;
      if (use === "read") read(places);
      else if (use === "pass") result = result.concat(places);
      else if (use === undefined && expr.kind !== "filter") escape(places);
    });
    return result;
  }

  #step({ origin, axis, test, predicates }: ExprOf<"step">, focus: Places, isPassage: boolean): Places {
    const reached = this.#move(this.visit(origin, focus), axis, test);
    // An ancestor of a node that is kept is there anyway.
    if (!/^(self|parent|ancestor)/.test(axis) && (!isPassage || predicates.length > 0)) wantAll(reached, Verdict.Keep);
    for (const predicate of predicates) this.visit(predicate, reached);
    return reached;
  }

  #move(from: Places, axis: Axis, test: NodeTest): Places {
    const children = (places: Places): Places =>
      test.nodeKind === "attribute" ? NOWHERE : places.map((place) => place.step(test));
    const subtrees = (): Places => from.map((place) => place.descendantsOrSelf());
    switch (axis) {
      case "child":
        return children(from);
      case "attribute":
      case "namespace":
        return (test.nodeKind ?? axis) === axis
          ? from.map((place) => place.step({ ...test, nodeKind: axis }))
          : NOWHERE;
      case "descendant":
        return children(subtrees());
      case "descendant-or-self":
        return narrow(subtrees(), test);
      case "self":
        return narrow(from, test);
      case "parent":
        return narrow(from.flatMap(parentsOf), test);
      case "ancestor":
        return narrow(ancestorsOf(from), test);
      case "ancestor-or-self":
        return narrow([...from, ...ancestorsOf(from)], test);
      case "following-sibling":
      case "preceding-sibling":
        return children(from.flatMap(parentsOf));
      case "following":
      case "preceding":
        return from.length === 0 ? NOWHERE : children(this.anywhere);
    }
  }

  #rootOf(places: Places): Places {
    return places.length === 0 ? NOWHERE : [this.document];
  }

  #tuples({ stream, variables, position, body }: ExprOf<"tuples">, focus: Places): Places {
    const outer = this.#members;
    const members: Places[] = this.#members = [];
    this.visit(stream, focus);
    this.#members = outer;
    variables.forEach((variable, i) => this.#values.set(variable, members[i] ?? NOWHERE));
    if (position !== undefined) this.#values.set(position, NOWHERE);
    return this.visit(body, focus);
  }

  #global(declaration: GlobalVariable): Places {
    let places = this.#values.get(declaration);
    if (places !== undefined) return places;
    this.#values.set(declaration, this.anywhere);
    checkDeclaration(declaration);
    const { value, external } = declaration;
    places = [
      ...value === undefined ? NOWHERE : this.visit(value, this.anywhere),
      ...external ? this.anywhere : NOWHERE,
    ];
    this.#values.set(declaration, places);
    return places;
  }

  /** A function that calls itself is visited once more, as if its arguments and its result could be any node. */
  #call(definition: UserFunction, args: readonly Places[]): Places {
    const { variables, body = giveUp() } = definition;
    const isRecursive = this.#running.has(definition);
    if (isRecursive && this.#generalized.has(definition)) return this.anywhere;
    (isRecursive ? this.#generalized : this.#running).add(definition);
    const outer = isRecursive ? [...this.#values] : [];
    variables.forEach((variable, i) => this.#values.set(variable, isRecursive ? this.anywhere : args[i]));
    const result = this.visit(body, NOWHERE);
    for (const [variable, places] of outer) this.#values.set(variable, places);
    if (!isRecursive) this.#running.delete(definition);
    return isRecursive ? this.anywhere : result;
  }

  #native(definition: NativeFunction, args: readonly Places[]): Places {
    const { name, name: { uri, local }, focus } = definition;
    const nodes = args.flat();
    // A host function may go anywhere from a node, and return any.
    if (BUILT_IN_FUNCTIONS.bind(name, args.length) !== definition && !focus) {
      return [...escape(nodes), ...this.anywhere];
    }
    if (focus || RUNS_CODE.test(local)) giveUp();
    if (uri === NS.map || uri === NS.array) {
      return HOLDS_ITEMS.test(local) ? nodes : /^(size|keys|contains)$/.test(local) ? NOWHERE : escape(nodes);
    }
    if (uri !== NS.fn) return escape(nodes);
    switch (FUNCTION_USES.find(([, names]) => names.test(local))?.[0] ?? local) {
      case "identify":
        return NOWHERE;
      case "pass":
        return nodes;
      case "read":
        return read(nodes);
      case "trace":
        return wantAll(nodes, Verdict.Whole);
      case "root":
        return this.#rootOf(nodes);
      case "has-children":
        return wantAll(this.#move(nodes, "child", ANY_NODE), Verdict.Keep);
      case "lang":
      case "base-uri": {
        const test: NodeTest = { kind: "node", uri: NS.xml, local: local === "lang" ? "lang" : "base" };
        return wantAll(this.#move([...nodes, ...ancestorsOf(nodes)], "attribute", test), Verdict.Keep);
      }
      case "doc":
        return [this.document];
      case "collection":
        return this.anywhere;
      default:
        return escape(nodes);
    }
  }
}

function giveUp(): never {
  throw new Unknowable();
}

function escape(places: Places): Places {
  return places.length === 0 ? NOWHERE : giveUp();
}

function wantAll(places: Places, verdict: Verdict): Places {
  for (const place of places) place.want(verdict);
  return places;
}

function read(places: Places): Places {
  wantAll(places, Verdict.Whole);
  return NOWHERE;
}

function isAtomic(expr: Expr): boolean {
  return staticType(expr).item.kind === "atomic";
}

/** Whether the expression gives nothing from a context node in which nothing is kept. */
function looksInside(expr: Expr): boolean {
  switch (expr.kind) {
    case "step":
      return expr.origin.kind === "contextItem" && /^(child|attribute|descendant)$/.test(expr.axis);
    case "path":
    case "filter":
      return looksInside(expr.base);
    case "combine":
      return looksInside(expr.left) && looksInside(expr.right);
    case "sequence":
      return expr.items.every(looksInside);
    default:
      return false;
  }
}

function parentsOf({ origin, isSubtree }: PathNode): Places {
  if (origin === undefined) return NOWHERE;
  return isSubtree ? [origin.subtree!, ...parentsOf(origin)] : [origin];
}

function ancestorsOf(places: Places): Places {
  const found = new Set(places.flatMap(parentsOf));
  // The set grows as it is walked.
  for (const place of found) for (const parent of parentsOf(place)) found.add(parent);
  return [...found];
}

/** Places that hold all the nodes of these which pass the test, and as few others as can be said. */
function narrow(places: Places, test: NodeTest): Places {
  if (test.nodeKind === undefined) return places;
  return places.flatMap((place) => {
    if (place.isSubtree) {
      // The subtree of the document also stands for any node at all, and so for attributes.
      return [...narrow([place.origin!], test), place.step(test)];
    }
    const differs = (["nodeKind", "local", "uri"] as const)
      .some((field) => (place.test[field] ?? test[field]) !== (test[field] ?? place.test[field]));
    return differs ? NOWHERE : [place];
  });
}
