import { accessorFunctions } from "./nodes/accessors.ts";
import { aggregateFunctions } from "./sequences/aggregates.ts";
import { arrayFunctions } from "./sequences/arrays.ts";
import { booleanFunctions } from "./sequences/booleans.ts";
import { contextFunctions } from "./context/context.ts";
import { dateFunctions } from "./dates/dates.ts";
import type { Builtin } from "./define.ts";
import { durationFunctions } from "./dates/durations.ts";
import { equalityFunctions } from "./sequences/equality.ts";
import { errorFunctions } from "./context/errors.ts";
import { formatDateFunctions } from "./format/format_date.ts";
import { formatIntegerFunctions } from "./format/format_integer.ts";
import { formatNumberFunctions } from "./format/format_number.ts";
import { higherOrderFunctions } from "./sequences/higher_order.ts";
import { identifierFunctions } from "./nodes/identifiers.ts";
import { jsonFunctions } from "./json/json.ts";
import { mapFunctions } from "./sequences/maps.ts";
import { mathFunctions } from "./numbers/math.ts";
import { moduleFunctions } from "./context/modules.ts";
import { nodeFunctions } from "./nodes/nodes.ts";
import { numberFunctions } from "./numbers/numbers.ts";
import { ietfDateFunctions } from "./dates/parse_ietf_date.ts";
import { parsingFunctions } from "./nodes/parsing.ts";
import { qnameFunctions } from "./strings/qnames.ts";
import { randomFunctions } from "./numbers/random.ts";
import { regexFunctions } from "./regex/regexes.ts";
import { resourceFunctions } from "./context/resources.ts";
import { sequenceFunctions } from "./sequences/sequences.ts";
import { stringFunctions } from "./strings/strings.ts";
import { uriFunctions } from "./strings/uris.ts";

/** The function library of XPath 3.1, in the order of its specification. */
export const STANDARD_FUNCTIONS: readonly Builtin[] = [
  ...accessorFunctions,
  ...errorFunctions,
  ...numberFunctions,
  ...formatIntegerFunctions,
  ...formatNumberFunctions,
  ...mathFunctions,
  ...randomFunctions,
  ...stringFunctions,
  ...regexFunctions,
  ...uriFunctions,
  ...booleanFunctions,
  ...durationFunctions,
  ...dateFunctions,
  ...formatDateFunctions,
  ...ietfDateFunctions,
  ...qnameFunctions,
  ...nodeFunctions,
  ...sequenceFunctions,
  ...equalityFunctions,
  ...aggregateFunctions,
  ...identifierFunctions,
  ...resourceFunctions,
  ...parsingFunctions,
  ...contextFunctions,
  ...higherOrderFunctions,
  ...moduleFunctions,
  ...mapFunctions,
  ...arrayFunctions,
  ...jsonFunctions,
];
