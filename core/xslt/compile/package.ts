/**
 * What a package declares (XSLT 3.0, section 3.5). A stylesheet with its modules is one package.
 * @module
 */
import type { QName } from "../../base/qname.ts";
import type { FunctionSource, GlobalVariable } from "../../expr/declarations.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { FunctionChain, FunctionTable, publicFunctions } from "../../functions/library.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Key } from "../match/keys.ts";
import { Mode, type RuleSource } from "../match/modes.ts";
import { ORIGINAL, type PackageComponent } from "../packages/component.ts";
import { originalAt } from "../packages/original.ts";
import { type StyleElement, suggestion, UNNAMED } from "../read/element.ts";
import type { OutputDefinition } from "../results/output.ts";
import type { Accumulator } from "../run/accumulators.ts";
import type { FocusRule, Template } from "../run/template.ts";
import type { SpaceStripper } from "../run/whitespace.ts";

/** The components and settings of a package. Those with names are found by `QName.key`. */
export class Package {
  readonly templates: Map<string, Template> = new Map();
  readonly attributeSets: Map<string, Template> = new Map();
  readonly modes: Map<string, Mode> = new Map();
  /** The template rules that say `mode="#all"`. */
  readonly rulesOfAllModes: RuleSource[] = [];
  readonly keys: Map<string, Key> = new Map();
  readonly accumulators: Map<string, Accumulator> = new Map();
  readonly variables: Map<string, GlobalVariable> = new Map();
  /** Those that it declares and that the caller can set. */
  readonly parameters: GlobalVariable[] = [];
  readonly requiredParameters: GlobalVariable[] = [];
  /** By a declaration in `xsl:override`: the component that it overrides. */
  readonly originals: Map<StyleElement, PackageComponent> = new Map();
  readonly #acceptedModes = new Set<Mode>();
  /** The unnamed one is `""`. */
  readonly outputs: Map<string, OutputDefinition> = new Map();
  readonly characterMaps: Map<string, ReadonlyMap<string, string>> = new Map();
  readonly decimalFormats: Map<string, Record<string, string>> = new Map();
  /** By the namespace in the stylesheet: the prefix and namespace in the result. */
  readonly aliases: Map<string, QName> = new Map();
  /** The documents of the modules, by URI. */
  readonly modules: Map<string, TreeNode> = new Map();
  stripper: SpaceStripper | undefined;
  globalFocus: FocusRule | undefined;
  /** The key of the mode that the outermost element names. */
  defaultMode: string = UNNAMED;
  /** Whether every mode that is used needs an `xsl:mode`. */
  declaresModes = false;

  /** Its functions: those that come before the host's, and those that come after. */
  readonly overriding: FunctionTable = new FunctionTable();
  readonly yielding: FunctionTable = new FunctionTable();
  /** Those of both that are public. */
  readonly functions: FunctionSource = publicFunctions(new FunctionChain([this.overriding, this.yielding]));

  /** The built-in template rules construct nodes under `context`. */
  constructor(private readonly context: StaticContext) {}

  /** The mode with this key. Using a mode declares it. */
  mode(key: string): Mode {
    let mode = this.modes.get(key);
    if (mode === undefined) this.modes.set(key, mode = new Mode(key, this.context, this.rulesOfAllModes));
    return mode;
  }

  /** The mode that a template or an instruction uses. */
  modeFor(element: StyleElement, key: string): Mode {
    const mode = this.mode(key);
    if (this.declaresModes && !mode.isDeclared && !this.#acceptedModes.has(mode)) {
      element.fail("XTSE3085", `The mode ${key} needs an xsl:mode`);
    }
    return mode;
  }

  acceptMode(mode: Mode): void {
    this.modes.set(mode.key, mode);
    this.#acceptedModes.add(mode);
  }

  /** The modes that are not those of a used package. */
  ownModes(): Mode[] {
    return [...this.modes.values()].filter((mode) => !this.#acceptedModes.has(mode));
  }

  /** The template that an `xsl:call-template` calls. */
  templateFor(call: StyleElement): Template {
    const original = call.resolve(call.get("name")!).equals(ORIGINAL) && originalAt(call, "template", this.originals);
    if (original) return original.value;
    const { key, display } = call.ownName();
    return this.templates.get(key) ??
      call.fail("XTSE0650", `There is no template named ${display}`, suggestion(key, this.templates.keys()));
  }

  /** The attribute set that a token of `use-attribute-sets` names. */
  attributeSetFor(element: StyleElement, token: string): Template | undefined {
    const name = element.resolve(token, "", "XTSE0710");
    const original = name.equals(ORIGINAL) ? originalAt(element, "attribute-set", this.originals) : undefined;
    return original?.value ?? this.attributeSets.get(name.key);
  }
}
