import type { Kinds, RunnableKind } from "../code.ts";
import { basicKinds } from "./basics.ts";
import { callKinds } from "./calls.ts";
import { comparisonKinds } from "./comparisons.ts";
import { constructorKinds } from "./constructors.ts";
import { controlKinds } from "./control.ts";
import { conversionKinds } from "./conversions.ts";
import { filterKinds } from "./filters.ts";
import { functionKinds } from "./functions.ts";
import { indexedKinds } from "./indexed.ts";
import { kernelKinds } from "./kernel.ts";
import { loopKinds } from "./loops.ts";
import { operatorKinds } from "./operators.ts";
import { pathKinds } from "./paths.ts";
import { structureKinds } from "./structures.ts";
import { tupleKinds } from "./tuples.ts";
import { updateKinds } from "./updates.ts";

/** How each kind of expression compiles. */
export const ALL_KINDS: Kinds<RunnableKind> = {
  ...basicKinds,
  ...callKinds,
  ...comparisonKinds,
  ...constructorKinds,
  ...controlKinds,
  ...conversionKinds,
  ...filterKinds,
  ...functionKinds,
  ...indexedKinds,
  ...kernelKinds,
  ...loopKinds,
  ...operatorKinds,
  ...pathKinds,
  ...structureKinds,
  ...tupleKinds,
  ...updateKinds,
};
