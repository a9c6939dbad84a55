/**
 * The schemas of a static context: those that the caller gave, and those that have been imported.
 * @module
 */
import { setSchemaSupport } from "../../api/environment.ts";
import { notifyHost } from "../../api/hosting/host_calls.ts";
import { misuse } from "../../api/misuse.ts";
import { xmlNodeOf } from "../../api/node.ts";
import type { CompileOptions, Resolver } from "../../api/options.ts";
import { fail, quote, type XylemError } from "../../base/error.ts";
import { getOrCreate } from "../../base/lru.ts";
import { NS, type QName } from "../../base/qname.ts";
import type { Span } from "../../base/source.ts";
import { nearest } from "../../base/suggest.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import type { InScopeSchemas, InstructionValidation, ValidationMode } from "../../expr/schemas.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { FunctionChain } from "../../functions/library.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { SchemaType } from "../../values/types/atomic_types.ts";
import type { NodeTest } from "../../values/types/sequence_type.ts";
import type { SchemaComponents } from "../components.ts";
import { castExpr, constructorFunctions } from "./cast_expressions.ts";
import { ImportedSchemas } from "./imported.ts";
import { functionSchemaText } from "./function_schema.ts";
import { loadSchemaAt } from "./loading.ts";
import { inspect } from "./static_checks.ts";
import { schemaTypeOf } from "./types.ts";
import { validateExpr } from "./validate_expression.ts";
import { REVALIDATION_CODES, Validation } from "./validation.ts";
import { XML_SCHEMA_TEXT } from "./xml_schema.ts";
import { XsltValidation } from "./xslt_validation.ts";

/** What the class `Schema` hands in, since it imports this module. */
export interface SchemaAccess {
  /** `undefined` for anything that is not a `Schema`. */
  componentsOf(schema: unknown): SchemaComponents | undefined;
  compile(xsd: string): unknown;
}

/** Lets `compile` and its kin take the options `schemas` and `loadSchema`. */
export function supportSchemas(access: SchemaAccess): void {
  const compiled = new Map<string, SchemaComponents>();
  const builtIn = (namespace: string, text: () => string) => (): SchemaComponents =>
    getOrCreate(compiled, namespace, () => access.componentsOf(access.compile(text()))!);
  const functionSchema = builtIn(NS.fn, functionSchemaText);
  const xmlSchema = builtIn(NS.xml, () => XML_SCHEMA_TEXT);
  setSchemaSupport(({ schemas = [], loadSchema, resolve, onWarning }) => {
    const componentsOf = (subject: string, schema: unknown): SchemaComponents =>
      access.componentsOf(schema) ?? misuse(subject, "made by compileSchema()", schema);
    if (!Array.isArray(schemas)) misuse("The option schemas", "an array of schemas", schemas);
    if (loadSchema !== undefined && typeof loadSchema !== "function") {
      misuse("The option loadSchema", "the function compileSchema", loadSchema);
    }
    const given = schemas.map((schema) => componentsOf("A member of schemas", schema));
    const load: SchemaSupply["load"] = loadSchema &&
      ((sources, find = resolve) =>
        componentsOf("What loadSchema returns", loadSchema(sources as never, { resolve: find } as never)));
    return new SchemaScope({ given, load, resolve, onWarning, functionSchema, xmlSchema }, []);
  });
}

/** Where a compilation gets its schemas, from its options. */
export interface SchemaSupply extends Pick<CompileOptions, "resolve" | "onWarning"> {
  readonly given: readonly SchemaComponents[];
  /** Compiles what `compileSchema` takes first, if the caller gave `loadSchema`. */
  readonly load: ((sources: unknown, resolve?: Resolver) => SchemaComponents) | undefined;
  /** That of the namespace `fn`. */
  functionSchema(): SchemaComponents;
  /** That of the attributes such as `xml:lang`. */
  xmlSchema(): SchemaComponents;
}

export class SchemaScope implements InScopeSchemas {
  readonly imported: ImportedSchemas;

  constructor(readonly supply: SchemaSupply, schemas: readonly SchemaComponents[]) {
    this.imported = new ImportedSchemas(schemas);
  }

  get unimported(): SchemaScope {
    return new SchemaScope(this.supply, []);
  }

  import(context: StaticContext, namespace: string, hints: readonly string[], at: Span): StaticContext {
    const { given, load, functionSchema } = this.supply;
    const found = given.filter(({ namespaces }) => namespaces.has(namespace));
    if (found.length > 0) return this.importComponents(context, found);
    const loaded = loadSchemaAt(this.supply, namespace, hints, context.baseUri, at);
    if (loaded !== undefined || namespace === NS.fn) {
      return this.importComponents(context, [loaded ?? functionSchema()]);
    }
    if (namespace === NS.xml) return this.importComponents(context, [this.supply.xmlSchema()]);
    if (namespace === NS.xs || namespace === NS.xsi) return context;
    const near = nearest(namespace, given.flatMap(({ namespaces }) => [...namespaces]));
    const hint = near !== undefined
      ? `Did you mean ${quote(near)}?`
      : load === undefined
      ? "Give it in `schemas`, or give `loadSchema` and `resolve` to read it from its location."
      : "Give it in `schemas`, or name a location that `resolve` supplies.";
    return fail("XQST0059", `No schema was found for ${namespace === "" ? "no namespace" : quote(namespace)}`, {
      at,
      hint,
    });
  }

  get canLoad(): boolean {
    return this.supply.load !== undefined;
  }

  importDocuments(
    context: StaticContext,
    documents: readonly { readonly node: TreeNode; readonly uri: string | undefined }[],
    find: (uri: string) => TreeNode | undefined,
  ): StaticContext {
    const schema = this.supply.load!(
      documents.map(({ node, uri }) => ({ source: xmlNodeOf(node), baseUri: uri })),
      (uri) => {
        const found = find(uri);
        return found && xmlNodeOf(found);
      },
    );
    return this.importComponents(context, [schema]);
  }

  importAll(context: StaticContext): StaticContext {
    return this.importComponents(context, this.supply.given);
  }

  /** The context with these schemas too, and their constructor functions. */
  importComponents(context: StaticContext, schemas: readonly SchemaComponents[]): StaticContext {
    const added = [...new Set(schemas)].filter((schema) => !this.imported.schemas.includes(schema));
    if (added.length === 0) return context;
    return {
      ...context,
      schemas: new SchemaScope(this.supply, [...this.imported.schemas, ...added]),
      functions: new FunctionChain([context.functions, ...added.map(({ types }) => constructorFunctions(types))]),
    };
  }

  /** XPath has no imports, so the schema of the namespace `fn` needs none. */
  #defining({ uri }: QName): ImportedSchemas {
    const isBuiltIn = uri === NS.fn && !this.imported.components.namespaces.has(uri);
    return isBuiltIn ? this.#functionSchema : this.imported;
  }

  get #functionSchema(): ImportedSchemas {
    return new ImportedSchemas([this.supply.functionSchema()]);
  }

  type(name: QName): SchemaType | undefined {
    const definition = this.#defining(name).components.types.get(name.key);
    return definition && schemaTypeOf(definition);
  }

  declarationTest(kind: "element" | "attribute", name: QName): NodeTest | undefined {
    return this.#defining(name).declarationTest(kind, name);
  }

  castTo(name: QName, cast: ExprOf<"cast">): Expr | undefined {
    const definition = this.imported.components.types.get(name.key);
    return definition?.kind === "simple" ? castExpr(definition, cast) : undefined;
  }

  validateExpr(operand: Expr, mode: ValidationMode, at: Span): Expr {
    return validateExpr(operand, Validation.of(this.imported, mode, at), at);
  }

  instructionValidation(mode: ValidationMode, at: Span, isAttribute: boolean): InstructionValidation {
    return new XsltValidation(this.imported, mode, at, isAttribute);
  }

  revalidate(root: TreeNode, mode: "strict" | "lax"): TreeNode {
    if (root.kind !== "document" && root.kind !== "element") return root;
    const result = new Validation(this.imported, mode, REVALIDATION_CODES).run(root);
    result.table.documentUri = root.documentUri();
    return result;
  }

  validateResult(result: TreeNode): TreeNode {
    return new Validation(this.#functionSchema, "strict").run(result);
  }

  inspect(body: Expr, report?: (warning: XylemError) => void): void {
    const { onWarning } = this.supply;
    const warn = onWarning && ((warning: XylemError) => notifyHost("onWarning", () => onWarning(warning)));
    inspect(body, this.imported, report ?? warn);
  }
}
