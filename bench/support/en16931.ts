/**
 * The European e-invoice rules and their examples, from `../shared`.
 * @module
 */

export const SUITES: URL = new URL("../../../shared/suites/", import.meta.url);
export const RULES: URL = new URL("en16931/schematron/EN16931-UBL-validation.sch", SUITES);
export const INVOICE: URL = new URL("en16931/examples/ubl-tc434-example2.xml", SUITES);

export function readLocal(uri: string | URL): Uint8Array {
  return Deno.readFileSync(new URL(uri));
}

/** A valid invoice: the example that has one line, with the line repeated and the totals to match. */
export function invoiceOf(lines: number): Uint8Array {
  const example = Deno.readTextFileSync(new URL("en16931/examples/ubl-tc434-example9.xml", SUITES));
  const [, head, line, tail] = /^(.*?)(<cac:InvoiceLine>.*<\/cac:InvoiceLine>\s*)(.*)$/s.exec(example)!;
  const totals = head.replace(/(?<=Amount currencyID="EUR">)[\d.]+/g, (amount) => (Number(amount) * lines).toFixed(2));
  const body = Array.from({ length: lines }, (_, i) => line.replace("<cbc:ID>1<", `<cbc:ID>${i + 1}<`));
  return new TextEncoder().encode(totals + body.join("") + tail);
}
