<?xml version="1.0" encoding="UTF-8"?>
<library>
  <book id="b1" year="1859" language="en">
    <title>On the Origin of Species</title>
    <author>Charles Darwin</author>
    <price>12.50</price>
  </book>
  <book id="b2" year="1790" language="de">
    <title>Versuch die Metamorphose der Pflanzen zu erklären</title>
    <author>Johann Wolfgang von Goethe</author>
    <price>9.90</price>
  </book>
  <book id="b3" year="1880" language="en">
    <title>The Power of Movement in Plants</title>
    <author>Charles Darwin</author>
    <author>Francis Darwin</author>
    <price>24.00</price>
  </book>
  <book id="b4" year="1682" language="en">
    <title>The Anatomy of Plants</title>
    <author>Nehemiah Grew</author>
    <price>31.25</price>
  </book>
</library>
