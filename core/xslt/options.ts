/**
 * The options of compiling and of running a stylesheet.
 * @module
 */
import { OptionsHost } from "../api/hosting/host.ts";
import type { XmlNode } from "../api/node.ts";
import type { CompileOptions, EvaluateOptions, Resolver } from "../api/options.ts";
import type { Input } from "../api/values.ts";
import { fail, type XylemError } from "../base/error.ts";
import type { GlobalVariable } from "../expr/declarations.ts";
import type { Value } from "../values/items.ts";
import { recoded } from "./compile/expressions.ts";
import type { PackageResolver } from "./packages/option.ts";
import type { ResultDocument } from "./output_listener.ts";

type SharedOptions =
  | "baseUri"
  | "functions"
  | "collations"
  | "resolveModule"
  | "dynamicEvaluation"
  | "schemas"
  | "loadSchema"
  | "optimize"
  | "limits";

/** What a stylesheet is compiled with. Names in a namespace are written `Q{uri}local`. */
export interface StylesheetOptions extends Pick<CompileOptions, SharedOptions> {
  /** Supplies the modules and schemas that it includes or imports, and what its static expressions read. */
  readonly resolve?: Resolver;
  /** Supplies the packages that it uses, and those that its calls of `fn:transform` name. */
  readonly packages?: PackageResolver;
  /** The values of the parameters that are `static`. */
  readonly staticParameters?: Readonly<Record<string, Input>>;
  /** `false` turns `xsl:assert` off. */
  readonly assertions?: boolean;
  /**
   * With `"1.0"`, XSLT 1.0 holds where it differs from the backwards compatible mode of XSLT 3.0. That is the default
   * when the principal module says `version="1.0"`.
   */
  readonly dialect?: "1.0" | "3.0";
  /**
   * Accepts what libxslt accepts: stray attributes are warnings, and a static error in a template is raised only if it
   * runs. `"1.0"` does so only for a stylesheet of that dialect.
   */
  readonly lenient?: boolean | "1.0";
  /** Gets the static errors that the compiler recovers from. Without it, the `onWarning` of each run gets them. */
  readonly onWarning?: (warning: XylemError) => void;
}

/** What stored bytes cannot hold. `dynamicEvaluation` can only be turned off. */
export type RestoreStylesheetOptions = Pick<
  StylesheetOptions,
  Exclude<SharedOptions, "baseUri"> | "packages" | "onWarning"
>;

/** How a transformation runs. `variables` are the stylesheet's parameters. */
export interface TransformOptions extends EvaluateOptions {
  /** The template to call. With no source, the default is `xsl:initial-template`. */
  readonly initialTemplate?: string;
  /** The mode in which to begin: a name, `"#default"` or `"#unnamed"`. */
  readonly initialMode?: string;
  /** What to apply templates to, if not the source, which is still the global context item. */
  readonly initialSelection?: Input;
  /** The parameters of the first templates, and the tunnel parameters. */
  readonly templateParameters?: Readonly<Record<string, Input>>;
  readonly tunnelParameters?: Readonly<Record<string, Input>>;
  /** What the `href` of a result document is resolved against. Without it, that stays as it is written. */
  readonly baseOutputUri?: string | URL;
  /** `false` gives the items of each result as they are, and `true` one document. The default is the stylesheet's. */
  readonly buildTree?: boolean;
  /** Changes what `unparsed-entity-uri()` gives, such as a `file:` URI that is to be a relative link in a page. */
  readonly mapEntityUri?: (uri: string) => string;
  // An asynchronous run awaits what each of these three returns before it calls the host again, or ends.
  /** Gets each `xsl:message` as it is made, as a document. */
  readonly onMessage?: (message: XmlNode) => void;
  /** Gets the errors that the dialect "1.0" recovers from, and the warnings that an `xsl:mode` asks for. */
  readonly onWarning?: (warning: XylemError) => void;
  /** Gets each result document as it is made, which is then not kept in `documents`. */
  readonly onDocument?: (uri: string, document: ResultDocument) => void;
}

export class ParameterHost extends OptionsHost {
  override variable(declaration: GlobalVariable): { value: Value } | undefined {
    return recoded({ XPTY0004: "XTTE0590" }, () => super.variable(declaration));
  }
}

/** What other engines call a stylesheet's parameters. */
const FOREIGN_NAMES = ["params", "parameters", "stylesheetParams", "stylesheetParameters", "staticParams"];

/** Such an option would be ignored, and each parameter would keep its default unnoticed. */
export function refuseForeignNames(options: object, proper: "variables" | "staticParameters"): void {
  const name = FOREIGN_NAMES.find((each) => (options as Record<string, unknown>)[each] !== undefined);
  if (name === undefined) return;
  const hint = "Write transform(source, { variables: { name: value } }).";
  fail("XYLM0001", `There is no option ${name}`, {
    hint: proper === "variables" ? hint : `${hint} A static parameter goes in staticParameters, when compiling.`,
  });
}
