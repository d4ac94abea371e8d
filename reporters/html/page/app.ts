// Puts the page together, and answers the address bar, the search box and the keyboard.

import type { PageData } from "../page_data.ts";
import type { Element, PageEvent } from "./browser.ts";
import { emptyView } from "./detail.ts";
import { scrollToChanges } from "./diagram.ts";
import { browser, button, fill, h, prose, set } from "./dom.ts";
import { search, shelfView, shelvesOf } from "./sidebar.ts";

export function start(): void {
  const { document, location } = browser();
  const data: PageData = JSON.parse(document.body.querySelector("#data")!.textContent);
  const shelves = shelvesOf(data);
  const items = new Map(shelves.flatMap(({ items }) => items).map((item) => [item.hash, item]));
  const home = shelves.find(({ id, isPassedOver }) => id !== "matched" && !isPassedOver)?.items[0];
  const main = set(h("main"), { tabindex: -1 });
  const nav = set(h("nav"), { "aria-label": "Causes and tests" });
  const query = set(h("input"), {
    type: "search",
    placeholder: "Search tests, files and changes",
    "aria-label": "Search",
  });
  const caveats = data.caveats.length > 0
    && h("div.caveats", ...data.caveats.map((caveat) => h("p", ...prose(caveat))));
  let current: string | undefined;

  function markCurrent(): void {
    for (const link of nav.querySelectorAll("a")) {
      set(link, { "aria-current": String(link.getAttribute("href") === current) });
    }
  }

  function showItem(): void {
    const item = items.get(location.hash) ?? home;
    if (item && item.hash === current) return;
    current = item?.hash;
    fill(main, [caveats, h("article", ...item?.view() ?? emptyView(data))]).scrollTop = 0;
    scrollToChanges(main);
    markCurrent();
  }

  function showShelves(): void {
    const found = search(shelves, query.value);
    const nothing = query.value !== "" && found.length === 0
      && set(h("p.nothing", "Nothing matches."), { role: "status" });
    fill(nav, [...found.map((shelf) => shelfView(shelf, found !== shelves)), nothing]);
    markCurrent();
  }

  function go(link: Element | undefined): void {
    if (!link) return;
    // Stepping through a list should not fill the history.
    location.replace(link.getAttribute("href")!);
    showItem();
    link.focus();
  }

  function step(by: 1 | -1): void {
    const stops = (): Element[] => [...nav.querySelectorAll("[open] a, [open] .more")];
    const next = stops().findIndex((stop) => stop.getAttribute("href") === current) + by;
    if (stops()[next]?.matches(".more")) stops()[next]!.click();
    go(stops().slice(0, next + 1).findLast((stop) => stop.matches("a")));
  }

  function clearSearch(): void {
    query.value = "";
    query.blur();
    showShelves();
  }

  function onKey(event: PageEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const openFirst = (): void => go(nav.querySelector("[open] a") ?? undefined);
    const actions: Record<string, () => unknown> = event.target === query
      ? { Enter: openFirst, ArrowDown: openFirst, Escape: clearSearch }
      : {
        "/": () => query.focus(),
        j: () => step(1),
        k: () => step(-1),
        c: () => main.querySelector("[role=treeitem][tabindex='0']")?.focus(),
        t: toggleTheme,
        Escape: clearSearch,
      };
    if (!actions[event.key]) return;
    event.preventDefault();
    actions[event.key]!();
  }

  document.title = `${data.headline} · ${data.project} · tracelock`;
  fill(document.body, [headerOf(data), items.size > 0 && h("aside", query, nav, keyHelp()), main]);
  query.addEventListener("input", showShelves);
  browser().addEventListener("hashchange", showItem);
  browser().addEventListener("keydown", onKey);
  showShelves();
  showItem();
}

export function headerOf(
  { project, headline, ok, hasNotices, impacts, base, acceptCommand, violations }: PageData,
): Element {
  const heading = !ok ? "h1.bad" : hasNotices ? "h1.good.doubtful" : "h1.good";
  return h(
    "header",
    h("p.brand", h("b", "tracelock"), " ", h("span", project)),
    h("div.verdict", h(heading, headline), !!impacts && h("span.impacts", impacts)),
    base && h("p.accept", ...prose(base)),
    !!acceptCommand
      && h(
        "p.accept",
        violations.length > 0 ? "For the other changes, run " : "If intended, run ",
        h("code", acceptCommand),
      ),
    set(button(".theme", toggleTheme), {
      "aria-label": "Switch between light and dark",
      title: "Light or dark",
    }),
  );
}

export function keyHelp(): Element {
  const keys = [["/", "search"], ["j k", "move"], ["c", "calls"], ["t", "theme"]] as const;
  return h(
    "p.keys",
    ...keys.map(([keys, job]) => h("span", ...keys.split(" ").map((key) => h("kbd", key)), job)),
  );
}

export function toggleTheme(): void {
  const { dataset } = browser().document.documentElement;
  const isDark = dataset.theme
    ? dataset.theme === "dark"
    : browser().matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}
