/**
 * Whether a value satisfies a facet, and what to say if it does not.
 * @module
 */
import { quote } from "../../base/error.ts";
import { nearest } from "../../base/suggest.ts";
import { codePointLength } from "../../functions/strings/code_points.ts";
import { isNumeric, payloadOf } from "../../values/atomic/atomic.ts";
import type { DateTime } from "../../values/atomic/date_time.ts";
import { isFloatingPoint, toDecimal } from "../../values/atomic/numbers.ts";
import type { Facet, Measure, SimpleValue } from "../components.ts";
import { partialOrder, valueKey } from "./comparison.ts";

const MOST_VALUES_SHOWN = 8;

export function satisfies(value: SimpleValue, facet: Facet): boolean {
  switch (facet.name) {
    case "pattern":
      return facet.pattern.test(value.normalized);
    case "enumeration":
      return facet.keys.has(valueKey(value));
    case "whiteSpace":
      return true;
    case "explicitTimezone":
      return facet.rule === "optional" ||
        (payloadOf<DateTime>(value.atoms[0] ?? "").timezone !== undefined) === (facet.rule === "required");
    case "minInclusive":
      return partialOrder(value.atoms[0], facet.bound)! >= 0;
    case "minExclusive":
      return partialOrder(value.atoms[0], facet.bound)! > 0;
    case "maxInclusive":
      return partialOrder(value.atoms[0], facet.bound)! <= 0;
    case "maxExclusive":
      return partialOrder(value.atoms[0], facet.bound)! < 0;
    default: {
      // A value that has no such measure satisfies the facet.
      const measured = measure(value, facet.name) ?? facet.limit;
      if (facet.name === "length") return measured === facet.limit;
      return facet.name === "minLength" ? measured >= facet.limit : measured <= facet.limit;
    }
  }
}

function measure({ atoms, isList }: SimpleValue, name: Measure): number | undefined {
  const [atom] = atoms;
  if (name === "totalDigits" || name === "fractionDigits") {
    if (isList || !isNumeric(atom) || isFloatingPoint(atom)) return undefined;
    const { unscaled, scale } = toDecimal(atom);
    return name === "fractionDigits" ? scale : Math.max(scale, String(unscaled).replace("-", "").length);
  }
  if (isList) return atoms.length;
  const payload = payloadOf(atom);
  if (typeof payload === "string") return codePointLength(payload);
  return payload instanceof Uint8Array ? payload.length : undefined;
}

export function facetMessage(value: SimpleValue, facet: Facet): string {
  const { name, values } = facet;
  const shown = values.slice(0, MOST_VALUES_SHOWN).map(quote).join(", ") +
    (values.length > MOST_VALUES_SHOWN ? ", …" : "");
  const message = `${quote(value.normalized)} does not satisfy the facet ${name} ${shown}`;
  if ("limit" in facet) return `${message}: it has ${measure(value, facet.name)}`;
  const near = name !== "enumeration"
    ? undefined
    : values.find((each) => each.toLowerCase() === value.normalized.trim().toLowerCase()) ??
      nearest(value.normalized, values);
  return near === undefined ? message : `${message}. Did you mean ${quote(near)}?`;
}
