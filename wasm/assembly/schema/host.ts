// All that the schema's kernel asks of its host. An `id` is the host's number for what a record stands for.

/** Throws, because the arena is full. */
export declare function overflow(): void;

/** The edge that the element at `row` takes from a state. */
export declare function childEdge(stateId: i32, row: i32): usize;

/** The edge of the attribute at `row` for a type. */
export declare function attributeEdge(typeId: i32, row: i32): usize;

/** The record that governs the element at `row`, in view of its `xsi:type` and `xsi:nil`, or 0. */
export declare function retype(elementId: i32, row: i32): usize;

/** The state of a pattern after a character, or `NO_STATE`. */
export declare function patternStep(stateId: i32, character: i32): usize;

/** Checks the value of a row that the kernel could not prove valid, reports any failure, and says whether it is. */
export declare function checkValue(valueId: i32, row: i32): bool;

/** Takes note of the IDs or references in a row whose value is valid. */
export declare function identify(valueId: i32, row: i32): void;
