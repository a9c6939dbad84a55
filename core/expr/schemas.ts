/**
 * All that the compiler knows of XML Schema. `core/schema/typed` implements it, so `mod.ts` carries none of it.
 * @module
 */
import type { XylemError } from "../base/error.ts";
import type { QName } from "../base/qname.ts";
import type { Span } from "../base/source.ts";
import type { DynamicContext } from "./dynamic_context.ts";
import type { TreeNode } from "../tree/node.ts";
import type { SchemaType } from "../values/types/atomic_types.ts";
import type { NodeTest } from "../values/types/sequence_type.ts";
import type { Expr, ExprOf } from "./expr.ts";
import type { StaticContext } from "./static_context.ts";

/** How a node is validated: by the declaration of its name, by that if there is one, or as a type. */
export type ValidationMode = "strict" | "lax" | QName;

/** What the `validation` or `type` of an XSLT instruction does, with XSLT's error codes. */
export interface InstructionValidation {
  /** A constructor of one document, element or attribute, validated. */
  expr(constructor: Expr): Expr;
  /** A typed copy of a document, an element or an attribute. */
  run(node: TreeNode, evaluation: DynamicContext): TreeNode;
}

/** The schema components in a static context, and the schemas that it could import. It is immutable. */
export interface InScopeSchemas {
  /** The same with nothing imported, as a library module begins. */
  readonly unimported: InScopeSchemas;
  /** The context with the components and constructor functions of a namespace. `hints` are as they were written. */
  import(context: StaticContext, namespace: string, hints: readonly string[], at: Span): StaticContext;
  /** Whether the caller gave `loadSchema`, which the next method needs. */
  readonly canLoad: boolean;
  /** The context with the one schema that some `xs:schema` elements make. `find` gives the documents that they name. */
  importDocuments(
    context: StaticContext,
    documents: readonly { readonly node: TreeNode; readonly uri: string | undefined }[],
    find: (uri: string) => TreeNode | undefined,
  ): StaticContext;
  /** The context with every schema of the option `schemas`. */
  importAll(context: StaticContext): StaticContext;
  /** A type of a schema's own. It is an `AtomicType` if a sequence type may name it. */
  type(name: QName): SchemaType | undefined;
  /** `schema-element(name)` or `schema-attribute(name)` */
  declarationTest(kind: "element" | "attribute", name: QName): NodeTest | undefined;
  /** `cast`, with a simple type of a schema's own as its target. */
  castTo(name: QName, cast: ExprOf<"cast">): Expr | undefined;
  /** XQuery's `validate` */
  validateExpr(operand: Expr, mode: ValidationMode, at: Span): Expr;
  /** `isAttribute` says that the instruction can only make an attribute. */
  instructionValidation(mode: ValidationMode, at: Span, isAttribute: boolean): InstructionValidation;
  /** The tree that updates have made, validated again. */
  revalidate(root: TreeNode, mode: "strict" | "lax"): TreeNode;
  /** The result of `fn:json-to-xml` or `fn:analyze-string`, validated against the schema that the specification gives for it. */
  validateResult(result: TreeNode): TreeNode;
  /** Throws for a constructor in a type-checked body that can never be valid, and warns of steps that select nothing. */
  inspect(body: Expr, warn?: (warning: XylemError) => void): void;
}
