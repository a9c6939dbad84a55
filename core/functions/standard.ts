import { accessorFunctions } from "./accessors.ts";
import { aggregateFunctions } from "./aggregates.ts";
import { arrayFunctions } from "./arrays.ts";
import { booleanFunctions } from "./booleans.ts";
import { contextFunctions } from "./context.ts";
import { dateFunctions } from "./dates.ts";
import type { Builtin } from "./define.ts";
import { durationFunctions } from "./durations.ts";
import { equalityFunctions } from "./equality.ts";
import { errorFunctions } from "./errors.ts";
import { formatDateFunctions } from "./format_date.ts";
import { formatIntegerFunctions } from "./format_integer.ts";
import { formatNumberFunctions } from "./format_number.ts";
import { higherOrderFunctions } from "./higher_order.ts";
import { identifierFunctions } from "./identifiers.ts";
import { jsonFunctions } from "./json.ts";
import { mapFunctions } from "./maps.ts";
import { mathFunctions } from "./math.ts";
import { moduleFunctions } from "./modules.ts";
import { nodeFunctions } from "./nodes.ts";
import { numberFunctions } from "./numbers.ts";
import { ietfDateFunctions } from "./parse_ietf_date.ts";
import { parsingFunctions } from "./parsing.ts";
import { qnameFunctions } from "./qnames.ts";
import { randomFunctions } from "./random.ts";
import { regexFunctions } from "./regexes.ts";
import { resourceFunctions } from "./resources.ts";
import { sequenceFunctions } from "./sequences.ts";
import { stringFunctions } from "./strings.ts";
import { uriFunctions } from "./uris.ts";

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
