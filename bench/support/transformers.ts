/**
 * The XSLT processors behind one interface.
 * @module
 */
import SaxonJS from "saxon-js";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import type { XmlNode } from "../../mod.ts";
import { type Engine, saxon } from "./engines.ts";

/** Compiles a stylesheet, and gives a way to serialize its result for a tree of that engine. */
export function compileWith(engine: Engine, xsl: string): (tree: unknown) => string {
  if (engine !== saxon) {
    const sheet = compileStylesheet(xsl);
    return (tree) => sheet.transform(tree as XmlNode).serialize();
  }
  const stylesheetInternal = exportedBySaxon(xsl);
  return (sourceNode) =>
    SaxonJS.transform({ stylesheetInternal, sourceNode, destination: "serialized" }).principalResult;
}

/** SaxonJS compiles only through its command, `xslt3`, which writes a file. */
function exportedBySaxon(xsl: string): unknown {
  const folder = Deno.makeTempDirSync();
  try {
    Deno.writeTextFileSync(`${folder}/sheet.xsl`, xsl);
    const { success, stdout, stderr } = new Deno.Command(Deno.execPath(), {
      args: ["run", "-A", "xslt3", `-xsl:${folder}/sheet.xsl`, `-export:${folder}/sheet.json`, "-nogo"],
      cwd: new URL("../..", import.meta.url),
    }).outputSync();
    if (!success) throw new Error([stdout, stderr].map((bytes) => new TextDecoder().decode(bytes)).join(""));
    return JSON.parse(Deno.readTextFileSync(`${folder}/sheet.json`));
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
