import { labelProgram, UNKNOWN } from "./program.ts";
import { type ShellToken, tokenizeShell } from "./shell_tokens.ts";

export { labelProgram };

const ENV_OPTION_WITH_VALUE = /^(?:-[i0v]*[uCPa]|--unset|--chdir|--argv0)$/;
const ENV_SPLITS_STRING = /^(?:-[i0v]*S|--split-string)/;

/** The programs of a shell command with the operators between them, and none of their arguments. */
export function labelShellCommand(command: string | undefined): string {
  const pieces: string[] = [];
  let words: ShellToken[] = [];
  let canEnd = false;

  function endCommand(): void {
    const program = programOf(words);
    if (program) pieces.push(program);
    // A command that only assigns has no program, but `&&` needs something on its left.
    else if (words.length > 0) pieces.push("<assignment>");
    canEnd ||= words.length > 0;
    words = [];
  }

  for (const token of tokenizeShell(command ?? "")) {
    if (token.kind === "word" || token.kind === "assignment") {
      words.push(token);
      continue;
    }
    endCommand();
    const text = token.text === "\n" ? ";" : token.text;
    if (text === ")" && pieces.at(-1) === ";") pieces.pop();
    if (text !== ";" || canEnd) pieces.push(text);
    canEnd = /^(?:[)}]|fi|done)$/.test(text);
  }
  endCommand();
  if (pieces.at(-1) === ";") pieces.pop();
  return pieces.join(" ").replace(/ (?=[;)])|(?<=\() /g, "") || UNKNOWN;
}

function programOf(words: ShellToken[]): string | undefined {
  let isAfterEnv = false;
  for (let at = 0; at < words.length; at++) {
    const { kind, text } = words[at]!;
    if (isAfterEnv && ENV_SPLITS_STRING.test(text)) break;
    if (kind === "assignment") continue;
    if (isAfterEnv && /^-|=/.test(text)) {
      if (ENV_OPTION_WITH_VALUE.test(text)) at++;
      continue;
    }
    const program = labelProgram(text);
    if (program !== "env") return /[$=]/.test(program) || text.includes("=") ? UNKNOWN : program;
    isAfterEnv = true;
  }
  return isAfterEnv ? "env" : undefined;
}
