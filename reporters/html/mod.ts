import { createHash } from "node:crypto";
import type { Reporter } from "../kit.ts";
import { pack } from "./pack.ts";
import type { PageData } from "./page_data.ts";
import { pageScript } from "./script.ts";
import { STYLE } from "./style.ts";

/** Writes the run as one page that works offline: causes, call trees before and after, diagrams and sources. */
export const html: Reporter = {
  name: "html",
  defaultPath: ".tracelock/report.html",
  onRun(report, output): void {
    output.write(pageOf(pack(report, output)));
  },
};

/** The user's text is only ever in the data, from which the script makes text nodes. */
function pageOf(data: PageData): string {
  // A browser takes the hash after it has turned every line end into a line feed.
  const script = pageScript().replaceAll("\r\n", "\n");
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(STYLE)}`,
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>tracelock</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
</head>
<body>
<p class="empty">tracelock: ${data.headline}. The rest of this report needs JavaScript; save it and open it in a browser.</p>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script type="module">${script}</script>
</body>
</html>
`;
}

function hashOf(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}
