/**
 * The values of `fn:system-property`, by local name (XSLT 3.0, section 20.4.4).
 * @module
 */
import type { XsltEnvironment } from "../compile/compilation.ts";

export function systemProperties(environment: XsltEnvironment): ReadonlyMap<string, string> {
  return new Map([
    ["version", "3.0"],
    ["vendor", "Xylem"],
    ["vendor-url", "https://jsr.io/@xylem/xpath"],
    ["product-name", "Xylem"],
    ["product-version", "0.1"],
    ["is-schema-aware", environment.context.schemas === undefined ? "no" : "yes"],
    ["supports-serialization", "yes"],
    ["supports-backwards-compatibility", "yes"],
    ["supports-namespace-axis", "yes"],
    ["supports-streaming", "no"],
    ["supports-dynamic-evaluation", environment.dynamicEvaluation === false ? "no" : "yes"],
    ["supports-higher-order-functions", "yes"],
    ["xpath-version", "3.1"],
    ["xsd-version", "1.1"],
  ]);
}
