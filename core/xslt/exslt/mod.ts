/**
 * EXSLT, and the few extensions of other processors that XSLT 1.0 stylesheets use beside it. Where EXSLT leaves a
 * result open, it is libxslt's. To add a function, declare it in its module's file.
 * @module
 */
import { QName } from "../../base/qname.ts";
import { acceptsArity, type FunctionDefinition, type FunctionSource } from "../../expr/declarations.ts";
import type { Builtin } from "../../functions/define.ts";
import { FunctionView } from "../../functions/library.ts";
import type { XsltEnvironment } from "../compile/compilation.ts";
import type { Lowerings } from "../compile/lowering.ts";
import { commonFunctions, nodeSetFunction } from "./common.ts";
import { dateModuleFunctions } from "./dates.ts";
import { exslDocument } from "./document.ts";
import {
  dynamicModuleFunctions,
  EvaluatingBuiltin,
  saxon6Functions,
  saxonFunctions,
  seeingVariables,
} from "./dynamic.ts";
import { funcResult } from "./functions.ts";
import { mathModuleFunctions } from "./math.ts";
import { EXTENSION_NAMESPACES } from "./namespaces.ts";
import { regexpFunctions } from "./regexp.ts";
import { setFunctions } from "./sets.ts";
import { stringModuleFunctions } from "./strings.ts";

type Prefix = keyof typeof EXTENSION_NAMESPACES;

/** The functions of each namespace. Their signatures have no prefix. */
const MODULES: { readonly [Each in Prefix]?: () => readonly Builtin[] } = {
  exsl: commonFunctions,
  msxsl: () => [nodeSetFunction()],
  libxslt: () => [nodeSetFunction()],
  dyn: dynamicModuleFunctions,
  str: stringModuleFunctions,
  set: setFunctions,
  math: mathModuleFunctions,
  date: dateModuleFunctions,
  regexp: regexpFunctions,
  saxon6: saxon6Functions,
  saxon: saxonFunctions,
};

/** A module is declared when its namespace is first named, and a signature is parsed when its function is. */
class ExtensionFunctions implements FunctionSource {
  readonly #modules = new Map<Prefix, readonly Builtin[]>();
  readonly #definitions = new Map<Builtin, FunctionDefinition>();

  bind({ uri, local }: QName, arity: number): FunctionDefinition | undefined {
    const prefix = (Object.keys(MODULES) as Prefix[]).find((each) => EXTENSION_NAMESPACES[each] === uri);
    const builtin = prefix && this.#module(prefix).find(({ name }) => name === local);
    return builtin && acceptsArity(builtin.definition, arity) ? this.#define(prefix, builtin) : undefined;
  }

  list(): readonly FunctionDefinition[] {
    return (Object.keys(MODULES) as Prefix[]).flatMap((prefix) =>
      this.#module(prefix).map((builtin) => this.#define(prefix, builtin))
    );
  }

  #module(prefix: Prefix): readonly Builtin[] {
    if (!this.#modules.has(prefix)) this.#modules.set(prefix, MODULES[prefix]!());
    return this.#modules.get(prefix)!;
  }

  #define(prefix: Prefix, builtin: Builtin): FunctionDefinition {
    if (!this.#definitions.has(builtin)) {
      const name = new QName(EXTENSION_NAMESPACES[prefix], builtin.name, prefix.replace("6", ""));
      const definition = { ...builtin.definition, name };
      this.#definitions.set(builtin, builtin instanceof EvaluatingBuiltin ? seeingVariables(definition) : definition);
    }
    return this.#definitions.get(builtin)!;
  }
}

const ALL = new ExtensionFunctions();
const WITHOUT_EVALUATION = new FunctionView(
  ALL,
  ({ name: { uri, local } }) =>
    uri === EXTENSION_NAMESPACES.dyn || /^(eval|evaluate|expression)$/.test(local)
      ? "It is turned off by `dynamicEvaluation: false`."
      : undefined,
);

export function extensionFunctions({ dynamicEvaluation }: XsltEnvironment): FunctionSource {
  return dynamicEvaluation === false ? WITHOUT_EVALUATION : ALL;
}

/** By `QName.key`. */
export const extensionInstructions: Lowerings = {
  [`Q{${EXTENSION_NAMESPACES.exsl}}document`]: exslDocument,
  [`Q{${EXTENSION_NAMESPACES.xt}}document`]: exslDocument,
  [`Q{${EXTENSION_NAMESPACES.saxon6}}output`]: exslDocument,
  [`Q{${EXTENSION_NAMESPACES.func}}result`]: funcResult,
};
