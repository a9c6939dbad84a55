/**
 * `xsl:number` (XSLT 3.0, section 12).
 * @module
 */
import { recover } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { emptySequence } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import type { Frame } from "../../run/code.ts";
import { type Atomic, double, type Integer, integer, payloadOf, typeOf } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { numberOf } from "../../values/atomic/numbers.ts";
import { xpath1NumberOf, xpath1StringOf } from "../../values/atomic/xpath1_numbers.ts";
import { atomize } from "../../values/atomize.ts";
import { arrayOf, type Value } from "../../values/items.ts";
import { describe } from "../../values/types/matching.ts";
import { apply, computed, STRING, textNode } from "../compile/expressions.ts";
import {
  allowing,
  attributeTemplate,
  checkedTemplate,
  LANGUAGE,
  type Lowerings,
  optionalExpression,
} from "../compile/lowering.ts";
import type { Scope } from "../compile/scope.ts";
import type { StyleElement } from "../read/element.ts";
import { parseBoolean, tokensOf } from "../read/vocabulary.ts";
import { formatNumbers } from "./number_format.ts";
import { placeExpression } from "./number_place.ts";

function wholeNumber(value: Atomic): Integer | undefined {
  const payload = payloadOf(value);
  if (typeOf(value).family === "integer") return Number(payload) < 0 ? undefined : payload as Integer;
  const number = Math.round(numberOf(value));
  return Number.isFinite(number) && number >= 0 ? integer(BigInt(number)) : undefined;
}

/** What the dialect "1.0" writes where there is no number from 0 up. */
function unusualNumber([first]: readonly Atomic[], picture: string, element: StyleElement): string | undefined {
  if (first === undefined) return element.has("value") ? "NaN" : "";
  const value = Math.round(xpath1NumberOf(first));
  if (!Number.isFinite(value)) return xpath1StringOf(double(value));
  if (value >= 0) return undefined;
  recover("XTDE0980", `${describe(first)} is not a number from 0 up`, element.at);
  return formatNumbers([0], picture, false);
}

function number(element: StyleElement, scope: Scope): Expr {
  const { at, isBackwardsCompatible } = element;
  const given = optionalExpression(element, "value", scope);
  if (given !== undefined && ["select", "level", "count", "from"].some((attribute) => element.has(attribute))) {
    element.fail("XTSE0975", `${element.name} with a value has nothing to count`);
  }
  const isLenient = isBackwardsCompatible && given !== undefined;
  const format = (
    _: Frame,
    value: Value,
    picture: string = "1",
    startAt: string = "1",
    ordinal: string = "",
    separator?: string,
    size?: string,
  ): string => {
    const atomics = arrayOf(atomize(value));
    const settled = element.context.dialect1 ? unusualNumber(atomics, picture, element) : undefined;
    if (settled !== undefined) return settled;
    if (isLenient && (atomics.length === 0 || wholeNumber(atomics[0]) === undefined)) {
      return atomicToString(double(numberOf(atomics[0])));
    }
    const starts = tokensOf(startAt).map(BigInt);
    const numbers = (isLenient ? atomics.slice(0, 1) : atomics).map((atomic, i) => {
      const whole = wholeNumber(atomic) ?? fail("XTDE0980", `${describe(atomic)} is not a number from 0 up`);
      return integer(BigInt(whole) + (starts[i] ?? starts.at(-1)!) - 1n);
    });
    const grouping = separator && Number(size) > 0 ? { separator, size: Number(size) } : undefined;
    return formatNumbers(numbers, picture, ordinal !== "" && parseBoolean(ordinal) !== false, grouping);
  };
  const template = (attribute: string): Expr => attributeTemplate(element, attribute, scope) ?? emptySequence(at);
  const text = apply(computed("format numbers", STRING, format), [
    given ?? placeExpression(element, scope),
    template("format"),
    checkedTemplate(element, "start-at", scope, allowing(/^-?\d+(\s+-?\d+)*$/)),
    template("ordinal"),
    template("grouping-separator"),
    element.context.dialect1
      ? template("grouping-size")
      : checkedTemplate(element, "grouping-size", scope, allowing(/^[-+]?\d+$/)),
    checkedTemplate(element, "lang", scope, allowing(LANGUAGE)),
    checkedTemplate(element, "letter-value", scope, allowing(/^(alphabetic|traditional)$/)),
  ], at);
  return textNode(text, element);
}

export const numberInstructions: Lowerings = { number };
