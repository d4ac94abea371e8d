import type { Sentence } from "../../wording.ts";
import type { Browser, Element } from "./browser.ts";

/** A string becomes a text node, never markup. */
export type Child = Element | string | false | undefined;
export type Attributes = Record<string, string | number>;

export function browser(): Browser {
  return globalThis as unknown as Browser;
}

/** @param selector A tag and its classes: `span.name.long`. */
export function h(selector: string, ...children: Child[]): Element {
  const [tag, ...classes] = selector.split(".");
  const element = browser().document.createElement(tag!);
  if (classes.length > 0) element.setAttribute("class", classes.join(" "));
  return fill(element, children);
}

export function svg(tag: string, attributes: Attributes, ...children: Child[]): Element {
  return fill(
    set(browser().document.createElementNS("http://www.w3.org/2000/svg", tag), attributes),
    children,
  );
}

export function fill(element: Element, children: Child[]): Element {
  element.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
  return element;
}

export function set(element: Element, attributes: Attributes): Element {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

export function button(selector: string, onClick: () => void, ...children: Child[]): Element {
  const element = h(`button${selector}`, ...children);
  element.addEventListener("click", onClick);
  return element;
}

export function formatted(count: number): string {
  return count.toLocaleString("en-US");
}

export function testCount(count: number): string {
  return `${formatted(count)} ${count === 1 ? "test" : "tests"}`;
}

export function prose(sentence: Sentence): Child[] {
  return sentence.map((part, index) => index % 2 === 1 ? h("code", part) : part);
}

/** A list that puts only its first items in the document, and more on request. */
export function pagedList<Item>(
  selector: string,
  items: Item[],
  first: number,
  render: (item: Item) => Element,
): Element {
  const list = h(`ul${selector}`);
  const addFrom = (start: number, count: number): Element[] => {
    const added = items.slice(start, start + count).map(render);
    list.append(...added.map((element) => h("li", element)));
    const left = items.length - start - count;
    const more: Element = h(
      "li",
      button(".more", () => {
        more.remove();
        addFrom(start + count, 100)[0]!.focus();
      }, left > 100 ? `Show 100 more of ${formatted(left)}` : `Show ${left} more`),
    );
    if (left > 0) list.append(more);
    return added;
  };
  addFrom(0, first);
  return list;
}
