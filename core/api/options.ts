/**
 * The options of compiling and evaluating, as users write them.
 * @module
 */
import { DEFAULT_LIMITS, type Limits } from "../base/budget.ts";
import type { XylemError } from "../base/error.ts";
import type { DecimalFormat } from "../expr/static_context.ts";
import type { SerializationParameters } from "../serialize/mod.ts";
import { DEFAULT_SYNTAX_LIMITS, type SyntaxLimits } from "../syntax/limits.ts";
import type { DomNode } from "../tree/dom/dom.ts";
import { DEFAULT_DOCUMENT_LIMITS } from "../xml/parse.ts";
import type { AsyncOptions } from "./hosting/asynchronous.ts";
import type { FunctionLibrary } from "./library.ts";
import { misuse } from "./misuse.ts";
import type { XmlNode } from "./node.ts";
import type { Sequence } from "./sequence.ts";
import type { Input } from "./values.ts";

/** The text of an XQuery library module. */
export type ModuleSource = string | { readonly source: string; readonly baseUri?: string };

type Modules = ModuleSource | readonly ModuleSource[] | undefined;

/** What `compileSchema`, from the entry point `./schema`, gives. */
export interface CompiledSchema {
  validate(document: XmlNode): XmlNode;
}

/** The static context of an expression. Names in a namespace are written `Q{uri}local`. */
export interface CompileOptions {
  /** The default is `"xpath"`. */
  readonly language?: "xpath" | "xquery";
  /** Prefix to URI; `""` is the default element namespace. `xml xs xsi fn math map array err xylem` are always bound. */
  readonly namespaces?: Readonly<Record<string, string>>;
  /** A node whose in-scope namespaces, the default one too, stand under `namespaces`. */
  readonly namespaceContext?: XmlNode;
  /** Name to sequence type. It declares the variable, where a prolog does not. */
  readonly variableTypes?: Readonly<Record<string, string>>;
  /** Searched in order, before the built-in functions. */
  readonly functions?: readonly FunctionLibrary[];
  /** The sequence type required of the result, applied by the function conversion rules. */
  readonly as?: string;
  readonly baseUri?: string | URL;
  readonly defaultCollation?: string;
  /** By name; `""` is the default format. */
  readonly decimalFormats?: Readonly<Record<string, DecimalFormat>>;
  /** URI to comparator, beside the standard collations. */
  readonly collations?: Readonly<Record<string, (a: string, b: string) => number>>;
  /** Supplies imported modules. `hints` are the absolute locations that the import names. */
  readonly resolveModule?: (namespace: string, hints: string[]) => Modules | PromiseLike<Modules>;
  /** XQuery's imports find these by namespace, and XPath sees them as imported. */
  readonly schemas?: readonly CompiledSchema[];
  /** Give `compileSchema`, and an import that `schemas` does not answer is read from its locations through `resolve`. */
  readonly loadSchema?: (sources: never, options: never) => CompiledSchema;
  /** Reads the schemas that `loadSchema` compiles. */
  readonly resolve?: Resolver;
  /** Gets a warning for each step that can select nothing from a type that a schema defines. */
  readonly onWarning?: (warning: XylemError) => void;
  /** XPath 1.0 compatibility mode. */
  readonly xpath1?: boolean;
  /** `false` makes `xylem:evaluate` and `xsl:evaluate` unavailable. */
  readonly dynamicEvaluation?: boolean;
  /** `false` turns every rewrite off. */
  readonly optimize?: boolean;
  /** Bounds on the expression's `length` and `nesting`, and on those of any that it evaluates. */
  readonly limits?: SyntaxLimits & Limits;
}

export type ResourceKind = "document" | "text" | "entity" | "collection" | "uri-collection";

/** Text is a string, or bytes with their encoding if it is known. A collection is an array or a `Sequence`. */
export type Resource =
  | string
  | Uint8Array
  | { readonly bytes: Uint8Array; readonly encoding?: string }
  | XmlNode
  | DomNode
  | readonly Input[]
  | Sequence;

/** What a `resolve` is told beside the URI and the kind. */
export interface ResourceRequest {
  /** The public identifier of a DTD or an entity. */
  readonly publicId?: string;
  /** Says that the answer comes from another URI, against which its relative references are then resolved. */
  readonly redirect: (uri: string | URL) => void;
}

/** The only way to the outside. `undefined` means not found. Only an asynchronous run takes a promise. */
export type Resolver = (
  uri: string,
  kind: ResourceKind,
  request?: ResourceRequest,
) => Resource | undefined | PromiseLike<Resource | undefined>;

/** The dynamic context of one evaluation. */
export interface EvaluateOptions extends AsyncOptions {
  readonly variables?: Readonly<Record<string, Input>>;
  /** Without it nothing is read. The URI is absolute where there is a base; the default collection's is `""`. */
  readonly resolve?: Resolver;
  readonly limits?: Limits & SyntaxLimits;
  /** The current date and time. */
  readonly now?: Date;
  /** The implicit timezone, such as `"+01:00"` or `"Z"`. The default is that of the host. */
  readonly timezone?: string;
  /** What `fn:environment-variable` sees. The default is nothing. */
  readonly environment?: Readonly<Record<string, string>>;
  /** Gets the value and the label of each call of `fn:trace`. */
  readonly trace?: (value: Sequence, label: string) => void;
  /** For `stream`: parameters over those that the query declares. */
  readonly serialization?: SerializationParameters;
}

/** A limit that is given as `undefined` keeps its default. */
export function mergeLimits<Given extends object>(
  defaults: Given | undefined,
  limits: Given | undefined,
): Given | undefined {
  if (defaults === undefined || limits === undefined) return limits ?? defaults;
  const merged = { ...defaults };
  for (const name in limits) if (limits[name] !== undefined) merged[name] = limits[name];
  return merged;
}

/** Those of expressions and of documents, since one object may serve for both. */
const LIMITS = new Set(Object.keys({ ...DEFAULT_LIMITS, ...DEFAULT_SYNTAX_LIMITS, ...DEFAULT_DOCUMENT_LIMITS }));

/** A limit that is misspelt, or not a number, would be no limit at all, and nobody would notice. */
export function checkLimits<Given extends object | undefined>(limits: Given): Given {
  for (const name in limits) {
    if (!LIMITS.has(name)) misuse("The name of a limit", `one of ${[...LIMITS].join(", ")}`, name);
    const limit = (limits as Record<string, unknown>)[name];
    if (limit !== undefined && !(typeof limit === "number" && limit >= 0)) {
      misuse(`The limit "${name}"`, "a number, 0 or more", limit);
    }
  }
  return limits;
}
