/**
 * Adds to a list that may not exist yet. Most of the recorder's stay at one item, and are kept until the test ends:
 * an empty array would grow room for seventeen.
 */
export function added<T>(list: T[] | undefined, item: T): T[] {
  if (!list) return [item];
  list[list.length] = item;
  return list;
}
