/** A name in its parts: `static get` `Cart.size` in `POST /orders handler`. */
export interface Title {
  modifier?: string | undefined;
  /** Empty for an object that has no name. */
  path: string;
  within?: string | undefined;
}

export function spell({ modifier, path, within }: Title): string {
  return words(modifier, path, within && `in ${within}`);
}

export function words(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(" ");
}

/** Keys that are absent are passed over. */
export function member(holder: Title, ...keys: (string | false | undefined)[]): Title {
  let { path } = holder;
  for (const key of keys) if (key) path += path === "" || key.startsWith("[") ? key : `.${key}`;
  return { ...holder, path };
}

export function modified(title: Title, modifier: string): Title {
  return { ...title, modifier: words(title.modifier, modifier) };
}

/** The holder of whatever is declared in `qualifier`. A dot would read wrongly after a name of several words. */
export function inside(qualifier: string | undefined): Title {
  return qualifier?.includes(" ") ? { path: "", within: qualifier } : { path: qualifier ?? "" };
}
