// The exports of the schema's kernel. `core/schema/kernel/bridge.ts` declares them for TypeScript.
//
// This module works in the memory of the main kernel, so it must have no static data. It only ever proves that
// something is valid: whatever it cannot prove, it leaves to the host, which has the whole of XML Schema and the words.

export { clear, useInstanceNamespace } from "./arena";
export { newEdge, newElement, newLink, newPatternState, newState, newType, newValue } from "./records";
export { useTable } from "./rows";
export { prove, reachedRow, stoppedIn } from "./walk";
