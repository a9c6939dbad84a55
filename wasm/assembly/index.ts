// The kernel's exports. `core/tree/kernel.ts` declares them for TypeScript.

export { countCodeUnits } from "./bytes";
export { allocate, release } from "./heap";
export { layOut, trim, want } from "./table";
