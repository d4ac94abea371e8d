import { parse } from "node:path";

/**
 * What tracelock needs while it loads, and a child of Deno's has not been given. To revoke a path also revokes the
 * folders above it, so it is the top one that is lent.
 */
export function loansFor(
  flags: readonly string[],
  loadsConfig: boolean,
): { flag: string; permission: object }[] | undefined {
  const top = parse(process.execPath).root;
  const [read, write, sys] = [["read", "R"], ["write", "W"], ["sys", "S"]].map(([name, letter]) =>
    grantOf(flags, name!, letter!)
  );
  // The inspector is in no list that a flag can give, and a grant of all cannot be taken back in part.
  if (sys !== "all" && sys!.length > 0) return undefined;
  const path = (name: string, grant: Grant): { flag: string; permission: object }[] =>
    grant === "all" || grant.includes(top)
      ? []
      : [{ flag: `--allow-${name}=${top}`, permission: { name, path: top } }];
  return [
    ...path("read", read!),
    ...path("write", write!),
    ...sys === "all" ? [] : [{ flag: "--allow-sys", permission: { name: "sys" } }],
    // A configuration that was refused the environment would leave it denied for the program, or would prompt.
    ...loadsConfig && grantOf(flags, "env", "E").length === 0
      ? [{ flag: "--allow-env", permission: { name: "env" } }]
      : [],
  ];
}

type Grant = "all" | string[];

function grantOf(flags: readonly string[], name: string, letter: string): Grant {
  const items: string[] = [];
  let isNamed = false;
  for (const flag of flags) {
    const [, long, short = "", list] = /^(?:--allow-(\w+)|-([A-Za-z]+))(?:=(.*))?$/s.exec(flag) ?? [];
    if (long === "all" || short.includes("A")) return "all";
    if (long !== name && !short.includes(letter)) continue;
    isNamed = true;
    if (list && (long || short.endsWith(letter))) items.push(...list.split(","));
  }
  return isNamed && items.length === 0 ? "all" : items;
}
