// The search page. lifelib/site/search.py writes SEARCH_PLACES; Sphinx gives Stemmer and stopwords.
"use strict";

(() => {
  const INDEX_VERSION = 1;
  const RESULTS_AT_A_TIME = 20;
  const SNIPPET = { before: 10, length: 36 }; // in words
  const SHORTEST_PREFIX = 3; // a shorter term must match a whole word
  // What a term scores, by where it is found. The start of a word scores a share of that.
  const SCORE = { title: 10, printed: 8, page: 5, text: 2, code: 1, prefixShare: 0.4 };
  // For being the very item or title that was asked for, and for having all the terms together.
  const BONUS = { item: 100, title: 10, page: 10, together: 4 };

  const MATHS = /⟦([^⟧]*)⟧/g;
  const KINDS = { tab: "table", fig: "figure", eq: "equation", eqn: "equation", prop: "proposition" };
  const ITEM = String.raw`\b(table|tab|figure|fig|equation|eqn?|proposition|prop|algorithm|theorem)s?` +
    String.raw`(?:[\s.(-]*(\d+(?:\.\d+)*[a-z]?)|\s([a-z]))\b`;
  const NUMBER = String.raw`((?<![\p{L}\d)])-)?(\d+(?:\.\d+)*|(?<![\p{L}\d.])\.\d+)`;
  const TERM = new RegExp(String.raw`${ITEM}|${NUMBER}|\p{L}+`, "gu");
  const UNACCENTED = { ı: "i", ł: "l", ø: "o", đ: "d", ß: "ss", æ: "ae", œ: "oe" };

  // Terms

  const stemmer = new Stemmer();
  const stems = new Map();

  function stem(word) {
    if (!stems.has(word)) stems.set(word, stemmer.stemWord(word));
    return stems.get(word);
  }

  /** Text with no capitals, accents or separators of thousands, and one kind of minus sign. */
  function fold(text) {
    return text
      .normalize("NFKD")
      .toLowerCase()
      .replace(/\p{M}/gu, "")
      .replace(/[ıłøđßæœ]/g, (letter) => UNACCENTED[letter])
      .replace(/[−‐‒–—]/g, "-")
      .replace(/(?<=\d),(?=\d{3}\b)/g, "");
  }

  /** The words, signed numbers and items (as "table 6") of a text. Maths gives only numbers. */
  function terms(text) {
    const plain = text.replace(MATHS, (_, latex) => ` ${latex.replace(/[^\d.-]+/g, " ")} `);
    return [...fold(plain).matchAll(TERM)].map(([word, kind, label, letter, sign, number]) => {
      if (kind) return `${KINDS[kind] ?? kind} ${label ?? letter}`;
      return number ? (sign ?? "") + number.replace(/^\./, "0.") : word;
    });
  }

  const isItem = (term) => term.includes(" ");

  /** All that finds a text: its terms, their stems, the parts of items, and unsigned numbers. */
  function keys(text) {
    const found = terms(text).flatMap((term) => [term, ...term.split(" ")]);
    return new Set(found.flatMap((term) => [term, stem(term), term.replace(/^-/, "")]));
  }

  /** 1 if a term is among the keys, less if it only starts one, and otherwise 0. */
  function match(term, found) {
    if (found.has(term) || found.has(stem(term))) return 1;
    const mayGoOn = term.length >= SHORTEST_PREFIX && !isItem(term) && !/^-?\d+$/.test(term);
    return mayGoOn && [...found].some((key) => key.startsWith(term)) ? SCORE.prefixShare : 0;
  }

  // Ranking

  /** A place as a result with its score and its best excerpt, or null if it lacks a term. */
  function assess(query, place, page) {
    const isPage = place === page.places[0];
    const title = keys(isPage ? `${place.title} ${page.names}` : place.title);
    const code = keys(place.code);
    const excerpts = place.excerpts.map((excerpt) => {
      const text = keys(excerpt.text);
      const printed = keys(excerpt.printed ?? "");
      const score = (term) =>
        Math.max(SCORE.text * match(term, text), /\d/.test(term) * SCORE.printed * match(term, printed));
      return { excerpt, scores: query.map(score) };
    });
    const inTitle = query.map((term) => SCORE.title * match(term, title));
    const inPage = query.map((term) => SCORE.page * match(term, page.keys));
    const own = query.map((term, i) =>
      Math.max(inTitle[i], SCORE.code * match(term, code), ...excerpts.map((p) => p.scores[i])),
    );
    if (!own.some(Boolean) || !query.every((_, i) => own[i] || inPage[i])) return null;

    const isNamed = query.map((_, i) => Boolean(inTitle[i] || inPage[i]));
    const worth = ({ scores }) => sum(scores.filter((_, i) => !isNamed[i]));
    const best = excerpts.reduce((a, b) => (worth(b) > worth(a) ? b : a), excerpts[0]);
    const named = terms(place.title).filter((term) => !stopwords.includes(term));
    const asked = named.filter((term) => query.some((given) => stem(given) === stem(term)));
    const score =
      sum(own.map((points, i) => Math.max(points, inPage[i]))) +
      Math.log10(1 + excerpts.filter(({ scores }) => scores.every(Boolean)).length) +
      BONUS.together * query.every((_, i) => isNamed[i] || best?.scores[i] > 0) +
      BONUS.page * (isPage && inTitle.every(Boolean)) +
      (BONUS.title * asked.length) / (named.length || 1) +
      BONUS.item * (named.length === 1 && asked.some(isItem));
    const cell = best && worth(best) ? best.excerpt.cell : undefined;
    const byName = isPage && excerpts.find(({ scores }) => scores.every(Boolean));
    return { page, place, score, cell, text: (byName || best)?.excerpt.text ?? "" };
  }

  const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

  function search(query) {
    return SEARCH_PLACES.pages
      .map((page) => ({ ...page, keys: keys(`${page.places[0].title} ${page.names}`) }))
      .flatMap((page) => page.places.map((place) => assess(query, place, page)))
      .filter(Boolean)
      .sort((a, b) => b.score - a.score);
  }

  // Display

  function element(name, properties, ...children) {
    const made = Object.assign(document.createElement(name), properties);
    made.append(...children);
    return made;
  }

  /** Text as nodes, with its maths ready for MathJax. */
  function rich(text) {
    return text
      .split(MATHS)
      .map((part, i) =>
        i % 2
          ? element("span", { className: "math" }, `\\(${part}\\)`)
          : element("span", { className: "mathjax_ignore" }, part),
      );
  }

  /** The words around the first match, with the matches marked. No formula is cut. */
  function snippet(text, query) {
    const words = text.match(/(?:⟦[^⟧]*⟧|\S)+/g) ?? [];
    const hits = words.map((word) => query.some((term) => match(term, keys(word))));
    const latest = words.length - SNIPPET.length;
    const start = Math.max(0, Math.min(hits.indexOf(true) - SNIPPET.before, latest));
    const end = start + SNIPPET.length;
    const shown = words
      .slice(start, end)
      .flatMap((word, i) => [element(hits[start + i] ? "mark" : "span", {}, ...rich(word)), " "]);
    return element("p", {}, start ? "… " : "", ...shown, end < words.length ? "…" : "");
  }

  function listItem({ page, place, cell, text }, query) {
    const [top] = page.places;
    const href = `${page.address}${cell === undefined ? "" : `?cell=${cell}`}#${place.anchor}`;
    const link = element("a", { href: place === top ? page.address : href }, ...rich(place.title));
    const home = place === top ? [] : [" ", element("small", {}, ...rich(top.title))];
    return element("li", {}, link, ...home, snippet(text, query));
  }

  function show(typed) {
    const [status, list, more] = document.getElementById("search-results").children;
    if (SEARCH_PLACES.version !== INDEX_VERSION) {
      status.textContent = "The search index is from another version of this site. Reload the page.";
      return;
    }
    const all = [...new Set(terms(typed))];
    const telling = all.filter((term) => !stopwords.includes(term));
    const query = telling.length ? telling : all;
    const results = search(query);
    const count = results.length === 1 ? "1 result" : `${results.length || "No"} results`;
    status.replaceChildren(element("span", { className: "mathjax_ignore" }, `${count} for “${typed}”.`));
    more.onclick = () => {
      const items = results.splice(0, RESULTS_AT_A_TIME).map((result) => listItem(result, query));
      list.append(...items);
      more.hidden = !results.length;
      MathJax.startup.promise = MathJax.startup.promise.then(() => MathJax.typesetPromise(items));
    };
    more.onclick();
  }

  addEventListener("load", () => {
    const typed = new URLSearchParams(location.search).get("q")?.trim() ?? "";
    for (const field of document.querySelectorAll("input[name=q]")) field.value = typed;
    if (typed) show(typed);
    else document.querySelector(".bd-search-container input").focus();
  });
})();
