/* Typesets the maths, fits tables, results and formulas to the screen, and lets a reader enlarge
 * each figure. What lies in a closed fold waits until that is opened, so a long page loads quickly.
 *
 * It sets classes and variables, and book.css gives them their look, on screens only.
 */
(() => {
  "use strict";

  const SLACK = 1; // pixels by which a box may overflow through rounding
  const TABLE_SPARE = 12; // pixels allowed for borders, which do not shrink with the type
  const PHONE = matchMedia("(max-width: 600px)");
  const SMALLEST_RESULT = 0.82; // the least scale of a result's type, which is then about 10 pixels
  const SMALLEST_TABLE = 0.86; // the same for a table, about 11.5 pixels
  const SMALLEST_FORMULA = 0.7; // the same for a formula, about 12 pixels
  const LONG_FORMULA = 160; // pixels: a shorter one is never broken
  const MANY_SYMBOLS = 24; // stands in for that where a formula has no layout to measure
  const LONG_LINE = 36; // characters of code that fit the narrowest phone
  const ZOOM_STEP = 1.5;
  const MOST_ZOOM = 4; // times an image's own size
  const FRAMES = ".ll-scroll, .pst-scrollable-table-container, .table-frame";
  // The build asks for "?paper=A4" when it prints a PDF. Nothing is then fitted to the screen.
  const FOR_PAPER = new URLSearchParams(location.search).get("paper") === "A4";
  document.documentElement.classList.toggle("for-paper", FOR_PAPER);

  const all = (selector, root = document.querySelector("article")) => [
    ...root.querySelectorAll(selector),
  ];
  const FOLDED = "details:not([open]) > :not(summary)";
  const shown = (selector, root) => all(selector, root).filter((each) => !each.closest(FOLDED));
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const isTooWide = (box) => box.scrollWidth > box.clientWidth + SLACK;
  const isTooTall = (box) => box.scrollHeight > box.clientHeight + SLACK;
  const more = (count, noun) => `${count} more ${noun}${count === 1 ? "" : "s"}`;

  // Tables

  /** Give each of the library's own tables a frame to scroll in, after the notes that explain it. */
  function frameResults() {
    for (const table of all("table.dataframe")) {
      const frame = make("div", { className: "table-frame", role: "region" });
      frame.ariaLabel = table.previousElementSibling?.textContent || "Table";
      const key = [...table.parentElement.children].filter((p) => p.querySelector("p > small"));
      table.before(...key, frame);
      frame.append(table);
    }
  }

  /** Note each cell's column in a Markdown table, for when a phone shows it as a list. */
  function nameCells() {
    for (const table of all(".pst-scrollable-table-container > table:has(thead)")) {
      const heads = all("thead th", table).map((head) => head.textContent.trim());
      for (const cell of all("tbody td:not(:first-child)", table)) {
        const head = heads[cell.cellIndex];
        if (heads.length > 2 && head && !head.includes("\\(")) cell.dataset.head = head;
      }
    }
  }

  /** What a frame hides before it is scrolled, in words. */
  function hiddenPart(frame) {
    const { left, top } = frame.getBoundingClientRect();
    const right = left + frame.clientWidth - frame.scrollLeft + SLACK;
    const bottom = top + frame.clientHeight - frame.scrollTop + SLACK;
    const columns = all("thead th", frame).filter((th) => th.getBoundingClientRect().right > right);
    const rows = all("tbody tr", frame).filter((tr) => tr.getBoundingClientRect().bottom > bottom);
    const last = columns.at(-1);
    const name = last && !last.querySelector(".math") ? last.textContent.trim() : "";
    const ending = name && (columns.length > 1 ? `, up to “${name}”` : `, “${name}”`);
    const across = columns.length ? more(columns.length, "column") + ending : "the rest";
    const down = isTooTall(frame) && rows.length ? `; ↓ for ${more(rows.length, "row")}` : "";
    return `Scroll → for ${across}${down}.`;
  }

  /** Put a line above a box that scrolls, or with no text take it away. */
  function setCue(box, text) {
    const before = box.previousElementSibling;
    if (before?.classList.contains("scroll-cue")) before.remove();
    if (text) box.before(make("p", { className: "scroll-cue", textContent: text }));
    if (text) box.tabIndex = 0;
    else box.removeAttribute("tabindex");
  }

  /** A table that fits keeps its heads at the top of the page, and any other in its own frame. */
  function fitTables(root) {
    const frames = shown(FRAMES, root);
    for (const frame of frames) frame.classList.remove("fits", "stacked");
    const prose = frames.filter((frame) => frame.matches(".pst-scrollable-table-container"));
    for (const frame of PHONE.matches ? prose.filter(isTooWide) : []) frame.classList.add("stacked");
    const cut = shrink(frames, SMALLEST_TABLE, (frame) => frame.scrollWidth + TABLE_SPARE);
    for (const frame of cut) frame.style.removeProperty("--fit"); // smaller type would not help
    const cues = frames.map((frame) => (isTooWide(frame) ? hiddenPart(frame) : ""));
    frames.forEach((frame, index) => {
      frame.classList.toggle("fits", !cues[index]);
      setCue(frame, cues[index]);
    });
  }

  // Results and formulas

  /** Scale each box's type down until it fits, but not below `least`. Returns those still cut. */
  function shrink(boxes, least, contentWidth) {
    for (const box of boxes) box.style.removeProperty("--fit");
    const scales = boxes.map((box) => {
      if (!isTooWide(box)) return 1;
      const { paddingLeft, paddingRight } = getComputedStyle(box);
      const room = box.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight);
      return Math.max(least, (room - 2 * SLACK) / contentWidth(box));
    });
    boxes.forEach((box, index) => scales[index] < 1 && box.style.setProperty("--fit", scales[index]));
    return boxes.filter(isTooWide);
  }

  function textWidth(box) {
    const range = document.createRange();
    range.selectNodeContents(box);
    return range.getBoundingClientRect().width;
  }

  /** How many of a text's lines are spaced into at least so many columns. */
  function linesInColumns(text, columns) {
    return text.split("\n").filter((line) => line.trim().split(/ {2,}/).length >= columns).length;
  }

  /** Lined-up results get smaller type. If that is not enough they wrap, unless they are a table. */
  function fitResults(root) {
    const results = shown(".cell_output .output > .highlight > pre", root).filter(
      (pre) => linesInColumns(pre.textContent, 2) > 0,
    );
    for (const pre of results) pre.classList.add("lined-up");
    const cut = shrink(results, SMALLEST_RESULT, textWidth);
    for (const pre of results) {
      const wraps = cut.includes(pre) && linesInColumns(pre.textContent, 3) < 2;
      pre.classList.toggle("lined-up", !wraps);
      if (wraps) pre.style.removeProperty("--fit");
      setCue(pre, cut.includes(pre) && !wraps ? "Scroll → for the rest of this result." : "");
    }
  }

  /** Make each long line of code a box of its own, so that it wraps beyond its own indent. */
  function indentWrappedLines() {
    for (const pre of all("div:not(.output) > .highlight > pre, .ll pre")) {
      const lines = [[]];
      for (const node of [...pre.childNodes]) {
        const parts = node instanceof Text ? node.data.split(/(\n)/).filter(Boolean) : [node];
        for (const part of parts) {
          if (part === "\n") lines.push([]);
          else lines.at(-1).push(part);
        }
      }
      const boxes = lines.map((parts) => {
        const line = make("span");
        line.append(...parts);
        const text = line.textContent;
        if (text.length > LONG_LINE && !text.includes("\n")) {
          line.className = "long-line";
          line.style.setProperty("--indent", text.search(/\S|$/));
        }
        return line;
      });
      pre.replaceChildren(...boxes.flatMap((line, index) => (index ? ["\n", line] : [line])));
    }
  }

  /** Gather symbols into runs, starting one where `isStart(symbol, before, bracketed)` says. */
  function runs(symbols, isStart) {
    const found = [];
    let depth = 0;
    symbols.forEach((symbol, index) => {
      if (!index || isStart(symbol, symbols[index - 1], depth > 0)) found.push([]);
      found.at(-1).push(symbol);
      depth += symbol.matches(OPENING) - symbol.matches(CLOSING);
    });
    return found;
  }

  // MathJax 3 breaks no lines. It names a character by its code, and marks a relation with
  // space 4 and an operator with space 3.
  const OPENING = "mjx-mo:has(> :is(.mjx-c28, .mjx-c5B, .mjx-c7B))";
  const CLOSING = "mjx-mo:has(> :is(.mjx-c29, .mjx-c5D, .mjx-c7D))";
  const isQuad = (node) => parseFloat(node.querySelector(":scope > mjx-mspace")?.style.width) >= 1;
  /** Where a formula may break, best place first. */
  const BREAKS = [
    (_, before) => before.children.length === 1 && isQuad(before),
    (symbol, _, bracketed) => !bracketed && symbol.matches('mjx-mo[space="4"]'),
    (symbol, _, bracketed) => !bracketed && symbol.matches('mjx-mo[space="3"]'),
    (symbol) => symbol.matches('mjx-mo[space="3"]'),
  ];

  /** Nest a formula's symbols in boxes, so that a line breaks between the largest that fit. */
  function nest(nodes, [isStart, ...lesser]) {
    if (!isStart) return nodes;
    return runs(nodes, isStart).map((run) => {
      const piece = make("span", { className: lesser.length ? "formula-part" : "formula-term" });
      piece.append(...nest(run, lesser));
      return piece;
    });
  }

  function allowBreaks(root) {
    const whole = shown("mjx-math:not(.formula-part)", root);
    const isLong = (math) =>
      FOR_PAPER ? all("mjx-c", math).length > MANY_SYMBOLS : math.offsetWidth > LONG_FORMULA;
    for (let row of whole.filter(isLong)) {
      if (row.querySelector("mjx-mtable")) continue; // it has lines of its own
      row.classList.add("formula-part");
      while (row.children.length === 1 && row.firstChild.matches("mjx-mstyle, mjx-texatom")) {
        row = row.firstChild;
        row.classList.add("formula-part");
      }
      row.append(...nest([...row.children], BREAKS));
    }
  }

  function fitFormulas(root) {
    const boxes = shown("div.math > mjx-container, span.math:has(.formula-part, mjx-mtable)", root);
    const cut = shrink(boxes, SMALLEST_FORMULA, (box) => box.scrollWidth);
    // All are measured before any is changed, or the page would be laid out again for each.
    const lines = shown(".ll-line", root);
    cut.push(...lines.filter(isTooWide));
    for (const box of [...boxes.filter((each) => each.matches("mjx-container")), ...lines]) {
      setCue(box, cut.includes(box) ? "Scroll → for the rest of this formula." : "");
    }
  }

  function fit(root) {
    const bar = document.querySelector(".bd-header-article");
    document.documentElement.style.setProperty("--bar-height", `${bar?.offsetHeight ?? 0}px`);
    allowBreaks(root);
    fitTables(root);
    fitResults(root);
    fitFormulas(root);
  }

  const untypeset = (root) => shown(".math", root).filter((math) => !math.querySelector("mjx-container"));

  /** MathJax would measure the text round each formula, but none is laid out until it is printed. */
  function typesetUnseen() {
    const { document: page, output } = MathJax.startup;
    const sample = document.body.appendChild(make("p"));
    const metrics = output.getMetricsFor(sample, false);
    sample.remove();
    output.getMetrics = () => {
      for (const math of page.math) math.metrics = metrics;
    };
    Object.assign(page.options, { enableAssistiveMml: false, enableMenu: false }); // no PDF has them
  }

  /** Typeset and fit what is not folded away, after any such work that is under way. */
  function prepare(root) {
    const article = document.querySelector("article");
    MathJax.startup.promise = MathJax.startup.promise.then(async () => {
      const maths = untypeset(root);
      if (FOR_PAPER) typesetUnseen();
      if (maths.length) await MathJax.typesetPromise(maths);
      if (FOR_PAPER) return Promise.allSettled([...document.fonts].map((font) => font.load()));
      await document.fonts.ready;
      fit(article.contains(root) ? root : article);
      article.classList.add("fitted");
      article.dispatchEvent(new Event("fitted"));
    });
  }

  // Figures

  /** Show an image in a dialog, where it can be zoomed and scrolled. */
  function enlarge(image) {
    const large = make("img", { src: image.currentSrc, alt: image.alt });
    const view = make("div", { className: "enlarged-view", tabIndex: 0, role: "region" });
    const dialog = make("dialog", { className: "enlarged", ariaLabel: "Enlarged figure" });
    view.ariaLabel = "The figure. The arrow keys move it";
    const zoom = (factor) => {
      const least = Math.min(view.clientWidth, image.clientWidth);
      const width = Math.min(large.clientWidth * factor, MOST_ZOOM * image.naturalWidth);
      large.style.width = `${Math.max(width, least)}px`;
    };
    const actions = {
      "Zoom out": () => zoom(1 / ZOOM_STEP),
      "Zoom in": () => zoom(ZOOM_STEP),
      Close: () => dialog.close(),
    };
    const bar = make("div", { className: "enlarged-bar" });
    for (const [textContent, onclick] of Object.entries(actions)) {
      bar.append(make("button", { type: "button", textContent, onclick }));
    }
    large.style.width = `${Math.max(image.naturalWidth, ZOOM_STEP * image.clientWidth)}px`;
    view.append(large);
    dialog.append(bar, view);
    // Sphinx takes Escape from the document, which would keep the dialog open.
    dialog.addEventListener("keydown", (event) => event.stopPropagation());
    dialog.addEventListener("close", () => dialog.remove());
    document.body.append(dialog);
    dialog.showModal();
    view.focus();
  }

  function offerEnlargement() {
    // An image that links elsewhere, such as a badge, is no figure.
    for (const image of all("img:not(a:not(.image-reference) img)")) {
      const button = make("button", { type: "button", className: "enlarge" });
      button.textContent = "Enlarge";
      button.ariaLabel = `Enlarge the figure: ${image.alt}`;
      (image.closest("a") ?? image).after(button);
      image.classList.add("enlargeable");
      for (const control of [image, button]) {
        control.addEventListener("click", (event) => {
          event.preventDefault();
          button.focus({ preventScroll: true }); // a dialog hands the focus back when it closes
          enlarge(image);
        });
      }
    }
  }

  // The page

  /** Close a drawer when one of its links is followed, as it covers the place linked to. */
  function closeDrawers() {
    for (const drawer of all("dialog[id$='-sidebar-modal']", document)) {
      drawer.addEventListener("click", (event) => event.target.closest("a[href]") && drawer.close());
    }
  }

  function keepFitted(article) {
    let width = article.clientWidth;
    new ResizeObserver(() => {
      if (FOR_PAPER || article.clientWidth === width) return;
      width = article.clientWidth;
      requestAnimationFrame(() => fit(article));
    }).observe(article);
    article.addEventListener("toggle", ({ target }) => target.open && prepare(target), true);
    // print.js has opened the folds, and the browser will not wait for a promise.
    article.addEventListener("unfolded", () => {
      const maths = untypeset(article);
      if (maths.length) MathJax.typeset(maths);
      allowBreaks(article);
    });
  }

  document.addEventListener("DOMContentLoaded", () => {
    const article = document.querySelector("article");
    if (!article) return;
    frameResults();
    if (!FOR_PAPER) {
      closeDrawers();
      offerEnlargement();
      nameCells();
      indentWrappedLines();
    }
    prepare(document.body);
    keepFitted(article);
  });
})();
