/**
 * The query binding (ISO/IEC 19757-3, annexes C and H to K): what the expressions of a schema mean. Every binding gets
 * all of XPath 3.1 and XSLT 3.0, and those of version 1.0 get them in compatibility mode.
 * @module
 */
import { quote, XylemError } from "../../base/error.ts";
import { NS, type QName, STANDARD_NAMESPACES } from "../../base/qname.ts";
import { contextItem, standardCall } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { parseSequenceType } from "../../syntax/mod.ts";
import type { SequenceType } from "../../values/types/sequence_type.ts";
import type { XsltEnvironment } from "../../xslt/compile/compilation.ts";
import { EmbeddedXslt } from "../../xslt/compile/embedded.ts";
import { coerce } from "../../xslt/compile/expressions.ts";
import { EXTENSION_NAMESPACES } from "../../xslt/exslt/namespaces.ts";
import type { Branch } from "../../xslt/match/patterns.ts";
import { parseName } from "../../xslt/read/element.ts";
import { XSL } from "../../xslt/read/vocabulary.ts";
import type { CompilationRecord } from "../../xslt/stored/record.ts";
import { foreignTo } from "./content.ts";
import { type RuleElement, SCHEMATRON } from "./element.ts";
import { type Outline, type Part, SCHEMATRON_1_5 } from "./outline.ts";

const VERSION_1 = ["xslt", "xslt1", "exslt", "xpath"];
const BINDINGS = [...VERSION_1, "xslt2", "xslt3", "xpath2", "xpath3", "xpath31"];

/** The prefixes that the stylesheets of the ISO skeleton bind, and that published rules use without declaring them. */
const SKELETON_PREFIXES: Readonly<Record<string, string>> = {
  xsd: NS.xs,
  xsl: XSL,
  xhtml: NS.xhtml,
  iso: SCHEMATRON,
  schold: SCHEMATRON_1_5,
  svrl: "http://purl.oclc.org/dsdl/svrl",
  saxon: EXTENSION_NAMESPACES.saxon,
};
/** Those that it adds for the binding `exslt`. */
const EXSLT_PREFIXES = ["date", "dyn", "exsl", "math", "regexp", "set", "str"] as const;

export interface Let {
  readonly name: QName;
  readonly declared: SequenceType | undefined;
  readonly value: Expr;
}

export class QueryBinding {
  readonly xslt: EmbeddedXslt;
  /** By base URI. */
  readonly #contexts = new Map<string | undefined, StaticContext>();

  constructor(
    { schema, patterns, isStrict }: Outline,
    environment: XsltEnvironment,
    evaluation: Evaluation,
    record: CompilationRecord,
  ) {
    const context = {
      ...environment.context,
      namespaces: namespacesOf(schema, isStrict),
      xpath1: isVersion1(schema.element),
    };
    const declarations = [schema, ...patterns.map(({ body }) => body)].flatMap((part) => part.all("xsl"));
    // The instances of an abstract pattern share its declarations.
    const nodes = new Map(declarations.map(({ node }) => [node.identity, node]));
    this.xslt = new EmbeddedXslt({ ...environment, context }, [...nodes.values()], evaluation, record);
  }

  contextOf({ baseUri }: RuleElement): StaticContext {
    if (!this.#contexts.has(baseUri)) this.#contexts.set(baseUri, { ...this.xslt.context, baseUri });
    return this.#contexts.get(baseUri)!;
  }

  expression(element: RuleElement, attribute: string): Expr {
    return this.xslt.expression(element.source(attribute), this.contextOf(element));
  }

  contexts(rule: RuleElement): Branch[] {
    return this.xslt.pattern(rule.source("context"), this.contextOf(rule));
  }

  /** The documents of a pattern. Their URIs are relative to the document that is checked. */
  documents(pattern: RuleElement): Expr {
    const uris = this.expression(pattern, "documents");
    return standardCall("document", [uris, contextItem(uris.at)], this.contextOf(pattern), uris.at);
  }

  /** A `let`, or an `xsl:variable` or `xsl:param` in its place. */
  variable(element: RuleElement): Let {
    const isLet = element.kind === "let";
    const own = this.contextOf(element);
    const context = isLet
      ? own
      : { ...own, namespaces: new Map([...own.namespaces, ...element.node.namespaces(), ["", ""]]) };
    const name = parseName(element.require("name"), context.namespaces, (reason) => element.refuse(reason));
    const declared = declaredType(element, context);
    if (!isLet || !element.has("value")) {
      return { name, declared, value: this.xslt.variable(element.node, foreignTo(element, this)) };
    }
    const purpose = { code: "XPTY0004", subject: `The value of $${name.display}` };
    return { name, declared, value: coerce(this.expression(element, "value"), declared, purpose) };
  }
}

function isVersion1(schema: RuleElement): boolean {
  const name = (schema.token("queryBinding") ?? "xslt").toLowerCase();
  if (BINDINGS.includes(name)) return VERSION_1.includes(name);
  return schema.refuse(`The query binding ${quote(name)} is not supported`, `These are: ${BINDINGS.join(", ")}.`);
}

/** Only `ns` should bind a prefix, but published rules also count on those that the schema's own tag declares. */
function namespacesOf(schema: Part, isStrict: boolean): Map<string, string> {
  const implied = Object.entries(SKELETON_PREFIXES);
  if (schema.element.token("queryBinding")?.toLowerCase() === "exslt") {
    for (const prefix of EXSLT_PREFIXES) implied.push([prefix, EXTENSION_NAMESPACES[prefix]]);
  }
  const namespaces = new Map([...STANDARD_NAMESPACES, ...isStrict ? [] : implied, ...schema.element.node.namespaces()]);
  for (const ns of schema.all("ns")) namespaces.set(ns.require("prefix"), ns.require("uri"));
  namespaces.delete("");
  return namespaces;
}

function declaredType(element: RuleElement, context: StaticContext): SequenceType | undefined {
  const text = element.token("as");
  try {
    return text === undefined ? undefined : parseSequenceType(text, context);
  } catch (error) {
    if (error instanceof XylemError) element.refuse(`In the type ${quote(text!)}: ${error.description}`);
    throw error;
  }
}
