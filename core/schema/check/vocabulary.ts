/**
 * The schema for schema documents (XSD 1.1 part 1, appendix A) as a table: the attributes and children of each element.
 * @module
 */
import { Automaton, type State } from "../automata/automaton.ts";
import type { Particle, XsdVersion } from "../components.ts";
import { FACET_NAMES, type SchemaElement } from "../read/schema_element.ts";

const OCCURS = "minOccurs maxOccurs";
const TYPE = "(simpleType | complexType)?";
const ELEMENT = "name! type default fixed nillable block";
const ELEMENT_CONTENT = `annotation? ${TYPE} +alternative* (unique | key | keyref)*`;
const ATTRIBUTES = "(attribute | attributeGroup)* anyAttribute?";
const PARTICLE = "(group | all | choice | sequence)";
const MODEL = `+openContent? ${PARTICLE}? ${ATTRIBUTES} +assert*`;
const COMPLEX_TYPE = `annotation? (simpleContent | complexContent | ${MODEL})`;
const SIMPLE_TYPE = "annotation? (restriction | list | union)";
const FACETS = `simpleType? (${FACET_NAMES.slice(0, -2).join(" | ")} | +explicitTimezone | +assertion)*`;
const PARTICLES = "annotation? (element | group | choice | sequence | any)*";
const ALL = "annotation? (element | +any | +group)*";
const WILDCARD = "namespace processContents +notNamespace +notQName";
const REDEFINABLE = "simpleType | complexType | group | attributeGroup";
const DEFINITIONS = `${REDEFINABLE} | element | attribute | notation`;
const KEY = "annotation? selector field field*";

/**
 * By the name of an element, or of one form of it: its attributes beside `id`, and its children if it may have more
 * than an annotation. `!` marks a required attribute, and `+` what XSD 1.1 has added.
 */
const FORMS: Readonly<Record<string, readonly [attributes: string, content?: string]>> = {
  "schema": [
    "targetNamespace version finalDefault blockDefault attributeFormDefault elementFormDefault +defaultAttributes " +
    "+xpathDefaultNamespace",
    `(include | import | redefine | +override | annotation)* +defaultOpenContent? (${DEFINITIONS} | annotation)*`,
  ],
  "include": ["schemaLocation!"],
  "import": ["namespace schemaLocation"],
  "redefine": ["schemaLocation!", `(annotation | ${REDEFINABLE})*`],
  "override": ["schemaLocation!", `(annotation | ${DEFINITIONS})*`],
  "defaultOpenContent": ["appliesToEmpty mode", "annotation? any"],
  "openContent": ["mode", "annotation? any?"],
  "notation": ["name! public system"],
  "global element": [`${ELEMENT} abstract final substitutionGroup`, ELEMENT_CONTENT],
  "element": [`${ELEMENT} ${OCCURS} form +targetNamespace`, ELEMENT_CONTENT],
  "element reference": [`ref! ${OCCURS}`],
  "alternative": ["test type xpathDefaultNamespace", `annotation? ${TYPE}`],
  "global attribute": ["name! type default fixed +inheritable", "annotation? simpleType?"],
  "attribute": ["name! type default fixed use form +inheritable +targetNamespace", "annotation? simpleType?"],
  "attribute reference": ["ref! default fixed use +inheritable"],
  "global attributeGroup": ["name!", `annotation? ${ATTRIBUTES}`],
  "attributeGroup": ["ref!"],
  "anyAttribute": [WILDCARD],
  "global complexType": ["name! mixed abstract final block +defaultAttributesApply", COMPLEX_TYPE],
  "complexType": ["mixed +defaultAttributesApply", COMPLEX_TYPE],
  "simpleContent": ["", "annotation? (restriction | extension)"],
  "complexContent": ["mixed", "annotation? (restriction | extension)"],
  "restriction in simpleContent": ["base!", `annotation? ${FACETS} ${ATTRIBUTES} +assert*`],
  "extension in simpleContent": ["base!", `annotation? ${ATTRIBUTES} +assert*`],
  "restriction in complexContent": ["base!", `annotation? (+openContent? ${PARTICLE})? ${ATTRIBUTES} +assert*`],
  "extension in complexContent": ["base!", `annotation? ${MODEL}`],
  "global group": ["name!", "annotation? (all | choice | sequence)"],
  "group": [`ref! ${OCCURS}`],
  "all": [OCCURS, ALL],
  "choice": [OCCURS, PARTICLES],
  "sequence": [OCCURS, PARTICLES],
  "all in group": ["", ALL],
  "choice in group": ["", PARTICLES],
  "sequence in group": ["", PARTICLES],
  "any": [`${WILDCARD} ${OCCURS}`],
  "any in openContent": [WILDCARD],
  "any in defaultOpenContent": [WILDCARD],
  "unique": ["name!", KEY],
  "key": ["name!", KEY],
  "keyref": ["name! refer!", KEY],
  "unique reference": ["+ref!"],
  "key reference": ["+ref!"],
  "keyref reference": ["+ref!"],
  "selector": ["xpath! +xpathDefaultNamespace"],
  "field": ["xpath! +xpathDefaultNamespace"],
  "global simpleType": ["name! final", SIMPLE_TYPE],
  "simpleType": ["", SIMPLE_TYPE],
  "restriction": ["base", `annotation? ${FACETS}`],
  "list": ["itemType", "annotation? simpleType?"],
  "union": ["memberTypes", "annotation? simpleType*"],
  "pattern": ["value!"],
  "enumeration": ["value!"],
  "assert": ["test! xpathDefaultNamespace"],
  "assertion": ["test! xpathDefaultNamespace"],
  "facet": ["value! fixed"],
};

export interface ChildName {
  readonly kind: "name";
  readonly local: string;
}

/** What one form of an element may have. */
export interface ElementForm {
  /** Such as `global element`. */
  readonly name: string;
  readonly attributes: ReadonlySet<string>;
  readonly required: readonly string[];
  readonly start: State<ChildName>;
}

/** The forms that have been met, by the name of the element and then by what tells its forms apart. */
const made: Record<XsdVersion, Map<string, Map<string, ElementForm>>> = { "1.0": new Map(), "1.1": new Map() };

export function formOf(element: SchemaElement, version: XsdVersion = element.document.version): ElementForm {
  const { local } = element;
  const setting = element.isGlobal ? "global" : element.has("ref") ? "reference" : element.parent!.local;
  let forms = made[version].get(local);
  if (forms === undefined) made[version].set(local, forms = new Map());
  let form = forms.get(setting);
  if (form === undefined) forms.set(setting, form = readForm(local, setting, version));
  return form;
}

function readForm(local: string, setting: string, version: XsdVersion): ElementForm {
  const name = [`${setting} ${local}`, `${local} ${setting}`, `${local} in ${setting}`].find((each) => each in FORMS) ??
    local;
  const [attributes, content = "annotation?"] = FORMS[name] ?? FORMS.facet;
  const ofVersion = (text: string): string => text.replace(version === "1.0" ? /\+\w+[!?*]?/g : /\+/g, "");
  const words = ofVersion(attributes).match(/\S+/g) ?? [];
  return {
    name,
    attributes: new Set(["id", ...words.map((word) => word.replace("!", ""))]),
    required: words.filter((word) => word.endsWith("!")).map((word) => word.slice(0, -1)),
    start: new Automaton(readChoice(ofVersion(content).match(/\w+|\S/g)!)).start,
  };
}

/** Reads the notation of the table, up to a closing parenthesis or the end. */
function readChoice(tokens: string[]): Particle<ChildName> {
  const branches: Particle<ChildName>[][] = [[]];
  for (let token = tokens.shift(); token !== undefined && token !== ")"; token = tokens.shift()) {
    if (token === "|") {
      branches.push([]);
      continue;
    }
    const term = token === "(" ? readChoice(tokens).term : { kind: "name", local: token } as const;
    const mark = tokens[0] === "?" || tokens[0] === "*" ? tokens.shift() : undefined;
    branches.at(-1)!.push({ minOccurs: mark ? 0 : 1, maxOccurs: mark === "*" ? Infinity : 1, term });
  }
  const once = { minOccurs: 1, maxOccurs: 1 };
  const particles = branches.filter(({ length }) => length > 0)
    .map((particles): Particle<ChildName> => ({ ...once, term: { kind: "sequence", particles } }));
  return { ...once, term: { kind: "choice", particles } };
}

const transitions = new Map<State<ChildName>, Map<string, State<ChildName>>>();

/** The state after a child, if that may come next. */
export function stateAfterChild(state: State<ChildName>, local: string): State<ChildName> | undefined {
  const known = transitions.get(state)?.get(local);
  if (known !== undefined) return known;
  const next = state.after((leaf) => leaf.local === local)?.[1];
  if (next !== undefined) transitions.set(state, (transitions.get(state) ?? new Map()).set(local, next));
  return next;
}
