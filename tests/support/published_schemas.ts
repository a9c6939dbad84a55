/**
 * The published schemas in `../shared/schemas` with their valid documents, for Xylem and for libxml2-wasm.
 * @module
 */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { XmlBufferInputProvider, XmlDocument, xmlRegisterInputProvider, XsdValidator } from "libxml2-wasm";
import { compileSchema, type Schema } from "../../core/schema/mod.ts";

const FOLDER = new URL("../../../shared/schemas/", import.meta.url);

const ENTRIES = {
  "cii-d16b": "CrossIndustryInvoice_100pD16B.xsd",
  "saml-2.0": "saml-schema-protocol-2.0.xsd",
  "maven-pom": "maven-4.0.0.xsd",
  "jats-1.1d1": "JATS-archivearticle1-mathml3.xsd",
};

/** All its files are in memory, so that no engine reads the disk. */
export interface PublishedSchema {
  readonly name: string;
  readonly documents: readonly Uint8Array[];
  compile(options?: Parameters<typeof compileSchema>[1]): Schema;
  compileInLibxml2(): XsdValidator;
}

export const hasPublishedSchemas: boolean = existsSync(FOLDER);

function filesUnder(folder: URL): [string, Uint8Array][] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => /\.(xsd|xml)$/.test(name)).sort()
    .map((name) => [name, new Uint8Array(readFileSync(new URL(name, folder)))]);
}

export function publishedSchemas(): PublishedSchema[] {
  return Object.entries(ENTRIES).map(([name, entry]) => {
    const base = `https://example.com/${name}/`;
    const files = Object.fromEntries(
      filesUnder(new URL(`${name}/schema/`, FOLDER)).map(([file, bytes]) => [base + file, bytes]),
    );
    const baseUri = base + entry;
    xmlRegisterInputProvider(new XmlBufferInputProvider(files));
    return {
      name,
      documents: filesUnder(new URL(`${name}/instances/`, FOLDER)).map(([, bytes]) => bytes),
      compile: (options) => compileSchema(files[baseUri], { baseUri, resolve: (uri) => files[uri], ...options }),
      compileInLibxml2() {
        using document = XmlDocument.fromBuffer(files[baseUri], { url: baseUri });
        return XsdValidator.fromDoc(document);
      },
    };
  });
}

/** `undefined` for a valid document, and otherwise what libxml2 says. */
export function libxml2Objection(validator: XsdValidator, bytes: Uint8Array): string | undefined {
  using document = XmlDocument.fromBuffer(bytes);
  try {
    validator.validate(document);
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}
