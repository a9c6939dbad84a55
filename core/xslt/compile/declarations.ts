/**
 * Declaring all that the modules of one package hold, with the winner by import precedence.
 * @module
 */
import { QName } from "../../base/qname.ts";
import { ANY_ITEM, formatType, one } from "../../values/types/sequence_type.ts";
import { declareFuncFunctions } from "../exslt/functions.ts";
import { FUNC_FUNCTION } from "../exslt/namespaces.ts";
import { Key } from "../match/keys.ts";
import { arityOf, overriddenUse, type PackageComponent } from "../packages/component.ts";
import type { Manifest } from "../packages/manifest.ts";
import { modeKey, StyleElement, UNNAMED } from "../read/element.ts";
import { byKey, type Declaration, type ModuleReader, winnerOf } from "../read/modules.ts";
import { readCharacterMaps, readOutput } from "../results/output.ts";
import { Accumulator } from "../run/accumulators.ts";
import { type FocusRule, readFocusRule, Template } from "../run/template.ts";
import { SpaceStripper } from "../run/whitespace.ts";
import { importSchemas } from "../typed/imports.ts";
import type { Compilation } from "./compilation.ts";
import {
  type Completion,
  declareAttributeSet,
  declareFunction,
  declareTemplate,
  declareVariable,
  functionKey,
} from "./components.ts";
import type { Package } from "./package.ts";
import { nameOrNone, readAliases, readDecimalFormat, readMode } from "./settings.ts";
import { Exposures } from "./visibility.ts";

/** A package whose components are known by name. */
export interface DeclaredPackage {
  readonly compilation: Compilation;
  readonly manifest: Manifest;
  /** Lowers its code, once the manifest has bound its names. */
  readonly lower: Completion;
}

/** `manifest` knows the packages that it uses. `isLibrary` says whether another package uses this one. */
export function declarePackage(reader: ModuleReader, manifest: Manifest, isLibrary: boolean): DeclaredPackage {
  const { declarations, roots, staticValues, preprocessor: { compilation, evaluation } } = reader;
  const { declared } = compilation;
  const byKind = byKey(declarations.toSorted((a, b) => a.level.precedence - b.level.precedence), kindOf);
  const all = (kind: string): Declaration[] => byKind.get(kind) ?? [];
  const named = (kind: string): Map<string, Declaration[]> => byKey(all(kind), nameOrNone);
  const exposures = new Exposures(all("expose").map(({ element }) => element));
  const root = roots.at(0);
  const isPackage = root?.kind === "package";
  declared.defaultMode = root?.settings.defaultMode ?? UNNAMED;
  declared.declaresModes = isPackage && root.flag("declared-modes") !== false;
  const stripsTypes = stripsInputTypes(roots, compilation) && compilation.context.typed === true;
  importSchemas(all("import-schema"), reader.preprocessor);

  readAliases(all("namespace-alias"), declared);
  readCharacterMaps(all("character-map"), declared);
  for (const [key, group] of named("decimal-format")) declared.decimalFormats.set(key, readDecimalFormat(group));
  for (const [key, group] of named("output")) declared.outputs.set(key, readOutput(group, compilation, evaluation));
  if (all("strip-space").length > 0 || stripsTypes) {
    declared.stripper = new SpaceStripper(all("strip-space"), stripsTypes);
  }
  declared.globalFocus = readGlobalFocus(all("global-context-item"));
  if (isLibrary && declared.globalFocus?.use === "required") {
    all("global-context-item")[0].element.fail("XTTE0590", "A package that is used has no global context item");
  }

  const completions: Completion[] = [];
  const declare = (component: PackageComponent, isOpen: boolean = false): void => {
    const { kind, name, element } = component;
    const visibility = element.kind === "param"
      ? "public"
      : exposures.visibilityOf(kind, name, element.token("visibility"), isOpen, arityOf(component));
    manifest.declare(component, staticValues.has(element) ? "private" : visibility);
  };
  for (const [key, rivals] of named("accumulator")) {
    const accumulator = new Accumulator(winnerOf(rivals, "XTSE3350"));
    declared.accumulators.set(key, accumulator);
    completions.push(() => accumulator.compile(compilation));
  }
  for (const [key, group] of named("mode")) {
    if (manifest.acceptsMode(key)) group[0].element.fail("XTSE3050", `A used package has the mode ${key} too`);
    readMode(declared.mode(key || UNNAMED), group, declared);
  }
  // A declaration that loses to another is still checked.
  for (const rivals of byKey(all("function"), functionKey).values()) {
    const winner = chosen(rivals, "XTSE0770");
    for (const { element } of rivals) {
      const [component, completion] = declareFunction(element, compilation, exposures);
      if (element === winner) declare(component);
      completions.push(completion);
    }
  }
  completions.push(...declareFuncFunctions(all(FUNC_FUNCTION), compilation));
  for (const rivals of named("variable").values()) {
    const winner = chosen(rivals, "XTSE0630");
    for (const { element } of rivals) {
      const [component, completion] = declareVariable(element, compilation, staticValues.get(element), isLibrary);
      if (element === winner) declare(component);
      completions.push(completion);
    }
  }
  for (const group of named("attribute-set").values()) {
    checkOverride(group);
    const [component, completion] = declareAttributeSet(group, compilation);
    declare(component);
    completions.push(completion);
  }
  const templates = new Map(all("template").map(({ element }) => [element, new Template(element)]));
  const withNames = all("template").filter(({ element }) => element.kind !== "" && element.has("name"));
  for (const rivals of byKey(withNames, nameOrNone).values()) {
    const element = chosen(rivals, "XTSE0660");
    declare({ kind: "template", name: element.ownName(), element, value: templates.get(element)! }, !isPackage);
  }
  all("template").forEach(({ element, level }, order) => {
    completions.push(declareTemplate(templates.get(element)!, level, order, compilation, manifest));
  });

  if (root?.has("default-mode")) declared.modeFor(root, declared.defaultMode);
  if (isLibrary || all("expose").length > 0) {
    for (const { element } of declarations) declareAppliedModes(element, declared);
  }
  for (const mode of root === undefined ? [] : declared.ownModes()) {
    if (mode.key === UNNAMED) continue;
    const name = QName.fromKey(mode.key);
    const isOpen = !isPackage || (!isLibrary && !mode.isDeclared);
    const visibility = exposures.visibilityOf("mode", name, mode.visibility, isOpen);
    manifest.declare({ kind: "mode", name, element: root!, value: mode }, visibility);
  }
  exposures.checkUse("XTSE3020");
  manifest.acceptComponents();

  const lower = (): void => {
    for (const complete of completions) complete();
    for (const [key, group] of named("key")) {
      declared.keys.set(key, new Key(group.map(({ element }) => element), compilation));
    }
    for (const key of [UNNAMED, declared.defaultMode]) declared.mode(key);
    // Such a mode reads the patterns of the rules for all modes in its own way, and may find errors in them.
    for (const mode of declared.ownModes()) {
      if (typeof mode.typing !== "string") continue;
      compilation.linker.whenReached(() => declared.rulesOfAllModes.map((source) => source(mode)));
    }
  };
  return { compilation, manifest, lower };
}

/** The declarations that are read together have one kind. */
function kindOf({ kind, name }: StyleElement): string {
  if (name.key === FUNC_FUNCTION) return FUNC_FUNCTION;
  return kind === "" ? "template" : kind === "param" ? "variable" : kind === "preserve-space" ? "strip-space" : kind;
}

/** Of the declarations of one name, that which counts. `code` is the error for two of the highest precedence. */
function chosen(rivals: readonly Declaration[], code: string): StyleElement {
  if (rivals.some(({ element }) => overriddenUse(element) === undefined)) checkOverride(rivals);
  return winnerOf(rivals, code);
}

/** An overriding declaration has no namesake, of any import precedence. */
function checkOverride(rivals: readonly Declaration[]): void {
  const element = rivals.findLast((rival) => overriddenUse(rival.element) !== undefined)?.element;
  if (element === undefined || rivals.length === 1) return;
  element.fail("XTSE3055", `The ${element.kind} ${element.token("name")} overrides one, and is declared again`);
}

/** A mode that only an `xsl:apply-templates` names is a component too. */
function declareAppliedModes(element: StyleElement, declared: Package): void {
  const token = element.kind === "apply-templates" ? element.token("mode") ?? "#default" : "#current";
  if (token !== "#current") declared.modeFor(element, modeKey(element, token));
  for (const child of element.children) if (child instanceof StyleElement) declareAppliedModes(child, declared);
}

/** XSLT 1.0 knows no types, so that dialect strips them unless it is told otherwise. */
function stripsInputTypes(roots: readonly StyleElement[], { dialect }: Compilation): boolean {
  const saying = (value: string): StyleElement | undefined =>
    roots.find((root) => root.token("input-type-annotations") === value);
  if (saying("strip")) saying("preserve")?.fail("XTSE0265", "Another module strips type annotations");
  return saying("strip") !== undefined || (dialect === "1.0" && saying("preserve") === undefined);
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
