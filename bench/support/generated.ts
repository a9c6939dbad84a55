/**
 * A document and queries that need nothing outside the repository.
 * @module
 */

const WORDS = ["oak", "ash", "birch", "cedar", "elm", "larch", "maple", "pine", "rowan", "willow", "yew"];

/** A shop with this many orders, and a customer for every ten. The same number gives the same text. */
export function generateShop(orders: number): string {
  const word = (seed: number): string => WORDS[seed % WORDS.length];
  const repeat = (count: number, make: (i: number) => string): string =>
    Array.from({ length: count }, (_, i) => make(i)).join("\n");
  const customers = Math.ceil(orders / 10);
  const customer = (i: number): string =>
    `<customer id="c${i}"><name>${word(i)} ${i}</name><town>${word(i * 7)}</town></customer>`;
  const line = (seed: number): string =>
    `<line quantity="${seed % 9 + 1}"><product>${word(seed)} plank</product><price>${seed * 37 % 500}</price></line>`;
  const order = (i: number): string =>
    `<order id="o${i}" customer="c${i * 31 % customers}">${repeat(i % 5 + 1, (j) => line(i * 3 + j))}` +
    `<note>Deliver the <b>${word(i * 5)}</b> boards &amp; the ${word(i * 2)} beams</note></order>`;
  return `<shop><customers>${repeat(customers, customer)}</customers><orders>${repeat(orders, order)}</orders></shop>`;
}

export const GENERATED_QUERIES = {
  path: [
    "/shop/customers/customer/name",
    "count(//line)",
    "//order[line/price > 490]/@id",
    "//order[contains(note, 'yew')]/line[last()]/product",
    "sum(//line[@quantity = 3]/price)",
  ],
  xpath31: [
    "//customer ! (@id || ':' || upper-case(name))",
    "count(//note ! tokenize(., '\\s+')[string-length() gt 5])",
    "let $names := map:merge(//customer ! map:entry(string(@id), string(name))) return //order ! $names(string(@customer))",
  ],
  request: ["/shop/orders/order[1]/@id", "sum(//line/price)"],
  xmark: [
    "<large>{ for $order in //order where count($order/line) > 4 return <order>{ $order/@id, $order/note }</order> }</large>",
    "<towns>{ for $c in //customer order by string($c/name) return <town>{ $c/town/text() }</town> }</towns>",
  ],
};

/** Distinct short XPath 1.0 expressions for a generated shop, so that every peer can run them. */
export function shortExpressions(count: number): string[] {
  const forms: ((n: number) => string)[] = [
    (n) => `/shop/orders/order[@id = 'o${n}']/@customer`,
    (n) => `count(//line[price > ${n}])`,
    (n) => `${n} + 2 * (${n} mod 7)`,
    (n) => `concat(/shop/customers/customer[1]/name, '-${n}')`,
    (n) => `/shop/orders/order[2]/line[@quantity < ${n}]/product`,
    (n) => `string-length(/shop/orders/order[1]/note) > ${n}`,
    (n) => `substring('the quick brown fox', ${n % 19 + 1}, ${n + 1})`,
    (n) => `sum(/shop/orders/order/line/price) - ${n}`,
    (n) => `not(//customer[@id = 'c${n}']) or ${n} < 5`,
    (n) => `translate(normalize-space(' a  ${n} '), 'a', 'b')`,
  ];
  return Array.from({ length: count }, (_, i) => forms[i % forms.length](Math.floor(i / forms.length)));
}
