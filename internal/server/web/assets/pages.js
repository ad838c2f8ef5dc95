// Keeps a page current. The daemon renders everything; this fetches the page
// again and patches in what differs, so that focus, selection and scrolling stay.
"use strict";

const trouble = document.getElementById("trouble");
let timer;
let latest = 0;
let current = new Date();

function patch(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeType !== Node.ELEMENT_NODE) {
    old.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);

  // An element with an id is found wherever it was, so a button never becomes another watch's.
  const known = new Map([...old.children].filter((child) => child.id).map((child) => [child.id, child]));
  let at = old.firstChild;
  for (const wanted of [...fresh.childNodes]) {
    const twin = wanted.id ? known.get(wanted.id) : at && !at.id && at.nodeName === wanted.nodeName && at;
    if (twin && twin === at) at = at.nextSibling;
    else old.insertBefore(twin || wanted, at);
    if (twin) patch(twin, wanted);
  }
  while (at) {
    const gone = at;
    at = at.nextSibling;
    gone.remove();
  }
}

// A link may carry the token as a password, which fetch refuses.
function address(href) {
  const url = new URL(href);
  url.username = url.password = "";
  return url;
}

async function ask(href, options) {
  const response = await fetch(address(href), { ...options, signal: AbortSignal.timeout(30000) });
  const text = await response.text();
  if (!response.ok) throw new Error(response.status < 500 && text.length < 300 ? text.trim() : `HTTP ${response.status}`);
  return text;
}

function complain(text) {
  if (trouble.textContent !== text) trouble.textContent = text;
}

async function refresh() {
  const turn = ++latest;
  clearTimeout(timer);
  if (document.hidden) return;
  try {
    const page = new DOMParser().parseFromString(await ask(location.href), "text/html");
    if (turn !== latest) return;
    const focused = document.activeElement;
    for (const part of ["main", "footer"]) patch(document.querySelector(part), page.querySelector(part));
    if (focused !== document.activeElement) focused?.focus({ preventScroll: true });
    document.title = page.title;
    current = new Date();
    complain("");
  } catch (error) {
    if (turn !== latest) return;
    complain(`This page cannot be updated (${error.message}). It shows how things stood at ${current.toLocaleString()}.`);
  }
  schedule();
}

function schedule() {
  if (document.querySelector(".empty h1")) return; // the page of an error
  timer = setTimeout(refresh, document.querySelector(".activity") ? 1000 : 4000);
}

document.addEventListener("submit", async (event) => {
  if (event.target.method !== "post") return;
  event.preventDefault();
  try {
    await ask(event.target.action, { method: "POST" });
    refresh();
  } catch (error) {
    complain(`That was not done: ${error.message}.`);
    clearTimeout(timer); // so that there is time to read it
    timer = setTimeout(refresh, 8000);
  }
});
document.addEventListener("visibilitychange", refresh);
schedule();
