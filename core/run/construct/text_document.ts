/**
 * A temporary tree that holds only text. XSLT 1.0 has no other way to compute a string with instructions, and such a
 * tree is nearly always just read as a string or copied. So it gets rows only when something asks for them.
 * @module
 */
import type { MemoryMeter } from "../../base/memory_meter.ts";
import { TreeNode } from "../../tree/node.ts";
import type { NodeTable } from "../../tree/table.ts";
import { type Atomic, untyped } from "../../values/atomic/atomic.ts";
import type { NodeKind } from "../../values/types/sequence_type.ts";
import type { Evaluation } from "../evaluation.ts";

export class TextDocument extends TreeNode {
  #built: TreeNode | undefined;

  constructor(
    private readonly text: string,
    private readonly base: string | undefined,
    private readonly evaluation: Evaluation,
  ) {
    super(undefined as unknown as NodeTable, 0);
  }

  static {
    // The base class assigns these two, which here must wait until they are read.
    for (const field of ["table", "index"] as const) {
      Object.defineProperty(this.prototype, field, {
        get(this: TextDocument): unknown {
          return (this.#built ??= this.#build())[field];
        },
        set(): void {},
      });
    }
  }

  override get kind(): NodeKind {
    return "document";
  }

  override get name(): undefined {
    return undefined;
  }

  override get stringValue(): string {
    return this.text;
  }

  override get typedValue(): Atomic {
    return untyped(this.text);
  }

  override get typeAnnotation(): undefined {
    return undefined;
  }

  override measure(meter: MemoryMeter): number {
    meter.add(this.text);
    meter.add(this.#built);
    return 56;
  }

  #build(): TreeNode {
    const builder = this.evaluation.takeBuilder();
    builder.startDocument();
    if (this.text !== "") builder.text(this.text);
    builder.endDocument();
    const root = builder.finish(this.base);
    this.evaluation.giveBack(builder);
    return root;
  }
}
