/**
 * The schemas of one package. An `xsl:import-schema` holds for all its modules, wherever it stands, so their static
 * contexts are made first, with this object, and it gets its components once all the modules have been read.
 * @module
 */
import type { XylemError } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import type { FunctionDefinition, FunctionSource } from "../../expr/declarations.ts";
import type { InScopeSchemas } from "../../expr/schemas.ts";
import { BARE_CONTEXT, type StaticContext } from "../../expr/static_context.ts";

export class PackageSchemas implements InScopeSchemas {
  /** It holds what has been imported, and only the constructor functions. */
  imported: StaticContext;
  readonly constructors: FunctionSource = {
    bind: (name: QName, arity: number): FunctionDefinition | undefined => this.imported.functions.bind(name, arity),
    list: () => this.imported.functions.list(),
  };

  readonly #warned = new Set<string>();

  constructor(readonly unimported: InScopeSchemas, private readonly warnings: XylemError[]) {
    this.imported = { ...BARE_CONTEXT, schemas: unimported };
  }

  get canLoad(): boolean {
    return this.unimported.canLoad;
  }

  get #scope(): InScopeSchemas {
    return this.imported.schemas!;
  }

  readonly import: InScopeSchemas["import"] = (...args) => this.#scope.import(...args);
  readonly importDocuments: InScopeSchemas["importDocuments"] = (...args) => this.#scope.importDocuments(...args);
  readonly importAll: InScopeSchemas["importAll"] = (...args) => this.#scope.importAll(...args);
  readonly type: InScopeSchemas["type"] = (...args) => this.#scope.type(...args);
  readonly declarationTest: InScopeSchemas["declarationTest"] = (...args) => this.#scope.declarationTest(...args);
  readonly castTo: InScopeSchemas["castTo"] = (...args) => this.#scope.castTo(...args);
  readonly validateExpr: InScopeSchemas["validateExpr"] = (...args) => this.#scope.validateExpr(...args);
  readonly instructionValidation: InScopeSchemas["instructionValidation"] = (...args) =>
    this.#scope.instructionValidation(...args);
  readonly revalidate: InScopeSchemas["revalidate"] = (...args) => this.#scope.revalidate(...args);
  readonly validateResult: InScopeSchemas["validateResult"] = (...args) => this.#scope.validateResult(...args);

  /** A pattern is checked once for each way in which modes read it. */
  readonly inspect: InScopeSchemas["inspect"] = (body) =>
    this.#scope.inspect(body, (warning) => {
      if (!this.#warned.has(warning.message)) this.warnings.push(warning);
      this.#warned.add(warning.message);
    });
}
