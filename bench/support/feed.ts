/**
 * A feed of any size, made as it is read.
 * @module
 */

export const ENTRIES_PER_CHUNK = 200;
/** The prices of one chunk's entries add up to this. */
export const PRICE_PER_CHUNK: number = ENTRIES_PER_CHUNK * (ENTRIES_PER_CHUNK - 1) / 2;

const encoder = new TextEncoder();
const CHUNK = encoder.encode(
  Array.from({ length: ENTRIES_PER_CHUNK }, (_, i) =>
    `  <entry id="e${i}">
    <title>Entry ${i}</title>
    <link rel="alternate" href="https://example.org/entries/${i}"/>
    <shop:price currency="EUR">${i}</shop:price>
    <summary>${"Sap rises from the root to the leaf. ".repeat(6)}</summary>
  </entry>
`).join(""),
);

const schema = (namespace: string, body: string): string =>
  `<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:shop="urn:shop" targetNamespace="${namespace}"
    elementFormDefault="qualified">${body}</schema>`;

export const FEED_SCHEMAS: string[] = [
  schema(
    "http://www.w3.org/2005/Atom",
    `<import namespace="urn:shop"/>
    <element name="feed"><complexType><sequence>
      <element name="entry" maxOccurs="unbounded"><complexType>
        <sequence>
          <element name="title" type="string"/>
          <element name="link"><complexType><attribute name="rel" type="NCName"/><attribute name="href" type="anyURI"/></complexType></element>
          <element ref="shop:price"/>
          <element name="summary" type="string"/>
        </sequence>
        <attribute name="id" type="NCName" use="required"/>
      </complexType></element>
      <element name="updated" type="token"/>
    </sequence></complexType></element>`,
  ),
  schema(
    "urn:shop",
    `<element name="price"><complexType><simpleContent>
      <extension base="decimal"><attribute name="currency" type="language"/></extension>
    </simpleContent></complexType></element>`,
  ),
];

export function chunksIn(bytes: number): number {
  return Math.ceil(bytes / CHUNK.length);
}

/** An Atom feed with so many chunks of entries. Each chunk is a new array, as it would be from a file or a socket. */
export function feed(chunks: number): ReadableStream<Uint8Array> {
  let sent = 0;
  return new ReadableStream({
    start: (controller) =>
      controller.enqueue(encoder.encode('<feed xmlns="http://www.w3.org/2005/Atom" xmlns:shop="urn:shop">\n')),
    pull(controller): void {
      if (sent++ < chunks) return controller.enqueue(CHUNK.slice());
      controller.enqueue(encoder.encode("<updated>today</updated></feed>"));
      controller.close();
    },
  });
}
