"use strict";
// Crawled text enters the page only as text nodes. Only one screenful of rows
// is in the document at a time, which keeps any size of site quick.

const PAGE_SIZE = 50;
const byId = (id) => document.getElementById(id);
const rows = JSON.parse(byId("data").textContent);
const { a: nameA, b: nameB } = byId("data").dataset;
rows.forEach((row, rank) => {
  row.rank = rank;
  row.links = (row.lost?.n ?? 0) + (row.gained?.n ?? 0);
});

const filters = new Map([
  ["all", () => true],
  ["foreign", (row) => row.history === "foreign"],
  ["stale", (row) => row.history === "stale"],
  ...["changed", "removed", "added", "unchecked", "same"].map((status) => [status, (row) => row.s === status]),
  ["moved", (row) => row.a && row.b && row.a !== row.b],
  ["derived", (row) => row.derived],
  ["new hosts", (row) => row.hosts],
  ["links differ", (row) => row.links > 0],
]);
const view = { filter: "all", sort: "rank", descending: false, start: 0, shown: rows, open: new Set() };

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter(Boolean));
  return node;
}

function button(className, onClick, ...children) {
  const node = element("button", className, ...children);
  node.type = "button";
  if (onClick) node.addEventListener("click", onClick);
  return node;
}

const number = (n) => n.toLocaleString("en-US");
const percent = (x) => (x > 0 && x < 1 ? Math.min(Math.max(Math.round(100 * x), 1), 99) : 100 * x) + "%";

// The table

function select() {
  const words = byId("search").value.toLowerCase().replace(/^\/+/, "").split(/\s+/).filter(Boolean);
  const text = (row) => (row.text ??= [row.a, row.b, row.ta, row.tb, row.hosts].join("\n").toLowerCase());
  const key = (row) => (view.sort === "sim" && row.a && row.b ? row.sim ?? 0 : row[view.sort]);
  const order = (x, y) => {
    const [p, q] = [key(x), key(y)];
    if (p === undefined || q === undefined) return (p === undefined) - (q === undefined);
    return ((p > q) - (p < q)) * (view.descending ? -1 : 1);
  };
  view.shown = rows.filter(filters.get(view.filter)).filter((row) => words.every((word) => text(row).includes(word))).sort(order);
  view.start = 0;
  draw();
}

function draw() {
  const { start, shown } = view;
  const end = Math.min(start + PAGE_SIZE, shown.length);
  byId("rows").replaceChildren(...shown.slice(start, end).flatMap((row) => (view.open.has(row) ? [tableRow(row), detail(row)] : tableRow(row))));
  byId("position").textContent = shown.length ? `${number(start + 1)}–${number(end)} of ${number(shown.length)}` : "No page matches.";
  byId("previous").disabled = start === 0;
  byId("next").disabled = end === shown.length;
  byId("previous").hidden = byId("next").hidden = shown.length <= PAGE_SIZE;
  for (const chip of byId("filters").children) chip.ariaPressed = chip.dataset.filter === view.filter;
  for (const head of document.querySelectorAll("[data-sort]")) {
    head.parentNode.ariaSort = head.dataset.sort !== view.sort ? null : view.descending ? "descending" : "ascending";
  }
}

function pageCell(path, title, ...badges) {
  return element("td", "", path && element("code", "", path), title && element("bdi", "muted clip", title), ...badges);
}

function tableRow(row) {
  const toggle = button("toggle", null, element("span", "badge " + row.s, row.s));
  toggle.ariaLabel = `${row.s}: ${row.a ?? row.b}`;
  toggle.ariaExpanded = view.open.has(row);
  const tr = element("tr", view.open.has(row) ? "row open" : "row",
    element("td", "", toggle, (row.stock || row.derived) && element("span", "muted clip", row.stock ? "stock" : "derived")),
    pageCell(row.a, row.ta),
    pageCell(row.b, row.tb,
      row.history && element("span", "badge " + row.history, row.history),
      row.hosts && element("span", "badge alarm", row.hosts.length > 1 ? number(row.hosts.length) + " new hosts" : row.hosts[0])),
    element("td", "num", row.a && row.b && percent(row.sim ?? 0)),
    element("td", "num",
      row.lost && element("span", "lost", "−" + number(row.lost.n)),
      row.gained && element("span", "gained", " +" + number(row.gained.n))));
  tr.id = "page-" + row.rank;
  tr.addEventListener("click", (event) => {
    if (!toggle.contains(event.target) && !getSelection().isCollapsed) return; // a path is being selected
    const open = !view.open.delete(row);
    toggle.ariaExpanded = tr.classList.toggle("open", open);
    if (open) {
      view.open.add(row);
      tr.after(detail(row));
    } else {
      tr.nextSibling.remove();
    }
  });
  return tr;
}

// reveal opens a row, wherever the filters and the paging have put it.
function reveal(row) {
  if (!view.shown.includes(row)) {
    view.filter = "all";
    byId("search").value = "";
    select();
  }
  view.start = Math.floor(view.shown.indexOf(row) / PAGE_SIZE) * PAGE_SIZE;
  view.open.add(row);
  draw();
  byId("page-" + row.rank).scrollIntoView();
  byId("page-" + row.rank).querySelector("button").focus({ preventScroll: true });
}

// One page's changes

const explanations = {
  same: "The two pages have the same text, apart from what runs through the site.",
  changed: "No difference in the text to show.",
  removed: `Only ${nameA} has this page.`,
  added: `Only ${nameB} has this page.`,
  unchecked: "The other site was not read far enough to tell whether it has this page.",
  derived: "All that differs here comes from the pages that this one links to.",
  stock: "Any two users of a generator or a theme might have this page in common.",
  stale: `${nameA} once had the page in this form.`,
  foreign: `${nameA} never had the page in this form.`,
};

function detail(row) {
  const cell = element("td", "",
    row.history && element("p", row.history === "foreign" ? "notice alarm" : "notice", explanations[row.history]),
    (row.stock || row.derived) && element("p", "muted", explanations[row.stock ? "stock" : "derived"]),
    row.hosts && element("p", "notice alarm", `Only in ${nameB} does the page refer to `, element("code", "", row.hosts.join(", "))),
    row.hunks ? diff(row) : element("p", "muted", explanations[row.s]),
    row.omitted && element("p", "muted", `Left out to keep this file small: ${number(row.omitted)} more. `, element("code", "", "mirrorscope report --diff"), " shows all."),
    targets("Links lost", "lost", row.lost, "a"),
    targets("Links gained", "gained", row.gained, "b"));
  cell.colSpan = 5;
  return element("tr", "detail", cell);
}

function diff(row) {
  const hunks = row.hunks.map((hunk) => element("div", "hunk", ...hunk.map((parts) => diffLine(parts, row.parallel))));
  const box = element("div", row.parallel ? "diff parallel" : "diff", ...hunks);
  box.tabIndex = 0;
  return box;
}

function diffLine(parts, parallel) {
  const kind = parts.length === 1 ? parts[0][0] : "~";
  if (kind === "=" && parallel) parts = ["-" + parts[0].slice(1), "+" + parts[0].slice(1)];
  const line = element("p", kind === "=" ? "line context" : "line",
    ...parts.map((part) => element({ "-": "del", "+": "ins", "=": "span" }[part[0]], "", part.slice(1))));
  if (!parallel && kind !== "=") line.dataset.sign = kind.replace("-", "−");
  for (const text of parallel ? line.children : [line]) text.dir = "auto";
  return line;
}

function targets(label, className, list, side) {
  if (!list) return null;
  const rest = list.n - list.rows.length;
  return element("p", "targets", element("b", className, label),
    ...list.rows.map((i) => button("target", () => reveal(rows[i]), rows[i][side])),
    rest > 0 && element("span", "muted", `and ${number(rest)} more`));
}

// The controls

function addFilters() {
  for (const [name, test] of filters) {
    const count = rows.filter(test).length;
    if (count === 0 && name !== "all") continue;
    const tone = { "new hosts": "alarm", "links differ": "", derived: "", moved: "", all: "" }[name] ?? name;
    const chip = button("button " + tone, null, name, element("b", "", number(count)));
    chip.dataset.filter = name;
    byId("filters").append(chip);
  }
  for (const control of document.querySelectorAll("[data-filter]")) {
    control.addEventListener("click", () => {
      view.filter = control.dataset.filter;
      select();
    });
  }
  byId("search").addEventListener("input", select);
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target === byId("search") || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    byId("search").focus();
  });
}

function addSortingAndPaging() {
  for (const head of document.querySelectorAll("[data-sort]")) {
    head.addEventListener("click", () => {
      view.descending = view.sort === head.dataset.sort ? !view.descending : head.dataset.sort === "links";
      view.sort = head.dataset.sort;
      select();
    });
  }
  for (const [id, step] of [["previous", -PAGE_SIZE], ["next", PAGE_SIZE]]) {
    byId(id).addEventListener("click", () => {
      view.start += step;
      draw();
      byId("pages").scrollIntoView();
      byId("rows").querySelector("button").focus({ preventScroll: true });
    });
  }
}

// Pointing at a rung of the picture traces its links; choosing it opens its page.
function addTracing() {
  const ladder = document.querySelector(".ladder");
  const trace = (rung) => {
    ladder.classList.toggle("tracing", rung !== null);
    for (const arc of ladder.querySelectorAll("path")) arc.classList.toggle("traced", arc.dataset.ends.split(" ").includes(rung));
  };
  document.querySelectorAll(".rung").forEach((rung, i) => {
    for (const type of ["mouseenter", "focus"]) rung.addEventListener(type, () => trace(String(i)));
    for (const type of ["mouseleave", "blur"]) rung.addEventListener(type, () => trace(null));
    rung.addEventListener("click", () => reveal(rows[rung.dataset.row]));
  });
}

addFilters();
addSortingAndPaging();
addTracing();
view.open.add(rows.slice(0, 5).find((row) => row.hunks)); // one open row shows that rows open
draw();
