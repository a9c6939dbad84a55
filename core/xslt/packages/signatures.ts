/**
 * Whether a declaration can take the place of the one that it overrides (XSLT 3.0, section 3.5.3.3).
 * @module
 */
import type { QName } from "../../base/qname.ts";
import { ANY_ITEM, ANY_SEQUENCE, formatType, one, type SequenceType } from "../../values/types/sequence_type.ts";
import { isSubtype } from "../../values/types/subtyping.ts";
import { declaredType } from "../compile/lowering.ts";
import { parseBoolean } from "../read/vocabulary.ts";
import type { Template, TemplateParameter } from "../run/template.ts";
import { describeComponent, type PackageComponent } from "./component.ts";

function isIdentical(a: SequenceType = ANY_SEQUENCE, b: SequenceType = ANY_SEQUENCE): boolean {
  return isSubtype(a, b) && isSubtype(b, a);
}

function typeDifference(what: string, own?: SequenceType, original?: SequenceType): string | undefined {
  return isIdentical(own, original) ? undefined : `${what} must be ${formatType(original ?? ANY_SEQUENCE)}`;
}

function parameterDifference(own: TemplateParameter | undefined, original: TemplateParameter): string | undefined {
  const name = `$${original.name.display}`;
  if (own === undefined) return original.isTunnel ? undefined : `it lacks the parameter ${name}`;
  if (own.isTunnel !== original.isTunnel) return `${name} must ${original.isTunnel ? "" : "not "}be a tunnel parameter`;
  if (!own.isTunnel && own.isRequired !== original.isRequired) {
    return `${name} must ${original.isRequired ? "" : "not "}be required`;
  }
  return typeDifference(`the type of ${name}`, declaredType(own.element), declaredType(original.element));
}

function templateDifferences(own: Template, original: Template): (string | undefined)[] {
  const namesake = ({ parameters }: Template, name: QName): TemplateParameter | undefined =>
    parameters.find((parameter) => parameter.name.equals(name));
  const [use, originalUse] = [own, original].map(({ focusRule }) => focusRule?.use ?? "optional");
  const [item, originalItem] = [own, original].map(({ focusRule }) => focusRule?.type ?? one(ANY_ITEM));
  const added = own.parameters.find(({ name, isRequired }) => isRequired && namesake(original, name) === undefined);
  return [
    typeDifference("the type of its result", own.type, original.type),
    ...original.parameters.map((parameter) => parameterDifference(namesake(own, parameter.name), parameter)),
    added && `the new parameter $${added.name.display} must not be required`,
    use === originalUse ? undefined : `its context item must be ${originalUse}`,
    typeDifference("the type of its context item", item, originalItem),
  ];
}

function differences(own: PackageComponent, original: PackageComponent): (string | undefined)[] {
  if (own.kind === "template" && original.kind === "template") return templateDifferences(own.value, original.value);
  if (own.kind === "variable" && original.kind === "variable") {
    return [typeDifference("its type", own.value.declared, original.value.declared)];
  }
  if (own.kind === "function" && original.kind === "function") {
    const [isDeterministic, mustBe] = [own, original].map(({ element }) =>
      parseBoolean(element.get("new-each-time") ?? "") === false
    );
    return [
      ...own.value.parameters.map(({ name, type }, i) =>
        typeDifference(`the type of $${name.display}`, type, original.value.parameters[i].type)
      ),
      typeDifference("the type of its result", own.value.result, original.value.result),
      mustBe === isDeterministic ? undefined : `it must ${mustBe ? "" : "not "}have new-each-time="no"`,
    ];
  }
  return [original.element.flag("streamable") && !own.element.flag("streamable") ? "it must be streamable" : undefined];
}

export function checkSignature(own: PackageComponent, original: PackageComponent): void {
  const difference = differences(own, original).find((each) => each !== undefined);
  if (difference === undefined) return;
  own.element.fail("XTSE3070", `To override the ${describeComponent(original)}, ${difference}`);
}
