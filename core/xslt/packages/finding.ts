/**
 * Finding a package by its name and a range of versions, among those that the host offers.
 * @module
 */
import { quote } from "../../base/error.ts";
import { finish } from "../../base/retry.ts";
import { resultOf, withOutcome } from "../../base/suspension.ts";
import type { Outcome, Resumable } from "../../base/task.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { TreeNode } from "../../tree/node.ts";
import type { XmlInput } from "../../xml/encoding.ts";
import { parseModuleDocument } from "../read/module_documents.ts";
import { rootOf } from "../read/modules.ts";
import type { Preprocessor } from "../read/preprocessor.ts";
import type { FoundModule } from "../stored/record.ts";
import { compareVersions, parseVersion, parseVersionRange } from "./versions.ts";

/** The principal module of a package. */
export interface PackageInput {
  readonly input: XmlInput | TreeNode;
  readonly uri: string | undefined;
}

/** The packages that the host has for a name and a range. They may be of any version, and of other names. */
export type PackageFinder = (name: string, range: string) => Resumable<readonly PackageInput[]>;

/** A package as `fn:transform` asks for one. */
export interface NamedPackage {
  readonly name: string;
  readonly range: string;
}

/** A compilation that waits starts again, so the host's answers are kept, and so are the documents made of them. */
const newAnswers = (): Map<string, Outcome> => new Map();
const newDocuments = (): Map<XmlInput, TreeNode[]> => new Map();

/** What `packages` answers, which is asked once in an evaluation. Call it under `retry`. */
export function askForPackages(
  packages: PackageFinder | undefined,
  name: string,
  range: string,
  evaluation: Evaluation,
): readonly PackageInput[] {
  const answers = evaluation.state(newAnswers);
  const key = JSON.stringify([name, range]);
  if (!answers.has(key)) finish(withOutcome(() => packages?.(name, range) ?? [], (answer) => answers.set(key, answer)));
  return resultOf(answers.get(key)!) as PackageInput[];
}

function offeredPackages(name: string, range: string, { compilation, evaluation }: Preprocessor): FoundModule[] {
  const documents = evaluation.state(newDocuments);
  return askForPackages(compilation.environment.packages, name, range, evaluation).map(({ input, uri }) => {
    if (input instanceof TreeNode) return { node: input, uri };
    const known = documents.get(input) ?? [];
    const node = known.find((each) => each.baseUri() === uri) ?? parseModuleDocument(input, uri, evaluation);
    if (!known.includes(node)) documents.set(input, [...known, node]);
    return { node, uri };
  });
}

/** The highest version in the range. `refuse` is told why there is none, and whether that is the fault of the range. */
export function findPackage(
  name: string,
  range: string,
  preprocessor: Preprocessor,
  refuse: (description: string, hint: string, isMalformed: boolean) => never,
): FoundModule {
  const isInRange = parseVersionRange(range) ??
    refuse(`${quote(range)} is not a range of versions`, "Write *, 1.2, 1.*, 1.2+ or 1.2 to 2.", true);
  const offered = offeredPackages(name, range, preprocessor).map((found) => {
    const root = rootOf(found.node);
    // The name and the version may be shadow attributes.
    preprocessor.open(root, preprocessor.outermost);
    const written = root.token("package-version") ?? "1";
    const version = parseVersion(written) ?? root.fail("XTSE0020", `${quote(written)} is not the version of a package`);
    return { found, name: root.token("name"), written, version };
  });
  const named = offered.filter((each) => each.name === name);
  const [best] = named.filter(({ version }) => isInRange(version)).sort((a, b) =>
    compareVersions(b.version, a.version)
  );
  if (best !== undefined) return best.found;
  const hint = named.length > 0
    ? `The versions that were supplied are ${named.map(({ written }) => written).join(", ")}.`
    : offered.length > 0
    ? `The packages that were supplied are ${
      [...new Set(offered.map((each) => each.name ?? "one without a name"))].join(", ")
    }.`
    : "Supply it through `packages`, or on the command line with --package.";
  return refuse(`Cannot find the package ${JSON.stringify(name)} in the version ${range}`, hint, false);
}
