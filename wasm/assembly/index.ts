// The kernel's exports. `core/tree/kernel/kernel.ts` declares them for TypeScript.

export { countCodeUnits } from "./bytes";
export { extractTree } from "./extract";
export { allocate, release } from "./heap";
export { hasText, markupAfter, markupOpen, markupRow, markupVerbatim, writeMarkup } from "./markup";
export { append, layOut, trim, want } from "./table";
export { checksum, hadTypedElements, isSound } from "./verify";
export { sumNodes } from "./path/atomize";
export { newNameIndex, releaseNameIndex } from "./path/name_index";
export { link } from "./path/node_tests";
export { workDone } from "./path/state";
export { run } from "./path/steps";
export { scaleOfSum, sumTyped } from "./path/typed";
export { reserveNodes, resultNodes } from "./path/vectors";
export * from "./parser/index";
