/**
 * A schema as the kernel has it: a record for each declaration, type, state and value that documents have led to.
 * Where something is rare, such as an assertion or an identity constraint, there is no record, and the kernel stops.
 * @module
 */
import { Holds, IDENTIFIES, MOST_BITS, NO_BIT, NO_STATE, Reading, REMEMBERS } from "../../../wasm/schema_layout.ts";
import { getOrCreate } from "../../base/lru.ts";
import type { QName } from "../../base/qname.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { type ContentModel, contentModelOf, type ContentState, declarationFor } from "../automata/content_model.ts";
import type { Pattern, PatternState } from "../automata/pattern.ts";
import { ANY_TYPE, instanceAttribute } from "../built_in.ts";
import {
  contentTypeOf,
  type ElementDeclaration,
  type Particle,
  type SchemaComponents,
  type SimpleType,
  type TypeDefinition,
  type ValueConstraint,
} from "../components.ts";
import { constituentsOf, hasAssertions } from "../simple/simple_values.ts";
import { attributeGovernedBy, childGovernedBy } from "../validate/governing.ts";
import { sharedArena } from "./bridge.ts";
import { isTrivial, planValue } from "./value_plans.ts";

/** What the kernel's records stand for, by their ids. */
export interface ValueSource {
  readonly type: SimpleType;
  readonly fixed: ValueConstraint | undefined;
}

interface StateSource {
  readonly type: TypeDefinition;
  readonly model: ContentModel;
  readonly state: ContentState;
}

const HOLDS = { "empty": Holds.Nothing, "simple": Holds.Value, "element-only": Holds.Elements, "mixed": Holds.Mixed };

export function imageOf(schema: SchemaComponents): Image {
  let image = schema.derived.get(Image) as Image | undefined;
  if (image?.epoch !== sharedArena().epoch) schema.derived.set(Image, image = new Image(schema));
  return image;
}

export class Image {
  readonly epoch: number = sharedArena().epoch;
  readonly declarations: (ElementDeclaration | undefined)[] = [];
  readonly values: ValueSource[] = [];
  readonly #types: TypeDefinition[] = [];
  readonly #states: StateSource[] = [];
  readonly #patternStates: [Pattern, PatternState][] = [];
  /** By the one or two things that a record was made for, its address. */
  readonly #addresses = new Map<unknown, Map<unknown, number>>();
  readonly #kernel = sharedArena().exports;

  constructor(readonly schema: SchemaComponents) {}

  #once(first: unknown, second: unknown, make: () => number): number {
    return getOrCreate(getOrCreate(this.#addresses, first, () => new Map()), second, make);
  }

  /** The record of an element, or 0. Without a declaration it is assessed laxly. */
  element(declaration: ElementDeclaration | undefined, type: TypeDefinition = declaration?.type ?? ANY_TYPE): number {
    return this.#once(declaration, type, () => {
      if (declaration !== undefined && isRare(declaration)) return 0;
      const id = this.declarations.push(declaration) - 1;
      const content = contentTypeOf(type);
      const constraint = declaration?.valueConstraint;
      const isUnusual = !isPlain(type) || (constraint !== undefined &&
        (content.kind !== "simple" || type !== declaration!.type || dependsOnDocument(content)));
      if (isUnusual) return this.#kernel.newElement(id, Holds.Unknown, 0, 0, false);
      const value = content.kind === "simple" ? this.#value(content, constraint) : 0;
      return this.#kernel.newElement(id, HOLDS[content.kind], this.#type(type), value, constraint !== undefined);
    });
  }

  /** The record of an element that is nil, or 0. */
  nilElement(type: TypeDefinition): number {
    return this.#once(type, "nil", () => {
      if (!isPlain(type)) return 0;
      const start = this.#kernel.newState(-1, true, 0);
      const attributes = this.#kernel.newType(this.#types.push(type) - 1, requiredAttributes(type), start);
      return this.#kernel.newElement(-1, Holds.Nothing, attributes, 0, false);
    });
  }

  #type(type: TypeDefinition): number {
    return this.#once(type, "type", () => {
      const content = contentTypeOf(type);
      const model = content.kind === "simple" ? undefined : contentModelOf(content, this.schema);
      const start = model === undefined ? 0 : this.#state({ type, model, state: model.start });
      return this.#kernel.newType(this.#types.push(type) - 1, requiredAttributes(type), start);
    });
  }

  #state(source: StateSource): number {
    return this.#once(source.type, source.state, () => {
      const required = particlesAsBits(source.model)?.filter(({ minOccurs }) => minOccurs > 0).length ?? 0;
      return this.#kernel.newState(this.#states.push(source) - 1, source.state.isFinal, required);
    });
  }

  childEdge(stateId: number, name: QName): number {
    const { type, model, state } = this.#states[stateId];
    const step = model.step(state, name);
    const bits = particlesAsBits(model);
    const governed = step && (bits || step.state.isKept)
      ? childGovernedBy(step.term, name, type, this.schema)
      : undefined;
    const element = governed === undefined || governed.isStrict || governed.namesake !== undefined
      ? 0
      : governed.isSkipped
      ? this.#once("unchecked", undefined, () => this.#kernel.newElement(-1, Holds.Unchecked, 0, 0, false))
      : this.element(governed.declaration);
    if (element === 0) return this.#stop();
    const bit = bits?.findIndex(({ term }) => declarationFor(term as ElementDeclaration, name) !== undefined) ?? NO_BIT;
    const next = this.#state({ type, model, state: bits ? state : step!.state });
    return this.#kernel.newEdge(true, element, (bits?.[bit].minOccurs ?? 0) > 0, next, bit);
  }

  attributeEdge(typeId: number, name: QName): number {
    const type = this.#types[typeId];
    const governed = attributeGovernedBy(name, type, this.schema);
    if (governed === "unchecked") return this.#kernel.newEdge(true, 0, false, 0, NO_BIT);
    if (typeof governed === "string" || hasAssertions(governed.type)) return this.#stop();
    const isUse = "isRequired" in governed;
    // XSD 1.0 allows an element only one ID, even through a wildcard.
    if (!isUse && this.schema.version === "1.0" && governed.type.builtIn === "ID") return this.#stop();
    const value = !isUse && instanceAttribute(name) ? 0 : this.#value(governed.type, governed.valueConstraint);
    return this.#kernel.newEdge(true, value, isUse && governed.isRequired === true, 0, NO_BIT);
  }

  #stop(): number {
    return this.#kernel.newEdge(false, 0, false, 0, NO_BIT);
  }

  /** 0 where any text is valid. */
  #value(type: SimpleType, constraint: ValueConstraint | undefined): number {
    const fixed = constraint?.isFixed ? constraint : undefined;
    return this.#once(type, fixed, () => {
      const isAny = fixed === undefined && isTrivial(planValue(type, this.schema.version));
      return isAny ? 0 : this.#newValue({ type, fixed });
    });
  }

  #newValue(source: ValueSource): number {
    const { type, fixed } = source;
    const plan = planValue(type, this.schema.version);
    const item = type.variety.kind === "list" ? type.variety.itemType : type;
    if (dependsOnDocument(type) && item.builtIn !== "ID" && item.builtIn !== "IDREF") plan.reading = Reading.Unknown;
    else if (dependsOnDocument(type)) plan.flags |= IDENTIFIES;
    else if (fixed !== undefined || constituentsOf(type).some(isEnumerated)) plan.flags |= REMEMBERS;
    if (fixed !== undefined) plan.reading = Reading.Unknown;
    const list = (items: number[]): number => items.reduceRight((next, each) => this.#kernel.newLink(each, next), 0);
    const isRead = plan.reading !== Reading.Unknown;
    const patterns = isRead ? plan.patterns.map((pattern) => this.#patternState(pattern, pattern.start)) : [];
    // A union in a union has facets, so it is not read, and this goes no deeper than a union's list's union.
    const parts = isRead
      ? plan.parts.map((part) => this.#once(part, "part", () => this.#newValue({ type: part, fixed: undefined })))
      : [];
    return this.#kernel.newValue(
      this.values.push(source) - 1,
      plan.reading,
      plan.flags,
      list(patterns),
      list(parts),
      plan.minLength,
      plan.maxLength,
      plan.totalDigits,
      plan.fractionDigits,
      plan.least,
      plan.most,
    );
  }

  #patternState(pattern: Pattern, state: PatternState): number {
    return this.#once(
      pattern,
      state,
      () => this.#kernel.newPatternState(this.#patternStates.push([pattern, state]) - 1, state.isFinal),
    );
  }

  patternStep(stateId: number, character: number): number {
    const [pattern, state] = this.#patternStates[stateId];
    const next = pattern.after(state, character);
    return next?.isKept ? this.#patternState(pattern, next) : NO_STATE;
  }
}

function isRare({ isAbstract, alternatives, identityConstraints }: ElementDeclaration): boolean {
  return isAbstract || alternatives.length + identityConstraints.length > 0;
}

/** Whether an element of the type needs nothing but its attributes and content looked at. */
function isPlain(type: TypeDefinition): boolean {
  const content = contentTypeOf(type);
  if (content.kind === "simple" && hasAssertions(content)) return false;
  if (type.kind === "simple") return true;
  for (const use of type.attributeUses.values()) if (use.valueConstraint && dependsOnDocument(use.type)) return false;
  return !type.isAbstract && type.assertions.length === 0;
}

function isEnumerated({ facets }: SimpleType): boolean {
  return facets.some(({ name }) => name === "enumeration");
}

/** Whether a value's validity turns on more than its text. */
function dependsOnDocument(type: SimpleType): boolean {
  return constituentsOf(type).some(({ variety }) =>
    variety.kind === "atomic" && [xs.ID, xs.IDREF, xs.ENTITY, xs.QName, xs.NOTATION].includes(variety.type)
  );
}

function requiredAttributes(type: TypeDefinition): number {
  let count = 0;
  for (const use of type.kind === "complex" ? type.attributeUses.values() : []) if (use.isRequired) count++;
  return count;
}

/** The particles of an `xs:all` that the kernel can follow as a set of bits, and so in one state. */
function particlesAsBits({ allGroup, content }: ContentModel): readonly Particle[] | undefined {
  const particles = allGroup?.particles;
  const fits = particles !== undefined && particles.length <= MOST_BITS && content.openContent === undefined &&
    particles.every(({ term, maxOccurs }) => term.kind === "element" && maxOccurs === 1);
  return fits ? particles : undefined;
}
