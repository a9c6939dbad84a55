/**
 * Validation as an operation of XQuery and XSLT: a typed copy of a node, or an error.
 * @module
 */
import { fail, XylemError } from "../../base/error.ts";
import { NS, type QName } from "../../base/qname.ts";
import type { Span } from "../../base/source.ts";
import { nearest } from "../../base/suggest.ts";
import type { ValidationMode } from "../../expr/schemas.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { outerBaseUri } from "../../run/update/apply.ts";
import { buildTree } from "../../tree/builder.ts";
import type { TreeNode } from "../../tree/node.ts";
import { sendNode } from "../../tree/send.ts";
import { arrayOf } from "../../values/items.ts";
import { ANY_SIMPLE_TYPE } from "../built_in.ts";
import type { SchemaComponents, TypeDefinition } from "../components.ts";
import { assess } from "../validate/mod.ts";
import { newEvaluation } from "./casts.ts";
import type { ImportedSchemas } from "./imported.ts";
import { TypedCopy } from "./typed_copy.ts";

/** The code of each error, which differs between the languages. */
export interface ValidationCodes {
  /** The node is not valid. */
  readonly invalid: string;
  /** Validation is strict, and no schema declares the node's name. */
  readonly undeclared: string;
  /** A document does not hold one element and no text. */
  readonly malformed: string;
}

const XQUERY_CODES: ValidationCodes = { invalid: "XQDY0027", undeclared: "XQDY0084", malformed: "XQDY0061" };
export const REVALIDATION_CODES: ValidationCodes = { ...XQUERY_CODES, undeclared: "XQDY0027" };

const MOST_FAILURES = 100;

/** What `validate type xs:untypedAtomic` validates as. */
const UNTYPED_ATOMIC: TypeDefinition = { ...ANY_SIMPLE_TYPE, base: ANY_SIMPLE_TYPE };

export class Validation {
  constructor(
    readonly schemas: ImportedSchemas,
    /** With `"strip"`, the copy is untyped. */
    readonly mode: "strict" | "lax" | "strip" | TypeDefinition,
    readonly codes: ValidationCodes = XQUERY_CODES,
  ) {}

  /** Whether under `"strict"` an `xsi:type` makes up for the lack of a declaration. */
  readonly takesInstanceType: boolean = false;

  /** That of XQuery's `validate`. */
  static of(schemas: ImportedSchemas, mode: ValidationMode, at: Span): Validation {
    if (typeof mode === "string") return new Validation(schemas, mode);
    if (mode.uri === NS.xs && mode.local === "untyped") return new Validation(schemas, "strip");
    if (mode.uri === NS.xs && mode.local === "untypedAtomic") {
      return new Validation(schemas, { ...UNTYPED_ATOMIC, name: mode });
    }
    const hint = suggest(mode, schemas.components.types.keys());
    return new Validation(
      schemas,
      schemas.definition(mode) ?? fail("XQST0104", `Unknown schema type ${mode.display}`, { at, hint }),
    );
  }

  /** A typed copy of a document, an element or an attribute. The error for one that is invalid has the `failures`. */
  run(node: TreeNode, evaluation: Evaluation = newEvaluation()): TreeNode {
    const { mode, codes } = this;
    const top = node.kind === "document" ? this.#onlyElement(node) : node;
    if (mode === "strip") return buildTree((receiver) => sendNode(node, receiver), outerBaseUri(node));
    const components = this.#componentsFor(top);
    const copy = TypedCopy.of(node);
    const checksIds = node.kind === "document";
    const failures = assess(node, components, {
      mode,
      copy,
      evaluation,
      checksIds,
      checksEntities: false,
      maxFailures: MOST_FAILURES,
    });
    if (failures.length === 0) {
      // A new document cannot be read from the URI of the old one.
      copy.root.table.documentUri = undefined;
      return copy.root;
    }
    copy.dispose();
    const [{ message, path }] = failures;
    const more = failures.length === 1 ? "" : `, and ${failures.length - 1} more`;
    throw Object.assign(
      new XylemError(codes.invalid, `${message} (at ${path.replace(/^Q\{.*?\}root\(\)/, ".")}${more})`),
      { failures },
    );
  }

  /** The error for strict validation of a node whose name has no declaration. */
  undeclared(kind: string, name: QName, at?: Span): XylemError {
    const { elements, attributes } = this.schemas.components;
    const hint = this.schemas.schemas.length === 0
      ? "No schema has been imported."
      : suggest(name, (kind === "attribute" ? attributes : elements).keys());
    return new XylemError(this.codes.undeclared, `No imported schema declares the ${kind} ${name.key}`, { at, hint });
  }

  #onlyElement(document: TreeNode): TreeNode {
    const content = arrayOf(document.children()).filter(({ kind }) => kind === "element" || kind === "text");
    if (content.length === 1 && content[0].kind === "element") return content[0];
    throw this.malformed();
  }

  malformed(at?: Span): XylemError {
    const description = "A document that is validated must hold one element, and no text beside it";
    return new XylemError(this.codes.malformed, description, { at });
  }

  #componentsFor(top: TreeNode): SchemaComponents {
    const { mode, schemas } = this;
    const { kind, name } = top;
    const declares = ({ elements, attributes, types }: SchemaComponents): boolean =>
      typeof mode !== "string"
        ? mode.name !== undefined && types.get(mode.name.key) === mode
        : (kind === "attribute" ? attributes : elements).has(name!.key);
    const first = schemas.schemas.find(declares);
    const namesType = this.takesInstanceType && top.attribute(NS.xsi, "type") !== undefined;
    if (first === undefined && mode === "strict" && !namesType) throw this.undeclared(kind, name!);
    return schemas.ledBy(first ?? schemas.schemas[0]);
  }
}

/** A hint that names what was probably meant: a near name, or the same one in another namespace. */
export function suggest({ key, local, uri }: QName, keys: Iterable<string>): string | undefined {
  const names = [...keys].map((each) => [each.slice(0, each.indexOf("}") + 1), each.slice(each.indexOf("}") + 1)]);
  const namesake = names.find(([space, each]) => each === local && space + each !== key);
  if (namesake !== undefined) return `Did you mean ${namesake[0] || "Q{}"}${local}?`;
  const own = uri === "" ? "" : `Q{${uri}}`;
  const near = nearest(local, names.filter(([space]) => space === own).map(([, each]) => each));
  return near && `Did you mean ${near}?`;
}
