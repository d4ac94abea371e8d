// Mermaid itself, in a browser page.

import { fileURLToPath } from "node:url";

/** Resolves to a function that draws a diagram and gives back its texts. It rejects what Mermaid cannot parse. */
export async function mermaidIn(browser) {
  const page = await browser.newPage();
  await page.addScriptTag({ path: fileURLToPath(import.meta.resolve("mermaid/dist/mermaid.min.js")) });
  return (source) =>
    page.evaluate(async (source) => {
      await mermaid.parse(source);
      document.body.innerHTML = (await mermaid.render("diagram", source)).svg;
      const textsOf = (selector) => [...document.querySelectorAll(selector)].map((text) => text.textContent);
      return {
        parties: [...new Set(textsOf("text.actor"))].sort(),
        messages: textsOf(".messageText"),
        blocks: textsOf(".labelText"),
        notes: textsOf(".noteText"),
      };
    }, source);
}
