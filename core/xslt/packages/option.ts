/**
 * The option `packages`, as users see it.
 * @module
 */
import { awaitHost } from "../../api/hosting/host_calls.ts";
import { misuse } from "../../api/misuse.ts";
import { treeNodeOf, XmlNode } from "../../api/node.ts";
import { andThen } from "../../base/suspension.ts";
import { TreeNode } from "../../tree/node.ts";
import type { PackageFinder, PackageInput } from "./finding.ts";

/** The principal module of a package. What it includes, imports or reads is relative to `baseUri`. */
export type PackageSource =
  | string
  | Uint8Array
  | XmlNode
  | { readonly source: string | Uint8Array | XmlNode; readonly baseUri?: string | URL };

type Packages = PackageSource | readonly PackageSource[];

/**
 * The packages that `xsl:use-package` and `fn:transform` choose from, or a function that gives those of a name. `version`
 * is the range as it is written, or `"*"`. Of the packages with that name, the highest version in the range is used.
 */
export type PackageResolver =
  | Packages
  | ((name: string, version: string) => Packages | null | undefined | PromiseLike<Packages | null | undefined>);

function inputOf(given: PackageSource): PackageInput {
  const isBare = (value: unknown): value is string | Uint8Array | XmlNode =>
    typeof value === "string" || value instanceof Uint8Array || value instanceof XmlNode;
  const { source, baseUri } = isBare(given) ? { source: given, baseUri: undefined } : given ?? {};
  if (!isBare(source)) misuse("A package", "a string, a Uint8Array, an XmlNode or { source, baseUri }", given);
  const input = source instanceof XmlNode ? treeNodeOf(source) : source;
  return { input, uri: baseUri?.toString() ?? (input instanceof TreeNode ? input.baseUri() : undefined) };
}

function inputsOf(given: unknown): PackageInput[] {
  return [(given as Packages | null | undefined) ?? []].flat().map(inputOf);
}

export function packageFinder(packages: PackageResolver | undefined): PackageFinder | undefined {
  if (packages === undefined) return undefined;
  if (typeof packages === "function") {
    return (name, range) => andThen(awaitHost("packages", () => packages(name, range), "XTSE3000"), inputsOf);
  }
  const inputs = inputsOf(packages);
  return () => inputs;
}
