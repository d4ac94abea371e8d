const MOST_REMEMBERED = 500;
const LONGEST_REMEMBERED = 4096;

/** Keeps the latest results of `read`. A program sends the same few statements and requests over and over. */
export function remembering<T>(read: (text: string) => T): (text: string) => T {
  const recent = new Map<string, T>();
  return (text) => {
    let result = recent.get(text);
    if (result !== undefined) return result;
    result = read(text);
    if (recent.size >= MOST_REMEMBERED) recent.clear();
    if (text.length <= LONGEST_REMEMBERED) recent.set(text, result);
    return result;
  };
}
