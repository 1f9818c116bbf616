// The part of the DOM that the page uses. TypeScript's own DOM library is global: it would change the types
// of fetch and of streams for all the Node code in the package.

export interface PageElement {
  className: string;
  hidden: boolean;
  tabIndex: number;
  textContent: string;
  value: string;
  addEventListener(type: string, listener: (event: PageEvent) => void): void;
  append(...children: (PageElement | string)[]): void;
  focus(): void;
  replaceChildren(...children: (PageElement | string)[]): void;
  requestSubmit(): void;
  setAttribute(name: string, value: string): void;
}

export interface PageEvent {
  readonly key?: string;
  readonly ctrlKey?: boolean;
  readonly metaKey?: boolean;
  preventDefault(): void;
}

export interface PageDocument {
  readonly location: { readonly origin: string; readonly pathname: string };
  createElement(tag: string): PageElement;
  getElementById(id: string): PageElement;
}
