/**
 * The signatures of host functions. A library is made before the schemas that it is used with are known.
 * @module
 */
import { fail } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import type { FunctionHead } from "../../expr/declarations.ts";
import type { InScopeSchemas } from "../../expr/schemas.ts";
import { BARE_CONTEXT, type StaticContext } from "../../expr/static_context.ts";
import { BUILT_IN_FUNCTIONS } from "../../functions/mod.ts";
import { parseSignature } from "../../syntax/mod.ts";
import { AtomicType, xs } from "../../values/types/atomic_types.ts";

/** A `Q{uri}local` that the schemas of `caller` do not define is known only by name, so nothing can be cast to it. */
export function parseHostSignature(signature: string, caller?: StaticContext): FunctionHead {
  const known = caller?.schemas?.importAll(caller).schemas;
  const unknown = ({ uri, local }: QName): AtomicType | undefined => {
    const name = `Q{${uri}}${local}`;
    const cast = (): never => fail("XPST0051", `No schema in the option schemas defines ${name}`);
    return signature.includes(name)
      ? Object.assign(new AtomicType(name, xs.anyAtomicType, undefined), { cast })
      : undefined;
  };
  const schemas: Partial<InScopeSchemas> = {
    type: (name) => known?.type(name) ?? unknown(name),
    declarationTest: (nodeKind, name) =>
      known?.declarationTest(nodeKind, name) ??
        (unknown(name) && { kind: "node", nodeKind, annotation: unknown(name) }),
    castTo: () => undefined,
  };
  return parseSignature(signature, {
    ...BARE_CONTEXT,
    functions: BUILT_IN_FUNCTIONS,
    schemas: schemas as InScopeSchemas,
  });
}
