import fc from "fast-check";
import assert from "node:assert/strict";
import { labelProgram, labelShellCommand } from "../../src/labels/shell.ts";

Deno.test("a program is named without its folder", () => {
  for (const [path, label] of [
    ["/usr/bin/git", "git"],
    [String.raw`C:\Program Files\Git\git.EXE`, "git"],
    ["/tmp/build-9f86d081", "build-<id>"],
    ["curl -u ann:a/secret", "curl"],
    ["cat /etc/secret", "cat"],
    ["", "<program>"],
    [undefined, "<program>"],
  ]) assert.equal(labelProgram(path), label);
});

Deno.test("a shell command is its programs and operators", () => {
  const cases = [
    ["git log|grep 'a|b'&&rm \"c;d\" e\\;f", "git | grep && rm"],
    ["a || b &\nc;\n\nd |\n e;", "a || b & c; d | e"],
    ["(TOKEN=secret true)", "(true)"],
    ["(cd a; make\n) > out; ls", "(cd; make); ls"],
    ["TOKEN=$(echo secret) true", "true"],
    ["A=`echo a; secret` B=\"$(echo \")\"; secret)\" C=${D:-a secret} E=(a secret) F=$'\\' secret' ls", "ls"],
    ["A=secret && ls", "<assignment> && ls"],
    ["/usr/bin/env -i -u secret A=secret 'B=a secret' node a.js", "node"],
    ["env -S 'A=secret node' secret", "env"],
    ["env | sort", "env | sort"],
    ["2>secret <secret cat 2>&1 &>secret <<<secret >|secret", "cat"],
    ["diff <(secret) >(secret; secret) | less", "diff | less"],
    ["cat <<'A' <<-B | wc\nsecret\n\tA\nA\nsecret\n\tB\nls", "cat | wc; ls"],
    ["ls a#b # ; secret\npwd \\\n secret", "ls; pwd"],
    ["\"$HOME/my tools/\"bu'il'd secret", "build"],
    ["$CMD secret; $(secret) secret", "<program>; <program>"],
    [String.raw`C:\tools\git.exe status && "C:\Program Files\node.exe" a`, "git && node"],
    ["if [[ a && secret ]]; then ! b; else { c; }; fi", "if [[; then ! b; else { c; }; fi"],
    ["for a in secret; do b; done", "for; do b; done"],
    ["A=$(case a in b) c;; secret) d;; esac) ls; case a in secret|b) c;; esac; pwd", "ls; case; pwd"],
    ["((a || secret)) && echo $((1 << 2))\nls", "<program> && echo; ls"],
    ["echo 'open; secret", "echo"],
    ["# nothing", "<program>"],
    [undefined, "<program>"],
  ];
  assert.deepEqual(cases.map(([command]) => labelShellCommand(command)), cases.map(([, label]) => label));
});

const syntax = fc.string({ unit: fc.constantFrom(..."a='\"`\\$(){}<>|&;#\n "), size: "medium" });

Deno.test("no quoted value shows, whatever is in it", () => {
  fc.assert(fc.property(syntax, (value) => {
    for (const quoted of [`'${value.replaceAll("'", "'\\''")}'`, `"${value.replace(/["`$\\]/g, "\\$&")}"`]) {
      assert.equal(labelShellCommand(`A=${quoted} git $(echo ${quoted}) ${quoted} | wc`), "git | wc");
    }
  }));
});

Deno.test("a malformed command has a label on one line", () => {
  fc.assert(fc.property(syntax, (command) => /^.+$/.test(labelShellCommand(command))), { numRuns: 2000 });
});
