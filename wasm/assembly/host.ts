// All that the kernel asks of its host.

/** Throws in the host, which unwinds the kernel: it never returns. `status` is a `Status`. */
export declare function fail(status: i32, offset: i32, detail: i32): void;

/** The memory grew, which detached the host's views of it. */
export declare function grown(): void;

/** The double that these bytes spell, which are known to be a valid numeral. */
export declare function parseNumeral(start: usize, length: i32): f64;

/** The symbol for the text that a reference at `at`, in an attribute value, to the entity of this name stands for. */
export declare function expandInAttribute(name: usize, at: usize): usize;

/** The reader goes on after a fault at `at`. `reason` is a `ParseError`. */
export declare function recovered(reason: i32, at: usize): void;

/** The state, in the reader's sieve, of the row that has this tag and a parent in that state. */
export declare function judge(parentState: u32, tag: u32, table: usize, row: i32): u32;
