/**
 * The XPath axes, with their directions and their numbers in the kernel.
 * @module
 */

/** The axes, in the order of their numbers in the kernel. The namespace axis has none: its nodes are not stored. */
export const AXES = [
  "self",
  "child",
  "attribute",
  "descendant",
  "descendant-or-self",
  "following-sibling",
  "following",
  "parent",
  "ancestor",
  "ancestor-or-self",
  "preceding-sibling",
  "preceding",
  "namespace",
] as const;

export type Axis = typeof AXES[number];

export function isReverseAxis(axis: Axis): boolean {
  return axis === "parent" || axis.startsWith("ancestor") || axis.startsWith("preceding");
}

export type Sideways = "following" | "following-sibling" | "preceding" | "preceding-sibling";

/** Whether the axes of neighbouring nodes overlap, so that taking each whole is quadratic. */
export function isSideways(axis: string | undefined): axis is Sideways {
  return axis === "following" || axis === "following-sibling" || axis === "preceding" || axis === "preceding-sibling";
}

export function isSiblingAxis(axis: Axis): boolean {
  return axis === "following-sibling" || axis === "preceding-sibling";
}

export function isUpward(axis: Axis): boolean {
  return axis === "parent" || axis === "ancestor" || axis === "ancestor-or-self";
}
