export async function load(file: string): Promise<string[]> {
  return (await Deno.readTextFile(file)).split("\n").filter(Boolean);
}

export async function backUp(file: string): Promise<void> {
  await Deno.copyFile(file, `${file}.bak`);
}

export async function save(file: string, items: string[]): Promise<void> {
  await Deno.writeTextFile(file, `${items.join("\n")}\n`);
}
