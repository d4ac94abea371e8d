// The little of the browser that the page uses. TypeScript's own "dom" library would change the globals of every
// project that imports tracelock, and JSR refuses it for that reason.

export interface PageEvent {
  key: string;
  ctrlKey: boolean;
  metaKey: boolean;
  altKey: boolean;
  target: Element;
  preventDefault(): void;
}

export interface Listenable {
  addEventListener(type: string, listener: (event: PageEvent) => void): void;
}

export interface Element extends Listenable {
  textContent: string;
  value: string;
  scrollTop: number;
  scrollLeft: number;
  dataset: Record<string, string>;
  style: { setProperty(name: string, value: string): void };
  firstElementChild: Element | null;
  lastElementChild: Element | null;
  previousElementSibling: Element | null;
  nextElementSibling: Element | null;
  getAttribute(name: string): string | null;
  setAttribute(name: string, value: string): void;
  removeAttribute(name: string): void;
  querySelector(selector: string): Element | null;
  querySelectorAll(selector: string): Iterable<Element>;
  getBoundingClientRect(): { left: number; right: number };
  matches(selector: string): boolean;
  append(...children: (Element | string)[]): void;
  before(...siblings: Element[]): void;
  after(...siblings: Element[]): void;
  replaceChildren(...children: (Element | string)[]): void;
  remove(): void;
  click(): void;
  focus(): void;
  blur(): void;
}

export interface Browser extends Listenable {
  document: {
    title: string;
    body: Element;
    documentElement: Element;
    createElement(tag: string): Element;
    createElementNS(namespace: string, tag: string): Element;
  };
  location: { hash: string; replace(address: string): void };
  matchMedia(query: string): { matches: boolean };
}
