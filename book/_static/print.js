// Makes a page ready for paper, and puts it back afterwards. The rules are in print.css.
(() => {
  // Tables and formulas shrink to the page's width. A table wider than this many times its
  // font size would fall below 6 points on A4, and gets a sheet on its side.
  const UPRIGHT_EMS = 84;
  // A table of more rows than this may run over the end of a page.
  const UNBROKEN_ROWS = 10;

  const root = document.documentElement;
  const all = (selector) => [...document.querySelectorAll(`.bd-article :is(${selector})`)];
  // The build names its paper. A reader picks one in the print dialog.
  const paper = root.classList.contains("for-paper") ? "A4" : "";
  const rules = document.querySelector('link[href*="/print.css"]');
  let undo = [];

  function setAttribute(element, name, value) {
    const put = (text) =>
      text === null ? element.removeAttribute(name) : element.setAttribute(name, text);
    const before = element.getAttribute(name);
    put(value);
    undo.push(() => put(before));
  }

  function addPageRules() {
    const quoted = (text) => `"${CSS.escape((text ?? "").replace(/\s+/g, " ").trim())}"`;
    const title = document.querySelector(".bd-article h1")?.cloneNode(true);
    title?.querySelector(".headerlink")?.remove();
    const version = document.querySelector(".extra_footer")?.textContent ?? "";
    const book = document.title.split(" — ").slice(1).pop();
    const style = document.createElement("style");
    style.textContent = `
      @page {
        size: ${paper || "auto"};
        @top-left { content: ${quoted(title?.textContent)} }
        @bottom-left { content: ${quoted(book ? `${book}. ${version}` : version)} }
      }
      @page wide { size: ${paper} landscape }`;
    document.head.append(style);
    undo.push(() => style.remove());
  }

  // A link to a file on this disk would be dead in the hands of a colleague, and so would a link
  // to a part of the page that is not printed.
  function replaceDeadLinks() {
    const published = document.querySelector('link[rel="canonical"]')?.href;
    for (const link of all("a[href]")) {
      const target = link.getAttribute("href");
      if (link.pathname === location.pathname && link.host === location.host) {
        const place = document.getElementById(decodeURIComponent(link.hash.slice(1)));
        setAttribute(link, "href", place && !place.closest(".ll-more") ? link.hash : null);
      } else if (link.protocol === "file:") {
        setAttribute(link, "href", published ? new URL(target, published).href : null);
      }
    }
  }

  // Records the least width of each table and formula, in units of its font size.
  function measure() {
    root.classList.add("measuring");
    if (paper) rules.sheet.media.mediaText = "all"; // the build's page has had no layout, and needs none for a screen
    document.querySelector("article")?.dispatchEvent(new Event("unfolded")); // for book.js
    const boxes = all("table, [display] > mjx-math");
    const ems = boxes.map(
      (box) => box.getBoundingClientRect().width / parseFloat(getComputedStyle(box).fontSize),
    );
    root.classList.remove("measuring");
    boxes.forEach((box, i) => {
      box.style.setProperty("--ems", Math.max(1, Math.ceil(ems[i])));
      if (box.rows) {
        box.toggleAttribute("data-wide", ems[i] > UPRIGHT_EMS);
        box.toggleAttribute("data-long", box.rows.length > UNBROKEN_ROWS);
      }
    });
  }

  // The cells listed in .ll-more are on the page already, in their tables.
  function unfold() {
    for (const folded of all("details:not([open], .ll-more)")) setAttribute(folded, "open", "");
  }

  if (paper) unfold(); // at once, so that the fonts of all the maths have time to load
  addEventListener("beforeprint", () => {
    setAttribute(root, "data-theme", "light");
    unfold();
    replaceDeadLinks();
    addPageRules();
    measure();
  });
  // Chromium applies the print rules only now, and they change the widths.
  if (!paper) matchMedia("print").addEventListener("change", (event) => event.matches && measure());
  addEventListener("afterprint", () => {
    undo.reverse().forEach((step) => step());
    undo = [];
  });
})();
