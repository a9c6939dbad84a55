/**
 * Compiling a stylesheet: its modules are read, its components declared, and then all are lowered and type-checked.
 * Nothing is planned until it runs.
 * @module
 */
import type { Evaluation } from "../../run/evaluation.ts";
import type { XmlInput } from "../../xml/encoding.ts";
import type { TreeNode } from "../../tree/node.ts";
import { QName } from "../../base/qname.ts";
import { ANY_ITEM, formatType, one } from "../../values/types/sequence_type.ts";
import { Accumulator } from "../run/accumulators.ts";
import {
  type Completion,
  declareAttributeSet,
  declareFunction,
  declareTemplate,
  declareVariable,
  functionKey,
  refuseCircularSets,
} from "./components.ts";
import { type StyleElement, UNNAMED } from "../read/element.ts";
import { Key } from "../match/keys.ts";
import type { TemplateRule } from "../match/modes.ts";
import { byKey, type Declaration, ModuleReader, winnerOf } from "../read/modules.ts";
import { readCharacterMaps, readOutput } from "../results/output.ts";
import { Preprocessor } from "../read/preprocessor.ts";
import { nameOrNone, readAliases, readDecimalFormat, readMode } from "./settings.ts";
import { Sheet, type SheetEnvironment } from "./sheet.ts";
import { type FocusRule, readFocusRule } from "../run/template.ts";
import { UnchangedNodes } from "../match/unchanged.ts";
import { Exposures } from "./visibility.ts";
import { SpaceStripper } from "../run/whitespace.ts";

/** `evaluation` serves the static expressions, and finds the modules. */
export function compileSheet(
  input: XmlInput | TreeNode,
  uri: string | undefined,
  environment: SheetEnvironment,
  evaluation: Evaluation,
): Sheet {
  const sheet = new Sheet(environment);
  const reader = new ModuleReader(new Preprocessor(sheet, evaluation));
  reader.readPrincipal(reader.parse(input, uri), uri);
  const [root] = reader.roots;
  sheet.at = root.at;
  sheet.namespaces = root.settings.namespaces;
  sheet.version = root.settings.version;
  sheet.defaultMode = root.settings.defaultMode;
  sheet.declaresModes = root.kind === "package" && root.flag("declared-modes") !== false;
  compileDeclarations(reader);
  if (root.has("default-mode")) sheet.modeFor(root, sheet.defaultMode);
  sheet.link();
  return sheet;
}

/** Lowers all that has been read. */
export function compileDeclarations({ declarations, roots, staticValues, preprocessor }: ModuleReader): void {
  const { sheet, evaluation } = preprocessor;
  const byKind = byKey(declarations.toSorted((a, b) => a.level.precedence - b.level.precedence), kindOf);
  const all = (kind: string): Declaration[] => byKind.get(kind) ?? [];
  const named = (kind: string): Map<string, Declaration[]> => byKey(all(kind), nameOrNone);
  const exposures = new Exposures(all("expose"));
  const isPackage = roots[0]?.kind === "package";
  checkModules(roots);

  readAliases(all("namespace-alias"), sheet);
  readCharacterMaps(all("character-map"), sheet);
  for (const [key, group] of named("decimal-format")) sheet.decimalFormats.set(key, readDecimalFormat(group));
  for (const [key, group] of named("output")) sheet.outputs.set(key, readOutput(group, sheet, evaluation));
  if (all("strip-space").length > 0) sheet.stripper = new SpaceStripper(all("strip-space"));
  sheet.globalFocus = readGlobalFocus(all("global-context-item"));

  const completions: Completion[] = [];
  for (const [key, rivals] of named("accumulator")) {
    const accumulator = new Accumulator(winnerOf(rivals, "XTSE3350"));
    sheet.accumulators.set(key, accumulator);
    completions.push(() => accumulator.compile(sheet));
  }
  for (const [key, group] of named("mode")) readMode(sheet.mode(key || UNNAMED), group, sheet);
  for (const rivals of byKey(all("function"), functionKey).values()) {
    const winner = winnerOf(rivals, "XTSE0770");
    for (const { element } of rivals) completions.push(declareFunction(element, sheet, exposures, element === winner));
  }
  for (const rivals of named("variable").values()) {
    const winner = winnerOf(rivals, "XTSE0630");
    for (const { element } of rivals) {
      completions.push(declareVariable(element, sheet, exposures, element === winner, staticValues.get(element)));
    }
  }
  for (const group of named("attribute-set").values()) completions.push(declareAttributeSet(group, sheet, exposures));
  const everywhere: TemplateRule[] = [];
  const templates = new Map(
    all("template").map((declaration, order) => {
      const [template, completion] = declareTemplate(declaration, order, sheet, everywhere);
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
    sheet.templates.set(key, template);
  }

  for (const complete of completions) complete();
  for (const [key, group] of named("key")) sheet.keys.set(key, new Key(group.map(({ element }) => element), sheet));
  refuseCircularSets(named("attribute-set"));
  for (const key of [UNNAMED, sheet.defaultMode]) sheet.mode(key);
  for (const mode of sheet.modes.values()) {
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
function kindOf({ kind }: StyleElement): string {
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
