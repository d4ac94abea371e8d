import { backUp, load, save } from "./store.ts";

export async function finish(file: string, number: number): Promise<void> {
  const items = await load(file);
  await backUp(file);
  await save(file, items.toSpliced(number - 1, 1));
}

export async function list(file: string): Promise<string> {
  return (await load(file)).map(numbered).join("\n");
}

function numbered(item: string, index: number): string {
  return `${index + 1}. ${item}`;
}
