/**
 * Compiling a stylesheet: its modules are read, its components declared, and then all are lowered and type-checked.
 * Nothing is planned until it runs.
 * @module
 */
import { QName } from "../../base/qname.ts";
import type { FunctionSource } from "../../expr/declarations.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import type { TreeNode } from "../../tree/node.ts";
import { ANY_ITEM, formatType, one } from "../../values/types/sequence_type.ts";
import type { XmlInput } from "../../xml/encoding.ts";
import { declareFuncFunctions } from "../exslt/functions.ts";
import { FUNC_FUNCTION } from "../exslt/namespaces.ts";
import { xsltLibraries } from "../functions/functions.ts";
import { transformFunction } from "../functions/transform_function.ts";
import { conditionalContent } from "../instructions/conditional_content.ts";
import { INSTRUCTION_LOWERINGS } from "../instructions/mod.ts";
import { literalResultElement } from "../instructions/nodes.ts";
import { Key } from "../match/keys.ts";
import type { TemplateRule } from "../match/modes.ts";
import { UnchangedNodes } from "../match/unchanged.ts";
import { type StyleElement, UNNAMED } from "../read/element.ts";
import { byKey, type Declaration, ModuleReader, winnerOf } from "../read/modules.ts";
import { Preprocessor } from "../read/preprocessor.ts";
import { readCharacterMaps, readOutput } from "../results/output.ts";
import { Accumulator } from "../run/accumulators.ts";
import type { Executable } from "../run/executable.ts";
import { type FocusRule, readFocusRule } from "../run/template.ts";
import { SpaceStripper } from "../run/whitespace.ts";
import { Compilation, type XsltEnvironment, type XsltLanguage } from "./compilation.ts";
import {
  type Completion,
  declareAttributeSet,
  declareFunction,
  declareTemplate,
  declareVariable,
  functionKey,
  refuseCircularSets,
} from "./components.ts";
import { nameOrNone, readAliases, readDecimalFormat, readMode } from "./settings.ts";
import { Exposures } from "./visibility.ts";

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
  input: XmlInput | TreeNode,
  uri: string | undefined,
  environment: XsltEnvironment,
  evaluation: Evaluation,
): Executable {
  const compilation = new Compilation(environment, XSLT);
  const { declared, linker } = compilation;
  const reader = new ModuleReader(new Preprocessor(compilation, evaluation));
  reader.readPrincipal(reader.parse(input, uri), uri);
  const [root] = reader.roots;
  const { namespaces, version, defaultMode } = root.settings;
  declared.defaultMode = defaultMode;
  declared.declaresModes = root.kind === "package" && root.flag("declared-modes") !== false;
  compileDeclarations(reader);
  if (root.has("default-mode")) declared.modeFor(root, defaultMode);
  linker.link(compilation.isLenient);
  const context = { ...compilation.context, namespaces, dialect1: root.context.dialect1 };
  const { dialect = "3.0", warnings } = compilation;
  return {
    ...declared,
    dialect,
    warnings,
    environment,
    context,
    at: root.at,
    version,
    defaultMode: declared.mode(defaultMode),
  };
}

/** Lowers all that has been read. */
export function compileDeclarations({ declarations, roots, staticValues, preprocessor }: ModuleReader): void {
  const { compilation, evaluation } = preprocessor;
  const { declared } = compilation;
  const byKind = byKey(declarations.toSorted((a, b) => a.level.precedence - b.level.precedence), kindOf);
  const all = (kind: string): Declaration[] => byKind.get(kind) ?? [];
  const named = (kind: string): Map<string, Declaration[]> => byKey(all(kind), nameOrNone);
  const exposures = new Exposures(all("expose"));
  const isPackage = roots[0]?.kind === "package";
  checkModules(roots);

  readAliases(all("namespace-alias"), declared);
  readCharacterMaps(all("character-map"), declared);
  for (const [key, group] of named("decimal-format")) declared.decimalFormats.set(key, readDecimalFormat(group));
  for (const [key, group] of named("output")) declared.outputs.set(key, readOutput(group, declared, evaluation));
  if (all("strip-space").length > 0) declared.stripper = new SpaceStripper(all("strip-space"));
  declared.globalFocus = readGlobalFocus(all("global-context-item"));

  const completions: Completion[] = [];
  for (const [key, rivals] of named("accumulator")) {
    const accumulator = new Accumulator(winnerOf(rivals, "XTSE3350"));
    declared.accumulators.set(key, accumulator);
    completions.push(() => accumulator.compile(compilation));
  }
  for (const [key, group] of named("mode")) readMode(declared.mode(key || UNNAMED), group, declared);
  for (const rivals of byKey(all("function"), functionKey).values()) {
    const winner = winnerOf(rivals, "XTSE0770");
    for (const { element } of rivals) {
      completions.push(declareFunction(element, compilation, exposures, element === winner));
    }
  }
  completions.push(...declareFuncFunctions(all(FUNC_FUNCTION), compilation));
  for (const rivals of named("variable").values()) {
    const winner = winnerOf(rivals, "XTSE0630");
    for (const { element } of rivals) {
      completions.push(declareVariable(element, compilation, exposures, element === winner, staticValues.get(element)));
    }
  }
  for (const group of named("attribute-set").values()) {
    completions.push(declareAttributeSet(group, compilation, exposures));
  }
  const everywhere: TemplateRule[] = [];
  const templates = new Map(
    all("template").map((declaration, order) => {
      const [template, completion] = declareTemplate(declaration, order, compilation, everywhere);
      completions.push(completion);
      return [declaration.element, template];
    }),
  );
  const withNames = all("template").filter(({ element }) => element.kind !== "" && element.has("name"));
  for (const [key, rivals] of byKey(withNames, nameOrNone)) {
    const template = templates.get(winnerOf(rivals, "XTSE0660"))!;
    template.visibility = exposures.visibilityOf(
      "template",
      QName.fromKey(key),
      template.visibility,
      !isPackage,
    );
    declared.templates.set(key, template);
  }

  for (const complete of completions) complete();
  for (const [key, group] of named("key")) {
    declared.keys.set(
      key,
      new Key(group.map(({ element }) => element), compilation),
    );
  }
  refuseCircularSets(named("attribute-set"));
  for (const key of [UNNAMED, declared.defaultMode]) declared.mode(key);
  for (const mode of declared.modes.values()) {
    for (const rule of everywhere) mode.rules.push(rule);
    mode.unchanged = UnchangedNodes.of(mode);
    if (mode.key !== UNNAMED) {
      mode.visibility = exposures.visibilityOf(
        "mode",
        QName.fromKey(mode.key),
        mode.visibility,
        !isPackage || !mode.isDeclared,
      );
    }
  }
  exposures.checkUse();
}

/** The declarations that are read together have one kind. */
function kindOf({ kind, name }: StyleElement): string {
  if (name.key === FUNC_FUNCTION) return FUNC_FUNCTION;
  return kind === "" ? "template" : kind === "param" ? "variable" : kind === "preserve-space" ? "strip-space" : kind;
}

function checkModules(roots: readonly StyleElement[]): void {
  const saying = (value: string): StyleElement | undefined =>
    roots.find((root) => root.token("input-type-annotations") === value);
  if (saying("strip")) saying("preserve")?.fail("XTSE0265", "Another module strips type annotations");
}

function readGlobalFocus(declarations: readonly Declaration[]): FocusRule | undefined {
  const rules = declarations.map(({ element }) => readFocusRule(element, "XTSE3089"));
  const texts = rules.map(({ use, type }) => `${use} ${formatType(type ?? one(ANY_ITEM))}`);
  declarations.forEach(({ element }, i) => {
    const isSecond = declarations.findIndex((other) => other.element.parent === element.parent) < i;
    if (isSecond || texts[i] !== texts[0]) element.fail("XTSE3087", `There is another ${element.name}`);
  });
  return rules[0];
}
