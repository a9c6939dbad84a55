/**
 * Compiling a stylesheet: its modules and packages are read, their components declared, and then all are lowered and
 * type-checked. Nothing is planned until it runs.
 * @module
 */
import { LimitError } from "../../base/budget.ts";
import { fail, locate } from "../../base/error.ts";
import type { FunctionSource } from "../../expr/declarations.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { XmlInput } from "../../xml/encoding.ts";
import { xsltLibraries } from "../functions/functions.ts";
import { transformFunction } from "../functions/transform_function.ts";
import { conditionalContent } from "../instructions/conditional_content.ts";
import { INSTRUCTION_LOWERINGS } from "../instructions/mod.ts";
import { literalResultElement } from "../instructions/nodes.ts";
import { findPackage, type NamedPackage } from "../packages/finding.ts";
import { Manifest } from "../packages/manifest.ts";
import type { StyleElement } from "../read/element.ts";
import { MOST_MODULES } from "../read/module_documents.ts";
import { ModuleReader } from "../read/modules.ts";
import { Preprocessor } from "../read/preprocessor.ts";
import type { Executable } from "../run/executable.ts";
import { CompilationRecord, type FoundModule } from "../stored/record.ts";
import { explainingAbsentSchemas } from "../typed/imports.ts";
import { Compilation, type XsltEnvironment, type XsltLanguage } from "./compilation.ts";
import { checkAttributeSets } from "./components.ts";
import { type DeclaredPackage, declarePackage } from "./declarations.ts";
import { Linker } from "./linker.ts";

/** `fn:transform`, which compiles stylesheets, and which every stylesheet can call. */
export const TRANSFORM_FUNCTION: FunctionSource = transformFunction(compileExecutable);

export const XSLT: XsltLanguage = {
  instructions: INSTRUCTION_LOWERINGS,
  literalResultElement,
  conditionalContent,
  libraries: (declared, environment) => xsltLibraries(declared, environment, TRANSFORM_FUNCTION),
};

/** Compiles the stylesheet whose principal module is `input`. `evaluation` runs static expressions and finds modules. */
export function compileExecutable(
  input: XmlInput | TreeNode | NamedPackage,
  uri: string | undefined,
  environment: XsltEnvironment,
  evaluation: Evaluation,
  record: CompilationRecord = new CompilationRecord(),
): Executable {
  const reader = readerFor(environment, evaluation, record);
  if (typeof input === "object" && "range" in input) {
    const refuse = (description: string, hint: string): never => fail("FOXT0002", description, { hint });
    const found = findPackage(input.name, input.range, reader.preprocessor, refuse);
    return compileExecutable(found.node, found.uri, basedAt(found.uri, environment), evaluation);
  }
  const principal = { node: reader.parse(input, uri), uri };
  reader.readPrincipal(principal.node, uri);
  const compilations = explainingAbsentSchemas(record, () => {
    const all = compileDeclarations(reader);
    Linker.linkTogether(all.map(({ linker }) => linker));
    return all;
  });
  const { declared, dialect = "3.0", context } = reader.preprocessor.compilation;
  const [{ at, settings: { namespaces, version, defaultMode }, context: { dialect1 } }] = reader.roots;
  const parameters = compilations.flatMap((each) => each.declared.parameters);
  return {
    ...declared,
    variables: new Map(parameters.map((parameter) => [parameter.name.key, parameter])),
    requiredParameters: compilations.flatMap((each) => each.declared.requiredParameters),
    dialect,
    principal,
    record,
    environment,
    context: { ...context, namespaces, dialect1 },
    at,
    version,
    defaultMode: declared.mode(defaultMode),
  };
}

function readerFor(environment: XsltEnvironment, evaluation: Evaluation, record: CompilationRecord): ModuleReader {
  return new ModuleReader(new Preprocessor(new Compilation(environment, XSLT, record), evaluation));
}

function basedAt(baseUri: string | undefined, environment: XsltEnvironment): XsltEnvironment {
  return { ...environment, context: { ...environment.context, baseUri } };
}

/**
 * Lowers all that has been read, with the packages that it uses. What a using package overrides changes the meaning of
 * names in the used one, so each use is compiled anew, and all are declared before any is lowered.
 */
export function compileDeclarations(principal: ModuleReader): Compilation[] {
  const { record } = principal.preprocessor.compilation;
  const packages: DeclaredPackage[] = [];
  /** The packages that are being declared, of which each uses the next. */
  const open: TreeNode[] = [];
  let [uses, levels] = [0, 0];
  const declare = (reader: ModuleReader): DeclaredPackage => {
    const manifest = new Manifest(reader.preprocessor.compilation.declared);
    for (const element of reader.uses) manifest.use(element, use(element, reader.preprocessor).manifest);
    // The template rules of a using package come before those of a used one.
    levels = reader.raisePrecedence(levels);
    packages.push(declarePackage(reader, manifest, reader !== principal));
    return packages.at(-1)!;
  };
  const use = (element: StyleElement, user: Preprocessor): DeclaredPackage => {
    const [name, range] = [element.token("name")!, element.token("package-version") ?? "*"];
    const refuse = (description: string, hint: string, isMalformed: boolean): never =>
      element.fail(isMalformed ? "XTSE0020" : "XTSE3000", description, hint);
    let found: FoundModule;
    try {
      found = record.restoredPackage(name, range) ?? findPackage(name, range, user, refuse);
    } catch (error) {
      throw locate(error, element.at);
    }
    const { node, uri } = found;
    if (open.includes(node)) element.fail("XTSE3005", `The package ${JSON.stringify(name)} uses itself`);
    if (++uses > MOST_MODULES) throw new LimitError("Too many uses of packages", "modules", MOST_MODULES);
    const reader = readerFor(basedAt(uri, user.compilation.environment), user.evaluation, record);
    const module = reader.parse(node, uri);
    record.addPackage(name, range, { node: module, uri });
    reader.readPrincipal(module, uri);
    open.push(node);
    const library = declare(reader);
    open.pop();
    return library;
  };
  const top = declare(principal);
  if (principal.roots.length > 0) top.manifest.markEntryPoints();
  for (const { manifest } of packages) manifest.bind();
  for (const each of packages) each.lower();
  checkAttributeSets(packages.map(({ manifest }) => manifest));
  return packages.map(({ compilation }) => compilation);
}
